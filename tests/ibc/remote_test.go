package ibc_test

import (
	"crypto/sha256"
	"fmt"
	"strings"
	"testing"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client/outpost"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/client/types/didoutpost"
)

func TestASenderOnAnotherChainControlsADIDInFull(t *testing.T) {
	w := newWorld(t)
	require.EqualValues(t, 1, w.applied("alice", create(shop, nil)))
	require.Subset(t, w.document(shop)["verificationMethod"].([]any)[0],
		object{"type": "IBCPacket", "channelName": w.channelName(), "sender": w.away.Address("alice")})

	service := object{"id": "#inbox", "type": "Inbox", "serviceEndpoint": "https://shop.example/?a=1&b=<é>", "weight": 0.8}
	require.EqualValues(t, 2, w.applied("alice", object{"add_service": object{"did": shop, "service": service}}))
	require.Equal(t, []any{service}, w.document(shop)["service"])
	w.applied("alice", object{"delete": object{"did": shop, "path": "/service/#inbox/weight"}})
	require.NotContains(t, w.document(shop)["service"].([]any)[0], "weight")

	w.applied("alice", create(shop+":till", object{"controller": shop}))
	w.applied("alice", set(shop+":till", "/open", true))
	require.Equal(t, true, w.document(shop + ":till")["open"])

	w.applied("alice", object{"deactivate_did": object{"did": shop}})
	_, metadata := resolve(t, w.home, shop)
	require.True(t, metadata.Deactivated)
	w.refused("deactivated", "alice", set(shop, "/open", true))
}

func TestAnotherSenderOnTheSameChannelIsRefused(t *testing.T) {
	w := newWorld(t)
	w.applied("alice", create(shop, nil))
	require.Contains(t, w.refused("unauthorized", "bob", set(shop, "/owner", "bob")), w.away.Address("bob"))
	w.refused("unauthorized", "bob", create(shop+":till", nil))
	w.refused("unauthorized", "bob", object{"deactivate_did": object{"did": shop}})
	w.refused("not found", "bob", set(shop+"2", "/owner", "bob"))
	w.refused("name taken", "bob", create(shop, nil))
	w.refused("name reserved", "bob", create("did:fora:local-1:fora", nil))
	require.EqualValues(t, 1, w.version(shop))

	// The same key holds the same address at home, and that is not the packet's sender.
	_, err := w.home.As("alice").Contract(suite.Registry).Execute(t.Context(), set(shop, "/owner", "alice"))
	require.ErrorContains(t, err, "unauthorized")
	w.atHome("alice", create(alice, nil))
	w.refused("unauthorized", "alice", set(alice, "/from", "away"))

	w.applied("alice", set(shop, "/verificationMethod/#creator/sender", "*"))
	w.applied("bob", set(shop, "/owner", "everyone"))
}

func TestABatchIsAppliedWholeOrNotAtAll(t *testing.T) {
	w := newWorld(t)
	w.applied("alice", create(shop, nil))
	w.refused("invalid path", "alice", object{"apply": object{"did": shop, "operations": []object{
		{"set": object{"path": "/first", "value": 1}}, {"delete": object{"path": "/service/#missing"}},
	}}})
	require.NotContains(t, w.document(shop), "first")
	require.EqualValues(t, 2, w.applied("alice", set(shop, "/first", 1)))
}

func TestTheLargestRequestsTravelAndAFullPageOfLanesCanBeRead(t *testing.T) {
	w := newWorld(t)
	w.applied("alice", create(shop, nil))
	w.applied("alice", set(shop, "/notes", strings.Repeat("x", 60*1024)))
	w.refused("limit exceeded", "alice", set(shop, "/notes", strings.Repeat("x", 95*1024)))
	_, err := outpost.New(w.away.As("alice")).Write(t.Context(), set(shop, "/notes", strings.Repeat("x", 96*1024)))
	require.ErrorContains(t, err, "bytes in a packet")

	long := shop + strings.Repeat(":"+strings.Repeat("x", 64), 4)
	w.away.Load(suite.Outpost, 101, func(i int) (string, any, sdk.Coins) {
		return w.away.Address("alice"), set(fmt.Sprint(long, ":", i), "/n", i), nil
	})
	require.Less(t, w.away.QueryGas(suite.Outpost, object{"lanes": object{"limit": 1000}}), uint64(3_000_000))
	queues, err := outpost.New(w.away.Client()).Queues(t.Context(), "")
	require.NoError(t, err)
	require.Len(t, queues, 102)
}

func TestACreationWithNoNameGetsADerivedOne(t *testing.T) {
	w := newWorld(t)
	for nonce := 1; nonce <= 2; nonce++ {
		ticket := w.queue("alice", object{"create_did": object{"network": "local-1"}})
		digest := sha256.Sum256(fmt.Appendf(nil, "%s/%s/%d", w.channelName(), w.away.Address("alice"), nonce))
		require.Equal(t, fmt.Sprintf("did:fora:local-1:id-%x", digest[:10]), ticket.DID)
		w.applied("alice", set(ticket.DID, "/n", nonce))
	}
}

func TestARefusalHaltsALaneThatAskedForIt(t *testing.T) {
	w := newWorld(t)
	w.applied("alice", create(shop, nil))
	w.queue("alice", object{"submit": object{"did": shop, "halt_on_error": true, "operations": []object{{"delete": object{"path": "/missing"}}}}})
	behind := w.queue("alice", set(shop, "/n", 1))
	w.link.Flush()
	_, err := w.result(behind)
	var stuck *outpost.StuckError
	require.ErrorAs(t, err, &stuck)
	require.Equal(t, didoutpost.LaneStatusHalted, stuck.Lane.Status)
	require.EqualValues(t, 2, stuck.Lane.LastError.Request)

	_, err = w.away.As("alice").Contract(suite.Outpost).Execute(t.Context(), object{"discard": object{"did": shop}})
	require.NoError(t, err)
	_, err = w.result(behind)
	require.ErrorIs(t, err, outpost.ErrDiscarded)
	require.EqualValues(t, 2, w.applied("alice", set(shop, "/n", 2)))
}
