package community_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client/community"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/types/fora"
)

func TestARecallIsAProposalToTheMembersThatNamesOneAuthorityAndDoesNothingElse(t *testing.T) {
	t.Parallel()
	w := village(t)
	msg := w.recallMsg("alice", w.did+enforcer)
	msg.Title, msg.Description = new("Stop Carol"), new("She bans her critics.")
	outcome, err := w.submit("alice", w.id("alice"), fora.ExecuteMsg{Recall: msg})
	require.NoError(t, err)
	require.Equal(t, open, outcome.Status)

	require.Equal(t, fora.Proposal{
		ID: 1, Status: open, Title: "Stop Carol", Description: "She bans her critics.", Actions: []fora.Action{cancelPending(enforcer)},
		Proposer: w.id("alice"), Entity: "#members", Authority: "#members", Tally: fora.Tally{Yes: 30, Total: 1000},
		Threshold: fora.Threshold{Power: &fora.ThresholdPower{Participation: "0.05", Yes: "0.5"}},
		OpenedAt:  w.now(), EndsAt: w.now() + period, ExecutableUntil: w.now() + period,
		Recall: &fora.RecallDetails{Kind: fora.RecallKindRecall, Authority: enforcer, Holder: new(w.id("carol")), YesNeeded: 50, Supporters: 1},
	}, w.proposal(1))
	require.Equal(t, fora.AuthorityStatus{Authority: enforcer, Holder: new(w.id("carol")), Recall: new(uint64(1))}, w.authority(enforcer))

	before := w.info()
	w.vote("bob", 1, yes)
	require.Equal(t, executed, w.finish(1).Status)
	w.catchUp()
	require.Equal(t, []any{before.Document, before.Seats}, []any{w.info().Document, w.info().Seats}, "Carol keeps the seat")
}

func TestARecallNamesASeatOrAPlainDIDThatHoldsAService(t *testing.T) {
	t.Parallel()
	w := village(t, heldBy("#banMember", "#enforcers", "dave"))
	for _, authority := range []string{"#admittor2", enforcer, w.id("dave")} {
		require.Equal(t, authority, w.proposal(w.recall(authority, "alice")).Recall.Authority)
	}
	for _, other := range []string{"#members", "#admittors", "#banMember", "#nobody", w.id("erin"), w.id("carol"), frank, "carol", ""} {
		require.NotEmpty(t, w.causeOf(second(w.tryRecall("alice", other))), "%q is no authority", other)
	}
}

func TestAnAuthorityThatWasRemovedCanBeRecalledWhileItHasChangesPending(t *testing.T) {
	t.Parallel()
	w := village(t, heldBy("#banMember", "#enforcers", "dave"))
	w.byEnforcer(w.ban("alice"))
	w.enact(w.id("dave"), []string{"dave"}, w.ban("bob"))
	w.removeEnforcer()
	require.Nil(t, w.authority(enforcer).Holder)

	id := w.recalled(enforcer)
	require.Nil(t, w.proposal(id).Recall.Holder)
	w.is("alice", active, 30, 30)
	w.recall(w.id("dave"), "erin")

	w.Advance(delay)
	w.is("bob", banned, 20, 0)
	for _, authority := range []string{enforcer, w.id("dave")} {
		require.NotEmpty(t, w.causeOf(second(w.tryRecall("alice", authority))), "%s has nothing pending any more", authority)
	}
}

func TestARecallExistsOnlyWhereTheMembersAreInAuthentication(t *testing.T) {
	t.Parallel()
	w := village(t, func(d document) { d["authentication"] = []any{frank} })
	require.False(t, w.authorities().Recallable)
	w.refusedAs("unauthorized", second(w.tryRecall("alice", enforcer)))

	w.byFrank(w.set("/authentication/-", "#members"))
	require.True(t, w.authorities().Recallable)
	w.recalled(enforcer)
}

