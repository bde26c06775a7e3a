package client

import (
	"testing"

	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	"github.com/stretchr/testify/require"

	"github.com/fora/fora/schema/errcode"
)

func TestARefusalShedsTheLayersAroundItsCause(t *testing.T) {
	for _, c := range []struct {
		log, cause string
		byContract bool
	}{
		{"failed to execute message; message index: 0: name taken: x: execute wasm contract failed", "name taken: x", true},
		{"failed to execute message; message index: 0: dispatch: submessages: no: execute wasm contract failed", "no", true},
		{"not found: x: query wasm contract failed: unknown request", "not found: x", true},
		{"Error calling the VM: Aborted: query wasm contract failed: unknown request", "Error calling the VM: Aborted", false},
		{"not found: no such contract: unknown request", "not found: no such contract", false},
	} {
		refused := refusal("wasm", 5, c.log)
		require.Equal(t, c.cause, refused.Cause)
		require.Equal(t, c.byContract, refused.ByContract, c.log)
		require.Equal(t, c.cause == "not found: x", IsNotFound(refused), "only a contract can say that a thing does not exist")
	}
}

func TestARefusalMatchesTheSDKsErrorOfItsCode(t *testing.T) {
	refused := refusal(sdkerrors.ErrOutOfGas.Codespace(), sdkerrors.ErrOutOfGas.ABCICode(), "out of gas")
	require.ErrorIs(t, refused, sdkerrors.ErrOutOfGas)
	require.NotErrorIs(t, refused, sdkerrors.ErrInsufficientFunds)
	require.NotErrorIs(t, refused, ErrUnavailable)
}

func TestOnlyAContractsRefusalMatchesACode(t *testing.T) {
	refused := refusal("wasm", 5, `invalid path: "not found: x" leads nowhere: execute wasm contract failed`)
	require.ErrorIs(t, refused, errcode.InvalidPath)
	require.ErrorIs(t, refused, errcode.Invalid)
	require.NotErrorIs(t, refused, errcode.NotFound)
	require.NotErrorIs(t, refusal("sdk", 4, "unauthorized: signature verification failed"), errcode.Unauthorized)
}
