package peer_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/did/peerdid"
	"github.com/fora/fora/peer"
)

// BenchmarkLoad reads a store, checks every signature, merges and resolves. The two sizes take turns, so that both meet
// the same load on the machine.
func BenchmarkLoad(b *testing.B) { benchmarkLoad(b, family(b, 1), chain) }

func BenchmarkLoadWithCheckpoints(b *testing.B) {
	benchmarkLoad(b, recoverable(b, 1), checkpointedChain)
}

// checkpointedChain returns n deltas on top of r. Each round adds a key on two forks, and has two concurrent
// checkpoints, of which the next round's choose one.
func checkpointedChain(t T, r *peer.Replica, n int) []peer.Delta {
	var list []peer.Delta
	add := func(f peer.Fragment, parent string, signers ...string) string {
		f.DID, f.Parents = r.DID(), []string{parent}
		text := encode(t, f)
		list = append(list, signed(t, text, signers...))
		return peerdid.Hash(text)
	}
	head, section := now(t, r).Heads()[0], peer.Checkpoint{}
	for i := 0; len(list) < n; i++ {
		kept, lost := add(addKey(fmt.Sprint("k", i)), head, "a"), add(addKey(fmt.Sprint("lost", i)), head, "b")
		head = add(peer.Fragment{Checkpoint: &section}, kept, "r1", "r2")
		rival := add(peer.Fragment{Checkpoint: &section}, lost, "r1", "r2")
		section = peer.Checkpoint{Follows: head, Overrules: []string{rival}}
	}
	return list[:n]
}

func benchmarkLoad(b *testing.B, r *peer.Replica, history func(T, *peer.Replica, int) []peer.Delta) {
	stores := map[int]peer.Store{1000: {Dir: b.TempDir()}, 10_000: {Dir: b.TempDir()}}
	for n, store := range stores {
		save(b, store, r.DID(), append(deltas(r), history(b, r, n-1)...)...)
	}
	spent := map[int]time.Duration{}
	for b.Loop() {
		for n, store := range stores {
			for range 10_000 / n {
				start := time.Now()
				document := now(b, load(b, store, r.DID())).Document()
				spent[n] += time.Since(start) / time.Duration(10_000/n)
				require.Len(b, document.PublicKey, 4+n/4)
			}
		}
	}
	b.ReportMetric(spent[1000].Seconds()*1000/float64(b.N), "ms/1000-deltas")
	b.ReportMetric(spent[10_000].Seconds()*1000/float64(b.N), "ms/10000-deltas")
	b.ReportMetric(float64(spent[10_000])/float64(spent[1000]), "ratio")
}
