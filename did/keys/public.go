// Package keys makes, stores and reads the keys of DID documents, and expands the DIDs that are
// nothing but a key or an account: did:key, did:jwk and did:pkh.
//
// It needs no chain. The registry applies the same rules, and both run the same test tables.
package keys

import (
	"bytes"
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rsa"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"

	"filippo.io/edwards25519"
	"github.com/decred/dcrd/dcrec/secp256k1/v4"
	"github.com/mr-tron/base58"
)

// Algorithm is a kind of key.
type Algorithm string

// The algorithms that sign proofs.
const (
	Ed25519   Algorithm = "ed25519"
	Secp256k1 Algorithm = "secp256k1"
	P256      Algorithm = "p256"
	RSA       Algorithm = "rsa"
)

// The algorithms that a DID may name, and that prove nothing to the registry.
const (
	P384   Algorithm = "p384"
	P521   Algorithm = "p521"
	X25519 Algorithm = "x25519"
)

var (
	// ErrUnsupported marks a key or an account that is well formed, of a kind not handled here.
	ErrUnsupported = errors.New("unsupported")
	// ErrPrivateKey marks private key material where a public key belongs.
	ErrPrivateKey = errors.New("it holds private key material, and only the public key may be published")
	// ErrBadSignature marks a well-formed signature by another key, or over another message.
	ErrBadSignature = errors.New("the signature does not match the key and the message")
	// ErrCannotSign marks a verification method that holds no signing key.
	ErrCannotSign = errors.New("cannot sign")
)

// multicodecs holds each algorithm's prefix, as a varint.
var multicodecs = map[Algorithm][]byte{
	Ed25519: {0xed, 0x01}, X25519: {0xec, 0x01}, Secp256k1: {0xe7, 0x01},
	P256: {0x80, 0x24}, P384: {0x81, 0x24}, P521: {0x82, 0x24}, RSA: {0x85, 0x24},
}

var nistCurves = map[Algorithm]elliptic.Curve{
	P256: elliptic.P256(), P384: elliptic.P384(), P521: elliptic.P521(),
}

// Public is a public key.
type Public struct {
	algorithm Algorithm
	// compact is the form that did:key uses: a compressed point, or PKCS #1 for RSA.
	compact []byte
	key     crypto.PublicKey
}

// x25519Key is kept apart from ed25519.PublicKey, which is the same 32 bytes to the compiler.
type x25519Key []byte

// NewPublic reads a key's bare bytes: a point, compressed or not, or PKCS #1 for RSA.
func NewPublic(algorithm Algorithm, raw []byte) (*Public, error) {
	key, err := parseBare(algorithm, raw)
	if err != nil {
		return nil, fmt.Errorf("malformed %s key: %w", algorithm, err)
	}
	return wrapPublic(key)
}

func parseBare(algorithm Algorithm, raw []byte) (crypto.PublicKey, error) {
	if (algorithm == Secp256k1 || algorithm == P256) && len(raw) == 64 {
		raw = append([]byte{4}, raw...) // Ethereum's tools leave the tag out
	}
	switch algorithm {
	case Ed25519:
		return ed25519.PublicKey(raw), nil
	case X25519:
		if len(raw) != 32 {
			return nil, fmt.Errorf("%d bytes, expected 32", len(raw))
		}
		return x25519Key(raw), nil
	case Secp256k1:
		return secp256k1.ParsePubKey(raw)
	case P256, P384, P521:
		return parseNISTPoint(nistCurves[algorithm], raw)
	case RSA:
		return x509.ParsePKCS1PublicKey(raw)
	}
	return nil, ErrUnsupported
}

func parseNISTPoint(curve elliptic.Curve, raw []byte) (*ecdsa.PublicKey, error) {
	if x, y := elliptic.UnmarshalCompressed(curve, raw); x != nil {
		size := len(raw) - 1
		raw = bytes.Join([][]byte{{4}, x.FillBytes(make([]byte, size)), y.FillBytes(make([]byte, size))}, nil)
	}
	return ecdsa.ParseUncompressedPublicKey(curve, raw)
}

