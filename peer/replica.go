package peer

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/did/peerdid"
)

const didPrefix = "did:peer:1"

// State is what became of a delta. Only Refused is final.
type State string

const (
	// Applied deltas make up the document.
	Applied State = "applied"
	// Waiting deltas rely on one that has not arrived.
	Waiting State = "waiting"
	// Void deltas have no effect, because a key or rule behind them was deleted without knowledge of them, or because a
	// checkpoint did not keep them.
	Void State = "void"
	// Contested deltas would void each other, or depend on deltas that would. Their deletions count and their additions do
	// not.
	Contested State = "contested"
	// Held deltas are kept out of the merge, because old keys would undo applied deltas with them. See Replica.Import.
	Held State = "held"
	// Refused deltas are not kept.
	Refused State = "refused"
)

// Outcome is the state of one delta.
type Outcome struct {
	ID    string
	State State
	// Was is the state before, or "" for a delta that is new here.
	Was State
	// Reason is nil for an applied delta.
	Reason error
}

// MarshalJSON gives the reason as text.
func (o Outcome) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		ID     string `json:"id"`
		State  State  `json:"state"`
		Was    State  `json:"was,omitempty"`
		Reason string `json:"reason,omitempty"`
	}{o.ID, o.State, o.Was, describe(o.Reason)})
}

func describe(err error) string {
	if err == nil {
		return ""
	}
	return err.Error()
}

// Replica is one device's copy of a DID's deltas. It is not safe for concurrent use.
type Replica struct {
	// deltas are those in the merge, waiting ones included, in the order of arrival.
	deltas []*received
	held   []heldDelta
	merged *merged
}

// IsDID reports whether did claims to be a did:peer:1. It may still be malformed.
func IsDID(did string) bool { return strings.HasPrefix(did, didPrefix) }

// DIDOf returns the DID that has these exact bytes as its genesis fragment.
func DIDOf(genesis []byte) string { return didPrefix + peerdid.Hash(genesis) }

// NewReplica returns a replica that holds nothing yet.
func NewReplica(did string) (*Replica, error) {
	if !IsDID(did) || !peerdid.IsHash(did[len(didPrefix):]) {
		return nil, fmt.Errorf("%w: %.100q is not a did:peer:1; expected did:peer:1zQm and 44 more characters", keys.ErrInvalidDID, did)
	}
	return &Replica{merged: merge(did, nil)}, nil
}

// Create starts a DID from a genesis fragment, signed by any of the keys in it.
func Create(genesis []byte, key *keys.Private, when time.Time) (*Replica, error) {
	_, entries, err := parseFragment(genesis)
	if err != nil {
		return nil, err
	}
	at := slices.IndexFunc(entries, func(e *entry) bool { return e.public != nil && e.public.Equal(key.Public) })
	if at < 0 {
		return nil, fmt.Errorf("%w: the genesis must be signed by one of its own keys, and %s is none of them", ErrUnauthorized, key.DID())
	}
	delta, err := NewDelta(genesis, when).SignedAs(entries[at].id, key)
	if err != nil {
		return nil, err
	}
	r := &Replica{merged: merge(DIDOf(genesis), nil)}
	if err := r.Commit(delta); err != nil {
		return nil, err
	}
	return r, nil
}

// DID returns the replica's DID.
func (r *Replica) DID() string { return r.merged.did }

// Commit adds a delta of this device's own making. Unless it applies in full, it returns the reason and keeps nothing.
func (r *Replica) Commit(delta Delta) error {
	attempt := *r
	if outcome := attempt.Force(delta)[0]; outcome.State != Applied {
		return outcome.Reason
	}
	*r = attempt
	return nil
}

// Import merges deltas from a peer, in any order and with repeats. It holds back a delta that would void or contest
// applied ones, unless its signers have the authority for that in the current document. So retired keys, and keys that
// are no longer enough, cannot undo what this replica has seen. A checkpoint and its ancestors are never held back.
//
// It returns an outcome for each delta, in order, and then one for every other delta whose state they changed. Each
// call merges the whole history anew, so give many deltas at once.
func (r *Replica) Import(deltas ...Delta) []Outcome { return r.add(deltas, holdAny) }

