// Package community_test runs the Fora contract, the community account and the registry as wasm on the real VM.
package community_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/did"
)

// The periods of examples/community.json.
const (
	votingPeriod = 7 * 24 * time.Hour
	delay        = 4 * votingPeriod
)

const (
	open     = fora.ProposalStatusOpen
	passed   = fora.ProposalStatusPassed
	rejected = fora.ProposalStatusRejected
	executed = fora.ProposalStatusExecuted
)

type object = map[string]any

// world is a chain on which each of chaintest.Users has a DID of that name, and one of its communities.
type world struct {
	*chaintest.Chain
	t testing.TB
	// home is the chain whose registry has the community's DID.
	home *chaintest.Chain
	did  string
	// link leads to the home, if that is another chain.
	link *chaintest.Link
	// signers replace the accounts of users who act in another way, such as by proofs.
	signers map[string]*client.Client
}

func newWorld(t testing.TB, options ...chaintest.Option) world {
	t.Helper()
	return worldOn(t, chaintest.New(t, append(options, chaintest.Parts(suite.Fora))...))
}

func worldOn(t testing.TB, chain *chaintest.Chain) world {
	t.Helper()
	w := world{Chain: chain, t: t, home: chain}
	for _, name := range chaintest.Users {
		w.register(name, name)
	}
	return w
}

// gardeners is the example's community. Alice (10) and Bob (12) admit, 2 of 2, and Carol (8) bans.
func gardeners(t testing.TB, edits ...func(document)) world {
	t.Helper()
	return newWorld(t).found("gardeners", example(t, edits...))
}

// register creates a DID that a user's account controls.
func (w world) register(user, name string) string {
	w.t.Helper()
	written, err := didclient.New(w.As(user)).Create(w.t.Context(), didclient.Creation{Name: name})
	require.NoError(w.t, err)
	return written.DID
}

// id completes a name to a DID of the chain's network.
func (w world) id(name string) string {
	if strings.Contains(name, ":") {
		return name
	}
	return did.Fora(w.Profile.Network, name)
}

func (w world) signer(user string) *client.Client { return cmp.Or(w.signers[user], w.As(user)) }

func (w world) as(user string) *community.Client { return community.New(w.signer(user)) }

func (w world) query() fora.Querier { return community.New(w.Client()).Query }

func (w world) create(name string, doc document) (*community.Created, error) {
	return w.as("frank").Create(w.t.Context(), community.Founding{Name: name, Document: encode(w.t, doc)})
}

// found has Frank, who has no role in the example, create a community.
func (w world) found(name string, doc document) world {
	w.t.Helper()
	created, err := w.create(name, doc)
	require.NoError(w.t, err)
	w.did = created.DID
	return w
}

// try proposes to an entity, or with "" to the one that the contract picks.
func (w world) try(user, entity string, actions ...fora.Action) (*community.Outcome, error) {
	proposal := fora.Propose{Community: w.did, Proposer: w.id(user), Actions: actions}
	if entity != "" {
		proposal.Entity = &entity
	}
	return w.as(user).Propose(w.t.Context(), proposal)
}

func (w world) propose(user, entity string, actions ...fora.Action) *community.Outcome {
	w.t.Helper()
	outcome, err := w.try(user, entity, actions...)
	require.NoError(w.t, err)
	return outcome
}

func (w world) refuses(cause, user, entity string, actions ...fora.Action) {
	w.t.Helper()
	_, err := w.try(user, entity, actions...)
	require.ErrorContains(w.t, err, cause)
}

func (w world) tryVote(user string, id uint64, choice fora.Choice) (*community.Outcome, error) {
	return w.as(user).Vote(w.t.Context(), w.did, id, w.id(user), choice)
}

func (w world) vote(user string, id uint64, choice fora.Choice) *community.Outcome {
	w.t.Helper()
	outcome, err := w.tryVote(user, id, choice)
	require.NoError(w.t, err)
	return outcome
}

// approve has the first user propose and the others say yes, as far as that is needed.
func (w world) approve(entity string, users []string, actions ...fora.Action) *community.Outcome {
	w.t.Helper()
	outcome := w.propose(users[0], entity, actions...)
	for _, user := range users[1:] {
		if outcome.Status == open {
			outcome = w.vote(user, outcome.Proposal, fora.ChoiceYes)
		}
	}
	return outcome
}

func (w world) enact(entity string, users []string, actions ...fora.Action) *community.Outcome {
	w.t.Helper()
	outcome := w.approve(entity, users, actions...)
	require.Equal(w.t, executed, outcome.Status, outcome.Failure)
	return outcome
}

var (
	admittors = []string{"alice", "bob"}
	founders  = []string{"alice", "bob", "carol"}
)

func (w world) byAdmittors(actions ...fora.Action) {
	w.t.Helper()
	w.enact("#admittors", admittors, actions...)
}

func (w world) byEnforcer(actions ...fora.Action) {
	w.t.Helper()
	w.enact("#enforcers", []string{"carol"}, actions...)
}

func (w world) byMembers(actions ...fora.Action) {
	w.t.Helper()
	w.enact("#members", founders, actions...)
}

func (w world) admit(name string, power uint64) fora.Action {
	return community.Admit(w.id(name), power)
}
func (w world) ban(name string) fora.Action   { return community.Ban(w.id(name)) }
func (w world) unban(name string) fora.Action { return community.Unban(w.id(name)) }

// action reads an action's JSON, with the arguments of fmt.Sprintf.
func (w world) action(format string, args ...any) (action fora.Action) {
	w.t.Helper()
	require.NoError(w.t, json.Unmarshal(fmt.Appendf(nil, format, args...), &action))
	return action
}

