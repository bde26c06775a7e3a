// Package peerdid makes and resolves the peer DIDs that carry their whole document and never change: did:peer:0,
// did:peer:2 and the long form of did:peer:4.
package peerdid

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/mr-tron/base58"

	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/internal/input"
	"github.com/fora/fora/internal/plainjson"
)

const prefix = "did:peer:"

// MaxDIDLength bounds a DID, because base58 decodes in quadratic time.
const MaxDIDLength = 16 << 10

// ErrNotFound marks a well-formed peer DID whose document is known only to its peers.
var ErrNotFound = errors.New("not found")

// Handles reports whether did is a peer DID of any kind. It may still be malformed.
func Handles(did string) bool { return strings.HasPrefix(did, prefix) }

// Expand returns the document that a peer DID carries. An error wraps keys.ErrInvalidDID, keys.ErrUnsupported or
// ErrNotFound.
func Expand(did string) (json.RawMessage, error) {
	document, err := expand(did)
	if err != nil && !errors.Is(err, ErrNotFound) && !errors.Is(err, keys.ErrUnsupported) && !errors.Is(err, keys.ErrInvalidDID) {
		return nil, fmt.Errorf("%w: %w", keys.ErrInvalidDID, err)
	}
	return document, err
}

func expand(did string) (json.RawMessage, error) {
	if len(did) > MaxDIDLength {
		return nil, fmt.Errorf("a peer DID has at most %d characters, and this one has %d", MaxDIDLength, len(did))
	}
	if !Handles(did) || did == prefix {
		return nil, errors.New("expected did:peer: and a digit")
	}
	switch algorithm, rest := did[len(prefix)], did[len(prefix)+1:]; algorithm {
	case '0':
		document, err := keys.Expand("did:key:" + rest)
		return bytes.ReplaceAll(document, []byte("did:key:"+rest), []byte(did)), err
	case '1':
		return nil, hashOnly(rest, "the document of a did:peer:1 is made from its deltas, which only its peers hold")
	case '2':
		return expand2(did, rest)
	case '3':
		return nil, hashOnly(rest, "a did:peer:3 is only a hash; resolve the did:peer:2 that it shortens")
	case '4':
		if !strings.Contains(rest, ":") {
			return nil, hashOnly(rest, "the short form of a did:peer:4 is only a hash; resolve its long form")
		}
		return expand4(did, did)
	default:
		return nil, fmt.Errorf("the character after did:peer: is %q, expected a digit from 0 to 4", algorithm)
	}
}

// New0 returns the did:peer:0 of a key.
func New0(key *keys.Public) string { return prefix + "0" + key.Multibase() }

// Hash returns the SHA-256 multihash of data in base58btc multibase, as the DIDs of algorithms 1, 3 and 4 hold it.
func Hash(data []byte) string {
	sum := sha256.Sum256(data)
	return "z" + base58.Encode(append([]byte{0x12, 0x20}, sum[:]...))
}

// IsHash reports whether text has the form that Hash returns.
func IsHash(text string) bool {
	if len(text) != 47 || text[0] != 'z' {
		return false
	}
	data, err := base58.Decode(text[1:])
	return err == nil && len(data) == 2+sha256.Size && data[0] == 0x12 && data[1] == 0x20
}

func hashOnly(hash, advice string) error {
	if !IsHash(hash) {
		return errors.New("expected z and a SHA-256 multihash in base58 after the digit")
	}
	return fmt.Errorf("%w: %s", ErrNotFound, advice)
}

// decode keeps numbers as they were written, and refuses a repeated key.
func decode(name string, data []byte) (any, error) {
	checked, err := input.JSON(name, data)
	if err != nil {
		return nil, err
	}
	var value any
	err = plainjson.Unmarshal(checked, &value)
	return value, err
}
