// Package keys is the first name of package did/keys, kept so that programs which import it go on working. New code imports
// did/keys, which has the documentation.
package keys

import (
	"crypto"
	"encoding/json"

	"github.com/fora/fora/did/keys"
)

// The types of package did/keys.
type (
	Format          = keys.Format
	Private         = keys.Private
	Algorithm       = keys.Algorithm
	Public          = keys.Public
	Signature       = keys.Signature
	CosmosSignature = keys.CosmosSignature
	Store           = keys.Store
	WalletType      = keys.WalletType
	Wallet          = keys.Wallet
	Assertion       = keys.Assertion
)

// The constants of package did/keys.
const (
	Published  = keys.Published
	Multikey   = keys.Multikey
	JSONWebKey = keys.JSONWebKey
	Ed25519    = keys.Ed25519
	Secp256k1  = keys.Secp256k1
	P256       = keys.P256
	RSA        = keys.RSA
	P384       = keys.P384
	P521       = keys.P521
	X25519     = keys.X25519
	Ethereum   = keys.Ethereum
	Cosmos     = keys.Cosmos
)

// The errors of package did/keys.
var (
	ErrInvalidDID   = keys.ErrInvalidDID
	ErrUnsupported  = keys.ErrUnsupported
	ErrPrivateKey   = keys.ErrPrivateKey
	ErrBadSignature = keys.ErrBadSignature
	ErrCannotSign   = keys.ErrCannotSign
)

// IsSelfDescribing calls [keys.IsSelfDescribing].
func IsSelfDescribing(did string) bool { return keys.IsSelfDescribing(did) }

// Expand calls [keys.Expand].
func Expand(did string) (json.RawMessage, error) { return keys.Expand(did) }

// ExpandAs calls [keys.ExpandAs].
func ExpandAs(did string, format Format) (json.RawMessage, error) { return keys.ExpandAs(did, format) }

// SigningMethod calls [keys.SigningMethod].
func SigningMethod(did string) (id string, verificationMethod json.RawMessage, err error) {
	return keys.SigningMethod(did)
}

// ParsePrivate calls [keys.ParsePrivate].
func ParsePrivate(text []byte) (*Private, error) { return keys.ParsePrivate(text) }

// ParseHexSecret calls [keys.ParseHexSecret].
func ParseHexSecret(algorithm Algorithm, text []byte) (*Private, error) {
	return keys.ParseHexSecret(algorithm, text)
}

// CheckPublic calls [keys.CheckPublic].
func CheckPublic(value json.RawMessage) error { return keys.CheckPublic(value) }

// FromMethod calls [keys.FromMethod].
func FromMethod(data json.RawMessage) (*Public, error) { return keys.FromMethod(data) }

// Generate calls [keys.Generate].
func Generate(algorithm Algorithm) (*Private, error) { return keys.Generate(algorithm) }

// NewPrivate calls [keys.NewPrivate].
func NewPrivate(secret crypto.PrivateKey) (*Private, error) { return keys.NewPrivate(secret) }

// NewPublic calls [keys.NewPublic].
func NewPublic(algorithm Algorithm, raw []byte) (*Public, error) {
	return keys.NewPublic(algorithm, raw)
}

// Open calls [keys.Open].
func Open(text []byte, passphrase func() (string, error)) (*Private, error) {
	return keys.Open(text, passphrase)
}

// ParseSignature calls [keys.ParseSignature].
func ParseSignature(text string) (Signature, error) { return keys.ParseSignature(text) }

// IsName calls [keys.IsName].
func IsName(name string) bool { return keys.IsName(name) }

// VerifyMethod calls [keys.VerifyMethod].
func VerifyMethod(verificationMethod json.RawMessage, message []byte, signature Signature) error {
	return keys.VerifyMethod(verificationMethod, message, signature)
}

// NewWallet calls [keys.NewWallet].
func NewWallet(walletType WalletType, chainID, address string) (Wallet, error) {
	return keys.NewWallet(walletType, chainID, address)
}

// ParseWallet calls [keys.ParseWallet].
func ParseWallet(accountID string) (Wallet, error) { return keys.ParseWallet(accountID) }

// WalletOf calls [keys.WalletOf].
func WalletOf(verificationMethod json.RawMessage) (Wallet, bool) {
	return keys.WalletOf(verificationMethod)
}

// RecoverEIP191 calls [keys.RecoverEIP191].
func RecoverEIP191(message []byte, signature string) (*Public, error) {
	return keys.RecoverEIP191(message, signature)
}
