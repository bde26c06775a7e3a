package peer

import (
	"cmp"
	"errors"
	"slices"
	"strings"
)

// merged is the result of a merge: the graph, and for each delta its approval or the reason why it was not admitted.
type merged struct {
	*graph
	admitted map[*received]*approval
	rejected map[*received]error
	// admissionOrder lists the admitted deltas, each after those that it depends on.
	admissionOrder []*received
}

// merge admits each delta once its dependencies are in the graph, and then decides which ones apply. The order in which
// the deltas arrived does not affect the result.
func merge(did string, deltas []*received) *merged {
	g := &graph{
		did: did, byHash: make(map[string]*change, len(deltas)), named: make(map[string][]*item, 2*len(deltas)),
		granting: map[Privilege][]*item{}, deletions: map[target][]*change{},
	}
	if at := slices.IndexFunc(deltas, func(d *received) bool { return didPrefix+d.hash == did }); at >= 0 {
		g.recovery, g.recoveryKeys = deltas[at].fragment.Recovery, deltas[at].recoveryKeys
	}
	m := &merged{graph: g, admitted: make(map[*received]*approval, len(deltas)), rejected: map[*received]error{}}
	// Deletions go last, so that a parentless one finds all that it relies on.
	var ready [3][]*received
	enqueue := func(deltas []*received) {
		for _, d := range deltas {
			queue := min(len(d.fragment.Deleted), 1)
			if len(d.entries) == 0 {
				queue = 2
			}
			ready[queue] = append(ready[queue], d)
		}
	}
	enqueue(slices.SortedFunc(slices.Values(deltas), func(a, b *received) int {
		return cmp.Or(strings.Compare(a.contentID, b.contentID), strings.Compare(a.fingerprint, b.fingerprint))
	}))
	waiting := map[string][]*received{}
	for {
		queue := slices.IndexFunc(ready[:], func(deltas []*received) bool { return len(deltas) > 0 })
		if queue < 0 {
			break
		}
		d := ready[queue][0]
		ready[queue] = ready[queue][1:]
		w, err := g.admit(d)
		if missing, ok := errors.AsType[*missingError](err); ok {
			waiting[missing.awaited] = append(waiting[missing.awaited], d)
		}
		if err != nil {
			m.rejected[d] = err
			continue
		}
		delete(m.rejected, d)
		m.admitted[d], m.admissionOrder = w, append(m.admissionOrder, d)
		// Of the copies that the same keys signed, the one that came first is kept, so that a store does not grow by them.
		if w.delta != d && slices.Index(deltas, d) < slices.Index(deltas, w.delta) {
			w.delta = d
		}
		for _, provided := range g.provides(w.change) {
			enqueue(waiting[provided])
			delete(waiting, provided)
		}
	}
	g.markAmbiguousSigners()
	g.addAlternatives()
	g.order()
	g.applyCheckpoints(g.checkpointsWhere(anyChange))
	g.settle()
	return m
}

// provides lists what other deltas may be waiting for.
func (g *graph) provides(c *change) []string {
	provided := []string{c.hash}
	for _, it := range c.adds {
		provided = append(provided, reference(it.id), reference(it.alias))
		if it.kind == ruleKind || len(g.named[it.id]) > 1 {
			provided = append(provided, anyGrant)
		}
	}
	return provided
}
