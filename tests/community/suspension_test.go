package community_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
)

// carolHasASecondSeat lets Carol also ban through #enforcer2.
func carolHasASecondSeat(d document) {
	d.add("verificationMethod", object{"id": "#enforcer2", "type": "UserDID", "authority": "did:fora:local-1:carol"})
	heldBy("#banMember", "#enforcers", "#enforcer2")(d)
}

func (w world) lapsed(id uint64) (voters []string) {
	w.t.Helper()
	votes, err := w.as("frank").Votes(w.t.Context(), w.did, id)
	require.NoError(w.t, err)
	for _, vote := range votes {
		if vote.Lapsed {
			voters = append(voters, vote.Voter)
		}
	}
	return voters
}

func TestTheHolderIsSuspendedWhileTheRecallIsAhead(t *testing.T) {
	t.Parallel()
	everywhere(t, func(t *testing.T, w world) {
		w = w.village()
		id := w.recall(enforcer, "alice")
		w.mayAct("carol", "#enforcers")
		w.vote("bob", id, yes)
		w.isSuspended("carol", "#enforcers", id)
		status := w.authority(enforcer)
		require.Equal(t, []any{&id, false}, []any{status.SuspendedBy, status.Recalled})

		w.vote("erin", id, no)
		w.mayAct("carol", "#enforcers")
		w.vote("dave", id, yes)
		w.isSuspended("carol", "#enforcers", id)
		w.vote("carol", id, no)
		require.Equal(t, rejected, w.finish(id).Status)
		w.mayAct("carol", "#enforcers")
	})
}

func TestOneMemberWithNoMoreThanHalfOfThePowerSuspendsNobody(t *testing.T) {
	t.Parallel()
	w := village(t, withPowers(powers{"alice": 500, "bob": 1, "carol": 1}))
	id := w.recall(enforcer, "alice", "alice")
	w.vote("alice", id, yes)
	w.vote("bob", id, abstain)
	w.mayAct("carol", "#enforcers")
	w.finish(id)
	w.mayAct("carol", "#enforcers")
}

// failed has Alice open a recall that the others vote down, and returns its end.
func (w world) failed(authority string, against ...string) uint64 {
	w.t.Helper()
	id := w.recall(authority, "alice")
	for _, voter := range against {
		w.vote(voter, id, no)
	}
	ended := w.finish(id)
	require.Equal(w.t, rejected, ended.Status)
	return ended.EndsAt
}

func TestForOneDelayAfterARecallFailedSuspendingThatHolderNeedsMoreYesThanItHadNo(t *testing.T) {
	t.Parallel()
	w := village(t, carolHasASecondSeat, withPowers(powers{"alice": 30, "bob": 30, "carol": 1, "dave": 1, "erin": 60}))
	failedAt := w.failed(enforcer, "erin")

	id := w.recall("#enforcer2", "alice", "bob")
	require.True(t, w.proposal(id).Recall.Ahead)
	w.mayAct("carol", "#enforcers")
	other := w.recall("#admittor1", "alice", "bob")
	require.Equal(t, &other, w.member("alice").SuspendedBy, "the bar is Carol's alone")
	w.vote("dave", id, yes)
	w.isSuspended("carol", "#enforcers", id)
	w.vote("bob", id, abstain)
	w.finish(id)

	w.sendAt(failedAt + delaySeconds - 10)
	id = w.recall(enforcer, "alice", "bob")
	w.readAt(failedAt + delaySeconds - 1)
	require.Nil(t, w.member("carol").SuspendedBy)
	w.readAt(failedAt + delaySeconds)
	w.isSuspended("carol", "#enforcers", id)
}

func TestTheBarOfAFailedRecallKeepsNoRecallFromPassingAndProtectsNoSuccessor(t *testing.T) {
	t.Parallel()
	w := village(t)
	w.failed(enforcer, "erin")
	id := w.recall(enforcer, "alice", "bob")
	w.mayAct("carol", "#enforcers")
	w.finish(id)
	w.isSuspended("carol", "#enforcers", id)

	w.byFrank(community.Replace(enforcer, w.id("dave"), false))
	id = w.recall(enforcer, "alice", "bob")
	w.isSuspended("dave", "#enforcers", id)
}

