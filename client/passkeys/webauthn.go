package passkeys

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"strings"

	types "github.com/fora/fora/client/types/passkeys"
	"github.com/fora/fora/did/keys"
)

const (
	publicKeyType = "public-key"
	// A passkey may be all that protects a DID, so the device has to verify its user by a PIN or biometrics.
	verification = "required"

	es256, rs256 = -7, -257
)

// CreationOptions are what navigator.credentials.create takes, as a PublicKeyCredentialCreationOptionsJSON.
type CreationOptions struct {
	Challenge string `json:"challenge"`
	RP        struct {
		ID   string `json:"id"`
		Name string `json:"name"`
	} `json:"rp"`
	User struct {
		ID          string `json:"id"`
		Name        string `json:"name"`
		DisplayName string `json:"displayName"`
	} `json:"user"`
	Algorithms  []map[string]any  `json:"pubKeyCredParams"`
	Exclude     []Descriptor      `json:"excludeCredentials"`
	Selection   map[string]string `json:"authenticatorSelection"`
	Attestation string            `json:"attestation"`
	// Timeout is in milliseconds.
	Timeout uint64 `json:"timeout"`
}

// RequestOptions are what navigator.credentials.get takes, as a PublicKeyCredentialRequestOptionsJSON.
type RequestOptions struct {
	Challenge        string       `json:"challenge"`
	RPID             string       `json:"rpId"`
	Allow            []Descriptor `json:"allowCredentials"`
	UserVerification string       `json:"userVerification"`
	// Timeout is in milliseconds.
	Timeout uint64 `json:"timeout,omitempty"`
}

// Descriptor names a passkey.
type Descriptor struct {
	Type string `json:"type"`
	ID   string `json:"id"`
}

func descriptors(ids []string) []Descriptor {
	list := make([]Descriptor, len(ids))
	for i, id := range ids {
		list[i] = Descriptor{publicKeyType, id}
	}
	return list
}

// Request asks one of the named passkeys to sign a message: its challenge is the message's SHA-256, as in a proof.
func Request(message []byte, rpID string, credentialIDs ...string) RequestOptions {
	challenge := sha256.Sum256(message)
	return RequestOptions{
		Challenge: base64.RawURLEncoding.EncodeToString(challenge[:]), RPID: rpID,
		Allow: descriptors(credentialIDs), UserVerification: verification,
	}
}

// Credential is a browser's answer, as PublicKeyCredential.toJSON gives it. Bytes are base64url.
type Credential struct {
	ID       string `json:"id"`
	Response struct {
		ClientDataJSON    string `json:"clientDataJSON"`
		AttestationObject string `json:"attestationObject,omitempty"`
		AuthenticatorData string `json:"authenticatorData,omitempty"`
		Signature         string `json:"signature,omitempty"`
	} `json:"response"`
}

// UnmarshalJSON lets other fields pass even in a strict decoder, since each browser adds its own.
func (c *Credential) UnmarshalJSON(data []byte) error {
	type lenient Credential
	return json.Unmarshal(data, (*lenient)(c))
}

// Confirmation returns the request by which a new passkey signs its own attestation.
func (c Credential) Confirmation(rpID string) (RequestOptions, error) {
	parts, err := decode(c.Response.AttestationObject, c.Response.ClientDataJSON)
	if err != nil {
		return RequestOptions{}, err
	}
	clientData := sha256.Sum256(parts[1])
	return Request(append(parts[0], clientData[:]...), rpID, c.ID), nil
}

// Signature returns an assertion as the signature of a proof.
func (c Credential) Signature() (keys.Signature, error) {
	parts, err := decode(c.Response.AuthenticatorData, c.Response.ClientDataJSON, c.Response.Signature)
	if err != nil {
		return keys.Signature{}, err
	}
	return keys.Signature{WebAuthn: &keys.Assertion{AuthenticatorData: parts[0], ClientDataJSON: parts[1], Signature: parts[2]}}, nil
}

func (c Credential) assertion() types.Assertion {
	r := c.Response
	return types.Assertion{AuthenticatorData: r.AuthenticatorData, ClientDataJSON: r.ClientDataJSON, Signature: r.Signature}
}

func decode(texts ...string) ([][]byte, error) {
	parts := make([][]byte, len(texts))
	for i, text := range texts {
		var err error
		if parts[i], err = base64.RawURLEncoding.DecodeString(strings.TrimRight(text, "=")); err != nil {
			return nil, fmt.Errorf("the passkey's answer is not base64url: %w", err)
		}
	}
	return parts, nil
}
