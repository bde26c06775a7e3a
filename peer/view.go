package peer

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/fora/fora/did/keys"
)

// View is a DID's document at one point of its history. A view of the past leaves out what is now known to be void, so a
// backdated delta cannot appear in it.
type View struct {
	graph    *graph
	included changeSet
	// items are the keys, rules and services of the document, each once, in a stable order.
	items []namedItem
}

// namedItem is an item with the id that the document shows for it, which may be its alias.
type namedItem struct {
	*item
	name string
}

// Now returns the document that all the deltas make.
func (r *Replica) Now() (*View, error) {
	if len(r.merged.changes) == 0 {
		return nil, fmt.Errorf("%w: the genesis of %s has not arrived", ErrNotFound, r.DID())
	}
	return r.merged.view(anyChange), nil
}

// At returns the document that a delta and its ancestors make. The delta is named by its id or its fragment's hash.
func (r *Replica) At(delta string) (*View, error) {
	last, err := r.find(delta)
	if err != nil {
		return nil, err
	}
	past := r.merged.withAncestors([]*change{last})
	return r.merged.view(func(c *change) bool { return past.has(r.merged.original(c)) }), nil
}

// find returns the change that a delta's id or its fragment's hash names.
func (r *Replica) find(delta string) (*change, error) {
	isNamed := func(d *received) bool {
		return d.hash == delta || strings.EqualFold(d.ID, delta) || d.contentID == delta
	}
	var found *change
	for _, c := range r.merged.changes {
		if r.merged.original(c) != c || !slices.ContainsFunc(c.approvals, func(w *approval) bool { return isNamed(w.delta) }) {
			continue
		}
		if found != nil {
			return nil, fmt.Errorf("two deltas have the id %s; name one by its hash, %s or %s", delta, found.hash, c.hash)
		}
		found = c
	}
	switch {
	case found != nil:
		return found, nil
	case slices.ContainsFunc(r.held, func(h heldDelta) bool { return isNamed(h.received) }):
		return nil, fmt.Errorf("%w: delta %s is not part of the history until it is imported by force", ErrHeld, delta)
	}
	return nil, fmt.Errorf("%w: the history of %s has no delta %.100q", ErrNotFound, r.DID(), delta)
}

// AtTime returns the document that the deltas dated up to t make. None counts before its parents, whatever its date.
func (r *Replica) AtTime(t time.Time) (*View, error) {
	if len(r.merged.changes) == 0 || r.merged.changes[0].when().After(t) {
		return nil, fmt.Errorf("%w: %s did not exist at %s", ErrNotFound, r.DID(), t.UTC().Format(time.RFC3339))
	}
	return r.merged.view(func(c *change) bool { return !c.when().After(t) }), nil
}

func (c *change) when() time.Time {
	return slices.MinFunc(c.approvals, func(a, b *approval) int { return a.delta.when.Compare(b.delta.when) }).delta.when
}

// view returns the document that the changes which include accepts make. A change counts only if its ancestors do.
func (g *graph) view(include func(*change) bool) *View {
	v := &View{graph: g, included: make(changeSet, len(g.changes))}
	for _, c := range g.changes {
		v.included[c.index] = include(c) && !slices.ContainsFunc(c.parents, func(p *change) bool { return !v.included.has(p) })
	}
	for _, c := range g.changes {
		for _, it := range c.adds {
			if name := v.nameOf(it); name != "" {
				v.items = append(v.items, namedItem{it, name})
			}
		}
	}
	return v
}

func (v *View) counts(c *change) bool { return v.included.has(c) && v.graph.notVoid.has(c) }

func (v *View) has(it *item) bool {
	return v.included.has(it.origin) && v.graph.applied.has(it.origin) && v.graph.deletion(it, v.counts) == nil
}

// nameOf returns the item's id in the document, or "" if it is not there. Where concurrent changes gave one id to
// different items, each appears under its alias, so that none is hidden and the id does not change its meaning.
func (v *View) nameOf(it *item) string {
	if !v.has(it) {
		return ""
	}
	name := it.id
	for _, rival := range v.graph.named[it.id] {
		if rival.rank() <= it.rank() && v.deletedByPlainID(rival) {
			name = it.alias
		}
		if rival == it || !v.has(rival) {
			continue
		}
		same := rival.sameContent(it.entry)
		if same && byRank(rival, it) < 0 {
			return ""
		}
		if !same && rival.rank() <= it.rank() {
			name = it.alias
		}
	}
	return name
}

// deletedByPlainID reports whether the item was in the document and was deleted by its plain id, which then does not return.
func (v *View) deletedByPlainID(it *item) bool {
	byID := func(d *change) bool {
		return v.counts(d) && slices.ContainsFunc(d.fragment.Deleted, func(name string) bool { return bare(name) == it.id })
	}
	return v.graph.applied.has(it.origin) && v.graph.deletion(it, byID) != nil
}

// DID returns the document's id.
func (v *View) DID() string { return v.graph.did }

