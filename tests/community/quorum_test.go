package community_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
)

const secondQuorumPath = "/verificationMethod/#members/secondParticipationThreshold"

// withSecondQuorum asks for a yes of 100 in a village.
var withSecondQuorum = withParameter("secondParticipationThreshold", 0.1)

func TestAProposalThatMissedTheQuorumSaysSoBesideExpired(t *testing.T) {
	t.Parallel()
	w := village(t, withParameter("participationThreshold", 0.1505))
	missed := w.approve("#members", []string{"alice", "bob", "dave", "erin"}, setRules("a")).Proposal
	lost := w.approve("#members", admittors, setRules("b")).Proposal
	w.vote("erin", lost, no)
	w.vote("carol", lost, abstain)
	seats := w.propose("alice", "#admittors", admitOne(stranger(1))).Proposal
	require.Equal(t, &fora.Quorum{Needed: 151, Present: 150}, w.proposal(missed).Quorum)

	require.Nil(t, w.finish(seats).Quorum)
	require.Equal(t, []any{new(fora.RejectionExpired), &fora.Quorum{Needed: 151, Present: 150, Missed: true}},
		[]any{w.proposal(missed).Rejection, w.proposal(missed).Quorum})
	require.Equal(t, []any{new(fora.RejectionVotedDown), &fora.Quorum{Needed: 151, Present: 155}},
		[]any{w.proposal(lost).Rejection, w.proposal(lost).Quorum})
}

func TestAProposalThatWonAndMissedOnlyTheQuorumGetsOneMoreVotingPeriod(t *testing.T) {
	t.Parallel()
	everywhere(t, func(t *testing.T, w world) {
		w = w.village(withSecondQuorum)
		require.Equal(t, new("0.1"), w.info().Parameters.SecondParticipationThreshold)
		id := w.approve("#members", admittors, w.action(`{"set_parameters":{"participation_threshold":"0.15"}}`)).Proposal
		first := w.proposal(id)
		require.Equal(t, first.OpenedAt+period, first.EndsAt)
		require.Equal(t, &fora.Quorum{Needed: 800, Present: 50, Second: &fora.SecondQuorum{YesNeeded: 100, Supporters: 2}}, first.Quorum)

		longer := w.finish(id)
		require.Equal(t, []any{open, first.EndsAt + period, first.EndsAt + 2*period}, []any{longer.Status, longer.EndsAt, longer.ExecutableUntil})
		require.Equal(t, &fora.Quorum{
			Needed: 800, Present: 50, Missed: true, Second: &fora.SecondQuorum{YesNeeded: 100, Supporters: 2, ReachedSecondPeriod: true},
		}, longer.Quorum)
		w.refusedAs("already voted", second(w.tryVote("bob", id, no)))
		require.Equal(t, open, w.vote("erin", id, yes).Status, "the second quorum decides nothing early")
		w.refusedAs("wrong status", second(w.as("frank").Execute(t.Context(), w.did, id)))

		require.Equal(t, passed, w.finish(id).Status)
		w.refusedAs("wrong status", second(w.tryVote("dave", id, no)))
		w.sendAt(longer.ExecutableUntil - 1)
		require.NoError(t, second(w.as("frank").Execute(t.Context(), w.did, id)))
		require.Equal(t, "0.15", w.info().Parameters.ParticipationThreshold)
	})
}

func TestTheSecondQuorumNeedsAWinAndItsShareInYesVotesAloneFromThreeMembers(t *testing.T) {
	t.Parallel()
	chain := newWorld(t)
	type votes = map[string]fora.Choice
	for name, c := range map[string]struct {
		// Alice proposes. The others vote in the first period or in the second.
		powers      powers
		early, late votes
		periods     uint64
		status      fora.ProposalStatus
	}{
		"exactly the share":        {powers{"alice": 98, "bob": 1, "carol": 1}, votes{"bob": yes, "carol": yes}, nil, 2, passed},
		"one short of it":          {powers{"alice": 97, "bob": 1, "carol": 1, "dave": 90}, votes{"bob": yes, "carol": yes}, votes{"dave": abstain}, 2, rejected},
		"two members":              {powers{"alice": 400, "bob": 1, "carol": 1}, votes{"bob": yes, "carol": abstain}, nil, 2, rejected},
		"all in the second":        {powers{"alice": 1, "bob": 50, "carol": 50}, nil, votes{"bob": yes, "carol": yes}, 2, passed},
		"no win in the first":      {powers{"alice": 98, "bob": 1, "carol": 1, "dave": 100}, votes{"bob": yes, "carol": yes, "dave": no}, nil, 1, rejected},
		"no win in the second":     {powers{"alice": 98, "bob": 1, "carol": 1, "dave": 100}, votes{"bob": yes, "carol": yes}, votes{"dave": no}, 2, rejected},
		"short of yesThreshold":    {powers{"alice": 98, "bob": 1, "carol": 1, "dave": 70}, votes{"bob": yes, "carol": yes}, votes{"dave": no}, 2, rejected},
		"the quorum in time":       {powers{"alice": 100, "bob": 700}, votes{"bob": abstain}, nil, 1, passed},
		"the quorum in the second": {powers{"alice": 1, "bob": 799}, nil, votes{"bob": abstain}, 2, passed},
	} {
		w := chain.village(withSecondQuorum, withPowers(c.powers), withParameter("yesThreshold", 0.6))
		id := w.propose("alice", "#members", setRules("a")).Proposal
		for _, cast := range []votes{c.early, c.late}[:c.periods] {
			require.Equal(t, open, w.proposal(id).Status, name)
			for voter, choice := range cast {
				w.vote(voter, id, choice)
			}
			w.finish(id)
		}
		ended := w.proposal(id)
		require.Equal(t, []any{c.status, ended.OpenedAt + c.periods*period, c.periods == 2},
			[]any{ended.Status, ended.EndsAt, ended.Quorum.Second.ReachedSecondPeriod}, name)
		if c.status == passed {
			w.readAt(ended.EndsAt + period)
			require.Equal(t, new(fora.RejectionNotExecuted), w.proposal(id).Rejection, name)
		}
	}
}

