package did

import (
	"github.com/fora/fora/did"
	"github.com/fora/fora/did/keys"
)

// These types are those of the root package did, under the names that release 1 gave them.
type (
	URL        = did.URL
	Version    = did.Version
	Resolution = did.Resolution
	Metadata   = did.Metadata
)

// These errors are those of the root package did.
var (
	ErrInvalid      = did.ErrInvalid
	ErrNotFound     = did.ErrNotFound
	ErrMethod       = did.ErrMethod
	ErrOtherNetwork = did.ErrOtherNetwork
)

// Parse calls [did.Parse].
func Parse(text string) (URL, error) { return did.Parse(text) }

// ParseDID calls [did.ParseDID].
func ParseDID(text string) (URL, error) { return did.ParseDID(text) }

// Check calls [did.Check].
func Check(text string) error { return did.Check(text) }

// Fora calls [did.Fora].
func Fora(network, name string) string { return did.Fora(network, name) }

// Absolute calls [did.Absolute].
func Absolute(subject, id string) string { return did.Absolute(subject, id) }

// EntryID calls [did.EntryID].
func EntryID(name string) string { return did.EntryID(name) }

// Path calls [did.Path].
func Path(parts ...string) string { return did.Path(parts...) }

// Expand resolves a did:key, did:jwk or did:pkh. A [did.Router] does that too, and more.
func Expand(subject string, format keys.Format) (*Resolution, error) { return expand(subject, format) }
