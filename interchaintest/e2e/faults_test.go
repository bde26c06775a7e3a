package e2e

import (
	"encoding/hex"
	"encoding/json"
	"net/http"
	"os"
	"testing"
	"time"

	wasmtypes "github.com/CosmWasm/wasmd/x/wasm/types"
	rpchttp "github.com/cometbft/cometbft/rpc/client/http"
	"github.com/cosmos/cosmos-sdk/types/query"
	"github.com/stretchr/testify/require"

	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/did"
	"github.com/fora/fora/interchaintest"
	"github.com/fora/fora/internal/wasmtest"
)

// The steps share one chain, because each needs the state that the load of the first has left.
func TestFourValidatorsLoseNothing(t *testing.T) {
	n := private(t, interchaintest.Topology{Chains: []interchaintest.ChainSpec{{
		Validators: 4,
		Genesis:    []byte(`{"app_state": {` + shortVotes + `}}`),
		App:        []byte(`{"state-sync": {"snapshot-interval": 25, "snapshot-keep-recent": 10}}`),
	}, {Parts: []string{suite.Registry}}}})
	chain := n.Chains[0]
	var dids []string
	var want contents
	step := func(name string, run func(t *testing.T)) {
		if !t.Run(name, run) {
			t.FailNow()
		}
	}

	step("to kills and a halt", func(t *testing.T) {
		load := startLoad(t, n)
		killAndHalt(t, n, load)
		load.stop()
		requireAgreement(t, chain, load.txs)
		load.requireDelivery(t, n)
		n.StopRelayer()
		n.Chains[1].Nodes[0].Stop()
		dids = append([]string{loadCommunity}, load.dids...)
		want = read(t, chain.Nodes[0], dids)
	})
	step("for a node that joins by state sync", func(t *testing.T) {
		node, err := chain.AddNode(t.Context(), true)
		require.NoError(t, err)
		defer node.Stop()
		status, err := comet(t, node).Status(t.Context())
		require.NoError(t, err)
		require.Greater(t, status.SyncInfo.EarliestBlockHeight, int64(1), "it has not replayed the chain")
		require.Equal(t, want, read(t, node, dids))
	})
	step("to a restart from an exported genesis", func(t *testing.T) {
		restartFromExport(t, chain.Nodes[:4])
		require.Equal(t, want, read(t, chain.Nodes[3], dids))
	})
	step("to an upgrade of every contract by governance", func(t *testing.T) {
		deploy := []string{"deploy", "--wasm-dir", wasmtest.Rebuild(t, suite.Names()...), "--proposal-dir", t.TempDir(), "--from", "frank"}
		passProposals(t, n, n.ok(t, deploy...))
		upgraded := n.ok(t, deploy...)
		require.Equal(t, "deployed", upgraded["status"])
		for name, before := range chain.Profile.Codes {
			require.Greater(t, upgraded["codes"].(map[string]any)[name], float64(before), name)
		}
		got := read(t, chain.Nodes[0], dids)
		require.Equal(t, want.Documents, got.Documents)
		require.Equal(t, want.State[suite.VPR], got.State[suite.VPR])
		banned := n.ok(t, "community", "ban", loadCommunity, "did:fora:local-1:bob", "--from", "carol", "--as", "did:fora:local-1:carol")
		require.Equal(t, "executed", banned["status"])
	})
}

func killAndHalt(t *testing.T, n *network, load *load) {
	t.Helper()
	nodes := n.Chains[0].Nodes
	load.awaitProgress(t)
	nodes[3].Kill()
	load.awaitProgress(t)
	require.NoError(t, nodes[3].Start(t.Context()))

	nodes[0].Kill()
	nodes[1].Kill()
	status, _ := n.get(t, "fora-1", "/1.0/identifiers/"+loadCommunity)
	require.Equal(t, http.StatusServiceUnavailable, status, "the gateway's node is down")
	// Votes that were cast before the kills can still finish a block.
	halted := height(t, nodes[2]) + 1
	require.Never(t, func() bool { return height(t, nodes[2]) > halted+1 }, 3*time.Second, 250*time.Millisecond)

	require.NoError(t, nodes[1].Start(t.Context()))
	require.NoError(t, nodes[0].Start(t.Context()))
	load.awaitProgress(t)
	status, _ = n.get(t, "fora-1", "/1.0/identifiers/"+loadCommunity)
	require.Equal(t, http.StatusOK, status, "the gateway has outlived its node")
}

