package community_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
)

// town is a community of ten members, with five admittors of whom three decide, and an enforcer. Frank can fill it at once.
func town(t testing.TB, options ...chaintest.Option) world {
	t.Helper()
	return newWorld(t, options...).town()
}

func (w world) town(edits ...func(document)) world {
	t := w.t
	t.Helper()
	plan := community.Plan{AdmitThreshold: 3, Budget: "0.2", Enforcers: []string{w.id("erin")}}
	for _, user := range chaintest.Users[:5] {
		plan.Admittors = append(plan.Admittors, w.id(user))
		plan.Founders = append(plan.Founders, community.Entry{Member: w.id(user), Power: 1_000_000})
	}
	for i := range 5 {
		plan.Founders = append(plan.Founders, community.Entry{Member: stranger(i), Power: 1})
	}
	written, err := plan.Document()
	require.NoError(t, err)
	var doc document
	require.NoError(t, json.Unmarshal(written, &doc))
	delete(doc.method("#members"), "secondParticipationThreshold")
	for _, edit := range append(edits, ruledByFrank) {
		edit(doc)
	}
	return w.found("town", doc)
}

// grow brings the town to a number of members, and leaves changes pending: admissions by every admittor, and bans.
func (w world) grow(members, admissions, bans int) {
	const batch = 100
	send := func(user string, msg fora.ExecuteMsg) {
		w.Load(client.Fora, 1, func(int) (string, any, sdk.Coins) { return w.Address(user), msg, nil })
	}
	id := uint64(0)
	decide := func(users []string, actions []fora.Action) {
		id++
		send(users[0], fora.ExecuteMsg{Propose: &fora.Propose{Community: w.did, Proposer: w.id(users[0]), Actions: actions}})
		for _, user := range users[1:] {
			send(user, fora.ExecuteMsg{Vote: &fora.ExecuteVote{Community: w.did, Proposal: id, Voter: w.id(user), Choice: fora.ChoiceYes}})
		}
	}
	next := 10
	for settled := members - admissions; next < settled; next = min(next+batch, settled) {
		decide([]string{"frank"}, each(next, min(batch, settled-next), admitOne))
	}
	step := min(batch, max(1, (admissions+bans)/10))
	for seats := slices.Repeat(chaintest.Users[:5], 2); next < members; next += step {
		decide(seats[id%5:][:3], each(next, step, admitOne))
	}
	for first := 0; first < bans; first += step {
		decide([]string{"erin"}, each(10+first, step, community.Ban))
	}
	counts := w.info().Members
	require.EqualValues(w.t, []int{members, bans}, []int{int(counts.Active + counts.Banned), int(counts.Banned)})
}

// costs takes each common step once, and returns the gas of its transactions.
func (w world) costs() map[string]int64 {
	w.register("frank", "newcomer")
	gas := map[string]int64{}
	step := func(name string, outcome *community.Outcome, status fora.ProposalStatus) uint64 {
		require.Equal(w.t, status, outcome.Status, name)
		gas[name] += outcome.GasUsed
		return outcome.Proposal
	}
	id := step("admit", w.propose("alice", "", w.admit("newcomer", 1)), open)
	step("seat-vote", w.vote("bob", id, fora.ChoiceYes), open)
	step("admit", w.vote("carol", id, fora.ChoiceYes), executed)
	gas["admit"] += gas["seat-vote"]
	step("ban", w.propose("erin", "", w.ban(stranger(1))), executed)

	id = step("propose", w.propose("dave", "", community.Replace("#admittor1", frank, true)), open)
	step("vote", w.vote("bob", id, fora.ChoiceYes), open)
	step("replace-for-malice", w.vote("carol", id, fora.ChoiceYes), executed)

	// A ban on a grant that is still pending has to be right whichever of the two is cancelled, and costs more.
	w.enact("#admittors", []string{"bob", "carol", "dave"}, w.admit("frank", 1))
	step("ban-in-first-delay", w.propose("erin", "", w.ban("frank")), executed)
	return gas
}

func TestAnAdmissionAndAVoteStayWithinTheirGas(t *testing.T) {
	gas := town(t).costs()
	t.Log(gas)
	require.LessOrEqual(t, gas["admit"], int64(250_000))
	require.LessOrEqual(t, gas["seat-vote"], int64(60_765), "three quarters of cw3-flex-multisig's")
	require.LessOrEqual(t, gas["vote"], int64(60_765))
}

func requireFlat(t testing.TB, small, large map[string]int64) {
	t.Helper()
	for name, gas := range small {
		require.LessOrEqual(t, large[name], gas*11/10, "%s takes %d gas at 10 members", name, gas)
	}
}

func TestGasDoesNotGrowWithMembersOrPendingChanges(t *testing.T) {
	large := town(t)
	large.grow(600, 180, 20)
	require.Equal(t, 600, large.readAll("limit=500"))
	requireFlat(t, town(t).costs(), large.costs())
}

func report(b *testing.B, gas map[string]int64) {
	b.ReportMetric(0, "ns/op")
	for _, name := range slices.Sorted(maps.Keys(gas)) {
		b.ReportMetric(float64(gas[name]), name+"-gas")
	}
}

func BenchmarkCommunity(b *testing.B) {
	small := town(b).costs()
	b.Run("members=10", func(b *testing.B) { report(b, small) })
	b.Run("members=10,unpinned", func(b *testing.B) { report(b, town(b, chaintest.Unpinned()).costs()) })
	for _, members := range []int{10_000, 100_000} {
		b.Run(fmt.Sprintf("members=%d,pending=%d", members, members/10), func(b *testing.B) {
			w := town(b)
			w.grow(members, members*9/100, members/100)
			start := time.Now()
			require.Equal(b, members, w.readAll("limit=500"))
			b.ReportMetric(time.Since(start).Seconds(), "read-all-s")
			large := w.costs()
			report(b, large)
			requireFlat(b, small, large)
		})
	}
}
