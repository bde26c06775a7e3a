package peer

import (
	"cmp"
	"slices"
	"strings"
)

// graph is the admitted changes of one DID, and what they add and delete.
type graph struct {
	did string
	// changes has parents before their children, in an order that depends only on the set.
	changes []*change
	byHash  map[string]*change
	// named finds items by id and by alias. Concurrent changes can give one id to several.
	named     map[string][]*item
	granting  map[Privilege][]*item
	deletions map[target][]*change
	// chains holds the length of each chain. The changes are split into chains, in which each one descends from the one
	// before, so that descendsFrom takes constant time.
	chains []int

	// recovery is the genesis's section of that name, or nil, and recoveryKeys are the keys in it.
	recovery     *Recovery
	recoveryKeys []*entry
	checkpoints  checkpoints
	// decisions has what the checkpoints say of each change, by its index.
	decisions []decision

	// applied holds the changes that apply in full. notVoid holds those and the contested ones.
	applied, notVoid changeSet
}

// change is one fragment, which several deltas may carry with different signers.
type change struct {
	hash     string
	fragment *Fragment
	parents  []*change
	adds     []*item
	deletes  []*item
	// replaces is the key that a rotation retires.
	replaces *item
	// follows is the checkpoint that a checkpoint builds on.
	follows *change
	// needs lists the privileges of which any one authorizes the change. The genesis needs none.
	needs     []Privilege
	approvals []*approval
	// alternatives are the other things that a parentless deletion can mean.
	alternatives []*change

	index, height   int
	chain, position int
	// seen counts the ancestors in each other chain.
	seen map[int]int
	// needed caches the changes that a parentless change depends on, for knewOf.
	needed map[*change]bool
}

// approval is the signatures that one delta gives a change.
type approval struct {
	delta   *received
	change  *change
	signers []*item
	quorums map[*item]quorums
	// ambiguous is set if several changes added one of the signing keys, so that the signer is a stand-in for its copies.
	ambiguous bool
}

// item is an entry as one change added it.
type item struct {
	*entry
	origin *change
	// lineage is the first key in the series of rotations that led to this one. Keys of one lineage count as one.
	lineage *item
	// alias names the item apart from others with its id.
	alias string
	// lineages binds the ids in a rule to the keys that had them when it was written, so no later key can take one up.
	lineages map[string]*item
	// copies are the keys that a stand-in stands for. Any other item has none.
	copies []*item
}

// target is what a deletion names. A rotation names the key's material too, so that it cannot reach another's key that
// has the same id.
type target struct {
	kind           kind
	name, material string
}

// aliasMark separates an id from the suffix of its alias. No id can contain it.
const aliasMark = "~"

func newItem(e *entry, origin *change) *item {
	it := &item{entry: e, origin: origin, alias: e.id + aliasMark + origin.hash[len(origin.hash)-12:]}
	it.lineage = it
	return it
}

// rank decides which of several items keeps their common id. A key that a rotation added ranks after other keys, because
// no administrator approved it.
func (it *item) rank() int {
	if it.origin.replaces != nil {
		return 1
	}
	return 2 * int(it.kind)
}

func byRank(a, b *item) int {
	return cmp.Or(cmp.Compare(a.rank(), b.rank()), strings.Compare(a.origin.hash, b.origin.hash))
}

func (w *approval) meeting(rule *item) quorums {
	if w.quorums[rule] == nil {
		w.quorums[rule] = quorumsOf(rule, w.signers)
	}
	return w.quorums[rule]
}

// rotator returns the place among the signers of the key that the change rotates, or -1. A parentless change cannot say
// which of several keys with one id it means, so there any that has the profile will do.
func (w *approval) rotator() int {
	c := w.change
	rotates := func(key *item) bool {
		return c.retires(key) || (c.replaces != nil && c.parentless() && key.id == c.replaces.id && key.sameProfile(c.replaces.entry))
	}
	return slices.IndexFunc(w.signers, func(key *item) bool { return slices.ContainsFunc(key.candidates(), rotates) })
}

