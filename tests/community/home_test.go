package community_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	ibctesting "github.com/cosmos/ibc-go/v8/testing"
	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/client/community"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/did"
	"github.com/fora/fora/tests/ibc/ibctest"
)

// abroad is a world on fora-2 whose communities' DIDs live on fora-1. Packets move only when the test moves them.
type abroad struct {
	world
	module string
}

func newAbroad(t *testing.T) abroad {
	t.Helper()
	return abroadOn(t, chaintest.NewChains(t, 2, chaintest.Parts(suite.Fora)))
}

func abroadOn(t *testing.T, chains []*chaintest.Chain) abroad {
	t.Helper()
	w := abroad{world: worldOn(t, chains[1])}
	w.home, w.link = chains[0], ibctest.Join(t, chains[1], chains[0])
	_, err := w.as("frank").RegisterModule(t.Context(), "local-1")
	require.NoError(t, err)
	w.link.Flush()
	module, err := w.query().Module(t.Context(), fora.QueryModule{Network: new("local-1")})
	require.NoError(t, err)
	require.NotNil(t, module.DID, module.Error)
	w.module = *module.DID
	return w
}

// localFounders has the example's roles go to the users' DIDs on fora-2, and lets Frank rule alone.
func (w abroad) localFounders(edits ...func(document)) (doc document) {
	w.t.Helper()
	data := encode(w.t, example(w.t, append(edits, withoutBudgets, ruledByFrank)...))
	require.NoError(w.t, json.Unmarshal([]byte(strings.ReplaceAll(string(data), "local-1", "local-2")), &doc))
	return doc
}

func (w abroad) request(name string, doc document) (*community.Created, error) {
	return w.as("frank").Create(w.t.Context(), community.Founding{Name: name, Document: encode(w.t, doc), Home: "local-1"})
}

func (w abroad) founded(name string, doc document) abroad {
	w.t.Helper()
	created, err := w.request(name, doc)
	require.NoError(w.t, err)
	w.did = created.DID
	w.link.Flush()
	require.Equal(w.t, fora.CommunityStatusActive, w.info().Status, encode(w.t, w.sync()))
	return w
}

func club(t *testing.T) abroad {
	t.Helper()
	w := newAbroad(t)
	return w.founded("club", w.localFounders())
}

func (w abroad) sync() fora.SyncStatus {
	w.t.Helper()
	status, err := w.query().Sync(w.t.Context(), fora.QuerySync{Community: w.did})
	require.NoError(w.t, err)
	return status
}

// catchesUp relays all that is pending, and expects the home to have exactly this chain's document.
func (w abroad) catchesUp() {
	w.t.Helper()
	w.link.Flush()
	require.Equal(w.t, fora.SyncStateCurrent, w.sync().State, "%s", encode(w.t, w.sync()))
	w.agrees()
}

// unknownChannel is a method that only the home can tell to be wrong.
var unknownChannel = object{"id": "#bridge", "type": "IBCPacket", "channelName": "channel-77/port", "sender": "*"}

func TestACommunityAbroadIsPendingUntilItsCreationIsAcknowledged(t *testing.T) {
	w := newAbroad(t)
	created, err := w.request("club", w.localFounders())
	require.NoError(t, err)
	require.Equal(t, []any{w.module + ":club", fora.CommunityStatusPending}, []any{created.DID, created.Status})
	w.did = created.DID
	w.refuses("pending", "carol", "#enforcers", w.ban("bob"))

	forged := object{"did_callback": object{"did": w.did, "requests": []int{1}, "outcome": object{"applied": object{"version": 1}}}}
	_, err = w.As("frank").Contract(suite.Fora).Execute(t.Context(), forged)
	require.ErrorContains(t, err, "only the outpost")

	w.catchesUp()
	require.Equal(t, fora.CommunityStatusActive, w.info().Status)
	require.Contains(t, string(encode(t, w.resolved()["controller"])), w.module)
	_, err = w.As("frank").Contract(suite.Outpost).Execute(t.Context(), object{"set": object{"did": w.did, "path": "/rules", "value": []string{}}})
	require.NoError(t, err)
	require.Contains(t, string(w.link.Flush()[0]), "unauthorized")
}

func TestACreationThatTheHomeRefusesFreesTheName(t *testing.T) {
	w := newAbroad(t)
	created, err := w.request("club", w.localFounders(func(d document) { d.add("verificationMethod", unknownChannel) }))
	require.NoError(t, err)
	w.link.Flush()
	require.ErrorContains(t, w.as("frank").WaitForCreation(t.Context(), created.DID), "channel-77")
	w.founded("club", w.localFounders()).catchesUp()
}

