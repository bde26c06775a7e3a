package community_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client/community"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/types/fora"
)

const (
	active  = fora.MemberStatusActive
	banned  = fora.MemberStatusBanned
	revoked = fora.MemberStatusRevoked
)

func TestPowerArrivesWhenTheDelayEndsAndNotASecondEarlier(t *testing.T) {
	w := gardeners(t)
	w.byAdmittors(w.admit("dave", 5), community.Update(w.id("carol"), 2))
	w.refuses("has no vote", "dave", "", setRules("a"))

	w.Advance(delay - time.Second)
	w.is("dave", active, 5, 0)
	w.is("carol", active, 2, 8)
	require.EqualValues(t, 30, w.info().TotalPower)
	w.Advance(time.Second)
	w.is("dave", active, 5, 5)
	w.is("carol", active, 2, 2)
	require.EqualValues(t, 29, w.info().TotalPower)
}

func TestABannedMemberVotesUntilTheDelayEnds(t *testing.T) {
	w := gardeners(t)
	w.byEnforcer(w.ban("alice"), w.ban("bob"))
	w.is("bob", banned, 12, 12)
	w.byMembers(setRules("a"))
	w.refuses("which only unban lifts", "alice", "#admittors", w.admit("bob", 1))
	w.refuses("is banned, not active", "alice", "#admittors", community.Update(w.id("bob"), 1))
	w.refuses("is banned already", "carol", "", w.ban("bob"))
	w.byEnforcer(w.unban("alice"))
	require.Nil(t, w.member("alice").PendingGrant, "unbanning only cancels the ban")

	w.Advance(delay)
	w.is("alice", active, 10, 10)
	w.is("bob", banned, 12, 0)
	w.refuses("has no vote in #members", "bob", "", setRules("b"))

	w.byEnforcer(w.unban("bob"))
	w.is("bob", active, 12, 0)
	w.Advance(delay)
	w.is("bob", active, 12, 12)
	w.agrees()
}

func TestAServiceRevokesOnlyDuringTheFirstDelay(t *testing.T) {
	w := gardeners(t)
	w.byAdmittors(w.admit("dave", 5), w.admit("erin", 5))
	w.byAdmittors(community.Revoke(w.id("dave")))
	w.Advance(delay)
	w.is("dave", revoked, 5, 0)
	w.refuses("is past the first delay", "alice", "#admittors", community.Revoke(w.id("erin")))
	w.refuses("is past the first delay", "alice", "#admittors", community.Revoke(w.id("carol")))
	w.refuses("is not a member", "alice", "#admittors", community.Revoke(w.id("frank")))
	require.Equal(t, fora.MemberCounts{Active: 4, Revoked: 1}, w.info().Members)
	w.agrees()
}

func TestTheMembersDefeatAnAdmittorWhoFloodsTheVote(t *testing.T) {
	w := gardeners(t, withoutBudgets, func(d document) { d.method("#admittors")["threshold"] = 1 })
	w.enact("#admittors", []string{"alice"}, w.admit("erin", 3))
	w.enact("#admittors", []string{"bob"}, append(each(0, 60, admitOne), w.admit("dave", 1000))...)

	id := w.propose("alice", "", community.Replace("#admittor2", w.id("frank"), true)).Proposal
	_, err := w.tryVote("dave", id, fora.ChoiceNo)
	require.ErrorContains(t, err, "had no voting power")
	w.vote("bob", id, fora.ChoiceNo)
	require.Equal(t, executed, w.vote("carol", id, fora.ChoiceYes).Status)

	w.Advance(2 * delay)
	w.is("dave", active, 1000, 0)
	w.is("erin", active, 3, 3)
	require.EqualValues(t, 33, w.info().TotalPower)

	w.enact("#admittors", []string{"frank"}, w.admit("dave", 2))
	w.enact("#admittors", []string{"frank"}, community.Revoke(stranger(0)))
	w.Advance(delay)
	w.is("dave", active, 2, 2)
	w.agrees()
}

func TestMaliceAlsoCancelsTheGrantsOfThoseWhomTheMembersBannedFirst(t *testing.T) {
	w := gardeners(t, withoutBudgets)
	w.byAdmittors(w.admit("dave", 1000), community.Update(w.id("carol"), 500))
	w.enact("#admittors", []string{"bob", "alice"}, w.admit("erin", 3))
	w.byMembers(w.ban("dave"), w.ban("erin"), w.ban("carol"), community.Replace("#admittor1", frank, true))
	require.Nil(t, w.member("erin").PendingGrant)

	w.enact("#members", admittors, w.unban("dave"), w.unban("erin"), w.unban("carol"))
	w.is("dave", active, 1000, 0)
	w.is("carol", active, 500, 8)
	w.is("erin", active, 3, 3)
	w.Advance(delay)
	require.EqualValues(t, 33, w.info().TotalPower)
}

