package keys

import (
	"bytes"
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rsa"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/asn1"
	"encoding/pem"
	"errors"
	"fmt"
	"math/big"

	"github.com/decred/dcrd/dcrec/secp256k1/v4"
)

// privateMulticodecs holds the first byte of each prefix; the second is 0x26.
var privateMulticodecs = map[byte]Algorithm{0x80: Ed25519, 0x81: Secp256k1, 0x86: P256}

// ParsePrivate reads a private JWK, an unencrypted PEM key (PKCS #8, SEC 1 or PKCS #1), or a
// Multikey's secretKeyMultibase. No error repeats any part of text.
func ParsePrivate(text []byte) (*Private, error) {
	text = bytes.TrimSpace(text)
	switch {
	case bytes.HasPrefix(text, []byte("{")):
		return parsePrivateJWK(text)
	case bytes.Contains(text, []byte("-----BEGIN ")):
		return parsePrivatePEM(text)
	}
	data, err := decodeMultibase(string(text))
	if err == nil && len(data) > 2 && data[1] == 0x26 && privateMulticodecs[data[0]] != "" {
		return fromSecret(privateMulticodecs[data[0]], data[2:])
	}
	return nil, errors.New("expected a private key as a JWK, as PEM or in multibase")
}

// ParseHexSecret reads a secret as wallets export it: bare hex, which does not say its curve.
func ParseHexSecret(algorithm Algorithm, text []byte) (*Private, error) {
	secret, err := decodeHex(string(bytes.TrimSpace(text)))
	if err != nil {
		return nil, errors.New("expected a private key as 64 hex digits")
	}
	return fromSecret(algorithm, secret)
}

// fromSecret derives a curve's key from its seed or scalar.
func fromSecret(algorithm Algorithm, secret []byte) (*Private, error) {
	if algorithm == Ed25519 && len(secret) == ed25519.PrivateKeySize {
		// NaCl keeps the public key after the seed.
		key := ed25519.NewKeyFromSeed(secret[:ed25519.SeedSize])
		if !bytes.Equal(key, secret) {
			return nil, errMismatchedParts
		}
		return NewPrivate(key)
	}
	if len(secret) != 32 {
		return nil, fmt.Errorf("the secret has %d bytes, expected 32", len(secret))
	}
	switch algorithm {
	case Ed25519:
		return NewPrivate(ed25519.NewKeyFromSeed(secret))
	case Secp256k1:
		var scalar secp256k1.ModNScalar
		if overflow := scalar.SetByteSlice(secret); overflow || scalar.IsZero() {
			return nil, errors.New("the secret is outside the range of secp256k1")
		}
		return NewPrivate(secp256k1.NewPrivateKey(&scalar))
	case P256:
		key, err := ecdsa.ParseRawPrivateKey(elliptic.P256(), secret)
		if err != nil {
			return nil, errors.New("the secret is outside the range of P-256")
		}
		return NewPrivate(key)
	default:
		return nil, fmt.Errorf("%w key type %q for a bare secret; use ed25519, secp256k1 or p256", ErrUnsupported, algorithm)
	}
}

var errMismatchedParts = errors.New("its private and public parts belong to different keys")

func parsePrivateJWK(text []byte) (*Private, error) {
	members, _, err := decodeJWK(text)
	if err != nil {
		return nil, err
	}
	if members.D == "" {
		return nil, errors.New("this JWK has no d, so it is a public key; signing needs the private one")
	}
	stated, err := members.public()
	if err != nil {
		return nil, err
	}
	if err := stated.checkSigning(); err != nil {
		return nil, err
	}
	key, err := jwkSecret(stated, members)
	if err == nil && !key.Equal(stated) {
		err = errMismatchedParts
	}
	if err != nil {
		return nil, fmt.Errorf("malformed JWK: %w", err)
	}
	return key, nil
}

// jwkSecret derives a curve's key from d alone, so that a wrong public part is noticed.
func jwkSecret(stated *Public, members jwk) (*Private, error) {
	d, errD := decodeBase64(members.D)
	p, errP := decodeBase64(members.P)
	q, errQ := decodeBase64(members.Q)
	if errors.Join(errD, errP, errQ) != nil {
		return nil, errors.New("d, p or q is not base64url")
	}
	public, isRSA := stated.key.(*rsa.PublicKey)
	if !isRSA {
		return fromSecret(stated.algorithm, d)
	}
	if len(p) == 0 || len(q) == 0 {
		return nil, errors.New("a private RSA key needs its primes p and q")
	}
	number := func(data []byte) *big.Int { return new(big.Int).SetBytes(data) }
	secret := &rsa.PrivateKey{PublicKey: *public, D: number(d), Primes: []*big.Int{number(p), number(q)}}
	secret.Precompute()
	if secret.Validate() != nil {
		return nil, errMismatchedParts
	}
	return NewPrivate(secret)
}

func parsePrivatePEM(text []byte) (*Private, error) {
	block, rest := pem.Decode(text)
	// OpenSSL writes the curve's parameters in a block ahead of the key.
	if block != nil && block.Type == "EC PARAMETERS" {
		block, _ = pem.Decode(rest)
	}
	if block == nil {
		return nil, errors.New("malformed PEM: expected a whole PRIVATE KEY block")
	}
	if block.Type == "ENCRYPTED PRIVATE KEY" || block.Headers["DEK-Info"] != "" {
		return nil, errors.New("the PEM key is encrypted; decrypt it first, with `openssl pkey`")
	}
	if scalar := secp256k1Scalar(block.Bytes); scalar != nil {
		return fromSecret(Secp256k1, scalar)
	}
	var secret crypto.PrivateKey
	var err error
	switch block.Type {
	case "PRIVATE KEY":
		secret, err = x509.ParsePKCS8PrivateKey(block.Bytes)
	case "EC PRIVATE KEY":
		secret, err = x509.ParseECPrivateKey(block.Bytes)
	case "RSA PRIVATE KEY":
		secret, err = x509.ParsePKCS1PrivateKey(block.Bytes)
	default:
		return nil, fmt.Errorf("expected a PRIVATE KEY block of PEM, found %q", block.Type)
	}
	if err != nil {
		return nil, fmt.Errorf("malformed PEM key: %w", err)
	}
	return NewPrivate(secret)
}

// secp256k1Scalar reads the one curve that crypto/x509 does not, and returns nil for other keys.
func secp256k1Scalar(der []byte) []byte {
	var pkcs8 struct {
		Version   int
		Algorithm pkix.AlgorithmIdentifier
		Key       []byte
	}
	var sec1 struct {
		Version int
		Scalar  []byte
		Curve   asn1.ObjectIdentifier `asn1:"optional,explicit,tag:0"`
	}
	curve := ""
	if _, err := asn1.Unmarshal(der, &pkcs8); err == nil {
		der, curve = pkcs8.Key, curveOrAlgorithm(pkcs8.Algorithm)
	}
	if _, err := asn1.Unmarshal(der, &sec1); err != nil {
		return nil
	}
	if derAlgorithms[curve] != Secp256k1 && derAlgorithms[sec1.Curve.String()] != Secp256k1 {
		return nil
	}
	return sec1.Scalar
}
