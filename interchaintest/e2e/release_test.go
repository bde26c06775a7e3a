package e2e

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	wasmtypes "github.com/CosmWasm/wasmd/x/wasm/types"
	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/passkeys"
	"github.com/fora/fora/client/suite"
	passkeytypes "github.com/fora/fora/client/types/passkeys"
	"github.com/fora/fora/contracts/artifacts"
	"github.com/fora/fora/interchaintest"
	"github.com/fora/fora/internal/passkeytest"
	"github.com/fora/fora/internal/wasmtest"
)

// releases runs scripts/release.sh, and returns what it prints.
func releases(t *testing.T, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), filepath.Join(root, "scripts", "release.sh"), args...)
	cmd.Stderr = t.Output()
	printed, err := cmd.Output()
	require.NoError(t, err)
	return strings.TrimSpace(string(printed))
}

// inherited is a network that a release has made, on its way to today's programs and contracts.
type inherited struct {
	dir string
	// source is the folder of the release's files.
	source string
	// released and current are the two commands. They share their keys and profiles.
	released, current shell
	running           *interchaintest.Network

	// first is the tour that the release made, with the results of its writes and of its reads.
	first         tour
	wrote, stored transcript
}

// The steps share one network, because each goes on from the state that the one before has left.
func TestANetworkOfEveryReleaseResumesAndUpgrades(t *testing.T) {
	versions := strings.Fields(releases(t, "list"))
	require.NotEmpty(t, versions)
	for _, version := range versions {
		t.Run(version, func(t *testing.T) {
			n := &inherited{source: releases(t, "source", version), current: newShell(t)}
			n.released = n.current
			n.released.Path = filepath.Join(releases(t, "bin", version), "fora")
			n.dir = detached(t, n.released)
			n.released.Flags, n.current.Flags = []string{"--net", n.dir}, []string{"--net", n.dir}
			t.Cleanup(func() {
				if n.running != nil {
					require.NoError(t, n.running.Close())
				}
			})
			require.True(t, t.Run("the released programs fill it", n.fill))
			require.True(t, t.Run("it resumes under today's programs", n.resume))
			t.Run("it reads the same", n.readAgain)
			t.Run("today's command works on the old contracts", n.useOldContracts)
			t.Run("a new node replays it from genesis", n.replay)
			require.True(t, t.Run("its contracts are upgraded", n.upgrade))
			t.Run("it still reads the same", n.readAgain)
			t.Run("the released command works on the new contracts", n.useNewContracts)
			t.Run("what was left unfinished is finished", n.finish)
		})
	}
}

// traveller lives on the first chain and is written from the second, by packets that are kept waiting.
const traveller = "did:fora:local-1:traveller"

func (n *inherited) fill(t *testing.T) {
	// Fees and a free sign-up put the chain's own rules into the blocks. On wasmd the admin is a key, not governance.
	topology := interchaintest.Topology{BlockTime: blockTime, Chains: []interchaintest.ChainSpec{{GasPrice: "0.025"}, {Binary: program(t, "wasmd")}}}
	n.released.ok(t, "net", "up", "--dir", n.dir, "--topology", interopFile(t, topology), "--detach")
	chain := firstChain(t, n.dir)
	reader, err := client.Dial(chain)
	require.NoError(t, err)
	started, err := passkeys.New(reader).StartRegistration(t.Context(), passkeytypes.RegisterStart{Username: new("guest")})
	require.NoError(t, err)
	_, err = passkeys.New(reader).SendFree(t.Context(), passkeytest.New().Register(started).Msg().RegisterWebauthnCredential)
	require.NoError(t, err)

	n.first = newTour(t, "first")
	n.first.run(t, n.released, `
		did create --name alice --from alice
		did create --name bob --from bob
		did create --name carol --from carol
		did create --name traveller --home local-1 --from frank --chain fora-2`)
	n.wrote = n.first.run(t, n.released, tourWrites)
	n.stored = n.first.read(t, n.released, chain.Gateway)
	require.NotEqual(t, "1", n.released.ok(t, "vpr", "pool")["share_value"], "the chain has paid no yield")

	killRelayer(t, n.dir)
	n.sendWaitingPacket(t, "resumed")
	n.released.ok(t, "net", "down", "--dir", n.dir)
}

