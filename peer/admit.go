package peer

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// missingError is a refusal that the arrival of another delta could lift.
type missingError struct {
	// awaited is a fragment's hash, the reference of an item, or anyGrant.
	awaited string
	error
}

func (e *missingError) Unwrap() error { return e.error }

// anyGrant is what a delta waits for when any new rule, or another item under a known id, could authorize it.
const anyGrant = "any grant"

// admission checks one delta against its ancestors, which are all that its writer can have known.
type admission struct {
	*graph
	delta  *received
	change *change
	// unsure is set once a parentless delta has used an id that a delta yet to come could give another meaning.
	unsure bool
}

// admit adds a delta to the graph, or says why not.
func (g *graph) admit(d *received) (*approval, error) {
	if d.fragment.DID != "" && d.fragment.DID != g.did {
		return nil, fmt.Errorf("%w: the fragment names %.100s", ErrOtherDID, d.fragment.DID)
	}
	a := admission{graph: g, delta: d, change: g.byHash[d.hash]}
	w, err := a.run()
	if _, waits := errors.AsType[*missingError](err); err != nil && !waits && a.unsure {
		return nil, &missingError{anyGrant, err}
	}
	return w, err
}

func (a *admission) run() (*approval, error) {
	isNew := a.change == nil
	if isNew {
		if err := a.place(); err != nil {
			return nil, err
		}
	}
	w, err := a.approval()
	if err == nil && isNew {
		err = a.complete(w)
	}
	if err != nil {
		return nil, err
	}
	for _, other := range a.change.approvals {
		if other.delta.contentID == a.delta.contentID && other.signerKeys() == w.signerKeys() {
			return other, nil
		}
	}
	a.change.approvals = append(a.change.approvals, w)
	if i := w.rotator(); i >= 0 && w.signers[i].material != a.change.replaces.material {
		// Another key with the same id signed the fragment first. This signer is replaced by the rotation too.
		t := target{keyKind, w.signers[i].id, w.signers[i].material}
		a.deletions[t] = append(a.deletions[t], a.change)
	}
	return w, nil
}

func (a *admission) isGenesis() bool { return a.did == didPrefix+a.delta.hash }

func (a *admission) parentless() bool { return a.delta.fragment.Parents == nil && !a.isGenesis() }

// place makes the change, and finds its parents and the privilege that it needs.
func (a *admission) place() error {
	f := a.delta.fragment
	a.change = &change{hash: a.delta.hash, fragment: f}
	for _, e := range a.delta.entries {
		a.change.adds = append(a.change.adds, newItem(e, a.change))
	}
	if a.isGenesis() {
		if f.DID != "" || f.Parents != nil || f.Privilege != "" || f.Deleted != nil {
			return fmt.Errorf("%w: a genesis has no did, parents, privilege or deleted", ErrMalformed)
		}
		return a.bindRules()
	}
	if f.Context != nil {
		return fmt.Errorf("%w: only this DID's genesis can have an @context", ErrMalformed)
	}
	if f.Recovery != nil {
		return fmt.Errorf("%w: only this DID's genesis can name recovery keys", ErrImmutable)
	}
	// What a parentless fragment means can change as other deltas arrive, so no checkpoint could make it final.
	if a.recovery != nil && f.Parents == nil {
		return fmt.Errorf("%w: this DID has recovery keys, so each of its fragments must name its parents", ErrMalformed)
	}
	parents := make([]*change, len(f.Parents))
	for i, hash := range f.Parents {
		if parents[i] = a.byHash[hash]; parents[i] == nil {
			return &missingError{hash, fmt.Errorf("%w: its parent %s has not arrived", ErrNotFound, hash)}
		}
	}
	a.link(a.change, parents)
	if a.change.isCheckpoint() {
		return a.classifyCheckpoint()
	}
	if err := a.classify(); err != nil {
		return err
	}
	return a.bindRules()
}

// find returns the items among the delta's ancestors that have a name and that accept takes. If there are none, it returns
// an error made from reason and format.
func (a *admission) find(name string, accept func(*item) bool, reason error, format string) ([]*item, error) {
	name = bare(name)
	candidates := a.named[name]
	if a.isGenesis() {
		candidates = slices.DeleteFunc(slices.Clone(a.change.adds), func(it *item) bool { return it.id != name })
	}
	var found []*item
	for _, it := range candidates {
		if a.knows(it) && accept(it) {
			found = append(found, it)
			a.unsure = a.unsure || (a.parentless() && it.origin != a.changes[0])
		}
	}
	if found != nil {
		return found, nil
	}
	if key := a.recoveryKey(hasID(name)); key != nil {
		return nil, recoveryKeyMisused(key)
	}
	return nil, a.waitIfParentless(reference(name), fmt.Errorf("%w: "+format, reason, name))
}

