package keys

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"regexp"
	"strings"

	"github.com/decred/dcrd/bech32"
	"golang.org/x/crypto/sha3"
)

// WalletType says how a wallet forms addresses and signs.
type WalletType string

const (
	// Ethereum wallets sign by EIP-191 (personal_sign).
	Ethereum WalletType = "ethereum"
	// Cosmos wallets sign by ADR-036 (signArbitrary).
	Cosmos WalletType = "cosmos"
)

var (
	ethereumChainID = regexp.MustCompile(`^[1-9][0-9]{0,31}$`)
	ethereumAddress = regexp.MustCompile(`^0x[0-9a-f]{40}$`)
	cosmosChainID   = regexp.MustCompile(`^[-_.a-zA-Z0-9]{1,50}$`)
	cosmosAddress   = regexp.MustCompile(`^[_a-z0-9]+$`)
)

// Wallet is an account of an Ethereum or Cosmos wallet on one chain.
type Wallet struct {
	Type    WalletType
	ChainID string
	// Address is in canonical letter case: EIP-55 for Ethereum, lower case for Cosmos.
	Address string
}

// NewWallet checks a wallet's parts. The address may be in any letter case.
func NewWallet(walletType WalletType, chainID, address string) (Wallet, error) {
	lower := strings.ToLower(address)
	switch walletType {
	case Ethereum:
		if !ethereumChainID.MatchString(chainID) {
			return Wallet{}, fmt.Errorf("the Ethereum chain id is %q, expected a decimal number, such as 1", chainID)
		}
		if !ethereumAddress.MatchString(lower) {
			return Wallet{}, fmt.Errorf("malformed Ethereum address %q: expected 0x and 40 hex digits", address)
		}
		return Wallet{Ethereum, chainID, checksummed(lower[2:])}, nil
	case Cosmos:
		if !cosmosChainID.MatchString(chainID) {
			return Wallet{}, fmt.Errorf("the Cosmos chain id is %q, expected 1 to 50 letters, digits, '-', '_' or '.'", chainID)
		}
		_, data, err := bech32.DecodeToBase256(lower)
		if err != nil || !cosmosAddress.MatchString(lower) {
			return Wallet{}, fmt.Errorf("malformed Cosmos address %q: expected bech32 with a correct checksum", address)
		}
		if len(data) != 20 {
			return Wallet{}, fmt.Errorf("malformed Cosmos address %q: it is not 20 bytes long, so no key holds it", address)
		}
		return Wallet{Cosmos, chainID, lower}, nil
	}
	return Wallet{}, fmt.Errorf("%w wallet type %q; use ethereum or cosmos", ErrUnsupported, walletType)
}

// ParseWallet reads a CAIP-10 account id, such as eip155:1:0xab16….
func ParseWallet(accountID string) (Wallet, error) {
	parts := strings.Split(accountID, ":")
	switch {
	case len(parts) != 3:
		return Wallet{}, fmt.Errorf("malformed account id %q: expected namespace:chain:address", accountID)
	case parts[0] == "eip155":
		return NewWallet(Ethereum, parts[1], parts[2])
	case parts[0] == "cosmos":
		return NewWallet(Cosmos, parts[1], parts[2])
	}
	return Wallet{}, fmt.Errorf("%w account namespace %q; use eip155 or cosmos", ErrUnsupported, parts[0])
}

// WalletOf returns the wallet that a verification method names, if it names one.
func WalletOf(verificationMethod json.RawMessage) (Wallet, bool) {
	var properties map[string]json.RawMessage
	if json.Unmarshal(verificationMethod, &properties) != nil {
		return Wallet{}, false
	}
	if kind := kindOf(properties); kind != accountKind && kind != methodKind(Secp256k1) {
		return Wallet{}, false
	}
	accountID := textOf(properties, "blockchainAccountId")
	if address, chain, early := strings.Cut(accountID, "@"); early { // the first form of CAIP-10
		accountID = chain + ":" + address
	}
	wallet, err := ParseWallet(accountID)
	return wallet, err == nil
}

// AccountID returns the canonical CAIP-10 id.
func (w Wallet) AccountID() string {
	namespace := "cosmos"
	if w.Type == Ethereum {
		namespace = "eip155"
	}
	return namespace + ":" + w.ChainID + ":" + w.Address
}

// DID returns the wallet's did:pkh.
func (w Wallet) DID() string { return "did:pkh:" + w.AccountID() }

// Challenge returns the sentence that the wallet signs in order to be linked to did. The registry
// takes it for a limited number of blocks after height.
func (w Wallet) Challenge(did string, height int64) string {
	return fmt.Sprintf("Link wallet %s to DID %s at block %d. This proves ownership of the wallet.", w.Address, did, height)
}

// checksummed applies EIP-55 to 40 lower-case hex digits.
func checksummed(digits string) string {
	hash := hex.EncodeToString(keccak([]byte(digits)))
	address := []byte(digits)
	for i, digit := range address {
		if digit >= 'a' && hash[i] >= '8' {
			address[i] = digit - 'a' + 'A'
		}
	}
	return "0x" + string(address)
}

func keccak(data []byte) []byte {
	hash := sha3.NewLegacyKeccak256()
	hash.Write(data)
	return hash.Sum(nil)
}
