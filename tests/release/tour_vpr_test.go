package release_test

import (
	"strconv"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/assert"

	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/client/vpr"
)

// pay sends the VPR a message with exactly the coins that it needs.
func (w world) pay(from, msg string) {
	w.t.Helper()
	data := w.encode(msg)
	result, err := vpr.New(w.As(from).WithGas(ampleGas)).Send(w.t.Context(), data)
	if assert.NoError(w.t, err, "%s", data) {
		w.note(suite.VPR, data, result.GasUsed)
	}
}

func (w world) tourVPR(crowd int) {
	w.vars["digest"] = "sha384-H8BRh8j48O9oYatfu5AZzq6A9RINhZO5H16dQZngK7T62em8MUt1FLm52t+eX6xO"
	w.vars["session"] = "f81d4fae-7dec-11d0-a765-00a0c91e6bf6"
	const periods = `"issuer_grantor_validation_validity_period": 0, "verifier_grantor_validation_validity_period": 0,
		"issuer_validation_validity_period": 365, "verifier_validation_validity_period": 0, "holder_validation_validity_period": 30`
	for _, step := range [][2]string{
		{"alice", `{"create_trust_registry": {"did": "$alice", "language": "en", "doc_url": "https://a.example/1.pdf", "doc_digest_sri": "$digest"}}`},
		{"alice", `{"add_governance_framework_document": {"tr_id": "1", "version": 2, "doc_language": "en", "doc_url": "https://a.example/2.pdf", "doc_digest_sri": "$digest"}}`},
		{"alice", `{"increase_active_version": {"id": "1"}}`},
		{"alice", `{"update_trust_registry": {"id": "1", "did": "$alice", "aka": "https://a.example"}}`},
		{"alice", `{"archive_trust_registry": {"id": "1", "archive": true}}`},
		{"alice", `{"archive_trust_registry": {"id": "1", "archive": false}}`},
		{"alice", `{"create_credential_schema": {"tr_id": "1", "json_schema": "{\"type\":\"object\"}",
			"issuer_perm_management_mode": "ECOSYSTEM", "verifier_perm_management_mode": "OPEN", ` + periods + `}}`},
		{"alice", `{"update_credential_schema": {"id": "1", ` + periods + `}}`},
		{"alice", `{"archive_credential_schema": {"id": "1", "archive": true}}`},
		{"alice", `{"archive_credential_schema": {"id": "1", "archive": false}}`},
		{"alice", `{"create_root_permission": {"schema_id": "1", "did": "$alice", "validation_fees": "5", "issuance_fees": "1"}}`},
	} {
		w.pay(step[0], step[1])
	}
	w.Load(suite.VPR, crowd, func(i int) (string, any, sdk.Coins) {
		return w.Address("erin"), object{"create_permission": object{"schema_id": "1", "type": "VERIFIER", "did": stranger(i)}}, nil
	})

	// After the root and the crowd come $p2, an issuer; $p3, a verifier; $p4, a holder; $p5, an issuer; and an applicant.
	for id := 2; id <= 8; id++ {
		w.vars["p"+strconv.Itoa(id)] = strconv.Itoa(crowd + id)
	}
	for _, step := range [][2]string{
		{"bob", `{"start_permission_vp": {"type": "ISSUER", "validator_perm_id": "1", "country": "FR", "did": "$bob"}}`},
		{"alice", `{"set_permission_vp_to_validated": {"id": "$p2", "validation_fees": "2", "effective_until": "2027-06-01T00:00:00Z"}}`},
		{"alice", `{"extend_permission": {"id": "$p2", "effective_until": "2027-09-01T00:00:00Z"}}`},
		{"bob", `{"renew_permission_vp": {"id": "$p2"}}`},
		{"bob", `{"cancel_permission_vp_last_request": {"id": "$p2"}}`},
		{"carol", `{"create_permission": {"schema_id": "1", "type": "VERIFIER", "did": "$carol"}}`},
		{"dave", `{"start_permission_vp": {"type": "HOLDER", "validator_perm_id": "$p2", "country": "FR", "did": "$dave"}}`},
		{"bob", `{"set_permission_vp_to_validated": {"id": "$p4"}}`},
		{"dave", `{"request_permission_vp_termination": {"id": "$p4"}}`},
		{"bob", `{"confirm_permission_vp_termination": {"id": "$p4"}}`},
		{"erin", `{"start_permission_vp": {"type": "ISSUER", "validator_perm_id": "1", "country": "FR", "did": "$erin"}}`},
		{"alice", `{"set_permission_vp_to_validated": {"id": "$p5"}}`},
		{"bob", `{"create_or_update_permission_session": {"id": "$session", "issuer_perm_id": "$p2", "agent_perm_id": "$p5", "wallet_agent_perm_id": "$p5"}}`},
		{"alice", `{"revoke_permission": {"id": "$p3"}}`},
		{"frank", `{"start_permission_vp": {"type": "ISSUER", "validator_perm_id": "1", "country": "FR", "did": "$frank"}}`},

		{"bob", `{"add_did": {"did": "$bob"}}`},
		{"bob", `{"renew_did": {"did": "$bob"}}`},
		{"erin", `{"touch_did": {"did": "$bob"}}`},
		{"carol", `{"add_did": {"did": "$carol"}}`},
		{"carol", `{"remove_did": {"did": "$carol"}}`},
		{"carol", `{"reclaim_trust_deposit": {"claimed": "1000000"}}`},
		{admin, `{"update_params": {"params": {"did_directory_trust_deposit": "6"}}}`},
	} {
		w.pay(step[0], step[1])
	}
	w.send("erin", suite.VPR, `{"fund_yield": {}}`, chaintest.Coin(5_000_000))
	w.pay("bob", `{"reclaim_trust_deposit_interests": {}}`)

	// A validator that has ended its own permission, $p7, frees its deposit for $p8.
	for _, step := range [][2]string{
		{"dave", `{"start_permission_vp": {"type": "ISSUER", "validator_perm_id": "1", "country": "FR"}}`},
		{"alice", `{"set_permission_vp_to_validated": {"id": "$p7", "validation_fees": "2"}}`},
		{"erin", `{"start_permission_vp": {"type": "HOLDER", "validator_perm_id": "$p7", "country": "FR"}}`},
		{"dave", `{"set_permission_vp_to_validated": {"id": "$p8"}}`},
		{"dave", `{"revoke_permission": {"id": "$p7"}}`},
		{"dave", `{"release_validator_deposit": {"id": "$p8"}}`},
	} {
		w.pay(step[0], step[1])
	}
}
