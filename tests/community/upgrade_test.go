package community_test

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	wasmtypes "github.com/CosmWasm/wasmd/x/wasm/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain"
	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/contracts/artifacts"
	"github.com/fora/fora/did"
)

// releasedChains run the wasm of release 0.1.0, pinned.
func releasedChains(t testing.TB, count int, options ...chaintest.Option) []*chaintest.Chain {
	t.Helper()
	chains := chaintest.NewChains(t, count, append(options, chaintest.Bare())...)
	parts, err := suite.Select(suite.Fora)
	require.NoError(t, err)
	fetch := exec.CommandContext(t.Context(), "../../scripts/release.sh", "source", "0.1.0")
	fetch.Stderr = t.Output()
	source, err := fetch.Output()
	require.NoError(t, err)
	for _, c := range chains {
		for _, part := range parts {
			code, err := artifacts.LoadFrom(filepath.Join(strings.TrimSpace(string(source)), "contracts", "artifacts"), part.Name)
			require.NoError(t, err)
			id := c.StoreWasm(code.Gzip)
			msgs, err := c.Suite.Add(part, id, code.Checksum)
			require.NoError(t, err)
			require.NoError(t, second(c.Govern(append(msgs, &wasmtypes.MsgPinCodes{Authority: c.Suite.Admin, CodeIDs: []uint64{id}})...)))
		}
		c.Profile.Contracts, c.Profile.Codes = c.Suite.Contracts, c.Suite.Codes
	}
	return chains
}

// upgrade migrates the world's chain to today's wasm. A home on another chain keeps the released registry.
func (w world) upgrade() {
	w.t.Helper()
	var migrations []sdk.Msg
	for _, name := range []string{suite.Registry, suite.Outpost, suite.Fora} {
		migrations = append(migrations, &wasmtypes.MsgMigrateContract{
			Sender: chain.Governance().String(), Contract: w.Profile.Contracts[name], CodeID: w.Store(name), Msg: []byte(`{}`),
		})
	}
	require.NoError(w.t, second(w.Govern(migrations...)))
}

// privateJWK is a DID that holds a private key, which no registry stores.
var privateJWK = jwkDID(`{"kty":"OKP","d":"AA"}`)

// admitUnchecked goes round the client's own check of the DID.
func (w world) admitUnchecked(member string) error {
	proposal := fora.Propose{Community: w.did, Proposer: w.id("frank"), Actions: []fora.Action{admitOne(member)}}
	return second(w.submit("frank", "", fora.ExecuteMsg{Propose: &proposal}))
}

func releasedWorld(t testing.TB, options ...chaintest.Option) world {
	t.Helper()
	w := worldOn(t, releasedChains(t, 1, options...)[0])
	require.ErrorIs(t, second(w.tryRecall("alice", enforcer)), client.ErrNeedsUpgrade, "this is not the released wasm")
	return w
}

func TestAStoredCommunityRecallsRestoresAndCatchesUp(t *testing.T) {
	t.Parallel()
	for name, start := range map[string]func(t *testing.T) world{
		"at home": func(t *testing.T) world { return releasedWorld(t) },
		"abroad":  func(t *testing.T) world { return abroadOn(t, releasedChains(t, 2)).world },
	} {
		t.Run(name, func(t *testing.T) {
			w := start(t).village(eachAdmitsAlone)
			w.byFrank(each(0, 3, admitOne)...)
			w.byEnforcer(w.ban(stranger(0)), banContent("old"))
			w.wait(delay - votingPeriod/2)
			w.byEnforcer(w.ban(stranger(1)))
			w.byFrank(cancelPending(enforcer))
			w.enact("#admittors", []string{"alice"}, w.admit(stranger(3), 4))
			w.enact("#admittors", []string{"bob"}, w.admit("frank", 5000), community.Update(w.id("dave"), 0))
			w.byEnforcer(w.ban("alice"), w.ban("erin"), w.ban(silent), w.ban(stranger(3)), banContent("protest"))
			matures := w.now() + delaySeconds
			w.byEnforcer(w.ban(stranger(2)), unbanContent("old"), banContent("petition"))
			w.byFrank(w.ban(stranger(2)), banContent("old"))
			w.relay()
			before := w.members()

			w.upgrade()
			require.Len(t, w.members(), len(before))
			require.Equal(t, matures, w.authority(enforcer).Deadline.MaturesAt)
			ban := w.recall(enforcer, "alice", "erin")
			w.isSuspended("carol", "#enforcers", ban)
			w.finish(w.recall("#admittor2", "alice", "erin"))
			require.True(t, w.hostCheck("erin", "").Active)
			require.Equal(t, 5, w.catchUp().Members)

			w.Advance(delay)
			w.is("alice", active, 30, 30)
			w.is(silent, active, 805, 805)
			w.is("dave", active, 0, 40)
			w.is("frank", active, 5000, 0)
			w.is(stranger(0), banned, 1, 1)
			w.is(stranger(1), active, 1, 1)
			w.is(stranger(2), banned, 1, 0)
			w.is(stranger(3), active, 4, 4)
			require.Equal(t, []string{"old"}, w.bannedContent())
			require.EqualValues(t, 1006, w.info().TotalPower)
		})
	}
}

