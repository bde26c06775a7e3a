// Package vpr_test runs the Verifiable Public Registry as real wasm on the real VM.
package vpr_test

import (
	"encoding/json"
	"fmt"
	"strconv"
	"testing"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/client"
	"github.com/fora/fora/client/suite"
	types "github.com/fora/fora/client/types/vpr"
	"github.com/fora/fora/client/vpr"
)

const (
	// unit is a trust unit at the default price.
	unit = 1_000_000
	day  = 24 * time.Hour
	// digest is the example in section 3.1 of Subresource Integrity.
	digest  = "sha384-H8BRh8j48O9oYatfu5AZzq6A9RINhZO5H16dQZngK7T62em8MUt1FLm52t+eX6xO"
	session = "f81d4fae-7dec-11d0-a765-00a0c91e6bf6"
)

// The permissions that newEcosystem makes, each with its grantee.
const (
	root            = iota + 1 // alice
	issuerGrantor              // bob
	issuer                     // carol
	verifierGrantor            // dave
	verifier                   // erin
	openRoot                   // alice, on schema 2
	agent                      // frank
	wallet                     // grace
)

// with holds the fields of a message.
type with map[string]any

// and returns the fields with some changed; nil removes one.
func (w with) and(changes with) with {
	merged := with{}
	for _, fields := range []with{w, changes} {
		for key, value := range fields {
			if merged[key] = value; value == nil {
				delete(merged, key)
			}
		}
	}
	return merged
}

var (
	aRegistry = with{"did": "did:web:a.example", "language": "en", "doc_url": "https://a.example/rules.pdf", "doc_digest_sri": digest}
	aDocument = with{"tr_id": 1, "version": 2, "doc_language": "en", "doc_url": "https://a.example/v2.pdf", "doc_digest_sri": digest}
	aSchema   = with{"tr_id": 1, "json_schema": `{"type":"object"}`, "issuer_perm_management_mode": "OPEN", "verifier_perm_management_mode": "OPEN"}
	aRoot     = with{"schema_id": 1, "did": "did:web:a.example"}
	aSession  = with{"id": session, "issuer_perm_id": issuer, "agent_perm_id": agent, "wallet_agent_perm_id": wallet}
)

type world struct {
	*chaintest.Chain
	t        testing.TB
	registry *vpr.Registry
}

func newWorld(t testing.TB, parts ...string) *world {
	t.Helper()
	c := chaintest.New(t, chaintest.Parts(append(parts, suite.VPR)...))
	return &world{c, t, vpr.New(c.Client())}
}

// newEcosystem builds the permission tree of the specification's business models on schema 1, with validations that
// last a year, and two user agents on the OPEN schema 2.
func newEcosystem(t testing.TB, parts ...string) *world {
	t.Helper()
	w := newWorld(t, parts...)
	w.Fund(w.Address("grace"), 100*unit)
	w.send("alice", "create_trust_registry", aRegistry)
	w.send("alice", "create_credential_schema", aSchema.and(with{
		"issuer_perm_management_mode": "GRANTOR", "verifier_perm_management_mode": "GRANTOR",
		"issuer_grantor_validation_validity_period": 730, "verifier_grantor_validation_validity_period": 730,
		"issuer_validation_validity_period": 365, "verifier_validation_validity_period": 365, "holder_validation_validity_period": 30,
	}))
	w.send("alice", "create_root_permission", aRoot.and(with{"validation_fees": 1000, "issuance_fees": 10, "verification_fees": 20}))
	w.accredit("alice", root, "bob", "ISSUER_GRANTOR", with{"validation_fees": 1000, "issuance_fees": 5, "verification_fees": 5})
	w.accredit("bob", issuerGrantor, "carol", "ISSUER", with{"validation_fees": 10, "verification_fees": 30})
	w.accredit("alice", root, "dave", "VERIFIER_GRANTOR", with{"validation_fees": 200, "verification_fees": 2})
	w.accredit("dave", verifierGrantor, "erin", "VERIFIER", nil)

	w.send("alice", "create_credential_schema", aSchema)
	w.send("alice", "create_root_permission", aRoot.and(with{"schema_id": 2}))
	for _, name := range []string{"frank", "grace"} {
		w.send(name, "create_permission", with{"schema_id": 2, "type": "ISSUER", "did": didOf(name)})
	}
	return w
}

func didOf(name string) string { return "did:example:" + name }

