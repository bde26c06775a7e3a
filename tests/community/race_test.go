package community_test

import (
	"context"
	"testing"

	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
)

// overtaken is a node on which something else happens between a client's simulation and its first broadcast.
type overtaken struct {
	client.Node
	first      func()
	broadcasts int
}

func (o *overtaken) Broadcast(ctx context.Context, tx []byte) (*client.Receipt, error) {
	if o.broadcasts++; o.broadcasts == 1 {
		o.first()
	}
	return o.Node.Broadcast(ctx, tx)
}

func TestAVoteThatBecomesTheDecidingOneIsSentAgainWithMoreGas(t *testing.T) {
	w := town(t)
	vote := func(gas uint64, newcomer int) (*community.Outcome, int, error) {
		id := w.propose("alice", "", admitOne(stranger(newcomer))).Proposal
		node := &overtaken{Node: w.Client().Node(), first: func() { w.vote("bob", id, fora.ChoiceYes) }}
		carol := client.New(w.Profile, node).WithSigner(chaintest.Key("carol")).WithGas(gas)
		outcome, err := community.New(carol).Vote(t.Context(), w.did, id, w.id("carol"), fora.ChoiceYes)
		return outcome, node.broadcasts, err
	}

	outcome, broadcasts, err := vote(0, 100)
	require.NoError(t, err)
	require.Equal(t, []any{executed, 2}, []any{outcome.Status, broadcasts})

	_, broadcasts, err = vote(80_000, 101)
	require.ErrorIs(t, err, sdkerrors.ErrOutOfGas)
	require.Equal(t, 1, broadcasts, "gas that was given is not second-guessed")
}
