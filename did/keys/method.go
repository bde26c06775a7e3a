package keys

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
)

// method is a verification method as this package writes one.
type method struct {
	ID         string          `json:"id"`
	Type       string          `json:"type"`
	Controller string          `json:"controller,omitempty"`
	Multibase  string          `json:"publicKeyMultibase,omitempty"`
	Base58     string          `json:"publicKeyBase58,omitempty"`
	JWK        json.RawMessage `json:"publicKeyJwk,omitempty"`
	AccountID  string          `json:"blockchainAccountId,omitempty"`
}

// methodKind is what a method's type promises: an Algorithm, or one of the following.
type methodKind string

const (
	anyKeyKind    methodKind = "any" // the key says what it is
	passkeyKind   methodKind = "passkey"
	accountKind   methodKind = "account" // an address, with no key
	agreementKind methodKind = "agreement"
)

// methodKinds is keyed by type in lower case, because RSAVerificationKey2018 and the like are in use too.
var methodKinds = map[string]methodKind{
	"multikey":                              anyKeyKind,
	"jsonwebkey":                            anyKeyKind,
	"jsonwebkey2020":                        anyKeyKind,
	"jsonwebsignature2020":                  anyKeyKind,
	"jwsverificationkey2020":                anyKeyKind,
	"ed25519verificationkey2018":            methodKind(Ed25519),
	"ed25519verificationkey2020":            methodKind(Ed25519),
	"ecdsasecp256k1verificationkey2019":     methodKind(Secp256k1),
	"ecdsasecp256k1recoverymethod2020":      methodKind(Secp256k1),
	"secp256k1verificationkey2018":          methodKind(Secp256k1),
	"secp256k1signatureverificationkey2018": methodKind(Secp256k1),
	"ecdsasecp256r1verificationkey2019":     methodKind(P256),
	"p256key2021":                           methodKind(P256),
	"rsaverificationkey2018":                methodKind(RSA),
	"webauthncredential":                    passkeyKind,
	"webauthn":                              passkeyKind,
	"webauthn2021":                          passkeyKind,
	"webauthnauthentication2021":            passkeyKind,
	"cosmosaccount":                         accountKind,
	"x25519keyagreementkey2019":             agreementKind,
	"x25519keyagreementkey2020":             agreementKind,
}

// algorithm is "" where the kind names none.
func (k methodKind) algorithm() Algorithm {
	if _, known := multicodecs[Algorithm(k)]; known {
		return Algorithm(k)
	}
	return ""
}

// errNoKey marks a method that may still name a wallet.
var errNoKey = fmt.Errorf("a verification method with no public key %w with one", ErrCannotSign)

// textProperties are those that hold a key as text. publicKeyJwk is the only other one.
var textProperties = []struct {
	name   string
	decode func(string) ([]byte, error)
}{
	{"publicKeyMultibase", decodeMultibase},
	{"publicKeyBase58", decodeBase58},
	{"publicKeyHex", decodeHex},
	{"publicKeyBase64", decodeBase64},
	{"publicKeyCose", decodeBase64},
	{"publicKeyPem", decodePublicPEM},
}

// FromMethod returns the signing key of a verification method, in whichever encoding it is given.
// It fails for a method of unknown type, for one that names only an account, and for one whose
// encodings disagree.
func FromMethod(data json.RawMessage) (*Public, error) {
	var properties map[string]json.RawMessage
	if err := json.Unmarshal(data, &properties); err != nil {
		return nil, errors.New("malformed verification method: expected a JSON object")
	}
	kind := kindOf(properties)
	switch kind {
	case "", agreementKind:
		return nil, fmt.Errorf("a verification method of type %q %w", textOf(properties, "type"), ErrCannotSign)
	case accountKind:
		return nil, errNoKey
	default:
	}
	expected := kind.algorithm()
	found, err := keysOf(properties, expected)
	if err != nil {
		return nil, err
	}
	if len(found) == 0 {
		return nil, errNoKey
	}
	key := found[0]
	for _, other := range found[1:] {
		if !key.Equal(other) {
			return nil, errors.New("malformed verification method: it holds two different keys")
		}
	}
	if expected != "" && key.algorithm != expected {
		return nil, fmt.Errorf("the key of a method of this type is %s, expected %s", key.algorithm, expected)
	}
	if err := key.checkSigning(); err != nil {
		return nil, err
	}
	return key, nil
}

// kindOf returns the kind of the method's type or, where it lists several, of the first that is known.
func kindOf(properties map[string]json.RawMessage) methodKind {
	var names []any
	if json.Unmarshal(properties["type"], &names) != nil {
		names = []any{textOf(properties, "type")}
	}
	for _, name := range names {
		text, _ := name.(string)
		if kind, known := methodKinds[strings.ToLower(text)]; known {
			return kind
		}
	}
	return ""
}

// textOf returns a property, or "" if it is absent or not a string.
func textOf(properties map[string]json.RawMessage, name string) string {
	var text string
	if json.Unmarshal(properties[name], &text) != nil {
		return ""
	}
	return text
}

func keysOf(properties map[string]json.RawMessage, expected Algorithm) ([]*Public, error) {
	var found []*Public
	if data, present := properties["publicKeyJwk"]; present {
		key, err := signingJWK(data)
		if err != nil {
			return nil, fmt.Errorf("publicKeyJwk: %w", err)
		}
		found = append(found, key)
	}
	for _, property := range textProperties {
		data, present := properties[property.name]
		if !present {
			continue
		}
		key, err := textKey(data, property.decode, expected)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", property.name, err)
		}
		found = append(found, key)
	}
	return found, nil
}

func signingJWK(data json.RawMessage) (*Public, error) {
	key, err := decodePublicJWK(data)
	if err != nil {
		return nil, err
	}
	if !key.mayVerify() {
		return nil, fmt.Errorf("its use or key_ops say that it %w", ErrCannotSign)
	}
	return key.public()
}

func textKey(data json.RawMessage, decode func(string) ([]byte, error), expected Algorithm) (*Public, error) {
	var text string
	if json.Unmarshal(data, &text) != nil {
		return nil, errors.New("expected a string")
	}
	raw, err := decode(text)
	if err != nil {
		return nil, err
	}
	return fromBytes(raw, expected)
}
