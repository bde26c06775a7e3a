package ibccmd_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/client"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/cmd/fora/internal/cli/clitest"
	"github.com/fora/fora/cmd/fora/internal/didcmd"
	"github.com/fora/fora/cmd/fora/internal/ibccmd"
	"github.com/fora/fora/tests/ibc/ibctest"
)

const shop = "did:fora:local-1:shop"

type object = map[string]any

// start returns a shell whose default chain is the one away from home.
func start(t *testing.T) (sh clitest.Shell, home, away *chaintest.Chain) {
	chains := chaintest.NewChains(t, 2, chaintest.Parts(suite.Outpost))
	return clitest.Shell{
		Clients: []*client.Client{chains[1].Client(), chains[0].Client()},
		Signer:  func(name string) client.Signer { return chaintest.Key(name) },
		Groups:  []cli.NewCommand{ibccmd.New, didcmd.New},
	}, chains[0], chains[1]
}

func TestGovernanceBindsANetworkByTheProposalThatIsWritten(t *testing.T) {
	sh, home, away := start(t)
	link := ibctest.Open(t, chaintest.Connect(away, home), away, home)
	bind := []string{"ibc", "bind", "local-1", "--connection", link.Near.ConnectionID}
	require.Contains(t, sh.Fails(t, append(bind, "--from", "alice")...), "--proposal")
	require.Contains(t, sh.Fails(t, append(bind, "--from", "alice", "--timeout", "1.5s")...), "whole seconds")
	require.Contains(t, sh.Fails(t, "ibc", "bind", "local-9", "--connection", "connection-0", "--from", "alice"), "give --registry")
	require.Empty(t, sh.JSON(t, "ibc", "networks")["networks"])

	file := filepath.Join(t.TempDir(), "bind.json")
	sh.OK(t, append(bind, "--proposal", file, "--timeout", "90s")...)
	data, err := os.ReadFile(file)
	require.NoError(t, err)
	var proposal struct{ Messages []json.RawMessage }
	require.NoError(t, json.Unmarshal(data, &proposal))
	var msg sdk.Msg
	require.NoError(t, away.App.Codec.UnmarshalInterfaceJSON(proposal.Messages[0], &msg))
	_, err = away.Govern(msg)
	require.NoError(t, err)

	require.Subset(t, sh.JSON(t, "ibc", "networks")["networks"].([]any)[0], object{
		"port": home.Port(suite.Registry), "timeout_seconds": 90.0, "channel_name": "channel-0/" + away.Port(suite.Outpost),
	})
	require.Regexp(t, `channel-0 +true +connection-0`, sh.OK(t, "ibc", "channels").Stdout)
}

func TestQueuesAreShownRetriedResumedAndDiscarded(t *testing.T) {
	sh, home, away := start(t)
	link := ibctest.Join(t, away, home)
	submit := func(from string, operation object) {
		msg := object{"submit": object{"did": shop, "halt_on_error": true, "operations": []object{operation}}}
		_, err := away.As(from).Contract(suite.Outpost).Execute(t.Context(), msg)
		require.NoError(t, err)
	}
	require.Contains(t, sh.Fails(t, "ibc", "request", shop, "1"), "nobody on this chain")
	for range 3 {
		submit("alice", object{"create": object{}})
	}
	submit("alice", object{"deactivate": object{}})
	require.Equal(t, "pending", sh.JSON(t, "ibc", "request", shop, "1")["status"])
	require.Contains(t, sh.Fails(t, "ibc", "retry", shop, "--from", "bob"), "may still arrive")
	away.Advance(3 * ibctest.Timeout)
	require.Equal(t, "sending", sh.JSON(t, "ibc", "retry", shop, "--from", "bob")["status"])
	link.Flush()

	require.Equal(t, object{"status": "applied", "version": 1.0}, sh.JSON(t, "ibc", "request", shop, "1"))
	require.Regexp(t, `(?s)status: +halted.*pending: +2, since .*last error: +request 2: name taken`, sh.OK(t, "ibc", "queues").Stdout)
	require.Contains(t, sh.Fails(t, "ibc", "resume", shop, "--from", "bob"), "not found")
	require.Equal(t, "sending", sh.JSON(t, "ibc", "resume", shop, "--from", "alice")["status"])
	link.Flush()
	require.Equal(t, "failed", sh.JSON(t, "ibc", "request", shop, "3")["status"])
	require.Subset(t, sh.JSON(t, "ibc", "discard", shop, "--from", "alice"), object{"status": "idle", "pending": 0.0})
	require.Equal(t, "discarded", sh.JSON(t, "ibc", "request", shop, "4")["status"])

	submit("bob", object{"deactivate": object{}})
	require.Contains(t, sh.Fails(t, "ibc", "request", shop, "1"), "give --sender")
	require.Len(t, sh.JSON(t, "ibc", "lanes", shop)["lanes"], 2)
	require.Len(t, sh.JSON(t, "ibc", "queues", shop, "--pending")["queues"], 1)
}

func TestADIDIsCreatedFromAwayAndMirroredBack(t *testing.T) {
	sh, home, away := start(t)
	send := []string{"ibc", "mirror", "send", shop, "--from", "bob"}
	require.Contains(t, sh.Fails(t, send...), "is not bound")
	link := ibctest.Join(t, away, home)
	require.Contains(t, sh.Fails(t, send...), "not found")
	require.Contains(t, sh.Fails(t, append(send, "--chain", "fora-1")...), "is at home on fora-1")
	require.Contains(t, sh.Fails(t, "ibc", "mirror", "show", shop), "holds no mirror")

	sh.OK(t, "did", "create", "--name", "early", "--from", "alice", "--chain", "fora-1")
	require.Contains(t, sh.Fails(t, "ibc", "mirror", "send", "did:fora:local-1:early", "--from", "bob", "--wait", "1ms"), "is a relayer running?")

	ibctest.Relay(t, link)
	created := sh.OK(t, "did", "create", "--name", "shop", "--home", "local-1", "--from", "alice")
	require.Contains(t, created.Stderr, "has no delegate on its home chain")
	require.Equal(t, 1.0, sh.JSON(t, send...)["version"])
	require.Subset(t, sh.JSON(t, "ibc", "mirror", "show", shop)["mirror"], object{"did": shop, "deactivated": false})
}
