package keys

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/fora/fora/internal/jws"
)

// Signature is a signature in one of the forms that the registry checks, with the registry's JSON.
// Exactly one field is set.
type Signature struct {
	// Raw is what Private.Sign returns.
	Raw []byte `json:"raw,omitempty"`
	// JWS is compact, with the message as its payload, attached or detached.
	JWS      string     `json:"jws,omitempty"`
	WebAuthn *Assertion `json:"webauthn,omitempty"`
	// EIP191 is an Ethereum wallet's personal_sign: 0x and the hex of r, s and v.
	EIP191 string           `json:"eip191,omitempty"`
	ADR036 *CosmosSignature `json:"adr036,omitempty"`
}

// CosmosSignature is a Cosmos wallet's answer to signArbitrary.
type CosmosSignature struct {
	PublicKey []byte `json:"public_key"`
	Signature []byte `json:"signature"`
}

// Check refuses a signature that has no form, or several.
func (s Signature) Check() error {
	forms := 0
	for _, set := range []bool{len(s.Raw) > 0, s.JWS != "", s.WebAuthn != nil, s.EIP191 != "", s.ADR036 != nil} {
		if set {
			forms++
		}
	}
	if forms != 1 {
		return errors.New("a signature has exactly one of raw, jws, webauthn, eip191 and adr036")
	}
	return nil
}

// ParseSignature reads a signature as its signer gave it: 65 bytes of hex from an Ethereum wallet,
// the JSON of a Cosmos wallet or of a passkey's PublicKeyCredential, a compact JWS, a plain signature
// in hex or base64, or the JSON of a Signature.
func ParseSignature(text string) (Signature, error) {
	text = strings.TrimSpace(text)
	if strings.HasPrefix(text, "{") {
		return parseSignatureJSON([]byte(text))
	}
	text = strings.Trim(text, `"'`) // as a browser's console prints it
	if _, err := jws.Split(text); err == nil {
		return Signature{JWS: text}, nil
	}
	data, err := decodeHex(text)
	if err == nil && len(data) == 65 {
		return Signature{EIP191: fmt.Sprintf("0x%x", data)}, nil
	}
	if err != nil {
		data, err = decodeBase64(text)
	}
	if err != nil || len(data) == 0 {
		return Signature{}, errors.New("expected a signature as hex, base64, a compact JWS, or a wallet's or a passkey's JSON")
	}
	return Signature{Raw: data}, nil
}

// looseBytes is base64 in either alphabet.
type looseBytes []byte

func (b *looseBytes) UnmarshalText(text []byte) (err error) {
	*b, err = decodeBase64(string(text))
	return err
}

func parseSignatureJSON(text []byte) (Signature, error) {
	var given struct {
		Signature
		Key *struct {
			Value looseBytes `json:"value"`
		} `json:"pub_key"`
		Inner    json.RawMessage `json:"signature"`
		Response *struct {
			AuthenticatorData looseBytes `json:"authenticatorData"`
			ClientDataJSON    looseBytes `json:"clientDataJSON"`
			Signature         looseBytes `json:"signature"`
		} `json:"response"`
	}
	if err := json.Unmarshal(text, &given); err != nil {
		return Signature{}, fmt.Errorf("malformed signature: %w", err)
	}
	switch r := given.Response; {
	case given.Key != nil:
		var signature looseBytes
		if err := json.Unmarshal(given.Inner, &signature); err != nil {
			return Signature{}, errors.New("malformed signature: beside pub_key it needs signature, in base64")
		}
		return Signature{ADR036: &CosmosSignature{PublicKey: given.Key.Value, Signature: signature}}, nil
	case r != nil:
		return Signature{WebAuthn: &Assertion{r.AuthenticatorData, r.ClientDataJSON, r.Signature}}, nil
	case strings.HasPrefix(string(given.Inner), "{") && len(text) < maxWrappedSignature:
		// The answer of signAmino, and of `fora key sign`, holds the signature beside other things.
		return parseSignatureJSON(given.Inner)
	}
	return given.Signature, given.Check()
}

// maxWrappedSignature bounds the work of unwrapping, which reads the text once for each level.
const maxWrappedSignature = 64 << 10
