package vpr

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/types/didregistry"
	types "github.com/fora/fora/client/types/vpr"
	"github.com/fora/fora/did"
	"github.com/fora/fora/did/keys"
)

// Claim is what is known of a trust registry's right to its DID. Anyone can put any DID on a registry.
type Claim string

// The outcomes of CheckClaim.
const (
	// ClaimProven means that the controller may act for the DID, or that the DID's document names the registry.
	ClaimProven Claim = "proven"
	// ClaimPinned means that the asker's own Pins give the DID to this registry.
	ClaimPinned Claim = "pinned"
	// ClaimUnchecked means that the DID cannot be resolved without fetching something.
	ClaimUnchecked Claim = "unchecked"
	// ClaimFalse means that the registry does not speak for the DID.
	ClaimFalse Claim = "false"
)

// Pins says which trust registry speaks for a DID. It settles the matter for that DID: no other registry does.
type Pins map[string]types.Whole

// ParsePins reads pins of the form DID=ID.
func ParsePins(texts []string) (Pins, error) {
	pins := Pins{}
	for _, text := range texts {
		subject, number, _ := strings.Cut(text, "=")
		var id types.Whole
		if did.Check(subject) != nil || id.UnmarshalText([]byte(number)) != nil {
			return nil, fmt.Errorf("%q is not a DID and a trust registry's id, as in did:web:example.org=1", text)
		}
		if _, repeated := pins[subject]; repeated {
			return nil, fmt.Errorf("%s is pinned twice", subject)
		}
		pins[subject] = id
	}
	return pins, nil
}

// URI is what a DID document names a trust registry by, in `alsoKnownAs` or as a service's endpoint.
func URI(network string, registry types.Whole) string {
	return fmt.Sprintf("vpr:fora:%s/tr/v1/get/%s", network, registry)
}

// CheckClaim says whether a trust registry speaks for its DID now, and why in a sentence.
func (r *Registry) CheckClaim(ctx context.Context, registry types.TrustRegistry, pins Pins) (Claim, string, error) {
	if pinned, isPinned := pins[registry.DID]; isPinned {
		reason := fmt.Sprintf("%s is pinned to trust registry %s", registry.DID, pinned)
		if pinned != registry.ID {
			return ClaimFalse, reason, nil
		}
		return ClaimPinned, reason, nil
	}
	u, err := did.ParseDID(registry.DID)
	if err != nil {
		return "", "", err
	}
	isOurs := u.Network != "" && u.Network == r.client.Chain.Network
	dids := didclient.New(r.client)
	canAct := isOurs || keys.IsSelfDescribing(registry.DID)
	if canAct {
		query := didregistry.QueryAuthorize{
			DID: registry.DID, Relationship: didregistry.RelationshipCapabilityInvocation, Sender: registry.Controller,
		}
		if answer, err := dids.Query.Authorize(ctx, query); err != nil {
			return "", "", err
		} else if answer.Authorized {
			return ClaimProven, fmt.Sprintf("the controller of trust registry %s may act for %s", registry.ID, registry.DID), nil
		}
	}

	uri := URI(r.client.Chain.Network, registry.ID)
	switch document, err := did.Load(ctx, dids.Resolver(), registry.DID); {
	case isOurs && errors.Is(err, did.ErrNotFound):
		return ClaimFalse, registry.DID + " does not exist", nil
	case errors.Is(err, did.ErrDeactivated):
		return ClaimFalse, registry.DID + " has been deactivated", nil
	case err != nil && !errors.Is(err, did.ErrNoDocument):
		return "", "", err
	case err == nil && names(document, uri):
		return ClaimProven, fmt.Sprintf("the document of %s names trust registry %s", registry.DID, registry.ID), nil
	case err != nil && !canAct:
		return ClaimUnchecked, fmt.Sprintf("the claim of trust registry %s to %s is unchecked, since that DID cannot be resolved here", registry.ID, registry.DID), nil
	default:
		return ClaimFalse, fmt.Sprintf("the controller of trust registry %s may not act for %s, whose document does not name %s", registry.ID, registry.DID, uri), nil
	}
}

func names(document *did.Document, uri string) bool {
	return slices.Contains(document.Texts("alsoKnownAs"), uri) || slices.ContainsFunc(document.Services(), func(service did.Entry) bool {
		return slices.Contains(service.Texts("serviceEndpoint"), uri)
	})
}
