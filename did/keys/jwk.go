package keys

import (
	"crypto/rsa"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/decred/dcrd/dcrec/secp256k1/v4"
	"github.com/go-jose/go-jose/v4"
)

// jwk has the members of a JSON Web Key that this package reads or writes itself. go-jose knows
// neither secp256k1 nor X25519, and refuses the padding and the short coordinates that keys in use have.
type jwk struct {
	Kty    string   `json:"kty"`
	Crv    string   `json:"crv,omitempty"`
	X      string   `json:"x,omitempty"`
	Y      string   `json:"y,omitempty"`
	N      string   `json:"n,omitempty"`
	E      string   `json:"e,omitempty"`
	D      string   `json:"d,omitempty"`
	P      string   `json:"p,omitempty"`
	Q      string   `json:"q,omitempty"`
	Use    string   `json:"use,omitempty"`
	KeyOps []string `json:"key_ops,omitempty"`
}

// privateMembers are those that only a private or a symmetric key has (RFC 7518, section 6).
var privateMembers = []string{"d", "p", "q", "dp", "dq", "qi", "oth", "k"}

var jwkCurves = map[[2]string]Algorithm{
	{"OKP", "Ed25519"}: Ed25519, {"OKP", "X25519"}: X25519,
	{"EC", "secp256k1"}: Secp256k1, {"EC", "P-256K"}: Secp256k1,
	{"EC", "P-256"}: P256, {"EC", "P-384"}: P384, {"EC", "P-521"}: P521,
}

var b64url = base64.RawURLEncoding

// JWK returns the key as a JSON Web Key.
func (p *Public) JWK() json.RawMessage {
	switch key := p.key.(type) {
	case *secp256k1.PublicKey:
		return mustJSON(secp256k1JWK(key))
	case x25519Key:
		return mustJSON(jwk{Kty: "OKP", Crv: "X25519", X: b64url.EncodeToString(key)})
	default:
		return mustJSON(jose.JSONWebKey{Key: key})
	}
}

func secp256k1JWK(key *secp256k1.PublicKey) jwk {
	point := key.SerializeUncompressed()
	return jwk{Kty: "EC", Crv: "secp256k1", X: b64url.EncodeToString(point[1:33]), Y: b64url.EncodeToString(point[33:])}
}

// decodeJWK picks the members out itself. Decoding into the struct would take "X" for "x", and so
// read another key than the registry does.
func decodeJWK(data []byte) (key jwk, private bool, err error) {
	var members map[string]json.RawMessage
	if json.Unmarshal(data, &members) != nil {
		return jwk{}, false, errors.New("malformed JWK: expected a JSON object")
	}
	for name, field := range map[string]any{
		"kty": &key.Kty, "crv": &key.Crv, "x": &key.X, "y": &key.Y, "n": &key.N, "e": &key.E,
		"d": &key.D, "p": &key.P, "q": &key.Q, "use": &key.Use, "key_ops": &key.KeyOps,
	} {
		_ = json.Unmarshal(members[name], field) // a member of the wrong type counts as absent
	}
	if key.Kty == "" {
		return jwk{}, false, errors.New("malformed JWK: kty is missing")
	}
	return key, slices.ContainsFunc(privateMembers, func(name string) bool { return members[name] != nil }), nil
}

func decodePublicJWK(data []byte) (jwk, error) {
	key, private, err := decodeJWK(data)
	if private {
		return jwk{}, ErrPrivateKey
	}
	return key, err
}

func (k jwk) mayVerify() bool {
	return k.Use != "enc" && (k.KeyOps == nil || slices.Contains(k.KeyOps, "verify"))
}

func (k jwk) public() (*Public, error) {
	first, second := k.X, k.Y
	if k.Kty == "RSA" {
		first, second = k.N, k.E
	}
	a, errA := decodeBase64(first)
	b, errB := decodeBase64(second)
	if err := errors.Join(errA, errB); err != nil {
		return nil, fmt.Errorf("malformed JWK: %w", err)
	}
	algorithm, known := jwkCurves[[2]string{k.Kty, k.Crv}]
	switch {
	case k.Kty == "RSA":
		return rsaFromNumbers(a, b)
	case !known:
		return nil, fmt.Errorf("%w JWK of type %q on curve %q", ErrUnsupported, k.Kty, k.Crv)
	case k.Kty == "OKP":
		return NewPublic(algorithm, a)
	default:
		return fromCoordinates(algorithm, a, b)
	}
}

func rsaFromNumbers(modulus, exponent []byte) (*Public, error) {
	n, e := new(big.Int).SetBytes(modulus), new(big.Int).SetBytes(exponent)
	if n.Bit(0) == 0 || e.Bit(0) == 0 || e.BitLen() < 2 || e.BitLen() > 31 {
		return nil, errors.New("malformed rsa key: expected an odd modulus, and an odd exponent from 3 to 2^31 - 1")
	}
	return wrapPublic(&rsa.PublicKey{N: n, E: int(e.Int64())})
}

// fromCoordinates pads each number, because some encoders drop leading zeros and some add one.
func fromCoordinates(algorithm Algorithm, x, y []byte) (*Public, error) {
	size := 32
	if curve, ok := nistCurves[algorithm]; ok {
		size = (curve.Params().BitSize + 7) / 8
	}
	point := []byte{4}
	for _, coordinate := range [][]byte{x, y} {
		number := new(big.Int).SetBytes(coordinate)
		if number.BitLen() > 8*size {
			return nil, fmt.Errorf("malformed %s key: a coordinate is longer than %d bytes", algorithm, size)
		}
		point = append(point, number.FillBytes(make([]byte, size))...)
	}
	return NewPublic(algorithm, point)
}
