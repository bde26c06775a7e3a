package community_test

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client/types/fora"
)

// officersPlot has three officers: one with a seat, one with two, and one who is an authority as a plain DID.
func officersPlot(people []string, founders powers) plot {
	return plot{
		people: people, founders: founders,
		holders:  map[string]string{"#admittor1": people[0], "#admittor2": people[1], "#enforcer1": people[1], people[2]: people[2]},
		granting: []string{"#admittor1", "#admittor2", people[2]}, banning: []string{"#enforcer1", "#admittor1", people[2]},
	}
}

func TestRandomHistoriesWithRecallsAgreeWithAModel(t *testing.T) {
	t.Parallel()
	w, seen := newWorld(t), map[string]int{}
	people := w.registerPeople(7)
	for seed, founders := range []powers{
		{people[0]: 6, people[1]: 6, people[2]: 3, people[3]: 8, people[4]: 5, silent: 120},
		{people[0]: 2, people[1]: 7, people[3]: 8, people[4]: 4, people[5]: 1},
		// One member has just under half.
		{people[0]: 5, people[1]: 4, people[2]: 3, people[3]: 60, people[4]: 9, silent: 40},
	} {
		p := officersPlot(people, founders)
		p.period, p.delay = 30, 120
		p.steps = strings.Fields(`admit admit update revoke ban ban ban unban content content seat wait poll
			recall recall recall ballot ballot reinstate deadline deadline catch_up catch_up`)
		newHistory(w, uint64(seed), seen, p).run(130)
	}
	requireSeen(t, seen, "admit", "ban", "content", "suspended", "recall executed", "recall rejected", "reinstatement executed",
		"reinstatement rejected", "passed at once", "extended", "restored", "one supporter")
}

func (h *history) recallStep(kind string) {
	next := h.next()
	switch kind {
	case "recall":
		// Mostly of an authority that has something to lose.
		authority := pick(h, append(h.allAuthorities(), next.banningAuthorities()...)...)
		for _, voter := range h.someOf(1 + h.random.IntN(3)) {
			h.ask(voter, authority, false)
		}
	case "reinstate":
		// With nobody recalled, this checks the refusal.
		recalled := append(slices.Sorted(maps.Keys(next.passed)), enforcer)
		authority := pick(h, recalled[:max(1, len(recalled)-1)]...)
		for _, voter := range h.someOf(1 + 2*min(2, len(next.passed))) {
			h.ask(voter, authority, true)
		}
	case "ballot":
		if len(next.open) > 0 {
			h.ballot(pick(h, h.people...), pick(h, next.open...), pick(h, yes, yes, yes, yes, no, no, abstain))
		}
	case "deadline":
		// To the last seconds of a vote, or to its very end.
		if len(next.open) > 0 {
			h.readAt(max(h.now()+1, next.open[0].ends-h.random.Uint64N(5)))
		}
		if open := h.next().open; len(open) > 0 {
			h.ballot(h.someOf(1)[0], open[0], map[bool]fora.Choice{true: no, false: yes}[open[0].ahead()])
		}
	case "catch_up":
		step, err := h.catchUpStep()
		require.NoError(h.t, err)
		h.seen["restored"] += step.Members
	default:
		require.FailNow(h.t, "an unknown kind of step", kind)
	}
}

// someOf picks different people, those with power first.
func (h *history) someOf(count int) []string {
	people, now := slices.Clone(h.people), h.next()
	h.random.Shuffle(len(people), func(i, j int) { people[i], people[j] = people[j], people[i] })
	slices.SortStableFunc(people, func(a, b string) int {
		return cmp.Compare(min(now.members[b].voting, 1), min(now.members[a].voting, 1))
	})
	return people[:count]
}

// banningAuthorities lists an authority once for each ban that a recall of it could lift.
func (m model) banningAuthorities() (authorities []string) {
	for _, p := range m.members {
		if p.lastBan != nil && p.lastBan.MaturesAt > m.now+m.period {
			authorities = append(authorities, p.lastBan.Authority)
		}
	}
	slices.Sort(authorities)
	return slices.Repeat(authorities, 3)
}

func (h *history) allAuthorities() []string { return slices.Sorted(maps.Keys(h.holders)) }

