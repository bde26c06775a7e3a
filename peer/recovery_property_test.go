package peer_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/fora/fora/peer"
)

// world is a DID with recovery keys, on devices that hear of each other's deltas only now and then.
type world struct {
	replicas []*peer.Replica
	written  []peer.Delta
}

func newWorld(t *rapid.T) *world {
	first := recoverable(t, rapid.IntRange(1, 2).Draw(t, "quorum"))
	return &world{[]*peer.Replica{first, fork(t, first), fork(t, first)}, deltas(first)}
}

func (w *world) run(t *rapid.T, steps int, checkpoints bool) {
	for range steps {
		r := rapid.SampledFrom(w.replicas).Draw(t, "replica")
		if rapid.IntRange(0, 2).Draw(t, "sync") == 2 {
			r.Add(deltas(rapid.SampledFrom(w.replicas).Draw(t, "from"))...)
		}
		delta, ok := act(t, now(t, r), anyKey)
		if checkpoints && rapid.IntRange(0, 3).Draw(t, "checkpoint") == 3 {
			delta, ok = anyCheckpoint(t, r)
		}
		if ok {
			r.Add(delta)
			w.written = append(w.written, delta)
		}
	}
}

func (w *world) merged(t T) *peer.Replica { return replicaOf(t, w.replicas[0].DID(), w.written...) }

// anyCheckpoint draws a choice, and checks that a checkpoint for it does on its own replica what its plan showed.
func anyCheckpoint(t *rapid.T, r *peer.Replica) (peer.Delta, bool) {
	some := rapid.SliceOfN(rapid.SampledFrom(idsOf(deltas(r)...)), 0, 1)
	keep, void := some.Draw(t, "keep"), some.Draw(t, "void")
	plan, err := r.PlanCheckpoint(keep, void)
	if err != nil {
		return peer.Delta{}, false
	}
	f, want := peer.Fragment{}, plan.KeyIDs()
	if len(want) > 0 && rapid.Bool().Draw(t, "delete") {
		f, want = remove(want[0]), want[1:]
	}
	delta, err := tryCheckpoint(t, r, keep, void, f)
	require.NoError(t, err)
	after := new(*r)
	require.NoError(t, after.Commit(delta))
	require.Len(t, now(t, after).KeyIDs(), len(want))
	require.Equal(t, plan.Document().Service, now(t, after).Document().Service)
	for _, record := range after.History() {
		require.NotEqual(t, peer.Contested, record.State)
	}
	return delta, true
}

func TestWithCheckpointsTheResultDependsOnlyOnTheSet(t *testing.T) {
	standing, rivals := 0, 0
	rapid.Check(t, func(t *rapid.T) {
		w := newWorld(t)
		w.run(t, 12, true)
		atOnce, wary := w.merged(t), replicaOf(t, w.replicas[0].DID())
		for batch := range slices.Chunk(rapid.Permutation(w.written).Draw(t, "order"), 2) {
			w.replicas[0].Add(batch...)
			wary.Import(batch...)
		}
		require.Equal(t, now(t, fork(t, wary)).Document(), now(t, wary).Document(), "held deltas have no part in the result")
		wary.Force(wary.ExportHeld().Deltas...)
		wary.Force(w.written...)
		for _, r := range []*peer.Replica{w.replicas[0], wary} {
			require.Equal(t, now(t, atOnce).Document(), now(t, r).Document())
			require.Equal(t, now(t, atOnce).Checkpoint(), now(t, r).Checkpoint())
			require.Equal(t, atOnce.Summary(), r.Summary())
		}
		standing, rivals = standing+min(1, len(now(t, atOnce).Checkpoint())), rivals+min(1, len(atOnce.RivalCheckpoints()))
	})
	require.Greater(t, standing, 5)
	require.Greater(t, rivals, 5)
}

func TestNoOtherKeyDeletesARecoveryKeyOrUndoesACheckpoint(t *testing.T) {
	checked := 0
	rapid.Check(t, func(t *rapid.T) {
		w := newWorld(t)
		w.run(t, 6, false)
		owner := w.merged(t)
		made, ok := anyCheckpoint(t, owner)
		if !ok {
			return
		}
		checked++
		owner.Add(made)
		want, hash := now(t, owner).Document(), now(t, owner).Checkpoint()

		// Every key that the document ever had now works against it, on the forks from before the checkpoint.
		w.run(t, 6, false)
		for _, r := range w.replicas {
			signers := slices.DeleteFunc(now(t, r).KeyIDs(), func(id string) bool { return len(id) > len("phone") })
			w.written = append(w.written, write(t, r, peer.Fragment{Checkpoint: &peer.Checkpoint{Overrules: []string{hash}}}, signers...),
				write(t, r, remove("r1"), signers...))
			if len(signers) > 0 {
				text, err := rapid.SampledFrom(w.written).Draw(t, "signed again").Fragment()
				require.NoError(t, err)
				w.written = append(w.written, signed(t, text, signers[:min(2, len(signers))]...))
			}
		}
		owner.Add(w.written...)
		require.Equal(t, want, now(t, owner).Document())

		// On top of the checkpoint they can change the document, but not what it decided, or who signs the next one.
		w.replicas = []*peer.Replica{owner, fork(t, owner)}
		w.run(t, 4, false)
		owner.Add(w.written...)
		require.Equal(t, hash, now(t, owner).Checkpoint())
		checkpoint(t, owner, []string{hash}, nil, peer.Fragment{})
		require.Equal(t, want, now(t, owner).Document())
	})
	require.Greater(t, checked, 25)
}

func TestRetiredKeysChangeNothingThroughImport(t *testing.T) {
	held := 0
	rapid.Check(t, func(t *rapid.T) {
		honest := family(t, rapid.IntRange(1, 2).Draw(t, "quorum"))
		past := []*peer.Replica{fork(t, honest)}
		for range 10 {
			if delta, ok := act(t, now(t, honest), anyKey); ok && anchored(t, delta) && honest.Commit(delta) == nil {
				past = append(past, fork(t, honest))
			}
		}
		want, owned := now(t, honest).Document(), now(t, honest).KeyIDs()
		var attack []peer.Delta
		for range 8 {
			thief := rapid.SampledFrom(past).Draw(t, "fork")
			if delta, ok := act(t, now(t, thief), func(id string) bool { return !slices.Contains(owned, id) }); ok {
				thief.Add(delta)
				attack = append(attack, delta)
			}
		}
		for batch := range slices.Chunk(rapid.Permutation(attack).Draw(t, "order"), rapid.IntRange(1, 8).Draw(t, "batch")) {
			honest.Import(batch...)
			require.Equal(t, want, now(t, honest).Document(), honest.History())
		}
		held += len(honest.Summary().Held)
	})
	require.Greater(t, held, 20)
}