func TestAnyoneWithVotingPowerOpensARecallBannedOrNot(t *testing.T) {
	t.Parallel()
	w := village(t)
	w.refusedAs("unauthorized", second(w.tryRecall("frank", enforcer)))
	w.byAdmittors(w.admit("frank", 100))
	w.refusedAs("unauthorized", second(w.tryRecall("frank", enforcer)))
	w.byFrank(w.ban("erin"), community.Update(w.id("dave"), 0))
	w.refusedAs("unauthorized", second(w.tryRecall("erin", enforcer)))
	w.refusedAs("unauthorized", second(w.tryRecall("dave", enforcer)))

	w.byEnforcer(w.ban("alice"), w.ban("bob"))
	id := w.recall(enforcer, "alice", "bob")
	require.Equal(t, fora.Tally{Yes: 50, Total: 900}, w.proposal(id).Tally)
	w.refusedAs("unauthorized", second(w.tryRecall("frank", enforcer)))
	w.refusedAs("unauthorized", second(w.tryVote("frank", id, no)))
}

func TestNobodyRecallsReinstatesOrVotesInAnothersName(t *testing.T) {
	t.Parallel()
	everywhere(t, func(_ *testing.T, w world) {
		w = w.village()
		forged := func(msg fora.ExecuteMsg) {
			w.t.Helper()
			w.refusedAs("unauthorized", second(w.submit("carol", w.id("carol"), msg)))
		}
		forged(fora.ExecuteMsg{Recall: w.recallMsg("alice", enforcer)})
		id := w.recall(enforcer, "alice", "bob")
		forged(fora.ExecuteMsg{Recall: w.recallMsg("erin", enforcer)})
		forged(w.voteMsg("alice", id, no))
		w.finish(id)
		forged(fora.ExecuteMsg{Reinstate: w.recallMsg("erin", enforcer)})
		w.reinstate(enforcer, "carol")
		forged(fora.ExecuteMsg{Reinstate: w.recallMsg("erin", enforcer)})
	})
}

func TestARecallPassesWithMoreYesThanNoThatReachesTheThresholdAndComesFromTwoMembers(t *testing.T) {
	t.Parallel()
	chain := newWorld(t)
	for name, c := range map[string]struct {
		// Alice and Bob say yes, Carol no, and Dave abstains, unless their power is 0.
		alice, bob, carol, dave uint64
		yesNeeded               uint64
		rejection               fora.Rejection
	}{
		"exactly the threshold":           {alice: 49, bob: 1, yesNeeded: 50},
		"one short of it":                 {alice: 48, bob: 1, yesNeeded: 50, rejection: fora.RejectionExpired},
		"other votes do not make it up":   {alice: 48, bob: 1, carol: 40, dave: 500, yesNeeded: 50, rejection: fora.RejectionExpired},
		"one more yes than no":            {alice: 100, bob: 1, carol: 100, dave: 500, yesNeeded: 101},
		"a tie":                           {alice: 99, bob: 1, carol: 100, yesNeeded: 101, rejection: fora.RejectionVotedDown},
		"one member with half":            {alice: 500, dave: 1, yesNeeded: 50, rejection: fora.RejectionExpired},
		"a no from over half of the rest": {alice: 49, bob: 1, carol: 950, yesNeeded: 951, rejection: fora.RejectionVotedDown},
	} {
		given := powers{"alice": c.alice, "bob": c.bob, "carol": c.carol, "dave": c.dave}
		w := chain.village(withPowers(given), withParameter("yesThreshold", 0.9))
		id := w.recall(enforcer, "alice")
		for voter, choice := range map[string]fora.Choice{"bob": yes, "carol": no, "dave": abstain} {
			if given[voter] > 0 {
				require.Equal(t, open, w.vote(voter, id, choice).Status, "%s: only a yes from over half ends it early", name)
			}
		}
		passes := c.rejection == ""
		require.Equal(t, []any{passes, c.yesNeeded}, []any{w.proposal(id).Recall.Ahead, w.proposal(id).Recall.YesNeeded}, name)

		ended := w.finish(id)
		if passes {
			require.Equal(t, []any{executed, &ended.EndsAt}, []any{ended.Status, ended.ExecutedAt}, name)
		} else {
			require.Equal(t, []any{rejected, &c.rejection}, []any{ended.Status, ended.Rejection}, name)
		}
		require.Equal(t, []bool{passes, passes}, []bool{ended.Recall.Ahead, w.authority(enforcer).Recalled}, name)
	}
}

