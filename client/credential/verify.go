package credential

import (
	"context"
	"errors"
	"time"

	"github.com/fora/fora/client"
	types "github.com/fora/fora/client/types/credentials"
	"github.com/fora/fora/client/vpr"
	"github.com/fora/fora/did"
	"github.com/fora/fora/schema/limits"
)

// Verifier checks credentials. It asks its chains and fetches nothing else.
type Verifier struct {
	// Client may be nil. Then only what needs no chain can pass.
	Client *client.Client
	// Networks, if set, reaches the chains of other networks.
	Networks func(network string) (*client.Client, error)
	// Trust, if set, lists the DIDs of the trust registries to accept. The credential then needs a schema of one of them.
	Trust []string
	Pins  vpr.Pins
	// RequireRecord fails a credential that is not recorded.
	RequireRecord bool
}

// verification is the check of one credential. It reads each chain at one height.
type verification struct {
	Verifier
	*Credential
	report      Report
	chains      map[string]*client.Client
	resolutions map[string]*did.Resolution
	now         time.Time

	// recordOfID is the issuer's record of the credential's id, which may be of another credential, and recordNetwork its network.
	recordOfID    *types.Record
	recordNetwork string
	// signer is the method that the credential names, or that was found to have signed it.
	signer string
}

func (v Verifier) start(c *Credential) *verification {
	return &verification{Verifier: v, Credential: c, chains: map[string]*client.Client{}, resolutions: map[string]*did.Resolution{}, now: time.Now()}
}

// Verify runs every check. An error means that there is no answer, as when a node is down.
func (v Verifier) Verify(ctx context.Context, c *Credential) (*Report, error) {
	r := v.start(c)
	checks := &r.report.Checks
	if v.Client != nil {
		status, err := v.Client.Status(ctx)
		if err != nil {
			return nil, err
		}
		// The later time counts, so that neither a slow clock nor a halted chain makes an expired credential pass.
		r.now = later(r.now, status.Time)
	}
	// The record comes first, because it sets the time for the others.
	for _, step := range []struct {
		outcome *Check
		run     func(context.Context) (Check, error)
	}{
		{&checks.Record, r.checkRecord},
		{&checks.Signature, r.checkSignature},
		{&checks.Issuer, r.checkIssuer},
		{&checks.Revocation, r.checkRevocation},
	} {
		var err error
		if *step.outcome, err = findingAsCheck(step.run(ctx)); err != nil {
			return nil, err
		}
	}
	checks.Dates = r.checkDates()
	if err := r.checkTrust(ctx); err != nil {
		return nil, err
	}
	r.report.Verified, r.report.Credential = len(checks.Failed()) == 0, c.document
	return &r.report, nil
}

// chainOf returns the chain of a network.
func (r *verification) chainOf(ctx context.Context, network string) (c *client.Client, err error) {
	switch c = r.chains[network]; {
	case c != nil:
		return c, nil
	case r.Client != nil && network == r.Client.Chain.Network:
		c = r.Client
	case r.Networks == nil:
		return nil, findingf("this verifier has no chain of the network %.40q", network)
	default:
		if c, err = r.Networks(network); err != nil {
			return nil, findingf("the network %.40q is out of reach: %v", network, err)
		}
	}
	r.chains[network], err = c.Pinned(ctx)
	return r.chains[network], err
}

// recordNetworks lists the networks that could hold the record: that of the status list, or else the issuer's and the verifier's.
func (r *verification) recordNetworks() (networks []string) {
	if status, ok := r.status(); ok {
		return []string{status.Network}
	}
	issuer, _ := did.ParseDID(r.Issuer) // an issuer that is no DID has no network
	if issuer.Network != "" {
		networks = append(networks, issuer.Network)
	}
	if r.Client != nil && r.Client.Chain.Network != issuer.Network {
		networks = append(networks, r.Client.Chain.Network)
	}
	return networks
}

func (r *verification) checkRecord(ctx context.Context) (Check, error) {
	recordNetworks := r.recordNetworks()
	for _, network := range recordNetworks {
		c, err := r.chainOf(ctx, network)
		if err != nil {
			return Check{}, err
		}
		if r.ID == "" || len(r.ID) > limits.CredentialsMaxIDBytes || did.Check(r.Issuer) != nil {
			break
		}
		found, err := NewRecords(c).Query.GetVerifiableCredential(ctx, types.QueryGetVerifiableCredential{Issuer: r.Issuer, CredentialID: r.ID})
		if err != nil && !errors.Is(err, client.ErrNotDeployed) {
			return Check{}, err
		}
		if r.recordOfID, r.recordNetwork = found.Record, network; r.recordOfID != nil {
			break
		}
	}
	switch {
	case r.recordOfID != nil && r.recordOfID.Hash != r.Hash():
		return failed("the issuer recorded another credential under this id"), nil
	case r.recordOfID != nil:
		r.report.Record = r.recordOfID
		return passed("recorded on %s at %s, in block %d", r.recordNetwork, stamp(Time(r.recordOfID.Recorded)), r.recordOfID.Recorded.Height), nil
	case r.RequireRecord:
		return failed("the credential is not recorded, and a record is required"), nil
	case len(recordNetworks) == 0:
		return skipped("no chain was asked for a record"), nil
	default:
		return skipped("not recorded, so the issuer's key and permission are taken as they are now"), nil
	}
}

// judgedAt is the time that the key and the permission are judged at, or zero for now. A credential's own dates are not used:
// whoever signs can write any.
func (r *verification) judgedAt() (at time.Time, inWords string) {
	if r.report.Record == nil {
		return time.Time{}, "as of now"
	}
	return Time(r.report.Record.Recorded), "as of the record"
}

func (r *verification) checkDates() Check {
	from, until := later(r.ValidFrom, r.securing.from), earlier(r.ValidUntil, r.securing.until)
	switch {
	case !until.IsZero() && !r.now.Before(until):
		return failed("expired at %s", stamp(until))
	case r.now.Before(from):
		return failed("not valid until %s", stamp(from))
	case until.IsZero():
		return passed("in force, with no end")
	default:
		return passed("in force until %s", stamp(until))
	}
}

func (r *verification) checkRevocation(ctx context.Context) (Check, error) {
	if r.recordOfID != nil && r.recordOfID.Revocation != nil {
		return revoked(r.recordOfID), nil
	}
	for _, entry := range r.statuses {
		status, err := parseStatus(entry, r.Issuer)
		if err != nil {
			return Check{}, err
		}
		c, err := r.chainOf(ctx, status.Network)
		if err != nil {
			return Check{}, err
		}
		if did.Check(r.Issuer) != nil {
			return failed("the issuer is not a DID, so it has no status list"), nil //nolint:nilerr // a verdict on the credential, not a failure to check it
		}
		found, err := NewRecords(c).Query.GetStatusEntry(ctx, types.QueryGetStatusEntry{Issuer: r.Issuer, Status: status.StatusEntry})
		if err != nil {
			return Check{}, err
		}
		if found.Record != nil && found.Record.Revocation != nil {
			return revoked(found.Record), nil
		}
	}
	if r.recordOfID == nil && len(r.statuses) == 0 {
		return skipped("it has no status entry, and no record was found"), nil
	}
	return passed("not revoked"), nil
}

func revoked(record *types.Record) Check {
	return failed("revoked at %s: %s", stamp(Time(record.Revocation.Block)), record.Revocation.Reason)
}