func TestALaterFailedRecallDoesNotLowerTheBarOfAnEarlierOne(t *testing.T) {
	t.Parallel()
	w := village(t)
	first := w.failed(enforcer, "erin", "dave")
	w.readAt(first + period)
	w.failed(enforcer, "erin")

	w.sendAt(first + delaySeconds - 10)
	id := w.recall(enforcer, "alice", "dave")
	w.mayAct("carol", "#enforcers")
	w.readAt(first + delaySeconds)
	w.isSuspended("carol", "#enforcers", id)

	w.vote("bob", id, yes)
	w.vote("dave", id, abstain)
	require.True(t, w.proposal(id).Recall.Ahead)
	w.mayAct("carol", "#enforcers") // the later one's bar of 60 still stands
}

func TestASuspendedHolderCannotProposeApproveOrActThroughAnyService(t *testing.T) {
	t.Parallel()
	w := village(t, carolHasASecondSeat, heldBy("#updateMetadata", "carol"), func(d document) {
		d.method("#admittor2")["authority"] = "did:fora:local-1:carol"
		d.add("service", object{"id": "#delete", "type": "ForaDeleteService", "authentication": []any{"#enforcer2"}})
	})
	waiting := w.propose("alice", "#admittors", admitOne(stranger(1))).Proposal
	id := w.recall(enforcer, "alice", "bob")

	for _, ended := range []bool{false, true} {
		if ended {
			w.finish(id)
			waiting = w.propose("alice", "#admittors", admitOne(stranger(1))).Proposal
		}
		for _, c := range []struct {
			entity string
			action fora.Action
		}{
			{"#enforcers", w.ban("bob")},
			{"#enforcer2", w.ban("bob")},
			{"#enforcer2", w.action(`{"delete_community":{}}`)},
			{"#admittors", admitOne(stranger(2))},
			{"#admittors", w.action(`{"set_hosts":{"hosts":[]}}`)},
			{w.id("carol"), w.action(`{"set_metadata":{"metadata":{}}}`)},
		} {
			w.refusedAs("suspended", second(w.try("carol", c.entity, c.action)))
		}
		for _, choice := range []fora.Choice{yes, no, abstain} {
			w.refusedAs("suspended", second(w.tryVote("carol", waiting, choice)))
		}
		for _, authority := range []string{"#enforcer2", "#admittor2", w.id("carol")} {
			require.Equal(t, []any{&id, false}, []any{w.authority(authority).SuspendedBy, w.authority(authority).Recalled}, authority)
		}
	}
}

func TestASuspendedHoldersApprovalsDoNotCountUntilTheSuspensionEnds(t *testing.T) {
	t.Parallel()
	w := village(t, func(d document) {
		d.add("verificationMethod", object{"id": "#admittor3", "type": "UserDID", "authority": "did:fora:local-1:dave"})
		multisig := d.method("#admittors")
		multisig["seats"], multisig["threshold"], multisig["total"] = []any{"#admittor1", "#admittor2", "#admittor3"}, 3, 3
	})
	approved := func(member string) uint64 { return w.approve("#admittors", admittors, admitOne(member)).Proposal }
	inTime, tooLate := approved(stranger(1)), approved(stranger(2))
	id := w.recall("#admittor2", "alice", "erin")

	for _, proposal := range []uint64{inTime, tooLate} {
		require.Equal(t, open, w.vote("dave", proposal, yes).Status)
		require.EqualValues(t, 2, w.proposal(proposal).Tally.Yes)
		require.Equal(t, []string{w.id("bob")}, w.lapsed(proposal))
		require.Error(t, second(w.as("frank").Execute(t.Context(), w.did, proposal)))
	}

	w.vote("erin", id, no)
	require.Empty(t, w.lapsed(inTime))
	revived := w.proposal(inTime)
	require.Equal(t, []any{passed, revived.EndsAt}, []any{revived.Status, revived.ExecutableUntil})
	require.NoError(t, second(w.as("frank").Execute(t.Context(), w.did, inTime)))
	w.is(stranger(1), active, 1, 0)

	require.Equal(t, rejected, w.finish(tooLate).Status)
	require.Error(t, second(w.as("frank").Execute(t.Context(), w.did, tooLate)))
}

