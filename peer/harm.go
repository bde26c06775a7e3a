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
func findHarm(before, after *merged) *harm {
	h, undone := &harm{}, 0
	for _, d := range before.admissionOrder {
		was, _ := before.state(d)
		is, _ := after.state(d)
		if was == Void || is == Applied || is == was {
			continue
		}
		if undone++; undone == 1 {
			verb := "void"
			if is == Contested {
				verb = "contest"
			}
			h.effect = fmt.Sprintf("%s the %s delta %s", verb, was, d.ID)
		}
		if privilege := before.admitted[d].change.adminPrivilege(); !slices.Contains(h.privileges, privilege) {
			h.privileges = append(h.privileges, privilege)
		}
	}
	switch {
	case undone == 0:
		return findContestedDeletion(before, after)
	case undone > 1:
		h.effect += fmt.Sprintf(" and undo %d more", undone-1)
	}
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
// quorum of keys that were rotated away, or in a contest that was open before. A contest that today's keys start among
// themselves is no such harm, because the replica has seen neither side.
func findContestedDeletion(before, after *merged) *harm {
	if slices.Equal(after.applied, after.notVoid) {
		return nil
	}
	today, wasOpen := newAuthority(before), !slices.Equal(before.applied, before.notVoid)
	byOldKeys := func(c *change) bool {
		return after.notVoid.has(c) && !after.applied.has(c) &&
			(wasOpen || slices.ContainsFunc(c.approvals, func(w *approval) bool { return today.retiredSigner(w) != nil }))
	}
	for _, old := range today.view.items {
		for _, it := range after.named[old.alias] {
			if after.deletion(it, byOldKeys) != nil && after.deletion(it, after.applied.has) == nil {
				return &harm{fmt.Sprintf("delete the %s %q through a contest", it.kind, old.name), []Privilege{KeyAdmin}}
			}
		}
	}
	return nil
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
