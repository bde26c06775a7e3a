package vpr

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	types "github.com/fora/fora/client/types/vpr"
	"github.com/fora/fora/client/types/wire"
	"github.com/fora/fora/schema/limits"
)

// Parameter is one parameter of an Operation.
type Parameter struct {
	Name, Description string
	Required          bool
	Kind              Kind
	// Choices are the values of a KindChoice.
	Choices []string
}

// Kind is what a parameter holds. Its value can stand for one in help texts.
type Kind string

// The kinds of parameter.
const (
	KindText   Kind = "TEXT"
	KindWhole  Kind = "NUMBER"
	KindCount  Kind = "COUNT"
	KindCoins  Kind = "AMOUNT"
	KindTime   Kind = "TIME"
	KindBool   Kind = "BOOL"
	KindChoice Kind = "NAME"
	KindPairs  Kind = "KEY=VALUE"
)

// commonHelp describes the parameters that mean the same wherever they stand, and so have no comment of their own.
var commonHelp = map[string]string{
	"account":           "An account's address.",
	"after":             "The `next` of the page before.",
	"aka":               "Another URI for the ecosystem.",
	"archive":           "True archives it, and false takes it out of the archive.",
	"claimed":           "Base coins, at most the deposit's `claimable`.",
	"controller":        "Keeps the entries that this account controls.",
	"did":               "A DID of any method.",
	"doc_digest_sri":    "The document's digest: `sha256-`, `sha384-` or `sha512-`, then base64.",
	"doc_url":           "Where the document is published.",
	"effective_until":   "The new end.",
	"id":                "The entry's id.",
	"issuance_fees":     "Trust units that the grantee earns from each credential issued below it.",
	"issuer_perm_id":    "The issuer's permission.",
	"modified_after":    "Keeps the entries that changed after this time.",
	"module":            "The module whose parameters are meant.",
	"params":            "The parameters to change, with their new values.",
	"response_max_size": fmt.Sprintf("The most entries to return, from 1 to %d; %d by default.", limits.VPRMaxPageSize, limits.VPRDefaultPageSize),
	"schema_id":         "The credential schema's id.",
	"tr_id":             "The trust registry's id.",
	"type":              "The role.",
	"validation_fees":   "Trust units that the grantee asks of each applicant.",
	"validator_perm_id": "The permission of the validator to apply to.",
	"verification_fees": "Trust units that the grantee earns from each verification that involves it.",
	"verifier_perm_id":  "The verifier's permission.",
	"when":              "The time at which the permissions have to be valid.",
	"years":             fmt.Sprintf("From 1 to %d; 1 by default.", limits.VPRMaxYears),
	"admin":             "The next admin's address.",

	"issuer_perm_management_mode":                 "Who accredits issuers: nobody, grantors or the ecosystem.",
	"verifier_perm_management_mode":               "Who accredits verifiers: nobody, grantors or the ecosystem.",
	"issuer_grantor_validation_validity_period":   "Days for which an issuer grantor is validated.",
	"verifier_grantor_validation_validity_period": "Days for which a verifier grantor is validated.",
	"issuer_validation_validity_period":           "Days for which an issuer is validated.",
	"verifier_validation_validity_period":         "Days for which a verifier is validated.",
	"holder_validation_validity_period":           "Days for which a holder is validated.",
}

// numberedTypes are the permission types 1 to 6, as existing clients of the REST API number them.
var numberedTypes = []types.PermissionType{
	types.PermissionTypeIssuer, types.PermissionTypeVerifier, types.PermissionTypeIssuerGrantor,
	types.PermissionTypeVerifierGrantor, types.PermissionTypeEcosystem, types.PermissionTypeHolder,
}

func kindOf(definition string, n *node) Kind {
	is := func(name string) bool { return strings.Contains(string(n.Type), `"`+name+`"`) }
	switch {
	case n.Enum != nil:
		return KindChoice
	case definition == "Uint128":
		return KindCoins
	case n.Format == "uint64":
		return KindWhole
	case n.Format == "date-time":
		return KindTime
	case is("integer"):
		return KindCount
	case is("boolean"):
		return KindBool
	case is("object"):
		return KindPairs
	default:
		return KindText
	}
}

func (p Parameter) rank() int {
	if p.Required {
		return 0
	}
	return 1
}

func (p Parameter) parse(text string) (any, error) {
	if !utf8.ValidString(text) {
		return nil, errors.New("it is not UTF-8")
	}
	text = strings.TrimSpace(text)
	value, expected := p.read(text)
	if expected != "" {
		return nil, fmt.Errorf("expected %s, not %.80q", expected, text)
	}
	return value, nil
}

// read returns the value as the contract takes it, or else what was expected.
func (p Parameter) read(text string) (any, string) {
	unless := func(ok bool, expected string) string {
		if ok {
			return ""
		}
		return expected
	}
	switch p.Kind {
	case KindWhole:
		n, err := strconv.ParseUint(text, 10, 64)
		return wire.Uint64(n), unless(err == nil, "a whole number of at most 64 bits")
	case KindCount:
		n, err := strconv.ParseUint(text, 10, 32)
		return n, unless(err == nil, "a whole number of at most 32 bits")
	case KindCoins:
		n, ok := new(big.Int).SetString(text, 10)
		return n.String(), unless(ok && n.Sign() >= 0 && n.BitLen() <= 128, "a whole number of base coins")
	case KindBool:
		is, err := strconv.ParseBool(text)
		return is, unless(err == nil, "true or false")
	case KindTime:
		at, err := ParseTime(text)
		return at, unless(err == nil, timeForm)
	case KindChoice:
		choice, known := p.choose(text)
		return choice, unless(known, "one of "+strings.Join(p.Choices, ", "))
	case KindPairs:
		pairs, ok := readPairs(text)
		return pairs, unless(ok, "KEY=VALUE, with commas between several and no key twice")
	default:
		return text, ""
	}
}

func (p Parameter) choose(text string) (string, bool) {
	if n, err := strconv.Atoi(text); err == nil && p.Name == "type" && n >= 1 && n <= len(numberedTypes) {
		return string(numberedTypes[n-1]), true
	}
	at := slices.IndexFunc(p.Choices, func(choice string) bool {
		return strings.EqualFold(choice, strings.ReplaceAll(text, "-", "_"))
	})
	if at < 0 {
		return "", false
	}
	return p.Choices[at], true
}

func readPairs(text string) (map[string]string, bool) {
	pairs := map[string]string{}
	for pair := range strings.SplitSeq(text, ",") {
		key, value, ok := strings.Cut(pair, "=")
		key = strings.TrimSpace(key)
		if _, repeated := pairs[key]; repeated || !ok {
			return nil, false
		}
		pairs[key] = strings.TrimSpace(value)
	}
	return pairs, true
}

const timeForm = "a time from 1970 on, such as 2030-01-31T12:00:00Z or 2030-01-31"

// ParseTime reads RFC 3339, or a date, which stands for its start in UTC. Its error matches ErrInvalid.
func ParseTime(text string) (time.Time, error) {
	for _, layout := range []string{time.RFC3339, time.DateOnly} {
		if at, err := time.Parse(layout, strings.ToUpper(text)); err == nil && at.Unix() >= 0 && at.UTC().Year() <= 9999 {
			return at.UTC(), nil
		}
	}
	return time.Time{}, invalidf("invalid time: expected %s, not %.80q", timeForm, text)
}
