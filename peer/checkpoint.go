package peer

import (
	"fmt"
	"slices"

	"github.com/fora/fora/did/peerdid"
)

// Checkpoint is the section that makes a fragment a checkpoint: a decision by the recovery keys on which deltas stand.
// The fragment's ancestors stand, except those in Void, and every delta that is concurrent with it is void.
//
// The ancestors' authority is not weighed again. Otherwise an old key could change the decision afterwards, by adding
// its signature to one of them.
type Checkpoint struct {
	// Follows is the hash of the previous checkpoint that stands, if there is one. Its decisions remain.
	Follows string `json:"follows,omitempty"`
	// Overrules has the hashes of other checkpoints, which do not stand. A peer does not need to have them.
	Overrules []string `json:"overrules,omitempty"`
	// Void has the hashes of ancestors, later than Follows, that do not stand.
	Void []string `json:"void,omitempty"`
}

// checkCheckpoint checks the form of a checkpoint's fragment.
func (f *Fragment) checkCheckpoint() error {
	hashes := slices.Concat(f.Checkpoint.Overrules, f.Checkpoint.Void)
	if f.Checkpoint.Follows != "" {
		hashes = append(hashes, f.Checkpoint.Follows)
	}
	switch {
	case f.DID == "" || f.Parents == nil || f.Privilege != "":
		return fmt.Errorf("%w: a checkpoint must have did and parents, and no privilege", ErrMalformed)
	case len(f.Service)+len(f.Authorization.Rules) > 0:
		return fmt.Errorf("%w: a checkpoint adds only keys; add rules and services after it", ErrMixed)
	case slices.ContainsFunc(hashes, func(hash string) bool { return !peerdid.IsHash(hash) }):
		return fmt.Errorf("%w: follows, overrules and void must name fragments by their SHA-256 multihashes", ErrMalformed)
	}
	return nil
}

func (c *change) isCheckpoint() bool { return c.fragment.Checkpoint != nil }

// classifyCheckpoint finds the checkpoint that this one follows, and the keys that it deletes.
func (a *admission) classifyCheckpoint() error {
	if a.recovery == nil {
		return errNoRecoveryKeys
	}
	c := a.change
	c.needs = []Privilege{Recover}
	if hash := c.fragment.Checkpoint.Follows; hash != "" {
		if c.follows = a.byHash[hash]; c.follows == nil || !c.follows.isCheckpoint() || !c.descendsFrom(c.follows) {
			return fmt.Errorf("%w: it follows %s, which is not a checkpoint among its ancestors", ErrMalformed, hash)
		}
	}
	for _, name := range c.fragment.Deleted {
		found, err := a.find(name, isKey, ErrNotFound, "a checkpoint deletes only keys, and the document has no key %.140q")
		if err != nil {
			return err
		}
		c.deletes = append(c.deletes, found[0])
	}
	return nil
}

// checkpoints is what a set of checkpoints amounts to.
type checkpoints struct {
	// latest is the last checkpoint that stands, or nil. Those that it follows stand too.
	latest *change
	// rivals are concurrent with each other, and no standing checkpoint has chosen among them.
	rivals []*change
}

// weighCheckpoints finds the last checkpoint that every other one either follows or is named by, directly or through
// the checkpoints in between. Parents must come before their children in all.
func weighCheckpoints(all []*change) checkpoints {
	present, followers, family := map[string]bool{}, map[*change][]*change{}, map[*change]int{}
	for _, c := range slices.Backward(all) {
		present[c.hash], followers[c.follows] = true, append(followers[c.follows], c)
		family[c]++ // counts c and all that follow it
		family[c.follows] += family[c]
	}
	// The walk goes down from the first checkpoints, and named has what those on the current path name.
	var latest *change
	named := map[string]bool{}
	var walk func(c *change)
	walk = func(c *change) {
		var added []string
		for _, hash := range c.namedCheckpoints() {
			if present[hash] && !named[hash] {
				named[hash], added = true, append(added, hash)
			}
		}
		if len(named)+family[c] == len(all) {
			latest = c
		}
		for _, follower := range followers[c] {
			walk(follower)
		}
		for _, hash := range added {
			delete(named, hash)
		}
	}
	for _, first := range followers[nil] {
		walk(first)
	}
	named = latest.decidedCheckpoints()
	return checkpoints{latest, slices.DeleteFunc(slices.Clone(all), func(c *change) bool { return named[c.hash] })}
}

