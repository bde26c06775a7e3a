package community_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
)

// caughtUp is the data of the response to catch_up.
type caughtUp struct {
	Members, Content int
	Done             bool
}

func (w world) catchUpMsg() fora.ExecuteMsg {
	return fora.ExecuteMsg{CatchUp: &fora.ExecuteCatchUp{Community: w.did}}
}

// catchUpStep is sent by Frank's account, which acts for no DID here.
func (w world) catchUpStep() (step caughtUp, err error) {
	result, err := w.As("frank").WithGas(ampleGas).Contract(client.Fora).Execute(w.t.Context(), w.catchUpMsg())
	if err != nil {
		return step, err
	}
	return step, result.Data(&step)
}

// catchUp takes every step, and checks that the document, the head counts and the feed are then right.
func (w world) catchUp() (sum caughtUp) {
	w.t.Helper()
	for steps := 0; !sum.Done; steps++ {
		require.Less(w.t, steps, 200, "catching up does not end")
		step, err := w.catchUpStep()
		require.NoError(w.t, err)
		require.LessOrEqual(w.t, step.Members+step.Content, 100)
		sum = caughtUp{sum.Members + step.Members, sum.Content + step.Content, step.Done}
	}
	require.False(w.t, w.authorities().CatchingUp)
	require.NotContains(w.t, w.awaitingCatchUp(), w.did)
	w.relay()
	w.agrees()
	w.newHost().agrees()
	return sum
}

func (w world) awaitingCatchUp() (all []string) {
	w.t.Helper()
	for query := (fora.QueryCatchingUp{Limit: new(uint32(2))}); ; {
		page, err := w.query().CatchingUp(w.t.Context(), query)
		require.NoError(w.t, err)
		all = append(all, page.Communities...)
		if query.StartAfter = page.Next; page.Next == nil {
			return all
		}
	}
}

func (w world) changes(after uint64) (all []fora.Change) {
	w.t.Helper()
	for more := true; more; {
		page, err := w.query().Changes(w.t.Context(), fora.QueryChanges{Community: w.did, After: &after})
		require.NoError(w.t, err)
		all, after, more = append(all, page.Changes...), page.Cursor, page.More
	}
	return all
}

// releasedActions are those that a host written against release 0.1.0 can read.
var releasedActions = []string{
	"admit", "update", "revoke", "ban", "unban", "ban_content", "unban_content", "set_hosts", "set_metadata", "delete_community",
	"replace_holder", "cancel_pending", "set_parameters", "set_rules", "set", "unset", "open_account", "execute",
}

// host is a server that knows nothing of recalls. It starts with the founders, and from then on only follows the feed.
type host struct {
	w      world
	seen   []fora.Change
	status map[string]fora.MemberStatus
	// content holds what is banned.
	content map[string]bool
}

func (w world) newHost() *host {
	return &host{w: w, status: map[string]fora.MemberStatus{}, content: map[string]bool{}}
}

func (h *host) follow() {
	t := h.w.t
	t.Helper()
	for _, change := range h.w.changes(uint64(len(h.seen))) {
		require.EqualValues(t, len(h.seen)+1, change.Cursor, "the feed has no gaps")
		if len(h.seen) > 0 {
			require.GreaterOrEqual(t, change.Time, h.seen[len(h.seen)-1].Time, "the feed is in the order of time")
		}
		record := h.w.proposal(change.Proposal)
		require.Equal(t, []any{executed, &change.Time, change.Authority, change.Actions},
			[]any{record.Status, record.ExecutedAt, record.Authority, record.Actions}, "the record of entry %d", change.Cursor)
		for _, action := range change.Actions {
			h.apply(action)
		}
		h.seen = append(h.seen, change)
	}
}

func (h *host) apply(action fora.Action) {
	var variant object
	require.NoError(h.w.t, json.Unmarshal(encode(h.w.t, action), &variant))
	require.Len(h.w.t, variant, 1)
	require.Subset(h.w.t, releasedActions, slices.Collect(maps.Keys(variant)))
	switch {
	case action.Admit != nil:
		h.status[action.Admit.Member] = active
	case action.Unban != nil:
		h.status[action.Unban.Member] = active
	case action.Ban != nil:
		h.status[action.Ban.Member] = banned
	case action.Revoke != nil:
		h.status[action.Revoke.Member] = revoked
	case action.BanContent != nil:
		h.content[action.BanContent.Content] = true
	case action.UnbanContent != nil:
		delete(h.content, action.UnbanContent.Content)
	}
}

