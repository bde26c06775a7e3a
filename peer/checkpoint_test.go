package peer_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/peer"
)

func withRecovery(genesis peer.Fragment, threshold int, names ...string) peer.Fragment {
	genesis.Recovery = &peer.Recovery{Threshold: threshold}
	for _, name := range names {
		genesis.Recovery.PublicKey = append(genesis.Recovery.PublicKey, key(name).Method(name, "#id"))
	}
	return genesis
}

// recoverable is a family with the recovery keys r1, r2 and r3, of which two sign a checkpoint.
func recoverable(t T, quorum int) *peer.Replica {
	t.Helper()
	r, err := peer.Create(encode(t, withRecovery(familyGenesis(quorum), 2, "r1", "r2", "r3")), key("a"), epoch)
	require.NoError(t, err)
	return r
}

func idsOf(deltas ...peer.Delta) (ids []string) {
	for _, delta := range deltas {
		ids = append(ids, delta.ID)
	}
	return ids
}

// tryCheckpoint plans and drafts a checkpoint, and signs it with r1 and r2.
func tryCheckpoint(t T, r *peer.Replica, keep, void []string, f peer.Fragment) (peer.Delta, error) {
	t.Helper()
	plan, err := r.PlanCheckpoint(keep, void)
	if err != nil {
		return peer.Delta{}, err
	}
	delta, err := plan.Draft(f, epoch)
	for _, name := range []string{"r1", "r2"} {
		if err == nil {
			delta, err = plan.Sign(delta, key(name))
		}
	}
	return delta, err
}

func checkpoint(t T, r *peer.Replica, keep, void []string, f peer.Fragment) peer.Delta {
	t.Helper()
	delta, err := tryCheckpoint(t, r, keep, void, f)
	require.NoError(t, err)
	require.NoError(t, r.Commit(delta))
	return delta
}

func TestACheckpointUndoesATheftOnEveryPeer(t *testing.T) {
	owner, thief := movedToTwoOfThree(t, withRecovery(soleAdmin(), 2, "r1", "r2"))
	good := now(t, owner).Heads()
	theft := commit(t, thief, rotate("a", "mallory", "admin"), "a")
	wary, deceived, stranger := fork(t, owner), fork(t, thief), replicaOf(t, owner.DID())
	wary.Import(theft)
	owner.Force(theft)

	checkpoint(t, owner, good, nil, join(remove("a"), addKey("a2", "admin")))
	for _, r := range []*peer.Replica{owner, wary, deceived, stranger} {
		r.Import(owner.Export(r.Summary()).Deltas...)
		require.Equal(t, []string{"#inbox", "a2", "b", "c", "two"}, ids(t, r))
		require.Equal(t, owner.Summary(), r.Summary())
		expect(t, r, write(t, thief, addKey("friend", "admin"), "mallory"), peer.Void, peer.ErrCheckpoint)
		commit(t, fork(t, r), addKey("d"), "a2", "b")
		owner.Import(deltas(r)...)
		wary.Import(deltas(r)...)
	}
}

func TestACheckpointReleasesTheHeldDeltasThatItKeeps(t *testing.T) {
	owner := recoverable(t, 1)
	deceived := fork(t, owner)
	commit(t, deceived, remove("b"), "a")
	expectHeld(t, deceived, commit(t, owner, remove("a"), "b"), "retired")
	deceived.Import(checkpoint(t, owner, nil, nil, peer.Fragment{}))
	require.Equal(t, ids(t, owner), ids(t, deceived))
	require.Empty(t, deceived.Summary().Held)
}

func TestACheckpointEndsAContestAndKeepsLaterWork(t *testing.T) {
	r := recoverable(t, 1)
	strike := write(t, r, remove("b", "phone"), "a")
	commit(t, r, remove("a"), "b")
	r.Force(strike)
	commit(t, r, addKey("d"), "c") // on top of both sides
	_, err := r.PlanCheckpoint(nil, nil)
	require.ErrorIs(t, err, peer.ErrUndecided)

	checkpoint(t, r, nil, idsOf(strike), peer.Fragment{})
	require.Equal(t, []string{"b", "c", "phone", "d"}, now(t, r).KeyIDs())
	expect(t, r, signedAs(t, strike, "c", "c"), peer.Void, peer.ErrCheckpoint) // a new signature on an ancestor

	commit(t, r, remove("d"), "b")
	checkpoint(t, r, nil, nil, peer.Fragment{})
	require.Equal(t, []string{"b", "c", "phone"}, now(t, r).KeyIDs())
}