func comet(t *testing.T, node *interchaintest.Node) *rpchttp.HTTP {
	t.Helper()
	rpc, err := rpchttp.New(node.RPC(), "/websocket")
	require.NoError(t, err)
	return rpc
}

func height(t *testing.T, node *interchaintest.Node) int64 {
	t.Helper()
	pinned, err := node.Client().Pinned(t.Context())
	require.NoError(t, err)
	return pinned.Height()
}

// requireAgreement checks that every node has each acknowledged transaction, and has itself computed one app hash.
func requireAgreement(t *testing.T, chain *interchaintest.Chain, txs []acknowledged) {
	t.Helper()
	// A few blocks on, a transaction whose command was interrupted has landed too.
	settled := height(t, chain.Nodes[0]) + 5
	hashes := map[string]bool{}
	for _, node := range chain.Nodes {
		require.Eventually(t, func() bool { return height(t, node) >= settled }, patience, 100*time.Millisecond)
		rpc := comet(t, node)
		results, err := rpc.BlockResults(t.Context(), &settled)
		require.NoError(t, err)
		require.NotEmpty(t, results.AppHash)
		hashes[string(results.AppHash)] = true
		for _, tx := range txs {
			block, err := rpc.Block(t.Context(), &tx.height)
			require.NoError(t, err)
			hash, err := hex.DecodeString(tx.hash)
			require.NoError(t, err)
			require.NotEqual(t, -1, block.Block.Txs.IndexByHash(hash), "%s lacks transaction %s", node, tx.hash)
		}
	}
	require.Len(t, hashes, 1)
}

func restartFromExport(t *testing.T, nodes []*interchaintest.Node) {
	t.Helper()
	for _, node := range nodes {
		node.Stop()
	}
	exported, err := nodes[0].Run(t.Context(), "export")
	require.NoError(t, err)
	var genesis map[string]json.RawMessage
	require.NoError(t, json.Unmarshal(exported, &genesis))
	genesis["genesis_time"], err = json.Marshal(time.Now().UTC())
	require.NoError(t, err)
	exported, err = json.Marshal(genesis)
	require.NoError(t, err)
	for _, node := range nodes {
		_, err := node.Run(t.Context(), "comet", "unsafe-reset-all")
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(node.GenesisFile(), exported, 0o600))
	}
	for _, node := range nodes {
		require.NoError(t, node.Start(t.Context()))
	}
}

// contents is what must survive: all that each contract stores, its coins, and what the DIDs resolve to.
type contents struct {
	State     map[string][]wasmtypes.Model
	Coins     map[string]string
	Documents map[string]*did.Resolution
}

func read(t *testing.T, node *interchaintest.Node, dids []string) contents {
	t.Helper()
	c, err := node.Client().Pinned(t.Context())
	require.NoError(t, err)
	all := contents{map[string][]wasmtypes.Model{}, map[string]string{}, map[string]*did.Resolution{}}
	for name, address := range c.Chain.Contracts {
		request := wasmtypes.QueryAllContractStateRequest{Address: address, Pagination: &query.PageRequest{}}
		for more := true; more; more = len(request.Pagination.Key) > 0 {
			var page wasmtypes.QueryAllContractStateResponse
			require.NoError(t, c.QueryProto(t.Context(), "/cosmwasm.wasm.v1.Query/AllContractState", &request, &page))
			all.State[name], request.Pagination.Key = append(all.State[name], page.Models...), page.Pagination.GetNextKey()
		}
		coins, err := c.Balance(t.Context(), address, c.Chain.Denom)
		require.NoError(t, err)
		all.Coins[name] = coins.String()
	}
	for _, subject := range dids {
		all.Documents[subject], err = didclient.New(c).Resolve(t.Context(), subject, did.Version{})
		require.NoError(t, err)
	}
	return all
}
