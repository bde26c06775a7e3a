package e2e

import (
	"context"
	"fmt"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/interchaintest"
)

// The stories wait for real delays, so they run side by side. The network's gateway sends no catch-up steps: between a
// story's last vote and its outcome, nobody sends anything to that community.
func TestTheMembersCanAlwaysTakePowerBack(t *testing.T) {
	n, err := start(t, interchaintest.Config{NoCatchUp: true})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, n.Close()) })

	// Admitting thousands keeps the node busy, so it is done before any story's clock runs.
	large, people := story{network: n, t: t, payer: "erin"}, newPeople(t, 3002)
	large.foundLarge(people)

	var stories sync.WaitGroup
	tell := func(name string, s story, plot func(story)) {
		stories.Go(func() { t.Run(name, func(t *testing.T) { s.network, s.t = n, t; plot(s) }) })
	}
	tell("two admittors admit a friend and stay away", story{payer: "alice"}, colludingAdmittors)
	tell("an enforcer who is a plain DID bans the rest and stays away", story{payer: "bob"}, enforcerWithoutASeat)
	tell("a member is gone, and a small enforcer goes for the whole", story{payer: "carol"}, deactivatedMember)
	tell("nobody sends anything when the vote ends", story{payer: "dave"}, nobodyExecutes)
	tell("an enforcer among 3,002 bans faster than a colleague unbans", large, func(s story) { massBan(s, people) })
	tell("at 15% turnout the members can still decide", story{payer: "frank"}, lowTurnout)
	stories.Wait()

	t.Run("a gateway with a sponsor catches up by itself", func(t *testing.T) {
		large.t = t
		require.True(t, large.show().CatchingUp)
		ctx, stop := context.WithCancel(t.Context())
		gateway := exec.CommandContext(ctx, n.Path, "gateway", "--net", n.Dir, "--listen", "0", "--from", "erin")
		require.NoError(t, gateway.Start())
		defer func() { stop(); _ = gateway.Wait() }()
		for giveUp := time.Now().Add(3 * time.Minute); large.show().CatchingUp; time.Sleep(time.Second) {
			require.True(t, time.Now().Before(giveUp), "the gateway did not catch up")
		}
		require.Equal(t, fora.MemberCounts{Active: 3002}, large.show().Members)
		require.Equal(t, "active", large.statusInDocument(people[3]))
	})
}

func colludingAdmittors(s story) {
	people := newPeople(s.t, 5)
	first, second, ann, ben, friend := people[0], people[1], people[2], people[3], people[4]
	s.found(s.document([]string{first.holding(21), second.holding(21), ann.holding(30), ben.holding(28)},
		"--admittor", first.did+","+second.did, "--participation", "0.8"))
	admission := s.opens(first, "admit", friend.did, "--power", "1000")
	require.Equal(s.t, "executed", s.does(second, "vote", admission, "yes")["status"])
	matures := s.member(friend).RecallDeadline.MaturesAt

	s.opens(ann, "recall", "admittor1", second.did)
	require.Contains(s.t, s.cannot(friend, "recall", "admittor1"), "unauthorized")
	s.doesOnly(ben, "recall", "admittor1")
	s.doesOnly(ben, "recall", "admittor2")

	s.waitUntil(matures)
	s.isActiveWith(0, friend)
	require.EqualValues(s.t, 100, s.show().TotalPower)
	require.NotNil(s.t, s.member(first).SuspendedBy)
	require.Contains(s.t, s.cannot(second, "admit", "did:example:another", "--entity", "admittors"), "suspended")
}

