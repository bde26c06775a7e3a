package client

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strconv"
	"time"

	"cosmossdk.io/math"
	codectypes "github.com/cosmos/cosmos-sdk/codec/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	txtypes "github.com/cosmos/cosmos-sdk/types/tx"
	"github.com/cosmos/cosmos-sdk/types/tx/signing"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
)

const (
	// A simulation runs on the last block's state and skips some of the ante handler, so the real run can cost more.
	gasMarginPercent = 30
	gasMarginFlat    = 20_000

	// Each time that another process gets in first with the same key costs one attempt.
	maxAttempts = 40
	// How often a transaction is sent in all, if it runs out of gas in its block.
	maxEstimates = 3
)

// draft is a transaction short of its gas limit and signature.
type draft struct {
	body          []byte
	accountNumber uint64
	sequence      uint64
}

// Send puts the messages in one transaction, estimates its gas, attaches the fee, signs it, and waits for its block.
// A transaction that would fail is caught in the simulation, and then costs nothing.
//
// The state can change between the simulation and the block, as when another vote makes this one the deciding one. A
// transaction that then runs out of gas has done nothing but pay its fee, so it is estimated and sent again, unless
// the gas was given.
func (c *Client) Send(ctx context.Context, msgs ...sdk.Msg) (result *TxResult, err error) {
	for range maxEstimates {
		err = c.withSequence(ctx, msgs, func(d draft) (err error) {
			result, err = c.send(ctx, d)
			return err
		})
		if c.gas != 0 || !ranOutOfGasInBlock(err) {
			break
		}
	}
	return result, c.explainUnknownIn(err, msgs)
}

func ranOutOfGasInBlock(err error) bool {
	refused, ok := errors.AsType[*RefusedError](err)
	return ok && refused.TxHash != "" && errors.Is(refused, sdkerrors.ErrOutOfGas)
}

// Simulate returns the gas that the messages would use now, or the reason they would fail.
func (c *Client) Simulate(ctx context.Context, msgs ...sdk.Msg) (uint64, error) {
	var gas uint64
	err := c.withSequence(ctx, msgs, func(d draft) (err error) {
		gas, err = c.simulate(ctx, d)
		return err
	})
	return gas, c.explainUnknownIn(err, msgs)
}

var expectedSequence = regexp.MustCompile(`^account sequence mismatch, expected (\d+)`)

// withSequence repeats attempt while its sequence number proves to be taken. Queries do not see the mempool, so only
// the node's refusal tells which number is next.
func (c *Client) withSequence(ctx context.Context, msgs []sdk.Msg, attempt func(draft) error) error {
	d, err := c.draft(ctx, msgs)
	if err != nil {
		return err
	}
	for n := 1; ; n++ {
		err := attempt(d)
		refused, ok := errors.AsType[*RefusedError](err)
		if !ok || n == maxAttempts {
			return err
		}
		if match := expectedSequence.FindStringSubmatch(refused.Cause); match != nil && !refused.ByContract {
			if d.sequence, err = strconv.ParseUint(match[1], 10, 64); err != nil {
				return refused
			}
		} else if !errors.Is(err, sdkerrors.ErrTxInMempoolCache) {
			return err
		}
		if err := sleep(ctx, rand.N(time.Duration(n)*10*time.Millisecond)); err != nil { //nolint:gosec // only jitter
			return err
		}
	}
}

func (c *Client) draft(ctx context.Context, msgs []sdk.Msg) (draft, error) {
	if c.signer == nil {
		return draft{}, ErrNoSigner
	}
	packed, err := txtypes.SetMsgs(msgs)
	if err != nil {
		return draft{}, fmt.Errorf("encoding the messages: %w", err)
	}
	body, err := (&txtypes.TxBody{Messages: packed}).Marshal()
	if err != nil {
		return draft{}, fmt.Errorf("encoding the messages: %w", err)
	}
	var res authtypes.QueryAccountInfoResponse
	req := authtypes.QueryAccountInfoRequest{Address: c.Address()}
	err = c.AtHeight(0).QueryProto(ctx, "/cosmos.auth.v1beta1.Query/AccountInfo", &req, &res)
	if errors.Is(err, sdkerrors.ErrKeyNotFound) || (err == nil && res.Info == nil) {
		return draft{}, fmt.Errorf("account %s does not exist on chain %s yet: send it some %s first", req.Address, c.Chain.ID, c.Chain.Denom)
	}
	if err != nil {
		return draft{}, err
	}
	return draft{body: body, accountNumber: res.Info.AccountNumber, sequence: res.Info.Sequence}, nil
}

