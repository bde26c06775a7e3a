package vpr_test

import (
	"encoding/json"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/client/vpr"
	"github.com/fora/fora/gateway"
	"github.com/fora/fora/internal/vectors"
)

var aQuestion = with{"authority_id": "did:web:a.example", "entity_id": didOf("carol"), "action": "issue", "resource": "1"}

func (s *site) post(route string, request with, status int) (answer with) {
	s.t.Helper()
	body, err := json.Marshal(request)
	require.NoError(s.t, err)
	require.NoError(s.t, json.Unmarshal(s.do(http.MethodPost, route, string(body), status), &answer))
	return answer
}

func (s *site) authorized(changes with) any {
	s.t.Helper()
	return s.post("/authorization", aQuestion.and(changes), 200)["authorized"]
}

func at(when time.Time) with { return with{"context": with{"time": when.Format(time.RFC3339Nano)}} }

func TestTRQPAnswersFollowThePublishedSchemasForNowAndThePast(t *testing.T) {
	vectors.Path(t, "trqp")
	w := newEcosystem(t)
	s, before := w.gateway(), w.Now()
	for _, query := range []struct {
		name, outcome, holder string
		permission            uint64
	}{{"authorization", "authorized", "carol", issuer}, {"recognition", "recognized", "bob", issuerGrantor}} {
		check := func(want bool, changes with) with {
			request := aQuestion.and(with{"entity_id": didOf(query.holder)}).and(changes)
			answer := s.post("/"+query.name, request, 200)
			for part, value := range map[string]with{"request": request, "response": answer} {
				body, err := json.Marshal(value)
				require.NoError(t, err)
				published := vectors.Read(t, "trqp", "trqp_"+query.name+"_"+part+".schema.json")
				conforms(t, compile(t, "https://trqp.example/schema", published, ""), body)
			}
			require.Equal(t, want, answer[query.outcome], answer["message"])
			require.Subset(t, answer, request.and(with{"context": nil, "extension": nil}))
			return answer
		}
		require.NotContains(t, check(true, with{"extension": 1}), "time_requested")
		w.send("alice", revoke, id(query.permission))
		check(false, nil)
		past := check(true, at(before))
		require.Equal(t, before.Format(time.RFC3339), past["time_requested"])
		require.Equal(t, w.Now().Format(time.RFC3339), past["time_evaluated"])
		require.Equal(t, map[string]any{"time": past["time_requested"]}, past["context"])
		check(false, at(before.Add(-time.Hour)))
	}
}

func TestEachActionNeedsItsOwnPermission(t *testing.T) {
	s := newEcosystem(t).gateway()
	const ecosystem = "did:web:a.example"
	for route, outcome := range map[string]string{"/authorization": "authorized", "/recognition": "recognized"} {
		for action, holders := range map[string]map[string][]string{
			"issue":        {"authorized": {didOf("carol")}, "recognized": {ecosystem, didOf("bob")}},
			"verify":       {"authorized": {didOf("erin")}, "recognized": {ecosystem, didOf("dave")}},
			"grant_issue":  {"authorized": {didOf("bob")}, "recognized": {ecosystem, didOf("bob")}},
			"grant_verify": {"authorized": {didOf("dave")}, "recognized": {ecosystem, didOf("dave")}},
			"govern":       {"authorized": {ecosystem}, "recognized": {ecosystem}},
		} {
			var got []string
			for _, entity := range []string{ecosystem, didOf("bob"), didOf("carol"), didOf("dave"), didOf("erin"), didOf("frank"), "https://no.did"} {
				if s.post(route, aQuestion.and(with{"action": action, "entity_id": entity}), 200)[outcome] == true {
					got = append(got, entity)
				}
			}
			require.Equal(t, holders[outcome], got, "%s %s", route, action)
		}
	}
}

func TestTRQPKnowsCountriesAndSchemasByTheirID(t *testing.T) {
	w := newEcosystem(t)
	s := w.gateway()
	w.accredit("bob", issuerGrantor, "frank", "ISSUER", with{"country": "FR"})
	in := func(country string) with {
		return with{"entity_id": didOf("frank"), "context": with{"country": country}}
	}
	require.Equal(t, []any{true, true, false}, []any{s.authorized(in("")), s.authorized(in("FR")), s.authorized(in("DE"))})

	require.Equal(t, true, s.authorized(with{"resource": "vpr:fora:local-1/cs/v1/js/1"}))
	w.send("alice", "create_credential_schema", aSchema.and(with{"json_schema": `{"$id":"https://a.example/VPR_CREDENTIAL_SCHEMA_ID/v1.json"}`}))
	require.Contains(t, s.post("/authorization", aQuestion.and(with{"resource": "https://a.example/3/v1.json"}), 200)["message"], "credential schema 3")
}

