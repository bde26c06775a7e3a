package peer_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/did/peerdid"
	"github.com/fora/fora/peer"
)

func save(t T, store peer.Store, did string, list ...peer.Delta) {
	t.Helper()
	require.NoError(t, store.Update(context.Background(), did, func(r *peer.Replica) error {
		r.Add(list...)
		return nil
	}))
}

func importInto(t T, store peer.Store, did string, list ...peer.Delta) (got []peer.State) {
	t.Helper()
	require.NoError(t, store.Update(context.Background(), did, func(r *peer.Replica) error {
		got = states(r.Import(list...))
		return nil
	}))
	return got
}

func formatOf(t T, store peer.Store, did string) string {
	t.Helper()
	data, err := os.ReadFile(logOf(store, did))
	require.NoError(t, err)
	var header struct{ Format string }
	require.NoError(t, json.NewDecoder(bytes.NewReader(data)).Decode(&header))
	return header.Format
}

func load(t T, store peer.Store, did string) *peer.Replica {
	t.Helper()
	r, err := store.Load(did)
	require.NoError(t, err)
	return r
}

func logOf(store peer.Store, did string) string {
	return filepath.Join(store.Dir, strings.TrimPrefix(did, "did:peer:1")+".jsonl")
}

// chain returns n deltas on top of r. In each round two devices write at once, and the next delta merges them.
func chain(t T, r *peer.Replica, n int) []peer.Delta {
	var list []peer.Delta
	add := func(f peer.Fragment, parents []string, signer string) string {
		f.DID, f.Parents = r.DID(), parents
		text := encode(t, f)
		list = append(list, signed(t, text, signer))
		return peerdid.Hash(text)
	}
	heads, admin := now(t, r).Heads(), "a"
	for i := 0; len(list) < n; i++ {
		service, successor := fmt.Sprint("s", i), fmt.Sprint("a", i)
		heads = []string{add(addKey(fmt.Sprint("k", i)), heads, admin)}
		heads = []string{add(addService(service, "https://example.com"), heads, "b"), add(rotate(admin, successor, "admin"), heads, admin)}
		heads, admin = []string{add(remove(service), heads, successor)}, successor
	}
	return list[:n]
}

func TestAWriteCutShortLosesNothingAcknowledged(t *testing.T) {
	r, store := family(t, 1), peer.Store{Dir: t.TempDir()}
	later, path := chain(t, r, 4), logOf(store, r.DID())
	writes, ends := [][]peer.Delta{deltas(r), later[:1], later[1:3]}, []int{}
	var whole []byte
	for _, batch := range writes {
		save(t, store, r.DID(), batch...)
		var err error
		whole, err = os.ReadFile(path)
		require.NoError(t, err)
		ends = append(ends, len(whole))
	}
	for cut := range len(whole) + 1 {
		acknowledged, _ := slices.BinarySearch(ends, cut+1)
		nearAnEnd := slices.ContainsFunc(ends, func(end int) bool { return end-3 <= cut && cut <= end+3 })
		if cut%53 != 0 && !nearAnEnd {
			continue
		}
		for _, rest := range [][]byte{nil, make([]byte, 100), append(make([]byte, 100), "]}\n"...)} {
			require.NoError(t, os.WriteFile(path, slices.Concat(whole[:cut], rest), 0o600))
			got, err := store.Load(r.DID())
			if acknowledged == 0 {
				require.ErrorIs(t, err, peer.ErrNotFound)
			} else {
				require.NoError(t, err, "cut at %d", cut)
				require.ElementsMatch(t, slices.Concat(writes[:acknowledged]...), deltas(got), "cut at %d", cut)
			}
		}
		if nearAnEnd {
			save(t, store, r.DID(), slices.Concat(deltas(r), later)...)
			require.Len(t, deltas(load(t, store, r.DID())), 5)
		}
	}
}

