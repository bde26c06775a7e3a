package passkeys

import (
	"context"
	"errors"
	"fmt"

	wasmtypes "github.com/CosmWasm/wasmd/x/wasm/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/address"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	txtypes "github.com/cosmos/cosmos-sdk/types/tx"

	"github.com/fora/fora/client/suite"
	types "github.com/fora/fora/client/types/passkeys"
)

// FreeGas is the gas limit of a transaction that has no fee and no signer.
const FreeGas = 1_000_000

// ErrNotFree matches a chain's refusal to take a sign-up without a fee, because it never does or has too many waiting.
// The same sign-up can still be sent with a fee.
var ErrNotFree = errors.New("the chain takes no free sign-up")

// FreeSender is the sender that a free sign-up names. Nobody has its key.
func FreeSender() []byte { return address.Module("sign-up") }

// FreeTx encodes the one form of transaction that Fora's own chain takes with no fee and no signer.
func FreeTx(msg *wasmtypes.MsgExecuteContract) ([]byte, error) {
	packed, err := txtypes.SetMsgs([]sdk.Msg{msg})
	if err != nil {
		return nil, err
	}
	body, err := (&txtypes.TxBody{Messages: packed}).Marshal()
	if err != nil {
		return nil, err
	}
	auth, err := (&txtypes.AuthInfo{Fee: &txtypes.Fee{GasLimit: FreeGas}}).Marshal()
	if err != nil {
		return nil, err
	}
	return (&txtypes.TxRaw{BodyBytes: body, AuthInfoBytes: auth}).Marshal()
}

func (p *Client) freeTx(signUp *types.SignUp) ([]byte, error) {
	msg, err := p.client.Contract(suite.Passkeys).Msg(types.ExecuteMsg{RegisterWebauthnCredential: signUp})
	if err != nil {
		return nil, err
	}
	msg.Sender = p.client.Chain.Address(FreeSender())
	return FreeTx(msg)
}

// SendFree sends a sign-up with no fee and no signer, and waits for its block.
func (p *Client) SendFree(ctx context.Context, signUp *types.SignUp) (*Result, error) {
	tx, err := p.freeTx(signUp)
	if err != nil {
		return nil, err
	}
	receipt, err := p.client.Node().Broadcast(ctx, tx)
	if err != nil {
		return nil, err
	}
	result, err := ResultOf(receipt.TxResult())
	switch {
	case errors.Is(err, sdkerrors.ErrNoSignatures):
		return nil, fmt.Errorf("%w: %s wants a fee and a signer for every transaction", ErrNotFree, p.client.Chain.ID)
	case errors.Is(err, sdkerrors.ErrMempoolIsFull), errors.Is(err, sdkerrors.ErrTxTooLarge):
		return nil, fmt.Errorf("%w: %w", ErrNotFree, err)
	}
	return result, err
}

// HasFreeSignUp reports whether the chain takes sign-ups with no fee.
func (p *Client) HasFreeSignUp(ctx context.Context) (bool, error) {
	// An empty sign-up always fails. Only such a chain lets it get as far as the contract.
	tx, err := p.freeTx(&types.SignUp{})
	if err != nil {
		return false, err
	}
	answer, err := p.client.Node().Query(ctx, "/app/simulate", tx, 0)
	if err != nil {
		return false, err
	}
	refusal := wasmtypes.ErrExecuteFailed
	return answer.Codespace == refusal.Codespace() && answer.Code == refusal.ABCICode(), nil
}