func TestTheMembersDefeatAnEnforcerWhoBansTheMajority(t *testing.T) {
	w := gardeners(t)
	w.byEnforcer(w.ban("alice"), w.ban("bob"))
	w.enact("#members", admittors, community.Replace("#enforcer1", w.id("dave"), true))
	w.Advance(2 * delay)
	w.is("alice", banned, 10, 10)
	w.is("bob", banned, 12, 12)

	w.enact("#enforcers", []string{"dave"}, w.unban("alice"), w.ban("bob"))
	require.Equal(t, w.Now().Add(delay), didclient.Time(w.member("bob").PendingBan.MaturesAt), "the delay starts anew")
}

func TestAnOrdinaryReplacementCancelsNothingAndARemovedSeatCanBeCancelled(t *testing.T) {
	w := gardeners(t)
	w.byEnforcer(w.ban("bob"))
	w.byAdmittors(w.admit("erin", 1))
	w.byMembers(community.Replace("#enforcer1", w.id("dave"), false), unset("/verificationMethod/#admittor1"),
		w.set("/verificationMethod/#admittors/seats", []string{"#admittor2"}), w.set("/verificationMethod/#admittors/threshold", 1))
	w.byMembers(w.action(`{"cancel_pending":{"authority":"#admittor1"}}`), w.action(`{"cancel_pending":{"authority":"#idle"}}`))
	w.Advance(delay)
	w.is("bob", banned, 12, 0)
	w.is("erin", active, 1, 0)
	w.agrees()
}

func TestASeatsPendingGrantsStayWithinItsBudget(t *testing.T) {
	w := gardeners(t)
	w.refuses("#admittor1 would have 16 of power pending in grants, and may have 15", "alice", "", w.admit("dave", 16))
	w.byAdmittors(w.admit("dave", 15))
	w.refuses("over budget", "alice", "", community.Update(w.id("carol"), 9))
	w.enact("#admittors", []string{"bob", "alice"}, w.admit("erin", 15))

	w.byAdmittors(community.Revoke(w.id("dave")))
	w.byAdmittors(w.admit("frank", 15))
	w.Advance(delay)
	w.byAdmittors(w.admit("dave", 30))
}

func TestAuthenticationActsAtOnceAndANewDelayBindsLaterActionsOnly(t *testing.T) {
	w := gardeners(t)
	w.byAdmittors(w.admit("dave", 1))
	due := w.member("dave").PendingGrant.MaturesAt
	w.byMembers(w.admit("erin", 2), w.action(`{"set_parameters":{"voting_period":60,"delay_period":120}}`))
	w.is("erin", active, 2, 2)

	w.byAdmittors(w.admit("frank", 1))
	require.Equal(t, due, w.member("dave").PendingGrant.MaturesAt)
	require.Equal(t, due, w.member("frank").PendingGrant.MaturesAt, "changes never mature out of order")
	w.byMembers(w.ban("erin"))
	w.is("erin", banned, 2, 0)
}

func TestSomeMaturedPowerAlwaysRemains(t *testing.T) {
	w := gardeners(t)
	w.byAdmittors(w.admit("dave", 15))
	w.byEnforcer(w.ban("alice"), w.ban("bob"))
	w.refuses("no power left", "carol", "#enforcers", w.ban("carol"))
	w.refuses("no power left", "alice", "#admittors", community.Update(w.id("carol"), 0))
	w.refuses("no power left", "alice", "#members", community.Revoke(w.id("carol")))
	w.byAdmittors(community.Update(w.id("carol"), 1))
}

func TestAMemberStandsOnceInABatchInAnySpelling(t *testing.T) {
	const wallet, lower = "did:pkh:eip155:1:0xb9c5714089478a327F09197987f16f9E5d936E8a", "did:pkh:eip155:1:0xb9c5714089478a327f09197987f16f9e5d936e8a"
	w := gardeners(t)
	w.refuses("did:fora:local-1:dave is listed twice", "alice", "", w.admit("dave", 1), w.admit("erin", 1), w.admit("dave", 2))
	w.refuses("did:fora:local-1:bob is listed twice", "carol", "", w.ban("bob"), w.unban("bob"))
	w.refuses(lower+" is listed twice", "alice", "", admitOne(wallet), admitOne(lower))
	w.refuses("did:fora:local-1:nobody is not registered", "alice", "", w.admit("nobody", 1))
	w.refuses("invalid DID", "alice", "", admitOne("did:key"))
	w.refuses("cannot be a member", "alice", "", admitOne(w.did))
}
