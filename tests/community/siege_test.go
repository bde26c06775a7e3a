package community_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client/types/fora"
)

// siege is a history in which three officers do together all that they can, and three members answer with recalls.
// The members have just the support that a recall asks for: 5% of the power, and a little more than the officers.
// Each takes a time of their own, under one voting period, to vote. Nobody else ever does.
type siege struct {
	*history
	officers, honest, friends []string
	// start is when the members first look.
	start uint64
	// lags is how long each honest member takes to vote. The first opens the recalls, at once.
	lags []uint64
	// won holds the end of each recall in which all the honest members have voted, by authority.
	won map[string]uint64
	// staysAway keeps the officers from voting.
	staysAway bool
}

func TestMembersWhoStartInTimeEndWithNobodysMaturedPowerMoved(t *testing.T) {
	t.Parallel()
	w, seen := newWorld(t), map[string]int{}
	people := w.registerPeople(8)
	founders := powers{people[0]: 17, people[1]: 16, people[2]: 16, people[3]: 20, people[4]: 20, people[5]: 10, silent: 901}
	for seed := range uint64(5) {
		p := officersPlot(people, founders)
		p.period, p.delay = 400, 1200+400*(seed%2)
		s := siege{
			history: newHistory(w, seed, seen, p), officers: people[:3], honest: people[3:6], friends: people[6:],
			won: map[string]uint64{}, staysAway: seed == 0,
		}
		s.lags = []uint64{0, s.random.Uint64N(p.period - 20), p.period - 20}
		s.fight()

		// Nobody sends anything after the last vote.
		s.readAt(s.now() + 3*p.delay)
		s.compare(s.did)
		for _, member := range s.members() {
			require.Equal(t, founders[member.Member], member.VotingPower, "%s: the power of %s", s.did, member.Member)
			if founders[member.Member] > 0 {
				require.Equal(t, active, member.Status, "%s: %s", s.did, member.Member)
			}
		}
		require.Empty(t, s.bannedContent())
		for _, status := range s.authorities().Authorities {
			require.True(t, status.Recalled, "%s: %s", s.did, status.Authority)
		}
		s.catchUp()
	}
	requireSeen(t, seen, "admit", "update", "ban", "unban", "suspended", "recall rejected", "extended", "no proposal left")
}

func (s *siege) fight() {
	// The first blows: a friend who would outvote everyone, and the members' own votes.
	s.change("#admittor2", "admit", s.friends[0], 10_000)
	s.start = s.model.members[s.friends[0]].grant.MaturesAt - s.period*5/2
	s.change(s.officers[2], "update", s.honest[1], 0)
	s.change(enforcer, "ban", s.honest[0], 0)
	s.change(s.officers[2], "ban", silent, 0)
	s.useUpProposals(pick(s.history, s.officers...))

	for step := 0; len(s.won) < len(s.holders) || s.now() < s.lastEnd(); step++ {
		if due := s.membersAct(); due > s.now()+1 {
			s.officersAct(due)
		}
		s.compare(fmt.Sprintf("%s, step %d", s.did, step))
	}
}

func (s *siege) lastEnd() (end uint64) {
	for _, ends := range s.won {
		end = max(end, ends)
	}
	return end
}

// membersAct sends one of the members' messages if one is due, and otherwise returns when the next is.
func (s *siege) membersAct() (due uint64) {
	next := s.next()
	if due = math.MaxUint64; next.now < s.start {
		return s.wait(s.start)
	}
	for _, authority := range s.allAuthorities() {
		if _, done := s.won[authority]; done {
			continue
		}
		c, isOpen := next.find(authority, false)
		waiting := slices.IndexFunc(s.honest, func(name string) bool { return c.ballots[name] != yes })
		if waiting < 0 {
			s.won[authority] = c.ends
			continue
		}
		at := next.now
		if isOpen {
			at = max(s.start, c.opened) + s.lags[waiting]
		}
		if at <= next.now {
			s.ask(s.honest[waiting], authority, false)
			return 0
		}
		due = min(due, at, c.ends)
	}
	if due == math.MaxUint64 {
		due = s.lastEnd() + 1
	}
	return s.wait(due)
}

// wait passes the time of one block if the members' next message is too close for the officers to come between.
func (s *siege) wait(due uint64) uint64 {
	if due <= s.now()+1 {
		s.readAt(s.now() + 1)
	}
	return due
}

// officersAct takes one step, which ends before the members' next.
func (s *siege) officersAct(due uint64) {
	next, officer := s.next(), pick(s.history, s.officers...)
	moves := []string{"abuse", "abuse", "wait", "wait", "decoy", "decoy", "ballot", "snipe", "reinstate"}
	if s.staysAway {
		moves = moves[:4]
	}
	switch move := pick(s.history, moves...); {
	case move == "abuse":
		s.abuse(next)
	case move == "decoy":
		authority := pick(s.history, s.allAuthorities()...)
		s.ask(officer, authority, false)
		if c, isOpen := s.next().find(authority, false); isOpen && s.now()+1 < due {
			s.ballot(officer, c, no)
		}
	case move == "reinstate" && len(next.passed) > 0:
		s.ask(officer, pick(s.history, s.allAuthorities()...), true)
	case move == "ballot" && len(next.open) > 0:
		s.ballot(officer, pick(s.history, next.open...), pick(s.history, yes, no, no))
	case move == "snipe" && len(next.open) > 0 && next.open[0].ends < due+4:
		// All of them turn against the vote in its last seconds.
		s.readAt(max(s.now(), min(due-1, next.open[0].ends-4)))
		for _, officer := range s.officers {
			if c, isOpen := s.next().find(next.open[0].authority, next.open[0].reinstates != nil); isOpen && s.now()+1 < due {
				s.ballot(officer, c, map[bool]fora.Choice{true: no, false: yes}[c.reinstates == nil])
			}
		}
	default:
		s.readAt(min(due-1, s.now()+1+s.random.Uint64N(s.period/2)))
	}
}

// abuse moves power towards the officers, or passes a ban from one of them to another.
func (s *siege) abuse(next model) {
	victim, granting, banning := pick(s.history, s.honest...), pick(s.history, s.granting...), pick(s.history, s.banning...)
	switch s.random.IntN(5) {
	case 0:
		s.change(granting, "admit", s.friends[1], 500) // all of a budget
	case 1:
		s.change(granting, "update", pick(s.history, s.officers...), pick[uint64](s.history, 500, 5000))
	case 2:
		s.changeContent(banning)
	default:
		s.change(banning, map[bool]string{true: "unban", false: "ban"}[next.members[victim].status == banned], victim, 0)
	}
}

func (s *siege) useUpProposals(officer string) {
	for range 5 {
		require.NoError(s.t, second(s.send("#members", officer, setRules("a"))))
	}
	s.refusedAs("limit exceeded", second(s.send("#members", officer, setRules("a"))))
	s.seen["no proposal left"]++
}
