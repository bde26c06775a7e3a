// Package proofs_test runs keys, proofs, passkeys and wallets against the real contracts on the real VM.
package proofs_test

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math/big"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/client"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/proof"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/client/types/wire"
	"github.com/fora/fora/did"
	"github.com/fora/fora/did/keys"
)

type (
	object = map[string]any
	list   = []any
)

// payer submits every proof, and holds no authority.
const payer = "frank"

type world struct {
	*chaintest.Chain
	t testing.TB
}

func newWorld(tb testing.TB, parts ...string) world {
	tb.Helper()
	return world{chaintest.New(tb, chaintest.Parts(append(parts, suite.Registry)...)), tb}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newKey(algorithm keys.Algorithm) *keys.Private { return must(keys.Generate(algorithm)) }

// invokedBy is a document that the method #key may update.
func invokedBy(method any) object {
	var withID object
	if err := json.Unmarshal(must(wire.Marshal(method)), &withID); err != nil {
		panic(err)
	}
	withID["id"] = "#key"
	return object{"verificationMethod": list{withID}, "capabilityInvocation": list{"#key"}, "assertionMethod": list{"#key"}}
}

// create makes a DID from alice's account, which gets authority only if the document gives nobody any.
func (w world) create(name string, document any) string {
	w.t.Helper()
	written, err := didclient.New(w.As("alice")).Create(w.t.Context(), didclient.Creation{Name: name, Document: must(wire.Marshal(document))})
	require.NoError(w.t, err)
	return written.DID
}

// withKey makes a DID that only a new Ed25519 key, #key, may update.
func (w world) withKey(name string) (string, *keys.Private) {
	w.t.Helper()
	key := newKey(keys.Ed25519)
	return w.create(name, invokedBy(key.Method("", ""))), key
}

// by returns the registry as a key sees it, with someone else paying.
func (w world) by(key *keys.Private) *didclient.Registry {
	return didclient.New(proof.With(w.As(payer), key))
}

func setNote(subject string, note any) object {
	return object{"set": object{"did": subject, "path": "/note", "value": note}}
}

// request is an unsigned proof for the registry that lasts an hour.
func (w world) request(subject, method string, message any) *proof.Envelope {
	call := client.Call{Contract: w.Profile.Contracts[suite.Registry], DID: subject, Msg: must(wire.Marshal(message))}
	return proof.New(w.Profile.ID, call, method, w.Now().Add(time.Hour))
}

func (w world) signed(envelope *proof.Envelope, signer proof.Signer) *proof.Envelope {
	w.t.Helper()
	require.NoError(w.t, envelope.Sign(signer))
	return envelope
}

func (w world) submit(envelope *proof.Envelope) error {
	_, err := proof.Submit(w.t.Context(), w.As(payer), envelope)
	return err
}

// write sets a DID's note by a proof of one method.
func (w world) write(subject, method string, signer proof.Signer, note any) error {
	w.t.Helper()
	return w.submit(w.signed(w.request(subject, method, setNote(subject, note)), signer))
}

func (w world) document(subject string) object {
	w.t.Helper()
	resolution, err := didclient.New(w.Client()).Resolve(w.t.Context(), subject, did.Version{})
	require.NoError(w.t, err)
	var document object
	require.NoError(w.t, json.Unmarshal(resolution.Document, &document))
	return document
}

func (w world) verify(claim proof.Claim) *proof.Verdict {
	w.t.Helper()
	if claim.Relationship == "" {
		claim.Relationship = "assertionMethod"
	}
	verdict, err := proof.Verify(w.t.Context(), w.Client(), claim)
	require.NoError(w.t, err)
	return verdict
}

func asJWS(key *keys.Private) proof.Signer {
	return func(message []byte) (keys.Signature, error) {
		token, err := key.SignJWS(message, "")
		return keys.Signature{JWS: token}, err
	}
}

func ethereumWallet(key *keys.Private) keys.Wallet {
	return must(keys.NewWallet(keys.Ethereum, "1", key.EthereumAddress()))
}

func cosmosWallet(key *keys.Private) keys.Wallet {
	return must(keys.NewWallet(keys.Cosmos, "cosmoshub-4", key.CosmosAddress("cosmos")))
}

// authenticator is a passkey in software. A test changes a copy to make it misbehave.
type authenticator struct {
	key        *keys.Private
	party      string
	flags      byte
	counter    uint32
	extensions string
	// clientData has %s where the challenge goes.
	clientData string
}

func newAuthenticator(algorithm keys.Algorithm) authenticator {
	return authenticator{
		key: newKey(algorithm), party: "example.org", flags: 0x05,
		clientData: `{"type":"webauthn.get","challenge":"%s","origin":"https://example.org"}`,
	}
}

func (a authenticator) method() object {
	return object{"type": "WebAuthnCredential", "rpId": a.party, "publicKeyJwk": a.key.JWK()}
}

func (a authenticator) sign(message []byte) (keys.Signature, error) {
	challenge, party := sha256.Sum256(message), sha256.Sum256([]byte(a.party))
	clientData := fmt.Appendf(nil, a.clientData, base64URL(challenge[:]))
	data := append(binary.BigEndian.AppendUint32(append(party[:], a.flags), a.counter), a.extensions...)
	digest := sha256.Sum256(clientData)
	signature, err := a.key.Sign(slices.Concat(data, digest[:]))
	return keys.Signature{WebAuthn: &keys.Assertion{AuthenticatorData: data, ClientDataJSON: clientData, Signature: signature}}, err
}

var base64URL = base64.RawURLEncoding.EncodeToString

// otherS returns the second valid form of an ECDSA signature r‖s.
func otherS(signature []byte, order *big.Int) []byte {
	s := new(big.Int).SetBytes(signature[32:])
	return slices.Concat(signature[:32], s.Sub(order, s).FillBytes(make([]byte, 32)))
}
