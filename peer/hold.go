package peer

import (
	"fmt"
	"slices"
)

// The deltas alone cannot show which side of a fork is the thief's, but a replica knows which side it saw first. So it
// holds back a delta that would undo applied ones, unless its signers have the authority for that in today's document.
// A held delta is kept apart and takes no part in the merge.

// heldDelta is a delta that is held back, with the reason.
type heldDelta struct {
	*received
	reason heldError
}

type heldError string

func (e heldError) Error() string { return string(e) }
func (e heldError) Unwrap() error { return ErrHeld }

const (
	// maxSearches bounds how many harmful deltas one import looks for, since each search merges the history a few times.
	maxSearches = 16

	errDependsOnHeld heldError = "it depends on a delta that is held back"
	errNotExamined   heldError = "it came with too many deltas that undo applied ones to check each, and its signers do not hold key_admin"
)

// policy says which deltas can be held back.
type policy int

const (
	holdNone policy = iota
	// holdWaiting trusts the given deltas, but checks the stored ones that they let in.
	holdWaiting
	holdAny
)

// screening decides which of the deltas in a pool are held back.
type screening struct {
	before *Replica
	// pool has the replica's deltas, held or not, and the new ones. all is their merge.
	pool []*received
	all  *merged
	// pending are the deltas to check, each after those that it depends on. place is their index in that list.
	pending []*received
	place   map[*received]int
	held    map[*received]heldError
}

// screen returns the merge of the deltas that are not held back, and the reason for each of the others.
func screen(before *Replica, pool, given []*received, p policy) (*merged, map[*received]heldError) {
	s := screening{before: before, pool: pool, all: merge(before.DID(), pool), place: map[*received]int{}, held: map[*received]heldError{}}
	s.choosePending(given, p)
	result := s.mergeFirst(len(s.pending))
	if p != holdNone && len(s.pending) > 0 && findHarm(before.merged, result) != nil {
		result = s.holdHarmful(result)
	}
	for _, d := range pool {
		if s.all.admitted[d] != nil && result.waits(d) {
			s.held[d] = errDependsOnHeld
		}
	}
	return result, s.held
}

// choosePending sorts the deltas that are not checked yet into trusted, pending and still held.
func (s *screening) choosePending(given []*received, p policy) {
	isGiven, givenHashes := map[*approval]bool{}, map[string]bool{}
	for _, d := range given {
		if w := s.all.admitted[d]; w != nil {
			isGiven[w], givenHashes[d.hash] = true, true
		}
	}
	// The recovery keys answer for a checkpoint and for the history that it names.
	checkpointed := s.all.withAncestors(s.all.checkpointsWhere(anyChange))
	trusted := func(d *received) bool {
		w := s.all.admitted[d]
		return w != nil && ((p != holdAny && isGiven[w]) || (checkpointed.has(w.change) && s.before.merged.byHash[d.hash] == nil))
	}
	// Held deltas are checked again when one of their fragments comes again, perhaps with other signers, or when a
	// checkpoint may have made them harmless.
	again := len(s.all.checkpointsWhere(anyChange)) > len(s.before.merged.checkpointsWhere(anyChange)) ||
		slices.ContainsFunc(s.before.held, func(h heldDelta) bool { return givenHashes[h.hash] })
	for _, h := range s.before.held {
		if !trusted(h.received) && (p == holdNone || !again) {
			s.held[h.received] = h.reason
		}
	}
	// A delta that was let in because a checkpoint voided it is checked when a rival unseats that checkpoint.
	unchecked := func(d *received) bool {
		was, is := s.before.merged.admitted[d], s.all.admitted[d]
		return was == nil || (p != holdNone && is != nil && !checkpointed.has(is.change) &&
			s.before.merged.decisions[was.change.index].void != nil && s.all.decisions[is.change.index].void == nil)
	}
	for _, d := range slices.Concat(s.all.admissionOrder, s.pool) {
		if _, listed := s.place[d]; !listed && unchecked(d) && s.held[d] == "" && !trusted(d) {
			s.place[d], s.pending = len(s.pending), append(s.pending, d)
		}
	}
}

// mergeFirst merges the trusted deltas and the first n pending ones, less those that are held.
func (s *screening) mergeFirst(n int) *merged {
	deltas := slices.DeleteFunc(slices.Clone(s.pool), func(d *received) bool {
		at, pending := s.place[d]
		return s.held[d] != "" || (pending && at >= n)
	})
	if len(deltas) == len(s.pool) {
		return s.all
	}
	return merge(s.before.DID(), deltas)
}

// holdHarmful finds, one at a time, the deltas with which harm begins. It judges each by the document just before it,
// so that keys which an earlier delta of the same import added or retired count as such.
func (s *screening) holdHarmful(result *merged) *merged {
	// The first `safe` pending deltas merge to harmless, which does no harm to accepted.
	accepted, safe := s.mergeFirst(0), 0
	harmless := accepted
	for searches := 0; findHarm(accepted, result) != nil; searches++ {
		if searches == maxSearches {
			s.holdAllButAdmins(harmless, s.pending[safe:])
			return s.mergeFirst(len(s.pending))
		}
		harmful, unsafe := result, len(s.pending)
		for unsafe-safe > 1 {
			middle := (safe + unsafe) / 2
			if m := s.mergeFirst(middle); findHarm(accepted, m) == nil {
				harmless, safe = m, middle
			} else {
				harmful, unsafe = m, middle
			}
		}
		if s.holdUnauthorized(harmless, harmful, findHarm(accepted, harmful)) {
			result = s.mergeFirst(len(s.pending))
		} else {
			accepted, harmless, safe = harmful, harmful, unsafe
		}
	}
	return result
}

// holdUnauthorized holds back the deltas that harmful admits beyond harmless, if their signers lack the authority to do
// the harm. It reports whether it held any.
func (s *screening) holdUnauthorized(harmless, harmful *merged, h *harm) (held bool) {
	today := newAuthority(harmless)
	for _, d := range s.pending {
		w := harmful.admitted[d]
		if w == nil || harmless.admitted[d] != nil {
			continue
		}
		if lack := today.lackFor(w, h); lack != "" {
			s.held[d], held = heldError(fmt.Sprintf("it would %s, and %s", h.effect, lack)), true
		}
	}
	return held
}

// holdAllButAdmins ends a search that takes too long. Today's administrators still get through.
func (s *screening) holdAllButAdmins(harmless *merged, deltas []*received) {
	today := newAuthority(harmless)
	for _, d := range deltas {
		w := s.all.admitted[d]
		// A delta with parents that the whole pool does not admit is not admitted by a part of it either.
		if s.held[d] == "" && ((w == nil && d.fragment.Parents == nil) || (w != nil && !today.holds(w, KeyAdmin))) {
			s.held[d] = errNotExamined
		}
	}
}

// keepHeld returns the held deltas of the pool, and refuses new ones for which there is no room.
func (r *Replica) keepHeld(result *merged, pool []*received, reasons map[*received]heldError) []heldDelta {
	var held []heldDelta
	stored := len(r.deltas) + len(r.held)
	for i, d := range pool {
		switch {
		case reasons[d] == "":
		case i < stored || len(held) < MaxHeld:
			held = append(held, heldDelta{d, reasons[d]})
		default:
			result.rejected[d] = fmt.Errorf("%w: %d deltas are held back already, and so would this one be: %s", ErrLimit, MaxHeld, string(reasons[d]))
		}
	}
	return held
}
