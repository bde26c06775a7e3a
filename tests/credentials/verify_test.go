package credentials_test

import (
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client/credential"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/client/vpr"
)

const ministry = "did:fora:local-1:ministry"

func underSchema(number string) object {
	return object{"credentialSchema": object{"id": "vpr:fora:local-1/cs/v1/js/" + number, "type": "JsonSchema"}}
}

func (w *world) vpr(from, method string, fields object) string {
	w.t.Helper()
	return must(vpr.New(w.As(from)).Send(w.t.Context(), object{method: fields})).ID.String()
}

// found makes a trust registry that claims a DID, with the diploma's schema, and returns the ids of that and of its root.
func (w *world) found(from, claimed string) (schema, root string) {
	w.t.Helper()
	registry := w.vpr(from, "create_trust_registry", object{
		"did": claimed, "language": "en", "doc_url": "https://a.example/rules.pdf",
		"doc_digest_sri": "sha384-H8BRh8j48O9oYatfu5AZzq6A9RINhZO5H16dQZngK7T62em8MUt1FLm52t+eX6xO",
	})
	schema = w.vpr(from, "create_credential_schema", object{
		"tr_id": registry, "json_schema": string(must(os.ReadFile("../../examples/diploma.schema.json"))),
		"issuer_perm_management_mode": "ECOSYSTEM", "verifier_perm_management_mode": "OPEN",
	})
	return schema, w.vpr(from, "create_root_permission", object{"schema_id": schema, "did": claimed})
}

func (w *world) accredit(by, root string) (permission string) {
	w.t.Helper()
	permission = w.vpr("bob", "start_permission_vp", object{"type": "ISSUER", "validator_perm_id": root, "country": "FR", "did": school})
	w.vpr(by, "set_permission_vp_to_validated", object{"id": permission})
	return permission
}

func newEcosystem(t *testing.T) (w *world, root string) {
	t.Helper()
	w = newWorld(t, suite.VPR)
	must(didclient.New(w.As("alice")).Create(t.Context(), didclient.Creation{Name: "ministry"}))
	_, root = w.found("alice", ministry)
	return w, root
}

func TestTheKeyCountsAsItWasAtTheRecordOrElseAsItIsNow(t *testing.T) {
	w := newWorld(t)
	recorded, unrecorded := w.record(w.sign(nil)), w.sign(nil)
	require.Empty(t, w.failed(unrecorded))
	require.Equal(t, []string{"record"}, w.verify(unrecorded, credential.Verifier{RequireRecord: true}).Failed())

	must(w.dids().Delete(t.Context(), school, "/assertionMethod/#seal"))
	require.Empty(t, w.failed(recorded))
	require.Equal(t, []string{"issuer"}, w.failed(unrecorded))
	tooLate := w.record(w.sign(object{"validFrom": "2001-01-01T00:00:00Z"}))
	require.Equal(t, []string{"issuer"}, w.failed(tooLate), "its own date proves nothing")
	require.Equal(t, []string{"issuer", "record"}, w.failed(w.sign(object{"id": recorded.ID})), "the old key cannot borrow a record")

	must(w.dids().Set(t.Context(), school, "/assertionMethod/-", "#seal"))
	require.Equal(t, []string{"issuer"}, w.failed(tooLate))
	must(w.dids().Deactivate(t.Context(), school))
	require.Empty(t, w.failed(recorded))
	require.Equal(t, school+" is deactivated", w.verify(unrecorded, credential.Verifier{}).Signature.Reason)
}

func TestThePermissionCountsAsItWasAtTheRecordOrElseAsItIsNow(t *testing.T) {
	w, root := newEcosystem(t)
	early, unrecorded := w.record(w.sign(underSchema("1"))), w.sign(underSchema("1"))
	require.Equal(t, []string{"permission"}, w.failed(unrecorded))

	permission := w.accredit("alice", root)
	inTime := w.record(w.sign(underSchema("1")))
	require.Equal(t, []string{"permission"}, w.failed(early))
	require.Empty(t, w.failed(unrecorded))

	w.vpr("alice", "revoke_permission", object{"id": permission})
	w.Advance(time.Second)
	require.Empty(t, w.failed(inTime))
	require.Equal(t, []string{"permission"}, w.failed(unrecorded), "although it is dated while the permission held")
}

func TestTheReportSaysWhoseRegistryItIsAndAnImitationFails(t *testing.T) {
	w, root := newEcosystem(t)
	w.accredit("alice", root)
	under := func(claimed string) *credential.Credential {
		schema, root := w.found("carol", claimed)
		w.accredit("carol", root)
		return w.sign(underSchema(schema))
	}
	genuine, imitation, web := w.sign(underSchema("1")), under(ministry), under("did:web:a.example")
	trusting := func(dids ...string) credential.Verifier { return credential.Verifier{Trust: dids} }
	only := []string{"trust_registry"}

	checks := w.verify(genuine, trusting("did:web:a.example", ministry))
	require.Empty(t, checks.Failed())
	require.Contains(t, checks.TrustRegistry.Reason, "trust registry 1 of "+ministry)
	require.Equal(t, only, w.verify(genuine, trusting(school)).Failed())
	require.Equal(t, only, w.failed(imitation))
	require.Equal(t, only, w.verify(w.sign(nil), trusting(ministry)).Failed(), "leaving the schema out gains nothing")

	require.Empty(t, w.failed(web))
	pinned := trusting("did:web:a.example")
	require.Equal(t, only, w.verify(web, pinned).Failed())
	pinned.Pins = vpr.Pins{"did:web:a.example": 3}
	require.Empty(t, w.verify(web, pinned).Failed())
	require.Equal(t, []string{"schema", "permission", "trust_registry"}, w.failed(w.sign(underSchema("99"))))
}

func TestAStatusEntryIsFollowedOnlyIntoTheIssuersOwnList(t *testing.T) {
	w := newWorld(t)
	at := func(owner, index string) object {
		return object{"credentialStatus": object{
			"type": "BitstringStatusListEntry", "statusPurpose": "revocation", "statusListIndex": index,
			"statusListCredential": aGate + "/credentials/v1/status/local-1/" + owner + "/0",
		}}
	}
	recorded, sharing := w.record(w.sign(at(school, "5"))), w.sign(at(school, "5"))
	require.Empty(t, w.failed(sharing))
	must(w.send(w.As("bob"), credential.RevokeMessage(school, recorded.ID, "Plagiarism")))
	for _, c := range []*credential.Credential{recorded, sharing, w.sign(at(ministry, "6")), w.sign(at(school, "131072"))} {
		require.Equal(t, []string{"revocation"}, w.failed(c))
	}
	require.Contains(t, w.verify(recorded, credential.Verifier{}).Revocation.Reason, ": Plagiarism")
}
