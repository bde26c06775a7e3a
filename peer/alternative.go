package peer

import "slices"

// A deletion that names no parents cannot say which of several items with one id it means, and any key can backdate one
// more such item. If the merge chose one, that key could divert the deletion from its real target. So each other meaning
// becomes a change of its own, called an alternative, which applies if the signers hold the privilege that it needs.

// kindsMeant returns the kinds that all the ids in a parentless change can have, if it claims no privilege.
func (g *graph) kindsMeant(c *change) []kind {
	if c.fragment.Parents != nil || c.fragment.Privilege != "" || len(c.fragment.Deleted) == 0 {
		return nil
	}
	return slices.DeleteFunc([]kind{keyKind, ruleKind, serviceKind}, func(k kind) bool {
		return slices.ContainsFunc(c.adds, func(it *item) bool { return it.kind != k }) ||
			slices.ContainsFunc(c.fragment.Deleted, func(name string) bool { return g.firstOf(k, name) == nil })
	})
}

func (g *graph) firstOf(k kind, name string) *item {
	for _, it := range g.named[bare(name)] {
		if it.kind == k {
			return it
		}
	}
	return nil
}

// addAlternatives adds the alternatives of every parentless deletion. It must run after all the items are known.
func (g *graph) addAlternatives() {
	for _, c := range g.changes {
		for _, k := range g.kindsMeant(c) {
			// A rotation reaches one key only, but an administrator's swap means every key with the id.
			if k != c.deletes[0].kind || (c.replaces != nil && len(g.named[c.replaces.id]) > 1) {
				g.addAlternative(c, k)
			}
		}
	}
}

func (g *graph) addAlternative(c *change, k kind) {
	alternative := &change{
		hash: c.hash, fragment: c.fragment, parents: c.parents, needs: []Privilege{k.admin()},
		height: c.height, chain: c.chain, position: c.position, seen: c.seen,
	}
	for _, w := range c.approvals {
		if w.rotator() < 0 {
			again := w.withSigners(w.signers, w.ambiguous)
			again.change, alternative.approvals = alternative, append(alternative.approvals, again)
		}
	}
	if alternative.approvals == nil {
		return
	}
	for _, name := range c.fragment.Deleted {
		t := target{kind: k, name: bare(name)}
		alternative.deletes, g.deletions[t] = append(alternative.deletes, g.firstOf(k, name)), append(g.deletions[t], alternative)
	}
	c.alternatives, g.changes = append(c.alternatives, alternative), append(g.changes, alternative)
}

// original returns the change whose alternative c is, or else c.
func (g *graph) original(c *change) *change { return g.byHash[c.hash] }