func wrapPublic(key crypto.PublicKey) (*Public, error) {
	switch k := key.(type) {
	case ed25519.PublicKey:
		if err := checkEd25519(k); err != nil {
			return nil, fmt.Errorf("malformed ed25519 key: %w", err)
		}
		return &Public{Ed25519, k, k}, nil
	case x25519Key:
		return &Public{X25519, k, k}, nil
	case *secp256k1.PublicKey:
		return &Public{Secp256k1, k.SerializeCompressed(), k}, nil
	case *rsa.PublicKey:
		return &Public{RSA, x509.MarshalPKCS1PublicKey(k), k}, nil
	case *ecdsa.PublicKey:
		return wrapNIST(k)
	}
	return nil, fmt.Errorf("%w kind of key", ErrUnsupported)
}

func wrapNIST(key *ecdsa.PublicKey) (*Public, error) {
	point, err := key.Bytes()
	if err != nil {
		return nil, fmt.Errorf("malformed elliptic-curve key: %w", err)
	}
	for algorithm, curve := range nistCurves {
		if curve == key.Curve {
			compressed := append([]byte{2 | point[len(point)-1]&1}, point[1:1+len(point)/2]...)
			return &Public{algorithm, compressed, key}, nil
		}
	}
	return nil, fmt.Errorf("%w curve %s", ErrUnsupported, key.Params().Name)
}

func checkEd25519(key []byte) error {
	point, err := new(edwards25519.Point).SetBytes(key)
	if err != nil {
		return errors.New("expected the 32 bytes of a point on the curve")
	}
	if point.MultByCofactor(point).Equal(edwards25519.NewIdentityPoint()) == 1 {
		return errors.New("it is a point of small order, for which anyone can sign")
	}
	return nil
}

// Algorithm returns the key's kind.
func (p *Public) Algorithm() Algorithm { return p.algorithm }

// Bytes returns the bare key: a compressed point, or PKCS #1 for RSA.
func (p *Public) Bytes() []byte { return bytes.Clone(p.compact) }

// Equal reports whether both are the same key, however each was encoded.
func (p *Public) Equal(other *Public) bool {
	return p.algorithm == other.algorithm && bytes.Equal(p.compact, other.compact)
}

// Multibase returns the key as a Multikey's publicKeyMultibase.
func (p *Public) Multibase() string {
	return "z" + base58.Encode(append(bytes.Clone(multicodecs[p.algorithm]), p.compact...))
}

// DID returns the key's did:key.
func (p *Public) DID() string { return "did:key:" + p.Multibase() }

// MethodID returns the id of the key in the document of its own did:key.
func (p *Public) MethodID() string { return p.DID() + "#" + p.Multibase() }

// Method returns the key as a verification method of type Multikey. The registry fills in an empty
// controller.
func (p *Public) Method(id, controller string) json.RawMessage {
	return mustJSON(method{ID: id, Type: "Multikey", Controller: controller, Multibase: p.Multibase()})
}

// checkSigning refuses the keys whose signatures the registry does not check.
func (p *Public) checkSigning() error {
	switch p.algorithm {
	case Ed25519, Secp256k1, P256:
		return nil
	case X25519:
		return fmt.Errorf("an x25519 key is for key agreement only, and %w", ErrCannotSign)
	case RSA:
		key, _ := p.key.(*rsa.PublicKey)
		if bits := key.N.BitLen(); bits < 2048 || bits > 4096 {
			return fmt.Errorf("%w key: RSA of %d bits; use 2048 to 4096", ErrUnsupported, bits)
		}
		return nil
	default:
		return fmt.Errorf("%w key %s; use ed25519, secp256k1, p256 or rsa", ErrUnsupported, p.algorithm)
	}
}

// agreementKey returns the X25519 key that corresponds to an Ed25519 one (RFC 7748, section 4.1).
func (p *Public) agreementKey() (*Public, error) {
	point, err := new(edwards25519.Point).SetBytes(p.compact)
	if err != nil {
		return nil, fmt.Errorf("malformed ed25519 key: %w", err)
	}
	return NewPublic(X25519, point.BytesMontgomery())
}

// mustJSON encodes a value that consists of strings and checked JSON, which cannot fail.
func mustJSON(v any) json.RawMessage {
	data, err := json.Marshal(v)
	if err != nil {
		panic(err)
	}
	return data
}
