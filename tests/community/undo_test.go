package community_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain"
	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/client/types/fora"
)

func (w world) hostCheck(name, content string) fora.HostCheck {
	w.t.Helper()
	answer, err := w.query().HostCheck(w.t.Context(), fora.QueryHostCheck{Community: w.did, DID: w.id(name), Content: &content})
	require.NoError(w.t, err)
	return answer
}

// bannedContent reads the list in small pages.
func (w world) bannedContent() (all []string) {
	w.t.Helper()
	for query := (fora.QueryBannedContent{Community: w.did, Limit: new(uint32(20))}); ; {
		page, err := w.query().BannedContent(w.t.Context(), query)
		require.NoError(w.t, err)
		for _, entry := range page.Content {
			all = append(all, entry.Content)
		}
		if query.StartAfter = page.Next; page.Next == nil {
			return all
		}
	}
}

func TestARecallCountsFromItsEndWithNoTransactionAndNeverLapses(t *testing.T) {
	t.Parallel()
	everywhere(t, func(t *testing.T, w world) {
		w = w.village()
		w.byEnforcer(w.ban("alice"), w.ban("bob"), w.ban("erin"), w.ban(silent), banContent("protest"))
		id := w.recall(enforcer, "alice", "bob")
		end := w.proposal(id).EndsAt

		w.readAt(end - 1)
		require.Equal(t, open, w.proposal(id).Status)
		w.is("erin", banned, 60, 60)
		before := w.hostCheck("erin", "protest")
		require.Equal(t, []bool{false, true}, []bool{before.Active, before.ContentBanned})

		for _, at := range []uint64{end, end + 2*delaySeconds} {
			w.readAt(at)
			require.Equal(t, []any{executed, &end}, []any{w.proposal(id).Status, w.proposal(id).ExecutedAt})
			w.is("erin", active, 60, 60)
			erin, check := w.member("erin"), w.hostCheck("erin", "protest")
			require.Equal(t, []any{&id, end}, []any{erin.RestoredBy, erin.StatusTimestamp})
			require.Nil(t, erin.PendingBan)
			require.Nil(t, erin.RecallDeadline)
			require.Equal(t, []any{true, new(active), false}, []any{check.Active, check.Status, check.ContentBanned})
			require.Empty(t, w.bannedContent())
			require.Empty(t, w.info().Pending)
			require.EqualValues(t, 1000, w.info().TotalPower)
			require.Equal(t, []int{6, 0}, []int{w.readAll("status=active"), w.readAll("status=banned")})
		}
	})
}

func TestNothingThatARecallCancelledEverCountsInAVote(t *testing.T) {
	t.Parallel()
	everywhere(t, func(t *testing.T, w world) {
		w = w.village(eachAdmitsAlone)
		w.enact("#admittors", []string{"bob"}, w.admit("frank", 1000), community.Update(w.id("bob"), 900), community.Update(w.id("erin"), 0))
		w.enact("#admittors", []string{"alice"}, admitOne(stranger(1)))
		w.recall("#admittor2", "alice", "erin")

		// The first transaction after the last vote comes when all of it would have matured.
		w.wait(delay)
		for range 2 {
			poll := w.propose("erin", "#members", setRules("a")).Proposal
			w.refusedAs("unauthorized", second(w.submit("frank", frank, w.voteMsg("frank", poll, no))))
			w.vote("bob", poll, no)
			require.Equal(t, fora.Tally{Yes: 60, No: 20, Total: 1001}, w.proposal(poll).Tally)
			w.is("frank", active, 1000, 0)
			w.is("erin", active, 0, 60)
			w.is(stranger(1), active, 1, 1)
			w.catchUp()
		}
	})
}

func TestARecallUndoesOnlyWhatThatAuthorityHadPendingAtItsEnd(t *testing.T) {
	t.Parallel()
	w := village(t, heldBy("#banMember", "#enforcers", "dave"))
	w.byEnforcer(w.ban("erin"))
	matures := w.now() + delaySeconds
	w.byEnforcer(w.ban("alice"), w.ban(silent))
	w.enact(w.id("dave"), []string{"dave"}, w.ban("bob"))
	w.byFrank(w.ban(silent))

	w.sendAt(matures - period)
	require.Equal(t, matures, w.finish(w.recall(enforcer, "alice", "bob")).EndsAt)
	w.Advance(delay)
	for range 2 {
		w.is("erin", banned, 60, 0) // it matured in the second of the end
		w.is("alice", active, 30, 30)
		w.is("bob", banned, 20, 0)
		w.is(silent, banned, 805, 0)
		require.EqualValues(t, 115, w.info().TotalPower)
		w.catchUp()
	}
}

func TestARecallCancelsThePowerThatAnUnbanWouldHaveReturned(t *testing.T) {
	t.Parallel()
	w := village(t)
	w.byFrank(w.ban(silent))
	w.byEnforcer(w.unban(silent))
	w.recalled(enforcer)
	w.Advance(delay)
	w.is(silent, active, 805, 0)
}

