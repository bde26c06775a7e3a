package community_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/types/fora"
)

func TestOnlyAnEntitysOwnVotersDecide(t *testing.T) {
	w := gardeners(t)
	w.refuses("has no vote in #admittors or #members", "frank", "", w.admit("dave", 1))
	w.refuses("has no vote in #enforcers or #members", "frank", "", w.ban("alice"))
	w.refuses("has no vote in #admittors", "carol", "#admittors", w.admit("dave", 1))
	w.refuses("not #admittors", "alice", "#admittors", w.ban("carol"))
	w.refuses("not #enforcers", "carol", "#enforcers", w.ban("bob"), setRules("Carol rules."))
	w.refuses("not #enforcer1", "carol", "#enforcer1", w.ban("bob"))

	id := w.propose("alice", "", w.admit("dave", 5)).Proposal
	require.Equal(t, "#admittors", w.proposal(id).Entity)
	_, err := w.tryVote("carol", id, fora.ChoiceYes)
	require.ErrorContains(t, err, "holds no seat there")
	_, err = w.as("frank").Vote(t.Context(), w.did, id, w.id("bob"), fora.ChoiceYes)
	require.ErrorContains(t, err, "does not hold capabilityInvocation of did:fora:local-1:bob")
	_, err = w.as("frank").Propose(t.Context(), fora.Propose{Community: w.did, Proposer: w.id("carol"), Actions: []fora.Action{w.ban("bob")}})
	require.ErrorContains(t, err, "does not hold capabilityInvocation of did:fora:local-1:carol")
	_, err = w.tryVote("alice", id, fora.ChoiceNo)
	require.ErrorContains(t, err, "a vote is final")
	_, err = w.as("frank").Execute(t.Context(), w.did, id)
	require.ErrorContains(t, err, "is open, not passed")

	require.Equal(t, executed, w.vote("bob", id, fora.ChoiceYes).Status)
	_, err = w.as("frank").Execute(t.Context(), w.did, id)
	require.ErrorContains(t, err, "is executed, not passed")
	require.Equal(t, "#admittor1", *w.member("dave").Authority)
	w.agrees()
}

func TestAServiceTakesAnyOfItsEntities(t *testing.T) {
	w := gardeners(t, func(d document) {
		d.service("#admitMember")["authentication"] = []any{"#admittors", "#enforcer1", frank}
	})
	require.Equal(t, executed, w.propose("carol", "", w.admit("dave", 1)).Status)
	require.Equal(t, executed, w.propose("frank", "", w.admit("erin", 1)).Status)
	require.Equal(t, "#enforcer1", *w.member("dave").Authority)
	require.Equal(t, frank, *w.member("erin").Authority)

	w.byMembers(w.action(`{"cancel_pending":{"authority":%q}}`, frank))
	w.Advance(delay)
	w.is("dave", fora.MemberStatusActive, 1, 1)
	w.is("erin", fora.MemberStatusActive, 1, 0)
}

func TestARotatedKeyKeepsItsSeatAndADeactivatedDIDCannotAct(t *testing.T) {
	w := gardeners(t)
	_, err := didclient.New(w.As("carol")).Set(t.Context(), w.id("carol"), "/verificationMethod/#creator/blockchainAccountId", w.Address("erin"))
	require.NoError(t, err)
	w.refuses("does not hold capabilityInvocation", "carol", "", w.ban("bob"))
	ban := fora.Propose{Community: w.did, Proposer: w.id("carol"), Actions: []fora.Action{w.ban("bob")}}
	_, err = w.as("erin").Propose(t.Context(), ban)
	require.NoError(t, err)

	_, err = didclient.New(w.As("erin")).Deactivate(t.Context(), w.id("carol"))
	require.NoError(t, err)
	_, err = w.as("erin").Propose(t.Context(), ban)
	require.ErrorContains(t, err, "deactivated")
	w.enact("#members", admittors, community.Replace("#enforcer1", w.id("dave"), false))
}

func TestAnAbstentionOfAllAndATieAreRejected(t *testing.T) {
	w := gardeners(t, func(d document) {
		d.method("#members")["members"] = []object{
			{"member": "did:fora:local-1:alice", "power": 10}, {"member": "did:fora:local-1:bob", "power": 10}, {"member": "did:fora:local-1:carol", "power": 10},
		}
	})
	// The proposer's yes makes a vote in which everyone abstains impossible here; the tally's own tests have it.
	tie := w.propose("alice", "", setRules("a")).Proposal
	require.Equal(t, open, w.vote("carol", tie, fora.ChoiceAbstain).Status)
	require.Equal(t, rejected, w.vote("bob", tie, fora.ChoiceNo).Status)
	require.Equal(t, fora.Tally{Yes: 10, No: 10, Abstain: 10, Total: 30}, w.proposal(tie).Tally)
	require.Equal(t, fora.RejectionVotedDown, *w.proposal(tie).Rejection)
}

