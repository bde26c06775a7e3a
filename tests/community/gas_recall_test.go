package community_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
)

// recallCosts recalls the town's enforcer, who has banned that member, and returns the gas of each step.
func (w world) recallCosts(victim string) map[string]int64 {
	gas := map[string]int64{}
	sent := func(name, user string, msg fora.ExecuteMsg) uint64 {
		outcome, err := w.submit(user, "", msg)
		require.NoError(w.t, err, name)
		gas[name] = outcome.GasUsed
		return outcome.Proposal
	}
	// A simulation measures each way of going on from one state.
	simulated := func(name, user string, msg fora.ExecuteMsg) {
		call, err := w.As(user).Contract(client.Fora).Msg(msg)
		require.NoError(w.t, err)
		used, err := w.As(user).Simulate(w.t.Context(), call)
		require.NoError(w.t, err, name)
		gas[name] = int64(used)
	}
	proposal := func(user string, action fora.Action) fora.ExecuteMsg {
		return fora.ExecuteMsg{Propose: &fora.Propose{Community: w.did, Proposer: w.id(user), Actions: []fora.Action{action}}}
	}

	id := sent("open", "alice", fora.ExecuteMsg{Recall: w.recallMsg("alice", enforcer)})
	sent("vote-that-suspends", "bob", w.voteMsg("bob", id, yes))
	sent("vote", "erin", w.voteMsg("erin", id, no))
	tally := w.proposal(id).Tally
	require.Greater(w.t, 2*(tally.Yes+w.member("carol").VotingPower), tally.Total)
	simulated("vote-that-passes", "carol", w.voteMsg("carol", id, yes))
	require.False(w.t, w.hostCheck(victim, "").Active)

	require.Equal(w.t, executed, w.finish(id).Status)
	require.True(w.t, w.hostCheck(victim, "").Active)
	gas["check"] = int64(w.QueryGas(client.Fora, fora.QueryMsg{HostCheck: &fora.QueryHostCheck{Community: w.did, DID: victim}}))
	sent("first-message-after", "dave", proposal("dave", setRules("a")))
	return gas
}

func smallRecall(t testing.TB) map[string]int64 {
	w := town(t)
	w.enact("#enforcers", []string{"erin"}, w.ban(stranger(1)))
	return w.recallCosts(stranger(1))
}

func TestARecallsGasDoesNotGrowWithMembersOrPendingBans(t *testing.T) {
	t.Parallel()
	small, large := smallRecall(t), town(t)
	t.Log(small)
	large.grow(600, 0, 400)
	requireFlat(t, small, large.recallCosts(stranger(409)))
}

func BenchmarkRecall(b *testing.B) {
	small := smallRecall(b)
	b.Run("members=10", func(b *testing.B) { report(b, small) })
	b.Run("members=100000,bans=10000", func(b *testing.B) {
		w := town(b)
		w.grow(100_000, 0, 10_000)
		large := w.recallCosts(stranger(10_009))
		requireFlat(b, small, large)

		steps := 0
		for step := (caughtUp{}); !step.Done; steps++ {
			result, err := w.As("frank").WithGas(ampleGas).Contract(client.Fora).Execute(b.Context(), w.catchUpMsg())
			require.NoError(b, err)
			require.NoError(b, result.Data(&step))
			large["largest-catch-up"] = max(large["largest-catch-up"], result.GasUsed)
		}
		require.Equal(b, fora.MemberCounts{Active: 100_000}, w.info().Members)
		report(b, large)
		b.ReportMetric(float64(steps), "catch-up-steps")
	})
}

// withSpareSeat adds a seat that can be recalled while the town's other officers go on.
func withSpareSeat(d document) {
	d.add("verificationMethod", object{"id": "#spare", "type": "UserDID", "authority": frank + "-spare"})
	d.service("#banMember")["authentication"] = []any{"#enforcers", "#spare"}
}

// otherCosts takes the steps that costs leaves out.
func (w world) otherCosts() map[string]int64 {
	gas := w.costs()
	step := func(name string, outcome *community.Outcome, err error) uint64 {
		require.NoError(w.t, err, name)
		gas[name] = outcome.GasUsed
		return outcome.Proposal
	}
	propose := func(name, user string, action fora.Action) uint64 {
		outcome, err := w.try(user, "", action)
		return step(name, outcome, err)
	}
	propose("unban", "erin", w.unban(stranger(1)))
	propose("ban-content", "erin", banContent("spam"))
	propose("admit-at-once", "frank", admitOne(stranger(20)))
	propose("set-rules", "frank", setRules("a"))
	outcome, err := w.as("bob").Withdraw(w.t.Context(), w.did, w.propose("bob", "", setRules("b")).Proposal)
	step("withdraw", outcome, err)

	id := w.approve("#members", []string{"alice", "bob"}, w.action(`{"set_metadata":{"metadata":{"a":1}}}`)).Proposal
	w.vote("carol", id, abstain)
	w.vote("dave", id, no)
	w.finish(id)
	outcome, err = w.as("frank").Execute(w.t.Context(), w.did, id)
	step("execute", outcome, err)
	return gas
}