func TestAStoredCommunityCatchesUpOnBansFromBeforeItShortenedItsDelay(t *testing.T) {
	t.Parallel()
	chain := releasedWorld(t)
	pending, cancelled := chain.village(), chain.village()
	for _, w := range []world{pending, cancelled} {
		w.byEnforcer(w.ban("dave"))
		w.byFrank(w.action(`{"set_parameters":{"voting_period":60,"delay_period":120}}`))
	}
	cancelled.byFrank(cancelPending(enforcer))
	chain.Advance(votingPeriod)
	chain.upgrade()
	for _, w := range []world{pending, cancelled} {
		w.recalled(enforcer)
		w.is("dave", active, 40, 40)
		require.Equal(t, 1, w.catchUp().Members)
	}
}

func TestAStoredCommunityNeedsItsQuorumOnceToSetTheSecondQuorum(t *testing.T) {
	t.Parallel()
	w := releasedWorld(t).village(withPowers(powers{"alice": 50, "bob": 30, "carol": 20, "dave": 700}))
	lower := w.set(secondQuorumPath, 0.1)
	stored := w.approve("#members", founders, lower).Proposal
	seats := w.propose("bob", "#admittors", admitOne(stranger(1))).Proposal
	w.upgrade()
	require.Nil(t, w.info().Parameters.SecondParticipationThreshold)
	require.Equal(t, executed, w.vote("alice", seats, yes).Status)
	quiet := w.approve("#members", founders, lower).Proposal
	w.finish(quiet)
	for _, id := range []uint64{stored, quiet} {
		require.Equal(t, []any{new(fora.RejectionExpired), true}, []any{w.proposal(id).Rejection, w.proposal(id).Quorum.Missed})
	}

	w.enact("#members", append([]string{"dave"}, founders...), lower, community.Revoke(stranger(1)))
	id := w.approve("#members", founders, setRules("a")).Proposal
	w.finish(id)
	require.Equal(t, passed, w.finish(id).Status)
}

func TestAParameterThatTheReleaseKeptUnreadBlocksNoRecallAndCanBeRemoved(t *testing.T) {
	t.Parallel()
	w := releasedWorld(t).village(withParameter("recallThreshold", "high"), withParameter("secondParticipationThreshold", 0.9))
	w.upgrade()
	w.recalled(enforcer)
	w.byFrank(unset(secondQuorumPath), unset("/verificationMethod/#members/recallThreshold"))
	w.byFrank(community.Replace(enforcer, w.id("dave"), false))
	w.catchUp()
}

func TestACommunityAbroadThatTheReleaseHaltedWithAPrivateKeyRecovers(t *testing.T) {
	t.Parallel()
	w := abroadOn(t, releasedChains(t, 2))
	w.world = w.village()
	resync := func() fora.SyncState {
		require.NoError(t, second(w.as("erin").Resync(t.Context(), w.did)))
		w.relay()
		return w.sync().State
	}
	require.NoError(t, w.admitUnchecked(privateJWK))
	w.byAdmittors(admitOne(stranger(1)))
	w.relay()
	require.Equal(t, fora.SyncStateHalted, resync(), "the release cannot mend it")

	w.upgrade()
	require.Equal(t, fora.SyncStateCurrent, resync())
	published := string(encode(t, w.resolved()))
	require.Contains(t, published, stranger(1))
	require.NotContains(t, published, privateJWK)

	// Whatever is done to that member, the writes go on.
	w.byEnforcer(w.ban(privateJWK), w.ban("dave"))
	w.relay()
	require.Equal(t, executed, w.finish(w.recall(enforcer, "alice", "erin")).Status)
	for step := (caughtUp{}); !step.Done; {
		var err error
		step, err = w.catchUpStep()
		require.NoError(t, err)
	}
	w.byFrank(community.Revoke(privateJWK), setRules("a"))
	require.ErrorContains(t, w.admitUnchecked(privateJWK), "private")
	w.relay()
	require.Equal(t, fora.SyncStateCurrent, w.sync().State, "%s", encode(t, w.sync()))
	w.is(privateJWK, revoked, 1, 0)
	require.NotContains(t, string(encode(t, w.resolved())), `"banned"`)
}

func TestTheOpenProposalsOfARemovedSeatCannotPassItsBudget(t *testing.T) {
	t.Parallel()
	for name, w := range map[string]world{"opened today": newWorld(t), "stored by the release": releasedWorld(t)} {
		var villages []world
		for range 2 {
			w = w.village(func(d document) {
				d.add("verificationMethod", object{"id": "#admittor3", "type": "UserDID", "authority": did.Fora("local-1", "dave")})
				multisig := d.method("#admittors")
				multisig["seats"], multisig["total"] = []any{object{"seat": "#admittor1", "power": 0.01}, "#admittor2", "#admittor3"}, 3
			})
			w.refuses("over budget", "alice", "#admittors", w.admit(stranger(0), 11))
			for i := range 3 {
				w.propose("alice", "#admittors", w.admit(stranger(i), 10))
			}
			villages = append(villages, w)
		}
		if name == "stored by the release" {
			w.upgrade()
		}
		// The seat leaves the multisig, which held its budget. In the second village it leaves the document too.
		leave := []fora.Action{w.set("/verificationMethod/#admittors/seats", []string{"#admittor2", "#admittor3"}), unset("/verificationMethod/#admittor1")}
		for i, w := range villages {
			w.byFrank(leave[:i+1]...)
			for id := uint64(1); id <= 3; id++ {
				w.vote("bob", id, yes)
				outcome := w.vote("dave", id, yes)
				require.Equal(t, passed, outcome.Status, name)
				require.Contains(t, outcome.Failure, "#admittor1", name)
				require.NotEmpty(t, w.causeOf(second(w.as("frank").Execute(t.Context(), w.did, id))), name)
			}
			require.Empty(t, w.info().Pending, name)
		}
	}
}