func TestTheRecallThresholdIsNeverMoreThanTheQuorumAndIsFixedWhenTheRecallOpens(t *testing.T) {
	t.Parallel()
	const path = "/verificationMethod/#members/recallThreshold"
	w := village(t, withParameter("recallThreshold", 0.1005))
	require.Equal(t, new("0.1005"), w.info().Parameters.RecallThreshold)
	strict := w.recall(enforcer, "dave", "erin")
	require.EqualValues(t, 101, w.proposal(strict).Recall.YesNeeded, "100.5 rounds up")

	w.byFrank(unset(path))
	require.Nil(t, w.info().Parameters.RecallThreshold)
	require.Equal(t, "0.05", w.authorities().RecallThreshold)
	usual := w.recall("#admittor1", "alice", "bob")

	w.byFrank(w.set(path, 1), w.action(`{"set_parameters":{"participation_threshold":"0.09"}}`))
	require.Equal(t, "0.09", w.authorities().RecallThreshold)
	capped := w.recall("#admittor2", "alice", "erin")
	w.agrees()

	w.finish(capped)
	require.Equal(t, []fora.ProposalStatus{rejected, executed, executed},
		[]fora.ProposalStatus{w.proposal(strict).Status, w.proposal(usual).Status, w.proposal(capped).Status})
	for _, bad := range []any{0, 1.01, -0.1, "often"} {
		w.refuses("recallThreshold", "frank", frank, w.set(path, bad))
	}
}

func TestAYesFromOverHalfOfAllPowerPassesARecallAtOnce(t *testing.T) {
	t.Parallel()
	w := village(t, withPowers(powers{"alice": 499, "bob": 1, "carol": 45, "dave": 1}))
	w.byEnforcer(w.ban("alice"))
	id := w.recall(enforcer, "alice", "bob")
	require.Equal(t, open, w.proposal(id).Status, "exactly half")
	require.Equal(t, executed, w.vote("dave", id, yes).Status)
	require.Equal(t, new(w.now()), w.proposal(id).ExecutedAt)
	w.is("alice", active, 499, 499)
	w.refusedAs("wrong status", second(w.tryVote("dave", id, no)))

	w = w.village(withPowers(powers{"alice": 501, "carol": 45}))
	outcome, err := w.tryRecall("alice", enforcer)
	require.NoError(t, err)
	require.Equal(t, executed, outcome.Status, "even one member's")
	w.isSuspended("carol", "#enforcers", outcome.Proposal)
}

func TestAChangeOfLeadInTheLastQuarterAddsAQuarterOnce(t *testing.T) {
	t.Parallel()
	// The period is no multiple of four, and a quarter of it rounds down.
	const length, quarter = 403, 100
	w := village(t, withParameter("votingPeriod", length))
	castAt := func(at uint64, voter string, id uint64, choice fora.Choice) fora.Proposal {
		w.sendAt(at)
		require.NoError(t, second(w.submit(voter, w.id(voter), w.voteMsg(voter, id, choice))))
		return w.proposal(id)
	}

	id := w.recall(enforcer, "alice")
	end := w.now() + length
	require.Equal(t, end, castAt(end-quarter-1, "bob", id, yes).EndsAt, "the lead changes a second before the last quarter")
	require.Equal(t, end, castAt(end-quarter+5, "carol", id, no).EndsAt, "this vote leaves the lead as it is")
	extended := castAt(end-1, "dave", id, no)
	require.Equal(t, []any{end + quarter, end + quarter, true, false}, []any{extended.EndsAt, extended.ExecutableUntil, extended.Recall.Extended, extended.Recall.Ahead})
	require.Equal(t, end+quarter, castAt(end+quarter-1, "erin", id, yes).EndsAt, "only once")
	require.Equal(t, new(end+quarter), w.finish(id).ExecutedAt)

	id = w.recall("#admittor1", "alice")
	end = w.now() + length
	require.Equal(t, end+quarter, castAt(end-quarter, "bob", id, yes).EndsAt, "the first second of the last quarter")
	w.readAt(end)
	require.Equal(t, open, w.proposal(id).Status)
	require.False(t, w.authority("#admittor1").Recalled)
}