// besideTheRelease measures the common messages on today's wasm and on the released one, in three states of a town.
func besideTheRelease(t testing.TB, compare func(state, message string, released, today int64)) {
	start := chaintest.StartAt(time.Date(2027, 1, 1, 0, 0, 0, 0, time.UTC))
	for _, state := range []string{"plain", "second-quorum", "after-a-recall"} {
		var gas [2]map[string]int64
		for i, w := range []world{releasedWorld(t, start), newWorld(t, start)} {
			isToday := i == 1
			edits := []func(document){withParameter("participationThreshold", 0.7)}
			if state == "second-quorum" && isToday {
				edits = append(edits, withSecondQuorum)
			}
			if state == "after-a-recall" {
				w.register("frank", "frank-spare")
				edits = append(edits, withSpareSeat)
			}
			if w = w.town(edits...); state == "after-a-recall" {
				w.undoSpareSeat(isToday)
			}
			gas[i] = w.otherCosts()
		}
		for _, message := range slices.Sorted(maps.Keys(gas[0])) {
			compare(state, message, gas[0][message], gas[1][message])
		}
	}
}

// undoSpareSeat has the spare seat ban a member, and the members undo that as their wasm lets them.
func (w world) undoSpareSeat(byRecall bool) {
	ban := fora.Propose{Community: w.did, Proposer: frank + "-spare", Actions: []fora.Action{w.ban(stranger(2))}}
	require.NoError(w.t, second(w.as("frank").Propose(w.t.Context(), ban)))
	if byRecall {
		w.recalled("#spare")
		w.catchUp()
	} else {
		w.byFrank(cancelPending("#spare"), w.unban(stranger(2)))
	}
}

func TestWithNoRecallOpenMessagesCostWhatTheyDidInTheRelease(t *testing.T) {
	t.Parallel()
	besideTheRelease(t, func(state, message string, released, today int64) {
		percent := int64(105)
		if isVote := strings.HasSuffix(message, "vote"); state == "plain" && (isVote || message == "admit") {
			percent = 100
		} else if isVote {
			percent = 101
		}
		t.Logf("%-15s %-20s %7d %7d %.3f", state, message, released, today, float64(today)/float64(released))
		assert.LessOrEqual(t, today*100, released*percent, "%s, %s: %d gas, and %d in the release", state, message, today, released)
	})
}

// Officers who hold every authority that the limits allow open a recall of each, and all of those end unseen.
func TestNoLimitThatTheOfficersUseUpBlocksARecall(t *testing.T) {
	t.Parallel()
	const queryGas = 3_000_000
	w := newWorld(t)
	holders := w.registerPeople(32)
	var admitting []string
	for i := range 32 {
		admitting = append(admitting, fmt.Sprint("#s", i))
	}
	w = w.village(func(d document) {
		d["verificationMethod"] = d["verificationMethod"].([]any)[:1]
		d["service"] = []any{d.service("#admitMember"), d.service("#banMember"), d.service("#updateMetadata")}
		for i, seat := range admitting {
			d.add("verificationMethod", object{"id": seat, "type": "UserDID", "authority": holders[i]})
		}
		d.service("#admitMember")["authentication"], d.service("#banMember")["authentication"] = admitting, holders
	})
	load := func(user string, count int, msg func(i int) fora.ExecuteMsg) {
		w.Load(client.Fora, count, func(i int) (string, any, sdk.Coins) { return w.Address(user), msg(i), nil })
	}
	// Each seat admits four, and four different DIDs ban them: 64 authorities, in 128 pairs.
	load("frank", 64, func(i int) fora.ExecuteMsg {
		actions := each(4*i, 4, admitOne)
		if i >= 32 {
			actions = nil
			for k := range 4 {
				actions = append(actions, community.Ban(stranger((i+k)%32*4+k)))
			}
		}
		return fora.ExecuteMsg{Propose: &fora.Propose{Community: w.did, Proposer: holders[i%32], Actions: actions}}
	})
	require.Len(t, w.info().Pending, 64)

	all := slices.Concat(admitting, holders)
	for _, user := range admittors {
		load(user, len(all), func(i int) fora.ExecuteMsg { return fora.ExecuteMsg{Recall: w.recallMsg(user, all[i])} })
	}
	readable := func(when string) {
		for _, query := range []fora.QueryMsg{
			{Community: &fora.QueryCommunity{Community: w.did}},
			{HostCheck: &fora.QueryHostCheck{Community: w.did, DID: stranger(5), Content: new("a")}},
			{Authorities: &fora.QueryAuthorities{Community: w.did, Limit: new(uint32(100))}},
			{Members: &fora.QueryMembers{Community: w.did, Limit: new(uint32(500))}},
			{Proposals: &fora.QueryProposals{Community: w.did, Limit: new(uint32(100))}},
			{Changes: &fora.QueryChanges{Community: w.did, After: new(uint64(64))}},
			{CatchingUp: &fora.QueryCatchingUp{}},
		} {
			assert.Less(t, w.QueryGas(client.Fora, query), uint64(queryGas), "%s: %s", when, encode(t, query))
		}
	}
	readable("with 64 recalls open")
	w.Advance(2 * delay)
	readable("after 64 recalls have passed")
	w.is(stranger(5), active, 1, 0)
	require.EqualValues(t, 1000, w.info().TotalPower)

	first := w.propose("alice", "#members", setRules("a"))
	t.Logf("the first message after them takes %d gas", first.GasUsed)
	require.Equal(t, 128, w.catchUp().Members)
}
