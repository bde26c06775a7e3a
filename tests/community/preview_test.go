package community_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
)

// foresees previews a proposal, makes it, and checks that the preview said what then happened.
func (w world) foresees(user, entity string, actions ...fora.Action) fora.Preview {
	w.t.Helper()
	preview := w.preview(user, entity, actions...)
	outcome, err := w.try(user, entity, actions...)
	if err != nil {
		require.Equal(w.t, new(w.causeOf(err)), preview.Error)
		return preview
	}
	require.Nil(w.t, preview.Error)
	made := w.proposal(outcome.Proposal)
	require.Equal(w.t, []any{&made.Entity, &made.Authority, &made.Threshold, made.Status != open},
		[]any{preview.Entity, preview.Authority, preview.Threshold, preview.DecidedAtOnce})
	require.Contains(w.t, preview.Deciders, made.Entity)
	return preview
}

func TestAPreviewSaysWhoWouldDecideAProposalAndHow(t *testing.T) {
	t.Parallel()
	w := village(t, heldBy("#banMember", "#enforcers", "dave"))
	admission := w.foresees("alice", "", w.admit("frank", 100))
	require.Equal(t, fora.Preview{
		Deciders: []string{"#admittors", "#members", frank}, Entity: new("#admittors"), Authority: new("#admittor1"),
		Threshold: &fora.Threshold{Seats: &fora.ThresholdSeats{Yes: 2}}, Delayed: true, BudgetLeft: new(uint64(500)),
	}, admission)
	w.vote("bob", 1, yes)
	require.Equal(t, new(uint64(400)), w.foresees("alice", "", community.Admit(stranger(1), 400)).BudgetLeft)

	for _, c := range []struct {
		user, entity, decides string
		action                fora.Action
		atOnce, delayed       bool
	}{
		{"carol", "", "#enforcers", w.ban("bob"), true, true},
		{"dave", "", w.id("dave"), w.ban("erin"), true, true},
		{"frank", "", frank, w.ban(silent), true, false},
		{"erin", "", "#members", w.ban("alice"), false, false},
		{"carol", "#members", "#members", w.ban("alice"), false, false},
	} {
		preview := w.foresees(c.user, c.entity, c.action)
		require.Equal(t, []any{&c.decides, c.atOnce, c.delayed}, []any{preview.Entity, preview.DecidedAtOnce, preview.Delayed}, c.user)
		require.Nil(t, preview.BudgetLeft)
	}

	w = w.village(withPowers(powers{"alice": 800}))
	require.True(t, w.foresees("alice", "", setRules("a")).DecidedAtOnce)
}

func TestAPreviewGivesTheErrorThatTheProposalThenGets(t *testing.T) {
	t.Parallel()
	w := village(t)
	fails := func(code, user, entity string, actions ...fora.Action) {
		t.Helper()
		preview := w.foresees(user, entity, actions...)
		require.NotNil(t, preview.Error, code)
		require.Regexp(t, "^"+code, *preview.Error)
	}
	fails("unauthorized", "erin", "#enforcers", w.ban("bob"))
	fails("unauthorized", "carol", "#enforcers", setRules("a"))
	fails("over budget", "alice", "", w.admit("frank", 501))
	fails("wrong status", "alice", "", w.admit("bob", 1))
	fails("repeated member", "carol", "", w.ban("bob"), w.unban("bob"))
	fails("not found", "carol", "", w.ban("frank"))
	fails("invalid", "alice", "#members", unset("/authentication"))
	fails("invalid", "alice", "")
	fails("limit exceeded", "alice", "", each(0, 101, admitOne)...)
	for i := range 5 {
		w.foresees("erin", "", setRules(fmt.Sprint(i)))
	}
	fails("limit exceeded", "erin", "", setRules("a"))

	w.byEnforcer(w.ban("dave"))
	id := w.recall(enforcer, "alice", "bob")
	fails("suspended", "carol", "#enforcers", w.ban("bob"))
	w.foresees("carol", "", w.ban("bob"))
	w.finish(id)
	fails("suspended", "carol", "#enforcers", w.ban("bob"))
	fails("wrong status", "frank", "", w.unban("dave"))
	require.Nil(t, w.foresees("alice", "", community.Update(w.id("dave"), 41)).Error)

	w.byFrank(w.action(`{"delete_community":{}}`))
	fails("wrong status", "alice", "", setRules("a"))
}

func TestAVotesPreviewGivesThePowerOrTheErrorThatTheVoteThenHas(t *testing.T) {
	t.Parallel()
	w := village(t)
	foresees := func(voter string, id uint64, expected fora.VotePreview, code string) {
		t.Helper()
		preview, err := w.query().PreviewVote(t.Context(), fora.QueryPreviewVote{Community: w.did, Proposal: id, Voter: w.id(voter)})
		require.NoError(t, err)
		before := w.proposal(id).Tally.No
		if _, err = w.tryVote(voter, id, no); code != "" {
			w.refusedAs(code, err)
			require.Equal(t, []any{expected.Choice, new(w.causeOf(err))}, []any{preview.Choice, preview.Error})
			return
		}
		require.NoError(t, err)
		require.Equal(t, expected, preview)
		require.Equal(t, before+preview.Power, w.proposal(id).Tally.No)
	}
	poll := w.propose("alice", "#members", setRules("a")).Proposal
	first := w.propose("alice", "#admittors", admitOne(stranger(1))).Proposal
	other := w.propose("alice", "#admittors", admitOne(stranger(2))).Proposal
	w.byFrank(community.Update(w.id("dave"), 1), w.admit("frank", 39))

	foresees("dave", poll, fora.VotePreview{Power: 40}, "")
	foresees("dave", poll, fora.VotePreview{Choice: new(no)}, "already voted")
	foresees("frank", poll, fora.VotePreview{}, "unauthorized")
	foresees("dave", first, fora.VotePreview{}, "unauthorized")
	foresees("bob", first, fora.VotePreview{Power: 1, Seat: new("#admittor2")}, "")

	recall := w.recall("#admittor2", "alice", "erin")
	foresees("bob", other, fora.VotePreview{}, "suspended")
	foresees("bob", recall, fora.VotePreview{Power: 20}, "")
	foresees("erin", recall, fora.VotePreview{Power: 60, Choice: new(yes)}, "")
	w.finish(recall)
	foresees("dave", recall, fora.VotePreview{}, "wrong status")
	foresees("erin", poll, fora.VotePreview{}, "wrong status")
}
