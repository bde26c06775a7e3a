package community_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"testing"

	"github.com/stretchr/testify/require"

	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/types/didregistry"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/gateway"
)

// get asks the gateway, and returns the status.
func (w world) get(path string, answer any) int {
	w.t.Helper()
	handler, err := gateway.New(w.Client())
	require.NoError(w.t, err)
	recorder := httptest.NewRecorder()
	handler.ServeHTTP(recorder, httptest.NewRequestWithContext(w.t.Context(), http.MethodGet, path, nil))
	require.NoError(w.t, json.Unmarshal(recorder.Body.Bytes(), answer), recorder.Body.String())
	return recorder.Code
}

func (w world) route(rest string) string { return "/fora/v1/communities/" + w.did + rest }

func (w world) check(name, content string) (answer fora.HostCheck) {
	w.t.Helper()
	require.Equal(w.t, http.StatusOK, w.get(w.route("/check/"+w.id(name)+"?content="+url.QueryEscape(content)), &answer))
	return answer
}

func TestOneQueryAnswersAHost(t *testing.T) {
	const note = "https://gardeners.example/notes/17?a=b&c=%2F#d"
	w := gardeners(t)
	key, err := keys.Generate(keys.Ed25519)
	require.NoError(t, err)
	_, err = didclient.New(w.As("dave")).AddMethod(t.Context(), w.id("dave"), encode(t, key.Method("#phone", w.id("dave"))), didregistry.RelationshipAuthentication)
	require.NoError(t, err)
	require.Nil(t, w.check("dave", "").Status)

	w.byAdmittors(w.admit("dave", 1), w.admit("erin", 1), admitOne(key.DID()), admitOne(stranger(1)))
	w.refuses("not #admittors", "alice", "#admittors", w.action(`{"ban_content":{"content":%q}}`, note))
	w.byEnforcer(w.action(`{"ban_content":{"content":%q}}`, note), w.ban("bob"))

	answer := w.check("dave", note)
	require.True(t, answer.Active && answer.ContentBanned)
	require.Contains(t, string(encode(t, answer.Authentication)), `"id":"did:fora:local-1:dave#phone"`)
	require.Contains(t, string(encode(t, answer.Authentication)), key.Multibase())
	require.False(t, w.check("bob", "other").Active || w.check("bob", "other").ContentBanned)
	require.Contains(t, string(encode(t, w.check(key.DID(), ""))), `"publicKeyMultibase":"`+key.Multibase())
	require.Contains(t, *w.check(stranger(1), "").AuthenticationError, "does not live on local-1")

	_, err = didclient.New(w.As("erin")).Deactivate(t.Context(), w.id("erin"))
	require.NoError(t, err)
	require.False(t, w.check("erin", "").Active)

	var content fora.BannedContentPage
	w.get(w.route("/banned-content"), &content)
	require.Equal(t, note, content.Content[0].Content)
	w.byEnforcer(w.action(`{"unban_content":{"content":%q}}`, note))
	require.False(t, w.check("dave", note).ContentBanned)
}

func TestTheFeedGivesEachChangeOnceInTheOrderOfExecution(t *testing.T) {
	w := gardeners(t)
	slow := w.propose("alice", "", w.admit("dave", 1)).Proposal
	w.propose("bob", "", setRules("never"))
	w.byEnforcer(w.ban("bob"))
	w.vote("bob", slow, fora.ChoiceYes)

	var first, second, last fora.ChangePage
	w.get(w.route("/changes?limit=1"), &first)
	w.get(w.route(fmt.Sprint("/changes?after=", first.Cursor)), &second)
	w.get(w.route(fmt.Sprint("/changes?after=", second.Cursor)), &last)
	require.True(t, first.More)
	require.Equal(t, []fora.Action{w.ban("bob")}, first.Changes[0].Actions)
	require.Equal(t, []fora.Change{{
		Cursor: 2, Time: uint64(w.Now().Unix()), Proposal: slow, Authority: "#admittor1", Actions: []fora.Action{w.admit("dave", 1)},
	}}, second.Changes)
	require.Equal(t, fora.ChangePage{Changes: []fora.Change{}, Cursor: 2}, last)
	require.EqualValues(t, 2, w.info().LastChange)
}

// readAll reads the member list through the gateway, and counts the different members.
func (w world) readAll(filter string) int {
	w.t.Helper()
	seen := map[string]bool{}
	for after := new(""); after != nil; {
		var page fora.MemberPage
		require.Equal(w.t, http.StatusOK, w.get(w.route("/members?"+filter+"&after="+url.QueryEscape(*after)), &page))
		for _, member := range page.Members {
			require.False(w.t, seen[member.Member], "%s came twice", member.Member)
			seen[member.Member] = true
		}
		after = page.Next
	}
	return len(seen)
}

func TestTheGatewayPagesAndRefusesReadably(t *testing.T) {
	w := gardeners(t)
	w.found("other", example(t))
	w.byAdmittors(each(0, 10, admitOne)...)
	w.byEnforcer(w.ban(stranger(3)), w.ban("bob"))
	require.Equal(t, 13, w.readAll("limit=4"))
	require.Equal(t, 2, w.readAll("limit=1&status=banned"))

	var first, second fora.CommunityPage
	w.get("/fora/v1/communities?limit=1", &first)
	w.get("/fora/v1/communities?after="+*first.Next, &second)
	require.Equal(t, []string{w.did, "did:fora:local-1:fora:other"}, []string{first.Communities[0].DID, second.Communities[0].DID})

	for path, status := range map[string]int{
		"": 200, "/members/" + w.id("bob"): 200, "/proposals?status=executed": 200, "/proposals/1": 200, "/proposals/1/votes": 200,
		"x": 404, "/members/" + frank: 404, "/proposals/9": 404,
		"/members/bob": 400, "/proposals/one": 400, "/members?status=gone": 400, "/changes?after=-1": 400, "/check/" + frank + "?contnet=x": 400,
	} {
		var answer object
		require.Equal(t, status, w.get(w.route(path), &answer), "%s: %v", path, answer)
	}
}