func (c *Client) send(ctx context.Context, d draft) (*TxResult, error) {
	gas := c.gas
	if gas == 0 {
		used, err := c.simulate(ctx, d)
		if err != nil {
			return nil, err
		}
		gas = used + used*gasMarginPercent/100 + gasMarginFlat
	}
	fee, err := c.Chain.Fee(gas)
	if err != nil {
		return nil, err
	}
	tx, err := c.encodeTx(d, txtypes.Fee{Amount: fee, GasLimit: gas}, c.signer.Sign)
	if err != nil {
		return nil, err
	}
	receipt, err := c.node.Broadcast(ctx, tx)
	if err != nil {
		return nil, err
	}
	return receipt.TxResult()
}

func (c *Client) simulate(ctx context.Context, d draft) (uint64, error) {
	// Paying a fee takes gas too, so the simulation pays the smallest one.
	fee, err := c.Chain.Fee(1)
	if err != nil {
		return 0, err
	}
	unsigned := func([]byte) ([]byte, error) { return nil, nil }
	tx, err := c.encodeTx(d, txtypes.Fee{Amount: fee}, unsigned)
	if err != nil {
		return 0, err
	}
	// Unlike the gRPC service, this path keeps the error's code.
	res, err := c.AtHeight(0).abciQuery(ctx, "/app/simulate", tx)
	if err != nil {
		return 0, err
	}
	var simulation struct {
		GasInfo struct {
			GasUsed uint64 `json:"gas_used,string"`
		} `json:"gas_info"`
	}
	if err := json.Unmarshal(res.Value, &simulation); err != nil {
		return 0, fmt.Errorf("decoding the simulation: %w", err)
	}
	return simulation.GasInfo.GasUsed, nil
}

// encodeTx builds the SIGN_MODE_DIRECT transaction from its parts. The SDK's builder would need every message type
// registered, and a configuration for each address prefix.
func (c *Client) encodeTx(d draft, fee txtypes.Fee, sign func([]byte) ([]byte, error)) ([]byte, error) {
	key, err := codectypes.NewAnyWithValue(c.signer.PubKey())
	if err != nil {
		return nil, fmt.Errorf("encoding the public key: %w", err)
	}
	direct := &txtypes.ModeInfo_Single_{Single: &txtypes.ModeInfo_Single{Mode: signing.SignMode_SIGN_MODE_DIRECT}}
	signer := &txtypes.SignerInfo{PublicKey: key, ModeInfo: &txtypes.ModeInfo{Sum: direct}, Sequence: d.sequence}
	auth, err := (&txtypes.AuthInfo{SignerInfos: []*txtypes.SignerInfo{signer}, Fee: &fee}).Marshal()
	if err != nil {
		return nil, fmt.Errorf("encoding the transaction: %w", err)
	}
	doc, err := (&txtypes.SignDoc{BodyBytes: d.body, AuthInfoBytes: auth, ChainId: c.Chain.ID, AccountNumber: d.accountNumber}).Marshal()
	if err != nil {
		return nil, fmt.Errorf("encoding the transaction: %w", err)
	}
	signature, err := sign(doc)
	if err != nil {
		return nil, fmt.Errorf("signing the transaction: %w", err)
	}
	return (&txtypes.TxRaw{BodyBytes: d.body, AuthInfoBytes: auth, Signatures: [][]byte{signature}}).Marshal()
}

// Fee is what the chain's gas price makes of a gas limit, rounded up.
func (c Chain) Fee(gas uint64) (sdk.Coins, error) {
	if c.GasPrice == "" {
		return nil, nil
	}
	text := c.GasPrice
	if _, err := math.LegacyNewDecFromStr(text); err == nil {
		text += c.Denom
	}
	price, err := sdk.ParseDecCoin(text)
	if err != nil {
		return nil, fmt.Errorf("the gas price %q of chain %s is not an amount such as 0.025%s", c.GasPrice, c.ID, c.Denom)
	}
	amount := price.Amount.MulInt(math.NewIntFromUint64(gas)).Ceil().TruncateInt()
	return sdk.NewCoins(sdk.NewCoin(price.Denom, amount)), nil
}
