package keys

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/go-jose/go-jose/v4"
)

// passphraseRounds is PBKDF2's count: above OWASP's advice for SHA-512, and below the million that
// go-jose refuses.
const passphraseRounds = 300_000

// seal returns the text of a key's file. With a passphrase it is an encrypted JWK (RFC 7517,
// section 7) whose kid is the key's did:key.
func seal(key *Private, passphrase string) ([]byte, error) {
	if passphrase == "" {
		return key.PrivateJWK(), nil
	}
	recipient := jose.Recipient{Algorithm: jose.PBES2_HS512_A256KW, Key: passphrase, KeyID: key.DID(), PBES2Count: passphraseRounds}
	encrypter, err := jose.NewEncrypter(jose.A256GCM, recipient, new(jose.EncrypterOptions).WithContentType("jwk+json"))
	if err != nil {
		return nil, err
	}
	sealed, err := encrypter.Encrypt(key.PrivateJWK())
	if err != nil {
		return nil, err
	}
	text, err := sealed.CompactSerialize()
	return []byte(text), err
}

// Open reads what ParsePrivate does, and also a Store's encrypted file, for which it calls passphrase.
func Open(text []byte, passphrase func() (string, error)) (*Private, error) {
	if !isSealed(text) {
		return ParsePrivate(text)
	}
	sealed, err := parseSealed(text)
	if err != nil {
		return nil, err
	}
	secret, err := passphrase()
	if err != nil {
		return nil, err
	}
	plain, err := sealed.Decrypt(secret)
	if err != nil {
		return nil, errors.New("the passphrase is wrong, or the file is damaged")
	}
	return ParsePrivate(plain)
}

func peek(text []byte) (key *Public, encrypted bool, err error) {
	if !isSealed(text) {
		private, err := ParsePrivate(text)
		if err != nil {
			return nil, false, err
		}
		return private.Public, false, nil
	}
	sealed, err := parseSealed(text)
	if err != nil {
		return nil, true, err
	}
	data, err := decodeMultibase(strings.TrimPrefix(sealed.Header.KeyID, "did:key:"))
	if err != nil {
		return nil, true, errors.New("the encrypted key's kid is not a did:key")
	}
	key, err = fromMulticodec(data)
	return key, true, err
}

// isSealed knows a compact JWE by the base64 of its opening brace and quote.
func isSealed(text []byte) bool { return bytes.HasPrefix(bytes.TrimSpace(text), []byte("eyJ")) }

func parseSealed(text []byte) (*jose.JSONWebEncryption, error) {
	sealed, err := jose.ParseEncryptedCompact(string(bytes.TrimSpace(text)),
		[]jose.KeyAlgorithm{jose.PBES2_HS512_A256KW}, []jose.ContentEncryption{jose.A256GCM})
	if err != nil {
		return nil, fmt.Errorf("malformed encrypted key: %w", err)
	}
	return sealed, nil
}
