package web_test

import (
	"encoding/json"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/proof"
	"github.com/fora/fora/client/types/fora"
)

type draft struct {
	Heading, Signed, Shown, Detail string
	Notes                          []string
	Steps                          []struct {
		Spans []struct{ Text string }
		Items []string
		JSON  string
	}
}

func (d draft) words() string {
	text := d.Heading
	for _, step := range d.Steps {
		text += " "
		for _, span := range step.Spans {
			text += span.Text
		}
		text += strings.Join(append([]string{step.JSON}, step.Items...), " ")
	}
	return strings.Join(strings.Fields(text+" "+strings.Join(d.Notes, " ")), " ")
}

// post sends a form of the club's, given as names and values in turn.
func (w world) post(status int, fields ...string) (d draft) {
	w.t.Helper()
	form := url.Values{"community": {club}, "verification_method": {w.viewer + "#creator"}}
	for i := 0; i < len(fields); i += 2 {
		form.Set(fields[i], fields[i+1])
	}
	response := w.request("/web/draft", form)
	require.Equal(w.t, status, response.Code, "%v: %s", fields, response.Body)
	require.NoError(w.t, json.Unmarshal(response.Body.Bytes(), &d))
	return d
}

func (w world) draft(fields ...string) draft {
	w.t.Helper()
	return w.post(http.StatusOK, fields...)
}

// send has a user's account send the message that a form drafts for that user.
func (w world) send(user string, fields ...string) draft {
	w.t.Helper()
	d := w.as(user).draft(fields...)
	var envelope proof.Envelope
	require.NoError(w.t, json.Unmarshal([]byte(d.Signed), &envelope))
	require.JSONEq(w.t, d.Signed, d.Shown)
	require.Equal(w.t, []string{"fora-1", w.Profile.Contracts[client.Fora], id(user)}, []string{envelope.ChainID, envelope.Contract, envelope.DID})
	_, err := w.As(user).Contract(client.Fora).Execute(w.t.Context(), envelope.Message)
	require.NoError(w.t, err, d.words())
	return d
}

func (w world) club() fora.Community {
	w.t.Helper()
	found, err := community.New(w.Client()).Query.Community(w.t.Context(), fora.QueryCommunity{Community: club})
	require.NoError(w.t, err)
	return found
}

func TestTheFoundingFormMakesWhatItsWordsSay(t *testing.T) {
	w := newWorld(t)
	words := w.send("alice", "kind", "create_community", "name", " club ", "display_name", "The Club", "rules", "One\r\n\r\nTwo\r\n",
		"founders", "bob,  alice\n"+id("carol"), "admittors", "bob", "voting_period", "2 days", "participation", "75", "yes", "60%").words()
	for _, phrase := range []string{
		"Found " + club, "one vote each: alice, bob, carol", "of them: bob", "Who bans: the members", "A vote lasts 2 days",
		"The delay is 8 days", "At least 75%", "more than 60% yes", "One Two",
	} {
		require.Contains(t, words, phrase)
	}
	made := w.club()
	require.Equal(t, fora.Parameters{VotingPeriod: 172800, DelayPeriod: 691200, ParticipationThreshold: "0.75", YesThreshold: "0.6", MaxMirrorAge: 86400,
		SecondParticipationThreshold: new("0.1")}, made.Parameters)
	require.Equal(t, []any{uint64(3), []string{"One", "Two"}, 1, id("bob")}, []any{made.TotalPower, made.Rules, len(made.Seats), made.Seats[0].Holder})

	alone := w.as("alice").draft("kind", "create_community", "name", "solo", "enforcers", "alice")
	require.Contains(t, alone.words(), "could not replace them")
}

