package peer

import (
	"slices"
	"strings"
)

// A fragment in the specification's own form names no parents. Its writer is known to have had only the genesis, so its
// ids are looked up among all the deltas. A deleted key can therefore backdate look-alikes: other items with the ids that
// such a fragment relies on. The code in this file makes sure that the key gains nothing by that.

func (c *change) parentless() bool { return c.fragment.Parents == nil && c.needs != nil }

// placeParentless places a parentless change after what it relies on, but makes it a descendant of the genesis alone.
func (a *admission) placeParentless(w *approval) {
	c, genesis := a.change, a.changes[0]
	a.link(c, []*change{genesis})
	for _, it := range slices.Concat(w.signers, c.deletes) {
		c.parents, c.height = append(c.parents, it.origin), max(c.height, it.origin.height+1)
	}
}

// likeliest picks among items of one id as the specification writes deletions: a service with #, and others without.
func likeliest(name string, found []*item) *item {
	at := slices.IndexFunc(found, func(it *item) bool { return (it.kind == serviceKind) == strings.HasPrefix(name, "#") })
	return found[max(at, 0)]
}

// rotatesItself reports whether a parentless delta is signed by the key, and adds one like it.
func (a *admission) rotatesItself(key *item) bool {
	adds := a.change.adds
	if !a.parentless() || len(adds) != 1 || !isKey(adds[0]) || !adds[0].sameProfile(key.entry) {
		return false
	}
	signature := slices.Index(a.delta.signerIDs(), key.id)
	return signature >= 0 && a.delta.signedBy(signature, key.public)
}

// withCopies returns the key, or a stand-in for all its copies if several changes added it.
func (g *graph) withCopies(key *item) *item {
	return g.standIn(slices.DeleteFunc(slices.Clone(g.named[key.id]), func(other *item) bool { return !other.sameKey(key.entry) }))
}

func (g *graph) standIn(copies []*item) *item {
	first := copies[0]
	if len(copies) == 1 {
		return first
	}
	united := &item{entry: first.entry, origin: g.changes[0], lineage: first.lineage, alias: first.alias, copies: copies}
	if slices.ContainsFunc(copies, func(other *item) bool { return other.lineage != first.lineage }) {
		united.lineage = united
	}
	return united
}

// candidates returns the keys that a signer can be.
func (it *item) candidates() []*item {
	if it.copies != nil {
		return it.copies
	}
	return []*item{it}
}

func (w *approval) withSigners(signers []*item, ambiguous bool) *approval {
	return &approval{delta: w.delta, change: w.change, signers: signers, quorums: map[*item]quorums{}, ambiguous: ambiguous}
}

// narrowed keeps, for each signer, only the copies that could have acted. The upper estimate uses it.
func (t *estimate) narrowed(w *approval) *approval {
	var signers []*item
	for _, key := range w.signers {
		copies := slices.DeleteFunc(slices.Clone(key.candidates()), func(it *item) bool { return !t.inForceButForRotation(it, w.change) })
		if len(copies) > 0 {
			signers = append(signers, t.standIn(copies))
		}
	}
	return w.withSigners(signers, true)
}

// lineagesMeet reports whether the lineages behind the signers meet a rule. One lineage can be behind several stand-ins, and
// counts once.
func (w *approval) lineagesMeet(rule *item) bool {
	var lineages []*item
	for _, signer := range w.signers {
		for _, key := range signer.candidates() {
			if !slices.Contains(lineages, key.lineage) && countsTowards(rule.rule.When, rule.lineages, key) {
				lineages = append(lineages, key.lineage)
			}
		}
	}
	return len(lineages) > MaxSigners || quorumsOf(rule, lineages).metByAll()
}

// maxGuesses bounds the search in authorizedByAnyCopy. A change for which it runs out is contested at best.
const maxGuesses = 64

// authorizedByAnyCopy reports whether the change is authorized when each signer is taken as one of its copies. The lower
// estimate uses it. Void copies use up no guesses.
func (t *estimate) authorizedByAnyCopy(w *approval, chosen []*item, guesses *int) bool {
	if len(chosen) == len(w.signers) {
		return t.authorizedBy(w.withSigners(chosen, false))
	}
	return slices.ContainsFunc(w.signers[len(chosen)].candidates(), func(key *item) bool {
		if *guesses == 0 || !t.opposing.has(key.origin) {
			return false
		}
		*guesses--
		counted := slices.ContainsFunc(chosen, func(other *item) bool { return sameHolder(other, key) })
		return !counted && t.authorizedByAnyCopy(w, append(chosen, key), guesses)
	})
}

// markAmbiguousSigners replaces each signer that several changes added with a stand-in. It must run after all the copies
// are known.
func (g *graph) markAmbiguousSigners() {
	for _, c := range g.changes {
		for _, w := range c.approvals {
			for i := 0; i < len(w.signers) && c.parentless(); i++ {
				if w.signers[i] = g.withCopies(w.signers[i]); w.signers[i].copies != nil {
					w.ambiguous = true
					clear(w.quorums)
				}
			}
		}
	}
}

// knewOf reports whether the writer of d can be shown to have had c.
func (g *graph) knewOf(d, c *change) bool {
	if !d.parentless() {
		return d.descendsFrom(c)
	}
	if d.needed == nil {
		d.needed = map[*change]bool{}
		for pending := []*change{d}; len(pending) > 0; pending = pending[1:] {
			for _, origin := range g.needs(pending[0]) {
				if !d.needed[origin] {
					d.needed[origin], pending = true, append(pending, origin)
				}
			}
		}
	}
	return d.needed[g.original(c)]
}

// needs returns the changes that c could not have been written without.
func (g *graph) needs(c *change) []*change {
	if !c.parentless() {
		return c.parents
	}
	var needed []*change
	for i, w := range c.approvals {
		relied := slices.DeleteFunc(slices.Concat(w.signers, c.deletes), func(it *item) bool { return len(g.named[it.id]) > 1 })
		rules := slices.DeleteFunc(slices.Clone(g.granting[c.needs[0]]), func(rule *item) bool { return !w.meeting(rule).metByAll() })
		if len(rules) == 1 && c.replaces == nil {
			relied = append(relied, rules...)
		}
		if able := g.sufficientCopies(w); len(able) == 1 {
			relied = append(relied, able...)
		}
		var origins []*change
		for _, it := range relied {
			// Anyone can sign a fragment again, so only what all its signers need counts.
			if i == 0 || slices.Contains(needed, it.origin) {
				origins = append(origins, it.origin)
			}
		}
		needed = origins
	}
	return needed
}

// sufficientCopies returns the copies of a sole signer that could have authorized its change.
func (g *graph) sufficientCopies(w *approval) []*item {
	if len(w.signers) > 1 || w.change.replaces != nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(w.signers[0].candidates()), func(key *item) bool {
		return !slices.ContainsFunc(g.granting[w.change.needs[0]], func(rule *item) bool { return quorumsOf(rule, []*item{key}).metByAll() })
	})
}
