package did

import "errors"

// ErrNoDocument matches every error that says that a DID has no document to go by. Any other error of a Resolver is an
// outage, and says nothing about the DID.
var ErrNoDocument = errors.New("no document")

// The reasons why a DID has no document. Each matches ErrNoDocument too.
var (
	// ErrInvalid matches a text that is not a DID, or not a DID URL.
	ErrInvalid = reason("invalid DID")
	// ErrNotFound matches a DID, a version or a list that does not exist.
	ErrNotFound = reason("not found")
	// ErrDeactivated matches the error of Load for a DID that has been deactivated.
	ErrDeactivated = reason("deactivated")
	// ErrMethod matches a DID of a method that the resolver does not handle.
	ErrMethod = reason("method not supported")
	// ErrOtherNetwork matches a did:fora that another network keeps.
	ErrOtherNetwork = reason("wrong network")
)

func reason(text string) error { return Mark(errors.New(text), ErrNoDocument) }

// Mark returns an error that has the text of cause, and matches both cause and kind. A Resolver uses it to mark an error
// of its own as one of this package's, such as ErrNotFound.
func Mark(cause, kind error) error { return &markedError{cause, kind} }

type markedError struct{ cause, kind error }

func (e *markedError) Error() string   { return e.cause.Error() }
func (e *markedError) Unwrap() []error { return []error{e.kind, e.cause} }
