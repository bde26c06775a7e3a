// Package static is the first name of package did/peerdid, kept so that programs which import it go on working. New code imports
// did/peerdid, which has the documentation.
package static

import (
	"encoding/json"

	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/did/peerdid"
)

// The types of package did/peerdid.
type (
	Purpose = peerdid.Purpose
	Key     = peerdid.Key
)

// The constants of package did/peerdid.
const (
	Assertion            = peerdid.Assertion
	KeyAgreement         = peerdid.KeyAgreement
	Authentication       = peerdid.Authentication
	CapabilityInvocation = peerdid.CapabilityInvocation
	CapabilityDelegation = peerdid.CapabilityDelegation
	MaxDIDLength         = peerdid.MaxDIDLength
)

// The errors of package did/peerdid.
var (
	ErrNotFound = peerdid.ErrNotFound
)

// New2 calls [peerdid.New2].
func New2(list []Key, services []json.RawMessage) (string, error) {
	return peerdid.New2(list, services)
}

// New4 calls [peerdid.New4].
func New4(document json.RawMessage) (string, error) { return peerdid.New4(document) }

// Short calls [peerdid.Short].
func Short(long string) string { return peerdid.Short(long) }

// ExpandShort calls [peerdid.ExpandShort].
func ExpandShort(long string) (json.RawMessage, error) { return peerdid.ExpandShort(long) }

// Handles calls [peerdid.Handles].
func Handles(did string) bool { return peerdid.Handles(did) }

// Expand calls [peerdid.Expand].
func Expand(did string) (json.RawMessage, error) { return peerdid.Expand(did) }

// New0 calls [peerdid.New0].
func New0(key *keys.Public) string { return peerdid.New0(key) }

// Hash calls [peerdid.Hash].
func Hash(data []byte) string { return peerdid.Hash(data) }

// IsHash calls [peerdid.IsHash].
func IsHash(text string) bool { return peerdid.IsHash(text) }
