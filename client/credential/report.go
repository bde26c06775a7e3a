package credential

import (
	"errors"
	"fmt"

	types "github.com/fora/fora/client/types/credentials"
	"github.com/fora/fora/did"
)

// Report is a verifier's answer.
type Report struct {
	// Verified means that every check is OK.
	Verified bool   `json:"verified"`
	Checks   Checks `json:"checks"`
	// Credential is what was checked, without its signature or wrapping. Read the claims from here.
	Credential map[string]any `json:"credential"`
	// Record is nil unless this very credential is recorded.
	Record *types.Record `json:"record,omitempty"`
	// Registries are those that govern the credential's schemas.
	Registries []Registry `json:"trust_registries,omitempty"`
}

// Checks holds each check under its name.
type Checks struct {
	// Signature says that the key which the credential names signed it, and that nothing has changed since.
	Signature Check `json:"signature"`
	// Issuer says that this key was the issuer's assertionMethod when the credential was recorded, or else is now.
	Issuer Check `json:"issuer"`
	// Record says that the issuer's record of this id, if there is one, is of this credential.
	Record     Check `json:"record"`
	Dates      Check `json:"dates"`
	Revocation Check `json:"revocation"`
	// Schema says that the credential conforms to the schemas that it names.
	Schema Check `json:"schema"`
	// Permission says that the issuer could issue under those schemas when the credential was recorded, or else can now.
	Permission Check `json:"permission"`
	// TrustRegistry says which trust registry governs those schemas, and whether it is accepted.
	TrustRegistry Check `json:"trust_registry"`
}

// Check is the outcome of one check.
type Check struct {
	// Name is the check's key in JSON. Only All sets it.
	Name string `json:"-"`
	OK   bool   `json:"ok"`
	// Skipped means that there was nothing to check, as for the schema of a credential that names none.
	Skipped bool   `json:"skipped,omitempty"`
	Reason  string `json:"reason"`
}

// All lists the checks with their names.
func (c Checks) All() []Check {
	named := func(name string, check Check) Check {
		check.Name = name
		return check
	}
	return []Check{
		named("signature", c.Signature), named("issuer", c.Issuer), named("record", c.Record), named("dates", c.Dates),
		named("revocation", c.Revocation), named("schema", c.Schema), named("permission", c.Permission),
		named("trust_registry", c.TrustRegistry),
	}
}

// Failed lists the names of the checks that are not OK.
func (c Checks) Failed() (names []string) {
	for _, check := range c.All() {
		if !check.OK {
			names = append(names, check.Name)
		}
	}
	return names
}

func passed(format string, args ...any) Check {
	return Check{OK: true, Reason: fmt.Sprintf(format, args...)}
}

func failed(format string, args ...any) Check { return Check{Reason: fmt.Sprintf(format, args...)} }

func skipped(reason string) Check { return Check{OK: true, Skipped: true, Reason: reason} }

// and is the outcome of two parts of one check. The zero Check stands for no part.
func (c Check) and(next Check) Check {
	switch {
	case c == Check{}, c.OK && !next.OK:
		return next
	case c.OK == next.OK:
		c.Reason += "; " + next.Reason
	}
	return c
}

// findingError fails a check. Any other error, such as an outage, says nothing of the credential, and ends the verification.
type findingError string

func (f findingError) Error() string { return string(f) }

// Is lets a search for the issuer's keys pass over a DID about which there is a finding, as it would over a missing one.
func (findingError) Is(target error) bool { return target == did.ErrNoDocument } //nolint:errorlint // errors.Is calls this

func findingf(format string, args ...any) error { return findingError(fmt.Sprintf(format, args...)) }

// findingAsCheck turns a finding into a failed check.
func findingAsCheck(check Check, err error) (Check, error) {
	if finding, ok := errors.AsType[findingError](err); ok {
		return failed("%s", finding), nil
	}
	return check, err
}
