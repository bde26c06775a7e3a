package community_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
)

func TestAReinstatementEndsASuspensionWithNoQuorumAndBringsNothingBack(t *testing.T) {
	t.Parallel()
	everywhere(t, func(t *testing.T, w world) {
		w = w.village()
		w.byEnforcer(w.ban("alice"))
		recall := w.recalled(enforcer)
		id := w.reinstate(enforcer, "carol", "bob")
		require.Equal(t, &fora.RecallDetails{
			Kind: fora.RecallKindReinstatement, Authority: enforcer, Holder: new(w.id("carol")), Follows: &recall, Ahead: true, YesNeeded: 51, Supporters: 2,
		}, w.proposal(id).Recall)
		require.Equal(t, &id, w.authority(enforcer).Reinstatement)
		w.isSuspended("carol", "#enforcers", recall)

		ended := w.finish(id)
		require.Equal(t, []any{executed, &ended.EndsAt}, []any{ended.Status, ended.ExecutedAt})
		feed := w.changes(0)
		require.Equal(t, fora.Change{
			Cursor: uint64(len(feed)), Time: ended.EndsAt, Proposal: id, Authority: "#members",
			Actions: []fora.Action{community.Replace(enforcer, w.id("carol"), false)},
		}, feed[len(feed)-1])
		require.Equal(t, fora.AuthorityStatus{Authority: enforcer, Holder: new(w.id("carol"))}, w.authority(enforcer))

		w.byEnforcer(w.ban("dave"))
		w.Advance(delay)
		w.is("alice", active, 30, 30)
		w.is("dave", banned, 40, 0)
	})
}

func TestAReinstatementNeedsMoreYesThanTheRecallHadAndFollowsTheRulesOfARecall(t *testing.T) {
	t.Parallel()
	w := village(t, withPowers(powers{"alice": 30, "bob": 30, "carol": 59, "dave": 1, "erin": 200}))
	recall := w.recalled(enforcer)
	for name, votes := range map[string]map[string]fora.Choice{
		"as much yes as the recall": {"dave": yes},
		"more no than yes":          {"alice": yes, "erin": no},
		"one member":                {"carol": abstain, "erin": yes},
	} {
		id := w.reinstate(enforcer, "carol")
		for voter, choice := range votes {
			w.vote(voter, id, choice)
		}
		require.Equal(t, rejected, w.finish(id).Status, name)
		w.isSuspended("carol", "#enforcers", recall)
	}

	id := w.reinstate(enforcer, "alice", "bob")
	end := w.proposal(id).EndsAt
	w.sendAt(end - 1)
	w.reinstate(enforcer, "dave")
	require.Equal(t, new(end+period/4), w.finish(id).ExecutedAt, "the lead changed in the last quarter")
	w.mayAct("carol", "#enforcers")
}

func TestOnlyAMemberWithPowerAsksToReinstateAndOnlyAfterTheRecallHasPassed(t *testing.T) {
	t.Parallel()
	w := village(t, carolHasASecondSeat)
	refused := func(authority string) {
		t.Helper()
		require.NotEmpty(t, w.causeOf(second(w.tryReinstate("erin", authority))))
	}
	refused(enforcer)
	id := w.recall(enforcer, "alice", "bob")
	refused(enforcer)
	w.finish(id)
	refused("#enforcer2")
	w.refusedAs("unauthorized", second(w.tryReinstate("frank", enforcer)))
	w.reinstate(enforcer, "erin")
}

func TestAReinstatementPassesAtOnceOnlyWithOverHalfOfAllPowerAndMoreYesThanTheRecall(t *testing.T) {
	t.Parallel()
	w := village(t, withPowers(powers{"alice": 600, "bob": 1, "carol": 1}))
	recall := w.recall(enforcer, "alice")
	id := w.reinstate(enforcer, "alice")
	require.Equal(t, open, w.proposal(id).Status)
	w.isSuspended("carol", "#enforcers", recall)
	require.Equal(t, executed, w.vote("bob", id, yes).Status)
	w.mayAct("carol", "#enforcers")
}

func TestASecondRecallNeverLowersTheYesThatAReinstatementHasToBeat(t *testing.T) {
	t.Parallel()
	w := village(t)
	w.finish(w.recall(enforcer, "dave", "erin"))
	w.recalled(enforcer)
	id := w.reinstate(enforcer, "carol", "alice", "bob")
	require.EqualValues(t, 101, w.proposal(id).Recall.YesNeeded)
	require.Equal(t, rejected, w.finish(id).Status)

	w.finish(w.recall(enforcer, "dave", "erin", "alice"))
	require.EqualValues(t, 131, w.proposal(w.reinstate(enforcer, "carol")).Recall.YesNeeded)
}

func TestARecallAndAReinstatementOfOneAuthorityAreOpenSideBySide(t *testing.T) {
	t.Parallel()
	w := village(t)
	w.recalled(enforcer)
	reinstatement := w.reinstate(enforcer, "carol", "dave")
	w.Advance(votingPeriod / 2)
	recall := w.recall(enforcer, "alice", "erin")
	status := w.authority(enforcer)
	require.Equal(t, []*uint64{&recall, &reinstatement}, []*uint64{status.Recall, status.Reinstatement})

	require.Equal(t, executed, w.finish(reinstatement).Status)
	require.False(t, w.authority(enforcer).Recalled)
	w.isSuspended("carol", "#enforcers", recall)
	w.finish(recall)
	require.True(t, w.authority(enforcer).Recalled)
}

func TestAReinstatementDoesNotEndTheSuspensionOfARecallThatEndedAfterItOpened(t *testing.T) {
	t.Parallel()
	w := village(t)
	w.recalled(enforcer)
	recall := w.recall(enforcer, "alice", "erin", "bob")
	reinstatement := w.reinstate(enforcer, "carol", "dave")
	w.finish(reinstatement)
	w.isSuspended("carol", "#enforcers", recall)
}

func TestAHolderWhoIsRecalledFromTwoSeatsNeedsBothSuspensionsEnded(t *testing.T) {
	t.Parallel()
	w := village(t, carolHasASecondSeat)
	w.recalled(enforcer)
	other := w.recalled("#enforcer2")
	w.finish(w.reinstate(enforcer, "carol", "dave"))
	w.isSuspended("carol", "#enforcers", other)
	w.finish(w.reinstate("#enforcer2", "carol", "dave"))
	w.mayAct("carol", "#enforcers")
}
