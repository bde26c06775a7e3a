// Package proof signs a contract's message with a DID's key, so that anyone may submit it and pay.
//
// It works with any contract that takes submit_signed. The contracts' side is fora-did's proof
// module, and both run the same test table.
package proof

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"time"

	"github.com/gowebpki/jcs"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/types/wire"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/schema/limits"
)

const (
	// Type is the type of every Envelope.
	Type = "fora-proof-1"
	// MaxLifetime is how far ahead a proof may expire, counted from when it is submitted.
	MaxLifetime = limits.DIDMaxProofSeconds * time.Second
)

// Envelope is a message with all that a proof says about it. Its JSON is the signed file; without
// the signature, and in the form of RFC 8785, it is the bytes that are signed.
type Envelope struct {
	Type    string `json:"type"`
	ChainID string `json:"chain_id"`
	// Contract is the address of the contract that will act.
	Contract string `json:"contract"`
	// DID is the one that is written or acted for.
	DID string `json:"did"`
	// VerificationMethod is the key that signs, as a whole DID URL.
	VerificationMethod string `json:"verification_method"`
	Nonce              string `json:"nonce"`
	// Expires is the first Unix second at which the proof is refused.
	Expires   int64           `json:"expires"`
	Message   json.RawMessage `json:"message"`
	Signature *keys.Signature `json:"signature,omitempty"`
}

// New returns an unsigned envelope for a call, with a random nonce.
func New(chainID string, call client.Call, verificationMethod string, expires time.Time) *Envelope {
	return &Envelope{
		Type: Type, ChainID: chainID, Contract: call.Contract, DID: call.DID, VerificationMethod: verificationMethod,
		Nonce: rand.Text(), Expires: expires.Unix(), Message: call.Msg,
	}
}

// Expiry is Expires as a time.
func (e *Envelope) Expiry() time.Time { return time.Unix(e.Expires, 0).UTC() }

// Bytes returns what the signature covers.
func (e *Envelope) Bytes() ([]byte, error) {
	if err := e.check(); err != nil {
		return nil, err
	}
	unsigned := *e
	unsigned.Signature = nil
	data, err := wire.Marshal(unsigned)
	if err != nil {
		return nil, fmt.Errorf("the message to sign: %w", err)
	}
	if err := checkIntegers(data); err != nil {
		return nil, err
	}
	if data, err = jcs.Transform(data); err != nil {
		return nil, fmt.Errorf("the message to sign: %w", err)
	}
	return data, nil
}

func (e *Envelope) check() error {
	if e.Type != Type {
		return fmt.Errorf("the type of a proof is %q, expected %q", e.Type, Type)
	}
	for _, part := range []struct {
		name    string
		missing bool
	}{
		{"chain_id", e.ChainID == ""},
		{"contract", e.Contract == ""},
		{"did", e.DID == ""},
		{"verification_method", e.VerificationMethod == ""},
		{"expires", e.Expires <= 0},
		{"message", len(e.Message) == 0},
	} {
		if part.missing {
			return fmt.Errorf("the proof has no %s", part.name)
		}
	}
	return nil
}

// checkIntegers refuses those that RFC 8785 would round, because two of them could share a signature.
func checkIntegers(data []byte) error {
	const exactBits = 53
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	for token, err := decoder.Token(); err == nil; token, err = decoder.Token() {
		number, _ := token.(json.Number)
		if integer, ok := new(big.Int).SetString(number.String(), 10); ok && integer.BitLen() > exactBits {
			return fmt.Errorf("the integer %.40s is 2^53 or more, and cannot be signed exactly; write it as a string", number)
		}
	}
	return nil
}

// Sign sets the signature.
func (e *Envelope) Sign(signer Signer) error {
	data, err := e.Bytes()
	if err != nil {
		return err
	}
	signature, err := signer(data)
	if err != nil {
		return err
	}
	e.Signature = &signature
	return nil
}

// SubmitMsg returns the submit_signed message that carries the envelope to its contract.
func (e *Envelope) SubmitMsg() (json.RawMessage, error) {
	if err := e.check(); err != nil {
		return nil, err
	}
	if e.Signature == nil {
		return nil, errors.New("the proof has no signature yet")
	}
	if err := e.Signature.Check(); err != nil {
		return nil, err
	}
	type object = map[string]any
	return wire.Marshal(object{"submit_signed": object{
		"message": e.Message,
		"proof": object{
			"did": e.DID, "verification_method": e.VerificationMethod, "nonce": e.Nonce, "expires": e.Expires,
			"signature": e.Signature,
		},
	}})
}

// Submit sends a signed envelope. The client's account pays, and gains no authority by it.
func Submit(ctx context.Context, c *client.Client, e *Envelope) (*client.TxResult, error) {
	msg, err := e.SubmitMsg()
	if err != nil {
		return nil, err
	}
	if e.ChainID != c.Chain.ID {
		return nil, fmt.Errorf("the proof is for chain %s, not for %s", e.ChainID, c.Chain.ID)
	}
	return c.WithWrapper(nil).ContractAt(e.Contract).Execute(ctx, msg)
}
