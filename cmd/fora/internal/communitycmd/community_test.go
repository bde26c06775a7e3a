package communitycmd_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/client"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/cmd/fora/internal/cli/clitest"
	"github.com/fora/fora/cmd/fora/internal/communitycmd"
)

func newShell(t *testing.T) (clitest.Shell, *chaintest.Chain) {
	t.Helper()
	chain := chaintest.New(t, chaintest.Parts(suite.Fora))
	return shellOn(t, chain), chain
}

// shellOn gives each user a DID on the chain.
func shellOn(t *testing.T, chain *chaintest.Chain) clitest.Shell {
	t.Helper()
	for _, name := range chaintest.Users {
		_, err := didclient.New(chain.As(name)).Create(t.Context(), didclient.Creation{Name: name})
		require.NoError(t, err)
	}
	signer := func(name string) client.Signer { return chaintest.Key(name) }
	return clitest.Shell{Clients: []*client.Client{chain.Client()}, Signer: signer, Groups: []cli.NewCommand{communitycmd.New}}
}

func file(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func words(line string, more ...string) []string {
	return append(strings.Fields("community "+line), more...)
}

func TestAFounderGoesFromFlagsToARunningCommunity(t *testing.T) {
	sh, chain := newShell(t)
	path := filepath.Join(t.TempDir(), "club.json")
	write := words("init --founder alice=10,bob=12,carol=8 --admittor alice,bob --enforcer carol --voting-period 1d", path)
	require.Empty(t, sh.OK(t, write...).Stderr)
	require.Contains(t, sh.Fails(t, write...), "exists already")
	require.Contains(t, sh.OK(t, words("init --founder alice=2,bob --enforcer alice")...).Stderr, "could not replace that holder")

	created := sh.JSON(t, words("create --name club --from frank", path, "--metadata", file(t, "\uFEFF{\"name\": \"Club\"}\r\n"))...)
	require.Equal(t, "did:fora:local-1:fora:club", created["did"])

	opened := sh.JSON(t, words("admit club dave --power 5 --from alice --title Welcome")...)
	require.Equal(t, []any{1.0, "open"}, []any{opened["proposal"], opened["status"]})
	require.Regexp(t, `1 +open +#admittors +1/2 .* admit +Welcome`, sh.OK(t, words("proposals club --status open")...).Stdout)
	require.Equal(t, "executed", sh.JSON(t, words("vote did:fora:local-1:fora:club 1 yes --from bob --as did:fora:local-1:bob")...)["status"])
	require.Len(t, sh.JSON(t, words("proposal club 1 --votes")...)["votes"], 2)

	dave := sh.JSON(t, words("member club dave")...)
	require.Equal(t, []any{"active", 5.0, 0.0}, []any{dave["status"], dave["power"], dave["voting_power"]})
	require.Regexp(t, `#admittor1 +5 +0 `, sh.OK(t, words("show club")...).Stdout)
	chain.Advance(4 * 24 * time.Hour)
	require.Regexp(t, `did:fora:local-1:dave +active +5 +5 +#admittor1`, sh.OK(t, words("members club")...).Stdout)

	sh.Stdin = "Newcomers\nMember;Power\ndid:fora:local-1:erin;2\ndid:fora:local-1:dave;5\n"
	first := sh.OK(t, words("admit club --file - --from alice")...)
	require.Contains(t, first.Stderr, "] 2/2")
	require.Regexp(t, `waiting: +1`, first.Stdout)
	second := sh.JSON(t, words("admit club --file - --from bob")...)
	require.Equal(t, []any{1.0, 1.0}, []any{second["admitted"], second["already"]})
}

func TestEveryActionHasItsCommand(t *testing.T) {
	sh, chain := newShell(t)
	document := sh.OK(t, words("init --founder alice=100,bob --enforcer carol")...).Stdout
	sh.OK(t, words("create --name club --from alice", file(t, document))...)
	run := func(line string, more ...string) {
		t.Helper()
		require.Equal(t, "executed", sh.JSON(t, append(words(line, more...), "--from", "alice")...)["status"], line)
	}
	run("admit club dave --properties", file(t, `{"plot": 7}`))
	run("update club dave --power 3")
	run("ban club dave")
	run("unban club dave")
	run("revoke club dave")
	run("ban-content club sha256:ab")
	run("ban-content club sha256:cd")
	run("unban-content club sha256:ab")
	run("replace club enforcer1 erin --malice")
	run("cancel club enforcer1")
	run("set-hosts club https://a.example https://b.example")
	run("set-rules club", "Be kind.", "\x1b[2JNo adverts.")
	run("set-metadata club", file(t, `{"name": "Club"}`))
	run("set-parameters club --voting-period 3d --yes 60%")
	run("set club /motto", `"Dig"`)
	run("unset club /motto")
	run("propose club", file(t, `{"title": "Two", "description": "a\nstatus: executed", "actions": [{"open_account": {}}, {"set_parameters": {"delay_period": "P6D"}}]}`))

	club := sh.JSON(t, words("show club")...)
	chain.Fund(club["account"].(string), 9)
	run("pay club", chain.Address("payee"), "9ufora")
	require.EqualValues(t, 9, chain.BalanceOf(chain.Address("payee")))
	run("call club did-registry", file(t, `{"create_did": {"did": "did:fora:local-1:shed"}}`))
	require.Contains(t, sh.OK(t, words("proposal club 19")...).Stdout, "(Fora’s did_registry contract)\n    {\n      \"create_did\": {\n        \"did\": \"did:fora:local-1:shed\"")
	require.Contains(t, sh.OK(t, words("proposal club 17")...).Stdout, "\n  | status: executed\n")

	shown := sh.OK(t, words("show club")...).Stdout
	for _, part := range []string{`voting period: +3d`, `delay: +6d`, `yes 0\.6`, `https://a\.example, https://b`, `\\x1b\[2JNo`, `#enforcer1 +did:fora:local-1:erin`} {
		require.Regexp(t, part, shown)
	}
	require.Equal(t, true, sh.JSON(t, words("check club bob --content sha256:cd")...)["content_banned"])
	require.Len(t, sh.JSON(t, words("banned-content club")...)["content"], 1)
	require.Len(t, sh.JSON(t, words("changes club --after 2")...)["changes"], 17)
	require.Len(t, sh.JSON(t, words("members club --status revoked")...)["members"], 1)
	require.Equal(t, "current", sh.JSON(t, words("sync club --wait")...)["state"])

	failed := sh.JSON(t, words("pay club --from alice", chain.Address("payee"), "1ufora")...)
	require.Equal(t, "passed", failed["status"])
	require.Contains(t, failed["error"], "insufficient funds")
	require.Contains(t, sh.Fails(t, words("execute club 20 --from dave")...), "insufficient funds")
	sh.OK(t, words("ban club alice --from bob")...)
	require.Equal(t, "rejected", sh.JSON(t, words("withdraw club 21 --from bob")...)["status"])
	run("delete club")
	require.Regexp(t, `fora:club +deleted`, sh.OK(t, words("list")...).Stdout)
}

func TestACancellationThatTheSeatCouldSpoilIsWarnedOf(t *testing.T) {
	sh, _ := newShell(t)
	sh.OK(t, words("create ../../../../examples/community.json --name gardeners --from alice")...)
	sh.OK(t, words("ban gardeners bob --from carol")...)
	const (
		replace = `{"replace_holder": {"seat": "#enforcer1", "holder": "did:fora:local-1:dave", "malice": true}}`
		unban   = `{"unban": {"member": "did:fora:local-1:bob"}}`
	)
	propose := func(actions string) string {
		return sh.OK(t, words("propose gardeners --from alice", file(t, actions))...).Stderr
	}
	require.Contains(t, propose("["+replace+","+unban+"]"), "by itself")
	require.NotContains(t, propose(replace), "by itself")
}

func TestAMistakeNamesItsCause(t *testing.T) {
	sh, chain := newShell(t)
	sh.OK(t, words("create ../../../../examples/community.json --name gardeners --from alice")...)
	chain.Fund(chain.Address("stranger"), 1)
	for line, cause := range map[string]string{
		"show nowhere":                                "is not a community",
		"member gardeners dave":                       "is not a member",
		"members gardeners --status gone":             `not "gone"`,
		"vote gardeners one yes --from bob":           "PROPOSAL is a proposal's number",
		"vote gardeners 1 maybe --from bob":           `not "maybe"`,
		"vote gardeners 1 yes --from bob":             "has no proposal 1",
		"admit gardeners --from alice":                "either MEMBER or --file",
		"admit gardeners did:key:z6MkTypo --from bob": "did:key",
		"admit gardeners dave --from frank":           "has no vote in #admittors",
		"admit gardeners dave --from frank --as bob":  "does not hold capabilityInvocation",
		"admit gardeners dave --from stranger":        "with --as DID",
		"pay gardeners nobody 5ufora --from alice":    "is not an address",
		"resync gardeners --from alice":               "are not halted",
		"upgrade-account gardeners --from alice":      "has no account",
		"init --founder alice --admit-threshold 0":    "must be above 0",
	} {
		require.Contains(t, sh.Fails(t, words(line)...), cause, line)
	}
}
