package peer_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/peer"
)

var adminPrivileges = []peer.Privilege{peer.KeyAdmin, peer.SEAdmin, peer.RulesAdmin}

// soleAdmin is a genesis that the key a administers alone.
func soleAdmin() peer.Fragment {
	return join(addKey("a", "admin"), addRule("one", role("admin", 1), adminPrivileges...), addService("inbox", "https://example.com"))
}

// movedToTwoOfThree returns the owner's replica, in which two of a, b and c now administer, and a copy of the genesis.
func movedToTwoOfThree(t T, genesis peer.Fragment) (owner, thief *peer.Replica) {
	t.Helper()
	owner, err := peer.Create(encode(t, genesis), key("a"), epoch)
	require.NoError(t, err)
	thief = fork(t, owner)
	commit(t, owner, join(addKey("b", "admin"), addKey("c", "admin")), "a")
	commit(t, owner, join(remove("one"), addRule("two", role("admin", 2), adminPrivileges...)), "a")
	return owner, thief
}

func TestTheMergeAloneLetsTheFirstKeyTakeTheDID(t *testing.T) {
	owner, thief := movedToTwoOfThree(t, soleAdmin())
	require.False(t, holds(t, owner, peer.KeyAdmin, "a"))
	expect(t, owner, write(t, thief, rotate("a", "mallory", "admin"), "a"), peer.Applied, nil)
	require.Equal(t, []string{"mallory"}, now(t, owner).KeyIDs())
	require.True(t, holds(t, owner, peer.KeyAdmin, "mallory"))
}

func TestTheMergeAloneLetsADeletedAdminDeleteThroughAContest(t *testing.T) {
	owner := family(t, 1)
	strike := write(t, owner, remove("b", "c"), "a")
	commit(t, owner, remove("a"), "b")
	expect(t, owner, strike, peer.Contested, peer.ErrRevoked)
	require.Equal(t, []string{"phone"}, now(t, owner).KeyIDs())
}

func states(outcomes []peer.Outcome) (all []peer.State) {
	for _, outcome := range outcomes {
		all = append(all, outcome.State)
	}
	return all
}

// expectHeld imports a delta, and checks that it is held back for a reason and changes nothing.
func expectHeld(t T, r *peer.Replica, delta peer.Delta, reason string) {
	t.Helper()
	document, digest := now(t, r).Document(), r.Summary().Digest
	outcomes := r.Import(delta)
	require.Equal(t, []peer.State{peer.Held}, states(outcomes))
	require.ErrorIs(t, outcomes[0].Reason, peer.ErrHeld)
	require.ErrorContains(t, outcomes[0].Reason, reason)
	require.Equal(t, document, now(t, r).Document())
	require.Equal(t, digest, r.Summary().Digest)
}

func TestImportHoldsBackAKeyThatIsNoLongerEnough(t *testing.T) {
	owner, thief := movedToTwoOfThree(t, soleAdmin())
	theft := commit(t, thief, rotate("a", "mallory", "admin"), "a")
	expectHeld(t, owner, theft, "and undo 1 more, and a signature by a is not enough for key_admin today")
	expectHeld(t, owner, theft, "not enough")
	expectHeld(t, owner, commit(t, thief, addKey("friend", "admin"), "mallory"), "depends on a delta that is held back")
	expectHeld(t, owner, signed(t, encode(t, rotate("a", "eve", "admin")), "a"), "not enough") // with no parents

	forced := *owner
	forced.Force(deltas(thief)...)
	require.Equal(t, []string{"mallory", "friend"}, now(t, &forced).KeyIDs())
	require.Len(t, forced.Summary().Held, 1)

	commit(t, owner, remove("a"), "b", "c")
	expectHeld(t, owner, theft, "retired")
}

func TestImportHoldsBackARetiredKey(t *testing.T) {
	owner := family(t, 1)
	strike, rival := write(t, owner, remove("b", "c"), "a"), write(t, owner, rotate("phone", "mallory", "edge"), "phone")
	deletion := commit(t, owner, remove("a"), "b")
	commit(t, owner, rotate("phone", "phone2", "edge"), "phone")
	expectHeld(t, owner, strike, "it would contest the applied delta "+deletion.ID+`, and it is signed by "a", a key that is retired`)
	expectHeld(t, owner, rival, `"phone", a key that is retired`)
}

