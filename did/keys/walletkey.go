package keys

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/decred/dcrd/bech32"
	"github.com/decred/dcrd/dcrec/secp256k1/v4"
	secpecdsa "github.com/decred/dcrd/dcrec/secp256k1/v4/ecdsa"
	"golang.org/x/crypto/ripemd160" //nolint:staticcheck,gosec // Cosmos addresses are defined by it
)

// adr036Document is the Amino JSON of a transaction that no chain would accept.
const adr036Document = `{"account_number":"0","chain_id":"","fee":{"amount":[],"gas":"0"},"memo":"",` +
	`"msgs":[{"type":"sign/MsgSignData","value":{"data":"%s","signer":"%s"}}],"sequence":"0"}`

// EthereumAddress returns the address of a secp256k1 key, and "" for any other.
func (p *Public) EthereumAddress() string {
	key, ok := p.key.(*secp256k1.PublicKey)
	if !ok {
		return ""
	}
	return checksummed(hex.EncodeToString(keccak(key.SerializeUncompressed()[1:])[12:]))
}

// CosmosAddress returns the address of a secp256k1 key under a prefix, and "" for any other.
func (p *Public) CosmosAddress(prefix string) string {
	if p.algorithm != Secp256k1 {
		return ""
	}
	digest, hash := sha256.Sum256(p.compact), ripemd160.New() //nolint:gosec // as above
	hash.Write(digest[:])
	address, _ := bech32.EncodeFromBase256(prefix, hash.Sum(nil)) // whole bytes always encode
	return address
}

// HeldBy reports whether the wallet's address is that of key.
func (w Wallet) HeldBy(key *Public) bool {
	if w.Type == Ethereum {
		return w.Address == key.EthereumAddress()
	}
	end := strings.LastIndexByte(w.Address, '1')
	return end > 0 && w.Address == key.CosmosAddress(w.Address[:end])
}

// Sign signs as the wallet's own software would.
func (w Wallet) Sign(key *Private, message []byte) (Signature, error) {
	secret, ok := key.secret.(*secp256k1.PrivateKey)
	if !ok || !w.HeldBy(key.Public) {
		return Signature{}, fmt.Errorf("%s is not the key of the wallet %s", key.DID(), w.Address)
	}
	if w.Type == Cosmos {
		signature, err := key.Sign(adr036Bytes(w.Address, message))
		return Signature{ADR036: &CosmosSignature{PublicKey: key.Bytes(), Signature: signature}}, err
	}
	compact := secpecdsa.SignCompact(secret, eip191Digest(message), false)
	return Signature{EIP191: fmt.Sprintf("0x%x%x", compact[1:], compact[:1])}, nil
}

// Verify checks that the wallet signed message: by EIP-191 or by ADR-036, as its kind does.
func (w Wallet) Verify(message []byte, signature Signature) error {
	var signer *Public
	var err error
	switch {
	case w.Type == Ethereum && signature.EIP191 != "":
		signer, err = RecoverEIP191(message, signature.EIP191)
	case w.Type == Cosmos && signature.ADR036 != nil:
		if signer, err = NewPublic(Secp256k1, signature.ADR036.PublicKey); err == nil {
			err = signer.Verify(adr036Bytes(w.Address, message), signature.ADR036.Signature)
		}
	default:
		return fmt.Errorf("an Ethereum wallet signs by eip191 and a Cosmos wallet by adr036; %s got another form", w.Address)
	}
	if err == nil && !w.HeldBy(signer) {
		return ErrBadSignature
	}
	return err
}

// RecoverEIP191 returns the key that made a personal_sign signature, if it was made over message.
// Over any other message it returns some other key.
func RecoverEIP191(message []byte, signature string) (*Public, error) {
	data, err := decodeHex(signature)
	// Most wallets add 27 to the parity; hardware wallets often do not.
	if err != nil || len(data) != 65 || !slices.Contains([]byte{0, 1, 27, 28}, data[64]) {
		return nil, errors.New("malformed Ethereum signature: expected 65 bytes, the last of them 0, 1, 27 or 28")
	}
	key, _, err := secpecdsa.RecoverCompact(append([]byte{27 + data[64]%27}, data[:64]...), eip191Digest(message))
	if err != nil {
		return nil, ErrBadSignature
	}
	return wrapPublic(key)
}

func eip191Digest(message []byte) []byte {
	return keccak(fmt.Appendf(nil, "\x19Ethereum Signed Message:\n%d%s", len(message), message))
}

func adr036Bytes(signer string, message []byte) []byte {
	return fmt.Appendf(nil, adr036Document, base64.StdEncoding.EncodeToString(message), signer)
}