// killRelayer ends the relayer among the processes of a detached network that this test has started.
func killRelayer(t *testing.T, dir string) {
	t.Helper()
	killed := 0
	for _, pid := range descendants(t, supervisor(t, dir)) {
		line, _ := exec.CommandContext(t.Context(), "ps", "-ww", "-o", "args=", "-p", strconv.Itoa(pid)).Output()
		if strings.Contains(string(line), "relay.js") && syscall.Kill(pid, syscall.SIGKILL) == nil {
			killed++
		}
	}
	require.NotZero(t, killed)
}

func (n *inherited) sendWaitingPacket(t *testing.T, property string) {
	t.Helper()
	n.released.ok(t, "did", "set", traveller, "/"+property, "true", "--wait", "0", "--from", "frank", "--chain", "fora-2")
	require.NotNil(t, n.lane(t)["in_flight"])
	require.NotContains(t, n.released.ok(t, "did", "resolve", traveller)["didDocument"], property)
}

func (n *inherited) lane(t *testing.T) map[string]any {
	t.Helper()
	return n.released.ok(t, "ibc", "lanes", traveller, "--chain", "fora-2")["lanes"].([]any)[0].(map[string]any)
}

func (n *inherited) awaitPacket(t *testing.T, property string) {
	t.Helper()
	for deadline := time.Now().Add(patience); n.lane(t)["pending"] != 0.0; time.Sleep(time.Second) {
		require.True(t, time.Now().Before(deadline), "the packet was not acknowledged; see %s", n.running.RelayerLog())
	}
	require.Contains(t, n.current.ok(t, "did", "resolve", traveller)["didDocument"], property)
}

func (n *inherited) gateway() string { return n.running.Chains[0].Profile.Gateway }

func (n *inherited) resume(t *testing.T) {
	require.Contains(t, n.current.fails(t, "net", "upgrade", "--dir", n.dir), "not running; start it with `fora net up")
	topology := interchaintest.Topology{Chains: []interchaintest.ChainSpec{{Binary: program(t, "forad")}, {}}}
	var err error
	n.running, err = interchaintest.Start(t.Context(), interchaintest.Config{Dir: n.dir, Topology: topology})
	require.NoError(t, err)
	n.awaitPacket(t, "resumed")
}

func (n *inherited) useOldContracts(t *testing.T) {
	n.wrote.shapeKeptIn(t, newTour(t, "second").run(t, n.current, tourWrites))
	for part, queries := range n.newQueries(t) {
		for _, query := range append(queries, "from_a_later_release") {
			require.ErrorIs(t, n.ask(t, part, query), client.ErrNeedsUpgrade, "%s of %s", query, part)
		}
	}
}

// newQueries returns, for each contract of the release, the queries that it has gained since.
func (n *inherited) newQueries(t *testing.T) map[string][]string {
	t.Helper()
	queries := func(tree, part string) map[string]any {
		content, err := os.ReadFile(filepath.Join(tree, "schema", strings.ReplaceAll(part, "_", "-")+".json"))
		require.NoError(t, err)
		var schema struct{ Responses map[string]any }
		require.NoError(t, json.Unmarshal(content, &schema))
		return schema.Responses
	}
	gained := map[string][]string{}
	for part := range n.running.Chains[0].Profile.Contracts {
		released := queries(n.source, part)
		gained[part] = slices.DeleteFunc(slices.Collect(maps.Keys(queries(root, part))), func(name string) bool { return released[name] != nil })
	}
	return gained
}

func (n *inherited) ask(t *testing.T, part, query string) error {
	return n.running.Chains[0].Client().Contract(part).Query(t.Context(), map[string]any{query: struct{}{}}, new(any))
}

// replay rests on CometBFT, which stops a node at the first block whose app hash or results differ from the chain's.
func (n *inherited) replay(t *testing.T) {
	chain := n.running.Chains[0]
	node, err := chain.AddNode(t.Context(), false)
	require.NoError(t, err)
	defer node.Stop()
	status, err := comet(t, node).Status(t.Context())
	require.NoError(t, err)
	require.EqualValues(t, 1, status.SyncInfo.EarliestBlockHeight)
	requireAgreement(t, chain, nil)
}

