package community_test

import (
	"encoding/json"
	"fmt"
	"testing"
	"time"

	wasmtypes "github.com/CosmWasm/wasmd/x/wasm/types"
	"github.com/cosmos/cosmos-sdk/types/bech32"
	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/client/community"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/outpost"
	"github.com/fora/fora/client/proof"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/client/types/didoutpost"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/did/keys"
)

// visitor is registered on fora-1, and sits in a community on fora-2.
const visitor = "did:fora:local-1:visitor"

// withVisitor makes the visitor a member and the enforcer of a community of fora-2 that takes mirrors for an hour.
func withVisitor(t *testing.T, methods ...object) abroad {
	t.Helper()
	w := newAbroad(t)
	var ids []any
	for _, method := range methods {
		ids = append(ids, method["id"])
	}
	_, err := didclient.New(w.home.As("frank")).Create(t.Context(), didclient.Creation{
		Name: "visitor", Document: encode(t, object{"verificationMethod": methods, "capabilityInvocation": ids}),
	})
	require.NoError(t, err)
	w.mirror()
	w.world = w.found("hosts", w.localFounders(func(d document) { d.method("#members")["maxMirrorAge"] = 3600 }))
	w.byFrank(community.Admit(visitor, 5), community.Replace("#enforcer1", visitor, false))
	return w
}

func (w abroad) mirror() {
	w.t.Helper()
	_, err := outpost.New(w.Client()).SendMirror(w.t.Context(), w.home.As("erin"), visitor)
	require.NoError(w.t, err)
	w.link.Flush()
}

// enforces has the visitor's seat ban some content, through a client of fora-2.
func (w abroad) enforces(as *community.Client) error {
	ban := fora.Action{BanContent: &fora.ActionBanContent{Content: fmt.Sprint("post-", w.Height())}}
	outcome, err := as.Propose(w.t.Context(), fora.Propose{Community: w.did, Proposer: visitor, Actions: []fora.Action{ban}})
	if err == nil {
		require.Equal(w.t, executed, outcome.Status, outcome.Failure)
	}
	return err
}

func accountMethod(t *testing.T, prefix, user string) object {
	t.Helper()
	address, err := bech32.ConvertAndEncode(prefix, chaintest.Key(user).PubKey().Address())
	require.NoError(t, err)
	return object{"id": "#account", "type": "CosmosAccount", "blockchainAccountId": address}
}

func TestAUserOfAnotherChainSitsAndVotesWhileTheMirrorIsFresh(t *testing.T) {
	w := withVisitor(t, accountMethod(t, "osmo", "dave"))
	require.NoError(t, w.enforces(w.as("dave")))
	require.ErrorContains(t, w.enforces(w.as("erin")), "unauthorized")
	vote := w.propose("alice", "#members", setRules("welcome")).Proposal
	_, err := w.as("dave").Vote(t.Context(), w.did, vote, visitor, fora.ChoiceYes)
	require.NoError(t, err)
	require.EqualValues(t, 15, w.proposal(vote).Tally.Yes)

	held, err := outpost.New(w.Client()).Query.Mirror(t.Context(), didoutpost.QueryMirror{DID: visitor})
	require.NoError(t, err)
	w.AdvanceTo(didclient.Time(held.Mirror.Time).Add(time.Hour - chaintest.BlockTime))
	require.NoError(t, w.enforces(w.as("dave")), "exactly an hour old")
	require.ErrorContains(t, w.enforces(community.New(w.As("dave").WithGas(1_000_000))), "stale mirror")
	w.mirror()
	require.NoError(t, w.enforces(w.as("dave")))
}

func TestARotationAndADeactivationAtHomeReachTheCommunity(t *testing.T) {
	key, err := keys.Generate(keys.P256)
	require.NoError(t, err)
	var method object
	require.NoError(t, json.Unmarshal(encode(t, key.Method("#key", visitor)), &method))
	w := withVisitor(t, accountMethod(t, "fora", "dave"), method)
	require.NoError(t, w.enforces(community.New(proof.With(w.As("erin"), key))))

	_, err = didclient.New(w.home.As("dave")).Set(t.Context(), visitor, "/verificationMethod/#account", accountMethod(t, "fora", "erin"))
	require.NoError(t, err)
	w.mirror()
	require.ErrorContains(t, w.enforces(w.as("dave")), "unauthorized")
	require.NoError(t, w.enforces(w.as("erin")))

	_, err = didclient.New(w.home.As("erin")).Deactivate(t.Context(), visitor)
	require.NoError(t, err)
	w.mirror()
	require.ErrorContains(t, w.enforces(w.as("erin")), "deactivated")
}

func TestAContractOfTheSameAddressOnAnotherChainDoesNotActForAMirror(t *testing.T) {
	twin := chaintest.New(t, chaintest.Parts(suite.Fora)).Profile.Contracts[suite.Fora]
	w := withVisitor(t, object{"id": "#contract", "type": "ObjectCapability", "blockchainAccountId": twin, "capName": "x"})
	ban := fora.Propose{Community: w.did, Proposer: visitor, Actions: []fora.Action{w.ban("bob")}}
	_, err := w.Govern(&wasmtypes.MsgExecuteContract{
		Sender: twin, Contract: w.Profile.Contracts[suite.Fora], Msg: []byte(encode(t, fora.ExecuteMsg{Propose: &ban})),
	})
	require.ErrorContains(t, err, "unauthorized")
}
