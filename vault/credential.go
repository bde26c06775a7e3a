package vault

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/decred/dcrd/dcrec/secp256k1/v4/ecdsa"

	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/internal/jws"
)

// walletAlgorithm is 2vid's name for EIP-191 over header.payload. It differs from JOSE's ES256K in one letter's case.
const walletAlgorithm = "ES256k"

var b64url = base64.RawURLEncoding

// Credential is a JWT, with the claims that a vault goes by.
type Credential struct {
	JWT string
	Selector
	Expires time.Time
	// Status is the issuer's choice, from 0 to 15.
	Status Status
	// KeyID is the header's kid, if it has one.
	KeyID string
	// Payload is the JSON of all the claims.
	Payload []byte

	algorithm, signed, signature string
}

// ParseCredential reads a compact JWT. It does not check the signature or the time.
func ParseCredential(jwt string) (*Credential, error) {
	jwt = strings.TrimSpace(jwt)
	parts, err := jws.Split(jwt)
	if err != nil || parts.Signature == "" || strings.ContainsFunc(jwt, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return nil, errors.New("the credential must be a signed JWT on one line: header.payload.signature")
	}
	c := &Credential{JWT: jwt, signed: string(parts.SigningInput()), signature: parts.Signature}
	headerText, payload, err := parts.Unpadded().Decode()
	if err != nil {
		return nil, fmt.Errorf("the credential's %w", err)
	}
	header, err := parseObject("the credential's header", headerText)
	if err != nil {
		return nil, err
	}
	c.Payload, c.algorithm, c.KeyID = payload, header.text("alg", true), header.text("kid", false)
	if header.err != nil {
		return nil, header.err
	}
	if err := c.readClaims(); err != nil {
		return nil, err
	}
	return c, nil
}

func (c *Credential) readClaims() error {
	claims, err := parseObject("the credential", c.Payload)
	if err != nil {
		return err
	}
	var audiences []json.RawMessage
	if json.Unmarshal(claims.members["aud"], &audiences) == nil && len(audiences) == 1 {
		claims.members["aud"] = audiences[0]
	}
	c.Selector = Selector{claims.text("iss", true), claims.text("aud", true), claims.text("sub", true), claims.text("jti", false)}

	// A JWT's times may have fractions.
	const yearTenThousand = 253402300800
	expires, err := strconv.ParseFloat(strings.Trim(string(claims.members["exp"]), `"`), 64)
	if inRange := expires >= 0 && expires < yearTenThousand; err != nil || !inRange {
		claims.complain("exp", "a time in Unix seconds")
	}
	c.Expires = time.Unix(int64(expires), 0).UTC()

	if status := claims.whole("status"); status >= 0 && status <= 15 {
		c.Status = Status(status)
	} else {
		claims.complain("status", "a number from 0 to 15")
	}
	return claims.err
}

// Verify checks that a verification method signed the credential.
func (c *Credential) Verify(method json.RawMessage) error {
	if c.algorithm == walletAlgorithm {
		return keys.VerifyMethod(method, []byte(c.signed), keys.Signature{EIP191: c.walletSignature()})
	}
	if wallet, ok := keys.WalletOf(method); ok && c.algorithm == "ES256K" {
		return c.verifyForAccount(wallet)
	}
	return keys.VerifyMethod(method, c.Payload, keys.Signature{JWS: c.JWT})
}

// verifyForAccount finds the key behind an address, which is one of the two that the signature fits.
func (c *Credential) verifyForAccount(wallet keys.Wallet) error {
	const firstRecoveryCode = 27
	signature, err := b64url.DecodeString(c.signature)
	if err != nil {
		return keys.ErrBadSignature
	}
	digest := sha256.Sum256([]byte(c.signed))
	for parity := range byte(2) {
		point, _, err := ecdsa.RecoverCompact(append([]byte{firstRecoveryCode + parity}, signature...), digest[:])
		if err != nil {
			continue
		}
		if key, err := keys.NewPublic(keys.Secp256k1, point.SerializeCompressed()); err == nil && wallet.HeldBy(key) {
			return keys.VerifyMethod(key.Method("#account", key.DID()), c.Payload, keys.Signature{JWS: c.JWT})
		}
	}
	return keys.ErrBadSignature
}

// walletSignature takes r, s and v in base64url, or as a wallet prints them, or that text in base64url.
func (c *Credential) walletSignature() string {
	const size = 65
	data, err := b64url.DecodeString(strings.TrimRight(c.signature, "="))
	switch {
	case err != nil || len(c.signature) == len("0x")+2*size:
		return c.signature
	case len(data) == size:
		return fmt.Sprintf("0x%x", data)
	default:
		return string(data)
	}
}