func TestAProposalReadAfterItsTimeHasItsFinalStatus(t *testing.T) {
	w := gardeners(t, func(d document) { d.method("#members")["participationThreshold"] = 0.4 })
	short, seats := w.propose("alice", "", setRules("a")).Proposal, w.propose("alice", "", w.admit("dave", 1)).Proposal
	late, used := w.propose("bob", "", setRules("b")).Proposal, w.propose("bob", "", setRules("c")).Proposal

	w.AdvanceTo(didclient.Time(w.proposal(used).EndsAt - 1))
	require.Equal(t, open, w.proposal(used).Status)
	w.Advance(time.Second)
	require.Equal(t, passed, w.proposal(used).Status)
	require.Equal(t, fora.RejectionExpired, *w.proposal(short).Rejection)
	require.Equal(t, fora.RejectionExpired, *w.proposal(seats).Rejection)
	_, err := w.tryVote("carol", used, fora.ChoiceNo)
	require.ErrorContains(t, err, "is passed, not open")

	outcome, err := w.as("frank").Execute(t.Context(), w.did, used)
	require.NoError(t, err)
	require.Equal(t, executed, outcome.Status)

	w.Advance(votingPeriod)
	_, err = w.as("frank").Execute(t.Context(), w.did, late)
	require.ErrorContains(t, err, "is rejected (not_executed)")
	require.Equal(t, []string{"c"}, w.info().Rules)
}

func TestAnOpenVoteKeepsItsRulesAndItsVoters(t *testing.T) {
	w := gardeners(t, ruledByFrank)
	id := w.propose("alice", "#members", setRules("a")).Proposal
	w.byFrank(w.action(`{"set_parameters":{"participation_threshold":"0.1","yes_threshold":"0.1"}}`),
		w.ban("bob"), w.admit("dave", 100), community.Update(w.id("carol"), 1))
	w.byFrank(community.Update(w.id("carol"), 2))

	_, err := w.tryVote("dave", id, fora.ChoiceYes)
	require.ErrorContains(t, err, "had no voting power when it opened")
	require.Equal(t, open, w.vote("carol", id, fora.ChoiceAbstain).Status)
	require.Equal(t, rejected, w.vote("bob", id, fora.ChoiceNo).Status)
	require.Equal(t, fora.Tally{Yes: 10, No: 12, Abstain: 8, Total: 30}, w.proposal(id).Tally)
}

func TestPowerThatChangesInTheOpeningBlockAddsUpToTheTotal(t *testing.T) {
	w := gardeners(t, ruledByFrank, func(d document) { d.method("#members")["participationThreshold"] = 1 })
	tx := func(user, entity string, action fora.Action) chaintest.Tx {
		msg, err := w.As(user).Contract(client.Fora).Msg(fora.ExecuteMsg{Propose: &fora.Propose{
			Community: w.did, Proposer: w.id(user), Entity: &entity, Actions: []fora.Action{action},
		}})
		require.NoError(t, err)
		tx := chaintest.Tx{From: user}
		tx.Msgs = append(tx.Msgs, msg)
		return tx
	}
	for _, receipt := range w.Block(
		tx("frank", frank, community.Update(w.id("bob"), 20)),
		tx("alice", "#members", setRules("a")),
		tx("frank", frank, community.Update(w.id("carol"), 50)),
	) {
		require.True(t, receipt.Result.IsOK(), receipt.Result.Log)
	}
	w.vote("bob", 2, fora.ChoiceYes)
	require.Equal(t, executed, w.vote("carol", 2, fora.ChoiceNo).Status)
	require.Equal(t, fora.Tally{Yes: 30, No: 8, Total: 38}, w.proposal(2).Tally)
}

func TestAHolderCannotVetoAReplacementByStayingAway(t *testing.T) {
	w := gardeners(t)
	replace := community.Replace("#admittor2", w.id("dave"), false)
	mixed := w.approve("#members", []string{"alice", "carol"}, replace, setRules("a"))
	require.Equal(t, open, mixed.Status, "18 of 30 is no quorum where the vote does more than replace")

	id := w.enact("#members", []string{"alice", "carol"}, replace).Proposal
	require.Equal(t, fora.Tally{Yes: 18, Excused: 12, Total: 30}, w.proposal(id).Tally)
	w.agrees()
}

func TestASeatsApprovalLapsesWhenTheSeatChangesHands(t *testing.T) {
	w := gardeners(t)
	id := w.propose("alice", "", w.admit("erin", 1)).Proposal
	w.byMembers(community.Replace("#admittor1", w.id("dave"), false))

	require.Equal(t, open, w.vote("bob", id, fora.ChoiceYes).Status)
	require.Equal(t, executed, w.vote("dave", id, fora.ChoiceYes).Status)
	votes, err := w.as("alice").Votes(t.Context(), w.did, id)
	require.NoError(t, err)
	require.Equal(t, []bool{true, false, false}, []bool{votes[0].Lapsed, votes[1].Lapsed, votes[2].Lapsed})
	w.refuses("has no vote in #admittors", "alice", "#admittors", w.admit("frank", 1))
}

