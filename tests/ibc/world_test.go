// Package ibc_test runs the real outpost and registry against each other, over real channels and light clients.
package ibc_test

import (
	"context"
	"encoding/json"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain/chaintest"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/outpost"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/client/types/didoutpost"
	"github.com/fora/fora/client/types/didregistry"
	"github.com/fora/fora/tests/ibc/ibctest"
)

const (
	shop = "did:fora:local-1:shop"
	// alice is registered at home, by the account of the same name.
	alice = "did:fora:local-1:alice"
)

type object = map[string]any

// world is a home chain, and a chain away from it whose outpost is bound to the home's registry.
type world struct {
	t          testing.TB
	home, away *chaintest.Chain
	connection *chaintest.Connection
	link       *chaintest.Link
}

func newWorld(t testing.TB, options ...chaintest.Option) *world {
	t.Helper()
	chains := chaintest.NewChains(t, 2, append(options, chaintest.Parts(suite.Outpost))...)
	return join(t, chains[1], chains[0])
}

func join(t testing.TB, away, home *chaintest.Chain) *world {
	t.Helper()
	w := &world{t: t, home: home, away: away}
	w.reconnect()
	return w
}

// reconnect moves the binding to a new connection.
func (w *world) reconnect() {
	w.t.Helper()
	w.connection = chaintest.Connect(w.away, w.home)
	w.link = ibctest.Open(w.t, w.connection, w.away, w.home)
	ibctest.Bind(w.t, w.link)
}

func create(d string, document any) object {
	return object{"create_did": object{"did": d, "document": document}}
}

func set(d, path string, value any) object {
	return object{"set": object{"did": d, "path": path, "value": value}}
}

// queue makes a request, and relays nothing.
func (w *world) queue(from string, msg any) outpost.Ticket {
	w.t.Helper()
	sent, err := outpost.New(w.away.As(from)).Write(w.t.Context(), msg)
	require.NoError(w.t, err)
	return sent.Ticket
}

// result is what has come of a request that should have ended or be stuck.
func (w *world) result(ticket outpost.Ticket) (uint64, error) {
	ctx, cancel := context.WithTimeout(w.t.Context(), 10*time.Second)
	defer cancel()
	return outpost.New(w.away.Client()).Wait(ctx, ticket)
}

func (w *world) write(from string, msg any) (uint64, error) {
	w.t.Helper()
	ticket := w.queue(from, msg)
	w.link.Flush()
	return w.result(ticket)
}

func (w *world) applied(from string, msg any) uint64 {
	w.t.Helper()
	version, err := w.write(from, msg)
	require.NoError(w.t, err)
	return version
}

// refused expects the registry's refusal under a code, and returns its words.
func (w *world) refused(code, from string, msg any) string {
	w.t.Helper()
	_, err := w.write(from, msg)
	var refusal *outpost.RefusedError
	require.ErrorAs(w.t, err, &refusal)
	require.Regexp(w.t, "^"+code+": ", refusal.Cause)
	return refusal.Cause
}

func (w *world) atHome(from string, msg any) {
	w.t.Helper()
	_, err := w.home.As(from).Contract(suite.Registry).Execute(w.t.Context(), msg)
	require.NoError(w.t, err)
}

func (w *world) lane(ticket outpost.Ticket) didoutpost.Lane {
	w.t.Helper()
	lane, err := outpost.New(w.away.Client()).Query.Lane(w.t.Context(), didoutpost.QueryLane{Sender: ticket.Sender, DID: ticket.DID})
	require.NoError(w.t, err)
	return lane
}

func (w *world) retry(ticket outpost.Ticket) error {
	_, err := outpost.New(w.away.As("frank")).Execute(w.t.Context(), didoutpost.ExecuteMsg{
		Retry: &didoutpost.ExecuteRetry{Sender: ticket.Sender, DID: ticket.DID},
	})
	return err
}

// channelName is how a document at home names the channel in use.
func (w *world) channelName() string {
	return fmt.Sprintf("%s/%s", w.link.Far.ChannelID, w.away.Port(suite.Outpost))
}

func (w *world) packetMethod(id, sender string) object {
	return object{"id": id, "type": "IBCPacket", "channelName": w.channelName(), "sender": sender}
}

// resolve returns a DID's latest document and its metadata.
func resolve(t testing.TB, home *chaintest.Chain, d string) (object, didregistry.Metadata) {
	t.Helper()
	resolution, err := didclient.New(home.Client()).Query.ResolveDID(t.Context(), didregistry.QueryResolveDID{DID: d})
	require.NoError(t, err)
	var document object
	require.NoError(t, json.Unmarshal(resolution.Document, &document))
	return document, resolution.Metadata
}

func (w *world) document(d string) object {
	w.t.Helper()
	document, _ := resolve(w.t, w.home, d)
	return document
}

func (w *world) version(d string) uint64 {
	w.t.Helper()
	_, metadata := resolve(w.t, w.home, d)
	return metadata.VersionID
}

// inject sends any bytes from the near end of a link, and returns the error in the acknowledgement, or "".
func inject(t testing.TB, link *chaintest.Link, from chaintest.End, data []byte) string {
	t.Helper()
	raw, err := link.Relay(from.On, from.SendPacket(data, from.On.Now().Add(24*time.Hour)))
	require.NoError(t, err)
	var ack didoutpost.Acknowledgement
	require.NoError(t, json.Unmarshal(raw, &ack), "%s", raw)
	if ack.Error == nil {
		require.NotEmpty(t, ack.Result)
		return ""
	}
	return *ack.Error
}

func encode(t testing.TB, value any) []byte {
	t.Helper()
	data, err := json.Marshal(value)
	require.NoError(t, err)
	return data
}