func TestWhatACheckpointVoidedStaysVoidUnderTheNext(t *testing.T) {
	r := recoverable(t, 1)
	thief := fork(t, r)
	theft := commit(t, thief, addKey("mallory", "admin"), "a")
	checkpoint(t, r, nil, nil, peer.Fragment{})
	bridge := addKey("d")
	bridge.DID, bridge.Parents = r.DID(), append(now(t, r).Heads(), now(t, thief).Heads()...)
	r.Import(theft, signed(t, encode(t, bridge), "a"))
	checkpoint(t, r, nil, nil, peer.Fragment{})
	require.Equal(t, []string{"a", "b", "c", "phone", "d"}, now(t, r).KeyIDs())
}

func TestOfConcurrentCheckpointsNoneStandsUntilOneChooses(t *testing.T) {
	r := recoverable(t, 1)
	checkpoint(t, r, nil, nil, remove("phone"))
	second, third := fork(t, r), fork(t, r)
	x, y, z := checkpoint(t, r, nil, nil, addKey("x")), checkpoint(t, second, nil, nil, remove("a")), checkpoint(t, third, nil, nil, addKey("z"))
	onlyX := fork(t, r)
	outcomes := r.Import(y)
	require.Equal(t, []peer.State{peer.Void, peer.Void}, states(outcomes))
	require.ErrorIs(t, outcomes[1].Reason, peer.ErrRivalCheckpoints)
	require.ElementsMatch(t, idsOf(x, y), r.RivalCheckpoints())
	require.Equal(t, []string{"a", "b", "c"}, now(t, r).KeyIDs(), "the checkpoint before them still stands")
	for _, keep := range [][]string{nil, idsOf(x, y)} {
		_, err := r.PlanCheckpoint(keep, nil)
		require.ErrorIs(t, err, peer.ErrUndecided)
	}

	choice := checkpoint(t, r, idsOf(x), nil, peer.Fragment{})
	require.Equal(t, []string{"a", "b", "c", "x"}, now(t, r).KeyIDs())
	require.Equal(t, []peer.State{peer.Applied}, states(onlyX.Import(choice)), "a peer does not need the overruled one")

	r.Import(z) // which the choice did not name
	require.Equal(t, []string{"a", "b", "c"}, now(t, r).KeyIDs())
	checkpoint(t, r, idsOf(z), nil, peer.Fragment{})
	require.Equal(t, []string{"a", "b", "c", "z"}, now(t, r).KeyIDs())
	require.Empty(t, r.RivalCheckpoints())
}

func TestRecoveryKeysUndoTheirOwnCheckpointOnlyByNamingIt(t *testing.T) {
	r := recoverable(t, 1)
	genesis := deltas(r)[0]
	added := commit(t, r, addKey("mallory", "admin"), "a")
	mistake := checkpoint(t, r, nil, nil, remove("b"))
	_, err := r.PlanCheckpoint(idsOf(genesis), nil)
	require.ErrorIs(t, err, peer.ErrUndecided)
	for _, final := range []peer.Delta{genesis, added} {
		_, err = r.PlanCheckpoint(nil, idsOf(final))
		require.ErrorIs(t, err, peer.ErrImmutable)
	}
	checkpoint(t, r, nil, idsOf(mistake, added), peer.Fragment{})
	require.Equal(t, []string{"a", "b", "c", "phone"}, now(t, r).KeyIDs())
}

