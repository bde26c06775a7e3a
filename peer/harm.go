package peer

import (
	"fmt"
	"slices"
	"strings"
)

// harm is what new deltas undo of an earlier merge.
type harm struct {
	// effect completes the sentence "it would ...".
	effect string
	// privileges are those that the undone deltas needed.
	privileges []Privilege
}

// findHarm returns what after undoes of before, or nil. An ordinary change undoes nothing, even if it deletes.
//
// To revive a delta undoes the deletion that voided it. A retired key can do that with a new signature on any ancestor
// of its own retirement.
func findHarm(before, after *merged) *harm {
	h, undone, revival := &harm{}, 0, ""
	for _, d := range before.admissionOrder {
		was, _ := before.state(d)
		is, _ := after.state(d)
		switch {
		case is == was:
			continue
		case was == Void || is == Applied:
			revival = fmt.Sprintf("revive the %s delta %s", was, d.ID)
		case undone > 0:
			undone++
		case is == Contested:
			h.effect, undone = fmt.Sprintf("contest the %s delta %s", was, d.ID), 1
		default:
			h.effect, undone = fmt.Sprintf("void the %s delta %s", was, d.ID), 1
		}
		if privilege := before.admitted[d].change.adminPrivilege(); !slices.Contains(h.privileges, privilege) {
			h.privileges = append(h.privileges, privilege)
		}
	}
	if undone > 1 {
		h.effect += fmt.Sprintf(" and undo %d more", undone-1)
	}
	if undone > 0 {
		return h
	}
	if deletion := findContestedDeletion(before, after); deletion != nil || revival == "" {
		return deletion
	}
	h.effect = revival
	return h
}

// adminPrivilege returns the privilege that administers what the change touches.
func (c *change) adminPrivilege() Privilege {
	if len(c.needs) == 0 || c.needs[0] == Rotate || c.needs[0] == Recover {
		return KeyAdmin
	}
	return c.needs[0]
}

// findContestedDeletion covers the deletions that old keys can cause while every applied delta stays applied: by a
// quorum of keys that were rotated away, through a key or rule that such a quorum added, or in a contest that was open
// before. A contest that today's keys start among themselves, each within its privileges, is no such harm, because the
// replica has seen neither side.
func findContestedDeletion(before, after *merged) *harm {
	if slices.Equal(after.applied, after.notVoid) {
		return nil
	}
	today, wasOpen := newAuthority(before), !slices.Equal(before.applied, before.notVoid)
	byOldKeys := func(c *change) bool {
		return after.contested(c) && (wasOpen || slices.ContainsFunc(c.approvals, today.exceededBy))
	}
	stays := func(it *item) bool { return after.deletion(it, after.applied.has) == nil }
	deleting := func(k kind, name string) *harm {
		return &harm{fmt.Sprintf("delete the %s %q through a contest", k, name), []Privilege{KeyAdmin}}
	}
	for _, old := range today.view.items {
		for _, it := range after.named[old.alias] {
			if after.deletion(it, byOldKeys) != nil && stays(it) {
				return deleting(it.kind, old.name)
			}
		}
	}
	// A deletion also reaches items with the same id that have yet to arrive, so retired keys get no new one at all.
	if !slices.ContainsFunc(after.changes, func(c *change) bool { return after.contested(c) && today.knowsAsRetired(c) }) {
		return nil
	}
	for _, c := range after.changes {
		if at := slices.IndexFunc(c.deletes, stays); at >= 0 && !before.counts(c.hash) && byOldKeys(c) {
			return deleting(c.deletes[at].kind, c.deletes[at].id)
		}
	}
	return nil
}

func (g *graph) contested(c *change) bool { return g.notVoid.has(c) && !g.applied.has(c) }

// counts reports whether the graph has the fragment, and it is not void in every meaning.
func (g *graph) counts(hash string) bool {
	c := g.byHash[hash]
	return c != nil && (g.notVoid.has(c) || slices.ContainsFunc(c.alternatives, g.notVoid.has))
}

// authority says what the signers of a delta from another merge may do in one document.
type authority struct {
	view *View
	// keys has the document's keys by their material.
	keys map[string]*item
}

func newAuthority(m *merged) authority {
	a := authority{m.view(anyChange), map[string]*item{}}
	for _, s := range a.view.items {
		if other := a.keys[s.material]; s.public != nil && (other == nil || a.view.adminPrivilegeCount(s.item) > a.view.adminPrivilegeCount(other)) {
			a.keys[s.material] = s.item
		}
	}
	return a
}

func (a authority) holds(w *approval, privilege Privilege) bool {
	var holders []*item
	for _, signer := range w.signers {
		if key := a.keys[signer.material]; key != nil && !slices.ContainsFunc(holders, func(other *item) bool { return sameHolder(other, key) }) {
			holders = append(holders, key)
		}
	}
	return a.view.holds(privilege, holders...)
}

// retiredSigner returns a signer that is not a key of the document, or nil.
func (a authority) retiredSigner(w *approval) *item {
	if at := slices.IndexFunc(w.signers, func(signer *item) bool { return a.keys[signer.material] == nil }); at >= 0 {
		return w.signers[at]
	}
	return nil
}

// exceededBy reports whether the signers could not make their change in the document.
func (a authority) exceededBy(w *approval) bool {
	return a.retiredSigner(w) != nil || (w.rotator() < 0 && !a.holds(w, w.change.adminPrivilege()))
}

// knowsAsRetired reports whether a key that signed the change is in the document's history, but not in the document.
func (a authority) knowsAsRetired(c *change) bool {
	retired := func(signer *item) bool {
		return slices.ContainsFunc(a.view.graph.named[signer.alias], func(key *item) bool { return !a.view.has(key) })
	}
	return slices.ContainsFunc(c.approvals, func(w *approval) bool { return slices.ContainsFunc(w.signers, retired) })
}

// lackFor says why the signers may not do the harm, or returns "" if they may. Keys that administer keys or rules may undo
// anything. For a rotation or a change to services that is not so, and the signers must be able to make the changes that
// they would undo.
func (a authority) lackFor(w *approval, h *harm) string {
	needed := []Privilege{w.change.adminPrivilege()}
	minor := w.change.replaces != nil || needed[0] == SEAdmin
	if minor {
		needed = h.privileges
	}
	at := slices.IndexFunc(needed, func(privilege Privilege) bool { return !a.holds(w, privilege) })
	if at < 0 || (minor && a.holds(w, KeyAdmin)) {
		return ""
	}
	if signer := a.retiredSigner(w); signer != nil {
		return fmt.Sprintf("it is signed by %q, a key that is retired or was never in the document here", signer.id)
	}
	return fmt.Sprintf("a signature by %s is not enough for %s today", strings.Join(w.delta.signerIDs(), " with "), needed[at])
}
