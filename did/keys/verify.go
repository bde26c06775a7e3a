package keys

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/rsa"
	"crypto/sha256"
	"encoding/asn1"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/decred/dcrd/dcrec/secp256k1/v4"

	"github.com/fora/fora/internal/jws"
)

// VerifyMethod checks, by the registry's rules, that a verification method made signature over
// message. A passkey's challenge is the SHA-256 of message; its counter is not looked at.
func VerifyMethod(verificationMethod json.RawMessage, message []byte, signature Signature) error {
	key, err := FromMethod(verificationMethod)
	if wallet, ok := WalletOf(verificationMethod); ok && errors.Is(err, errNoKey) {
		return wallet.Verify(message, signature)
	}
	if err != nil {
		return err
	}
	var properties map[string]json.RawMessage
	if err := json.Unmarshal(verificationMethod, &properties); err != nil {
		return err
	}
	rpID, bound := textOf(properties, "rpId"), properties["rpId"] != nil
	switch {
	case bound && rpID == "":
		return errors.New("malformed rpId: expected a host name")
	case signature.WebAuthn != nil:
		return signature.WebAuthn.verify(key, rpID, message)
	case bound || kindOf(properties) == passkeyKind:
		return errors.New("a passkey takes only a signature of the form webauthn")
	case signature.JWS != "":
		return key.verifyJWS(message, signature.JWS)
	case signature.EIP191 != "" || signature.ADR036 != nil:
		return key.verifyAsWallet(message, signature)
	default:
		return key.Verify(message, signature.Raw)
	}
}

// Verify checks the key's plain signature, as Private.Sign makes it. An ECDSA signature may also be
// DER, and its s in either half of the range.
func (p *Public) Verify(message, signature []byte) error {
	if err := p.checkSigning(); err != nil {
		return err
	}
	digest, good := sha256.Sum256(message), false
	switch key := p.key.(type) {
	case ed25519.PublicKey:
		good = ed25519.Verify(key, message, signature)
	case *rsa.PublicKey:
		good = rsa.VerifyPKCS1v15(key, crypto.SHA256, digest[:], signature) == nil
	case *secp256k1.PublicKey:
		good = verifyECDSA(key.ToECDSA(), digest[:], signature)
	case *ecdsa.PublicKey:
		good = verifyECDSA(key, digest[:], signature)
	}
	if !good {
		return ErrBadSignature
	}
	return nil
}

type ecdsaSignature struct{ R, S *big.Int }

func verifyECDSA(key *ecdsa.PublicKey, digest, signature []byte) bool {
	if len(signature) == 64 {
		return ecdsa.Verify(key, digest, new(big.Int).SetBytes(signature[:32]), new(big.Int).SetBytes(signature[32:]))
	}
	var parts ecdsaSignature
	rest, err := asn1.Unmarshal(signature, &parts)
	return err == nil && len(rest) == 0 && ecdsa.Verify(key, digest, parts.R, parts.S)
}

// verifyAsWallet is for a method that holds a wallet's key, not its address.
func (p *Public) verifyAsWallet(message []byte, signature Signature) error {
	if p.algorithm != Secp256k1 {
		return fmt.Errorf("a wallet's signature needs a secp256k1 key, not %s", p.algorithm)
	}
	if signature.EIP191 != "" {
		return Wallet{Type: Ethereum, Address: p.EthereumAddress()}.Verify(message, signature)
	}
	// The signed document names an address, and a bare key does not say which prefix that has.
	if (Wallet{Type: Cosmos, Address: p.CosmosAddress("fora")}).Verify(message, signature) == nil {
		return nil
	}
	return Wallet{Type: Cosmos, Address: p.CosmosAddress("cosmos")}.Verify(message, signature)
}

// verifyJWS takes a compact JWS that is attached, detached or unencoded (RFC 7797). The key is
// always this one: a header's jwk, kid or jku is never followed.
func (p *Public) verifyJWS(message []byte, token string) error {
	parts, err := jws.Split(token)
	if err != nil {
		return fmt.Errorf("malformed JWS: %w", err)
	}
	algorithm, payload, err := readJWSHeader(parts.Header, message)
	if err != nil {
		return err
	}
	if parts.Payload != "" && parts.Payload != payload {
		return errors.New("the JWS's payload is not the message")
	}
	signature, err := b64url.Strict().DecodeString(parts.Signature)
	if err != nil {
		return fmt.Errorf("malformed JWS: %w", err)
	}
	signed := jws.Parts{Header: parts.Header, Payload: payload}.SigningInput()
	if key, ok := p.key.(*rsa.PublicKey); ok && algorithm == "PS256" {
		digest := sha256.Sum256(signed)
		if rsa.VerifyPSS(key, crypto.SHA256, digest[:], signature, &rsa.PSSOptions{SaltLength: sha256.Size}) != nil {
			return ErrBadSignature
		}
		return nil
	}
	if algorithm != p.algorithm.JOSE() && (algorithm != "Ed25519" || p.algorithm != Ed25519) {
		return fmt.Errorf("%w JWS algorithm %q for a %s key", ErrUnsupported, algorithm, p.algorithm)
	}
	if p.algorithm != RSA && len(signature) != 64 {
		return errors.New("malformed JWS: expected a signature of 64 bytes")
	}
	return p.Verify(signed, signature)
}

// readJWSHeader returns the algorithm, and message as it stands in the signed text.
func readJWSHeader(encoded string, message []byte) (algorithm, payload string, err error) {
	var header map[string]json.RawMessage
	data, err := b64url.Strict().DecodeString(encoded)
	if err != nil || json.Unmarshal(data, &header) != nil {
		return "", "", errors.New("malformed JWS: its header is not JSON")
	}
	var critical []string
	namesB64 := json.Unmarshal(header["crit"], &critical) == nil && slices.Equal(critical, []string{"b64"})
	switch b64 := string(header["b64"]); {
	case b64 == "false" && namesB64:
		return textOf(header, "alg"), string(message), nil
	case b64 == "true" && namesB64, header["crit"] == nil && (b64 == "" || b64 == "true"):
		return textOf(header, "alg"), b64url.EncodeToString(message), nil
	}
	return "", "", errors.New("malformed JWS: crit may name b64 alone, and must name it when it is false")
}
