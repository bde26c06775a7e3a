package keys_test

import (
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/hex"
	"encoding/json"
	"encoding/pem"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/did/keys"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func armour(label string, der []byte) string {
	return string(pem.EncodeToMemory(&pem.Block{Type: label, Bytes: der}))
}

func TestEveryKindOfKeySignsAndSurvivesItsFile(t *testing.T) {
	message := []byte("hello")
	for _, algorithm := range []keys.Algorithm{keys.Ed25519, keys.Secp256k1, keys.P256, keys.RSA} {
		made := must(keys.Generate(algorithm))
		key := must(keys.ParsePrivate(made.PrivateJWK()))
		method := made.Method("#key", "")
		for _, signature := range []keys.Signature{{Raw: must(key.Sign(message))}, {JWS: must(key.SignJWS(message, "#key"))}} {
			require.NoError(t, keys.VerifyMethod(method, message, signature), algorithm)
			require.Error(t, keys.VerifyMethod(method, []byte("hullo"), signature), algorithm)
		}
		require.ErrorIs(t, keys.CheckPublic(key.PrivateJWK()), keys.ErrPrivateKey)
		require.Equal(t, made.DID(), fmt.Sprint(key), "printing a key shows no secret")
	}
}

func TestPEMKeysImportInEveryLayout(t *testing.T) {
	edKey := ed25519.NewKeyFromSeed(make([]byte, 32))
	ecKey := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	rsaKey := must(rsa.GenerateKey(rand.Reader, 2048))
	scalar := strings.Repeat("11", 32)
	wallet := must(keys.ParseHexSecret(keys.Secp256k1, []byte("0x"+scalar+"\n")))
	for text, expected := range map[string]*keys.Private{
		armour("PRIVATE KEY", must(x509.MarshalPKCS8PrivateKey(edKey))):                                      must(keys.NewPrivate(edKey)),
		armour("PRIVATE KEY", must(x509.MarshalPKCS8PrivateKey(ecKey))):                                      must(keys.NewPrivate(ecKey)),
		armour("EC PARAMETERS", []byte{6}) + armour("EC PRIVATE KEY", must(x509.MarshalECPrivateKey(ecKey))): must(keys.NewPrivate(ecKey)),
		armour("RSA PRIVATE KEY", x509.MarshalPKCS1PrivateKey(rsaKey)):                                       must(keys.NewPrivate(rsaKey)),
		// secp256k1 in SEC 1 and in PKCS #8, which crypto/x509 cannot write.
		armour("EC PRIVATE KEY", must(hex.DecodeString("302e0201010420"+scalar+"a00706052b8104000a"))):                           wallet,
		armour("PRIVATE KEY", must(hex.DecodeString("303e020100301006072a8648ce3d020106052b8104000a042730250201010420"+scalar))): wallet,
	} {
		key, err := keys.ParsePrivate([]byte(text))
		require.NoError(t, err, text)
		require.Equal(t, expected.DID(), key.DID())
	}
}

func TestAKeyThatCannotBeUsedIsRefusedWithTheReason(t *testing.T) {
	key := must(keys.Generate(keys.Ed25519))
	var mixed map[string]any
	require.NoError(t, json.Unmarshal(key.PrivateJWK(), &mixed))
	mixed["d"] = strings.Repeat("A", 43)
	pkcs8 := func(secret any) string { return armour("PRIVATE KEY", must(x509.MarshalPKCS8PrivateKey(secret))) }
	for text, reason := range map[string]string{
		string(key.JWK()):                                            "it is a public key",
		key.Multibase():                                              "expected a private key",
		string(must(json.Marshal(mixed))):                            "belong to different keys",
		armour("PUBLIC KEY", []byte{1}):                              `found "PUBLIC KEY"`,
		armour("ENCRYPTED PRIVATE KEY", []byte{1}):                   "decrypt it first",
		"-----BEGIN PRIVATE KEY-----\nAAAA":                          "expected a whole PRIVATE KEY block",
		pkcs8(must(ecdsa.GenerateKey(elliptic.P384(), rand.Reader))): "unsupported key p384",
		pkcs8(must(rsa.GenerateKey(rand.Reader, 1024))):              "RSA of 1024 bits", //nolint:gosec // to be refused
	} {
		_, err := keys.ParsePrivate([]byte(text))
		require.ErrorContains(t, err, reason)
	}
	for _, scalar := range []string{strings.Repeat("00", 32), strings.Repeat("ff", 32)} {
		_, err := keys.ParseHexSecret(keys.Secp256k1, []byte(scalar))
		require.ErrorContains(t, err, "outside the range")
	}
}

