package vpr

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	types "github.com/fora/fora/client/types/vpr"
	"github.com/fora/fora/did"
	"github.com/fora/fora/internal/paging"
)

// Question is a question of the Trust Registry Query Protocol.
type Question struct {
	// Authority is a trust registry's DID, and Entity the DID that is asked about.
	Authority, Entity string
	// Action is one of Actions.
	Action string
	// Resource is a credential schema's number or `$id`.
	Resource string
	// Time is the instant asked about; the zero value is that of the latest block.
	Time time.Time
	// Country leaves out permissions that hold only in another country.
	Country string
	Pins    Pins
}

// Verdict answers a Question.
type Verdict struct {
	// Permission is one that makes the answer yes; nil is no.
	Permission *types.Permission
	Registry   types.TrustRegistry
	Claim      Claim
	// Evaluated is the time of the block that was read.
	Evaluated time.Time
	// Message explains the answer to a person.
	Message string
}

// Actions lists what a Question can ask about.
func Actions() []string { return []string{"issue", "verify", "grant_issue", "grant_verify", "govern"} }

// roles gives for each action the permission that authorizes it, and the grantor that is recognized for it.
var roles = map[string]struct{ doer, grantor types.PermissionType }{
	"issue":        {types.PermissionTypeIssuer, types.PermissionTypeIssuerGrantor},
	"verify":       {types.PermissionTypeVerifier, types.PermissionTypeVerifierGrantor},
	"grant_issue":  {types.PermissionTypeIssuerGrantor, types.PermissionTypeIssuerGrantor},
	"grant_verify": {types.PermissionTypeVerifierGrantor, types.PermissionTypeVerifierGrantor},
	"govern":       {types.PermissionTypeEcosystem, ""},
}

// Authorization says whether the entity holds the permission for the action. An authority or resource that is not
// known is ErrNotFound, and so is a resource whose registry only claims to be the authority.
func (r *Registry) Authorization(ctx context.Context, q Question) (*Verdict, error) {
	return r.answer(ctx, q, roles[q.Action].doer)
}

// Recognition says whether the entity is itself an authority for the action: a grantor for it, or the ecosystem.
func (r *Registry) Recognition(ctx context.Context, q Question) (*Verdict, error) {
	if grantor := roles[q.Action].grantor; grantor != "" {
		return r.answer(ctx, q, grantor, types.PermissionTypeEcosystem)
	}
	return r.answer(ctx, q, types.PermissionTypeEcosystem)
}

func (r *Registry) answer(ctx context.Context, q Question, wanted ...types.PermissionType) (*Verdict, error) {
	if _, known := roles[q.Action]; !known {
		return nil, invalidf("invalid action: expected one of %s, not %.80q", strings.Join(Actions(), ", "), q.Action)
	}
	r, err := r.pinned(ctx)
	if err != nil {
		return nil, err
	}
	schema, verdict, err := r.resource(ctx, q)
	if err != nil {
		return nil, err
	}
	for _, role := range wanted {
		if verdict.Permission != nil || did.Check(q.Entity) != nil {
			break
		}
		if verdict.Permission, verdict.Evaluated, err = r.firstValid(ctx, q, schema.ID, role); err != nil {
			return nil, err
		}
	}
	if !q.Time.IsZero() || verdict.Evaluated.IsZero() {
		status, err := r.client.Status(ctx)
		if err != nil {
			return nil, err
		}
		verdict.Evaluated = status.Time.UTC().Truncate(time.Millisecond)
	}
	verdict.Message = finding(q, verdict.Permission, schema.ID, wanted) + "; " + verdict.Message
	if schema.Archived != nil || verdict.Registry.Archived != nil {
		verdict.Message += "; the schema or its trust registry is archived"
	}
	return verdict, nil
}

// resource finds the schema among those of the authority, and starts the verdict with its registry and claim.
func (r *Registry) resource(ctx context.Context, q Question) (*types.CredentialSchema, *Verdict, error) {
	schemas, err := r.schemas(ctx, q.Resource)
	if err != nil {
		return nil, nil, err
	}
	// Where claims go unchecked, a stranger's schema comes first only by being older than the one that it imitates.
	slices.SortFunc(schemas, func(a, b *types.CredentialSchema) int { return cmp.Compare(a.ID, b.ID) })
	refusal := notFoundf("no trust registry of %.200q has credential schema %s", q.Authority, schemas[0].ID)
	for _, schema := range schemas {
		answer, err := r.Query.GetTrustRegistry(ctx, types.GetTrustRegistry{ID: schema.TrID, ActiveGfOnly: new(true)})
		if err != nil {
			return nil, nil, err
		}
		registry := answer.TrustRegistry
		if registry == nil || registry.DID != q.Authority {
			continue
		}
		claim, grounds, err := r.CheckClaim(ctx, *registry, q.Pins)
		if err != nil {
			return nil, nil, err
		}
		if claim != ClaimFalse {
			return schema, &Verdict{Registry: *registry, Claim: claim, Message: grounds}, nil
		}
		refusal = notFoundf("credential schema %s is not governed by %s: %s", schema.ID, q.Authority, grounds)
	}
	return nil, nil, refusal
}

func (r *Registry) firstValid(ctx context.Context, q Question, schema types.Whole, role types.PermissionType) (*types.Permission, time.Time, error) {
	query := types.FindPermissions{DID: q.Entity, SchemaID: schema, Type: role, ResponseMaxSize: new(uint32(1))}
	if !q.Time.IsZero() {
		query.When = &q.Time
	}
	if q.Country != "" {
		query.Country = &q.Country
	}
	var at time.Time
	found, err := paging.Collect(1, nil, func(after *string) ([]types.Permission, *string, error) {
		query.After = after
		page, err := r.Query.FindValidPermissions(ctx, query)
		at = page.Time
		return page.Permissions, page.Next, classify(err)
	})
	if len(found) == 0 {
		return nil, at, err
	}
	return &found[0], at, nil
}

func finding(q Question, held *types.Permission, schema types.Whole, wanted []types.PermissionType) string {
	switch {
	case did.Check(q.Entity) != nil:
		return "the entity is not a DID, so it holds no permission"
	case held == nil:
		names := make([]string, len(wanted))
		for i, role := range wanted {
			names[i] = string(role)
		}
		return fmt.Sprintf("the entity holds no valid %s permission for credential schema %s", strings.Join(names, " or "), schema)
	case held.Country != nil:
		return fmt.Sprintf("the entity holds %s permission %s for credential schema %s, in %s", held.Type, held.ID, schema, *held.Country)
	default:
		return fmt.Sprintf("the entity holds %s permission %s for credential schema %s", held.Type, held.ID, schema)
	}
}

// Response is the verdict as the protocol writes it, with its yes or no under outcome: "authorized" or "recognized".
func (v *Verdict) Response(q Question, outcome string) map[string]any {
	response := object{
		"entity_id": q.Entity, "authority_id": q.Authority, "action": q.Action, "resource": q.Resource,
		outcome: v.Permission != nil, "time_evaluated": v.Evaluated, "message": v.Message,
	}
	if !q.Time.IsZero() {
		response["time_requested"] = q.Time
	}
	return response
}