func TestInTheSecondPeriodAProposalIsOpenLikeAnyOther(t *testing.T) {
	t.Parallel()
	w := village(t, withSecondQuorum, withPowers(powers{"alice": 30, "bob": 800}))
	for range 5 {
		w.propose("alice", "#members", setRules("a"))
	}
	w.finish(5)
	w.refuses("open proposals", "alice", "#members", setRules("b"))
	listed, err := w.as("alice").Proposals(t.Context(), fora.QueryProposals{Community: w.did, Status: new(open)}, 0)
	require.NoError(t, err)
	require.Len(t, listed, 5)

	require.Equal(t, executed, w.vote("bob", 1, yes).Status)
	require.Equal(t, rejected, w.vote("bob", 2, no).Status)
	require.NoError(t, second(w.as("alice").Withdraw(t.Context(), w.did, 3)))
	w.byFrank(w.action(`{"delete_community":{}}`))
	require.Equal(t, new(fora.RejectionCommunityDeleted), w.proposal(4).Rejection)
}

func TestTheSecondQuorumIsThatOfTheOpeningAndAppliesOnlyToOrdinaryVotesOfTheMembers(t *testing.T) {
	t.Parallel()
	w := village(t)
	three := []string{"alice", "dave", "erin"}
	before := w.approve("#members", three, setRules("a")).Proposal
	w.byFrank(w.set(secondQuorumPath, 0.1))
	during := w.approve("#members", three, setRules("b")).Proposal
	recall, seats := w.recall(enforcer, "alice"), w.propose("alice", "#admittors", admitOne(stranger(1))).Proposal
	w.byFrank(unset(secondQuorumPath))

	w.finish(seats)
	for _, id := range []uint64{before, recall, seats} {
		require.Equal(t, rejected, w.proposal(id).Status, id)
	}
	require.Equal(t, passed, w.finish(during).Status)
}

func TestTheSecondQuorumIsLowerThanTheQuorum(t *testing.T) {
	t.Parallel()
	w := village(t, withSecondQuorum)
	for _, bad := range []any{0.8, 0.9, 0, "low"} {
		w.refuses("secondParticipationThreshold", "frank", frank, w.set(secondQuorumPath, bad))
		_, err := w.create("refused", example(t, withParameter("secondParticipationThreshold", bad)))
		require.ErrorContains(t, err, "secondParticipationThreshold")
	}
	w.refuses("secondParticipationThreshold", "frank", frank, w.set("/verificationMethod/#members/participationThreshold", 0.1))
	w.refuses("not #admittors", "alice", "#admittors", w.set(secondQuorumPath, 0.01))

	w.byFrank(w.action(`{"set_parameters":{"participation_threshold":"0.11"}}`))
	require.Equal(t, new("0.1"), w.info().Parameters.SecondParticipationThreshold)
	w.byFrank(w.action(`{"set_parameters":{"participation_threshold":"0.1"}}`))
	require.Nil(t, w.info().Parameters.SecondParticipationThreshold)
	require.NotContains(t, w.resolved().method("#members"), "secondParticipationThreshold")
}

func TestAQuietCommunityRecallsAnOfficerAndSeatsAnotherByTheSecondQuorum(t *testing.T) {
	t.Parallel()
	w := village(t, withSecondQuorum)
	w.byEnforcer(w.ban("erin"))
	w.recalled(enforcer)
	id := w.approve("#members", []string{"alice", "bob", "erin"}, community.Replace(enforcer, w.id("dave"), false)).Proposal
	w.finish(id)
	require.Equal(t, passed, w.finish(id).Status)
	require.NoError(t, second(w.as("frank").Execute(t.Context(), w.did, id)))
	w.mayAct("dave", "#enforcers")
	w.is("erin", active, 60, 60)
}
