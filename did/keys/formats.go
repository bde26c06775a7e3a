package keys

import (
	"bytes"
	"crypto/x509/pkix"
	"encoding/asn1"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"

	"github.com/fxamacker/cbor/v2"
	"github.com/mr-tron/base58"
)

// maxBase58 bounds an encoding that decodes in quadratic time.
const maxBase58 = 4096

func decodeBase58(text string) ([]byte, error) {
	if len(text) > maxBase58 {
		return nil, fmt.Errorf("malformed base58: longer than %d characters", maxBase58)
	}
	data, err := base58.Decode(text)
	if err != nil {
		return nil, fmt.Errorf("malformed base58: %w", err)
	}
	return data, nil
}

func decodeHex(text string) ([]byte, error) {
	return hex.DecodeString(strings.TrimPrefix(strings.TrimPrefix(text, "0x"), "0X"))
}

// decodeBase64 takes either alphabet, padded or not, perhaps wrapped.
func decodeBase64(text string) ([]byte, error) {
	text = strings.NewReplacer("+", "-", "/", "_").Replace(strings.Join(strings.Fields(text), ""))
	return b64url.DecodeString(strings.TrimRight(text, "="))
}

func decodeMultibase(text string) ([]byte, error) {
	if text == "" {
		return nil, errors.New("malformed multibase: it is empty")
	}
	switch text[0] {
	case 'z':
		return decodeBase58(text[1:])
	case 'u', 'U', 'm', 'M':
		return decodeBase64(text[1:])
	case 'f', 'F':
		return decodeHex(text[1:])
	}
	return nil, fmt.Errorf("%w multibase prefix %q", ErrUnsupported, text[:1])
}

// decodePublicPEM does not use encoding/pem, which needs the line breaks that JSON often loses.
func decodePublicPEM(text string) ([]byte, error) {
	parts := strings.Split(text, "-----")
	for _, label := range []string{"PUBLIC KEY", "RSA PUBLIC KEY"} {
		if len(parts) >= 4 && parts[1] == "BEGIN "+label && parts[3] == "END "+label {
			return decodeBase64(parts[2])
		}
	}
	return nil, errors.New("malformed PEM: expected one PUBLIC KEY or RSA PUBLIC KEY block")
}

// fromBytes reads a key in any binary format. Bare bytes do not say which curve they belong to, so
// they need expected, which comes from the method's type.
func fromBytes(data []byte, expected Algorithm) (*Public, error) {
	isPoint := len(data) == 33 || len(data) == 64 || len(data) == 65
	switch {
	case expected == Ed25519 && len(data) == 32, (expected == Secp256k1 || expected == P256) && isPoint:
		return NewPublic(expected, data)
	case len(data) > 0 && data[0] == 0x30:
		return fromDER(data)
	case len(data) > 0 && data[0] >= 0xa2 && data[0] <= 0xaf:
		return fromCOSE(data)
	default:
		return fromMulticodec(data)
	}
}

func fromMulticodec(data []byte) (*Public, error) {
	for algorithm, prefix := range multicodecs {
		raw, found := bytes.CutPrefix(data, prefix)
		if !found {
			continue
		}
		key, err := NewPublic(algorithm, raw)
		if err == nil && !bytes.Equal(key.compact, raw) {
			return nil, fmt.Errorf("malformed %s key: a multicodec point must be compressed", algorithm)
		}
		return key, err
	}
	if isPrivateMulticodec(data) {
		return nil, ErrPrivateKey
	}
	return nil, errors.New("malformed key: its multicodec prefix is not that of a known kind of public key")
}

// derAlgorithms is keyed by an algorithm's OID or, for elliptic curves, by the curve's.
var derAlgorithms = map[string]Algorithm{
	"1.3.101.112": Ed25519, "1.3.101.110": X25519, "1.2.840.113549.1.1.1": RSA,
	"1.3.132.0.10": Secp256k1, "1.2.840.10045.3.1.7": P256, "1.3.132.0.34": P384, "1.3.132.0.35": P521,
}

// fromDER takes a SubjectPublicKeyInfo apart itself, because crypto/x509 knows neither secp256k1
// nor compressed points.
func fromDER(der []byte) (*Public, error) {
	var info struct {
		Algorithm pkix.AlgorithmIdentifier
		Key       asn1.BitString
	}
	if rest, err := asn1.Unmarshal(der, &info); err != nil || len(rest) > 0 {
		return NewPublic(RSA, der)
	}
	oid := curveOrAlgorithm(info.Algorithm)
	algorithm, known := derAlgorithms[oid]
	if !known {
		return nil, fmt.Errorf("%w key algorithm %s", ErrUnsupported, oid)
	}
	return NewPublic(algorithm, info.Key.Bytes)
}

func curveOrAlgorithm(id pkix.AlgorithmIdentifier) string {
	var curve asn1.ObjectIdentifier
	if _, err := asn1.Unmarshal(id.Parameters.FullBytes, &curve); err == nil {
		return curve.String()
	}
	return id.Algorithm.String()
}

// fromCOSE reads the form in which an authenticator gives its key (RFC 9052, section 7).
func fromCOSE(data []byte) (*Public, error) {
	var key struct {
		Type      int    `cbor:"1,keyasint"`
		Algorithm int    `cbor:"3,keyasint"`
		First     any    `cbor:"-1,keyasint"` // the curve, or the RSA modulus
		Second    []byte `cbor:"-2,keyasint"`
		Third     []byte `cbor:"-3,keyasint"`
	}
	if err := cbor.Unmarshal(data, &key); err != nil {
		return nil, fmt.Errorf("malformed COSE key: %w", err)
	}
	curve, _ := key.First.(uint64)
	modulus, _ := key.First.([]byte)
	switch alg := key.Algorithm; {
	case key.Type == 1 && curve == 6 && (alg == 0 || alg == -8 || alg == -19):
		return NewPublic(Ed25519, key.Second)
	case key.Type == 1 && curve == 4:
		return NewPublic(X25519, key.Second)
	case key.Type == 2 && curve == 1 && (alg == 0 || alg == -7 || alg == -9):
		return fromCoordinates(P256, key.Second, key.Third)
	case key.Type == 2 && curve == 8 && (alg == 0 || alg == -47):
		return fromCoordinates(Secp256k1, key.Second, key.Third)
	case key.Type == 3 && (alg == 0 || alg == -257):
		return rsaFromNumbers(modulus, key.Second)
	}
	return nil, fmt.Errorf("%w COSE algorithm %d", ErrUnsupported, key.Algorithm)
}
