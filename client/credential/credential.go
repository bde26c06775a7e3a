// Package credential issues, records, revokes and verifies W3C Verifiable Credentials 1.1 and 2.0, secured by Data
// Integrity or as JWTs.
package credential

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/fora/fora/internal/input"
)

// MaxBytes is the size of the largest credential that is read or signed.
const MaxBytes = 1 << 20

// ErrUnsigned matches the error of Parse for JSON that has no proof.
var ErrUnsigned = errors.New("the credential is not signed: it has no proof")

// Format is a way to secure a credential.
type Format string

// The formats.
const (
	DataIntegrity Format = "data-integrity"
	JWT           Format = "jwt"
)

// Credential is a signed credential. Do not rely on any of its fields until a Verifier has passed it.
type Credential struct {
	Format Format
	// Text is the JWT, or the RFC 8785 form of the JSON with its proof.
	Text string

	ID, Issuer string
	// Holder is the id of the first subject that has one.
	Holder string
	Types  []string
	// ValidFrom and ValidUntil are zero if there is no such bound.
	ValidFrom, ValidUntil time.Time

	// document is the credential without its proof, or its JWT's own claims.
	document object
	schemas  []string
	statuses []object
	securing securing
}

// securing is a credential's securing mechanism, as the data model calls it: a Data Integrity proof or a JWS.
type securing struct {
	// method is the DID URL of the key that is said to have signed, or "" if a JWT does not say.
	method string
	// purpose is the relationship under which the key is said to act.
	purpose string
	// from and until bound the signature's own life.
	from, until time.Time
	verify      func(method json.RawMessage) error
}

// Hash is what a record holds of the credential. It covers the signature, so that nobody can use it to guess
// the claims.
func (c *Credential) Hash() string {
	sum := sha256.Sum256([]byte(c.Text))
	return hex.EncodeToString(sum[:])
}

// MarshalJSON writes the credential as it travels: an object with its proof, or the JWT as a string.
func (c *Credential) MarshalJSON() ([]byte, error) {
	if c.Format == JWT {
		return json.Marshal(c.Text)
	}
	return []byte(c.Text), nil
}

// Parse reads a signed credential from a file's bytes, however the file was saved. The credential can be inside what
// wrappedCredential it: a vault's JWT, an EnvelopedVerifiableCredential, or an object's "verifiableCredential" or "credential".
// The name stands for the file in errors.
func Parse(name string, data []byte) (*Credential, error) {
	text, err := input.Text(name, data)
	if err != nil {
		return nil, err
	}
	if size := len(bytes.TrimSpace(text)); size > MaxBytes {
		return nil, fmt.Errorf("%s has %d bytes, and a credential has at most %d", input.Name(name), size, MaxBytes)
	}
	var value any = string(text)
	if !bytes.HasPrefix(bytes.TrimSpace(text), []byte("ey")) {
		if value, err = decode(name, text); err != nil {
			return nil, err
		}
	}
	c, err := unwrap(value)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", input.Name(name), err)
	}
	return c, nil
}

func unwrap(value any) (*Credential, error) {
	const maxWrappings = 4
	for range maxWrappings {
		var signed *token
		var err error
		if text, ok := value.(string); ok && strings.HasPrefix(text, "{") {
			value, err = decode("the credential inside", []byte(text)) // as the contract keeps a published one
		} else if ok {
			if signed, err = parseToken(text); err == nil {
				value = signed.claims
			}
		}
		if err != nil {
			return nil, err
		}
		fields, ok := value.(object)
		if !ok {
			return nil, errors.New("expected one credential, as a JSON object or a JWT")
		}
		switch value = wrappedCredential(fields); {
		case value != nil:
		case signed != nil:
			return signed.credential()
		default:
			return fromDataIntegrity(fields)
		}
	}
	return nil, fmt.Errorf("the credential is wrapped more than %d times", maxWrappings-1)
}

// wrappedCredential returns the credential inside a wrapping, or nil. Nothing that makes claims of its own counts as a wrapping,
// or a good credential inside would seem to vouch for them.
func wrappedCredential(fields object) any {
	if fields["credentialSubject"] != nil || fields["vc"] != nil {
		return nil
	}
	if url, _ := fields["id"].(string); hasType(fields, "EnvelopedVerifiableCredential") {
		if mediaType, jwt, ok := strings.Cut(url, ","); ok && strings.HasPrefix(mediaType, "data:") {
			return jwt
		}
	}
	if fields["@context"] != nil {
		return nil
	}
	if inner := fields[vaultClaim]; inner != nil {
		return inner
	}
	return fields["credential"]
}