func (c *change) namedCheckpoints() []string {
	return append([]string{c.fragment.Checkpoint.Follows}, c.fragment.Checkpoint.Overrules...)
}

// decidedCheckpoints returns the hashes of c, of the checkpoints that it follows, and of those that any of them
// overrules. c may be nil.
func (c *change) decidedCheckpoints() map[string]bool {
	decided := map[string]bool{}
	for ; c != nil; c = c.follows {
		decided[c.hash] = true
		for _, hash := range c.fragment.Checkpoint.Overrules {
			decided[hash] = true
		}
	}
	return decided
}

// decision is what the checkpoints say of one change. With the zero value they say nothing, and settle decides.
type decision struct {
	stands bool
	// void is the reason why the change is void, or nil.
	void error
}

// applyCheckpoints decides every change that does not come after the latest standing checkpoint, and every checkpoint.
func (g *graph) applyCheckpoints(all []*change) {
	g.checkpoints, g.decisions = weighCheckpoints(all), make([]decision, len(g.changes))
	// previous and next are the standing checkpoints on either side of c, in the order of the changes.
	previous, next := g.checkpoints.latest, (*change)(nil)
	var listed map[string]bool
	for _, c := range slices.Backward(g.changes) {
		d := &g.decisions[c.index]
		switch {
		case c == previous:
			d.stands, previous, next, listed = true, c.follows, c, setOf(c.fragment.Checkpoint.Void)
		case c.isCheckpoint():
			d.void = fmt.Errorf("%w: a later checkpoint chose against this one", ErrCheckpoint)
		case previous != nil && !c.descendsFrom(previous):
			d.void = notKeptBy(previous)
		case next == nil:
		case !next.descendsFrom(c), listed[c.hash] && c.index > 0:
			d.void = notKeptBy(next)
		default:
			d.stands = true
		}
	}
	for _, rival := range g.checkpoints.rivals {
		g.decisions[rival.index].void = fmt.Errorf("%w: none of them stands until a later checkpoint chooses", ErrRivalCheckpoints)
	}
}

func notKeptBy(checkpoint *change) error {
	return fmt.Errorf("%w: the checkpoint %s did not keep it", ErrCheckpoint, checkpoint.label())
}

// checkpointsWhere lists the checkpoints that include accepts, with parents first.
func (g *graph) checkpointsWhere(include func(*change) bool) []*change {
	var found []*change
	for _, c := range g.changes {
		if c.isCheckpoint() && include(c) {
			found = append(found, c)
		}
	}
	return found
}

func anyChange(*change) bool { return true }

// Checkpoint returns the hash of the view's last standing checkpoint, or "".
func (v *View) Checkpoint() string {
	for c := v.graph.checkpoints.latest; c != nil; c = c.follows {
		if v.included.has(c) {
			return c.hash
		}
	}
	return ""
}

// RivalCheckpoints returns the ids of the concurrent checkpoints of which none stands until a later one chooses.
func (r *Replica) RivalCheckpoints() []string { return labels(r.merged.checkpoints.rivals) }

func labels(changes []*change) []string {
	var ids []string
	for _, c := range changes {
		ids = append(ids, c.label())
	}
	return ids
}

func setOf(values []string) map[string]bool {
	set := make(map[string]bool, len(values))
	for _, value := range values {
		set[value] = true
	}
	return set
}
