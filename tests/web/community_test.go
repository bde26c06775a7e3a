package web_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/client/types/fora"
)

const day = 24 * time.Hour

func TestACommunityShowsItsRulesSeatsMembersAndWhatIsPending(t *testing.T) {
	w := withClub(t)
	w.propose("alice", "", community.Admit(id("dave"), 5))
	matures := w.Now().Add(28 * day).UTC().Format("2 Jan 2006, 15:04 UTC")
	w.propose("carol", "", community.Ban(id("bob")))

	page := w.page(clubPage)
	page.one("h1").says("The Club")
	page.one("#rules").says("Be kind.", "A vote lasts 7 days", "Quorum a turnout of at least 80%", "more than 50% yes", "Delay 28 days")
	page.one("#seats").says("#admittor1 alice", "#enforcer1 carol", "Admit 1 of 1 #admittors", "Everything, at once the members")
	page.one("#pending").says("alice’s seat (#admittor1) admitted 1 member. They get 5 votes on "+matures,
		"carol’s seat (#enforcer1) banned 1 member. They lose their votes on", "unless the members recall carol. To be safe, a recall must open by")
	page.one("#members").says("dave Will have 5 votes in 28 days ("+matures+") active 0", "bob Votes end in 28 days", "banned 12")
	w.as("dave").page(clubPage).one("#standing").says("with 0 votes now. You will have 5 votes in 28 days")

	w.Advance(28 * day)
	page = w.page(clubPage)
	page.one("#pending").says("No change of votes is pending.")
	page.one("#members").says("dave active 5", "bob banned 0")
}

func TestBarsAreSharesOfAllThatCouldVote(t *testing.T) {
	w := withClub(t)
	w.propose("alice", "New rules", setRules("Share the hose."))
	w.vote("bob", 1, fora.ChoiceNo)

	card := w.page(clubPage).one("#open").one("#proposal-1")
	card.says("New rules", "Replace the written rules with: Share the hose.", "Yes 10 No 12 Abstain 0", "22 of 40 votes cast")
	var widths []string
	for _, bar := range card.all("rect") {
		widths = append(widths, bar.attribute("width"))
	}
	require.Equal(t, []string{"25.0%", "30.0%", "0.0%"}, widths)
	w.page(clubPage+"/proposals/1").one("#votes").says("alice yes 10", "bob no 12")

	w.Advance(7 * day)
	w.page(clubPage).one("#decided").says("rejected", "It missed the quorum: 22 of the 32 votes needed were cast.", "Its time ended before enough had voted.")
}

func TestEachViewerIsOfferedWhatTheyCanDo(t *testing.T) {
	w := withClub(t)
	w.propose("alice", "", community.Admit(id("dave"), 1))
	w.propose("alice", "", setRules())
	w.vote("bob", 2, fora.ChoiceAbstain)
	for viewer, want := range map[string]string{
		"alice": "You voted yes.Withdraw", "bob": "You voted abstain.", "carol": "Vote yes Vote no Abstain",
		"dave": "You have no vote on this proposal.", "erin": "You have no vote on this proposal.",
	} {
		require.Equal(t, want, w.as(viewer).page(clubPage).one("#proposal-2").one("form").text(), viewer)
	}
	require.Len(t, w.as("bob").page(clubPage).all("#admit"), 1)
	require.Empty(t, w.as("erin").page(clubPage).all("#admit"))
	require.Empty(t, w.page(clubPage).all("form"))
	require.Empty(t, w.as("not a name").page(clubPage).all("form"))
}

