package client

import (
	"context"
	"encoding/json"
	"fmt"

	wasmtypes "github.com/CosmWasm/wasmd/x/wasm/types"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/fora/fora/client/types/wire"
)

// The names under which Chain.Contracts lists the suite.
const (
	DIDRegistry = "did_registry"
	DIDOutpost  = "did_outpost"
	Fora        = "fora"
	VPR         = "vpr"
	Credentials = "credentials"
)

// Call is a message on its way to a contract.
type Call struct {
	// Contract is the address of the contract that will act.
	Contract string
	// DID is the DID that the message acts for, if any.
	DID   string
	Msg   json.RawMessage
	Funds sdk.Coins
}

// Wrapper may replace a call before it is sent, as by putting the message in a signed envelope. One that takes the
// call elsewhere, such as to a file, returns ErrNotSent.
type Wrapper func(ctx context.Context, call Call) (Call, error)

// Contract is a handle on one contract.
type Contract struct {
	client  *Client
	address string
	did     string
	missing error
}

// Contract returns the contract that the chain's profile lists under name. If there is none, each use of the handle
// fails with ErrNotDeployed.
func (c *Client) Contract(name string) Contract {
	k := c.ContractAt(c.Chain.Contracts[name])
	if k.address == "" {
		k.missing = fmt.Errorf("%w: the profile of chain %s lists no %q", ErrNotDeployed, c.Chain.ID, name)
	}
	return k
}

// ContractAt returns the contract at an address.
func (c *Client) ContractAt(address string) Contract {
	return Contract{client: c, address: address}
}

// Address is empty for a contract that is not deployed.
func (k Contract) Address() string { return k.address }

// For returns a handle whose calls tell the client's Wrapper that they act for a DID.
func (k Contract) For(did string) Contract {
	k.did = did
	return k
}

// Query sends msg as a smart query and decodes the JSON answer into out.
func (k Contract) Query(ctx context.Context, msg, out any) error {
	data, err := k.encode(msg)
	if err != nil {
		return err
	}
	var res wasmtypes.QuerySmartContractStateResponse
	req := wasmtypes.QuerySmartContractStateRequest{Address: k.address, QueryData: wasmtypes.RawContractMessage(data)}
	if err := k.client.QueryProto(ctx, "/cosmwasm.wasm.v1.Query/SmartContractState", &req, &res); err != nil {
		return k.client.explainUnknown(err, k.address, data)
	}
	if err := json.Unmarshal(res.Data, out); err != nil {
		return fmt.Errorf("decoding the answer of contract %s: %w", k.address, err)
	}
	return nil
}

// Raw returns the value that the contract stores under key, or nil. It runs no wasm.
func (k Contract) Raw(ctx context.Context, key []byte) ([]byte, error) {
	if k.missing != nil {
		return nil, k.missing
	}
	var res wasmtypes.QueryRawContractStateResponse
	req := wasmtypes.QueryRawContractStateRequest{Address: k.address, QueryData: key}
	if err := k.client.QueryProto(ctx, "/cosmwasm.wasm.v1.Query/RawContractState", &req, &res); err != nil {
		return nil, err
	}
	return res.Data, nil
}

// Execute sends msg in a transaction of its own and waits for the block.
func (k Contract) Execute(ctx context.Context, msg any, funds ...sdk.Coin) (*TxResult, error) {
	call, err := k.call(msg, funds)
	if err != nil {
		return nil, err
	}
	if k.client.wrapper != nil {
		if call, err = k.client.wrapper(ctx, call); err != nil {
			return nil, err
		}
	}
	return k.client.Send(ctx, k.client.executeMsg(call))
}

// Msg returns msg as an SDK message from the client's signer, so that Send can put several in one transaction. It does
// not pass through the client's Wrapper.
func (k Contract) Msg(msg any, funds ...sdk.Coin) (*wasmtypes.MsgExecuteContract, error) {
	call, err := k.call(msg, funds)
	if err != nil {
		return nil, err
	}
	return k.client.executeMsg(call), nil
}

func (k Contract) call(msg any, funds []sdk.Coin) (Call, error) {
	data, err := k.encode(msg)
	if err != nil {
		return Call{}, err
	}
	var coins sdk.Coins
	for _, coin := range funds {
		if err := coin.Validate(); err != nil {
			return Call{}, fmt.Errorf("the funds to attach: %w", err)
		}
		coins = coins.Add(coin) // sorts, and drops the zeros that the chain would refuse
	}
	return Call{Contract: k.address, DID: k.did, Msg: data, Funds: coins}, nil
}

func (c *Client) executeMsg(call Call) *wasmtypes.MsgExecuteContract {
	return &wasmtypes.MsgExecuteContract{
		Sender:   c.Address(),
		Contract: call.Contract,
		Msg:      wasmtypes.RawContractMessage(call.Msg),
		Funds:    call.Funds,
	}
}

func (k Contract) encode(msg any) (json.RawMessage, error) {
	if k.missing != nil {
		return nil, k.missing
	}
	data, err := wire.Marshal(msg)
	if err != nil {
		return nil, fmt.Errorf("encoding the message for contract %s: %w", k.address, err)
	}
	return data, nil
}
