package did_test

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	abci "github.com/cometbft/cometbft/abci/types"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/client"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/did"
)

// watchedNode counts contract queries, and has the events of the blocks that were made through it.
type watchedNode struct {
	*chaintest.Chain
	queries atomic.Int64
	down    atomic.Bool
	events  sync.Map
}

func (n *watchedNode) Query(ctx context.Context, path string, data []byte, height int64) (*abci.ResponseQuery, error) {
	if n.down.Load() {
		return nil, &client.UnavailableError{Endpoint: "node", Err: errors.New("connection refused")}
	}
	if strings.HasSuffix(path, "SmartContractState") {
		n.queries.Add(1)
	}
	return n.Chain.Query(ctx, path, data, height)
}

func (n *watchedNode) Broadcast(ctx context.Context, tx []byte) (*client.Receipt, error) {
	receipt, err := n.Chain.Broadcast(ctx, tx)
	if err == nil {
		n.events.Store(receipt.Height, client.NewEvents(receipt.Result.Events))
	}
	return receipt, err
}

func (n *watchedNode) BlockEvents(_ context.Context, height int64) (client.Events, error) {
	if events, ok := n.events.Load(height); ok {
		return events.(client.Events), nil
	}
	return nil, errors.New("the node discarded that block's results")
}

func (w world) watched() (*watchedNode, *didclient.Registry) {
	node := &watchedNode{Chain: w.Chain}
	return node, didclient.New(client.New(w.Profile, node).WithSigner(chaintest.Key("alice")))
}

func TestTheCacheRereadsOnlyWhatABlockChanged(t *testing.T) {
	w := newWorld(t)
	busy, quiet := w.create("alice", "busy", nil), w.create("alice", "quiet", nil)
	node, alice := w.watched()
	b := w.browse(node)
	read := func(didURL string) (note any, queries int64) {
		node.queries.Store(0)
		return b.json(200, didURL, "application/did")["note"], node.queries.Load()
	}
	require.Equal(t, list{nil, int64(1)}, pair(read(busy)))
	require.Equal(t, list{nil, int64(1)}, pair(read(quiet)))
	require.Equal(t, list{nil, int64(0)}, pair(read(busy)))
	require.Equal(t, list{nil, int64(1)}, pair(read(busy+"?noCache=true")))

	w.must(alice.Set(t.Context(), busy, "/note", "new"))
	require.Equal(t, list{"new", int64(1)}, pair(read(busy)))
	require.Equal(t, list{nil, int64(0)}, pair(read(quiet)))

	require.NoError(t, w.touch("alice", quiet))
	require.Equal(t, list{"alice", int64(1)}, pair(read(quiet)), "without a block's events, nothing is taken for unchanged")
}

func pair(a, b any) list { return list{a, b} }

func TestNoReaderSeesAVersionOlderThanTheLastThatWasCommitted(t *testing.T) {
	w := newWorld(t)
	id := w.create("alice", "busy", nil)
	node, alice := w.watched()
	b := w.browse(node)
	var committed atomic.Uint64
	var readers sync.WaitGroup
	defer readers.Wait()
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	for range 4 {
		readers.Go(func() {
			for ctx.Err() == nil {
				atLeast := committed.Load()
				var result struct{ DIDDocumentMetadata did.Metadata }
				assert.NoError(t, json.Unmarshal(b.get(identifiers+id).Body.Bytes(), &result))
				assert.GreaterOrEqual(t, result.DIDDocumentMetadata.VersionID, atLeast)
			}
		})
	}
	for i := range 25 {
		written, err := alice.Set(ctx, id, "/note", strconv.Itoa(i))
		require.NoError(t, err)
		committed.Store(written.Version)
	}
}

func TestAnETagHoldsUntilTheDIDChanges(t *testing.T) {
	w := newWorld(t)
	id, b := w.create("alice", "a", nil), w.browse(w)
	first := b.get(identifiers + id)
	etag := first.Header().Get("ETag")
	require.Equal(t, list{"Accept", "no-cache"}, pair(first.Header().Get("Vary"), first.Header().Get("Cache-Control")))

	w.create("bob", "b", nil)
	unchanged := b.get(identifiers+id, "If-None-Match", `"other", W/`+etag)
	require.Equal(t, list{http.StatusNotModified, ""}, pair(unchanged.Code, unchanged.Body.String()))
	require.Equal(t, http.StatusOK, b.get(identifiers+id, "If-None-Match", etag, "Accept", "application/did").Code)
	require.NoError(t, w.touch("alice", id))
	require.Equal(t, http.StatusOK, b.get(identifiers+id, "If-None-Match", etag).Code)
}

func TestDuringAnOutageEvenCachedAndUnknownDIDsAre503(t *testing.T) {
	w := newWorld(t)
	id := w.create("alice", "a", nil)
	node, _ := w.watched()
	b := w.browse(node)
	b.json(200, id, "")
	b.json(404, named("b"), "")

	node.down.Store(true)
	w.create("bob", "b", nil)
	b.json(503, id, "")
	b.json(503, named("b"), "")
	node.down.Store(false)
	b.json(200, named("b"), "")
}
