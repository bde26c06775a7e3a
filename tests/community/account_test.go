package community_test

import (
	"testing"

	wasmtypes "github.com/CosmWasm/wasmd/x/wasm/types"
	codectypes "github.com/cosmos/cosmos-sdk/codec/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain"
	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/proof"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/did/keys"
)

func (w world) call(contract string, msg any) fora.Action {
	w.t.Helper()
	action, err := community.Call(w.Profile.Contracts[contract], msg)
	require.NoError(w.t, err)
	return action
}

func (w world) openAccount() string {
	w.t.Helper()
	w.byMembers(w.action(`{"open_account":{}}`))
	return *w.info().Account
}

func TestTheAccountSpendsByVoteAndOnlySo(t *testing.T) {
	w := gardeners(t)
	require.Nil(t, w.info().Account)
	account, payee := w.openAccount(), w.Address("payee")
	w.agrees()
	pay := community.Pay(payee, "700", chain.Denom)
	w.refuses("not #admittors", "alice", "#admittors", pay)
	w.refuses("each an object with one of the keys", "alice", "", w.action(`{"execute":{"messages":[{"bnak":{}}]}}`))
	_, err := w.As("alice").ContractAt(account).Execute(t.Context(), object{"execute": pay.Execute})
	require.ErrorContains(t, err, "acts by its vote")

	w.Fund(account, 500)
	outcome := w.approve("#members", founders, setRules("paid"), pay)
	require.Equal(t, passed, outcome.Status)
	require.Contains(t, outcome.Failure, "insufficient funds")
	require.Empty(t, w.info().Rules)
	w.agrees()

	w.Fund(account, 500)
	_, err = w.as("frank").Execute(t.Context(), w.did, outcome.Proposal)
	require.NoError(t, err)

	send, err := codectypes.NewAnyWithValue(&banktypes.MsgSend{FromAddress: account, ToAddress: payee, Amount: sdk.NewCoins(chaintest.Coin(300))})
	require.NoError(t, err)
	w.byMembers(w.action(`{"execute":{"messages":[{"any":%s}]}}`, encode(t, object{"type_url": send.TypeUrl, "value": send.Value})),
		w.action(`{"delete_community":{}}`))
	require.Equal(t, []int64{0, 1000}, []int64{w.BalanceOf(account), w.BalanceOf(payee)})
}

func TestACommunityControlsAnotherDID(t *testing.T) {
	w := gardeners(t)
	shed, err := didclient.New(w.As("frank")).Create(t.Context(), didclient.Creation{Name: "shed", Document: encode(t, object{"controller": w.did})})
	require.NoError(t, err)
	_, err = didclient.New(w.As("alice")).Set(t.Context(), shed.DID, "/motto", "mine")
	require.ErrorContains(t, err, "unauthorized")

	// The one proposal makes the account, links it and uses it.
	w.byMembers(w.call(client.DIDRegistry, object{"set": object{"did": shed.DID, "path": "/motto", "value": "ours"}}))
	w.did = shed.DID
	require.Equal(t, "ours", w.resolved()["motto"])
}

func TestACommunitySitsInAnother(t *testing.T) {
	w := gardeners(t)
	union := w.found("union", example(t, func(d document) {
		d.method("#members")["members"] = []object{{"member": w.did, "power": 1}, {"member": frank, "power": 1}}
	}))
	id := union.propose("frank", "", setRules("united")).Proposal
	_, err := w.as("alice").Vote(t.Context(), union.did, id, w.did, fora.ChoiceYes)
	require.ErrorContains(t, err, "unauthorized")

	w.byMembers(w.call(client.Fora, fora.ExecuteMsg{Vote: &fora.ExecuteVote{Community: union.did, Proposal: id, Voter: w.did, Choice: fora.ChoiceYes}}))
	require.Equal(t, []string{"united"}, union.info().Rules)
}

