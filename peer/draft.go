package peer

import (
	"crypto/sha256"
	"crypto/x509"
	"encoding/hex"
	"encoding/pem"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"
	"github.com/mr-tron/base58"

	"github.com/fora/fora/client/types/wire"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/did/peerdid"
)

// AdminRole is the role of the keys in a genesis that NewGenesis makes.
const AdminRole = "admin"

// NewGenesis returns the genesis fragment of a new DID. Each signing key can authenticate and sign for the DID alone, and
// any threshold of them together can change its keys, rules and services.
func NewGenesis(admins []*keys.Public, threshold int) Fragment {
	var f Fragment
	var ids []string
	for _, key := range admins {
		ids = append(ids, f.addKey(key, []string{AdminRole}, key.Algorithm() != keys.X25519, func(id string) bool { return slices.Contains(ids, id) }))
	}
	quorum := Condition{Roles: AdminRole}
	if threshold != 1 {
		quorum.N = new(Count(threshold))
	}
	f.Authorization.Rules = []Rule{
		{ID: "administer", Grant: []Privilege{KeyAdmin, SEAdmin, RulesAdmin}, When: quorum},
		{ID: "speak", Grant: []Privilege{Route, Authcrypt, Plaintext, Sign}, When: Condition{Roles: AdminRole}},
	}
	return f
}

// Starter is the earlier name of NewGenesis.
func Starter(admins []*keys.Public, threshold int) Fragment { return NewGenesis(admins, threshold) }

// AddKey returns the fragment that adds a key.
func (v *View) AddKey(key *keys.Public, roles []string, authenticates bool) (Fragment, error) {
	if id, err := v.KeyID(key); err == nil {
		return Fragment{}, fmt.Errorf("%w: this key is in the document already, as %q", ErrImmutable, id)
	}
	if recovery := v.graph.recoveryKey(hasPublicKey(key)); recovery != nil {
		return Fragment{}, recoveryKeyMisused(recovery)
	}
	var f Fragment
	f.addKey(key, roles, authenticates, func(id string) bool { return v.graph.named[id] != nil })
	return f, nil
}

// RotateKey returns the fragment that replaces a key with a successor, which gets the same roles.
func (v *View) RotateKey(id string, successor *keys.Public) (Fragment, error) {
	key, err := v.key(id)
	if err != nil {
		return Fragment{}, err
	}
	f, err := v.AddKey(successor, key.roles, key.authenticates)
	f.Privilege, f.Deleted = Rotate, []string{v.exactName(key)}
	return f, err
}

// exactName returns a name that means only this item. Its plain id is not enough if a deleted or void item has that id
// too.
func (v *View) exactName(s namedItem) string {
	if len(v.graph.named[s.id]) > 1 {
		return s.alias
	}
	return s.id
}

// addKey writes a key as the specification does, and returns its id: its first characters if they tell it from others,
// or else a UUID.
func (f *Fragment) addKey(key *keys.Public, roles []string, authenticates bool, taken func(id string) bool) string {
	method, id := map[string]string{"controller": self}, ""
	switch key.Algorithm() {
	case keys.Ed25519:
		method["type"], method["publicKeyBase58"] = "Ed25519VerificationKey2018", base58.Encode(key.Bytes())
		id = method["publicKeyBase58"][:8]
	case keys.Secp256k1:
		method["type"], method["publicKeyHex"] = "Secp256k1VerificationKey2018", hex.EncodeToString(key.Bytes())
		id = method["publicKeyHex"][:8]
	case keys.RSA:
		method["type"], method["publicKeyPem"] = "RsaVerificationKey2018", rsaPEM(key)
	case keys.X25519:
		method["type"], method["publicKeyBase58"] = "X25519KeyAgreementKey2019", base58.Encode(key.Bytes())
		id = method["publicKeyBase58"][:8]
	default:
		method["type"], method["publicKeyMultibase"] = "Multikey", key.Multibase()
	}
	for id == "" || taken(id) {
		id = uuid.NewHash(sha256.New(), uuid.Nil, append(key.Bytes(), id...), 4).String()
	}
	method["id"] = id
	f.PublicKey = append(f.PublicKey, mustJSON(method))
	f.Authorization.Profiles = append(f.Authorization.Profiles, Profile{reference(id), append([]string{}, roles...)})
	if authenticates {
		f.Authentication = append(f.Authentication, reference(id))
	}
	return id
}

