package client

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	errorsmod "cosmossdk.io/errors"

	"github.com/fora/fora/schema/errcode"
)

var (
	// ErrUnavailable matches every error that means the node gave no usable answer. It says nothing about whether
	// the thing asked for exists.
	ErrUnavailable = errors.New("the node is unavailable")
	// ErrNotDeployed matches the use of a contract that the chain's profile does not list.
	ErrNotDeployed = errors.New("contract not deployed")
	// ErrNotSent is what a Wrapper returns when it has dealt with a call in another way than sending it.
	ErrNotSent = errors.New("the message was not sent")
	// ErrUnconfirmed matches the error for a transaction that a node took, but that was not seen in a block.
	ErrUnconfirmed = errors.New("was sent and may still take effect")
	// ErrNoSigner is returned by a write on a Client that has no signer.
	ErrNoSigner = errors.New("no key to sign the transaction with")
)

// UnavailableError says which node gave no answer, and why. It matches ErrUnavailable.
type UnavailableError struct {
	Endpoint string
	Err      error
}

func (e *UnavailableError) Error() string {
	return fmt.Sprintf("cannot reach the node at %s: %v", e.Endpoint, e.Err)
}

func (e *UnavailableError) Unwrap() []error { return []error{ErrUnavailable, e.Err} }

// RefusedError is a query or a transaction that the chain, or a contract on it, turned down.
type RefusedError struct {
	// Cause is the reason, without the layers that the SDK wraps around it.
	Cause string
	// ByContract tells a contract's own refusal from the chain's, such as for gas, fees or a pruned height.
	ByContract bool
	Codespace  string
	Code       uint32
	// TxHash is set when the transaction failed in a block, and so paid its fee.
	TxHash string
	// Log is the node's text as it came.
	Log string
}

func (e *RefusedError) Error() string {
	if e.TxHash != "" {
		return fmt.Sprintf("%s (transaction %s)", e.Cause, e.TxHash)
	}
	return e.Cause
}

// Is makes errors.Is work with the contracts' codes, such as errcode.NotFound, and with the SDK's registered errors,
// such as sdkerrors.ErrOutOfGas.
func (e *RefusedError) Is(target error) bool {
	if code, ok := target.(errcode.Code); ok {
		return e.ByContract && errcode.Of(e.Cause).Is(code)
	}
	registered, ok := target.(*errorsmod.Error)
	return ok && registered.Codespace() == e.Codespace && registered.ABCICode() == e.Code
}

// ContractSaid reports whether err is a contract's refusal whose cause contains the phrase.
//
// Deprecated: the words of an error may change. Use errors.Is with a code of the package errcode.
func ContractSaid(err error, phrase string) bool {
	refused, ok := errors.AsType[*RefusedError](err)
	return ok && refused.ByContract && strings.Contains(refused.Cause, phrase)
}

// IsContractError reports whether err is a contract's refusal, whatever its code.
func IsContractError(err error) bool {
	refused, ok := errors.AsType[*RefusedError](err)
	return ok && refused.ByContract
}

// IsNotFound reports whether err is a contract's answer that the thing asked for does not exist.
func IsNotFound(err error) bool {
	return IsContractError(err) && errors.Is(err, errcode.NotFound)
}

var (
	leadingWrap = regexp.MustCompile(`^(?:failed to simulate tx: |rpc error: code = \w+ desc = |` +
		`failed to execute message; message index: \d+: |dispatch: |submessages: |reply: |` +
		`Generic error: |Querier contract error: )+`)
	trailingWrap = regexp.MustCompile(`(?:: unknown request|: invalid request|: key not found|` +
		` with gas used: '\d+'| \[[^\[\]]+\.go:\d+\])+$`)
	contractWrap = regexp.MustCompile(`(?:: (?:execute|query|instantiate|migrate) wasm contract failed)+$`)
)

func refusal(codespace string, code uint32, log string) *RefusedError {
	outer := trailingWrap.ReplaceAllString(leadingWrap.ReplaceAllString(log, ""), "")
	cause := contractWrap.ReplaceAllString(outer, "")
	return &RefusedError{
		Cause: cause,
		// The VM's own failures, such as a panic, come in the same wrapping as a contract's answer.
		ByContract: cause != outer && !strings.HasPrefix(cause, "Error calling the VM"),
		Codespace:  codespace,
		Code:       code,
		Log:        log,
	}
}
