package keys

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"encoding/asn1"
	"encoding/json"
	"fmt"

	"github.com/decred/dcrd/dcrec/secp256k1/v4"
	secpecdsa "github.com/decred/dcrd/dcrec/secp256k1/v4/ecdsa"
	"github.com/go-jose/go-jose/v4"

	"github.com/fora/fora/internal/jws"
)

const generatedRSABits = 3072

var jwsAlgorithms = map[Algorithm]string{Ed25519: "EdDSA", Secp256k1: "ES256K", P256: "ES256", RSA: "RS256"}

// JOSE returns the "alg" of a JWS that a key of this kind signs, or "" if it signs none.
func (a Algorithm) JOSE() string { return jwsAlgorithms[a] }

// Private is a key that can sign proofs. Its embedded Public is the matching public key.
type Private struct {
	*Public
	secret crypto.PrivateKey
}

// Generate makes a new key.
func Generate(algorithm Algorithm) (*Private, error) {
	var secret crypto.PrivateKey
	var err error
	switch algorithm {
	case Ed25519:
		_, secret, err = ed25519.GenerateKey(rand.Reader)
	case Secp256k1:
		secret, err = secp256k1.GeneratePrivateKey()
	case P256:
		secret, err = ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	case RSA:
		secret, err = rsa.GenerateKey(rand.Reader, generatedRSABits)
	default:
		return nil, fmt.Errorf("%w key type %q; use ed25519, secp256k1, p256 or rsa", ErrUnsupported, algorithm)
	}
	if err != nil {
		return nil, fmt.Errorf("generate a %s key: %w", algorithm, err)
	}
	return NewPrivate(secret)
}

// NewPrivate wraps an ed25519.PrivateKey, or a pointer to an ecdsa, rsa or secp256k1 private key.
func NewPrivate(secret crypto.PrivateKey) (*Private, error) {
	var key crypto.PublicKey
	switch s := secret.(type) {
	case *secp256k1.PrivateKey:
		key = s.PubKey()
	case crypto.Signer:
		key = s.Public()
	}
	public, err := wrapPublic(key)
	if err != nil {
		return nil, err
	}
	if err := public.checkSigning(); err != nil {
		return nil, err
	}
	return &Private{public, secret}, nil
}

// Sign returns the key's plain signature: Ed25519, or SHA-256 with ECDSA (r‖s, RFC 6979) or with
// RSA PKCS #1 v1.5. The same message always gets the same signature.
func (p *Private) Sign(message []byte) ([]byte, error) {
	digest := sha256.Sum256(message)
	switch secret := p.secret.(type) {
	case ed25519.PrivateKey:
		return ed25519.Sign(secret, message), nil
	case *secp256k1.PrivateKey:
		return secpecdsa.SignCompact(secret, digest[:], true)[1:], nil
	case *rsa.PrivateKey:
		return rsa.SignPKCS1v15(nil, secret, crypto.SHA256, digest[:])
	case *ecdsa.PrivateKey:
		return signP256(secret, digest[:])
	}
	return nil, fmt.Errorf("%w kind of private key %T", ErrUnsupported, p.secret)
}

func signP256(secret *ecdsa.PrivateKey, digest []byte) ([]byte, error) {
	der, err := secret.Sign(nil, digest, crypto.SHA256)
	if err != nil {
		return nil, err
	}
	var signature ecdsaSignature
	if _, err := asn1.Unmarshal(der, &signature); err != nil {
		return nil, err
	}
	return append(signature.R.FillBytes(make([]byte, 32)), signature.S.FillBytes(make([]byte, 32))...), nil
}

// SignJWS returns a compact JWS whose payload is message. The header names keyID, unless it is empty.
func (p *Private) SignJWS(message []byte, keyID string) (string, error) {
	header := struct {
		Algorithm string `json:"alg"`
		KeyID     string `json:"kid,omitempty"`
	}{p.algorithm.JOSE(), keyID}
	// go-jose has no ES256K, and for each algorithm the plain signature is the one that JWS wants.
	return jws.Sign(mustJSON(header), message, p.Sign)
}

// String returns the key's DID, so that printing a key never shows the secret.
func (p *Private) String() string { return p.DID() }

// PrivateJWK returns the whole key, secret included, as a JSON Web Key.
func (p *Private) PrivateJWK() json.RawMessage {
	if secret, ok := p.secret.(*secp256k1.PrivateKey); ok {
		key := secp256k1JWK(secret.PubKey())
		key.D = b64url.EncodeToString(secret.Serialize())
		return mustJSON(key)
	}
	return mustJSON(jose.JSONWebKey{Key: p.secret})
}
