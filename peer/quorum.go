package peer

import "slices"

// keySet is a subset of some keys, one bit each.
type keySet uint

// quorums says of every keySet whether it meets a condition. Computing all of them at once makes "no key counts twice"
// cost the same however a rule branches. A search for an assignment would be exponential in the rule's size.
type quorums []bool

// quorumsOf returns the groups of keys that meet a rule.
func quorumsOf(rule *item, keys []*item) quorums { return meeting(rule.rule.When, rule.lineages, keys) }

func meeting(c Condition, lineages map[string]*item, keys []*item) quorums {
	if c.All != nil {
		met := meeting(c.All[0], lineages, keys)
		for _, part := range c.All[1:] {
			met = met.combinedWith(meeting(part, lineages, keys))
		}
		return met
	}
	once := make(quorums, 1<<len(keys))
	var matching keySet
	for i, key := range keys {
		if names(c, lineages, key) {
			matching |= 1 << i
		}
	}
	for g := range keySet(len(once)) {
		once[g] = g&matching != 0
	}
	for _, part := range c.Any {
		for g, ok := range meeting(part, lineages, keys) {
			once[g] = once[g] || ok
		}
	}
	met := once
	for range c.times() - 1 {
		met = met.combinedWith(once)
	}
	return met
}

// names reports whether a condition gives the key's id or one of its roles.
func names(c Condition, lineages map[string]*item, key *item) bool {
	return slices.ContainsFunc(key.candidates(), func(it *item) bool {
		return (c.ID != "" && lineages[bare(c.ID)] == it.lineage) || (c.Roles != "" && slices.Contains(it.roles, c.Roles))
	})
}

// countsTowards reports whether the key can help to meet a condition.
func countsTowards(c Condition, lineages map[string]*item, key *item) bool {
	return names(c, lineages, key) || slices.ContainsFunc(c.parts(), func(part Condition) bool { return countsTowards(part, lineages, key) })
}

// combinedWith returns the groups that split into one that meets q and another that meets other.
func (q quorums) combinedWith(other quorums) quorums {
	both, everyone := make(quorums, len(q)), keySet(len(q)-1)
	for first := range keySet(len(q)) {
		if !q.needsAllOf(first) {
			continue
		}
		rest := everyone &^ first
		for second := rest; second != 0; second = (second - 1) & rest {
			both[first|second] = both[first|second] || other[second]
		}
	}
	return both
}

func (q quorums) needsAllOf(g keySet) bool {
	for bit := keySet(1); bit <= g && q[g]; bit <<= 1 {
		if g&bit != 0 && q[g&^bit] {
			return false
		}
	}
	return q[g]
}

func (q quorums) metByAll() bool { return q[len(q)-1] }

func (q quorums) metByOne() bool {
	for bit := 1; bit < len(q); bit <<= 1 {
		if q[bit] {
			return true
		}
	}
	return false
}

// sameHolder reports whether two keys count as one: they are one key under two ids, or come from one key by rotation.
func sameHolder(a, b *item) bool {
	return a.lineage == b.lineage || (a.material != "" && a.material == b.material)
}