func TestAnAuthorityHasOneRecallOpenAndANewOneOpensAsSoonAsThatEnds(t *testing.T) {
	t.Parallel()
	w := village(t)
	id := w.recall(enforcer, "carol")
	w.vote("carol", id, no)
	late := w.recallMsg("alice", enforcer)
	late.Title = new("Too late for a title")
	for range 2 {
		outcome, err := w.submit("alice", w.id("alice"), fora.ExecuteMsg{Recall: late})
		require.NoError(t, err)
		require.Equal(t, id, outcome.Proposal)
	}
	joined := w.proposal(id)
	require.Equal(t, []any{fora.Tally{Yes: 30, No: 45, Total: 1000}, uint64(1)}, []any{joined.Tally, joined.Recall.Supporters})
	require.NotEqual(t, *late.Title, joined.Title)

	w.sendAt(joined.EndsAt - 1)
	require.Equal(t, id, w.recall(enforcer, "alice"))
	require.Equal(t, id+1, w.recall(enforcer, "alice", "bob"))
	require.Equal(t, joined.EndsAt, w.proposal(id+1).OpenedAt)
	require.Equal(t, new(id+1), w.authority(enforcer).Recall)
}

func TestNobodyWithdrawsARecallOrAReinstatement(t *testing.T) {
	t.Parallel()
	w := village(t)
	w.recalled(enforcer)
	for _, id := range []uint64{w.recall("#admittor1", "carol"), w.reinstate(enforcer, "carol")} {
		for _, user := range []string{"carol", "frank"} {
			require.NotEmpty(t, w.causeOf(second(w.as(user).Withdraw(t.Context(), w.did, id))))
		}
		w.refusedAs("wrong status", second(w.as("frank").Execute(t.Context(), w.did, id)))
		require.Equal(t, open, w.proposal(id).Status)
	}
}

func TestARecallDoesNotCountTowardsItsProposersOpenProposals(t *testing.T) {
	t.Parallel()
	w := village(t)
	w.recall(enforcer, "alice")
	for i := range 5 {
		w.propose("alice", "#members", setRules(fmt.Sprint(i)))
	}
	w.refuses("open proposals", "alice", "#members", setRules("a"))
	w.recall("#admittor2", "alice")

	listed, err := w.as("alice").Proposals(t.Context(), fora.QueryProposals{Community: w.did, Status: new(open), Member: new(w.id("alice"))}, 0)
	require.NoError(t, err)
	require.Len(t, listed, 7)
}

func TestAVoteOnARecallCanBeChangedUntilItEnds(t *testing.T) {
	t.Parallel()
	w := village(t)
	id := w.recall(enforcer, "alice", "erin")
	for _, step := range []struct {
		choice     fora.Choice
		tally      fora.Tally
		supporters uint64
	}{
		{yes, fora.Tally{Yes: 90, Total: 1000}, 2},
		{no, fora.Tally{Yes: 60, No: 30, Total: 1000}, 1},
		{no, fora.Tally{Yes: 60, No: 30, Total: 1000}, 1},
		{abstain, fora.Tally{Yes: 60, Abstain: 30, Total: 1000}, 1},
	} {
		w.vote("alice", id, step.choice)
		now := w.proposal(id)
		require.Equal(t, []any{step.tally, step.supporters, step.supporters == 2}, []any{now.Tally, now.Recall.Supporters, now.Recall.Ahead})
	}
	w.recall(enforcer, "alice")
	votes, err := w.as("alice").Votes(t.Context(), w.did, id)
	require.NoError(t, err)
	require.Equal(t, []fora.Vote{{Voter: w.id("alice"), Choice: yes, Power: 30}, {Voter: w.id("erin"), Choice: yes, Power: 60}}, votes)

	w.sendAt(w.proposal(id).EndsAt)
	w.refusedAs("wrong status", second(w.submit("alice", w.id("alice"), w.voteMsg("alice", id, no))))
	require.Equal(t, executed, w.proposal(id).Status)
}

