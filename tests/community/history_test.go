package community_test

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
)

// history is a community that Frank's account runs alone, and its model. Every authority decides by itself, and every
// member is a DID of Frank's.
type history struct {
	world
	plot
	model  model
	random *rand.Rand
	// poll is a vote of the members that stays open for a while, and the model when it opened.
	poll       uint64
	pollOpened model
	// campaigns are the recalls and reinstatements that were open when the contract was last compared.
	campaigns   []uint64
	hasRecalled bool
	follower    *host
	// seen counts what has happened in all the histories of a test.
	seen map[string]int
}

// plot is how a history starts, and what can happen in it.
type plot struct {
	people        []string
	founders      powers
	period, delay uint64
	// holders has the holder of each authority. A plain DID holds itself.
	holders           map[string]string
	granting, banning []string
	// steps lists the kinds of step, the likelier ones more than once.
	steps []string
}

var seats = []string{"#admittor1", "#admittor2", "#enforcer1"}

func (w world) registerPeople(count int) (people []string) {
	for i := range count {
		people = append(people, w.register("frank", fmt.Sprint("person", i)))
	}
	return people
}

func TestRandomHistoriesAgreeWithAModel(t *testing.T) {
	w, seen := newWorld(t), map[string]int{}
	people := w.registerPeople(6)
	for seed := range uint64(3) {
		newHistory(w, seed, seen, plot{
			people: people, founders: powers{people[0]: 6, people[1]: 6}, period: 20, delay: 40,
			holders:  map[string]string{"#admittor1": people[0], "#admittor2": people[0], "#enforcer1": people[0]},
			granting: []string{"#admittor1", "#admittor2"}, banning: []string{"#enforcer1", "#admittor2"},
			steps: strings.Fields("admit admit update update revoke ban ban unban unban seat wait wait poll rules"),
		}).run(100)
	}
	requireSeen(t, seen, "admit", "update", "revoke", "ban", "unban", "replace", "malice", "parameters", "vote", "refused")
}

func requireSeen(t *testing.T, seen map[string]int, kinds ...string) {
	t.Helper()
	t.Log(seen)
	for _, kind := range kinds {
		require.Greater(t, seen[kind], 2, "the histories hardly have this: %s", kind)
	}
}

func newHistory(w world, seed uint64, seen map[string]int, p plot) *history {
	h := &history{plot: p, random: rand.New(rand.NewPCG(seed, 0)), seen: seen}
	h.model = model{
		members: map[string]person{}, latest: map[string]uint64{}, content: map[string]fora.PendingChange{}, delay: p.delay,
		recalls: recalls{period: p.period, holders: p.holders, passed: map[string]suspension{}},
	}
	h.world = w.found(fmt.Sprint("seed", seed), example(w.t, ruledByFrank, func(d document) {
		var list []object
		for _, name := range slices.Sorted(maps.Keys(p.founders)) {
			power := p.founders[name]
			list = append(list, object{"member": name, "power": power})
			h.model.members[name] = person{status: active, granted: power, voting: power, established: true}
		}
		voting := d.method("#members")
		voting["members"], voting["votingPeriod"], voting["delayPeriod"], voting["participationThreshold"] = list, p.period, p.delay, 1
		d.remove("verificationMethod", "#admittors")
		d.remove("verificationMethod", "#enforcers")
		d.remove("service", "#defaultHosts")
		d.method(budgeted)["power"] = 0.5
		for _, seat := range seats {
			d.method(seat)["authority"] = p.holders[seat]
		}
		for _, id := range []string{"#admitMember", "#updateMember", "#revokeMember"} {
			d.service(id)["authentication"] = p.granting
		}
		d.service("#banMember")["authentication"] = p.banning
	}))
	h.follower = h.newHost()
	return h
}

func (h *history) run(steps int) {
	for step := range steps {
		kind := pick(h, h.steps...)
		h.step(kind)
		h.compare(fmt.Sprintf("%s, step %d (%s)", h.did, step, kind))
	}
}

func pick[T any](h *history, options ...T) T { return options[h.random.IntN(len(options))] }

// sender skips the simulation, which runs a second before the block and so can miss a change that matures in it.
func (h *history) sender() *community.Client { return community.New(h.As("frank").WithGas(2_000_000)) }

