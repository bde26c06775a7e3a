package peer

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/fora/fora/did/keys"
)

// Recovery is the section of a genesis that names the keys which can sign a checkpoint. They are not keys of the
// document: they hold no privilege, and no delta can delete or replace them.
type Recovery struct {
	// Threshold is how many of the keys must sign a checkpoint.
	Threshold int               `json:"threshold"`
	PublicKey []json.RawMessage `json:"publicKey"`
}

// WithRecovery returns the genesis with recovery keys, of which threshold must sign a checkpoint.
func (f Fragment) WithRecovery(recoveryKeys []*keys.Public, threshold int) Fragment {
	var section Fragment
	var ids []string
	for _, key := range recoveryKeys {
		ids = append(ids, section.addKey(key, nil, false, func(id string) bool { return slices.Contains(ids, id) }))
	}
	f.Recovery = &Recovery{Threshold: threshold, PublicKey: section.PublicKey}
	return f
}

// parse returns the recovery keys, which must differ from each other and from the other entries of the genesis.
func (r *Recovery) parse(others []*entry) ([]*entry, error) {
	switch count := len(r.PublicKey); {
	case count == 0:
		return nil, fmt.Errorf("%w: recovery must list one or more keys in publicKey", ErrMalformed)
	case count > MaxSigners:
		return nil, fmt.Errorf("%w: a DID has at most %d recovery keys, and this one has %d", ErrLimit, MaxSigners, count)
	case r.Threshold < 1 || r.Threshold > count:
		return nil, fmt.Errorf("%w: the recovery threshold is %d, expected 1 to the number of recovery keys, %d", ErrMalformed, r.Threshold, count)
	}
	var parsed []*entry
	for _, data := range r.PublicKey {
		key, err := parseKey(data)
		if err != nil {
			return nil, fmt.Errorf("recovery: %w", err)
		}
		if !localID.MatchString(key.id) {
			return nil, invalidID(key)
		}
		if key.public == nil {
			return nil, fmt.Errorf("%w: the recovery key %q is of a type that cannot sign", ErrMalformed, key.id)
		}
		for _, other := range slices.Concat(others, parsed) {
			if other.material == key.material {
				return nil, fmt.Errorf("%w: the recovery key %q appears twice in the genesis; a recovery key has no other use", ErrMalformed, key.id)
			}
			if other.id == key.id {
				return nil, fmt.Errorf("%w: the id %q appears twice", ErrMalformed, key.id)
			}
		}
		parsed = append(parsed, key)
	}
	return parsed, nil
}

// recoveryKey returns the first recovery key that matches, or nil.
func (g *graph) recoveryKey(matches func(*entry) bool) *entry {
	if at := slices.IndexFunc(g.recoveryKeys, matches); at >= 0 {
		return g.recoveryKeys[at]
	}
	return nil
}

func hasID(id string) func(*entry) bool {
	return func(e *entry) bool { return e.id == bare(id) }
}

func hasPublicKey(key *keys.Public) func(*entry) bool {
	return func(e *entry) bool { return e.public.Equal(key) }
}

func recoveryKeyMisused(key *entry) error {
	return fmt.Errorf("%w: %q is a recovery key, which only signs checkpoints and cannot be deleted or replaced", ErrRecoveryKey, key.id)
}

var errNoRecoveryKeys = fmt.Errorf("%w: this DID can have no checkpoint, because its genesis names no recovery keys", ErrUnauthorized)

// recoveryApproval checks that enough recovery keys signed a checkpoint. The document's keys and rules play no part.
func (a *admission) recoveryApproval() (*approval, error) {
	w := &approval{delta: a.delta, change: a.change}
	for i, name := range a.delta.signerIDs() {
		key := a.recoveryKey(hasID(name))
		switch {
		case key == nil:
			return nil, fmt.Errorf("%w: only recovery keys sign a checkpoint, and %.140q is not one", ErrUnauthorized, name)
		case !a.delta.signedBy(i, key.public):
			return nil, fmt.Errorf("%w: the recovery key %q did not sign this fragment", ErrForged, name)
		case slices.ContainsFunc(w.signers, func(other *item) bool { return other.entry == key }):
			return nil, fmt.Errorf("%w: the recovery key %q signed twice, and counts once", ErrUnauthorized, name)
		}
		w.signers = append(w.signers, newItem(key, a.changes[0]))
	}
	if len(w.signers) < a.recovery.Threshold && !a.delta.preview {
		return nil, fmt.Errorf("%w: a checkpoint needs the signatures of %d recovery keys, and this one has %d",
			ErrUnauthorized, a.recovery.Threshold, len(w.signers))
	}
	return w, nil
}

// Recovery returns the DID's recovery keys and their threshold, or nil if its genesis names none.
func (v *View) Recovery() *Recovery {
	if v.graph.recovery == nil {
		return nil
	}
	return &Recovery{Threshold: v.graph.recovery.Threshold, PublicKey: slices.Clone(v.graph.recovery.PublicKey)}
}
