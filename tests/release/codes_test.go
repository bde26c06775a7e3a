package release_test

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/client"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/schema/errcode"
)

// mistakes makes, at one contract, each mistake that all contracts share, and returns the errors by the code they need.
func mistakes(t *testing.T, c *chaintest.Chain, part string) map[errcode.Code]error {
	contract, ctx := c.As("alice").Contract(part), t.Context()
	execute := func(msg string) error {
		_, err := contract.Execute(ctx, json.RawMessage(msg))
		return err
	}
	_, paid := contract.Execute(ctx, json.RawMessage(`{"accept_admin": {}}`), chaintest.Coin(1))

	return map[errcode.Code]error{
		errcode.MalformedMessage: execute(`{"accept_admin": 1}`),
		errcode.LimitExceeded:    execute(`{"padding": "` + strings.Repeat("x", 256<<10) + `"}`),
		errcode.UnexpectedFunds:  paid,
		errcode.Unauthorized:     execute(`{"accept_admin": {}}`),
	}
}

func TestEveryContractGivesTheSharedErrorsTheirCodes(t *testing.T) {
	c := chaintest.New(t)
	for part := range c.Profile.Contracts {
		t.Run(part, func(t *testing.T) {
			for code, err := range mistakes(t, c, part) {
				refused, ok := errors.AsType[*client.RefusedError](err)
				require.True(t, ok, "%s: %v", part, err)
				require.True(t, strings.HasPrefix(refused.Cause, string(code)+": "), "%s: %.200s", part, refused.Cause)
			}
			_, err := c.Admin(part, object{"propose_admin": object{"admin": "nobody"}})
			require.ErrorContains(t, err, string(errcode.InvalidAddress)+": ", part)
		})
	}
}

func TestTheClientFindsTheCodesInTheErrorsOfTheFirstRelease(t *testing.T) {
	c := chaintest.New(t, chaintest.Parts(suite.VPR))
	c.RunRelease(suite.VPR, "0.1.0")
	for code, err := range mistakes(t, c, suite.VPR) {
		require.ErrorIs(t, err, code)
	}
}