func TestASchemaThatImitatesAnotherIDDoesNotAnswerForIt(t *testing.T) {
	w := newWorld(t)
	w.send("bob", "create_trust_registry", aRegistry)
	w.send("alice", "create_trust_registry", aRegistry)
	publish := func(from string, registry int, id string) {
		w.send(from, "create_credential_schema", aSchema.and(with{"tr_id": registry, "json_schema": `{"$id":"` + id + `"}`}))
	}
	publish("bob", 1, "vpr:fora:local-1/cs/vVPR_CREDENTIAL_SCHEMA_ID/js/3")
	publish("bob", 1, "https://a.example/4/vVPR_CREDENTIAL_SCHEMA_ID.json")
	publish("alice", 2, "https://a.example/replaced")
	publish("alice", 2, "https://a.example/VPR_CREDENTIAL_SCHEMA_ID/v2.json")
	const standard, custom = "vpr:fora:local-1/cs/v1/js/3", "https://a.example/4/v2.json"
	message := func(s *site, resource string) any {
		return s.post("/authorization", aQuestion.and(with{"resource": resource}), 200)["message"]
	}

	schema, err := w.registry.Schema(t.Context(), standard)
	require.NoError(t, err)
	require.EqualValues(t, 3, schema.ID)
	require.Contains(t, message(w.gateway(), standard), "credential schema 3")

	_, err = w.registry.Schema(t.Context(), custom)
	require.ErrorContains(t, err, "name one by its number")
	require.Contains(t, message(w.gateway(gateway.WithPins(vpr.Pins{"did:web:a.example": 2})), custom), "credential schema 4")
}

func TestTRQPRefusesWhatItCannotAnswer(t *testing.T) {
	w := newEcosystem(t)
	w.send("bob", "create_trust_registry", aRegistry.and(with{"did": "did:web:b.example"}))
	s := w.gateway()
	for _, unknown := range []with{
		{"authority_id": "did:web:nobody.example"}, {"authority_id": "did:web:b.example"},
		{"resource": "9"}, {"resource": "vpr:fora:other/cs/v1/js/1"}, {"resource": "passport"},
	} {
		s.post("/authorization", aQuestion.and(unknown), 404)
		s.post("/recognition", aQuestion.and(unknown), 404)
	}
	for _, bad := range []with{
		{"action": "sell"}, {"entity_id": nil}, {"resource": 1}, {"context": with{"time": "noon"}}, {"context": with{"n": 1}},
		{"context": with{"country": "France"}},
	} {
		s.post("/authorization", aQuestion.and(bad), 400)
	}
	s.do(http.MethodPost, "/authorization", "{", 400)
}

func TestARegistryCountsOnlyWithARightToItsDID(t *testing.T) {
	w := newEcosystem(t, suite.Registry)
	s, bobs := w.gateway(), didclient.New(w.As("bob"))
	claim := func(subject string) with {
		w.send("alice", "update_trust_registry", with{"id": 1, "did": subject})
		return aQuestion.and(with{"authority_id": subject})
	}
	says := func(s *site, question with, status int, phrase string) {
		t.Helper()
		answer := s.post("/authorization", question, status)
		require.Contains(t, answer[map[int]string{200: "message", 404: "detail"}[status]], phrase)
	}

	says(s, aQuestion, 200, "is unchecked")
	says(w.gateway(gateway.WithPins(vpr.Pins{"did:web:a.example": 1})), aQuestion, 200, "is pinned to trust registry 1")
	says(w.gateway(gateway.WithPins(vpr.Pins{"did:web:a.example": 2})), aQuestion, 404, "is pinned to trust registry 2")
	says(s, claim("did:fora:elsewhere:alice"), 200, "is unchecked")

	says(s, claim("did:pkh:cosmos:fora-1:"+w.Address("alice")), 200, "may act for")
	says(s, claim("did:pkh:cosmos:fora-1:"+w.Address("bob")), 404, "may not act for")
	says(s, claim("did:key:z6MkhaXgBZDvotDkL5257faiztiGiC2QtKLGpbnnEGta2doK"), 404, "may not act for")

	says(s, claim("did:fora:local-1:alice"), 404, "does not exist")
	_, err := didclient.New(w.As("alice")).Create(t.Context(), didclient.Creation{Name: "alice"})
	require.NoError(t, err)
	says(s, claim("did:fora:local-1:alice"), 200, "may act for")

	bob, err := bobs.Create(t.Context(), didclient.Creation{Name: "bob"})
	require.NoError(t, err)
	question := claim(bob.DID)
	says(s, question, 404, "does not name vpr:fora:local-1/tr/v1/get/1")
	_, err = bobs.Set(t.Context(), bob.DID, "/alsoKnownAs", []string{vpr.URI("local-1", 11)})
	require.NoError(t, err)
	says(s, question, 404, "does not name")
	_, err = bobs.AddService(t.Context(), bob.DID, []byte(`{"id":"#vpr","type":"VerifiablePublicRegistry","serviceEndpoint":"vpr:fora:local-1/tr/v1/get/1"}`))
	require.NoError(t, err)
	says(s, question, 200, "names trust registry 1")
	_, err = bobs.Deactivate(t.Context(), bob.DID)
	require.NoError(t, err)
	says(s, question, 404, "deactivated")
}
