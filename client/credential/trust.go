package credential

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/fora/fora/client"
	vprtypes "github.com/fora/fora/client/types/vpr"
	"github.com/fora/fora/client/vpr"
)

// Registry is the trust registry that governs one of a credential's schemas.
type Registry struct {
	Network string         `json:"network"`
	ID      vprtypes.Whole `json:"id"`
	DID     string         `json:"did"`
	// Claim says whether the registry is known to speak for that DID.
	Claim  vpr.Claim      `json:"claim"`
	Schema vprtypes.Whole `json:"schema_id"`
	// Permission is the issuer's, or nil.
	Permission *vprtypes.Whole `json:"permission_id"`
}

// SchemaID returns what a credential names a schema by, given that or the schema's number.
func SchemaID(ctx context.Context, c *client.Client, reference string) (string, error) {
	schema, err := vpr.New(c).Schema(ctx, reference)
	if err != nil {
		return "", err
	}
	var keywords object
	if err := json.Unmarshal([]byte(schema.JSONSchema), &keywords); err != nil {
		return "", fmt.Errorf("credential schema %s: %w", schema.ID, err)
	}
	return text(keywords, "$id"), nil
}

// checkTrust runs the three checks that the VPR answers, for every schema that the credential names.
func (r *verification) checkTrust(ctx context.Context) error {
	checks := &r.report.Checks
	for _, reference := range r.schemas {
		c, schema, err := r.schema(ctx, reference)
		if finding, ok := errors.AsType[findingError](err); ok {
			unknown := failed("the schema is not known")
			checks.Schema = checks.Schema.and(failed("%s", finding))
			checks.Permission, checks.TrustRegistry = checks.Permission.and(unknown), checks.TrustRegistry.and(unknown)
			continue
		}
		if err == nil {
			checks.Schema = checks.Schema.and(conforms(r.document, schema))
			err = r.checkGovernance(ctx, c, schema)
		}
		if err != nil {
			return err
		}
	}
	if len(r.schemas) == 0 {
		none := skipped("the credential names no schema")
		checks.Schema, checks.Permission, checks.TrustRegistry = none, none, none
		if len(r.Trust) > 0 {
			checks.TrustRegistry = failed("the credential names no schema, so no trust registry vouches for its issuer")
		}
	}
	return nil
}

func (r *verification) schema(ctx context.Context, reference string) (*client.Client, *vprtypes.CredentialSchema, error) {
	var network string
	switch rest, isOurs := strings.CutPrefix(reference, "vpr:fora:"); {
	case isOurs:
		network, _, _ = strings.Cut(rest, "/")
	case r.Client == nil:
		return nil, nil, findingf("there is no chain to ask for the schema %.200q", reference)
	default:
		network = r.Client.Chain.Network
	}
	c, err := r.chainOf(ctx, network)
	if err != nil {
		return nil, nil, err
	}
	if gateway := strings.TrimRight(c.Chain.Gateway, "/"); gateway != "" {
		reference = strings.TrimPrefix(strings.TrimPrefix(reference, gateway+"/vpr/v1/cs/js/"), gateway+"/cs/v1/js/")
	}
	schema, err := vpr.New(c).Schema(ctx, reference)
	if errors.Is(err, vpr.ErrNotFound) || errors.Is(err, vpr.ErrInvalid) {
		return nil, nil, findingf("on %s, %v", network, err)
	}
	return c, schema, err
}

func (r *verification) checkGovernance(ctx context.Context, c *client.Client, schema *vprtypes.CredentialSchema) error {
	registries, checks := vpr.New(c), &r.report.Checks
	answer, err := registries.Query.GetTrustRegistry(ctx, vprtypes.GetTrustRegistry{ID: schema.TrID, ActiveGfOnly: new(true)})
	if err != nil {
		return err
	}
	registry := answer.TrustRegistry
	if registry == nil {
		return fmt.Errorf("the node has no trust registry %s for credential schema %s", schema.TrID, schema.ID)
	}
	at, inWords := r.judgedAt()
	// Pinning skips the question of whether the registry belongs to its DID, which the next check answers.
	verdict, err := registries.Authorization(ctx, vpr.Question{
		Authority: registry.DID, Entity: r.Issuer, Action: "issue", Resource: schema.ID.String(), Time: at,
		Pins: vpr.Pins{registry.DID: registry.ID},
	})
	if err != nil {
		return err
	}
	found := Registry{Network: c.Chain.Network, ID: registry.ID, DID: registry.DID, Schema: schema.ID}
	permission := failed("the issuer holds no ISSUER permission for credential schema %s %s", schema.ID, inWords)
	if held := verdict.Permission; held != nil {
		found.Permission = &held.ID
		permission = passed("the issuer holds ISSUER permission %s for credential schema %s %s", held.ID, schema.ID, inWords)
		if held.Country != nil {
			permission.Reason += ", in " + *held.Country
		}
	}

	pins := r.Pins
	if r.Client == nil || c.Chain.Network != r.Client.Chain.Network {
		pins = nil // a pin's number means nothing on another chain
	}
	var grounds string
	if found.Claim, grounds, err = registries.CheckClaim(ctx, *registry, pins); err != nil {
		return err
	}
	checks.Permission, checks.TrustRegistry = checks.Permission.and(permission), checks.TrustRegistry.and(r.checkRegistry(found, grounds))
	r.report.Registries = append(r.report.Registries, found)
	return nil
}

func (r *verification) checkRegistry(registry Registry, grounds string) Check {
	whose := fmt.Sprintf("trust registry %s of %s", registry.ID, registry.DID)
	switch {
	case registry.Claim == vpr.ClaimFalse:
		return failed("trust registry %s only claims to be that of %s: %s", registry.ID, registry.DID, grounds)
	case len(r.Trust) > 0 && !slices.Contains(r.Trust, registry.DID):
		return failed("the schema is governed by %s, which is not among those trusted", whose)
	case len(r.Trust) > 0 && registry.Claim == vpr.ClaimUnchecked:
		return failed("anyone could have made %s, so it has to be pinned to be trusted: %s", whose, grounds)
	default:
		return passed("%s governs the schema; %s", whose, grounds)
	}
}