func TestEveryFormDraftsAMessageThatTheContractTakes(t *testing.T) {
	w := withClub(t)
	passes := func(proposal string, fields ...string) {
		w.send("alice", fields...)
		w.send("bob", "kind", "vote", "proposal", proposal, "choice", "abstain")
		require.Contains(t, w.send("carol", "kind", "vote", "proposal", proposal, "choice", "yes").words(), "Vote yes on proposal "+proposal)
	}
	passes("1", "kind", "set_metadata", "display_name", "Renamed", "title", "A title", "reason", "A reason")
	passes("2", "kind", "set_rules", "rules", "New")
	passes("3", "kind", "set_parameters", "voting_period", "1 day 12 hours", "delay_period", "28 days", "participation", "80%", "yes", "50%")
	passes("4", "kind", "admit", "member", "dave", "power", "0", "entity", "#members")
	w.send("alice", "kind", "admit", "member", "erin", "power", "3")
	w.send("alice", "kind", "revoke", "member", "erin")
	w.send("alice", "kind", "update", "member", "bob", "power", "20")
	passes("8", "kind", "cancel_pending", "authority", "#admittor1")
	w.send("carol", "kind", "ban", "member", "dave")
	w.send("carol", "kind", "unban", "member", "dave")
	passes("11", "kind", "replace_holder", "seat", "#enforcer1", "member", "bob", "malice", "on")
	w.send("bob", "kind", "set_rules")
	w.send("bob", "kind", "withdraw", "proposal", "12")

	now := w.club()
	require.JSONEq(t, `{"name": "Renamed", "logo": "kept"}`, string(now.Metadata))
	require.Equal(t, []string{"New"}, now.Rules)
	require.Equal(t, fora.MemberCounts{Active: 4, Revoked: 1}, now.Members)
	require.Empty(t, now.Pending)
	require.Equal(t, id("bob"), now.Seats[1].Holder)
	w.page(clubPage+"/proposals/1").says("Proposal 1: A title", "A reason")
	require.Equal(t, "Change how the community votes A vote lasts 1 day 12 hours", w.page(clubPage).one("#proposal-3").all("ul")[0].text())

	// With a low turnout, Alice's yes alone passes a proposal, but only when its time ends.
	passes("13", "kind", "set_parameters", "participation", "10")
	w.send("alice", "kind", "set_rules", "rules", "Late")
	w.Advance(2 * day)
	w.as("erin").page(clubPage).one("#proposal-14").one("form").says("Carry it out")
	w.send("erin", "kind", "execute", "proposal", "14")
	require.Equal(t, []string{"Late"}, w.club().Rules)
}

func TestAFormsMistakeIsNamedBeforeAnyoneSigns(t *testing.T) {
	w := withClub(t)
	require.Contains(t, w.post(http.StatusBadRequest, "kind", "admit").Detail, "signed out")
	for want, fields := range map[string][]string{
		`nobody has signed up as "Dave"`: {"kind", "admit", "member", "Dave"},
		"neither a name nor a DID":       {"kind", "ban", "member", "<b>"},
		"malformed key":                  {"kind", "admit", "member", "did:key:z6Mk"},
		"must be a whole number":         {"kind", "admit", "member", "dave", "power", "-1"},
		"9007199254740993":               {"kind", "admit", "member", "dave", "power", "9007199254740993"},
		"would change nothing":           {"kind", "set_parameters", "yes", "50"},
		"must be a percentage":           {"kind", "set_parameters", "yes", "101"},
		"is not a period":                {"kind", "set_parameters", "voting_period", "1 month"},
		"at least a second":              {"kind", "create_community", "name", "new", "voting_period", "0"},
		"at least twice":                 {"kind", "create_community", "name", "new", "voting_period", "7d", "delay_period", "13d"},
		"a short name has":               {"kind", "create_community", "name", "two words"},
		`called "club" already`:          {"kind", "create_community", "name", "club"},
		"at most 200 people":             {"kind", "create_community", "name", "new", "founders", strings.Repeat("did:example:a ", 201)},
		"the proposal":                   {"kind", "actions", "actions", "{"},
		"no form of the kind":            {"kind", "steal"},
	} {
		require.Contains(t, w.as("alice").post(http.StatusBadRequest, fields...).Detail, want)
	}
	w.as("alice").draft("kind", "create_community", "name", "new", "founders", strings.Repeat("did:example:a ", 200))
}