func TestACreationWhoseCallbackRanOutOfGasIsFetchedByResync(t *testing.T) {
	w := newAbroad(t)
	longHolders := func(d document) {
		for i := range 9 {
			d.add("verificationMethod", object{"id": fmt.Sprint("#s", i), "type": "UserDID", "authority": stranger(i) + text(2000)})
		}
	}
	refused := w.localFounders(longHolders, func(d document) { d.add("verificationMethod", unknownChannel) })
	for i, doc := range []document{refused, w.localFounders(longHolders)} {
		created, err := w.request("club", doc)
		require.NoError(t, err)
		w.did = created.DID
		_, err = w.as("erin").Resync(t.Context(), w.did)
		require.ErrorContains(t, err, "not halted")

		w.link.Flush()
		require.Equal(t, []any{fora.CommunityStatusPending, fora.SyncStateHalted}, []any{w.info().Status, w.sync().State})
		require.ErrorContains(t, w.as("frank").WaitForCreation(t.Context(), w.did), "resync fetches it")
		_, err = w.as("erin").Resync(t.Context(), w.did)
		require.NoError(t, err)
		require.Equal(t, []fora.CommunityStatus{fora.CommunityStatusRefused, fora.CommunityStatusActive}[i], w.info().Status)
	}
	w.byFrank(w.admit("dave", 1))
	w.catchesUp()
}

func TestADeletionReachesTheHomePastAWriteThatItRefused(t *testing.T) {
	w := club(t)
	w.byFrank(w.set("/verificationMethod/#bridge", unknownChannel))
	w.byFrank(w.action(`{"delete_community":{}}`))
	w.link.Flush()
	require.Equal(t, fora.SyncStateHalted, w.sync().State)

	page, err := w.as("erin").Resync(t.Context(), w.did)
	require.NoError(t, err)
	require.True(t, page.Done)
	w.link.Flush()
	require.Equal(t, fora.SyncStateCurrent, w.sync().State)
	resolution, err := didclient.New(w.home.Client()).Resolve(t.Context(), w.did, did.Version{})
	require.NoError(t, err)
	require.Contains(t, string(encode(t, resolution.Metadata)), `"deactivated":true`)
}

func TestWhatTheHomesLimitsWouldRefuseIsRefusedAtOnce(t *testing.T) {
	w := club(t)
	_, err := w.request("crowd", w.localFounders(func(d document) {
		members := d.method("#members")
		for i := range 150 {
			members["members"] = append(members["members"].([]any), object{"member": stranger(i), "power": 1, "bio": text(900)})
		}
	}))
	require.ErrorContains(t, err, "limit exceeded")

	_, err = w.request("blank", w.localFounders(func(d document) { d[""] = "no resync could send this" }))
	require.ErrorContains(t, err, "the name of a property is empty")

	deep := strings.Repeat(`{"a":`, 16) + "1" + strings.Repeat("}", 16)
	for _, action := range []fora.Action{
		w.action(`{"set":{"path":"/notes","value":%s}}`, deep),
		w.action(`{"admit":{"member":%q,"properties":%s}}`, stranger(1), deep),
		w.action(`{"set":{"path":"/service/#inbox","value":{"id":"#inbox","type":"Inbox"}}}`),
		w.action(`{"set":{"path":"/alsoKnownAs","value":5}}`),
		w.action(`{"admit":{"member":"did:example:%s"}}`, text(2040)),
	} {
		outcome, err := w.try("frank", w.id("frank"), action)
		if err == nil && outcome.Status == executed {
			w.link.Flush()
			require.Equal(t, fora.SyncStateCurrent, w.sync().State, "taken here, refused at home: %s", encode(t, w.sync()))
		}
	}
	w.catchesUp()
}

func TestDecisionsTakeEffectAtOnceAndReachTheHomeThroughTimeouts(t *testing.T) {
	w := club(t)
	w.byAdmittors(w.admit("dave", 3))
	w.byEnforcer(w.ban("dave"))
	require.Equal(t, fora.MemberStatusBanned, w.member("dave").Status)
	w.Advance(ibctest.Timeout)
	status := w.sync()
	require.Equal(t, []any{fora.SyncStateRelaying, uint64(2)}, []any{status.State, status.Behind})
	require.Contains(t, *status.Reason, "no relayer")
	require.NotNil(t, status.BehindSince)

	random := rand.New(rand.NewPCG(3, 0)) //nolint:gosec // a seeded test
	for i := range 20 {
		w.byFrank(admitOne(stranger(i)), setRules(fmt.Sprint("rule ", i)))
		if random.IntN(3) == 0 {
			w.byFrank(community.Ban(stranger(i)))
		}
		if random.IntN(4) == 0 {
			w.Advance(ibctest.Timeout)
		}
		if random.IntN(2) == 0 {
			_, err := w.link.Relay(w.Chain, w.link.Pending(w.Chain)[0])
			require.NoError(t, err)
		}
	}
	w.catchesUp()

	w.byFrank(w.action(`{"delete_community":{}}`))
	w.link.Flush()
	resolution, err := didclient.New(w.home.Client()).Resolve(t.Context(), w.did, did.Version{})
	require.NoError(t, err)
	require.Contains(t, string(encode(t, resolution.Metadata)), `"deactivated":true`)
}

