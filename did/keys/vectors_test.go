package keys_test

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/internal/vectors"
)

func TestDIDKeysExpandToTheirPublishedDocuments(t *testing.T) {
	count := 0
	for _, path := range vectors.Glob(t, "did-key/*.json") {
		data, err := os.ReadFile(path)
		require.NoError(t, err)
		var byDID map[string]struct{ DIDDocument json.RawMessage }
		require.NoError(t, json.Unmarshal(data, &byDID))
		for did, vector := range byDID {
			count++
			t.Run(did[:24], func(t *testing.T) {
				format := keys.Published
				if strings.Contains(string(vector.DIDDocument), `"JsonWebKey2020"`) {
					format = keys.JSONWebKey
				}
				document, err := keys.ExpandAs(did, format)
				require.NoError(t, err)
				if !strings.Contains(string(vector.DIDDocument), `"P256Key2021"`) {
					require.JSONEq(t, string(vector.DIDDocument), string(document))
					return
				}
				// One vector is in a withdrawn suite, which is read but not written.
				var published, ours struct{ VerificationMethod []json.RawMessage }
				require.NoError(t, errors.Join(json.Unmarshal(vector.DIDDocument, &published), json.Unmarshal(document, &ours)))
				require.Equal(t, did, must(keys.FromMethod(published.VerificationMethod[0])).DID())
				require.Equal(t, did, must(keys.FromMethod(ours.VerificationMethod[0])).DID())
			})
		}
	}
	require.Equal(t, 20, count)
}

func TestPublishedKeyPairsImportAndReproduceTheirSignatures(t *testing.T) {
	for _, files := range [][4]string{
		{"eddsa-jcs-2022", "keyPair.json", "combinedHashJCS.txt", "sigHexJCS.txt"},
		{"ecdsa-jcs-2019-p256", "p256KeyPair.json", "combinedHashJCSECDSAP256.txt", "sigHexJCSECDSAP256.txt"},
	} {
		read := func(name string) []byte { return vectors.Read(t, "data-integrity", files[0], name) }
		var pair struct{ PublicKeyMultibase, PrivateKeyMultibase, SecretKeyMultibase string }
		require.NoError(t, json.Unmarshal(read(files[1]), &pair))
		key, err := keys.ParsePrivate([]byte(pair.PrivateKeyMultibase + pair.SecretKeyMultibase))
		require.NoError(t, err)
		require.Equal(t, pair.PublicKeyMultibase, key.Multibase())

		message, err := hex.DecodeString(strings.TrimSpace(string(read(files[2]))))
		require.NoError(t, err)
		signature, err := key.Sign(message)
		require.NoError(t, err)
		require.Equal(t, strings.TrimSpace(string(read(files[3]))), hex.EncodeToString(signature))
	}
}
