package did

import (
	"context"
	"fmt"
	"time"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/types/didregistry"
	"github.com/fora/fora/did"
	"github.com/fora/fora/did/keys"
)

// Resolve returns the document of a DID of this network, or of a did:key, did:jwk or did:pkh. A method has up to
// InlineMembers of its "members"; with more, it also has "membersCount", and in "membersNext" the DID URL of the next
// page. Every page is read at the document's own version, so the parts agree whatever is written meanwhile.
func (r *Registry) Resolve(ctx context.Context, subject string, at did.Version) (*did.Resolution, error) {
	if keys.IsSelfDescribing(subject) && at == (did.Version{}) {
		return expand(subject, keys.Published)
	}
	stored, err := r.stored(ctx, subject, at)
	if err != nil {
		return nil, err
	}
	resolution := &did.Resolution{Metadata: NewMetadata(stored.Metadata)}
	if !stored.Metadata.Deactivated {
		resolution.Document, err = r.withMembers(ctx, subject, stored)
	}
	return resolution, err
}

// Outline is Resolve for a DID of this network with every list of members left empty, which takes one query.
func (r *Registry) Outline(ctx context.Context, subject string, at did.Version) (*did.Resolution, error) {
	stored, err := r.stored(ctx, subject, at)
	if err != nil {
		return nil, err
	}
	if stored.Metadata.Deactivated {
		stored.Document = nil
	}
	return &did.Resolution{Document: stored.Document, Metadata: NewMetadata(stored.Metadata)}, nil
}

// Resolver returns a resolver of this network's DIDs, by Outline, and of those that need no chain.
func (r *Registry) Resolver() did.Router {
	return did.Router{Methods: map[string]did.Resolver{"fora": did.ResolverFunc(r.Outline)}}
}

// expand resolves the DIDs that the contracts can read without a registration: did:key, did:jwk and did:pkh.
func expand(subject string, format keys.Format) (*did.Resolution, error) {
	if err := did.Check(subject); err != nil {
		return nil, err
	}
	if !keys.IsSelfDescribing(subject) {
		return nil, did.Mark(fmt.Errorf("%w DID method; only did:key, did:jwk and did:pkh describe themselves", keys.ErrUnsupported), did.ErrMethod)
	}
	return did.Router{KeyFormat: format}.Resolve(context.Background(), subject, did.Version{})
}

func (r *Registry) stored(ctx context.Context, subject string, at did.Version) (stored didregistry.Resolution, err error) {
	u, err := did.ParseDID(subject)
	switch {
	case err != nil:
		return stored, err
	case u.Network == "":
		return stored, fmt.Errorf("%w: a registry keeps only did:fora, and this is a did:%s", did.ErrMethod, u.Method)
	case u.Network != r.client.Chain.Network:
		return stored, r.otherNetwork(u.Network)
	}
	query := didregistry.QueryResolveDID{DID: subject}
	if at.ID != 0 {
		query.VersionID = &at.ID
	}
	if !at.Time.IsZero() {
		query.VersionTime = new(uint64(max(at.Time.Unix(), 0))) //nolint:gosec // not negative
	}
	stored, err = r.Query.ResolveDID(ctx, query)
	return stored, markNotFound(err)
}

// NewMetadata puts the registry's metadata in the standard's form.
func NewMetadata(stored didregistry.Metadata) did.Metadata {
	metadata := did.Metadata{
		Created:     Time(stored.Created),
		VersionID:   stored.VersionID,
		Deactivated: stored.Deactivated,
		BlockHeight: stored.Height,
	}
	if stored.VersionID > 1 {
		metadata.Updated = Time(stored.Updated)
	}
	if stored.NextVersionID != nil && stored.NextUpdate != nil {
		metadata.NextVersionID, metadata.NextUpdate = *stored.NextVersionID, Time(*stored.NextUpdate)
	}
	return metadata
}

// Time converts one of the registry's times.
func Time(seconds uint64) time.Time {
	return time.Unix(int64(seconds), 0).UTC() //nolint:gosec // a block's time
}

func markNotFound(err error) error {
	if client.IsNotFound(err) {
		return did.Mark(err, did.ErrNotFound)
	}
	return err
}