func TestEveryActionIsPutInWords(t *testing.T) {
	w := withClub(t)
	w.propose("alice", "", community.Admit(id("erin"), 1))
	call, err := community.Call(w.Profile.Contracts[suite.VPR], object{"revoke_permission": object{"id": "2"}})
	require.NoError(t, err)
	covered := map[string]bool{}
	for action, want := range map[string]string{
		`{"admit":{"member":"did:web:a.example"}}`:                               "Admit did:web:a.example with 1 vote",
		`{"admit":{"member":"@dave","power":1200,"properties":{"plot":7}}}`:      `Admit dave with 1,200 votes{ "plot": 7 }`,
		`{"update":{"member":"@bob","power":0}}`:                                 "Give bob 0 votes in all",
		`{"update":{"member":"@bob","properties":{}}}`:                           "Change the entry of bob{}",
		`{"revoke":{"member":"@erin"}}`:                                          "Revoke the membership of erin",
		`{"ban":{"member":"@bob"}}`:                                              "Ban bob",
		`{"unban":{"member":"@bob"}}`:                                            "Lift the ban on bob",
		`{"ban_content":{"content":"a\u202eb"}}`:                                 `Ban the content a\u202eb`,
		`{"unban_content":{"content":"x"}}`:                                      "Lift the ban on the content x",
		`{"set_hosts":{"hosts":[]}}`:                                             "Remove all the default hosts",
		`{"set_rules":{"rules":["a","b"]}}`:                                      "Replace the written rules with: a b",
		`{"set_metadata":{"metadata":{"name":"X"}}}`:                             `says about itself{ "name": "X" }`,
		`{"delete_community":{}}`:                                                "Delete the community for good",
		`{"replace_holder":{"seat":"#enforcer1","holder":"@bob","malice":true}}`: "Give the seat #enforcer1 to bob, and cancel all",
		`{"cancel_pending":{"authority":"#admittor1"}}`:                          "pending change of votes made by #admittor1",
		`{"set_parameters":{"voting_period":90000,"yes_threshold":"0.667"}}`:     "A vote lasts 1 day 1 hour Passing takes more than 66.7% yes",
		`{"set":{"path":"/note","value":null}}`:                                  "Set /note in the community’s documentnull",
		`{"unset":{"path":"/rules"}}`:                                            "Remove /rules",
		`{"open_account":{}}`:                                                    "Open the community’s account",
		`{"execute":{"messages":[{"bank":{"burn":{"amount":[]}}}]}}`:             `send this message:{ "bank": { "burn"`,
		string(w.encode(community.Pay(w.Address("dave"), "500", "ufora"))):       "Pay 500 ufora from the community’s account to " + w.Address("dave"),
		string(w.encode(call)):                                                   `(Fora’s vpr contract){ "revoke_permission": { "id": "2" } }`,
	} {
		action = strings.ReplaceAll(action, "@", id(""))
		require.Contains(t, w.as("bob").draft("kind", "actions", "actions", `{"actions":[`+action+`]}`).words(), want)
		var named map[string]json.RawMessage
		require.NoError(t, json.Unmarshal([]byte(action), &named))
		for name := range named {
			covered[name] = true
		}
	}
	require.Len(t, covered, reflect.TypeFor[fora.Action]().NumField(), "the contract has an action that has no words")
}

func TestListsGoOnPageByPageAndNothingBuriesAnOpenProposal(t *testing.T) {
	w := withClub(t)
	w.propose("bob", "The first", setRules("a"))
	for batch := range 12 {
		var actions []fora.Action
		for i := range 6 {
			actions = append(actions, community.Admit(fmt.Sprintf("did:example:%d-%d", batch, i), 1))
		}
		w.propose("alice", "", actions...)
	}
	first := w.page(clubPage)
	first.one("#open").says("The first")
	first.one("#proposal-13").says("And 1 more step")
	w.page(first.link("And 1 more step")).says("Admit did:example:11-5")
	require.Len(t, first.one("#decided").all("article"), 10)
	require.Len(t, w.page(first.link("Older proposals")).one("#decided").all("article"), 2)

	second := w.page(first.link("More members"))
	require.Len(t, first.one("tbody").all("tr"), 50)
	require.Len(t, second.one("tbody").all("tr"), 3+12*6-50)
	require.Empty(t, second.link("More members"))
}

func TestSearchFindsCommunitiesPeopleAndRegistries(t *testing.T) {
	w := withClub(t)
	for i := range 24 {
		w.found(fmt.Sprintf("band-%02d", i), clubPlan(), object{"name": 7})
	}
	w.vpr("alice", "create_trust_registry", object{"did": id("alice"), "language": "en", "doc_url": "https://a.example/", "doc_digest_sri": digest})

	home := w.page("/")
	require.Len(t, home.one("#communities").all("li"), 24)
	require.Equal(t, clubPage, w.page(home.link("More communities")).link("The Club"))
	w.page("/?q=BEANS+club").one("#communities").one("li").says("The Club", "3 members")
	w.page("/?q=fora").says("No community matches.", "No trust registry matches.")

	found := w.page("/?q=+Alice+")
	require.Equal(t, "/did/"+id("alice"), found.one("#people").link("alice"))
	require.Equal(t, "/registry/1", found.link("Trust registry 1"))

	for search, want := range map[string]string{club: clubPage, id("bob") + "%23key": "/did/" + id("bob")} {
		response := w.request("/?q="+search, nil)
		require.Equal(t, []any{http.StatusSeeOther, want}, []any{response.Code, response.Header().Get("Location")})
	}
}
