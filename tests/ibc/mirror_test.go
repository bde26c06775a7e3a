package ibc_test

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/cosmos/cosmos-sdk/types/bech32"
	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain/chaintest"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/outpost"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/client/types/didoutpost"
	"github.com/fora/fora/client/types/didregistry"
	"github.com/fora/fora/did/keys"
)

func mirrorPacket(d string, version uint64, at time.Time, document any) object {
	return object{"mirror": object{"did": d, "version": version, "time": at.Unix(), "deactivated": false, "document": document}}
}

// sendMirror is sent by a stranger, and relays nothing.
func (w *world) sendMirror(d string) didoutpost.Mirror {
	w.t.Helper()
	sent, err := outpost.New(w.away.Client()).SendMirror(w.t.Context(), w.home.As("frank"), d)
	require.NoError(w.t, err)
	return sent.Mirror
}

func (w *world) mirror(d string) didoutpost.MirrorResponse {
	w.t.Helper()
	answer, err := outpost.New(w.away.Client()).Query.Mirror(w.t.Context(), didoutpost.QueryMirror{DID: d})
	require.NoError(w.t, err)
	return answer
}

func TestAMirrorsAgeRunsFromTheHomeChainsBlock(t *testing.T) {
	w := newWorld(t)
	w.atHome("alice", create(alice, nil))
	w.sendMirror(alice)
	sentAt := w.home.Now()
	w.away.Advance(3 * time.Hour)
	w.link.Flush()
	require.EqualValues(t, sentAt.Unix(), w.mirror(alice).Mirror.Time)
	require.EqualValues(t, w.away.Now().Sub(sentAt).Seconds(), *w.mirror(alice).Age)

	w.sendMirror(alice)
	w.link.Flush()
	require.Less(t, *w.mirror(alice).Age, uint64(60), "the same version, sent again, is fresh")

	ahead := func(by time.Duration) string {
		return inject(t, w.link, w.link.Far, encode(t, mirrorPacket(alice, 1, w.home.Now().Add(by), object{})))
	}
	require.Contains(t, ahead(11*time.Minute), "ahead of this chain's")
	require.Empty(t, ahead(10*time.Minute))
}

func TestAnOlderMirrorNeverOverwritesANewer(t *testing.T) {
	w := newWorld(t)
	w.atHome("alice", create(alice, nil))
	w.sendMirror(alice)
	w.atHome("alice", set(alice, "/n", 1))
	w.sendMirror(alice)
	newest := w.sendMirror(alice)
	pending := w.link.Pending(w.home)
	for _, i := range []int{2, 0, 1} {
		_, err := w.link.Relay(w.home, pending[i])
		require.NoError(t, err)
		held := w.mirror(alice).Mirror
		require.Equal(t, []uint64{2, newest.Time}, []uint64{held.Version, held.Time})
	}
}

func TestAMirrorsKeysSignAwayFromHomeUntilADeactivationTravels(t *testing.T) {
	w := newWorld(t)
	key, err := keys.Generate(keys.Ed25519)
	require.NoError(t, err)
	w.atHome("alice", create(alice, object{"verificationMethod": []any{key.Method("#key", alice)}, "authentication": []string{"#key"}}))
	signature, err := key.Sign([]byte("hello"))
	require.NoError(t, err)
	verified := func() bool {
		verdict, err := didclient.New(w.away.Client()).Query.VerifySignature(t.Context(), didregistry.VerifySignature{
			DID: alice, Relationship: didregistry.RelationshipAuthentication,
			Message: []byte("hello"), Signature: didregistry.Signature{Raw: signature},
		})
		return err == nil && verdict.Verified
	}
	require.False(t, verified())
	w.sendMirror(alice)
	w.link.Flush()
	require.True(t, verified())

	w.sendMirror(alice)
	w.atHome("alice", object{"deactivate_did": object{"did": alice}})
	w.sendMirror(alice)
	_, err = w.link.Relay(w.home, w.link.Pending(w.home)[1])
	require.NoError(t, err)
	w.link.Flush()
	require.True(t, w.mirror(alice).Mirror.Deactivated, "a mirror from before, held back, revives nothing")
	require.False(t, verified())
}

func TestAMirrorDropsWhatMeansSomethingOnlyAtHome(t *testing.T) {
	w := newWorld(t)
	account, err := bech32.ConvertAndEncode("osmo", chaintest.Key("alice").PubKey().Address())
	require.NoError(t, err)
	w.atHome("bob", create(shop, nil))
	w.atHome("alice", create(alice, object{
		"controller": shop,
		"verificationMethod": []object{
			{"id": "#account", "type": "CosmosAccount", "blockchainAccountId": account},
			{"id": "#contract", "type": "ObjectCapability", "blockchainAccountId": w.home.Profile.Contracts[suite.Outpost], "capName": "x"},
			{"id": "#long", "type": "CosmosAccount", "blockchainAccountId": w.home.Profile.Contracts[suite.Outpost]},
			w.packetMethod("#channel", "*"),
		},
		"capabilityInvocation": []string{"#account", "#contract", "#long", "#channel"},
		"service":              []object{{"id": "#inbox", "type": "Inbox", "serviceEndpoint": "https://alice.example"}},
	}))
	w.sendMirror(alice)
	w.link.Flush()

	var document struct {
		Controller, CapabilityInvocation []string
		VerificationMethod               []struct{ ID string }
		Service                          []any
	}
	require.NoError(t, json.Unmarshal(w.mirror(alice).Mirror.Document, &document))
	require.Equal(t, []string{shop}, document.Controller)
	require.Equal(t, []string{"#account"}, document.CapabilityInvocation)
	require.Equal(t, []struct{ ID string }{{"#account"}}, document.VerificationMethod)
	require.Empty(t, document.Service)
}

func TestOnlyTheAdminRemovesAMirrorThatKeepsOutTheTrueOnes(t *testing.T) {
	w := newWorld(t)
	w.atHome("alice", create(alice, nil))
	require.Empty(t, inject(t, w.link, w.link.Far, encode(t, mirrorPacket(alice, 1<<40, w.home.Now(), object{}))))
	remove := didoutpost.ExecuteMsg{RemoveMirror: &didoutpost.ExecuteRemoveMirror{DID: alice}}
	_, err := outpost.New(w.away.As("alice")).Execute(t.Context(), remove)
	require.ErrorContains(t, err, "only the admin")
	_, err = w.away.Admin(suite.Outpost, remove)
	require.NoError(t, err)

	sent := w.sendMirror(alice)
	w.link.Flush()
	require.NoError(t, outpost.New(w.away.Client()).WaitForMirror(t.Context(), sent))
	require.EqualValues(t, 1, w.mirror(alice).Mirror.Version)
}
