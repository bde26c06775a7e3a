package keys_test

import (
	"encoding/json"
	"errors"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/did/keys"
)

func FuzzVerifyMethod(f *testing.F) {
	signatures := table[signatureTable](f, "signatures.json")
	for _, row := range signatures.Cases {
		f.Add([]byte(row.Method), string(must(json.Marshal(row.Signature))))
	}
	f.Fuzz(func(t *testing.T, method []byte, text string) {
		signature, err := keys.ParseSignature(text)
		if err != nil {
			return
		}
		if keys.VerifyMethod(method, []byte(signatures.Message), signature) == nil {
			require.Error(t, keys.VerifyMethod(method, []byte("never signed"), signature))
		}
	})
}

func FuzzFromMethod(f *testing.F) {
	for _, row := range table[signatureTable](f, "signatures.json").Cases {
		f.Add([]byte(row.Method))
	}
	for _, row := range table[[]secretRow](f, "secrets.json") {
		f.Add([]byte(row.Value))
	}
	f.Fuzz(func(t *testing.T, method []byte) {
		_ = keys.CheckPublic(method)
		if key, err := keys.FromMethod(method); err == nil {
			require.True(t, key.Equal(must(keys.FromMethod(key.Method("#key", "")))))
			require.NoError(t, keys.CheckPublic(key.JWK()))
		}
	})
}

func FuzzExpand(f *testing.F) {
	for _, row := range table[[]didRow](f, "dids.json") {
		f.Add(row.DID)
	}
	f.Fuzz(func(t *testing.T, did string) {
		document, err := keys.Expand(did)
		if err != nil {
			require.True(t, errors.Is(err, keys.ErrInvalidDID) || errors.Is(err, keys.ErrUnsupported), err)
			return
		}
		var read struct{ ID string }
		require.NoError(t, json.Unmarshal(document, &read))
		require.Equal(t, did, read.ID)
		require.NoError(t, keys.CheckPublic(document))
	})
}

func FuzzParseWallet(f *testing.F) {
	for _, row := range table[[]accountRow](f, "accounts.json") {
		f.Add(row.ID)
	}
	f.Fuzz(func(t *testing.T, id string) {
		if wallet, err := keys.ParseWallet(id); err == nil {
			require.Equal(t, wallet, must(keys.ParseWallet(wallet.AccountID())))
		}
	})
}

func FuzzParsePrivate(f *testing.F) {
	for _, algorithm := range []keys.Algorithm{keys.Ed25519, keys.Secp256k1, keys.P256} {
		f.Add([]byte(must(keys.Generate(algorithm)).PrivateJWK()))
	}
	f.Add([]byte(armour("EC PRIVATE KEY", []byte("\x30\x2e\x02\x01\x01\x04\x20 thirty-two bytes of a test key \xa0\x07\x06\x05\x2b\x81\x04\x00\x0a"))))
	f.Add([]byte("f8026" + "1111111111111111111111111111111111111111111111111111111111111111"))
	f.Fuzz(func(t *testing.T, text []byte) {
		if key, err := keys.ParsePrivate(text); err == nil {
			require.NoError(t, key.Verify(text, must(key.Sign(text))))
		}
	})
}
