package communitycmd_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/internal/wasmtest"
)

func TestAContractFromBeforeRecallsWorksAndSaysWhatNeedsTheUpgrade(t *testing.T) {
	chain := wasmtest.ChainWithReleasedFora(t, "0.1.0")
	c := club{shellOn(t, chain), chain, t}
	document := c.ok("init --founder alice=10,bob=12,carol=8 --admittor alice,bob --enforcer carol --budget 0.5").Stdout
	require.Contains(t, c.ok("create --name club --from alice", file(t, document)).Stderr, "no recalls and no second quorum yet")

	c.ok("ban club bob --from carol")
	require.Empty(t, c.ok("replace club enforcer1 dave --malice --from alice").Stderr)
	require.Regexp(t, `(?s)recalls: +none, .* upgraded.*banned 1 member.* unless a vote cancels that`, c.ok("show club").Stdout)
	require.NotContains(t, c.json("show club"), "authorities")
	require.Equal(t, "executed", c.json("vote club 2 yes --from bob")["status"])
	for _, line := range []string{
		"recall club enforcer1", "reinstate club enforcer1", "catch-up club", "ban club carol --dry-run", "vote club 2 no --dry-run",
		"set-parameters club --second-participation 0.2", "set-parameters club --recall-threshold 0.2",
	} {
		require.Contains(t, c.fails(line+" --from alice"), "needs an upgrade", line)
	}

	// Each seat may have 15 pending. No batch may pass and then fail, however often the two run the list.
	members := file(t, list(40))
	first := c.json("admit club --from alice --file", members)
	require.Equal(t, []any{10.0, 30.0}, []any{first["waiting"], first["remaining"]})
	for _, admittor := range []string{"alice", "bob", "alice", "bob", "alice", "bob", "alice", "bob"} {
		c.Run(t, words("admit club --from "+admittor+" --file", members)...)
	}
	require.Empty(t, c.json("proposals club --status passed")["proposals"])
	require.Len(t, c.json("members club")["members"], 3+30)
	require.Contains(t, c.fails("admit club --from alice --file", members), "over budget")
}