func (h *history) send(entity, proposer string, action fora.Action) (*community.Outcome, error) {
	return h.sender().Propose(h.t.Context(), fora.Propose{Community: h.did, Proposer: proposer, Entity: &entity, Actions: []fora.Action{action}})
}

// next is the model at the time of the next transaction.
func (h *history) next() model { return h.model.at(uint64(h.Now().Unix()) + 1) }

func (h *history) step(kind string) {
	next := h.next()
	switch kind {
	case "wait":
		h.Advance(time.Duration(1+h.random.IntN(25)) * time.Second)
	case "poll":
		h.turnPoll(next)
	case "rules":
		next.delay = pick[uint64](h, 40, 41, 70)
		h.byFrank(h.action(`{"set_parameters":{"delay_period":%d}}`, next.delay))
		h.model = next
		h.seen["parameters"]++
	case "seat":
		seat, holder, malice := pick(h, seats...), pick(h, h.people[:2]...), pick(h, true, false)
		allowed := next.replace(seat, holder, malice)
		h.count(map[bool]string{true: "malice", false: "replace"}[malice], h.enacted(sovereign, community.Replace(seat, holder, malice), next, allowed))
	case "content":
		h.changeContent(pick(h, h.banning...))
	case "admit", "update", "revoke", "ban", "unban":
		h.anyChange(kind)
	default:
		h.recallStep(kind)
	}
}

func (h *history) anyChange(verb string) {
	name, power, by := pick(h, h.people...), h.random.Uint64N(9), pick(h, h.granting...)
	// Most members cannot take most changes, so a blind choice would mostly test refusals.
	for tries := h.random.IntN(12); tries > 0 && !h.next().apply(by, verb, name, power); tries-- {
		name = pick(h, h.people...)
	}
	if verb == "ban" || verb == "unban" {
		by = pick(h, h.banning...)
	}
	if h.random.IntN(6) == 0 {
		by = sovereign
	}
	h.change(by, verb, name, power)
}

func (h *history) change(by, verb, name string, power uint64) {
	action := map[string]fora.Action{
		"admit": community.Admit(name, power), "update": community.Update(name, power), "revoke": community.Revoke(name),
		"ban": community.Ban(name), "unban": community.Unban(name),
	}[verb]
	if next := h.next(); h.enacted(by, action, next, next.apply(by, verb, name, power)) {
		h.seen[verb]++
	}
}

func (h *history) changeContent(by string) {
	content, next := fmt.Sprint("post-", h.random.IntN(4)), h.next()
	action, ban := banContent(content), h.random.IntN(4) > 0
	if !ban {
		action = unbanContent(content)
	}
	if h.enacted(by, action, next, next.applyToContent(by, content, ban)) {
		h.seen["content"]++
	}
}

// enacted has an authority take an action that leads to the model next, if the model allows it and the holder is not
// suspended. It checks that the contract does the same, and says whether it did.
func (h *history) enacted(by string, action fora.Action, next model, allowed bool) bool {
	proposer := cmp.Or(next.holders[by], frank)
	outcome, err := h.send(by, proposer, action)
	switch what := fmt.Sprintf("%s: %s by %s", h.did, encode(h.t, action), by); {
	case len(next.suspending(proposer)) > 0:
		require.Regexp(h.t, "^suspended", h.causeOf(err), what)
		h.seen["suspended"]++
	case !allowed:
		require.NotEmpty(h.t, h.causeOf(err), "%s should be refused", what)
		h.seen["refused"]++
	default:
		require.NoError(h.t, err, what)
		require.Equal(h.t, executed, outcome.Status)
		h.model = next
	}
	return err == nil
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
			h.seen["vote"]++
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
	info := h.info()
	require.Equal(h.t, now.total(), info.TotalPower, where)
	require.ElementsMatch(h.t, slices.Collect(maps.Keys(now.content)), h.bannedContent(), where)
	if !h.hasRecalled {
		h.agrees()
	} else if catchingUp := h.compareRecalls(now, where); !catchingUp && info.LastChange > uint64(len(h.follower.seen)) {
		h.agrees()
		h.follower.agrees()
	}
}