func TestAProposalThatHasPassedIsNotExecutedWhileAnApproverIsSuspended(t *testing.T) {
	t.Parallel()
	w := village(t)
	stuck := w.propose("alice", "#admittors", admitOne(stranger(1))).Proposal
	w.byAdmittors(admitOne(stranger(1)))
	require.Equal(t, passed, w.vote("bob", stuck, yes).Status)
	w.byAdmittors(community.Revoke(stranger(1)))

	id := w.recall("#admittor2", "alice", "erin")
	require.NotEmpty(t, w.causeOf(second(w.as("frank").Execute(t.Context(), w.did, stuck))))
	w.is(stranger(1), revoked, 1, 0)
	w.vote("erin", id, no)
	require.NoError(t, second(w.as("frank").Execute(t.Context(), w.did, stuck)))
	w.is(stranger(1), active, 1, 0)
}

func TestWhatASuspendedHolderMayDoAsAMemberOrThroughAuthenticationIsUntouched(t *testing.T) {
	t.Parallel()
	w := village(t, carolHasASecondSeat, func(d document) { d["authentication"] = []any{"#members", "#enforcer2"} })
	asMember := w.propose("carol", "#members", w.ban("dave")).Proposal
	id := w.recall(enforcer, "alice", "bob")
	require.Empty(t, w.lapsed(asMember))
	w.finish(id)
	w.isSuspended("carol", "#enforcers", id)

	w.propose("carol", "#members", w.ban("dave"))
	w.propose("carol", "#members", w.action(`{"set_metadata":{"metadata":{}}}`)) // a service that the members hold
	poll := w.propose("alice", "#members", setRules("a")).Proposal
	w.vote("carol", poll, no)
	require.Equal(t, fora.Tally{Yes: 30, No: 45, Total: 1000}, w.proposal(poll).Tally)
	w.recall("#admittor1", "carol")

	w.enact("#enforcer2", []string{"carol"}, w.ban("dave"))
	w.is("dave", banned, 40, 0)
}

func TestWhoeverHeldTheSeatStaysSuspendedAndASuccessorDoesNot(t *testing.T) {
	t.Parallel()
	everywhere(t, func(t *testing.T, w world) {
		w = w.village(carolHasASecondSeat)
		id := w.recalled(enforcer)
		w.wait(2 * delay)
		w.isSuspended("carol", "#enforcers", id)
		require.Equal(t, fora.AuthorityStatus{Authority: enforcer, Holder: new(w.id("carol")), SuspendedBy: &id, Recalled: true}, w.authority(enforcer))

		w.byFrank(community.Replace("#enforcer2", w.id("erin"), false))
		w.isSuspended("carol", "#enforcers", id)
		w.mayAct("erin", "#enforcer2")
		w.byFrank(community.Replace(enforcer, w.id("dave"), false), community.Replace("#enforcer2", w.id("carol"), false))
		w.mayAct("dave", "#enforcers")
		w.mayAct("carol", "#enforcer2")
		require.Equal(t, fora.AuthorityStatus{Authority: enforcer, Holder: new(w.id("dave"))}, w.authority(enforcer))
	})
}

func TestASuspensionAlsoEndsWhenTheDocumentGivesTheSeatAnotherHolder(t *testing.T) {
	t.Parallel()
	w := village(t, carolHasASecondSeat)
	id := w.recalled(enforcer)
	w.byFrank(w.set("/verificationMethod/#enforcer1/note", "on leave"))
	w.isSuspended("carol", "#enforcer2", id)
	w.byFrank(w.set("/verificationMethod/#enforcer1/authority", w.id("dave")))
	w.mayAct("dave", "#enforcers")
	w.mayAct("carol", "#enforcer2")
}