func TestARestoredMemberKeepsTheGrantOfAnotherAuthority(t *testing.T) {
	t.Parallel()
	w := village(t)
	w.byAdmittors(w.admit("frank", 7), community.Update(w.id("dave"), 50))
	w.byEnforcer(w.ban("frank"), w.ban("dave"))
	w.recalled(enforcer)
	w.Advance(delay)
	w.is("frank", active, 7, 7)
	w.is("dave", active, 50, 50)
	require.EqualValues(t, 1017, w.info().TotalPower)
}

func TestARecallRestoresThoseWhoseBanWasCancelledButWouldStillBeInTheDelay(t *testing.T) {
	t.Parallel()
	w := village(t)
	w.byEnforcer(w.ban("erin"))
	w.Advance(delay - votingPeriod/2)
	w.byEnforcer(w.ban("alice"))
	w.byFrank(cancelPending(enforcer))
	w.byEnforcer(w.ban("bob"))
	w.byFrank(community.Replace(enforcer, w.id("dave"), true))

	w.recalled(enforcer)
	for range 2 {
		w.is("erin", banned, 60, 60)
		w.is("alice", active, 30, 30)
		w.is("bob", active, 20, 20)
		w.catchUp()
	}
}

func TestAShorterDelayTakesNoBanOutOfARecallsReach(t *testing.T) {
	t.Parallel()
	w := village(t)
	w.byEnforcer(w.ban("dave"))
	w.Advance(votingPeriod)
	w.byFrank(w.action(`{"set_parameters":{"voting_period":60,"delay_period":120}}`))
	w.byEnforcer(w.ban("erin"))
	w.Advance(votingPeriod)
	w.recalled(enforcer)
	w.Advance(delay)
	for range 2 {
		w.is("dave", active, 40, 40)
		w.is("erin", active, 60, 60)
		w.catchUp()
	}
}

func TestARecallLiftsTheAuthoritysContentBansOfTheLastDelayPeriod(t *testing.T) {
	t.Parallel()
	w := village(t, heldBy("#banMember", "#enforcers", "dave"))
	w.byEnforcer(banContent("old"))
	edge := w.now() + delaySeconds
	w.byEnforcer(banContent("recent"), banContent("passed on"))
	w.byEnforcer(unbanContent("passed on"))
	w.enact(w.id("dave"), []string{"dave"}, banContent("dave's"), banContent("passed on"))

	w.sendAt(edge - period)
	w.recalled(enforcer)
	for range 2 {
		require.Equal(t, []string{"dave's", "old", "passed on"}, w.bannedContent())
		require.Equal(t, []bool{true, false}, []bool{w.hostCheck("bob", "old").ContentBanned, w.hostCheck("bob", "recent").ContentBanned})
		w.catchUp()
	}
}

func TestARecallUndoesNothingThatTheAuthorityDidThroughAuthentication(t *testing.T) {
	t.Parallel()
	w := village(t, func(d document) { d["authentication"] = []any{"#members", enforcer} })
	w.enact(enforcer, []string{"carol"}, w.ban("dave"), banContent("at once"))
	w.byEnforcer(w.ban("erin"), banContent("as a service"))
	w.recalled(enforcer)
	w.catchUp()
	w.is("dave", banned, 40, 0)
	w.is("erin", active, 60, 60)
	require.Equal(t, []string{"at once"}, w.bannedContent())
}

func TestARecallEndsTheAuthoritysUnexecutedProposals(t *testing.T) {
	t.Parallel()
	w := village(t)
	old := w.propose("bob", "#admittors", admitOne(stranger(9))).Proposal
	id := w.recall("#admittor2", "alice")
	w.Advance(votingPeriod / 2)
	waiting := w.propose("bob", "#admittors", admitOne(stranger(1))).Proposal
	stuck := w.propose("bob", "#admittors", admitOne(stranger(2))).Proposal
	w.byFrank(admitOne(stranger(2)))
	require.Equal(t, passed, w.vote("alice", stuck, yes).Status)
	w.byFrank(community.Revoke(stranger(2)))
	colleagues := w.propose("alice", "#admittors", admitOne(stranger(3))).Proposal
	asMember := w.propose("bob", "#members", setRules("a")).Proposal
	w.vote("erin", id, yes)
	w.finish(id)

	// They stay ended under a successor.
	for _, holder := range []string{"carol", "dave"} {
		for _, ended := range []uint64{waiting, stuck} {
			proposal := w.proposal(ended)
			require.Equal(t, []any{rejected, new(fora.RejectionWithdrawn), &id}, []any{proposal.Status, proposal.Rejection, proposal.EndedBy})
			w.refusedAs("wrong status", second(w.as("frank").Execute(t.Context(), w.did, ended)))
		}
		w.refusedAs("wrong status", second(w.tryVote("alice", waiting, yes)))
		require.Equal(t, new(fora.RejectionExpired), w.proposal(old).Rejection)
		require.Equal(t, []fora.ProposalStatus{open, open}, []fora.ProposalStatus{w.proposal(colleagues).Status, w.proposal(asMember).Status})
		w.byFrank(community.Replace("#admittor2", w.id(holder), false))
	}
	require.Equal(t, executed, w.vote("dave", colleagues, yes).Status)
	w.enact("#admittors", []string{"dave", "alice"}, admitOne(stranger(1)))
}

