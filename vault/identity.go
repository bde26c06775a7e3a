package vault

import (
	"encoding/hex"
	"fmt"
	"strings"

	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/internal/jws"
)

// Identity is a DID and the means to sign tokens as it.
type Identity struct {
	DID string
	// Sign signs by one of the DID's authentication methods.
	Sign func(message []byte) (keys.Signature, error)
}

// KeyIdentity signs for a DID with a key: as a wallet if the DID is an account, and otherwise plainly.
func KeyIdentity(did string, key *keys.Private) Identity {
	return Identity{DID: did, Sign: func(message []byte) (keys.Signature, error) {
		if wallet, ok := WalletOf(did); ok {
			return wallet.Sign(key, message)
		}
		raw, err := key.Sign(message)
		return keys.Signature{Raw: raw}, err
	}}
}

// WalletOf returns the account that a did:idhub or a did:pkh is.
func WalletOf(did string) (keys.Wallet, bool) {
	if address, ok := strings.CutPrefix(did, "did:idhub:"); ok {
		wallet, err := keys.NewWallet(keys.Ethereum, "1", address) // EIP-191 knows no chain, so any will do
		return wallet, err == nil
	}
	account, ok := strings.CutPrefix(did, "did:pkh:")
	wallet, err := keys.ParseWallet(account)
	return wallet, ok && err == nil
}

// SignCredential returns a JWT of the claims, signed for the issuer: by ES256k if it is an Ethereum account, and otherwise
// by the key's JOSE algorithm. The keyID may be "".
func SignCredential(claims []byte, issuer string, key *keys.Private, keyID string) (string, error) {
	wallet, ok := WalletOf(issuer)
	if !ok || wallet.Type != keys.Ethereum {
		return key.SignJWS(claims, keyID)
	}
	header := fmt.Appendf(nil, `{"alg":%q,"typ":"JWT"}`, walletAlgorithm)
	return jws.Sign(header, claims, func(signingInput []byte) ([]byte, error) {
		signature, err := wallet.Sign(key, signingInput)
		if err != nil {
			return nil, err
		}
		return hex.DecodeString(strings.TrimPrefix(signature.EIP191, "0x"))
	})
}
