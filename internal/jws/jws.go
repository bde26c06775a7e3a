// Package jws takes apart and puts together the compact form of a JSON Web Signature (RFC 7515), which is also the form
// of a signed JWT. It checks no signature. The JOSE libraries do not serve here, because they lack ES256K.
package jws

import (
	"encoding/base64"
	"errors"
	"strings"
)

// The errors of Split.
var (
	ErrTooFewParts  = errors.New("expected header.payload.signature")
	ErrTooManyParts = errors.New("expected header.payload.signature, and found more parts")
)

var b64url = base64.RawURLEncoding

// Parts are the three parts of a token, still encoded.
type Parts struct{ Header, Payload, Signature string }

// Split takes a token apart. A part may be empty.
func Split(token string) (Parts, error) {
	switch parts := strings.SplitN(token, ".", 4); {
	case len(parts) < 3:
		return Parts{}, ErrTooFewParts
	case len(parts) > 3:
		return Parts{}, ErrTooManyParts
	default:
		return Parts{parts[0], parts[1], parts[2]}, nil
	}
}

// SigningInput returns the bytes that the signature covers.
func (p Parts) SigningInput() []byte { return []byte(p.Header + "." + p.Payload) }

// Unpadded returns the parts without the base64 padding that some signers add against the standard.
func (p Parts) Unpadded() Parts {
	return Parts{strings.TrimRight(p.Header, "="), strings.TrimRight(p.Payload, "="), strings.TrimRight(p.Signature, "=")}
}

// Decode returns the bytes of the header and of the payload.
func (p Parts) Decode() (header, payload []byte, err error) {
	header, headerErr := b64url.DecodeString(p.Header)
	payload, payloadErr := b64url.DecodeString(p.Payload)
	if headerErr != nil || payloadErr != nil {
		return nil, nil, errors.New("header and payload must be base64url")
	}
	return header, payload, nil
}

// Sign returns the token of a header and a payload.
func Sign(header, payload []byte, sign func(signingInput []byte) ([]byte, error)) (string, error) {
	input := Parts{Header: b64url.EncodeToString(header), Payload: b64url.EncodeToString(payload)}.SigningInput()
	signature, err := sign(input)
	if err != nil {
		return "", err
	}
	return string(input) + "." + b64url.EncodeToString(signature), nil
}
