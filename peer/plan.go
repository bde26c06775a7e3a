package peer

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/fora/fora/did/peerdid"
)

// CheckpointPlan is the history that a new checkpoint would keep. Its View is the document that this history makes,
// before the checkpoint deletes and adds keys.
type CheckpointPlan struct {
	*View
	checkpoint Checkpoint
}

// PlanCheckpoint prepares a checkpoint that keeps some deltas and their ancestors, or with none given, the current
// heads. The deltas in void are left out of that history, with all that depends on them. Deltas are named by id or hash.
//
// It returns ErrUndecided unless the choice ends every contest and picks among rival checkpoints. To undo a standing
// checkpoint, name it in void.
func (r *Replica) PlanCheckpoint(keep, void []string) (*CheckpointPlan, error) {
	current, err := r.Now()
	if err != nil {
		return nil, err
	}
	g := r.merged.graph
	if g.recovery == nil {
		return nil, errNoRecoveryKeys
	}
	kept, err := r.findAll(keep)
	if err != nil {
		return nil, err
	}
	voided, err := r.findAll(void)
	if err != nil {
		return nil, err
	}
	heads := kept
	if len(keep) == 0 {
		heads = current.headChanges()
	}
	past := g.withAncestors(heads)
	chosen, err := g.restrictedTo(past, voided)
	if err != nil {
		return nil, err
	}
	if err := g.checkChoice(chosen, kept, voided); err != nil {
		return nil, err
	}
	view := chosen.view(past.has)
	return &CheckpointPlan{view, view.checkpointSection()}, nil
}

func (r *Replica) findAll(deltas []string) ([]*change, error) {
	changes := make([]*change, len(deltas))
	for i, delta := range deltas {
		var err error
		if changes[i], err = r.find(delta); err != nil {
			return nil, err
		}
	}
	return changes, nil
}

// restrictedTo returns a copy of the graph, settled as if it had only the changes in past, less the voided ones.
func (g *graph) restrictedTo(past changeSet, voided []*change) (*graph, error) {
	kept := slices.Clone(past)
	for _, c := range voided {
		kept[c.index] = false
	}
	for _, c := range g.checkpointsWhere(kept.has) {
		kept[c.index] = c.follows == nil || kept.has(c.follows)
	}
	chosen := *g
	chosen.applyCheckpoints(g.checkpointsWhere(kept.has))
	for _, c := range g.changes {
		switch {
		case kept.has(c):
		case c.index == 0:
			return nil, fmt.Errorf("%w: delta %s is the genesis, which cannot be void", ErrImmutable, c.label())
		case chosen.decisions[c.index].stands:
			return nil, fmt.Errorf("%w: delta %s is final as of the checkpoint %s; to void it, void the checkpoints since it too",
				ErrImmutable, c.label(), chosen.checkpoints.latest.label())
		default:
			chosen.decisions[c.index] = decision{void: ErrCheckpoint}
		}
	}
	chosen.settle()
	return &chosen, nil
}

// checkChoice refuses a choice that leaves something open, or that would drop a checkpoint without saying so.
func (g *graph) checkChoice(chosen *graph, kept, voided []*change) error {
	follows, rivals := chosen.checkpoints.latest, g.checkpoints.rivals
	notVoided := func(c *change) bool { return !slices.Contains(voided, c) }
	choseOne := len(kept)+len(voided) > 0 && slices.Contains(rivals, follows)
	if len(chosen.checkpoints.rivals) > 0 {
		rivals, choseOne = chosen.checkpoints.rivals, false
	}
	if !choseOne && slices.ContainsFunc(rivals, notVoided) {
		return fmt.Errorf("%w: the checkpoints %s are concurrent; keep one of them, or void them all", ErrUndecided, listSome(labels(rivals)))
	}
	if standing := g.checkpoints.latest; standing != nil && !chosen.applied.has(standing) && notVoided(standing) {
		return fmt.Errorf("%w: this would undo the checkpoint %s; keep it or a later delta, or void it", ErrUndecided, standing.label())
	}
	contested := slices.DeleteFunc(slices.Clone(g.changes), func(c *change) bool { return chosen.applied.has(c) || !chosen.notVoid.has(c) })
	if len(contested) > 0 {
		return fmt.Errorf("%w: the deltas %s are contested; keep one side, or void the other", ErrUndecided, listSome(labels(contested)))
	}
	for _, c := range kept {
		if !chosen.applied.has(c) {
			_, reason := chosen.stateOf(c.approvals[0])
			return fmt.Errorf("delta %s cannot be kept with this choice: %w", c.label(), reason)
		}
	}
	return nil
}

func listSome(ids []string) string {
	const most = 6
	if len(ids) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(ids[:most], ", "), len(ids)-most)
	}
	return strings.Join(ids, ", ")
}

// checkpointSection writes down what the view leaves out, except what the checkpoint before it has decided already.
func (v *View) checkpointSection() Checkpoint {
	g, follows := v.graph, v.graph.checkpoints.latest
	section := Checkpoint{Follows: v.Checkpoint()}
	decided, ancestors := follows.decidedCheckpoints(), g.withAncestors(v.headChanges())
	for _, c := range g.changes {
		switch {
		case c.isCheckpoint() && !decided[c.hash]:
			section.Overrules = append(section.Overrules, c.hash)
		case !c.isCheckpoint() && ancestors.has(c) && !g.applied.has(c) && (follows == nil || c.descendsFrom(follows)):
			section.Void = append(section.Void, c.hash)
		}
	}
	return section
}

// Draft returns the checkpoint as an unsigned delta, for the recovery keys to sign with View.Sign. The fragment has the
// keys that it adds and deletes, and may be empty.
func (p *CheckpointPlan) Draft(f Fragment, when time.Time) (Delta, error) {
	f.Checkpoint = &p.checkpoint
	return p.View.Draft(f, when)
}

// PreviewCheckpoint returns the document as it would be if a checkpoint had enough signatures, so that a recovery key's
// holder can see what they are asked to sign. It stores nothing.
func (r *Replica) PreviewCheckpoint(checkpoint Delta) (*View, error) {
	text, err := checkpoint.Fragment()
	if err != nil {
		return nil, err
	}
	d := &received{Delta: Delta{ID: checkpoint.ID}, text: text, hash: peerdid.Hash(text), preview: true}
	if d.fragment, d.entries, err = parseFragment(text); err != nil {
		return nil, err
	}
	if d.fragment.Checkpoint == nil {
		return nil, fmt.Errorf("%w: the delta is not a checkpoint", ErrMalformed)
	}
	m := merge(r.DID(), append(r.deltasAndHeld(), d))
	if state, reason := m.state(d); state != Applied {
		return nil, reason
	}
	return m.view(anyChange), nil
}