// agrees follows the feed to its end, and checks that the host and the head counts say what the contract does.
func (h *host) agrees() {
	t := h.w.t
	t.Helper()
	h.follow()
	counts := map[fora.MemberStatus]uint64{}
	for _, member := range h.w.members() {
		status, changed := h.status[member.Member]
		if !changed {
			status = active
		}
		require.Equal(t, member.Status, status, "the status of %s by the feed", member.Member)
		counts[status]++
	}
	require.ElementsMatch(t, h.w.bannedContent(), slices.Collect(maps.Keys(h.content)), "the banned content by the feed")
	info := h.w.info()
	require.Equal(t, fora.MemberCounts{Active: counts[active], Banned: counts[banned], Revoked: counts[revoked]}, info.Members)
	require.EqualValues(t, len(h.seen), info.LastChange)
}

func TestTheDocumentTheHeadCountsAndTheFeedCatchUpInBoundedStepsThatAnyoneSends(t *testing.T) {
	t.Parallel()
	everywhere(t, func(t *testing.T, w world) {
		w = w.village()
		for first := 0; first < 120; first += 60 {
			w.byFrank(each(first, 60, admitOne)...)
			w.byEnforcer(append(each(first, 60, community.Ban), each(first, 5, banContent)...)...)
		}
		id := w.recall(enforcer, "alice", "erin")
		require.False(t, w.authorities().CatchingUp)
		require.Empty(t, w.awaitingCatchUp())

		end := w.finish(id).EndsAt
		require.Equal(t, []fora.Change{{Cursor: 5, Time: end, Proposal: id, Authority: "#members", Actions: []fora.Action{cancelPending(enforcer)}}}, w.changes(4))
		require.True(t, w.authorities().CatchingUp)
		require.Equal(t, []string{w.did}, w.awaitingCatchUp())
		require.Equal(t, fora.MemberCounts{Active: 6, Banned: 120}, w.info().Members)
		require.EqualValues(t, 5, w.info().LastChange)

		require.NoError(t, second(w.signer("carol").Contract(client.Fora).For(w.id("carol")).Execute(t.Context(), w.catchUpMsg())))
		first := w.changes(5)
		require.Len(t, first, 1)
		require.LessOrEqual(t, len(first[0].Actions), 100)
		details := w.proposal(first[0].Proposal).Recall
		require.Equal(t, []any{"#members", fora.RecallKindRestoration, enforcer, &id}, []any{first[0].Authority, details.Kind, details.Authority, details.Follows})
		require.True(t, w.authorities().CatchingUp)

		rest := w.catchUp()
		require.Equal(t, 130, len(first[0].Actions)+rest.Members+rest.Content, "each is published once")
		require.Equal(t, fora.MemberCounts{Active: 126}, w.info().Members)
		require.Equal(t, &id, w.member(stranger(0)).RestoredBy)
	})
}

func TestCatchingUpWithNothingToDoChangesNothing(t *testing.T) {
	t.Parallel()
	w := village(t)
	w.byEnforcer(w.ban("dave"))
	unchanged := func() {
		t.Helper()
		before := w.info()
		step, err := w.catchUpStep()
		require.NoError(t, err)
		require.Equal(t, []any{caughtUp{Done: true}, before}, []any{step, w.info()})
	}
	unchanged()
	w.failed(enforcer, "erin")
	unchanged()
	id := w.recall(enforcer, "alice", "bob")
	unchanged()
	w.is("dave", banned, 40, 40)
	w.finish(id)
	require.Equal(t, 1, w.catchUp().Members)
	unchanged()
}

func TestExecutingARecallThatHasPassedCatchesUp(t *testing.T) {
	t.Parallel()
	w := village(t)
	w.byEnforcer(w.ban("dave"))
	id := w.recalled(enforcer)
	outcome, err := w.as("frank").Execute(t.Context(), w.did, id)
	require.NoError(t, err)
	require.Equal(t, []any{id, executed}, []any{outcome.Proposal, outcome.Status})
	w.agrees()
	w.newHost().agrees()
}

