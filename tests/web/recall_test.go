package web_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/proof"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/gateway/sponsor"
)

const clubRoute = "/fora/v1/communities/" + club

// call asks a route, with a body if there is one, and decodes its JSON.
func (w world) call(status int, path string, body any) (answer object) {
	w.t.Helper()
	request := httptest.NewRequestWithContext(w.t.Context(), http.MethodGet, path, nil)
	if body != nil {
		request = httptest.NewRequestWithContext(w.t.Context(), http.MethodPost, path, strings.NewReader(string(w.encode(body))))
	}
	response := httptest.NewRecorder()
	w.gateway.ServeHTTP(response, request)
	require.Equal(w.t, status, response.Code, "%s: %s", path, response.Body)
	require.NoError(w.t, json.Unmarshal(response.Body.Bytes(), &answer))
	return answer
}

// withLargerClub gives Dave 30 votes, so that Alice and Bob together hold less than half.
func withLargerClub(t *testing.T, more ...community.Entry) world {
	t.Helper()
	w, plan := newWorld(t), clubPlan()
	plan.Founders = append(append(plan.Founders, community.Entry{Member: id("dave"), Power: 30}), more...)
	w.found("club", plan, object{"name": "The Club"})
	return w
}

func TestThePagesFollowARecallAndLetMembersChangeTheirVotes(t *testing.T) {
	w := withLargerClub(t)
	w.propose("carol", "", community.Ban(id("bob")))
	_, err := community.New(w.As("carol")).Recall(t.Context(), fora.RecallMsg{Community: club, Proposer: id("carol"), Authority: "#enforcer1", Title: new("Free cake")})
	require.NoError(t, err)
	require.Contains(t, w.send("carol", "kind", "vote", "proposal", "2", "choice", "no").words(), "You can change this one")

	card := w.as("bob").page(clubPage).one("#proposal-2")
	card.says("2. Recall carol (#enforcer1)", "It is not ahead")
	require.NotContains(t, card.text(), "Free cake")
	require.Equal(t, "You voted no. You can change that. Vote yes Abstain", w.as("carol").page(clubPage).one("#proposal-2").one("form").text())

	require.Len(t, w.as("bob").page(clubPage).all("#recall"), 1)
	require.Contains(t, w.send("bob", "kind", "recall", "authority", "#enforcer1").words(), "Recall carol (#enforcer1): cancel")
	w.send("alice", "kind", "vote", "proposal", "2", "choice", "yes")
	page := w.as("carol").page(clubPage)
	page.says("carol is suspended while a recall, proposal 2, is ahead.", "You hold #enforcer1 (suspended)", "A recall is open, as proposal 2.")
	page.one("#proposal-2").says("It is ahead", "It has 22 yes votes from 2 members. Passing takes 19 yes votes")
	w.page(clubPage + "/proposals/2").one("h1").says("Proposal 2: Recall carol")

	w.Advance(7 * day)
	page = w.page(clubPage)
	page.says("carol is suspended: the members passed a recall", "do not show all of it yet")
	page.one("#members").says("bob A recall, proposal 2, lifted the ban active 12")
	_, err = community.New(w.As("frank")).CatchUpAll(t.Context(), club, nil)
	require.NoError(t, err)
	w.page(clubPage+"/proposals/3").says("No vote, but the record of a recall", "Lift the ban on bob")

	require.Len(t, w.as("dave").page(clubPage).all("#reinstate"), 1)
	w.send("dave", "kind", "reinstate", "authority", "#enforcer1")
	w.page(clubPage).says("Proposal 4 would reinstate them.", "4. Reinstate carol")
	w.send("alice", "kind", "vote", "proposal", "4", "choice", "yes")
	require.NotContains(t, w.page(clubPage).one("#seats").text(), "suspended")
	require.Contains(t, w.as("bob").post(http.StatusBadRequest, "kind", "recall", "authority", "#nobody").Detail, "is not an authority")
}

func TestTheFormsSetTheSecondQuorumAndTheRecallThreshold(t *testing.T) {
	w := newWorld(t)
	said := w.send("alice", "kind", "create_community", "name", "club", "delay_period", "15 days", "recall_threshold", "20").words()
	for _, phrase := range []string{"passes with a yes from 10% of all votes", "a yes from 20% of all votes", "less than three voting periods"} {
		require.Contains(t, said, phrase)
	}
	w.page(clubPage).one("#rules").says("Second quorum a yes from 10%", "Recalls take more yes than no, and a yes from 20%")
	require.Contains(t, w.as("alice").post(http.StatusBadRequest, "kind", "set_parameters", "second_participation", "10%", "recall_threshold", "20%").Detail, "change nothing")

	said = w.send("alice", "kind", "set_parameters", "second_participation", "off", "recall_threshold", "8").words()
	require.Contains(t, said, "Switch off the second quorum")
	require.Contains(t, said, "It goes to the members, where your yes decides it at once.")
	now := w.club().Parameters
	require.Equal(t, []*string{nil, new("0.08")}, []*string{now.SecondParticipationThreshold, now.RecallThreshold})

	var crowd []string
	for i := range 99 {
		crowd = append(crowd, fmt.Sprint("did:example:", i))
	}
	require.Contains(t, w.as("alice").draft("kind", "create_community", "name", "crowd", "founders", strings.Join(crowd, " ")).words(), "at least 50 of the 100 members")
	require.Contains(t, w.as("alice").draft("kind", "unban", "member", "bob").words(), "As things stand, it would be refused")
}

