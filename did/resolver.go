package did

import (
	"context"
	"encoding/json"
	"fmt"
	"time"
)

// A Resolver finds the documents of DIDs.
type Resolver interface {
	// Resolve returns a version of a DID's document. A deactivated DID is no error: see Metadata.Deactivated. An error
	// matches ErrNoDocument unless it is an outage.
	Resolve(ctx context.Context, did string, at Version) (*Resolution, error)
}

// ResolverFunc makes a Resolver of a function.
type ResolverFunc func(ctx context.Context, did string, at Version) (*Resolution, error)

// Resolve calls the function.
func (f ResolverFunc) Resolve(ctx context.Context, did string, at Version) (*Resolution, error) {
	return f(ctx, did, at)
}

// Version picks a version of a document, by its number or by a time at which it held. The zero value is the latest.
type Version struct {
	ID   uint64
	Time time.Time
}

// Resolution is a version of a DID's document.
type Resolution struct {
	// Document is nil if this version is the deactivation.
	Document json.RawMessage
	Metadata Metadata
}

// Metadata is the standard's DID document metadata. A DID that describes itself has none.
type Metadata struct {
	Created time.Time `json:"created,omitzero"`
	// Updated is zero in the first version.
	Updated       time.Time `json:"updated,omitzero"`
	VersionID     uint64    `json:"versionId,string,omitzero"`
	NextUpdate    time.Time `json:"nextUpdate,omitzero"`
	NextVersionID uint64    `json:"nextVersionId,string,omitzero"`
	Deactivated   bool      `json:"deactivated,omitzero"`
	// BlockHeight is the block that made this version.
	BlockHeight uint64 `json:"blockHeight,omitzero"`
}

// Load resolves a DID and reads its latest document. For a deactivated DID the error matches ErrDeactivated.
func Load(ctx context.Context, resolver Resolver, did string) (*Document, error) {
	resolution, err := resolver.Resolve(ctx, did, Version{})
	if err != nil {
		return nil, err
	}
	if resolution.Metadata.Deactivated {
		return nil, fmt.Errorf("%.200s is %w", did, ErrDeactivated)
	}
	return ReadDocument(did, resolution.Document)
}