func TestASeatThatChangesHandsDuringARecallSuspendsNobodyAndLosesAllThatItHadPending(t *testing.T) {
	t.Parallel()
	w := village(t, carolHasASecondSeat)
	w.byEnforcer(w.ban("alice"))
	id := w.recall(enforcer, "alice", "bob")
	w.byFrank(community.Replace(enforcer, w.id("dave"), false))
	w.mayAct("carol", "#enforcer2")
	w.enact("#enforcers", []string{"dave"}, w.ban("bob"))

	require.Equal(t, executed, w.finish(id).Status)
	w.mayAct("dave", "#enforcers")
	w.mayAct("carol", "#enforcer2")
	w.enact("#enforcers", []string{"dave"}, w.ban("erin"))
	w.Advance(delay)
	w.is("alice", active, 30, 30)
	w.is("bob", active, 20, 20)
	w.is("erin", banned, 60, 0)
}

func TestAnOrdinaryVoteEndsASuspensionOnlyIfItOpenedAfterTheRecallEnded(t *testing.T) {
	t.Parallel()
	w := village(t, withParameter("participationThreshold", 0.1))
	keep := community.Replace(enforcer, w.id("carol"), false)
	execute := func(proposal uint64) error {
		require.NoError(t, second(w.submit("erin", "", w.voteMsg("erin", proposal, yes))))
		require.Equal(t, passed, w.finish(proposal).Status)
		return second(w.as("frank").Execute(t.Context(), w.did, proposal))
	}
	id := w.recall(enforcer, "alice", "bob")
	w.refusedAs("wrong status", second(w.try("frank", frank, keep)))
	w.finish(id)

	// This vote opens after the first recall, and a second before the next one ends.
	id = w.recall(enforcer, "alice", "bob")
	w.sendAt(w.proposal(id).EndsAt - 1)
	w.refusedAs("wrong status", execute(w.propose("dave", "#members", keep).Proposal))
	w.isSuspended("carol", "#enforcers", id)

	require.NoError(t, execute(w.propose("dave", "#members", keep).Proposal))
	w.mayAct("carol", "#enforcers")
}

func TestAnOrdinaryVoteEndsTheSuspensionOfAPlainDIDByKeepingItOrAppointingItAgain(t *testing.T) {
	t.Parallel()
	w := village(t, heldBy("#banMember", "#enforcers", "dave"))
	dave := w.id("dave")
	id := w.recalled(dave)
	w.refuses("", "frank", frank, community.Replace(dave, w.id("erin"), false))
	w.refuses("", "dave", dave, community.Replace(dave, dave, false))
	w.byFrank(w.set("/service/#updateMetadata/authentication", []string{dave}))
	w.isSuspended("dave", dave, id)
	w.byFrank(community.Replace(dave, dave, false))
	w.mayAct("dave", dave)

	id = w.recalled(dave)
	w.byFrank(w.set("/service/#banMember/authentication", []string{"#enforcers"}), w.set("/service/#updateMetadata/authentication", []string{"#members"}))
	require.Equal(t, &id, w.member("dave").SuspendedBy)
	w.byFrank(w.set("/service/#banMember/authentication", []string{"#enforcers", dave}))
	w.mayAct("dave", dave)
}

func TestRemovingTheSeatDoesNotEndASuspension(t *testing.T) {
	t.Parallel()
	w := village(t, carolHasASecondSeat)
	id := w.recalled(enforcer)
	w.removeEnforcer()
	w.byFrank(w.set("/service/#banMember/authentication", []string{"#enforcer2"}))
	w.isSuspended("carol", "#enforcer2", id)
	require.Equal(t, fora.AuthorityStatus{Authority: enforcer, Holder: new(w.id("carol")), SuspendedBy: &id, Recalled: true}, w.authority(enforcer))

	w.byFrank(community.Replace(enforcer, w.id("carol"), false))
	w.mayAct("carol", "#enforcer2")
}