func TestDamageIsReportedAndNotSkipped(t *testing.T) {
	r, store := family(t, 1), peer.Store{Dir: t.TempDir()}
	save(t, store, r.DID(), deltas(r)...)
	save(t, store, r.DID(), write(t, r, remove("a"), "b"))
	importInto(t, store, r.DID(), write(t, r, remove("b"), "a"))
	whole, err := os.ReadFile(logOf(store, r.DID()))
	require.NoError(t, err)
	for want, damaged := range map[string][]byte{
		"damaged at line 3": bytes.Replace(whole, []byte(`"key":"b"`), []byte(`"key":"c"`), 1),
		"damaged at line 4": bytes.Replace(whole, []byte(`"held":`), []byte(`"hold":`), 1),
		"upgrade it":        bytes.Replace(whole, []byte("store-1"), []byte("store-3"), 1),
	} {
		require.NoError(t, os.WriteFile(logOf(store, r.DID()), damaged, 0o600))
		_, err = store.Load(r.DID())
		require.ErrorContains(t, err, want)
	}
	_, err = store.Load("did:peer:1../../etc/passwd")
	require.ErrorContains(t, err, "is not a did:peer:1")
}

func TestWritersShareAStore(t *testing.T) {
	r, store := family(t, 1), peer.Store{Dir: t.TempDir()}
	save(t, store, r.DID(), deltas(r)...)
	var writers sync.WaitGroup
	failures := make([]error, 8)
	for i := range failures {
		delta := write(t, r, addKey(fmt.Sprint("k", i)), "a")
		writers.Go(func() {
			failures[i] = store.Update(t.Context(), r.DID(), func(r *peer.Replica) error { return r.Commit(delta) })
		})
	}
	writers.Wait()
	require.NoError(t, errors.Join(failures...))

	abandoned := errors.New("abandoned")
	require.ErrorIs(t, store.Update(t.Context(), r.DID(), func(r *peer.Replica) error {
		commit(t, r, addKey("never"), "a")
		return abandoned
	}), abandoned)
	require.Len(t, now(t, load(t, store, r.DID())).KeyIDs(), 4+len(failures))
}

// The fixture was written by the first version of the store, and must never be made again.
func TestTheFirstStoreFormatOpens(t *testing.T) {
	store := peer.Store{Dir: filepath.Join("testdata", "store-1")}
	dids, err := store.DIDs()
	require.NoError(t, err)
	require.Len(t, dids, 1)
	r := load(t, store, dids[0])
	require.Equal(t, []string{"#agent", "#inbox", "admins", "b", "c", "phone2"}, ids(t, r))
	var states []peer.State
	for _, record := range r.History() {
		states = append(states, record.State)
	}
	require.ElementsMatch(t, []peer.State{peer.Applied, peer.Applied, peer.Applied, peer.Applied, peer.Void, peer.Waiting}, states)
	require.Equal(t, "ed37d3787fa80659daf720bbdb300192bfad3f05234c6a5302294a18ba6b1b10", r.Summary().Digest)
}

// The fixture was written by the first version with recovery keys and held deltas, and must never be made again.
func TestTheSecondStoreFormatOpens(t *testing.T) {
	store := peer.Store{Dir: filepath.Join("testdata", "store-2")}
	dids, err := store.DIDs()
	require.NoError(t, err)
	var got []string
	for _, did := range dids {
		r, count := load(t, store, did), map[peer.State]int{}
		for _, record := range r.History() {
			count[record.State]++
		}
		got = append(got, fmt.Sprint(formatOf(t, store, did), " ", ids(t, r), " ", count))
	}
	require.ElementsMatch(t, []string{
		// One checkpoint voids a side of a contest, two concurrent ones follow it, and a fourth chooses.
		"fora-peer-store-2 [#inbox admins b c phone x] map[applied:6 void:2]",
		// A theft is held, and another delta was held and then forced.
		"fora-peer-store-1 [#inbox admins b c] map[applied:2 contested:2 held:1]",
		// A theft waited for its parent, and is held.
		"fora-peer-store-2 [#inbox a b c two] map[applied:3 held:1 void:1]",
	}, got)
}