func TestAFailedExecutionKeepsTheVoteAndSaysWhy(t *testing.T) {
	w := gardeners(t)
	id := w.propose("alice", "", w.admit("erin", 1), w.admit("dave", 1)).Proposal
	w.byAdmittors(w.admit("dave", 2))

	outcome := w.vote("bob", id, fora.ChoiceYes)
	require.Equal(t, passed, outcome.Status)
	require.Equal(t, "wrong status: did:fora:local-1:dave is a member already", outcome.Failure)
	require.Equal(t, outcome.Failure, *w.proposal(id).Error)
	require.EqualValues(t, 2, w.proposal(id).Tally.Yes)
	require.Len(t, w.members(), 4, "the first action is taken back with the second")
	require.Empty(t, outcome.Events.Named("member_admitted"))

	w.byAdmittors(community.Revoke(w.id("dave")))
	_, err := w.as("frank").Execute(t.Context(), w.did, id)
	require.NoError(t, err)
	require.Nil(t, w.proposal(id).Error)
	w.agrees()
}

func TestARefusalByTheRegistryTakesBackTheWholeExecution(t *testing.T) {
	w := gardeners(t)
	outcome := w.approve("#members", founders, w.admit("dave", 5),
		w.set("/verificationMethod/#remote", object{"type": "IBCPacket", "channelName": "channel-9/port", "sender": "x"}))
	require.Equal(t, passed, outcome.Status)
	require.Contains(t, outcome.Failure, "channel-9")
	require.EqualValues(t, 30, w.info().TotalPower)
	w.agrees()
}

func TestAtExecutionTheEntityMustStillHoldTheServiceAndItsApprovals(t *testing.T) {
	w := gardeners(t)
	first, second := w.propose("alice", "", w.admit("dave", 1)).Proposal, w.propose("alice", "", w.admit("erin", 1)).Proposal
	holdBy := func(entity string) fora.Action {
		return w.set("/service/#admitMember/authentication", []string{entity})
	}
	w.byMembers(holdBy("#members"))
	require.Contains(t, w.vote("bob", first, fora.ChoiceYes).Failure, "#admittors does not hold the service for admit")
	w.vote("bob", second, fora.ChoiceYes)

	w.byMembers(holdBy("#admittors"))
	_, err := w.as("frank").Execute(t.Context(), w.did, first)
	require.NoError(t, err)
	w.byMembers(community.Replace("#admittor2", w.id("frank"), true))
	_, err = w.as("frank").Execute(t.Context(), w.did, second)
	require.ErrorContains(t, err, "lapsed when its seat changed hands")
}

func TestOnlyTheProposerWithdrawsAndHasAFewProposalsOpen(t *testing.T) {
	w := gardeners(t)
	for i := range 5 {
		w.propose("alice", "", admitOne(stranger(i)))
	}
	w.refuses("6 open proposals of one proposer, and the limit is 5", "alice", "", setRules("a"))
	w.propose("bob", "", setRules("b"))

	_, err := w.as("bob").Withdraw(t.Context(), w.did, 1)
	require.ErrorContains(t, err, "does not hold capabilityInvocation of did:fora:local-1:alice")
	_, err = w.as("alice").Withdraw(t.Context(), w.did, 1)
	require.NoError(t, err)
	_, err = w.tryVote("bob", 1, fora.ChoiceYes)
	require.ErrorContains(t, err, "is rejected (withdrawn)")

	w.propose("alice", "", setRules("a"))
	w.refuses("open proposals", "alice", "", setRules("c"))
	w.Advance(votingPeriod)
	w.propose("alice", "", setRules("c"))
}

func TestProposalsPageByStatusAndMember(t *testing.T) {
	w := gardeners(t)
	long := w.propose("bob", "", setRules("a")).Proposal
	w.byMembers(w.action(`{"set_parameters":{"voting_period":60}}`))
	w.byAdmittors(w.admit("dave", 1))
	w.propose("carol", "#members", w.ban("dave"))
	w.Advance(time.Hour)

	ids := func(query fora.QueryProposals) (ids []uint64) {
		query.Community, query.Limit = w.did, new(uint32(1))
		for {
			page, err := w.query().Proposals(t.Context(), query)
			require.NoError(t, err)
			for _, proposal := range page.Proposals {
				ids = append(ids, proposal.ID)
			}
			if query.StartBefore = page.Next; page.Next == nil {
				return ids
			}
		}
	}
	require.Equal(t, []uint64{4, 3, 2, 1}, ids(fora.QueryProposals{}))
	require.Equal(t, []uint64{long}, ids(fora.QueryProposals{Status: new(open)}), "it outlives the shorter ones after it")
	require.Equal(t, []uint64{3, 2}, ids(fora.QueryProposals{Status: new(executed)}))
	require.Equal(t, []uint64{4, 3}, ids(fora.QueryProposals{Member: new(w.id("dave"))}))
	require.Equal(t, []uint64{4}, ids(fora.QueryProposals{Member: new(w.id("carol")), Status: new(rejected)}))
}