func TestTheRoutesPreviewAndListAuthorities(t *testing.T) {
	w := withClub(t)
	ban := []fora.Action{community.Ban(id("bob"))}
	preview := w.call(http.StatusOK, clubRoute+"/preview", object{"proposer": id("carol"), "actions": ban})
	require.Equal(t, []any{"#enforcers", true}, []any{preview["entity"], preview["decided_at_once"]})
	require.Contains(t, w.call(http.StatusOK, clubRoute+"/preview", object{"proposer": id("erin"), "actions": ban})["error"], "unauthorized")
	require.Contains(t, w.call(http.StatusBadRequest, clubRoute+"/preview", object{"proposer": id("bob"), "actoins": ban})["detail"], `"actions"`)
	require.Contains(t, w.call(http.StatusBadRequest, clubRoute+"/preview", object{"proposer": id("bob"), "actions": []object{{}}})["detail"], "names 0 actions")
	require.Contains(t, w.call(http.StatusBadRequest, clubRoute+"/preview", object{"actions": ban})["detail"], "proposer")
	w.call(http.StatusNotFound, clubRoute+"s/preview", object{"proposer": id("carol"), "actions": ban})

	w.propose("alice", "", setRules())
	require.Equal(t, object{"power": 12.0}, w.call(http.StatusOK, clubRoute+"/proposals/1/preview-vote/"+id("bob"), nil))
	first := w.call(http.StatusOK, clubRoute+"/authorities?limit=1", nil)
	require.Equal(t, []any{true, "#admittor1"}, []any{first["recallable"], first["next"]})
	require.Equal(t, "#enforcer1", w.call(http.StatusOK, clubRoute+"/authorities?after=%23admittor1", nil)["authorities"].([]any)[0].(object)["authority"])
}

func TestTheSponsorPaysForARecallByProofAndCatchesUpWithinItsQuota(t *testing.T) {
	key, err := keys.Generate(keys.Ed25519)
	require.NoError(t, err)
	w := withLargerClub(t, community.Entry{Member: key.DID(), Power: 5})
	submit := func(msg fora.ExecuteMsg) object {
		call := client.Call{Contract: w.Profile.Contracts[client.Fora], DID: key.DID(), Msg: w.encode(msg)}
		envelope, err := proof.Signing{Key: key, Lifetime: time.Hour}.Envelope(t.Context(), w.Client(), call, w.Now())
		require.NoError(t, err)
		return w.call(http.StatusOK, "/sponsor/v1/submit", envelope)["data"].(object)
	}
	for batch := range 4 {
		var bans []fora.Action
		for i := range 100 {
			bans = append(bans, fora.Action{BanContent: &fora.ActionBanContent{Content: fmt.Sprint("note-", batch, "-", i)}})
		}
		w.propose("carol", "", bans...)
	}
	recall := &fora.RecallMsg{Community: club, Proposer: key.DID(), Authority: "#enforcer1"}
	require.Equal(t, "open", submit(fora.ExecuteMsg{Recall: recall})["status"])
	w.vote("alice", 5, fora.ChoiceYes)
	waiting := func() any { return w.call(http.StatusOK, "/fora/v1/catching-up", nil)["communities"] }
	require.Empty(t, waiting())
	w.Advance(7 * day)
	require.Equal(t, []any{club}, waiting(), "it passed at its deadline, with no transaction")
	require.Equal(t, 100.0, submit(fora.ExecuteMsg{CatchUp: &fora.ExecuteCatchUp{Community: club}})["content"])

	// Three steps are left, and the first sponsor pays for one.
	before := w.club().LastChange
	logged := make(lines, 10)
	stop := w.catchUp(sponsor.Quotas{PerDID: 1}, logged)
	require.Contains(t, <-logged, "used up until midnight")
	stop()
	require.Equal(t, before+1, w.club().LastChange)

	stop = w.catchUp(sponsor.Quotas{}, logged)
	for giveUp := time.Now().Add(2 * time.Minute); len(waiting().([]any)) > 0; time.Sleep(50 * time.Millisecond) {
		require.True(t, time.Now().Before(giveUp), "the sponsor did not catch up")
	}
	stop()
	require.Equal(t, before+3, w.club().LastChange)
	require.Empty(t, logged)
	require.Equal(t, "open", submit(fora.ExecuteMsg{Reinstate: recall})["status"])
}

// lines passes on what a log writes.
type lines chan string

func (l lines) Write(line []byte) (int, error) {
	l <- string(line)
	return len(line), nil
}

func (w world) catchUp(quotas sponsor.Quotas, log lines) (stop func()) {
	ctx, cancel := context.WithCancel(w.t.Context())
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		sponsor.New(w.As("frank"), quotas).CatchUp(ctx, slog.New(slog.NewTextHandler(log, nil)))
	}()
	return func() { cancel(); <-ended }
}