// ask sends `recall` or `reinstate`, which opens a campaign or says yes in the open one.
func (h *history) ask(voter, authority string, reinstates bool) {
	next := h.next()
	c, isOpen := next.find(authority, reinstates)
	fresh, allowed := next.begin(authority, reinstates)
	if !isOpen {
		c = fresh
	}
	msg := fora.ExecuteMsg{Recall: h.recallMsg(voter, authority)}
	if reinstates {
		msg = fora.ExecuteMsg{Reinstate: msg.Recall}
	}
	h.voted(next, c, voter, yes, msg, allowed)
}

func (h *history) ballot(voter string, c campaign, choice fora.Choice) {
	h.voted(h.next(), c, voter, choice, h.voteMsg(voter, c.id, choice), true)
}

func (h *history) voted(next model, c campaign, voter string, choice fora.Choice, msg fora.ExecuteMsg, allowed bool) {
	outcome, err := h.submit("frank", voter, msg)
	what := string(encode(h.t, msg))
	if !allowed || c.voters[voter].voting == 0 {
		require.NotEmpty(h.t, h.causeOf(err), "%s should be refused", what)
		return
	}
	require.NoError(h.t, err, what)
	if c.id == 0 {
		c.id = outcome.Proposal
		h.campaigns, h.hasRecalled = append(h.campaigns, c.id), true
	}
	status := open
	if next.cast(c, voter, choice) {
		status = executed
		h.seen["passed at once"]++
	}
	require.Equal(h.t, []any{c.id, status}, []any{outcome.Proposal, outcome.Status}, what)
	h.model = next
}

// compareRecalls checks the campaigns and the suspensions, and says whether the community awaits catching up.
func (h *history) compareRecalls(now model, where string) bool {
	page := h.authorities()
	require.Len(h.t, page.Authorities, len(now.holders), where)
	for _, status := range page.Authorities {
		recall, _ := now.find(status.Authority, false)
		reinstatement, _ := now.find(status.Authority, true)
		_, recalled := now.passed[status.Authority]
		holder := now.holders[status.Authority]
		require.Equal(h.t, []any{&holder, recalled, recall.id, reinstatement.id},
			[]any{status.Holder, status.Recalled, orZero(status.Recall), orZero(status.Reinstatement)}, "%s: %s", where, status.Authority)
		if suspending := now.suspending(holder); len(suspending) == 0 || status.SuspendedBy == nil {
			require.Equal(h.t, len(suspending) == 0, status.SuspendedBy == nil, "%s: whether %s is suspended", where, holder)
		} else {
			require.Contains(h.t, suspending, *status.SuspendedBy, where)
			by := h.proposal(*status.SuspendedBy)
			require.True(h.t, by.Recall.Supporters >= 2 || 2*by.Tally.Yes > by.Tally.Total, "%s: one member with no majority suspends %s", where, holder)
		}
	}

	h.campaigns = slices.DeleteFunc(h.campaigns, func(id uint64) bool {
		found := h.proposal(id)
		at := slices.IndexFunc(now.open, func(c campaign) bool { return c.id == id })
		require.Equal(h.t, at >= 0, found.Status == open, "%s: whether %d is open", where, id)
		if at < 0 {
			h.seen[string(found.Recall.Kind)+" "+string(found.Status)]++
			h.count("extended", found.Recall.Extended)
			return true
		}
		c := now.open[at]
		_, supporters := c.count(yes)
		require.Equal(h.t,
			[]any{fora.Tally{Yes: c.power(yes), No: c.power(no), Abstain: c.power(abstain), Total: c.total}, c.ends, c.ahead(), supporters},
			[]any{found.Tally, found.EndsAt, found.Recall.Ahead, found.Recall.Supporters}, "%s: proposal %d", where, id)
		h.count("one supporter", supporters == 1 && c.power(yes) >= found.Recall.YesNeeded)
		return false
	})
	return page.CatchingUp
}

func (h *history) count(kind string, happened bool) {
	if happened {
		h.seen[kind]++
	}
}

func orZero(id *uint64) uint64 {
	if id == nil {
		return 0
	}
	return *id
}
