// Package vpr is the client of the Verifiable Public Registry: trust registries, credential schemas, permissions, the
// DID directory and trust deposits. It also answers the questions of the Trust Registry Query Protocol.
package vpr

import (
	"context"
	"crypto/sha512"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"

	sdkmath "cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/fora/fora/client"
	types "github.com/fora/fora/client/types/vpr"
	"github.com/fora/fora/client/types/wire"
	"github.com/fora/fora/schema/errcode"
)

var (
	// ErrNotFound matches the registry's answer that an entry does not exist. No outage matches it.
	ErrNotFound = errors.New("not found")
	// ErrInvalid matches a query with a malformed or refused parameter.
	ErrInvalid = errors.New("invalid")
)

// Registry is the VPR of a client's chain.
type Registry struct {
	// Query has a method for each of the contract's queries.
	Query types.Querier

	client   *client.Client
	contract client.Contract
}

// New returns the registry. Its writes are signed as the client's are.
func New(c *client.Client) *Registry {
	contract := c.Contract(client.VPR)
	return &Registry{Query: types.NewQuerier(contract), client: c, contract: contract}
}

// pinned returns a registry whose queries all read one block.
func (r *Registry) pinned(ctx context.Context) (*Registry, error) {
	c, err := r.client.Pinned(ctx)
	if err != nil {
		return nil, err
	}
	return New(c), nil
}

// Cost says what a message moves, in base coins.
type Cost = types.QuoteResponse

// Quote returns what a message would cost the sender now, and fails as the message would. The message is a
// types.ExecuteMsg, or anything else with that JSON.
func (r *Registry) Quote(ctx context.Context, sender string, msg any) (Cost, error) {
	var cost Cost
	err := r.contract.Query(ctx, object{"quote": object{"sender": sender, "message": msg}}, &cost)
	return cost, err
}

// Result is a message that took effect.
type Result struct {
	*client.TxResult
	// ID is the number of the entry that it created, or 0.
	ID types.Whole
}

// Send sends a message with the funds that it needs.
func (r *Registry) Send(ctx context.Context, msg any) (*Result, error) {
	if r.client.Address() == "" {
		return nil, client.ErrNoSigner
	}
	cost, err := r.Quote(ctx, r.client.Address(), msg)
	if err != nil {
		return nil, err
	}
	return r.SendWith(ctx, msg, cost.Funds)
}

// SendWith sends a message with these funds. What it does not need comes back.
func (r *Registry) SendWith(ctx context.Context, msg any, funds types.Coin) (*Result, error) {
	amount, ok := sdkmath.NewIntFromString(funds.Amount)
	if !ok {
		return nil, fmt.Errorf("%q is not an amount of coins", funds.Amount)
	}
	res, err := r.contract.Execute(ctx, msg, sdk.Coin{Denom: funds.Denom, Amount: amount})
	if err != nil {
		return nil, err
	}
	var created struct {
		ID types.Whole `json:"id"`
	}
	_ = res.Data(&created) // a message that creates nothing returns no data
	return &Result{TxResult: res, ID: created.ID}, nil
}

// CosmosMsg returns a message as another contract sends it, such as a community's account in a proposal.
func (r *Registry) CosmosMsg(msg any, funds types.Coin) (json.RawMessage, error) {
	call, err := r.contract.Msg(msg)
	if err != nil {
		return nil, err
	}
	coins := []types.Coin{}
	if funds.Amount != "0" {
		coins = append(coins, funds)
	}
	return wire.WasmExecute(call.Contract, json.RawMessage(call.Msg), coins)
}

// Digest returns the Subresource Integrity digest of a document, as the registry's messages take it.
func Digest(document []byte) string {
	sum := sha512.Sum384(document)
	return "sha384-" + base64.StdEncoding.EncodeToString(sum[:])
}

type object = map[string]any

// kindError matches ErrNotFound or ErrInvalid, and keeps the text of its cause.
type kindError struct{ kind, cause error }

func (e kindError) Error() string   { return e.cause.Error() }
func (e kindError) Unwrap() []error { return []error{e.kind, e.cause} }

func notFoundf(format string, args ...any) error {
	return kindError{ErrNotFound, fmt.Errorf("not found: "+format, args...)}
}

func invalidf(format string, args ...any) error {
	return kindError{ErrInvalid, fmt.Errorf(format, args...)}
}

// classify tells the contract's refusals of a question from faults of the node.
func classify(err error) error {
	switch {
	case errors.Is(err, errcode.NotFound):
		return kindError{ErrNotFound, err}
	case errors.Is(err, errcode.Invalid), errors.Is(err, errcode.Refused), errors.Is(err, errcode.MalformedMessage):
		return kindError{ErrInvalid, err}
	default:
		return err
	}
}
