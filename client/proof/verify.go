package proof

import (
	"context"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/types/didregistry"
	"github.com/fora/fora/did/keys"
)

// Claim says that a DID signed a message.
type Claim struct {
	DID string
	// Relationship is the one under which the DID must list the key, such as "assertionMethod".
	Relationship string
	Message      []byte
	Signature    keys.Signature
	// MethodID, if set, is the only method that is tried.
	MethodID string
	// Version, unless 0, checks against the document as it was then.
	Version uint64
}

// Verdict is the registry's answer to a Claim.
type Verdict struct {
	Verified bool `json:"verified"`
	// MethodID is the method that matched, as a whole DID URL.
	MethodID string `json:"method_id,omitempty"`
	// Reason says why none did.
	Reason string `json:"reason,omitempty"`
}

// Verify asks the registry whether a claim holds. A signature that does not match is a verdict, not
// an error.
func Verify(ctx context.Context, c *client.Client, claim Claim) (*Verdict, error) {
	if err := claim.Signature.Check(); err != nil {
		return nil, err
	}
	query := didregistry.QueryMsg{VerifySignature: &didregistry.VerifySignature{
		DID:          claim.DID,
		Relationship: didregistry.Relationship(claim.Relationship),
		Message:      append([]byte{}, claim.Message...), // nil would be sent as null
		Signature:    registrySignature(claim.Signature),
		MethodID:     unlessZero(claim.MethodID),
		VersionID:    unlessZero(claim.Version),
	}}
	var verdict Verdict
	if err := c.Contract(client.DIDRegistry).Query(ctx, query, &verdict); err != nil {
		return nil, err
	}
	return &verdict, nil
}

func registry(c *client.Client) didregistry.Querier {
	return didregistry.NewQuerier(c.Contract(client.DIDRegistry))
}

func registrySignature(s keys.Signature) didregistry.Signature {
	converted := didregistry.Signature{Raw: s.Raw, JWS: unlessZero(s.JWS), Eip191: unlessZero(s.EIP191)}
	if a := s.WebAuthn; a != nil {
		converted.Webauthn = &didregistry.SignatureWebauthn{
			AuthenticatorData: a.AuthenticatorData, ClientDataJSON: a.ClientDataJSON, Signature: a.Signature,
		}
	}
	if a := s.ADR036; a != nil {
		converted.Adr036 = &didregistry.SignatureAdr036{PublicKey: a.PublicKey, Signature: a.Signature}
	}
	return converted
}

func unlessZero[T comparable](value T) *T {
	var zero T
	if value == zero {
		return nil
	}
	return &value
}
