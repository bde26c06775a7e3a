package release_test

import (
	"encoding/json"
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/client"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/gateway/httpapi"
	"github.com/fora/fora/gateway/sponsor"
)

// Today's contracts will be the old ones of a later client, which can only recognise the refusal that they give now.
func TestAContractThatDoesNotKnowAMessageIsSaidToNeedAnUpgrade(t *testing.T) {
	c, ctx := chaintest.New(t), t.Context()
	alice, later := c.As("alice"), object{"from_a_later_release": object{}}
	for name := range c.Profile.Contracts {
		contract := alice.Contract(name)
		_, simulated := alice.Simulate(ctx, must(contract.Msg(later)))
		_, sent := contract.Execute(ctx, later)
		_, inBlock := alice.WithGas(1_000_000).Contract(name).Execute(ctx, later)
		for _, err := range []error{contract.Query(ctx, later, new(any)), simulated, sent, inBlock} {
			require.ErrorIs(t, err, client.ErrNeedsUpgrade, name)
			require.ErrorContains(t, err, "the "+name+" contract on chain fora-1 is too old for this (unknown variant `from_a_later_release`)")
			require.ErrorContains(t, err, "fora net upgrade")
			require.ErrorAs(t, err, new(*client.RefusedError))
			require.Equal(t, http.StatusNotImplemented, httpapi.ProblemOf(sponsor.Refusal(err)).Status)
		}
	}

	_, err := alice.Contract(suite.Fora).Execute(ctx, object{"propose": object{"community": "c", "proposer": "p", "actions": []any{later}}})
	require.ErrorIs(t, err, client.ErrNeedsUpgrade, "an action inside a message")

	for _, mistake := range []string{`{"members": {"community": "c", "status": "asleep"}}`, `{"members": {"colour": "red"}}`} {
		err := alice.Contract(suite.Fora).Query(ctx, json.RawMessage(mistake), new(any))
		require.ErrorAs(t, err, new(*client.RefusedError))
		require.NotErrorIs(t, err, client.ErrNeedsUpgrade, mistake)
	}
}