func TestAHostThatFollowsTheFeedEndsRightWhateverHappensBeforeTheCatchingUp(t *testing.T) {
	t.Parallel()
	chain := newWorld(t)
	erin := chain.id("erin")
	for name, c := range map[string]struct {
		meanwhile func(w world)
		erin      fora.MemberStatus
		power     uint64
		banned    []string
	}{
		"an update":            {func(w world) { w.byAdmittors(community.Update(erin, 61)) }, active, 61, nil},
		"new properties":       {func(w world) { w.byAdmittors(w.action(`{"update":{"member":%q,"properties":{"a":1}}}`, erin)) }, active, 60, nil},
		"an update at once":    {func(w world) { w.byFrank(community.Update(erin, 61)) }, active, 61, nil},
		"a revocation":         {func(w world) { w.byFrank(community.Revoke(erin)) }, revoked, 0, nil},
		"a ban by the members": {func(w world) { w.byFrank(w.ban("erin"), banContent("protest")) }, banned, 0, []string{"protest"}},
		"a ban by the successor": {func(w world) {
			w.byFrank(community.Replace(enforcer, w.id("dave"), false))
			w.enact("#enforcers", []string{"dave"}, w.ban("erin"), banContent("protest"))
			require.Nil(t, w.member("erin").RestoredBy)
		}, banned, 0, []string{"protest"}},
		"a ban, and an unban": {func(w world) {
			w.enact(w.id("dave"), []string{"dave"}, w.ban("erin"), banContent("protest"))
			w.enact(w.id("dave"), []string{"dave"}, w.unban("erin"), unbanContent("protest"))
		}, active, 60, nil},
		"a ban, and its recall": {func(w world) {
			w.enact(w.id("dave"), []string{"dave"}, w.ban("erin"), banContent("protest"))
			w.recalled(w.id("dave"))
		}, active, 60, nil},
		"a ban by the successor, and its recall": {func(w world) {
			w.byFrank(community.Replace(enforcer, w.id("dave"), false))
			w.enact("#enforcers", []string{"dave"}, w.ban("erin"), w.ban("carol"), banContent("reply"))
			w.recalled(enforcer)
		}, active, 60, nil},
		"an unban, which is refused": {func(w world) { w.refuses("is not banned", "frank", frank, w.unban("erin")) }, active, 60, nil},
	} {
		t.Run(name, func(t *testing.T) {
			chain.t = t
			w := chain.village(heldBy("#banMember", "#enforcers", "dave"))
			w.byEnforcer(w.ban("erin"), w.ban("bob"), banContent("protest"), banContent("petition"))
			w.recalled(enforcer)
			follower := w.newHost()
			follower.follow()
			c.meanwhile(w)
			follower.follow()
			w.Advance(delay)

			for range 2 {
				require.Equal(t, []any{c.erin, c.power}, []any{w.member("erin").Status, w.member("erin").VotingPower})
				w.is("bob", active, 20, 20)
				require.Equal(t, c.banned, w.bannedContent())
				w.catchUp()
			}
			follower.agrees()
			require.Equal(t, follower.seen, w.changes(0), "an entry never changes")
		})
	}
}

func TestRecallsThatEndWithNoTransactionEnterTheFeedInTheOrderOfTheirEnds(t *testing.T) {
	t.Parallel()
	w := village(t)
	extended, plain := w.recall(enforcer, "alice"), w.recall("#admittor2", "alice", "bob")
	w.sendAt(w.proposal(extended).EndsAt - 1)
	w.recall(enforcer, "bob")
	w.Advance(delay)
	follower := w.newHost()
	follower.follow()
	require.Equal(t, []uint64{plain, extended}, []uint64{follower.seen[0].Proposal, follower.seen[1].Proposal})

	w.byFrank(setRules("a"))
	follower.follow()
	require.Equal(t, follower.seen, w.changes(0))
	listed, err := w.as("frank").Proposals(t.Context(), fora.QueryProposals{Community: w.did, Status: new(executed)}, 0)
	require.NoError(t, err)
	require.Len(t, listed, 3)
}

func TestTheContractListsEachCommunityThatAwaitsCatchingUpOnce(t *testing.T) {
	t.Parallel()
	chain := newWorld(t)
	var villages []world
	for i := range 5 {
		w := chain.village(heldBy("#banMember", "#enforcers", "dave"))
		w.byEnforcer(banContent(fmt.Sprint("post-", i)))
		if i != 2 {
			w.recall(enforcer, "alice", "bob")
			w.recall(w.id("dave"), "alice", "bob")
			villages = append(villages, w)
		}
	}
	chain.Advance(votingPeriod)
	villages[0].byFrank(chain.action(`{"delete_community":{}}`))
	villages[1].byFrank(setRules("a"))
	villages[2].catchUp()
	require.ElementsMatch(t, []string{villages[1].did, villages[3].did}, chain.awaitingCatchUp())
}