func TestImportHoldsBackAKeyThatARetiredOneAdded(t *testing.T) {
	owner := family(t, 1)
	thief := fork(t, owner)
	commit(t, owner, remove("a"), "b")
	require.Equal(t, []peer.State{peer.Void}, states(owner.Import(commit(t, thief, addKey("mallory", "admin"), "a"))))
	expectHeld(t, owner, commit(t, thief, remove("b"), "mallory"), `"mallory", a key that is retired or was never in the document`)
}

func TestImportHoldsBackADeletionThroughAnOpenContest(t *testing.T) {
	owner := family(t, 1)
	first, second := write(t, owner, remove("b"), "a"), write(t, owner, remove("c"), "a")
	commit(t, owner, remove("a"), "b")
	owner.Force(first)
	expectHeld(t, owner, second, `delete the key "c" through a contest`)
}

func TestImportHoldsBackAQuorumThatWasRotatedAway(t *testing.T) {
	owner := family(t, 2)
	strike := write(t, owner, remove("c", "phone"), "a", "b")
	commit(t, owner, rotate("a", "a2", "admin"), "a")
	commit(t, owner, rotate("b", "b2", "admin"), "b")
	expectHeld(t, owner, strike, `delete the key "c" through a contest, and it is signed by "a"`)
}

func TestImportMergesAContestOfWhichItHasSeenNeitherSide(t *testing.T) {
	r := family(t, 1)
	require.Equal(t, []peer.State{peer.Contested, peer.Contested}, states(r.Import(write(t, r, remove("a"), "b"), write(t, r, remove("b"), "a"))))
}

func TestImportHoldsBackAKeysDeletionDisguisedAsAServices(t *testing.T) {
	owner := family(t, 1)
	lookAlike := write(t, owner, addService("d", "https://example.com"), "c")
	commit(t, owner, addKey("d", "boss"), "b")
	commit(t, owner, join(addRule("bosses", role("boss", 1), adminPrivileges...), addRule("services", role("admin", 1), peer.SEAdmin)), "b")
	owner.Import(lookAlike)
	commit(t, owner, remove("admins"), "d")
	expectHeld(t, owner, signed(t, encode(t, remove("#d")), "a"), "is not enough")
}

func TestImportTakesWhatTodaysKeysMayUndo(t *testing.T) {
	r := family(t, 1)
	commit(t, r, join(addRule("phones", role("edge", 1), peer.SEAdmin)), "a")
	other := fork(t, r)
	commit(t, r, addKey("mallory", "admin"), "a")
	commit(t, r, addService("s", "https://example.com"), "phone")

	// The key d is new to r, and the rotation voids only a change that its signer may make today.
	commit(t, other, addKey("d", "admin"), "b")
	commit(t, other, remove("a"), "d")
	commit(t, other, rotate("phone", "phone2", "edge"), "phone")
	backwards := deltas(other)
	slices.Reverse(backwards)
	r.Import(backwards...)
	require.Empty(t, r.Summary().Held)
	require.Equal(t, ids(t, other), ids(t, r))
}

func TestHonestDeltasApplyBesideHeldOnes(t *testing.T) {
	for _, thefts := range []int{1, 40} { // 40 is more than one import searches for
		owner, thief := movedToTwoOfThree(t, soleAdmin())
		reader := fork(t, owner)
		var file []peer.Delta
		for i := range thefts {
			file = append(file, write(t, thief, rotate("a", fmt.Sprint("mallory", i), "admin"), "a"))
		}
		reader.Import(append(file, commit(t, owner, addKey("d"), "a", "b"), commit(t, owner, remove("a"), "b", "c"))...)
		require.Equal(t, ids(t, owner), ids(t, reader))
		require.Len(t, reader.Summary().Held, thefts)
	}
}

