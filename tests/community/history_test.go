package community_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
)

// history is a community that Frank's account runs alone, and its model. Every seat decides by itself, and every member
// is a DID of Frank's.
type history struct {
	world
	model  model
	random *rand.Rand
	people []string
	// holders are the two DIDs between which each seat passes.
	holders map[string][2]string
	// poll is a vote of the members that stays open for a while, and the model when it opened.
	poll       uint64
	pollOpened model
	accepted   map[string]int
}

var (
	granting = []string{"#admittor1", "#admittor2"}
	banning  = []string{"#enforcer1", "#admittor2"}
)

func TestRandomHistoriesAgreeWithAModel(t *testing.T) {
	w, accepted := newWorld(t), map[string]int{}
	var people []string
	for i := range 6 {
		people = append(people, w.register("frank", fmt.Sprint("person", i)))
	}
	for seed := range uint64(3) {
		h := newHistory(w, people, seed)
		h.accepted = accepted
		for step := range 100 {
			h.step()
			h.compare(fmt.Sprintf("seed %d, step %d", seed, step))
		}
	}
	t.Log(accepted)
	for _, kind := range []string{"admit", "update", "revoke", "ban", "unban", "replace", "malice", "parameters", "vote", "refused"} {
		require.Greater(t, accepted[kind], 2, "the histories hardly have a %s", kind)
	}
}

func newHistory(w world, people []string, seed uint64) *history {
	h := &history{people: people, random: rand.New(rand.NewPCG(seed, 0)), holders: map[string][2]string{}}
	h.model = model{members: map[string]person{}, latest: map[string]uint64{}, delay: 40}
	h.world = w.found(fmt.Sprint("history", seed), example(w.t, ruledByFrank, func(d document) {
		var list []object
		for _, name := range people[:2] {
			list = append(list, object{"member": name, "power": 6})
			h.model.members[name] = person{status: active, granted: 6, voting: 6, established: true}
		}
		voting := d.method("#members")
		voting["members"], voting["votingPeriod"], voting["delayPeriod"], voting["participationThreshold"] = list, 20, 40, 1
		d.remove("verificationMethod", "#admittors")
		d.remove("verificationMethod", "#enforcers")
		d.remove("service", "#defaultHosts")
		d.method(budgeted)["power"] = 0.5
		for _, seat := range []string{"#admittor1", "#admittor2", "#enforcer1"} {
			d.method(seat)["authority"], h.holders[seat] = people[0], [2]string{people[0], people[1]}
		}
		for _, id := range []string{"#admitMember", "#updateMember", "#revokeMember"} {
			d.service(id)["authentication"] = granting
		}
		d.service("#banMember")["authentication"] = banning
	}))
	return h
}

func pick[T any](h *history, options ...T) T { return options[h.random.IntN(len(options))] }

// sender skips the simulation, which runs a second before the block and so can miss a change that matures in it.
func (h *history) sender() *community.Client { return community.New(h.As("frank").WithGas(2_000_000)) }

func (h *history) send(entity, proposer string, action fora.Action) (*community.Outcome, error) {
	return h.sender().Propose(h.t.Context(), fora.Propose{Community: h.did, Proposer: proposer, Entity: &entity, Actions: []fora.Action{action}})
}

// next is the model at the time of the next transaction.
func (h *history) next() model { return h.model.at(uint64(h.Now().Unix()) + 1) }

func (h *history) step() {
	next := h.next()
	switch kind := pick(h, "admit", "admit", "update", "update", "revoke", "ban", "ban", "unban", "unban", "seat", "wait", "wait", "poll", "rules"); kind {
	case "wait":
		h.Advance(time.Duration(1+h.random.IntN(25)) * time.Second)
	case "poll":
		h.turnPoll(next)
	case "rules":
		next.delay = pick[uint64](h, 40, 41, 70)
		h.byFrank(h.action(`{"set_parameters":{"delay_period":%d}}`, next.delay))
		h.model = next
		h.accepted["parameters"]++
	case "seat":
		seat, malice := pick(h, "#admittor1", "#admittor2", "#enforcer1"), pick(h, true, false)
		h.holders[seat] = [2]string{h.holders[seat][1], h.holders[seat][0]}
		h.byFrank(community.Replace(seat, h.holders[seat][0], malice))
		if h.model = next; malice {
			next.cancel(seat)
		}
		h.accepted[map[bool]string{true: "malice", false: "replace"}[malice]]++
	default:
		h.change(next, kind)
	}
}

func (h *history) change(next model, verb string) {
	name, power, by := pick(h, h.people...), h.random.Uint64N(9), pick(h, granting...)
	// Most members cannot take most changes, so a blind choice would mostly test refusals.
	for tries := h.random.IntN(12); tries > 0 && !h.next().apply(by, verb, name, power); tries-- {
		name = pick(h, h.people...)
	}
	if verb == "ban" || verb == "unban" {
		by = pick(h, banning...)
	}
	proposer := h.holders[by][0]
	if h.random.IntN(6) == 0 {
		by, proposer = sovereign, frank
	}
	action := map[string]fora.Action{
		"admit": community.Admit(name, power), "update": community.Update(name, power), "revoke": community.Revoke(name),
		"ban": community.Ban(name), "unban": community.Unban(name),
	}[verb]
	outcome, err := h.send(by, proposer, action)
	if !next.apply(by, verb, name, power) {
		require.True(h.t, client.IsContractError(err), "%s %s %d by %s should be refused: %v", verb, name, power, by, err)
		h.accepted["refused"]++
		return
	}
	require.NoError(h.t, err, "%s %s %d by %s", verb, name, power, by)
	require.Equal(h.t, executed, outcome.Status)
	h.model = next
	h.accepted[verb]++
}

// turnPoll has everyone vote in the open poll, each with the power of the moment when it opened, and opens the next.
func (h *history) turnPoll(next model) {
	if h.poll != 0 {
		for _, name := range h.people {
			before := h.proposal(h.poll)
			if before.Status != open || uint64(h.Now().Unix())+1 >= before.EndsAt || name == before.Proposer {
				continue
			}
			_, err := h.sender().Vote(h.t.Context(), h.did, h.poll, name, fora.ChoiceAbstain)
			power := h.pollOpened.members[name].voting
			require.Equal(h.t, power == 0, err != nil && strings.Contains(err.Error(), "had no voting power"), "%s: %v", name, err)
			require.Equal(h.t, before.Tally.Abstain+power, h.proposal(h.poll).Tally.Abstain)
			h.accepted["vote"]++
		}
		next = h.next()
	}
	for _, name := range h.people {
		if next.members[name].voting > 0 {
			outcome, err := h.send("#members", name, setRules("a"))
			require.NoError(h.t, err)
			h.poll, h.pollOpened = outcome.Proposal, next
			require.Equal(h.t, fora.Tally{Yes: next.members[name].voting, Total: next.total()}, h.proposal(h.poll).Tally)
			return
		}
	}
}

func (h *history) compare(where string) {
	now := h.model.at(uint64(h.Now().Unix()))
	members := h.members()
	require.Len(h.t, members, len(now.members), where)
	for _, m := range members {
		p := now.members[m.Member]
		require.Equal(h.t,
			[]any{p.status, p.granted, p.voting, p.grant, p.ban},
			[]any{m.Status, m.Power, m.VotingPower, m.PendingGrant, m.PendingBan}, "%s: %s", where, m.Member)
	}
	require.Equal(h.t, now.total(), h.info().TotalPower, where)
	h.agrees()
}
