package keys

import (
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/fxamacker/cbor/v2"

	"github.com/fora/fora/internal/plainjson"
)

// CheckPublic refuses private key material anywhere in a JSON value, with an error that wraps
// ErrPrivateKey. The registry does the same, but by then a node has seen the key.
//
// It finds whatever says that it is private, by its property's name or by its format. The 32 bare
// bytes of an Ed25519 seed look like a public key, and pass.
func CheckPublic(value json.RawMessage) error {
	var decoded any
	if err := plainjson.Unmarshal(value, &decoded); err != nil {
		return err
	}
	return checkPublic(decoded)
}

func checkPublic(value any) error {
	switch typed := value.(type) {
	case string:
		if isPrivateDID(typed) {
			return fmt.Errorf("a DID: %w", ErrPrivateKey)
		}
	case []any:
		for _, item := range typed {
			if err := checkPublic(item); err != nil {
				return err
			}
		}
	case map[string]any:
		if _, isJWK := typed["kty"]; isJWK && isPrivateJWK(typed) {
			return fmt.Errorf("a JWK: %w", ErrPrivateKey)
		}
		for _, name := range slices.Sorted(maps.Keys(typed)) {
			if name == "@context" { // it defines terms, privateKey among them, and holds no keys
				continue
			}
			if isPrivateProperty(typed, name) {
				return fmt.Errorf("%.80s: %w", name, ErrPrivateKey)
			}
			if err := checkPublic(typed[name]); err != nil {
				return err
			}
		}
	}
	return nil
}

var selfDescribingDID = regexp.MustCompile(`^did:(key|jwk):([^#?/]*)`)

// isPrivateDID finds a did:key or did:jwk, or a URL of one, that was made from the wrong half of a key pair.
func isPrivateDID(text string) bool {
	match := selfDescribingDID.FindStringSubmatch(text)
	if match == nil {
		return false
	}
	if match[1] == "key" {
		data, err := decodeMultibase(match[2])
		return err == nil && isPrivateMulticodec(data)
	}
	data, err := decodeBase64(match[2])
	return err == nil && isPrivateBytes(data, "")
}

func isPrivateJWK(value any) bool {
	members, _ := value.(map[string]any)
	return slices.ContainsFunc(privateMembers, func(name string) bool {
		_, present := members[name]
		return present
	})
}

func isPrivateProperty(object map[string]any, name string) bool {
	if strings.HasPrefix(name, "privateKey") || strings.HasPrefix(name, "secretKey") {
		return object[name] != nil
	}
	text, isText := object[name].(string)
	if !isText {
		return name == "publicKeyJwk" && isPrivateJWK(object[name])
	}
	if isPrivateText(text, name == "publicKeyJwk") {
		return true
	}
	for _, property := range textProperties {
		if property.name != name {
			continue
		}
		data, err := property.decode(text)
		if err != nil { // a PEM's body is sometimes pasted without its first and last lines
			data, err = decodeBase64(text)
		}
		kind := kindOf(map[string]json.RawMessage{"type": mustJSON(object["type"])})
		return err == nil && isPrivateBytes(data, kind.algorithm())
	}
	return false
}

// isPrivateText finds armoured keys (PEM, OpenSSH, OpenPGP), and a JWK serialised once too often.
func isPrivateText(text string, mayBeJWK bool) bool {
	var key any
	return strings.Contains(text, "PRIVATE KEY-----") || strings.Contains(text, "PRIVATE KEY BLOCK-----") ||
		mayBeJWK && json.Unmarshal([]byte(text), &key) == nil && isPrivateJWK(key)
}

// privateDER matches the hex of a sequence that opens with a version of 0 or 1, as PKCS #8, SEC 1
// and PKCS #1 private keys do and no public key does.
var privateDER = regexp.MustCompile(`^30(82....|81..|..)02010[01](02|04|30)`)

func isPrivateBytes(data []byte, promised Algorithm) bool {
	switch {
	case (promised == Secp256k1 || promised == P256) && len(data) == 32: // a scalar, where a point belongs
		return true
	case promised == Ed25519 && len(data) == 64: // the seed followed by the public key
		return true
	default:
		return isPrivateMulticodec(data) || privateDER.MatchString(fmt.Sprintf("%.8x", data)) ||
			isPrivateCOSE(data) || isPrivateText(string(data), true)
	}
}

// isPrivateMulticodec knows the codes 0x1300 to 0x131f. A bare key may begin with the same two bytes
// by chance, so the length must be that of a prefixed key too.
func isPrivateMulticodec(data []byte) bool {
	if len(data) < 3 || data[0]&0xe0 != 0x80 || data[1] != 0x26 {
		return false
	}
	return slices.Contains([]int{32, 48, 57, 64, 66}, len(data)-2) || data[0] == 0x85 && data[2] == 0x30 && len(data) > 259
}

func isPrivateCOSE(data []byte) bool {
	var key struct {
		Type   int `cbor:"1,keyasint"`
		Third  any `cbor:"-3,keyasint"`
		Fourth any `cbor:"-4,keyasint"`
	}
	if cbor.Unmarshal(data, &key) != nil {
		return false
	}
	const okp, ec2, rsa, symmetric = 1, 2, 3, 4
	return key.Type == symmetric || key.Type == rsa && key.Third != nil ||
		slices.Contains([]int{okp, ec2, rsa}, key.Type) && key.Fourth != nil
}