func (w world) set(path string, value any) fora.Action {
	return fora.Action{Set: &fora.ActionSet{Path: path, Value: encode(w.t, value)}}
}

func banContent(content string) fora.Action {
	return fora.Action{BanContent: &fora.ActionBanContent{Content: content}}
}

func unbanContent(content string) fora.Action {
	return fora.Action{UnbanContent: &fora.ActionUnbanContent{Content: content}}
}

func cancelPending(authority string) fora.Action {
	return fora.Action{CancelPending: &fora.ActionCancelPending{Authority: authority}}
}

func unset(path string) fora.Action { return fora.Action{Unset: &fora.ActionUnset{Path: path}} }

func setRules(rules ...string) fora.Action {
	return fora.Action{SetRules: &fora.ActionSetRules{Rules: rules}}
}

func (w world) info() fora.Community {
	w.t.Helper()
	found, err := w.query().Community(w.t.Context(), fora.QueryCommunity{Community: w.did})
	require.NoError(w.t, err)
	return found
}

func (w world) member(name string) fora.Member {
	w.t.Helper()
	found, err := w.query().Member(w.t.Context(), fora.QueryMember{Community: w.did, Member: w.id(name)})
	require.NoError(w.t, err)
	return found
}

func (w world) members() []fora.Member {
	w.t.Helper()
	found, err := community.New(w.Client()).Members(w.t.Context(), fora.QueryMembers{Community: w.did}, 0)
	require.NoError(w.t, err)
	return found
}

func (w world) proposal(id uint64) fora.Proposal {
	w.t.Helper()
	found, err := w.query().Proposal(w.t.Context(), fora.QueryProposal{Community: w.did, Proposal: id})
	require.NoError(w.t, err)
	return found
}

// is checks a member's status, the power that was granted, and the power to vote with.
func (w world) is(name string, status fora.MemberStatus, power, votingPower uint64) {
	w.t.Helper()
	m := w.member(name)
	require.Equal(w.t, []any{status, power, votingPower}, []any{m.Status, m.Power, m.VotingPower}, name)
}

// resolved is the community's document as its registry has it.
func (w world) resolved() (doc document) {
	w.t.Helper()
	resolution, err := didclient.New(w.home.Client()).Resolve(w.t.Context(), w.did, did.Version{})
	require.NoError(w.t, err)
	require.NoError(w.t, json.Unmarshal(resolution.Document, &doc))
	return doc
}

// agrees checks that the registry's document is the contract's, members and all.
func (w world) agrees() {
	w.t.Helper()
	var own document
	require.NoError(w.t, json.Unmarshal(w.info().Document, &own))
	entries := []object{}
	for _, m := range w.members() {
		var entry object
		if _ = json.Unmarshal(m.Properties, &entry); entry == nil {
			entry = object{}
		}
		entry["member"], entry["status"], entry["power"] = m.Member, string(m.Status), float64(m.Power)
		entry["statusTimestamp"] = didclient.Time(m.StatusTimestamp).Format(time.RFC3339)
		if m.Authority != nil {
			entry["authority"] = *m.Authority
		}
		entries = append(entries, entry)
	}
	published := w.resolved()
	list := published.method("#members")["members"].([]any)
	slices.SortFunc(list, func(a, b any) int {
		return strings.Compare(a.(object)["member"].(string), b.(object)["member"].(string))
	})
	require.JSONEq(w.t, string(encode(w.t, entries)), string(encode(w.t, list)))

	delete(published.method("#members"), "members")
	delete(published.method("#members"), "membersCount")
	delete(published, "@context")
	require.Equal(w.t, own, published)
}

// document is a community's document, for editing.
type document object

func example(t testing.TB, edits ...func(document)) (doc document) {
	t.Helper()
	data, err := os.ReadFile("../../examples/community.json")
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(data, &doc))
	for _, edit := range edits {
		edit(doc)
	}
	return doc
}

func (d document) find(list, id string) object {
	for _, entry := range d[list].([]any) {
		if strings.HasSuffix(entry.(object)["id"].(string), id) {
			return entry.(object)
		}
	}
	return nil
}

func (d document) method(id string) object  { return d.find("verificationMethod", id) }
func (d document) service(id string) object { return d.find("service", id) }

func (d document) add(list string, entry object) { d[list] = append(d[list].([]any), entry) }

func (d document) remove(list, id string) {
	d[list] = slices.DeleteFunc(d[list].([]any), func(entry any) bool { return entry.(object)["id"] == id })
}

// withoutBudgets lets the admittors grant any power.
func withoutBudgets(d document) { d.method("#admittors")["seats"] = []any{"#admittor1", "#admittor2"} }

// ruledByFrank lets Frank alone do, at once, all that the members may.
func ruledByFrank(d document) { d["authentication"] = []any{"#members", frank} }

const frank = "did:fora:local-1:frank"

func (w world) byFrank(actions ...fora.Action) {
	w.t.Helper()
	w.enact(w.id("frank"), []string{"frank"}, actions...)
}

// stranger is a DID of another method, which needs no registration.
func stranger(i int) string { return fmt.Sprintf("did:example:%06d", i) }

// each builds one action for each number in a range.
func each(from, count int, action func(member string) fora.Action) []fora.Action {
	actions := make([]fora.Action, count)
	for i := range actions {
		actions[i] = action(stranger(from + i))
	}
	return actions
}

func admitOne(member string) fora.Action { return community.Admit(member, 1) }

func encode(t testing.TB, value any) json.RawMessage {
	t.Helper()
	data, err := json.Marshal(value)
	require.NoError(t, err)
	return data
}
