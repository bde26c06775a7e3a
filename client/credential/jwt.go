package credential

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"strings"
	"time"

	"github.com/fora/fora/client/types/wire"
	"github.com/fora/fora/did"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/internal/jws"
	"github.com/fora/fora/internal/plainjson"
)

// lastSecond is the end of the year 9999.
const lastSecond = 253402300799

// token is a compact JWT.
type token struct {
	text           string
	header, claims object
	payload        []byte
}

func parseToken(compact string) (*token, error) {
	// Mail and terminals break long lines.
	t := &token{text: strings.Join(strings.Fields(compact), "")}
	parts, err := jws.Split(t.text)
	switch {
	case strings.Contains(t.text, "~"):
		return nil, errors.New("this is an SD-JWT, which is not supported")
	case errors.Is(err, jws.ErrTooManyParts):
		return nil, errors.New("expected one JWT, header.payload.signature, and found more; give one credential at a time")
	case err != nil:
		return nil, errors.New("expected a JWT: header.payload.signature")
	}
	header, payload, err := parts.Decode()
	if err != nil {
		return nil, fmt.Errorf("the JWT's %w", err)
	}
	var headerErr, payloadErr error
	t.payload = payload
	t.header, headerErr = decodeObject("the JWT's header", header)
	t.claims, payloadErr = decodeObject("the JWT's payload", payload)
	return t, errors.Join(headerErr, payloadErr)
}

// credential reads either encoding: version 1.1 in the claim "vc", or version 2.0 as the claims themselves.
func (t *token) credential() (*Credential, error) {
	notBefore, notBeforeErr := numericDate(t.claims, "nbf")
	expires, expiresErr := numericDate(t.claims, "exp")
	if err := errors.Join(notBeforeErr, expiresErr); err != nil {
		return nil, err
	}
	document, isNested := t.claims["vc"].(object)
	switch {
	case isNested && t.claims["credentialSubject"] != nil:
		return nil, errors.New(`the JWT holds two credentials: one in "vc", and one in its own claims`)
	case isNested:
		t.restore(document, notBefore, expires)
	default:
		document = maps.Clone(t.claims)
		for _, claim := range []string{"iss", "sub", "aud", "exp", "nbf", "iat", "jti", "cnf"} {
			delete(document, claim)
		}
	}
	c, err := read(document)
	if err != nil {
		return nil, err
	}
	if iss := t.claims["iss"]; iss != nil && iss != any(c.Issuer) {
		return nil, fmt.Errorf("the JWT's iss is %.200q, but the credential's issuer is %.200q", fmt.Sprint(iss), c.Issuer)
	}
	c.Format, c.Text = JWT, t.text
	c.securing = securing{purpose: assertionMethod, from: notBefore, until: expires, verify: func(method json.RawMessage) error {
		return keys.VerifyMethod(method, t.payload, keys.Signature{JWS: t.text})
	}}
	if keyID := text(t.header, "kid"); strings.Contains(keyID, "#") {
		c.securing.method = did.Absolute(c.Issuer, keyID)
	}
	return c, nil
}

// restore puts back the properties that version 1.1 lets an issuer move into the JWT's own claims.
func (t *token) restore(document object, notBefore, expires time.Time) {
	fill := func(fields object, key string, value any) {
		if fields != nil && fields[key] == nil && value != nil {
			fields[key] = value
		}
	}
	fill(document, "id", t.claims["jti"])
	fill(document, "issuer", t.claims["iss"])
	issuer, _ := document["issuer"].(object)
	fill(issuer, "id", t.claims["iss"])
	subject, _ := document["credentialSubject"].(object)
	fill(subject, "id", t.claims["sub"])

	from, until := dateKeys(document)
	if notBefore.IsZero() {
		notBefore, _ = numericDate(t.claims, "iat") // older issuers wrote this; without it, the date is reported as missing
	}
	if !notBefore.IsZero() {
		fill(document, from, stamp(notBefore))
	}
	if !expires.IsZero() {
		fill(document, until, stamp(expires))
	}
}

func numericDate(claims object, name string) (time.Time, error) {
	if claims[name] == nil {
		return time.Time{}, nil
	}
	number, _ := claims[name].(json.Number)
	seconds, err := number.Float64()
	if err != nil || seconds > lastSecond || seconds < -lastSecond/10 {
		return time.Time{}, fmt.Errorf("the JWT's %s must be a time in Unix seconds", name)
	}
	return time.Unix(int64(seconds), 0).UTC(), nil
}

func signJWT(c *Credential, key *keys.Private, method string) (*Credential, error) {
	header := object{"alg": key.Algorithm().JOSE(), "kid": method, "typ": "vc+jwt", "cty": "vc"}
	claims := maps.Clone(c.document)
	if isV1(c.document) {
		header["typ"] = "JWT"
		delete(header, "cty")
		claims = object{"vc": c.document, "nbf": c.ValidFrom.Unix()}
		if c.ID != "" {
			claims["jti"] = c.ID
		}
		if c.Holder != "" && len(plainjson.List(c.document["credentialSubject"])) == 1 {
			claims["sub"] = c.Holder
		}
	}
	claims["iss"] = c.Issuer
	if !c.ValidUntil.IsZero() {
		claims["exp"] = c.ValidUntil.Unix()
	}
	headerText, headerErr := wire.Marshal(header)
	payload, payloadErr := wire.Marshal(claims)
	if err := errors.Join(headerErr, payloadErr); err != nil {
		return nil, err
	}
	signed, err := jws.Sign(headerText, payload, key.Sign)
	if err != nil {
		return nil, err
	}
	return unwrap(signed)
}

// vaultClaim holds the credential in the JWT that a vault keeps.
const vaultClaim = "verifiableCredential"

// VaultClaims returns the claims of the JWT that carries the credential through a vault, with the vault's status bits.
// A credential that is itself a JWT is wrapped too, because verifiers refuse one whose "aud" is somebody else.
func (c *Credential) VaultClaims(status uint8) ([]byte, error) {
	if did.Check(c.Holder) != nil {
		return nil, errors.New("a vault keeps a credential for its holder, so credentialSubject.id must be a DID")
	}
	claims := object{
		"iss": c.Issuer, "aud": c.Holder, "sub": c.Types[len(c.Types)-1],
		"exp": earlier(c.ValidUntil, time.Unix(lastSecond, 0)).Unix(), "status": status, vaultClaim: c,
	}
	if c.ID != "" {
		claims["jti"] = c.ID
	}
	return wire.Marshal(claims)
}