func rsaPEM(key *keys.Public) string {
	block := &pem.Block{Type: "RSA PUBLIC KEY", Bytes: key.Bytes()}
	if parsed, err := x509.ParsePKCS1PublicKey(block.Bytes); err == nil {
		if der, err := x509.MarshalPKIXPublicKey(parsed); err == nil {
			block = &pem.Block{Type: "PUBLIC KEY", Bytes: der}
		}
	}
	return string(pem.EncodeToMemory(block))
}

// Draft returns an unsigned delta that makes a change on top of the view. It names the DID, the parents and the privilege.
// It refuses what no signatures could make valid.
func (v *View) Draft(f Fragment, when time.Time) (Delta, error) {
	if f.DID != "" && f.DID != v.DID() {
		return Delta{}, fmt.Errorf("%w: the fragment names %.100s", ErrOtherDID, f.DID)
	}
	f.DID, f.Parents, f.Deleted = v.DID(), v.Heads(), slices.Clone(f.Deleted)
	if f.Privilege != Rotate {
		if err := v.resolveDeletions(&f); err != nil {
			return Delta{}, err
		}
	}
	a, err := v.checkUnsigned(f)
	if err != nil {
		return Delta{}, err
	}
	if len(a.change.needs) == 1 && f.Checkpoint == nil {
		f.Privilege = a.change.needs[0]
	}
	text, err := wire.Marshal(f)
	return NewDelta(text, when), err
}

// resolveDeletions checks that the document has each id to delete, and writes it as the specification does.
func (v *View) resolveDeletions(f *Fragment) error {
	for i, id := range f.Deleted {
		s, ok := v.find(id)
		if at := slices.IndexFunc(v.items, func(s namedItem) bool { return s.id == bare(id) }); !ok && at >= 0 {
			s, ok = namedItem{v.items[at].item, bare(id)}, true // all the items that share the id
		}
		if key := v.graph.recoveryKey(hasID(id)); !ok && key != nil {
			return recoveryKeyMisused(key)
		}
		if !ok {
			return fmt.Errorf("%w: the document has no key, rule or service %.140q to delete", ErrNotFound, id)
		}
		if f.Deleted[i] = s.name; s.kind == serviceKind {
			f.Deleted[i] = reference(s.name)
		}
		if f.Privilege == "" && f.Checkpoint == nil && len(v.graph.named[s.id]) > 1 {
			f.Privilege = s.kind.admin()
		}
	}
	return nil
}

// checkUnsigned runs the checks of admission that do not look at signatures.
func (v *View) checkUnsigned(f Fragment) (*admission, error) {
	text, err := wire.Marshal(f)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrMalformed, err)
	}
	a := &admission{graph: v.graph, delta: &received{hash: peerdid.Hash(text)}}
	if a.delta.fragment, a.delta.entries, err = parseFragment(text); err != nil {
		return nil, err
	}
	if err := a.place(); err != nil {
		return nil, err
	}
	return a, a.checkIDs()
}

// Sign returns the delta with one more signature: by a key of the document, or for a checkpoint, by a recovery key.
func (v *View) Sign(delta Delta, key *keys.Private) (Delta, error) {
	text, err := delta.Fragment()
	if err != nil {
		return Delta{}, err
	}
	// A key must not be led to sign bytes that mean something else elsewhere.
	f, _, err := parseFragment(text)
	if err != nil {
		return Delta{}, err
	}
	if f.DID != "" && f.DID != v.DID() {
		return Delta{}, fmt.Errorf("%w: the fragment names %.100s", ErrOtherDID, f.DID)
	}
	if f.Checkpoint != nil {
		signer := v.graph.recoveryKey(hasPublicKey(key.Public))
		if signer == nil {
			return Delta{}, fmt.Errorf("%w: only recovery keys sign a checkpoint, and %s is not one", ErrUnauthorized, key.DID())
		}
		return delta.SignedAs(signer.id, key)
	}
	id, err := v.KeyID(key.Public)
	if err != nil {
		return Delta{}, err
	}
	signer, _ := v.find(id)
	return delta.SignedAs(v.exactName(signer), key)
}
