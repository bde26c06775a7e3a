// Package passkeytest is a browser and an authenticator in software, for tests. It follows Web Authentication Level 3,
// and shares no code with what checks its answers.
package passkeytest

import (
	"cmp"
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"math/big"
	"slices"

	"github.com/fxamacker/cbor/v2"

	"github.com/fora/fora/client/passkeys"
	"github.com/fora/fora/did/keys"
)

// The flags of authenticator data.
const (
	UserPresent   = 0x01
	UserVerified  = 0x04
	hasCredential = 0x40
	hasExtensions = 0x80
)

// Passkey is one credential. A test changes its fields to make it answer as another device would.
type Passkey struct {
	ID     []byte
	Key    crypto.Signer
	Origin string
	// RPID is the relying party that it signs for. Create fills it in, if it is empty.
	RPID  string
	Flags byte
	// Count is the signature counter of the next answer.
	Count uint32
	// Packed makes a self-attestation, in place of none.
	Packed bool
	// Extensions follow the rest of the authenticator data.
	Extensions map[string]any
	// ClientData is a format that takes the type, the challenge and the origin.
	ClientData string
}

// New returns an ES256 passkey in a page on localhost.
func New() *Passkey {
	return &Passkey{
		ID: []byte(rand.Text()), Key: must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader)),
		Origin: "http://localhost:8080", Flags: UserPresent | UserVerified,
	}
}

// CredentialID is the id as base64url.
func (p *Passkey) CredentialID() string { return encode(p.ID) }

// Create answers navigator.credentials.create.
func (p *Passkey) Create(options passkeys.CreationOptions) passkeys.Credential {
	p.RPID = cmp.Or(p.RPID, options.RP.ID)
	key := p.coseKey()
	length := binary.BigEndian.AppendUint16(nil, uint16(len(p.ID))) //nolint:gosec // an id has about 1,000 bytes at most
	data := p.authenticatorData(hasCredential, slices.Concat(make([]byte, 16), length, p.ID, must(cbor.Marshal(key))))
	clientData := p.clientData("webauthn.create", options.Challenge)
	object := map[string]any{"fmt": "none", "attStmt": map[string]any{}, "authData": data}
	if p.Packed {
		object["fmt"], object["attStmt"] = "packed", map[string]any{"alg": key[3], "sig": p.sign(data, clientData)}
	}
	answer := passkeys.Credential{ID: p.CredentialID()}
	answer.Response.ClientDataJSON, answer.Response.AttestationObject = encode(clientData), encode(must(cbor.Marshal(object)))
	return answer
}

// Get answers navigator.credentials.get.
func (p *Passkey) Get(options passkeys.RequestOptions) passkeys.Credential {
	data, clientData := p.authenticatorData(0, nil), p.clientData("webauthn.get", options.Challenge)
	answer := passkeys.Credential{ID: p.CredentialID()}
	answer.Response.AuthenticatorData, answer.Response.ClientDataJSON = encode(data), encode(clientData)
	answer.Response.Signature = encode(p.sign(data, clientData))
	return answer
}

// Register makes the passkey, and confirms it unless its attestation does.
func (p *Passkey) Register(started *passkeys.Started[passkeys.CreationOptions]) passkeys.Registration {
	registration := passkeys.Registration{Ticket: started.Ticket, Credential: p.Create(started.Options)}
	if !p.Packed {
		registration.Confirmation = p.Confirm(registration.Credential)
	}
	return registration
}

// Confirm signs an attestation.
func (p *Passkey) Confirm(created passkeys.Credential) *passkeys.Credential {
	if p.Count != 0 {
		p.Count++
	}
	return new(p.Get(must(created.Confirmation(p.RPID))))
}

// Sign is a proof.Signer.
func (p *Passkey) Sign(message []byte) (keys.Signature, error) {
	return p.Get(passkeys.Request(message, p.RPID)).Signature()
}

func (p *Passkey) clientData(ceremony, challenge string) []byte {
	format := cmp.Or(p.ClientData, `{"type":%q,"challenge":%q,"origin":%q,"crossOrigin":false}`)
	return fmt.Appendf(nil, format, ceremony, challenge, p.Origin)
}

func (p *Passkey) authenticatorData(flags byte, credential []byte) []byte {
	var extensions []byte
	if p.Extensions != nil {
		flags, extensions = flags|hasExtensions, must(cbor.Marshal(p.Extensions))
	}
	party := sha256.Sum256([]byte(p.RPID))
	return slices.Concat(party[:], []byte{p.Flags | flags}, binary.BigEndian.AppendUint32(nil, p.Count), credential, extensions)
}

func (p *Passkey) coseKey() map[int]any {
	switch key := p.Key.Public().(type) {
	case *ecdsa.PublicKey:
		point := must(key.Bytes())
		return map[int]any{1: 2, 3: -7, -1: 1, -2: point[1:33], -3: point[33:]}
	case *rsa.PublicKey:
		return map[int]any{1: 3, 3: -257, -1: key.N.Bytes(), -2: big.NewInt(int64(key.E)).Bytes()}
	default:
		panic(fmt.Sprintf("a passkey cannot have a key of type %T", key))
	}
}

func (p *Passkey) sign(data, clientData []byte) []byte {
	clientHash := sha256.Sum256(clientData)
	digest := sha256.Sum256(slices.Concat(data, clientHash[:]))
	return must(p.Key.Sign(rand.Reader, digest[:], crypto.SHA256))
}

func encode(data []byte) string { return base64.RawURLEncoding.EncodeToString(data) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