func TestOnlyEnoughRecoveryKeysMakeACheckpointAndTheyDoNothingElse(t *testing.T) {
	r := recoverable(t, 1)
	commit(t, r, addRule("usurp", role("admin", 1), peer.Recover), "a")
	asCheckpoint := func(f peer.Fragment) peer.Fragment { f.Checkpoint = &peer.Checkpoint{}; return f }
	empty := asCheckpoint(peer.Fragment{})
	for name, c := range map[string]struct {
		fragment peer.Fragment
		signers  string
		reason   error
	}{
		"all the admins":              {empty, "a b c", peer.ErrUnauthorized},
		"too few recovery keys":       {empty, "r1", peer.ErrUnauthorized},
		"one of them and an admin":    {empty, "r1 a", peer.ErrUnauthorized},
		"adding a service":            {asCheckpoint(addService("s", "https://example.com")), "r1 r2", peer.ErrMixed},
		"deleting a rule":             {asCheckpoint(remove("admins")), "r1 r2", peer.ErrNotFound},
		"deleting a recovery key":     {asCheckpoint(remove("r3")), "r1 r2", peer.ErrRecoveryKey},
		"following no checkpoint":     {peer.Fragment{Checkpoint: &peer.Checkpoint{Follows: now(t, r).Heads()[0]}}, "r1 r2", peer.ErrMalformed},
		"voiding what is no hash":     {peer.Fragment{Checkpoint: &peer.Checkpoint{Void: []string{"x"}}}, "r1 r2", peer.ErrMalformed},
		"an ordinary change by them":  {addKey("new"), "r1 r2", peer.ErrRecoveryKey},
		"admins deleting one of them": {remove("r1"), "a b c", peer.ErrRecoveryKey},
		"admins naming new ones":      {withRecovery(addKey("new"), 1, "mallory"), "a b c", peer.ErrImmutable},
	} {
		t.Run(name, func(t *testing.T) {
			expect(t, r, write(t, r, c.fragment, strings.Fields(c.signers)...), peer.Refused, c.reason)
		})
	}
	twice := write(t, r, empty, "r1")
	twice.By = append(twice.By, twice.By[0])
	expect(t, r, twice, peer.Refused, peer.ErrUnauthorized)
	expect(t, r, signed(t, encode(t, empty), "r1", "r2"), peer.Refused, peer.ErrMalformed)
	expect(t, r, signed(t, encode(t, addKey("new")), "a"), peer.Refused, peer.ErrMalformed) // it names no parents
	expect(t, r, write(t, recoverable(t, 2), empty, "r1", "r2"), peer.Refused, peer.ErrOtherDID)

	commit(t, r, heldBy("mallory", "r2", addKey("r2", "admin")), "a") // a look-alike
	expect(t, r, signedAs(t, write(t, r, empty, "r1"), "r2", "mallory"), peer.Refused, peer.ErrForged)

	plain := family(t, 1)
	expect(t, plain, write(t, plain, empty, "a", "b", "c"), peer.Refused, peer.ErrUnauthorized)
}

func TestAGenesisNamesUsableRecoveryKeys(t *testing.T) {
	var many []string
	for i := range peer.MaxSigners + 1 {
		many = append(many, fmt.Sprint("r", i))
	}
	agreement := withRecovery(soleAdmin(), 1)
	agreement.Recovery.PublicKey = []json.RawMessage{
		[]byte(`{"id":"x","type":"X25519KeyAgreementKey2019","controller":"#id","publicKeyBase58":"JhNWeSVLMYccCk7iopQW4guaSJTojqpMEELgSLhKwRr"}`),
	}
	for want, genesis := range map[string]peer.Fragment{
		"one or more keys": withRecovery(soleAdmin(), 1),
		"threshold is 0":   withRecovery(soleAdmin(), 0, "r1"),
		"threshold is 2":   withRecovery(soleAdmin(), 2, "r1"),
		`"r1" appears`:     withRecovery(soleAdmin(), 2, "r1", "r1"),
		"no other use":     withRecovery(soleAdmin(), 1, "a"),
		`"inbox" appears`:  withRecovery(soleAdmin(), 1, "inbox"),
		"at most 12":       withRecovery(soleAdmin(), 1, many...),
		"cannot sign":      agreement,
	} {
		_, err := peer.Create(encode(t, genesis), key("a"), epoch)
		require.ErrorContains(t, err, want)
	}
	_, err := peer.Create(encode(t, withRecovery(soleAdmin(), peer.MaxSigners, many[1:]...)), key("a"), epoch)
	require.NoError(t, err)
}