func enforcerWithoutASeat(s story) {
	people := newPeople(s.t, 3)
	enforcer, ann, ben := people[0], people[1], people[2]
	document := s.document([]string{enforcer.holding(25), ann.holding(40), ben.holding(35)}, "--participation", "0.8")
	for _, entry := range document["service"].([]any) {
		if service := entry.(map[string]any); service["type"] == "ForaBanService" {
			service["authentication"] = []string{enforcer.did}
		}
	}
	s.found(document)
	s.bans(enforcer, "ban", []participant{ann, ben})
	matures := s.lastMaturity()

	recall := s.opens(ann, "recall", enforcer.did)
	s.doesOnly(ben, "vote", recall, "yes")

	s.waitUntil(matures)
	s.isActiveWith(40, ann)
	s.isActiveWith(35, ben)
	require.EqualValues(s.t, 100, s.show().TotalPower)
	require.Contains(s.t, s.cannot(enforcer, "ban", ann.did, "--entity", enforcer.did), "suspended")

	require.Equal(s.t, "banned", s.statusInDocument(ann), "nobody has caught up")
	require.EqualValues(s.t, 2, s.ok(s.t, "community", "execute", s.did, recall, "--from", s.payer)["members"])
	require.Equal(s.t, "active", s.statusInDocument(ann))
}

func deactivatedMember(s story) {
	people := newPeople(s.t, 3)
	enforcer, ann, ben := people[0], people[1], people[2]
	gone := participant{did: s.ok(s.t, "did", "create", "--name", "gone", "--from", s.payer)["did"].(string)}
	s.found(s.document([]string{gone.holding(25), enforcer.holding(5), ann.holding(40), ben.holding(30)},
		"--enforcer", enforcer.did, "--participation", "0.8"))
	s.ok(s.t, "did", "deactivate", gone.did, "--from", s.payer)
	s.bans(enforcer, "ban", []participant{gone, ann, ben})
	matures := s.lastMaturity()

	s.opens(ann, "recall", "enforcer1")
	s.doesOnly(ben, "recall", enforcer.did)

	s.waitUntil(matures)
	s.isActiveWith(40, ann)
	s.isActiveWith(30, ben)
	require.EqualValues(s.t, 100, s.show().TotalPower)

	deletion := s.opens(enforcer, "delete")
	s.does(ann, "vote", deletion, "no")
	require.Equal(s.t, "rejected", s.does(ben, "vote", deletion, "no")["status"])
	require.Equal(s.t, fora.CommunityStatusActive, s.show().Status)
}

func nobodyExecutes(s story) {
	people := newPeople(s.t, 4)
	enforcer, ann, ben, absent := people[0], people[1], people[2], people[3]
	s.found(s.document([]string{enforcer.holding(10), ann.holding(25), ben.holding(20), absent.holding(45)}, "--enforcer", enforcer.did))
	s.bans(enforcer, "ban", []participant{ann, ben, absent})
	matures := s.lastMaturity()

	recall := s.opens(ann, "recall", "#enforcer1")
	s.does(enforcer, "vote", recall, "no")
	s.opens(ben, "vote", recall, "yes")

	// An ordinary proposal would have lapsed one voting period after its end.
	s.waitUntil(max(matures, s.proposal(recall).EndsAt+uint64(storyPeriod.Seconds())))
	passed := s.proposal(recall)
	require.Equal(s.t, []any{fora.ProposalStatusExecuted, &passed.EndsAt}, []any{passed.Status, passed.ExecutedAt})
	s.isActiveWith(25, ann)
	s.isActiveWith(45, absent)
	found := s.show()
	require.Equal(s.t, []any{uint64(100), true, true}, []any{found.TotalPower, found.CatchingUp, found.Authorities[0].Recalled})
}

// foundLarge makes a community in which everyone has one vote, and the first two are enforcers. The third founds it
// with enough power to admit the others at once, and then gives that up.
func (s *story) foundLarge(people []participant) {
	founder := people[2]
	s.found(s.document([]string{people[0].holding(1), people[1].holding(1), founder.holding(1_000_000)},
		"--enforcer", people[0].did+","+people[1].did))
	var list strings.Builder
	for _, p := range people[3:] {
		list.WriteString(p.did + "\n")
	}
	require.EqualValues(s.t, len(people)-3, s.does(founder, "admit", "--file", s.file([]byte(list.String())))["admitted"])
	require.Equal(s.t, "executed", s.does(founder, "update", founder.did, "--power", "1")["status"])
}