func TestAProposalCannotExecuteItselfAgainThroughTheAccount(t *testing.T) {
	w := gardeners(t)
	w.Fund(w.openAccount(), 100)
	again := w.call(client.Fora, fora.ExecuteMsg{Execute: &fora.ExecuteExecute{Community: w.did, Proposal: 2}})
	outcome := w.approve("#members", founders, community.Pay(w.Address("payee"), "10", chain.Denom), again)
	require.Contains(t, outcome.Failure, "proposal 2 is executed, not passed")
	require.Zero(t, w.BalanceOf(w.Address("payee")))
}

func TestAnAccountMovesOnlyToTheCodeThatTheAdminChose(t *testing.T) {
	w := gardeners(t)
	w.openAccount()
	_, err := w.as("frank").UpgradeAccount(t.Context(), w.did)
	require.ErrorContains(t, err, "already")

	upgradeTo := func(part string) error {
		_, err := w.Admin(client.Fora, object{"update_config": object{"account_code_id": w.Store(part)}})
		require.NoError(t, err)
		_, err = w.as("frank").UpgradeAccount(t.Context(), w.did)
		return err
	}
	require.ErrorContains(t, upgradeTo(suite.Outpost), "the state belongs to community-account")
	require.NoError(t, upgradeTo(suite.CommunityAccount))

	_, err = w.Govern(&wasmtypes.MsgMigrateContract{
		Sender: chain.Governance().String(), Contract: w.Profile.Contracts[client.Fora], CodeID: w.Suite.Codes[suite.Fora], Msg: []byte(`{}`),
	})
	require.NoError(t, err)
	w.agrees()
}

func TestADIDWithNoCoinsFoundsProposesAndVotesByProofs(t *testing.T) {
	w := newWorld(t)
	var (
		dids    []string
		signers []*community.Client
	)
	for _, algorithm := range []keys.Algorithm{keys.Ed25519, keys.P256} {
		key, err := keys.Generate(algorithm)
		require.NoError(t, err)
		dids, signers = append(dids, key.DID()), append(signers, community.New(proof.With(w.As("frank"), key)))
	}
	account := "did:pkh:cosmos:" + w.Profile.ID + ":" + w.Address("erin")
	doc, err := community.Plan{
		Founders: []community.Entry{{Member: dids[0], Power: 1}, {Member: dids[1], Power: 1}, {Member: account, Power: 1}}, Participation: "1",
	}.Document()
	require.NoError(t, err)
	created, err := signers[0].Create(t.Context(), community.Founding{Name: "keys", Document: doc, As: dids[0]})
	require.NoError(t, err)
	w.did = created.DID

	outcome, err := signers[0].Propose(t.Context(), fora.Propose{Community: w.did, Proposer: dids[0], Actions: []fora.Action{w.admit("dave", 1)}})
	require.NoError(t, err)
	vote := fora.ExecuteMsg{Vote: &fora.ExecuteVote{Community: w.did, Proposal: outcome.Proposal, Voter: dids[1], Choice: fora.ChoiceNo}}
	other, err := keys.Generate(keys.Ed25519)
	require.NoError(t, err)
	_, err = proof.With(w.As("frank"), other).Contract(client.Fora).Execute(t.Context(), vote)
	require.ErrorContains(t, err, "the proof was signed for "+other.DID())
	_, err = proof.With(w.As("frank"), other).Contract(client.Fora).Execute(t.Context(), object{"update_config": object{}})
	require.ErrorContains(t, err, "unauthorized")
	_, err = w.As("frank").Contract(client.Fora).Execute(t.Context(), vote)
	require.ErrorContains(t, err, "does not hold capabilityInvocation")

	_, err = signers[1].Vote(t.Context(), w.did, outcome.Proposal, dids[1], fora.ChoiceYes)
	require.NoError(t, err)
	actor, err := w.as("erin").Actor(t.Context(), w.did)
	require.NoError(t, err)
	outcome, err = w.as("erin").Vote(t.Context(), w.did, outcome.Proposal, actor, fora.ChoiceAbstain)
	require.NoError(t, err)
	require.Equal(t, executed, outcome.Status)
}
