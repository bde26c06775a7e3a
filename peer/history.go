package peer

import (
	"slices"
	"time"
)

// Record says who authorized what in one delta, and what became of it.
type Record struct {
	ID string `json:"id"`
	// Hash is that of the fragment, by which later fragments name it as a parent.
	Hash    string    `json:"hash"`
	Parents []string  `json:"parents,omitempty"`
	When    time.Time `json:"when"`
	By      []string  `json:"by"`
	// Privilege is "" for the genesis and for a delta that waits or is held back.
	Privilege Privilege `json:"privilege,omitempty"`
	Added     []string  `json:"added,omitempty"`
	Deleted   []string  `json:"deleted,omitempty"`
	State     State     `json:"state"`
	Reason    string    `json:"reason,omitempty"`
	// Checkpoint is set if the delta is one.
	Checkpoint *Checkpoint `json:"checkpoint,omitempty"`
}

// History lists the deltas, parents before their children, then those that wait, and last those that are held back.
func (r *Replica) History() []Record {
	records := make([]Record, 0, len(r.deltas))
	for _, d := range append(r.ordered(), r.heldDeltas()...) {
		record := Record{ID: d.ID, Hash: d.hash, Parents: slices.Clone(d.fragment.Parents), When: d.when.UTC(), By: d.signerIDs()}
		state, reason := r.state(d)
		record.State, record.Reason = state, describe(reason)
		if c := d.fragment.Checkpoint; c != nil {
			record.Checkpoint = &Checkpoint{c.Follows, slices.Clone(c.Overrules), slices.Clone(c.Void)}
		}
		for _, e := range d.entries {
			record.Added = append(record.Added, e.id)
		}
		for _, id := range d.fragment.Deleted {
			record.Deleted = append(record.Deleted, bare(id))
		}
		if w := r.merged.admitted[d]; w != nil && w.change.needs != nil {
			record.Privilege = w.change.needs[len(w.change.needs)-1]
			if w.rotator() >= 0 {
				record.Privilege = Rotate
			}
		}
		records = append(records, record)
	}
	return records
}

func (r *Replica) ordered() []*received {
	deltas := make([]*received, 0, len(r.deltas))
	for _, c := range r.merged.changes {
		if r.merged.original(c) != c {
			continue
		}
		for _, w := range c.approvals {
			deltas = append(deltas, w.delta)
		}
	}
	for _, d := range r.deltas {
		if r.merged.admitted[d] == nil {
			deltas = append(deltas, d)
		}
	}
	return deltas
}