func TestAPeerWhoHasSeenNeitherSideIsDeceived(t *testing.T) {
	owner, thief := movedToTwoOfThree(t, soleAdmin())
	stranger := fork(t, thief)
	stranger.Import(commit(t, thief, rotate("a", "mallory", "admin"), "a"))
	stranger.Import(deltas(owner)...)
	require.Equal(t, []string{"mallory"}, now(t, stranger).KeyIDs())
}

func TestATheftThatWaitedIsHeldBackWhenItsParentArrives(t *testing.T) {
	owner, thief := movedToTwoOfThree(t, soleAdmin())
	harmless := commit(t, thief, addService("s", "https://example.com"), "a")
	theft := write(t, thief, rotate("a", "mallory", "admin"), "a")
	respelled := theft
	respelled.By = []peer.Signature{{Key: "#a", Sig: theft.By[0].Sig}}

	store := peer.Store{Dir: t.TempDir()}
	require.Equal(t, []peer.State{peer.Applied, peer.Applied, peer.Applied, peer.Waiting, peer.Waiting},
		importInto(t, store, owner.DID(), append(deltas(owner), theft, respelled)...))
	require.Equal(t, "fora-peer-store-1", formatOf(t, store, owner.DID()))
	require.Equal(t, []peer.State{peer.Void, peer.Held, peer.Held}, importInto(t, store, owner.DID(), harmless))
	require.Equal(t, ids(t, owner), ids(t, load(t, store, owner.DID())))
	require.Equal(t, "fora-peer-store-2", formatOf(t, store, owner.DID()), "a reader of the first format would apply the theft")

	require.NoError(t, store.Update(t.Context(), owner.DID(), func(r *peer.Replica) error {
		r.Force(theft)
		return nil
	}))
	require.Equal(t, []string{"mallory"}, now(t, load(t, store, owner.DID())).KeyIDs())
	require.Empty(t, load(t, store, owner.DID()).Summary().Held)
}

func TestAnOwnChangeDoesNotLetAWaitingTheftIn(t *testing.T) {
	r := family(t, 1)
	grant := write(t, r, addRule("phones", role("edge", 1), peer.KeyAdmin), "b")
	commit(t, r, remove("phone"), "a")
	require.Equal(t, []peer.State{peer.Waiting}, states(r.Import(signed(t, encode(t, remove("a")), "phone"))))
	require.NoError(t, r.Commit(grant))
	require.Equal(t, []string{"a", "b", "c"}, now(t, r).KeyIDs())
	require.Len(t, r.Summary().Held, 1)
}

func TestSyncReportsHeldDeltasApart(t *testing.T) {
	owner, thief := movedToTwoOfThree(t, soleAdmin())
	clean, store := fork(t, owner), peer.Store{Dir: t.TempDir()}
	theft := commit(t, thief, rotate("a", "mallory", "admin"), "a")
	importInto(t, store, owner.DID(), deltas(owner)...)
	importInto(t, store, owner.DID(), theft)
	require.Equal(t, "fora-peer-store-1", formatOf(t, store, owner.DID()))

	r := load(t, store, owner.DID())
	require.Equal(t, []string{theft.ID}, r.Summary().Held)
	require.Equal(t, clean.Summary().Digest, r.Summary().Digest)
	require.Empty(t, thief.Summary().Without(r.Summary()))
	require.Empty(t, r.Export(clean.Summary()).Deltas)
	require.Equal(t, []peer.Delta{theft}, r.ExportHeld().Deltas)
	require.Equal(t, peer.Held, r.History()[3].State)
	require.Contains(t, r.History()[3].Reason, "not enough")
}

func TestOnlySoManyDeltasAreHeld(t *testing.T) {
	owner := family(t, 1)
	strike := write(t, owner, remove("b"), "a")
	commit(t, owner, remove("a"), "b")
	var file []peer.Delta
	for i := range peer.MaxHeld + 1 {
		file = append(file, signedAs(t, respaced(t, strike, i), "a", "a"))
	}
	outcomes := owner.Import(file...)
	require.Equal(t, peer.Held, outcomes[peer.MaxHeld-1].State)
	require.ErrorIs(t, outcomes[peer.MaxHeld].Reason, peer.ErrLimit)
	require.Equal(t, []string{"b", "c", "phone"}, now(t, owner).KeyIDs())
}
