// Package vault is the protocol of a credential vault, and its client. A vault keeps the JWT credentials that issuers give
// to holders, and changes them only as each credential's status allows. Package server is the vault itself.
package vault

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/fora/fora/client/types/wire"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/internal/input"
)

const (
	// Path is a vault's one route.
	Path = "/api/v1"
	// Scheme goes before a token, with a space.
	Scheme = "DIDJsonToken"
	// MaxToken is a token's length. It is hex twice over, and may name three long peer DIDs.
	MaxToken = 256 << 10
	// MaxLifetime is how far ahead a token may expire.
	MaxLifetime = 10 * time.Minute
)

// Action is what a token asks for.
type Action string

// The actions.
const (
	Create Action = "CREATE"
	Read   Action = "READ"
	Update Action = "UPDATE"
	Delete Action = "DELETE"
)

// Selector names credentials by their claims. An empty field matches any.
type Selector struct {
	Issuer   string `json:"jwt_iss,omitempty"`
	Audience string `json:"jwt_aud,omitempty"`
	Subject  string `json:"jwt_sub,omitempty"`
	ID       string `json:"jwt_jti,omitempty"`
}

// Claims are what a token's signer asks of one vault.
type Claims struct {
	DID         string `json:"did"`
	Action      Action `json:"action"`
	Destination string `json:"destination"`
	// Expiration is in Unix seconds.
	Expiration int64 `json:"expiration"`
	Selector
	// Hash, if set, ties the token to the one credential that it stores or confirms.
	Hash string `json:"jwt_hash,omitempty"`
	// Nonce tells apart two tokens that are otherwise the same.
	Nonce string `json:"nonce,omitempty"`
}

// Hash returns the SHA-256 of a text in hex, as Claims.Hash has it of a credential.
func Hash(text string) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:])
}

// Endpoint returns the URL of a vault's route, given that or the URL of the server.
func Endpoint(url string) string { return strings.TrimSuffix(strings.TrimRight(url, "/"), Path) + Path }

// Token is a request's claims and their signature.
type Token struct {
	Claims
	// Message is the text that is signed.
	Message   string
	Signature keys.Signature
}

// NewToken returns a token for the claims, with no scheme before it.
func NewToken(claims Claims, sign func(message []byte) (keys.Signature, error)) (string, error) {
	text, err := wire.Marshal(claims)
	if err != nil {
		return "", err
	}
	message := "0x" + hex.EncodeToString(text)
	signature, err := sign([]byte(message))
	if err != nil {
		return "", err
	}
	var sig any = signature
	if signature.EIP191 != "" {
		sig = signature.EIP191
	} else if signature.Raw != nil {
		sig = "0x" + hex.EncodeToString(signature.Raw)
	}
	envelope, err := json.Marshal(map[string]any{"msg": message, "sig": sig})
	return "0x" + hex.EncodeToString(envelope), err
}

// ParseToken reads a token, with its scheme or without. It does not check the signature, the time or the destination.
func ParseToken(text string) (*Token, error) {
	text = strings.TrimSpace(text)
	if scheme, rest, found := strings.Cut(text, " "); found && strings.EqualFold(scheme, Scheme) {
		text = strings.TrimSpace(rest)
	}
	if len(text) > MaxToken {
		return nil, fmt.Errorf("the token has %d characters, and the limit is %d", len(text), MaxToken)
	}
	envelope, err := hexObject("the token", text)
	if err != nil {
		return nil, err
	}
	token := &Token{Message: envelope.text("msg", true)}
	signature := string(envelope.members["sig"])
	if !strings.HasPrefix(signature, "{") {
		signature = envelope.text("sig", true)
	}
	if envelope.err != nil {
		return nil, envelope.err
	}
	if token.Signature, err = keys.ParseSignature(signature); err != nil {
		return nil, fmt.Errorf("the token's sig: %w", err)
	}
	if token.Claims, err = parseClaims(token.Message); err != nil {
		return nil, err
	}
	return token, nil
}

func parseClaims(message string) (Claims, error) {
	o, err := hexObject("the token's msg", message)
	if err != nil {
		return Claims{}, err
	}
	return Claims{
		DID: o.text("did", true), Action: Action(o.text("action", true)), Destination: o.text("destination", true),
		Expiration: o.whole("expiration"), Hash: o.text("jwt_hash", false),
		Selector: Selector{o.text("jwt_iss", false), o.text("jwt_aud", false), o.text("jwt_sub", false), o.text("jwt_jti", false)},
	}, o.err
}

// object reads JSON by exact names, which encoding/json does not, and keeps its first complaint.
type object struct {
	name    string
	members map[string]json.RawMessage
	err     error
}

func hexObject(name, text string) (*object, error) {
	digits, prefixed := strings.CutPrefix(text, "0x")
	data, err := hex.DecodeString(digits)
	if err != nil || !prefixed {
		return nil, errors.New(name + " must be 0x and the hex of a JSON object")
	}
	return parseObject(name, data)
}

func parseObject(name string, data []byte) (*object, error) {
	text, err := input.JSON(name, data)
	if err != nil {
		return nil, err
	}
	o := &object{name: name}
	if json.Unmarshal(text, &o.members) != nil || o.members == nil {
		return nil, errors.New(name + " must be a JSON object")
	}
	return o, nil
}

func (o *object) complain(member, expected string) {
	if o.err == nil {
		o.err = fmt.Errorf("%s must have %s, %s", o.name, member, expected)
	}
}

func (o *object) text(member string, required bool) (text string) {
	data, present := o.members[member]
	if (present && json.Unmarshal(data, &text) != nil) || (required && text == "") {
		o.complain(member, "a string")
	}
	return text
}

// whole also takes 2.0, and digits in quotes, as the specification shows an expiration.
func (o *object) whole(member string) int64 {
	n, err := strconv.ParseInt(strings.TrimSuffix(strings.Trim(string(o.members[member]), `"`), ".0"), 10, 64)
	if err != nil {
		o.complain(member, "a whole number")
	}
	return n
}
