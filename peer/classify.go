package peer

import (
	"fmt"
	"slices"
)

// classify finds what the change deletes, and the one authorization that all its parts share.
func (a *admission) classify() error {
	c, claimed := a.change, a.delta.fragment.Privilege
	if !slices.Contains([]Privilege{"", KeyAdmin, RulesAdmin, SEAdmin, Rotate}, claimed) {
		return fmt.Errorf("%w: privilege is %.140q, expected key_admin, rules_admin, se_admin or rotate", ErrMalformed, claimed)
	}
	kinds := a.kindsMeant(c)
	for _, name := range c.fragment.Deleted {
		found, err := a.find(name, func(*item) bool { return true }, ErrNotFound, "it deletes %.140q, which the document does not have")
		if err != nil {
			return err
		}
		if len(kinds) > 0 {
			found = slices.DeleteFunc(found, func(it *item) bool { return it.kind != kinds[0] })
		}
		if at := slices.IndexFunc(found, a.rotatesItself); at >= 0 {
			found = found[at : at+1]
		}
		// Concurrent changes can give one id to items of two kinds. The claim says which is meant.
		if meant := slices.IndexFunc(found, func(it *item) bool { return it.kind.allows(claimed) }); meant >= 0 {
			found = found[meant : meant+1]
		}
		c.deletes = append(c.deletes, likeliest(name, found))
	}
	touched := slices.Concat(c.adds, c.deletes)
	first := touched[0]
	for _, it := range touched {
		if it.kind != first.kind {
			return fmt.Errorf("%w: the %s %q needs %s, and the %s %q needs %s; make two deltas",
				ErrMixed, first.kind, first.id, first.kind.admin(), it.kind, it.id, it.kind.admin())
		}
	}
	if claimed != "" && !first.kind.allows(claimed) {
		return fmt.Errorf("%w: it claims %s, but the %s %q needs %s", ErrMixed, claimed, first.kind, first.id, first.kind.admin())
	}
	c.needs = []Privilege{first.kind.admin()}
	if claimed == KeyAdmin {
		return nil
	}
	return c.recogniseRotation()
}

func (k kind) allows(p Privilege) bool { return p == k.admin() || (p == Rotate && k == keyKind) }

func (c *change) swapsOneKey() bool {
	return len(c.adds) == 1 && len(c.deletes) == 1 && isKey(c.adds[0])
}

func (c *change) recogniseRotation() error {
	claimed := c.fragment.Privilege == Rotate
	switch {
	case c.swapsOneKey() && c.adds[0].sameProfile(c.deletes[0].entry):
		c.replaces, c.adds[0].lineage = c.deletes[0], c.deletes[0].lineage
		c.needs = []Privilege{Rotate, KeyAdmin}
		if claimed {
			c.needs = c.needs[:1]
		}
	case claimed && c.swapsOneKey():
		return rotationGains(c)
	case claimed:
		return fmt.Errorf("%w: a rotation deletes one key and adds one, and anything more needs key_admin", ErrMixed)
	}
	return nil
}

func rotationGains(c *change) error {
	before, after := c.deletes[0], c.adds[0]
	return fmt.Errorf("%w: %q has the roles %q and authentication %t, but %q would have %q and %t; that needs key_admin",
		ErrRotationGains, before.id, before.roles, before.authenticates, after.id, after.roles, after.authenticates)
}
