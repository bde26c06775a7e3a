package peer_test

import (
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
