package keys

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// The flags of authenticator data.
const (
	userPresent    = 0x01
	backupEligible = 0x08
	backedUp       = 0x10
)

// Assertion is a passkey's answer to navigator.credentials.get.
type Assertion struct {
	AuthenticatorData []byte `json:"authenticator_data"`
	ClientDataJSON    []byte `json:"client_data_json"`
	Signature         []byte `json:"signature"`
}

// verify follows Web Authentication Level 3, section 7.2. With no rpID, any relying party will do.
func (a *Assertion) verify(key *Public, rpID string, message []byte) error {
	if key.algorithm == Secp256k1 {
		return fmt.Errorf("%w algorithm ES256K; a passkey uses ES256, RS256 or Ed25519", ErrUnsupported)
	}
	var clientData map[string]json.RawMessage
	if json.Unmarshal(bytes.TrimPrefix(a.ClientDataJSON, []byte("\xef\xbb\xbf")), &clientData) != nil {
		return errors.New("malformed WebAuthn client data: it is not JSON")
	}
	challenge, party := sha256.Sum256(message), sha256.Sum256([]byte(strings.ToLower(rpID)))
	switch data := a.AuthenticatorData; {
	case textOf(clientData, "type") != "webauthn.get":
		return errors.New("the WebAuthn ceremony is not webauthn.get")
	case strings.TrimRight(textOf(clientData, "challenge"), "=") != b64url.EncodeToString(challenge[:]):
		return errors.New("the WebAuthn challenge is not the SHA-256 of the message")
	case len(data) < 37:
		return errors.New("malformed WebAuthn authenticator data: shorter than 37 bytes")
	case rpID != "" && !bytes.Equal(data[:32], party[:]):
		return fmt.Errorf("the relying party is not %s", rpID)
	case data[32]&userPresent == 0:
		return errors.New("the authenticator did not report that the user was present")
	case data[32]&(backupEligible|backedUp) == backedUp:
		return errors.New("malformed WebAuthn authenticator data: backed up but not eligible for backup")
	}
	digest := sha256.Sum256(a.ClientDataJSON)
	return key.Verify(slices.Concat(a.AuthenticatorData, digest[:]), a.Signature)
}
