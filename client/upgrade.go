package client

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"

	wasmtypes "github.com/CosmWasm/wasmd/x/wasm/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
)

// ErrNeedsUpgrade matches the refusal of a message, query or action that a contract is too old to know. Nothing was
// changed, so a caller that can do without the newer feature may go on without it.
var ErrNeedsUpgrade = errors.New("the contract needs an upgrade")

// NeedsUpgradeError says which contract is too old, and for what. It matches ErrNeedsUpgrade, and wraps the refusal.
type NeedsUpgradeError struct {
	ChainID string
	// Contract is the contract's name in Chain.Contracts.
	Contract string
	// Feature is the name that the contract does not know, such as "preview".
	Feature string
	Refusal *RefusedError
}

func (e *NeedsUpgradeError) Error() string {
	return fmt.Sprintf("the %s contract on chain %s is too old for this (unknown variant `%s`) and needs an upgrade: on a local "+
		"network run `fora net upgrade --dir DIR`; on any other chain, its admin runs `fora deploy`", e.Contract, e.ChainID, e.Feature)
}

func (e *NeedsUpgradeError) Unwrap() []error { return []error{ErrNeedsUpgrade, e.Refusal} }

// unknownVariant is how every released contract refuses a name that it does not know. That text can never change, so
// it is safe to match.
var unknownVariant = regexp.MustCompile("^[^`]*unknown variant `(\\w+)`")

// explainUnknown turns the refusal of a message to a contract of the suite into a NeedsUpgradeError, where that is the
// cause. The unknown name must be a key of the message: an unknown value, such as a status, is the caller's mistake.
func (c *Client) explainUnknown(err error, address string, msg []byte) error {
	refused, ok := errors.AsType[*RefusedError](err)
	if !ok || !refused.ByContract {
		return err
	}
	match := unknownVariant.FindStringSubmatch(refused.Cause)
	if match == nil || !bytes.Contains(msg, []byte(`"`+match[1]+`":`)) {
		return err
	}
	for name, known := range c.Chain.Contracts {
		if known == address {
			return &NeedsUpgradeError{ChainID: c.Chain.ID, Contract: name, Feature: match[1], Refusal: refused}
		}
	}
	return err
}

// explainUnknownIn is explainUnknown for the messages of a transaction.
func (c *Client) explainUnknownIn(err error, msgs []sdk.Msg) error {
	for _, msg := range msgs {
		if call, ok := msg.(*wasmtypes.MsgExecuteContract); ok && !errors.Is(err, ErrNeedsUpgrade) {
			err = c.explainUnknown(err, call.Contract, call.Msg)
		}
	}
	return err
}