func TestARefusalHaltsOneCommunityUntilAnyoneResyncsIt(t *testing.T) {
	w := club(t)
	other := w.founded("choir", w.localFounders())
	w.byFrank(w.set("/motto", "old"))
	w.byFrank(each(0, 100, admitOne)...)
	w.catchesUp()
	_, err := w.as("erin").Resync(t.Context(), w.did)
	require.ErrorContains(t, err, "not halted")

	w.byFrank(w.set("/verificationMethod/#bridge", unknownChannel))
	w.byFrank(each(100, 20, admitOne)...)
	w.link.Flush()
	w.byFrank(unset("/motto"), unset("/verificationMethod/#bridge"), community.Ban(stranger(5)))
	status := w.sync()
	require.Equal(t, []any{fora.SyncStateHalted, uint64(3)}, []any{status.State, status.Behind})
	require.Contains(t, *status.Reason, "channel-77")
	other.byFrank(setRules("sing"))
	other.catchesUp()

	for _, done := range []bool{false, true} {
		page, err := w.as("erin").Resync(t.Context(), w.did)
		require.NoError(t, err)
		require.Equal(t, done, page.Done)
		// Decisions go on between the pages, about members on either side of the cursor.
		w.byFrank(community.Update(stranger(1), 2+page.Members), community.Update(stranger(119), 2+page.Members))
	}
	w.catchesUp()
	require.NotContains(t, w.resolved(), "motto")
}

// shed creates a DID at home that the community controls.
func (w abroad) shed() string {
	w.t.Helper()
	written, err := didclient.New(w.home.As("frank")).Create(w.t.Context(), didclient.Creation{Name: "shed", Document: encode(w.t, object{"controller": w.did})})
	require.NoError(w.t, err)
	return written.DID
}

// accountWrites has the community's account write a DID at home, and returns the acknowledgements.
func (w abroad) accountWrites(target string) string {
	w.t.Helper()
	w.byFrank(w.call(suite.Outpost, object{"set": object{"did": target, "path": "/motto", "value": "ours"}}))
	return string(slices.Concat(w.link.Flush()...))
}

func TestTheHomesGovernanceMovesEveryCommunityAfterTheClientExpired(t *testing.T) {
	w := club(t)
	w.byFrank(w.action(`{"open_account":{}}`))
	w.catchesUp()
	shed := w.shed()
	w.Advance(ibctesting.TrustingPeriod + time.Hour)
	w.byFrank(w.admit("dave", 1))
	require.Contains(t, *w.sync().Reason, "expired")

	w.link = ibctest.Join(t, w.Chain, w.home)
	_, err := w.home.Admin(suite.Registry, object{"set": object{
		"did": w.module, "path": "/verificationMethod/#InterchainAuth/channelName",
		"value": w.link.Far.ChannelID + "/" + w.Port(suite.Outpost),
	}})
	require.NoError(t, err)
	w.byFrank(w.admit("erin", 1))
	w.catchesUp()

	// The account's own method names the old channel until the community opens it again.
	require.Contains(t, w.accountWrites(shed), "unauthorized")
	w.byFrank(w.action(`{"open_account":{}}`))
	w.catchesUp()
	require.NotContains(t, w.accountWrites(shed), "error")
}

func TestTheAccountOfACommunityAbroadActsOnBothChains(t *testing.T) {
	w := club(t)
	w.byFrank(w.action(`{"open_account":{}}`))
	w.catchesUp()
	require.NotContains(t, w.accountWrites(w.shed()), "error")
	require.Contains(t, w.accountWrites(w.did), "unauthorized", "its own document is the Fora contract's to write")

	union := w.found("union", w.localFounders(func(d document) { d.method("#enforcer1")["authority"] = "did:example:club" }))
	union.byFrank(community.Replace("#enforcer1", w.did, false))
	ban := fora.Propose{Community: union.did, Proposer: w.did, Actions: []fora.Action{w.ban("bob")}}
	w.byFrank(w.call(suite.Fora, fora.ExecuteMsg{Propose: &ban}))
	require.Equal(t, fora.MemberStatusBanned, union.member("bob").Status)
}