func TestAStoreKeepsAKeyPrivateAndNeverReplacesIt(t *testing.T) {
	store, key := keys.Store{Dir: t.TempDir() + "/keys"}, must(keys.Generate(keys.P256))
	require.Empty(t, must(store.Names()))
	require.NoError(t, store.Save("a", key, ""))
	require.Equal(t, os.FileMode(0o600), must(os.Stat(store.Path("a"))).Mode())
	require.ErrorContains(t, store.Save("a", must(keys.Generate(keys.P256)), ""), "already exists")
	require.Equal(t, key.DID(), must(store.Load("a", nil)).DID())

	require.NoError(t, store.Save(strings.Repeat("n", 64), key, ""))
	for _, name := range []string{"", "../b", "b.jwk", "-b", strings.Repeat("n", 65)} {
		require.ErrorContains(t, store.Save(name, key, ""), "is not a key name")
	}
	require.Len(t, must(os.ReadDir(store.Dir)), 2, "no draft is left behind")
}

func TestAnEncryptedKeyOpensOnlyWithItsPassphrase(t *testing.T) {
	store, key := keys.Store{Dir: t.TempDir()}, must(keys.Generate(keys.Ed25519))
	require.NoError(t, store.Save("a", key, "right"))
	public, encrypted, err := store.Public("a")
	require.NoError(t, err)
	require.True(t, encrypted)
	require.Equal(t, key.DID(), public.DID())

	_, err = store.Load("a", func() (string, error) { return "wrong", nil })
	require.ErrorContains(t, err, "the passphrase is wrong")
	_, err = store.Load("a", func() (string, error) { return "", errors.New("nobody to ask") })
	require.ErrorContains(t, err, "nobody to ask")
	require.Equal(t, key.PrivateJWK(), must(store.Load("a", func() (string, error) { return "right", nil })).PrivateJWK())
}

func TestASignatureIsReadAsItsSignerGaveIt(t *testing.T) {
	ethereum := "0x" + strings.Repeat("ab", 64) + "1b"
	cosmos := keys.Signature{ADR036: &keys.CosmosSignature{PublicKey: []byte{2}, Signature: []byte{0xfb, 0xff}}}
	keplr := `{"pub_key": {"type": "tendermint/PubKeySecp256k1", "value": "Ag=="}, "signature": "+/8="}`
	for text, expected := range map[string]keys.Signature{
		`"` + ethereum + "\"\r\n":        {EIP191: ethereum},
		strings.ToUpper(ethereum[2:]):    {EIP191: ethereum},
		"fbff":                           {Raw: []byte{0xfb, 0xff}},
		"+/8=":                           {Raw: []byte{0xfb, 0xff}},
		"-_8":                            {Raw: []byte{0xfb, 0xff}},
		"aGVhZA..c2ln":                   {JWS: "aGVhZA..c2ln"},
		`{"signature": {"raw": "+/8="}}`: {Raw: []byte{0xfb, 0xff}},
		keplr:                            cosmos,
		`{"signed": {}, "signature": ` + keplr + `}`: cosmos,
		`{"id": "x", "response": {"authenticatorData": "AQ", "clientDataJSON": "Ag", "signature": "-_8"}}`: {
			WebAuthn: &keys.Assertion{AuthenticatorData: []byte{1}, ClientDataJSON: []byte{2}, Signature: []byte{0xfb, 0xff}},
		},
	} {
		signature, err := keys.ParseSignature(text)
		require.NoError(t, err, text)
		require.Equal(t, expected, signature, text)
	}
	for _, text := range []string{"", "0x", "not a signature!", "{}", `{"raw": "AQ==", "jws": "a.b.c"}`, `{"pub_key": {}}`} {
		_, err := keys.ParseSignature(text)
		require.Error(t, err, text)
	}
}