// Heads returns the hashes of the latest fragments that are not void. A new delta names them as its parents.
func (v *View) Heads() []string {
	var heads []string
	covered := make(changeSet, len(v.included))
	for _, c := range slices.Backward(v.graph.changes) {
		if v.counts(c) && !covered.has(v.graph.original(c)) {
			heads = append(heads, c.hash)
		}
		for _, p := range c.parents {
			covered[p.index] = covered.has(p) || (!c.parentless() && (covered.has(c) || v.counts(c)))
		}
	}
	slices.Sort(heads)
	return slices.Compact(heads)
}

func (v *View) headChanges() []*change {
	var heads []*change
	for _, hash := range v.Heads() {
		heads = append(heads, v.graph.byHash[hash])
	}
	return heads
}

// Times returns the dates that the genesis and the latest delta give themselves.
func (v *View) Times() (created, updated time.Time) {
	for _, c := range v.graph.changes {
		if v.counts(c) && c.when().After(updated) {
			updated = c.when()
		}
	}
	return v.graph.changes[0].when().UTC(), updated.UTC()
}

func (v *View) find(id string) (namedItem, bool) {
	name := bare(strings.TrimPrefix(id, v.DID()))
	at := slices.IndexFunc(v.items, func(s namedItem) bool { return s.name == name })
	if at < 0 {
		return namedItem{}, false
	}
	return v.items[at], true
}

// Has reports whether the document has a key, rule or service with this id.
func (v *View) Has(id string) bool {
	_, ok := v.find(id)
	return ok
}

func (v *View) key(id string) (namedItem, error) {
	key, ok := v.find(id)
	if !ok || !isKey(key.item) {
		return namedItem{}, fmt.Errorf("%w: the document has no key %.140q; it has %s", ErrNotFound, id, strings.Join(v.KeyIDs(), ", "))
	}
	return key, nil
}

// KeyIDs lists the document's keys.
func (v *View) KeyIDs() []string {
	var ids []string
	for _, s := range v.items {
		if isKey(s.item) {
			ids = append(ids, s.name)
		}
	}
	return ids
}

// KeyID returns the id that a key has in the document. Anyone can rotate onto another's public key, so a key can have
// several ids. KeyID then returns the one with the most administrative privileges.
func (v *View) KeyID(key *keys.Public) (string, error) {
	matches := func(it *item) bool { return it.public != nil && it.public.Equal(key) }
	if found := slices.DeleteFunc(slices.Clone(v.items), func(s namedItem) bool { return !matches(s.item) }); len(found) > 0 {
		return slices.MaxFunc(found, func(a, b namedItem) int { return v.adminPrivilegeCount(a.item) - v.adminPrivilegeCount(b.item) }).name, nil
	}
	for _, c := range v.graph.changes {
		if at := slices.IndexFunc(c.adds, matches); at >= 0 && v.graph.deletion(c.adds[at], v.counts) != nil {
			return "", fmt.Errorf("%w: the key %q was deleted by delta %s", ErrRevoked, c.adds[at].id, v.graph.deletion(c.adds[at], v.counts).label())
		}
	}
	if recovery := v.graph.recoveryKey(hasPublicKey(key)); recovery != nil {
		return "", recoveryKeyMisused(recovery)
	}
	return "", fmt.Errorf("%w: %s is not a key of %s", ErrUnauthorized, key.DID(), v.DID())
}

// adminPrivilegeCount counts the administrative privileges towards which a key counts.
func (v *View) adminPrivilegeCount(key *item) (count int) {
	for _, privilege := range []Privilege{KeyAdmin, RulesAdmin, SEAdmin} {
		if slices.ContainsFunc(v.graph.granting[privilege], func(rule *item) bool { return v.has(rule) && countsTowards(rule.rule.When, rule.lineages, key) }) {
			count++
		}
	}
	return count
}

// Holds reports whether some keys, acting together, hold a privilege.
func (v *View) Holds(privilege Privilege, keyIDs ...string) (bool, error) {
	var holders []*item
	for _, id := range keyIDs {
		key, err := v.key(id)
		if err != nil {
			return false, err
		}
		if !slices.ContainsFunc(holders, func(other *item) bool { return sameHolder(other, key.item) }) {
			holders = append(holders, key.item)
		}
	}
	if len(holders) > MaxSigners {
		return false, fmt.Errorf("%w: at most %d keys act together, and these are %d", ErrLimit, MaxSigners, len(holders))
	}
	return v.holds(privilege, holders...), nil
}

func (v *View) holds(privilege Privilege, holders ...*item) bool {
	byDefault := privilege == Rotate && len(holders) > 0
	for _, rule := range v.graph.granting[privilege] {
		if v.has(rule) && quorumsOf(rule, holders).metByAll() {
			return true
		}
		// As in settling, a contested rule ends the default, and a contested deletion does not bring it back.
		lifted := func(d *change) bool { return v.included.has(d) && v.graph.applied.has(d) }
		byDefault = byDefault && (!v.counts(rule.origin) || v.graph.deletion(rule, lifted) != nil)
	}
	return byDefault
}