// send sends a message that must succeed, with the funds that it needs, and returns the id of what it made.
func (w *world) send(from, method string, fields with) uint64 {
	w.t.Helper()
	return uint64(w.result(from, method, fields).ID)
}

func (w *world) result(from, method string, fields with) *vpr.Result {
	w.t.Helper()
	result, err := vpr.New(w.As(from)).Send(w.t.Context(), with{method: fields.and(nil)})
	require.NoError(w.t, err, "%s %v", method, fields)
	// The chain's own "execute" event also names the contract.
	require.Greater(w.t, len(result.Events.From(w.Profile.Contracts[suite.VPR])), 1, "%s emits no event", method)
	return result
}

// try executes a message with exactly these coins and no quote, and returns the contract's refusal, or "".
func (w *world) try(from, method string, fields with, funds ...sdk.Coin) string {
	w.t.Helper()
	_, err := w.As(from).Contract(client.VPR).Execute(w.t.Context(), with{method: fields.and(nil)}, funds...)
	return w.refusal(err)
}

func (w *world) refusal(err error) string {
	w.t.Helper()
	if err == nil {
		return ""
	}
	require.True(w.t, client.IsContractError(err), "not the contract's own refusal: %v", err)
	return err.Error()
}

func (w *world) apply(applicant, role string, validator uint64) uint64 {
	w.t.Helper()
	return w.send(applicant, "start_permission_vp", with{"type": role, "validator_perm_id": validator, "country": "FR", "did": didOf(applicant)})
}

func (w *world) accredit(by string, validator uint64, applicant, role string, terms with) uint64 {
	w.t.Helper()
	id := w.apply(applicant, role, validator)
	w.send(by, "set_permission_vp_to_validated", terms.and(with{"id": id}))
	return id
}

func (w *world) setParams(params with) {
	w.t.Helper()
	_, err := w.Admin(suite.VPR, with{"update_params": with{"params": params}})
	require.NoError(w.t, err)
}

// ask runs one of the contract's queries, which must succeed.
func ask[T any](w *world, query string, fields with) (answer T) {
	w.t.Helper()
	require.NoError(w.t, w.Client().Contract(client.VPR).Query(w.t.Context(), with{query: fields.and(nil)}, &answer))
	return answer
}

func (w *world) permission(id uint64) types.Permission {
	w.t.Helper()
	return *ask[types.PermissionResponse](w, "get_permission", with{"id": id}).Permission
}

// ids runs a query that lists permissions, and returns their ids.
func (w *world) ids(query string, fields with) []uint64 {
	w.t.Helper()
	found := []uint64{}
	for _, permission := range ask[types.PermissionsResponse](w, query, fields).Permissions {
		found = append(found, uint64(permission.ID))
	}
	return found
}

// holdings is what an account has, in base coins.
type holdings struct{ wallet, deposit, claimable int64 }

func (w *world) holdings(name string) holdings {
	w.t.Helper()
	held := holdings{wallet: w.BalanceOf(w.Address(name))}
	if deposit := w.deposit(name); deposit != nil {
		held.deposit, held.claimable = number(w.t, deposit.Amount), number(w.t, deposit.Claimable)
	}
	return held
}

func (w *world) deposit(name string) *types.TrustDeposit {
	w.t.Helper()
	return ask[types.TrustDepositResponse](w, "get_trust_deposit", with{"account": w.Address(name)}).TrustDeposit
}

type changes map[string]holdings

// moves requires that work changes these accounts by exactly these amounts, and no other account at all.
func (w *world) moves(want changes, work func()) {
	w.t.Helper()
	before := changes{}
	for _, name := range append([]string{"grace"}, chaintest.Users...) {
		before[name] = w.holdings(name)
	}
	work()
	got := changes{}
	for name, was := range before {
		if is := w.holdings(name); is != was {
			got[name] = holdings{is.wallet - was.wallet, is.deposit - was.deposit, is.claimable - was.claimable}
		}
	}
	require.Equal(w.t, want, got)
}

func number(t testing.TB, text string) int64 {
	t.Helper()
	n, err := strconv.ParseInt(text, 10, 64)
	require.NoError(t, err)
	return n
}

func quoted(text string) string {
	encoded, _ := json.Marshal(text)
	return string(encoded)
}

func uuid(n int) string { return fmt.Sprintf("00000000-0000-4000-8000-%012d", n) }