func TestARecallKeepsTheVotersOfItsOpeningAndADeactivatedDIDIsNoVeto(t *testing.T) {
	t.Parallel()
	w := village(t)
	require.NoError(t, second(didclient.New(w.As("erin")).Deactivate(t.Context(), w.id("erin"))))
	require.NoError(t, second(didclient.New(w.As("carol")).Deactivate(t.Context(), w.id("carol"))))
	w.refusedAs("deactivated", second(w.tryRecall("erin", enforcer)))
	id := w.recall(enforcer, "alice")
	w.byFrank(w.ban("bob"), w.admit("frank", 5000), community.Update(w.id("dave"), 900))

	w.refusedAs("unauthorized", second(w.tryVote("frank", id, no)))
	w.vote("dave", id, no)
	w.vote("bob", id, yes)
	ended := w.finish(id)
	require.Equal(t, []any{executed, fora.Tally{Yes: 50, No: 40, Total: 1000}}, []any{ended.Status, ended.Tally})
}

func TestMembersWhoStartTwoAndAHalfPeriodsBeforeAChangeMaturesOutlastADecoy(t *testing.T) {
	t.Parallel()
	w := village(t)
	w.byEnforcer(w.ban("alice"), w.ban("erin"))
	matures := w.now() + delaySeconds
	w.byEnforcer(w.ban("bob"))
	deadline := w.authority(enforcer).Deadline
	require.Equal(t, []uint64{matures, matures - period*5/2}, []uint64{deadline.MaturesAt, deadline.OpenBy})
	require.Equal(t, deadline, w.member("alice").RecallDeadline)
	require.Equal(t, matures+1, w.member("bob").RecallDeadline.MaturesAt)
	require.Nil(t, w.member("dave").RecallDeadline)
	require.Nil(t, w.authority("#admittor1").Deadline)

	// Carol and Dave open first, as late as they can, and draw out both votes. The members lose the first.
	w.sendAt(deadline.OpenBy - 1)
	decoy := w.recall(enforcer, "carol")
	w.recall(enforcer, "alice")
	w.sendAt(w.proposal(decoy).EndsAt - 2)
	w.vote("carol", decoy, no)
	w.sendAt(w.proposal(decoy).EndsAt)

	id := w.recall(enforcer, "alice", "bob")
	require.Equal(t, rejected, w.proposal(decoy).Status)
	w.sendAt(w.proposal(id).EndsAt - 3)
	w.vote("carol", id, no)
	w.vote("dave", id, no)
	w.vote("erin", id, yes)
	require.Equal(t, matures-1, w.proposal(id).EndsAt)

	w.Advance(delay)
	w.is("alice", active, 30, 30)
	require.EqualValues(t, 1000, w.info().TotalPower)
}

func TestARecallThatOpensAtTheLastChanceEndsInTimeEvenIfItIsExtended(t *testing.T) {
	t.Parallel()
	w := village(t)
	w.byEnforcer(w.ban("dave"))
	deadline := w.authority(enforcer).Deadline
	require.InDelta(t, deadline.MaturesAt-period*5/4, deadline.LastChance, 1)

	w.sendAt(deadline.LastChance)
	id := w.recall(enforcer, "alice")
	w.sendAt(w.proposal(id).EndsAt - 1)
	w.recall(enforcer, "bob")
	require.True(t, w.finish(id).Recall.Extended)
	w.Advance(delay)
	w.is("dave", active, 40, 40)
}
