package dereference

import (
	"errors"
	"fmt"

	"github.com/fora/fora/did"
)

// Code is one of the errors that W3C DID Resolution and Controlled Identifiers define.
type Code string

// The codes that a resolver of ours gives.
const (
	InvalidDID                 Code = "INVALID_DID"
	InvalidDIDURL              Code = "INVALID_DID_URL"
	InvalidOptions             Code = "INVALID_OPTIONS"
	NotFound                   Code = "NOT_FOUND"
	RepresentationNotSupported Code = "REPRESENTATION_NOT_SUPPORTED"
	MethodNotSupported         Code = "METHOD_NOT_SUPPORTED"
	FeatureNotSupported        Code = "FEATURE_NOT_SUPPORTED"
	InternalError              Code = "INTERNAL_ERROR"
	InvalidMethod              Code = "INVALID_VERIFICATION_METHOD"
	InvalidRelationship        Code = "INVALID_RELATIONSHIP_FOR_VERIFICATION_METHOD"
)

// URL is the code as the type of a problem document.
func (c Code) URL() string {
	if c == InvalidMethod || c == InvalidRelationship {
		return "https://w3id.org/security#" + string(c)
	}
	return "https://www.w3.org/ns/did#" + string(c)
}

// Error is a fault in what was asked, as opposed to a failure to find out.
type Error struct {
	Code   Code
	Detail string
}

func (e *Error) Error() string { return e.Detail }

// Errorf returns an *Error.
func Errorf(code Code, format string, args ...any) error {
	return &Error{Code: code, Detail: fmt.Sprintf(format, args...)}
}

// classify gives a code to the errors that have one. Any other stays as it is.
func classify(err error) error {
	switch {
	case errors.Is(err, did.ErrNotFound):
		return Errorf(NotFound, "%v", err)
	case errors.Is(err, did.ErrInvalid):
		return Errorf(InvalidDID, "%v", err)
	case errors.Is(err, did.ErrMethod), errors.Is(err, did.ErrOtherNetwork):
		return Errorf(MethodNotSupported, "%v", err)
	}
	return err
}