func TestARecallDoesNotUndoRevocationsDisplacedChangesPaymentsOrADeletion(t *testing.T) {
	t.Parallel()
	w := village(t, eachAdmitsAlone, func(d document) {
		d.add("service", object{"id": "#delete", "type": "ForaDeleteService", "authentication": []any{enforcer}})
		d["authentication"] = []any{"#members", frank, "#admittor3"}
		d.add("verificationMethod", object{"id": "#admittor3", "type": "UserDID", "authority": "did:fora:local-1:bob"})
	})
	w.byFrank(w.action(`{"open_account":{}}`))
	w.Fund(*w.info().Account, 100)
	w.enact("#admittors", []string{"alice"}, admitOne(stranger(1)), community.Update(w.id("dave"), 70))
	w.enact("#admittors", []string{"bob"}, community.Revoke(stranger(1)), community.Update(w.id("dave"), 1))
	w.enact("#admittor3", []string{"bob"}, community.Pay(w.Address("payee"), "100", chain.Denom))
	w.recalled("#admittor2")
	w.Advance(delay)
	w.catchUp()
	w.is(stranger(1), revoked, 1, 0)
	w.is("dave", active, 1, 40)
	require.EqualValues(t, 100, w.BalanceOf(w.Address("payee")))

	// An earlier failure keeps this recall from suspending Carol, though it is ahead.
	w.failed(enforcer, "erin")
	w.byEnforcer(w.ban("dave"))
	id := w.recall(enforcer, "alice", "bob")
	w.enact(enforcer, []string{"carol"}, w.action(`{"delete_community":{}}`))
	require.Equal(t, new(fora.RejectionCommunityDeleted), w.finish(id).Rejection)
	require.Equal(t, fora.CommunityStatusDeleted, w.info().Status)
	require.Empty(t, w.awaitingCatchUp())
	w.refusedAs("wrong status", second(w.tryRecall("alice", enforcer)))
}

func TestReplacingAndCancellingStayOrdinaryVotesThatRestoreAndSuspendNobody(t *testing.T) {
	t.Parallel()
	w := village(t)
	w.byEnforcer(w.ban("alice"), banContent("protest"))
	for _, action := range []fora.Action{cancelPending(enforcer), community.Replace(enforcer, w.id("dave"), true)} {
		id := w.approve("#members", []string{"alice", "bob", "dave", "erin"}, action).Proposal
		require.Nil(t, w.member("carol").SuspendedBy)
		w.refusedAs("already voted", second(w.tryVote("bob", id, no)))
		ended := w.finish(id)
		require.Equal(t, new(fora.RejectionExpired), ended.Rejection)
		require.Nil(t, ended.Recall)
	}

	w.byFrank(cancelPending(enforcer))
	w.mayAct("carol", "#enforcers")
	w.Advance(delay)
	w.is("alice", banned, 30, 30)
	require.True(t, w.hostCheck("alice", "protest").ContentBanned)
	require.False(t, w.authorities().CatchingUp)
}

func TestARecallDependsOnNoWriteToTheRegistry(t *testing.T) {
	t.Parallel()
	w := village(t, withPowers(powers{"alice": 501, "bob": 20, "carol": 45}))
	w.byEnforcer(w.ban("alice"), banContent("protest"))
	// The registry's admin takes the module's DID away from the contract, so every write of the document fails.
	module := w
	module.did = w.id("fora")
	invokers := module.resolved()["capabilityInvocation"]
	setInvokers := func(value any) {
		require.NoError(t, second(w.Admin(suite.Registry, object{"set": object{"did": module.did, "path": "/capabilityInvocation", "value": value}})))
	}
	setInvokers([]string{frank})
	w.refuses("unauthorized", "carol", "#enforcers", w.ban("bob"))

	id := w.recall(enforcer, "alice")
	w.refusedAs("unauthorized", second(w.catchUpStep()))
	w.Advance(delay)
	w.is("alice", active, 501, 501)
	require.False(t, w.hostCheck("alice", "protest").ContentBanned)
	w.isSuspended("carol", "#enforcers", id)
	w.recall("#admittor2", "alice")

	setInvokers(invokers)
	w.catchUp()
}

func TestARecallWorksAbroadWhileTheWritesAreHalted(t *testing.T) {
	t.Parallel()
	w := newAbroad(t)
	w.world = w.village()
	w.byEnforcer(w.ban("alice"), w.ban("erin"))
	w.relay()
	w.byFrank(w.set("/verificationMethod/#bridge", unknownChannel))
	w.relay()
	require.Equal(t, fora.SyncStateHalted, w.sync().State)

	w.recalled(enforcer)
	require.True(t, w.hostCheck("erin", "").Active)
	// The resync comes before the catching up, and must not publish the bans again afterwards.
	w.byFrank(unset("/verificationMethod/#bridge"))
	require.NoError(t, second(w.as("erin").Resync(t.Context(), w.did)))
	w.catchUp()
	w.catchesUp()
}