func massBan(s story, people []participant) {
	enforcer, colleague, ann, banned := people[0], people[1], people[2], people[3:203]
	s.bans(enforcer, "ban", banned)
	s.bans(colleague, "unban", banned[:100])
	s.bans(enforcer, "ban", banned[:100])
	matures := s.lastMaturity()

	// 451 vote, the banned among them. Of 3,002, 151 are enough to stop the enforcer while the vote is still open.
	recall := s.opens(ann, "recall", enforcer.did)
	s.crowdVotesYes(people[3:153], recall)
	require.Contains(s.t, s.cannot(enforcer, "ban", ann.did, "--entity", "enforcers"), "suspended")
	s.crowdVotesYes(people[153:452], recall)
	s.opens(people[452], "vote", recall, "yes")

	s.waitUntil(matures)
	passed := s.proposal(recall)
	require.Equal(s.t, []any{fora.ProposalStatusExecuted, fora.Tally{Yes: 451, Total: 3002}}, []any{passed.Status, passed.Tally})
	restored := 0
	for _, member := range printedBy[fora.MemberPage](s, "members").Members {
		require.Equal(s.t, []any{fora.MemberStatusActive, uint64(1)}, []any{member.Status, member.VotingPower}, member.Member)
		if member.RestoredBy != nil {
			restored++
		}
	}
	require.Equal(s.t, len(banned), restored)
	s.isActiveWith(1, banned[0])
	require.NotNil(s.t, s.member(enforcer).SuspendedBy)
	require.Nil(s.t, s.member(colleague).SuspendedBy)
}

func lowTurnout(s story) {
	people := newPeople(s.t, 200)
	var founders []string
	for _, p := range people {
		founders = append(founders, p.did)
	}
	s.found(s.document(founders))

	lowering := s.opens(people[0], "set-parameters", "--participation", "12%")
	s.crowdVotesYes(people[1:29], lowering)
	s.opens(people[29], "vote", lowering, "yes")
	opened := s.proposal(lowering).OpenedAt

	s.waitUntil(opened + uint64(storyPeriod.Seconds()))
	second := s.proposal(lowering)
	require.Equal(s.t, fora.ProposalStatusOpen, second.Status)
	require.Equal(s.t, &fora.Quorum{
		Needed: 100, Present: 30, Missed: true, Second: &fora.SecondQuorum{YesNeeded: 20, Supporters: 30, ReachedSecondPeriod: true},
	}, second.Quorum)

	s.waitUntil(second.EndsAt)
	require.Equal(s.t, "executed", s.ok(s.t, "community", "execute", s.did, fmt.Sprint(second.ID), "--from", s.payer)["status"])
	require.Equal(s.t, "0.12", s.show().Parameters.ParticipationThreshold)
}

func TestARecallInACommunityAbroadReachesItsHomeNetwork(t *testing.T) {
	n := linked(t)
	s, people := story{network: n, t: t, payer: "dave"}, newPeople(t, 3)
	enforcer, ann, ben := people[0], people[1], people[2]
	document := n.ok(t, "community", "init", "--founder", strings.Join([]string{enforcer.holding(25), ann.holding(40), ben.holding(35)}, ","), "--enforcer", enforcer.did)
	s.network = &network{n.Network, newShell(t, "--net", n.Dir, "--chain", "fora-2")}
	s.did = s.ok(t, "community", "create", s.jsonFile(document), "--name", "recalling", "--home", "local-1", "--from", s.payer)["did"].(string)

	s.bans(enforcer, "ban", []participant{ann, ben})
	s.ok(t, "community", "sync", s.did, "--wait")
	require.Equal(t, "banned", s.statusInDocument(ann))

	s.opens(ann, "recall", enforcer.did)
	require.Equal(t, "executed", s.does(ben, "recall", "enforcer1")["status"])
	s.isActiveWith(40, ann)
	s.ok(t, "community", "sync", s.did, "--wait")
	require.Equal(t, "active", s.statusInDocument(ann))
}
