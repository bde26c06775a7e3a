package httpapi

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"

	"github.com/fora/fora/client"
	"github.com/fora/fora/internal/problem"
)

// ProblemError is an RFC 9457 problem document, with the fields Type, Title, Status and Detail.
type ProblemError problem.Document

func (p *ProblemError) Error() string { return p.Detail }

// Errorf returns a problem that its HTTP status describes well enough.
func Errorf(status int, format string, args ...any) *ProblemError {
	return (*ProblemError)(problem.New(status, format, args...))
}

// ProblemOf says what the public may know of an error. Whatever a handler did not expect is a fault on this side, and
// never a 404. The node's address stays out, since it may be private.
func ProblemOf(err error) *ProblemError {
	if known, ok := errors.AsType[*ProblemError](err); ok {
		return known
	}
	refused, isRefusal := errors.AsType[*client.RefusedError](err)
	switch {
	case errors.Is(err, client.ErrUnavailable), errors.Is(err, context.DeadlineExceeded), errors.Is(err, context.Canceled):
		return Errorf(http.StatusServiceUnavailable, "the gateway cannot reach its node; try again")
	case errors.Is(err, sdkerrors.ErrInvalidHeight):
		return Errorf(http.StatusServiceUnavailable, "the gateway's node is behind; try again")
	case errors.Is(err, client.ErrNotDeployed), errors.Is(err, client.ErrNeedsUpgrade):
		return Errorf(http.StatusNotImplemented, "%v", err)
	case isRefusal:
		return Errorf(http.StatusBadGateway, "the node refused the gateway's query: %s", refused.Cause)
	default:
		return Errorf(http.StatusInternalServerError, "the gateway failed; its log has the cause")
	}
}

// WriteProblem answers with a problem document.
func WriteProblem(w http.ResponseWriter, p *ProblemError) { (*problem.Document)(p).Write(w) }

// NoStore sets the headers of an error: no cache may keep it, and after an outage the caller should try again.
func NoStore(w http.ResponseWriter, status int) { problem.SetHeaders(w, status) }

// Answered marks an error for which the handler has written an answer of its own form. The gateway only logs it.
func Answered(err error) error { return fmt.Errorf("%w: %w", ErrAnswered, err) }

// ErrAnswered matches what Answered returns.
var ErrAnswered = errors.New("answered")