// retires reports whether the change rotates this key. The lineage must match too, or a key could take over the roles of a
// void copy of itself.
func (c *change) retires(key *item) bool {
	return c.replaces != nil && key.sameKey(c.replaces.entry) && key.lineage == c.replaces.lineage
}

// signerKeys lists the signers with their public keys, to tell apart deltas whose signers have the same ids but different
// keys.
func (w *approval) signerKeys() string {
	pairs := make([]string, len(w.signers))
	for i, key := range w.signers {
		pairs[i] = key.id + " " + key.material
	}
	slices.Sort(pairs)
	return strings.Join(pairs, "\n")
}

// label is the id by which messages call the change.
func (c *change) label() string { return c.approvals[0].delta.ID }

// descendsFrom reports whether the writer of c knew of other.
func (c *change) descendsFrom(other *change) bool {
	if c.chain == other.chain {
		return other.position < c.position
	}
	return other.position < c.seen[other.chain]
}

// withAncestors returns the set of some changes and all their ancestors.
func (g *graph) withAncestors(changes []*change) changeSet {
	set := make(changeSet, len(g.changes))
	for _, c := range changes {
		set[c.index] = true
	}
	for _, c := range slices.Backward(g.changes) {
		for _, p := range c.parents {
			set[p.index] = set.has(p) || set.has(c)
		}
	}
	return set
}

// link gives c its parents, and a place at the end of a chain of its ancestors. There are about as many chains as
// devices that wrote at once, so the cost does not grow with the history.
func (g *graph) link(c *change, parents []*change) {
	c.parents, c.chain, c.position = parents, len(g.chains), 0
	if len(parents) == 1 && g.chains[parents[0].chain] == parents[0].position+1 {
		p := parents[0]
		c.height, c.chain, c.position, c.seen = p.height+1, p.chain, p.position+1, p.seen
		return
	}
	c.seen = map[int]int{}
	for _, p := range parents {
		c.height = max(c.height, p.height+1)
		c.seen[p.chain] = max(c.seen[p.chain], p.position+1)
		for chain, count := range p.seen {
			c.seen[chain] = max(c.seen[chain], count)
		}
	}
	for chain, count := range c.seen {
		if count == g.chains[chain] && chain < c.chain {
			c.chain, c.position = chain, count
		}
	}
}

// insert adds a linked change.
func (g *graph) insert(c *change) {
	if c.chain == len(g.chains) {
		g.chains = append(g.chains, 0)
	}
	g.chains[c.chain]++
	g.changes, g.byHash[c.hash] = append(g.changes, c), c
	g.index(c.adds)
	for i, deleted := range c.deletes {
		t := target{kind: deleted.kind, name: bare(c.fragment.Deleted[i])}
		if c.replaces != nil {
			t = target{keyKind, deleted.id, deleted.material}
		}
		g.deletions[t] = append(g.deletions[t], c)
	}
}

func (g *graph) index(items []*item) {
	for _, it := range items {
		at, _ := slices.BinarySearchFunc(g.named[it.id], it, byRank)
		g.named[it.id] = slices.Insert(g.named[it.id], at, it)
		g.named[it.alias] = []*item{it}
		for _, privilege := range it.rule.Grant {
			g.granting[privilege] = append(g.granting[privilege], it)
		}
	}
}

// deletion returns the first change that deletes the item and for which counts returns true, or nil.
func (g *graph) deletion(it *item, counts func(*change) bool) *change {
	for _, t := range [...]target{{it.kind, it.id, ""}, {it.kind, it.alias, ""}, {it.kind, it.id, it.material}} {
		list := g.deletions[t]
		if i := slices.IndexFunc(list, counts); i >= 0 {
			return list[i]
		}
	}
	return nil
}

// order sorts the changes and numbers them.
func (g *graph) order() {
	slices.SortFunc(g.changes, func(a, b *change) int {
		return cmp.Or(cmp.Compare(a.height, b.height), strings.Compare(a.hash, b.hash))
	})
	for i, c := range g.changes {
		c.index = i
	}
}
