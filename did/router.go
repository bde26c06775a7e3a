package did

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/did/peerdid"
)

// Router is a Resolver that picks another by the DID's method. The zero value resolves the DIDs that contain their
// document, and no others: did:key, did:jwk, did:pkh, and did:peer except for its short forms.
type Router struct {
	// Methods has the resolvers of further methods, by the method's name, such as "fora". Each checks its DIDs' syntax.
	Methods map[string]Resolver
	// Fallback, if set, gets the DIDs of every other method.
	Fallback Resolver
	// KeyFormat is the form in which the document of a did:key gives its keys.
	KeyFormat keys.Format
}

// ResolvesOffline reports whether did is of a method that every Router resolves by itself. It may still be malformed.
func ResolvesOffline(did string) bool { return keys.IsSelfDescribing(did) || peerdid.Handles(did) }

// Resolve implements Resolver.
func (r Router) Resolve(ctx context.Context, did string, at Version) (*Resolution, error) {
	rest, isDID := strings.CutPrefix(did, "did:")
	method, _, _ := strings.Cut(rest, ":")
	switch resolver := r.Methods[method]; {
	case !isDID || len(did) > maxPeerURLBytes:
		return nil, Check(did)
	case resolver != nil:
		return resolver.Resolve(ctx, did, at)
	case ResolvesOffline(did):
		return r.expand(did, at)
	case r.Fallback != nil:
		return r.Fallback.Resolve(ctx, did, at)
	}
	if err := Check(did); err != nil {
		return nil, err
	}
	known := append(slices.Sorted(maps.Keys(r.Methods)), "key", "jwk", "pkh")
	return nil, Mark(fmt.Errorf("did:%s is not supported; this resolver knows did:%s and did:peer", method, strings.Join(known, ", did:")), ErrMethod)
}

// expand gives the same document for every time, because such a DID never changes.
func (r Router) expand(did string, at Version) (*Resolution, error) {
	var document json.RawMessage
	var err error
	if peerdid.Handles(did) {
		document, err = peerdid.Expand(did)
	} else {
		document, err = keys.ExpandAs(did, r.KeyFormat)
	}
	switch {
	case errors.Is(err, peerdid.ErrNotFound):
		return nil, Mark(err, ErrNotFound)
	case errors.Is(err, keys.ErrUnsupported):
		return nil, Mark(err, ErrMethod)
	case err != nil:
		return nil, Mark(err, ErrInvalid)
	case at.ID != 0:
		return nil, fmt.Errorf("%w: %.200s has no numbered versions", ErrNotFound, did)
	}
	return &Resolution{Document: document}, nil
}