func (a *admission) knows(it *item) bool {
	return a.isGenesis() || a.parentless() || a.change.descendsFrom(it.origin)
}

// waitIfParentless makes a parentless delta wait, since what it lacks may be on its way.
func (a *admission) waitIfParentless(awaited string, err error) error {
	if a.parentless() {
		return &missingError{awaited, err}
	}
	return err
}

func isKey(it *item) bool { return it.kind == keyKind }

func (a *admission) bindRules() error {
	for _, rule := range a.change.adds {
		for _, id := range rule.rule.When.keyIDs() {
			keys, err := a.find(id, isKey, ErrNotFound, "a rule names the key %.140q, which the document does not have")
			if err != nil {
				return err
			}
			if rule.lineages == nil {
				rule.lineages = map[string]*item{}
			}
			rule.lineages[id] = keys[0].lineage
		}
	}
	return nil
}

// approval checks the signatures, and that the signers had the privilege at some point. Whether they still had it is
// decided later, by settle.
func (a *admission) approval() (*approval, error) {
	if a.change.isCheckpoint() {
		return a.recoveryApproval()
	}
	w := &approval{delta: a.delta, change: a.change, quorums: map[*item]quorums{}}
	for i, name := range a.delta.signerIDs() {
		keys, err := a.find(name, isKey, ErrUnauthorized, "it is signed by %.140q, which is not a key of the document")
		if err != nil {
			return nil, err
		}
		at := slices.IndexFunc(keys, func(key *item) bool { return a.delta.signedBy(i, key.public) })
		if at < 0 {
			return nil, fmt.Errorf("%w: the key %q did not sign this fragment", ErrForged, name)
		}
		signer := keys[at]
		if a.parentless() {
			signer = a.withCopies(signer)
		}
		if twin := slices.IndexFunc(w.signers, func(key *item) bool { return sameHolder(key, signer) }); twin >= 0 {
			return nil, fmt.Errorf("%w: %q and %q are one key, which counts once", ErrUnauthorized, w.signers[twin].id, name)
		}
		w.signers = append(w.signers, signer)
	}
	switch {
	case a.isGenesis() && !slices.ContainsFunc(w.signers, func(key *item) bool { return !key.external() }):
		return nil, fmt.Errorf("%w: a genesis must be signed by a key whose controller is %q", ErrUnauthorized, self)
	case a.isGenesis(), w.rotator() >= 0, a.everGranted(w):
		return w, nil
	}
	return nil, a.waitIfParentless(anyGrant, a.unauthorized(w))
}

// everGranted reports whether a rule of the delta's past lets its signers administer what it changes.
func (a *admission) everGranted(w *approval) bool {
	privileges := []Privilege{a.change.needs[len(a.change.needs)-1]}
	for _, k := range a.kindsMeant(a.change) {
		privileges = append(privileges, k.admin())
	}
	return slices.ContainsFunc(privileges, func(privilege Privilege) bool {
		return privilege != Rotate && slices.ContainsFunc(a.granting[privilege], func(rule *item) bool {
			return a.knows(rule) && w.meeting(rule).metByAll()
		})
	})
}

func (a *admission) unauthorized(w *approval) error {
	c := a.change
	if c.needs[0] == Rotate {
		return fmt.Errorf("%w: a rotation must be signed by the key that it replaces, %q", ErrUnauthorized, c.replaces.id)
	}
	if c.swapsOneKey() && c.fragment.Privilege == "" && slices.Contains(w.signers, c.deletes[0]) {
		return rotationGains(c)
	}
	return lacks(w, c.needs[0])
}

func lacks(w *approval, privilege Privilege) error {
	return fmt.Errorf("%w: it needs %s, and no rule grants that to %s", ErrUnauthorized, privilege,
		strings.Join(w.delta.signerIDs(), " with "))
}

// complete adds a new change to the graph.
func (a *admission) complete(w *approval) error {
	if a.parentless() {
		a.placeParentless(w)
	}
	if err := a.checkIDs(); err != nil {
		return err
	}
	a.insert(a.change)
	return nil
}

// checkIDs refuses a change that reuses an id which one of its ancestors added.
func (a *admission) checkIDs() error {
	c := a.change
	for _, it := range c.adds {
		for _, earlier := range a.named[it.id] {
			if !c.descendsFrom(earlier.origin) {
				continue
			}
			if deleter := a.deletion(earlier, c.descendsFrom); deleter != nil {
				return returningID(it, deleter)
			}
			return fmt.Errorf("%w: there is already a %s %q; delete it and add one with a new id", ErrImmutable, earlier.kind, it.id)
		}
	}
	return nil
}

func returningID(it *item, deleter *change) error {
	return fmt.Errorf("%w: %q was deleted by delta %s; choose a new id", ErrReturningID, it.id, deleter.label())
}