// Force is Import for deltas that the user trusts: it merges them even if they undo applied ones or were held back.
// Other deltas that were waiting for them are checked as Import checks them.
func (r *Replica) Force(deltas ...Delta) []Outcome { return r.add(deltas, holdWaiting) }

// Add is the merge alone: Import with no check on what the deltas undo. The result depends only on the set of deltas,
// so old keys can take the DID over with it. Use Import for deltas that come from others.
func (r *Replica) Add(deltas ...Delta) []Outcome { return r.add(deltas, holdNone) }

func (r *Replica) add(deltas []Delta, p policy) []Outcome {
	stored := r.deltasAndHeld()
	pool, known := slices.Clone(stored), make(map[string]*received, len(stored)+len(deltas))
	for _, d := range pool {
		known[d.fingerprint] = d
	}
	outcomes, given := make([]Outcome, len(deltas)), make([]*received, len(deltas))
	for i, delta := range deltas {
		d, err := receive(delta)
		if err != nil {
			outcomes[i] = Outcome{ID: delta.ID, State: Refused, Reason: err}
			continue
		}
		if known[d.fingerprint] == nil {
			known[d.fingerprint], pool = d, append(pool, d)
		}
		given[i] = known[d.fingerprint]
	}
	before := *r
	result, reasons := screen(&before, pool, given, p)
	r.merged, r.held = result, before.keepHeld(result, pool, reasons)
	r.deltas = result.keep(slices.DeleteFunc(pool, func(d *received) bool { return reasons[d] != "" }))

	reported := make(map[*received]bool, len(given))
	for i, d := range given {
		if d != nil {
			outcomes[i], reported[d] = r.outcome(d, &before), true
		}
	}
	for _, d := range stored {
		if outcome := r.outcome(d, &before); !reported[d] && outcome.State != outcome.Was {
			outcomes = append(outcomes, outcome)
		}
	}
	return outcomes
}

func (r *Replica) heldDeltas() []*received {
	deltas := make([]*received, len(r.held))
	for i, h := range r.held {
		deltas[i] = h.received
	}
	return deltas
}

func (r *Replica) deltasAndHeld() []*received { return slices.Concat(r.deltas, r.heldDeltas()) }

// keep returns the deltas to store: the admitted ones, and up to MaxWaiting that wait. It refuses any further ones that
// wait.
func (m *merged) keep(pool []*received) []*received {
	kept, waiting := make([]*received, 0, len(pool)), 0
	for _, d := range pool {
		if w := m.admitted[d]; w != nil && w.delta == d {
			kept = append(kept, d)
		} else if m.waits(d) && waiting < MaxWaiting {
			kept, waiting = append(kept, d), waiting+1
		} else if m.waits(d) {
			m.rejected[d] = fmt.Errorf("%w: %d deltas are waiting already; import what they wait for first", ErrLimit, MaxWaiting)
		}
	}
	return kept
}

func (m *merged) waits(d *received) bool {
	_, waits := errors.AsType[*missingError](m.rejected[d])
	return waits
}

func (m *merged) state(d *received) (State, error) {
	switch {
	case m.admitted[d] != nil:
		return m.stateOf(m.admitted[d])
	case m.waits(d):
		return Waiting, m.rejected[d]
	case m.rejected[d] != nil:
		return Refused, m.rejected[d]
	}
	return "", nil
}

func (r *Replica) state(d *received) (State, error) {
	if r.merged.admitted[d] == nil {
		if at := slices.IndexFunc(r.held, func(h heldDelta) bool { return h.received == d }); at >= 0 {
			return Held, r.held[at].reason
		}
	}
	return r.merged.state(d)
}

func (r *Replica) outcome(d *received, before *Replica) Outcome {
	outcome := Outcome{ID: d.ID}
	outcome.State, outcome.Reason = r.state(d)
	if w := r.merged.admitted[d]; w != nil {
		d = w.delta // the copy that came first, if the same keys signed it twice
	}
	outcome.Was, _ = before.state(d)
	return outcome
}