func (n *inherited) upgrade(t *testing.T) {
	n.running.StopRelayer()
	n.sendWaitingPacket(t, "upgraded")

	args, load := []string{"net", "upgrade", "--dir", n.dir}, artifacts.Load
	if n.sharesCode(t) {
		// Under another checksum, a contract that has not changed since the release is migrated too.
		rebuilt := wasmtest.Rebuild(t, suite.Names()...)
		args = append(args, "--wasm-dir", rebuilt)
		load = func(part string) (artifacts.Code, error) { return artifacts.LoadFrom(rebuilt, part) }
	}
	require.Equal(t, "upgraded", n.current.ok(t, args...)["status"])
	described, err := client.LoadNet(n.dir)
	require.NoError(t, err)
	require.Equal(t, "up_to_date", n.current.ok(t, args...)["status"])

	for i, chain := range n.running.Chains {
		require.Subset(t, described.Chains[i].Contracts, chain.Profile.Contracts, "the addresses stay")
		requireCode(t, client.New(described.Chains[i], chain.Client().Node()), load, chain.Admin() == chain.Governance())
	}
	for part, queries := range n.newQueries(t) {
		for _, query := range queries {
			require.NotErrorIs(t, n.ask(t, part, query), client.ErrNeedsUpgrade)
		}
	}
	require.NoError(t, n.running.StartRelayer(t.Context()))
	n.awaitPacket(t, "upgraded")
}

func (n *inherited) sharesCode(t *testing.T) bool {
	t.Helper()
	released, err := os.ReadFile(filepath.Join(n.source, "contracts", "artifacts", "checksums.txt"))
	require.NoError(t, err)
	return slices.ContainsFunc(suite.Names(), func(part string) bool {
		code, err := artifacts.Load(part)
		require.NoError(t, err)
		return strings.Contains(string(released), fmt.Sprintf("%x", code.Checksum))
	})
}

// requireCode checks that every part on a chain has the wanted code, under the id that the chain's profile gives.
func requireCode(t *testing.T, c *client.Client, load func(string) (artifacts.Code, error), mustBePinned bool) {
	t.Helper()
	ctx := t.Context()
	const service = "/cosmwasm.wasm.v1.Query/"
	var pinned wasmtypes.QueryPinnedCodesResponse
	require.NoError(t, c.QueryProto(ctx, service+"PinnedCodes", &wasmtypes.QueryPinnedCodesRequest{}, &pinned))
	for _, part := range suite.Names() {
		wanted, err := load(part)
		require.NoError(t, err)
		id := c.Chain.Codes[part]
		var code wasmtypes.QueryCodeInfoResponse
		require.NoError(t, c.QueryProto(ctx, service+"CodeInfo", &wasmtypes.QueryCodeInfoRequest{CodeId: id}, &code))
		require.EqualValues(t, wanted.Checksum, code.Checksum, part)
		require.True(t, !mustBePinned || slices.Contains(pinned.CodeIDs, id), "%s is not pinned", part)
		if address := c.Chain.Contracts[part]; address != "" {
			var contract wasmtypes.QueryContractInfoResponse
			require.NoError(t, c.QueryProto(ctx, service+"ContractInfo", &wasmtypes.QueryContractInfoRequest{Address: address}, &contract))
			require.Equal(t, id, contract.CodeID, part)
		}
	}
	var config map[string]any
	require.NoError(t, c.Contract(suite.Fora).Query(ctx, json.RawMessage(`{"config": {}}`), &config))
	require.EqualValues(t, c.Chain.Codes[suite.CommunityAccount], config["account_code_id"])
}

func (n *inherited) readAgain(t *testing.T) {
	n.stored.keptIn(t, n.first.read(t, n.current, n.gateway()))
}

func (n *inherited) useNewContracts(t *testing.T) {
	gateway, _ := startGatewayOf(t, n.released.Path, firstChain(t, n.dir))
	n.stored.keptIn(t, n.first.read(t, n.released, gateway))
	n.wrote.shapeKeptIn(t, newTour(t, "third").run(t, n.released, tourWrites))
}

func (n *inherited) finish(t *testing.T) {
	one := func(line script) map[string]any {
		return n.first.run(t, n.current, line)[string(line)].(map[string]any)
	}
	one("community vote $club $open yes --from bob")
	require.Equal(t, "executed", one("community vote $club $open yes --from carol")["status"])
	require.Equal(t, "executed", one("community unban $club bob --from carol")["status"])
	require.Equal(t, "active", one("community member $club bob")["status"])
	one("vpr set-permission-vp-to-validated --id $applied --from alice")
	require.Equal(t, true, one("vpr authorization --authority-id $shop --entity-id $app --action issue --resource $kind")["authorized"])
	one("credential revoke $credential --reason Lost --as $seal --sign-with $tag-seal --from alice")
	n.first.run(t, n.current, "!1 credential verify $signed")
}
