package peer

import (
	"fmt"
	"slices"
)

// changeSet is a set of changes, stored by their index.
type changeSet []bool

func (v changeSet) has(c *change) bool { return v[c.index] }

// settle decides which changes stand. A change stands if the keys and the rule behind it were added by changes that
// stand, and if every standing deletion of them knew of it. Deletions can undermine each other in a circle, so this is
// the well-founded semantics of logic programs: estimates from above and below take turns until they stop moving. What
// remains between them is contested.
//
// Nothing in the set of deltas tells the thief in such a circle from the owner. So a contested change deletes what it
// deletes and adds nothing, and neither side can gain by starting a contest.
func (g *graph) settle() {
	g.applied = make(changeSet, len(g.changes))
	for {
		g.notVoid = g.computeEstimate(g.applied, true)
		applied := g.computeEstimate(g.notVoid, false)
		if slices.Equal(applied, g.applied) {
			return
		}
		g.applied = applied
	}
}

// estimate works out which changes would stand if only the deletions in opposing counted.
type estimate struct {
	*graph
	standing, opposing changeSet
	upperBound         bool
}

func (g *graph) computeEstimate(opposing changeSet, upperBound bool) changeSet {
	t := estimate{g, make(changeSet, len(g.changes)), opposing, upperBound}
	for i, d := range g.decisions {
		t.standing[i] = d.stands
	}
	// A change can rest on a concurrent rule that comes later in the order, so one round is not always enough.
	for grew := true; grew; {
		grew = false
		for _, c := range g.changes {
			if !t.standing.has(c) && g.decisions[c.index].void == nil && slices.ContainsFunc(c.approvals, t.authorizes) {
				t.standing[c.index], grew = true, true
			}
		}
	}
	return t.standing
}

// withdrawal returns a deletion of the item that did not know of c, or nil.
func (t *estimate) withdrawal(it *item, c *change, excused func(*change) bool) *change {
	return t.deletion(it, func(d *change) bool {
		return t.opposing.has(d) && d.hash != c.hash && !t.knewOf(d, c) && (excused == nil || !excused(d))
	})
}

func (t *estimate) inForce(it *item, c *change) bool {
	return t.standing.has(it.origin) && t.withdrawal(it, c, nil) == nil
}

func (t *estimate) inForceButForRotation(key *item, c *change) bool {
	meanwhile := func(d *change) bool { return d.replaces != nil && !c.descendsFrom(d) }
	return t.standing.has(key.origin) && t.withdrawal(key, c, meanwhile) == nil
}

func (t *estimate) authorizes(w *approval) bool {
	switch {
	case !w.ambiguous:
		return t.authorizedBy(w)
	case t.upperBound:
		return t.authorizedBy(t.narrowed(w))
	}
	return t.authorizedByAnyCopy(w, nil, new(maxGuesses))
}

func (t *estimate) authorizedBy(w *approval) bool {
	c := w.change
	var live, rotatedMeanwhile keySet
	for i, signer := range w.signers {
		for _, key := range signer.candidates() {
			if t.inForce(key, c) {
				live |= 1 << i
			} else if t.upperBound && t.inForceButForRotation(key, c) {
				rotatedMeanwhile |= 1 << i
			}
		}
	}
	for _, privilege := range c.needs {
		if privilege == Rotate {
			if i := w.rotator(); i < 0 || live&(1<<i) == 0 || (!t.upperBound && !c.retires(w.signers[i])) {
				continue
			}
			if t.rotationRule(c) == nil {
				return true
			}
		}
		if t.granted(w, privilege, live, rotatedMeanwhile) {
			return true
		}
	}
	return c.needs == nil
}

func (t *estimate) granted(w *approval, privilege Privilege, live, rotatedMeanwhile keySet) bool {
	for _, rule := range t.granting[privilege] {
		if !t.inForce(rule, w.change) || rule.origin.descendsFrom(w.change) || (w.ambiguous && !w.lineagesMeet(rule)) {
			continue
		}
		// One key of a quorum could otherwise undo the quorum's deletions, by backdating a rotation of itself.
		if met := w.meeting(rule); met[live] || (met[live|rotatedMeanwhile] && !met.metByOne()) {
			return true
		}
	}
	return false
}

// rotationRule returns a rule that ends every key's right to rotate, if the rotation c cannot show that it came first.
func (t *estimate) rotationRule(c *change) *item {
	lifted := func(d *change) bool { return t.standing.has(d) && !d.descendsFrom(c) }
	for _, rule := range t.granting[Rotate] {
		if t.opposing.has(rule.origin) && !rule.origin.descendsFrom(c) && t.deletion(rule, lifted) == nil {
			return rule
		}
	}
	return nil
}

// stateOf returns the state of an admitted delta, and why it is not simply applied.
func (g *graph) stateOf(w *approval) (State, error) {
	c := w.change
	switch {
	case g.decisions[c.index].void != nil:
		return Void, g.decisions[c.index].void
	case g.applied.has(c):
		if err := g.addsOnlyDeletedIDs(c); err != nil {
			return Void, err
		}
		return Applied, nil
	case len(c.adds) == 0 && slices.ContainsFunc(c.alternatives, g.applied.has):
		return Applied, nil
	case g.notVoid.has(c), slices.ContainsFunc(c.alternatives, g.notVoid.has):
		return Contested, (&estimate{graph: g, standing: g.applied, opposing: g.notVoid}).explain(w)
	default:
		return Void, (&estimate{graph: g, standing: g.notVoid, opposing: g.applied}).explain(w)
	}
}

// addsOnlyDeletedIDs reports a change that does nothing but add ids which another change, unaware of it, deletes.
func (g *graph) addsOnlyDeletedIDs(c *change) error {
	if len(c.deletes) > 0 || c.isCheckpoint() {
		return nil
	}
	var err error
	for _, it := range c.adds {
		deleter := g.deletion(it, func(d *change) bool { return g.notVoid.has(d) && !g.knewOf(d, c) })
		if deleter == nil {
			return nil
		}
		err = returningID(it, deleter)
	}
	return err
}

func (t *estimate) explain(w *approval) error {
	c := w.change
	relied := slices.Clone(w.signers)
	for _, rule := range t.granting[c.needs[0]] {
		if (c.parentless() || c.descendsFrom(rule.origin)) && w.meeting(rule).metByAll() {
			relied = append(relied, rule)
		}
	}
	for _, it := range relied {
		switch d := t.withdrawal(it, c, nil); {
		case d != nil && c.descendsFrom(d) && it.kind == ruleKind:
			// More signatures may still meet the rule that took its place.
			return fmt.Errorf("%w: the rule %q had been deleted, by delta %s, so it is %w", ErrRevoked, it.id, d.label(), lacks(w, c.needs[0]))
		case d != nil && c.descendsFrom(d):
			return fmt.Errorf("%w: the %s %q had been deleted, by delta %s", ErrRevoked, it.kind, it.id, d.label())
		case d != nil:
			return fmt.Errorf("%w: the %s %q is deleted by delta %s, which did not know of this one", ErrRevoked, it.kind, it.id, d.label())
		case !t.standing.has(it.origin):
			return fmt.Errorf("%w: the %s %q comes from delta %s, which is not applied", ErrRevoked, it.kind, it.id, it.origin.label())
		}
	}
	if w.ambiguous {
		return fmt.Errorf("%w: it names no parents, and several deltas add a key that signed it", ErrUnauthorized)
	}
	return lacks(w, c.needs[0])
}
