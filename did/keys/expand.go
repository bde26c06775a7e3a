package keys

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/mr-tron/base58"
)

// ErrInvalidDID marks a did:key, did:jwk or did:pkh that encodes no key or account.
var ErrInvalidDID = errors.New("invalid DID")

// Format is the type of verification method in which a did:key's document gives its keys.
type Format string

const (
	// Published is the form that the method's test vectors use for each kind of key, and that most
	// verifiers expect: the 2018 and 2019 suites for Ed25519, X25519 and secp256k1, and JWK for the rest.
	Published Format = ""
	// Multikey gives every key as publicKeyMultibase.
	Multikey Format = "Multikey"
	// JSONWebKey gives every key as publicKeyJwk.
	JSONWebKey Format = "JsonWebKey2020"
)

var base58Types = map[Algorithm]string{
	Ed25519:   "Ed25519VerificationKey2018",
	X25519:    "X25519KeyAgreementKey2019",
	Secp256k1: "EcdsaSecp256k1VerificationKey2019",
}

// contexts holds the JSON-LD context that defines each type of method.
var contexts = map[string]string{
	"Multikey":                          "https://w3id.org/security/multikey/v1",
	"JsonWebKey2020":                    "https://w3id.org/security/suites/jws-2020/v1",
	"Ed25519VerificationKey2018":        "https://w3id.org/security/suites/ed25519-2018/v1",
	"X25519KeyAgreementKey2019":         "https://w3id.org/security/suites/x25519-2019/v1",
	"EcdsaSecp256k1VerificationKey2019": "https://w3id.org/security/suites/secp256k1-2019/v1",
	"EcdsaSecp256k1RecoveryMethod2020":  "https://w3id.org/security/suites/secp256k1recovery-2020/v2",
}

// IsSelfDescribing reports whether did is of a method that Expand handles. It may still be malformed.
func IsSelfDescribing(did string) bool {
	return strings.HasPrefix(did, "did:key:") || strings.HasPrefix(did, "did:jwk:") || strings.HasPrefix(did, "did:pkh:")
}

// Expand returns the document of a did:key, did:jwk or did:pkh. An error wraps ErrInvalidDID or
// ErrUnsupported.
func Expand(did string) (json.RawMessage, error) { return ExpandAs(did, Published) }

// ExpandAs is Expand with a choice of format for a did:key. The other methods have only one.
func ExpandAs(did string, format Format) (json.RawMessage, error) {
	doc, err := expand(did, format)
	if err != nil {
		return nil, err
	}
	return mustJSON(doc), nil
}

func expand(did string, format Format) (*document, error) {
	if format != Published && format != Multikey && format != JSONWebKey {
		return nil, fmt.Errorf("%w public key format %q; use %s or %s", ErrUnsupported, format, Multikey, JSONWebKey)
	}
	if !IsSelfDescribing(did) {
		return nil, fmt.Errorf("%w DID method; only did:key, did:jwk and did:pkh describe themselves", ErrUnsupported)
	}
	doc := &document{Context: []string{"https://www.w3.org/ns/did/v1"}, ID: did}
	var err error
	switch prefix, id := did[:len("did:key")], did[len("did:key:"):]; prefix {
	case "did:key":
		err = doc.expandKey(id, format)
	case "did:jwk":
		err = doc.expandJWK(id)
	default:
		err = doc.expandAccount(id)
	}
	switch {
	case err == nil:
		return doc, nil
	case errors.Is(err, ErrUnsupported):
		return nil, err
	default:
		return nil, fmt.Errorf("%w: %w", ErrInvalidDID, err)
	}
}

// SigningMethod returns the id of the method through which a did:key, did:jwk or did:pkh acts, and
// the method itself.
func SigningMethod(did string) (id string, verificationMethod json.RawMessage, err error) {
	doc, err := expand(did, Multikey)
	if err != nil {
		return "", nil, err
	}
	if len(doc.CapabilityInvocation) == 0 {
		return "", nil, fmt.Errorf("the DID is for key agreement only, and %w", ErrCannotSign)
	}
	return doc.VerificationMethod[0].ID, mustJSON(doc.VerificationMethod[0]), nil
}

type document struct {
	Context              []string `json:"@context"`
	ID                   string   `json:"id"`
	VerificationMethod   []method `json:"verificationMethod"`
	Authentication       []string `json:"authentication,omitempty"`
	AssertionMethod      []string `json:"assertionMethod,omitempty"`
	CapabilityInvocation []string `json:"capabilityInvocation,omitempty"`
	CapabilityDelegation []string `json:"capabilityDelegation,omitempty"`
	KeyAgreement         []string `json:"keyAgreement,omitempty"`
}

type purpose int

const (
	forSigning purpose = 1 << iota
	forKeyAgreement
)

func (d *document) add(fragment string, m method, use purpose) {
	m.ID, m.Controller = d.ID+"#"+fragment, d.ID
	d.VerificationMethod = append(d.VerificationMethod, m)
	if context := contexts[m.Type]; d.Context[len(d.Context)-1] != context {
		d.Context = append(d.Context, context)
	}
	listed := []string{m.ID}
	if use&forSigning != 0 {
		d.Authentication, d.AssertionMethod, d.CapabilityInvocation, d.CapabilityDelegation = listed, listed, listed, listed
	}
	if use&forKeyAgreement != 0 {
		d.KeyAgreement = listed
	}
}

func (d *document) addKey(key *Public, format Format, use purpose) {
	var m method
	switch suite := base58Types[key.algorithm]; {
	case format == Multikey:
		m = method{Type: string(Multikey), Multibase: key.Multibase()}
	case format == Published && suite != "":
		m = method{Type: suite, Base58: base58.Encode(key.compact)}
	default:
		m = method{Type: string(JSONWebKey), JWK: key.JWK()}
	}
	d.add(key.Multibase(), m, use)
}

func (d *document) expandKey(multibase string, format Format) error {
	if !strings.HasPrefix(multibase, "z") {
		return errors.New("the key of a did:key must begin with z")
	}
	data, err := decodeMultibase(multibase)
	if err != nil {
		return err
	}
	key, err := fromMulticodec(data)
	if err != nil {
		return err
	}
	switch key.algorithm {
	case X25519:
		d.addKey(key, format, forKeyAgreement)
	case Ed25519:
		derived, err := key.agreementKey()
		if err != nil {
			return err
		}
		d.addKey(key, format, forSigning)
		d.addKey(derived, format, forKeyAgreement)
	default:
		d.addKey(key, format, forSigning|forKeyAgreement)
	}
	return nil
}

func (d *document) expandJWK(encoded string) error {
	data, err := b64url.DecodeString(encoded)
	if err != nil || b64url.EncodeToString(data) != encoded { // the decoder skips line breaks
		return errors.New("a did:jwk must be base64url, without padding")
	}
	key, err := decodePublicJWK(data)
	if err = cmp.Or(err, CheckPublic(data)); err != nil {
		return err
	}
	// A key of a kind unknown here still makes a valid DID.
	if _, err := key.public(); err != nil && !errors.Is(err, ErrUnsupported) {
		return err
	}
	use := forSigning | forKeyAgreement
	switch key.Use {
	case "sig":
		use = forSigning
	case "enc":
		use = forKeyAgreement
	}
	d.add("0", method{Type: string(JSONWebKey), JWK: data}, use)
	return nil
}

func (d *document) expandAccount(accountID string) error {
	if _, err := ParseWallet(accountID); err != nil {
		return err
	}
	d.add("blockchainAccountId", method{Type: "EcdsaSecp256k1RecoveryMethod2020", AccountID: accountID}, forSigning)
	return nil
}
