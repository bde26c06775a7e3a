package peer_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/peer"
)

// In these tests an old key takes a detour: its delta undoes nothing when it arrives, or it looks like a current key.

func TestARetiredKeyCannotReviveAVoidDeltaBySigningItAgain(t *testing.T) {
	owner := family(t, 1)
	beforeTheft := fork(t, owner)
	theft := commit(t, owner, addKey("mallory", "admin"), "a")
	commit(t, owner, addKey("d"), "b") // which makes the theft an ancestor of all that follows
	owner.Import(write(t, beforeTheft, remove("a"), "b"))
	commit(t, owner, rotate("c", "c2", "admin"), "c")
	require.NotContains(t, ids(t, owner), "mallory")

	text, err := theft.Fragment()
	require.NoError(t, err)
	expectHeld(t, owner, signed(t, text, "c"), "it would revive the void delta "+theft.ID+`, and it is signed by "c", a key that is retired`)

	owner.Import(signed(t, text, "b"))
	require.Contains(t, ids(t, owner), "mallory", "an admin of today may")
}

func TestARetiredKeyStaysRetiredWhenAPlainKeyRotatesOntoIt(t *testing.T) {
	owner := family(t, 2)
	strike := write(t, owner, remove("c"), "a", "b")
	commit(t, owner, rotate("a", "a2", "admin"), "a")
	commit(t, owner, heldBy("a", "phone2", rotate("phone", "phone2", "edge")), "phone")
	expectHeld(t, owner, strike, `delete the key "c" through a contest`)
}

func TestRivalCheckpointsDoNotLetAnOldKeyIn(t *testing.T) {
	owner, thief := movedToTwoOfThree(t, withRecovery(soleAdmin(), 2, "r1", "r2"))
	want, history := ids(t, owner), deltas(owner)
	theft := write(t, thief, rotate("a", "mallory", "admin"), "a")
	respelled := theft
	respelled.By = []peer.Signature{{Key: "#a", Sig: theft.By[0].Sig}}
	honest := write(t, owner, addKey("d"), "b", "c")
	first, rival := checkpoint(t, fork(t, owner), nil, nil, peer.Fragment{}), checkpoint(t, fork(t, owner), nil, nil, addKey("x"))

	store := peer.Store{Dir: t.TempDir()}
	importInto(t, store, owner.DID(), history...)
	require.Equal(t, []peer.State{peer.Held, peer.Held}, importInto(t, store, owner.DID(), theft, respelled))
	importInto(t, store, owner.DID(), first, honest)
	require.Empty(t, load(t, store, owner.DID()).Summary().Held, "the checkpoint makes the theft harmless")

	importInto(t, store, owner.DID(), rival)
	r := load(t, store, owner.DID())
	require.Len(t, r.RivalCheckpoints(), 2)
	require.ElementsMatch(t, append(want, "d"), ids(t, r), "the honest delta counts again, and the theft does not")
	require.Equal(t, []string{theft.ID}, r.Summary().Held)

	checkpoint(t, r, idsOf(first), nil, peer.Fragment{})
	require.Equal(t, want, ids(t, r))
	require.Empty(t, r.Summary().Held)
}

func TestADeltaIsReleasedWhenItsParentComesWithEnoughSignatures(t *testing.T) {
	owner := family(t, 1)
	other := fork(t, owner)
	commit(t, owner, remove("a"), "b")
	parent := commit(t, other, remove("b"), "c")
	child := commit(t, other, addKey("d"), "c")
	text, err := parent.Fragment()
	require.NoError(t, err)

	require.Equal(t, []peer.State{peer.Held, peer.Held}, states(owner.Import(signed(t, text, "a"), child)))
	owner.Import(parent)
	require.Contains(t, ids(t, owner), "d")
}

func TestTooFewSignaturesAreUnauthorizedAfterTheThresholdRose(t *testing.T) {
	owner, _ := movedToTwoOfThree(t, soleAdmin())
	err := owner.Commit(write(t, owner, addKey("d"), "a"))
	require.ErrorIs(t, err, peer.ErrRevoked)
	require.ErrorIs(t, err, peer.ErrUnauthorized, "more signatures would help")
}

func TestAContestedRuleGivesNoKeyThePowerToDelete(t *testing.T) {
	owner := family(t, 2)
	thief := fork(t, owner)
	rule := commit(t, thief, addRule("alone", role("admin", 1), peer.KeyAdmin), "a", "b")
	strike := commit(t, thief, remove("c"), "b")
	commit(t, owner, rotate("a", "a2", "admin"), "a")
	require.Equal(t, []peer.State{peer.Contested, peer.Held}, states(owner.Import(rule, strike)))
	require.Contains(t, ids(t, owner), "c")
}

func TestRetiredKeysCannotDeleteAKeyBeforeItArrives(t *testing.T) {
	owner := family(t, 2)
	thief := fork(t, owner)
	commit(t, owner, rotate("a", "a2", "admin"), "a")
	commit(t, owner, rotate("b", "b2", "admin"), "b")
	reader := fork(t, owner)
	honest := commit(t, owner, rotate("c", "c2", "admin"), "c")
	lookAlike, strike := commit(t, thief, heldBy("mallory", "c2", addKey("c2")), "a", "b"), commit(t, thief, remove("c2"), "a", "b")

	atOnce := fork(t, reader)
	atOnce.Import(lookAlike, strike, honest)
	reader.Import(lookAlike, strike)
	reader.Import(honest)
	for _, r := range []*peer.Replica{atOnce, reader} {
		require.Equal(t, ids(t, owner), ids(t, r))
		require.Equal(t, []string{strike.ID}, r.Summary().Held)
	}
}
