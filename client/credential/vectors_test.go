package credential

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/internal/vectors"
)

func TestThePublishedSignaturesVerifyButTheirKeysAreNotTheIssuers(t *testing.T) {
	for _, file := range [][2]string{{"eddsa-jcs-2022", "signedJCS.json"}, {"ecdsa-jcs-2019-p256", "signedJCSECDSAP256.json"}} {
		data := vectors.Read(t, "data-integrity", file[0], file[1])
		checks := check(t, string(data))
		require.Equal(t, []string{"issuer"}, checks.Failed(), file[0])
		require.Contains(t, checks.Issuer.Reason, `"https://vc.example/issuers/5678" is not a DID`)

		changed := edited(t, string(data), func(c object) { c["credentialSubject"].(object)["alumniOf"] = "Another School" })
		require.Equal(t, []string{"signature", "issuer"}, check(t, changed).Failed(), file[0])
	}
}

func TestSigningReproducesThePublishedCredentials(t *testing.T) {
	for _, file := range [][3]string{
		{"eddsa-jcs-2022", "keyPair.json", "signedJCS.json"},
		{"ecdsa-jcs-2019-p256", "p256KeyPair.json", "signedJCSECDSAP256.json"},
	} {
		var pair struct{ PrivateKeyMultibase, SecretKeyMultibase string }
		require.NoError(t, json.Unmarshal(vectors.Read(t, "data-integrity", file[0], file[1]), &pair))
		key := must(keys.ParsePrivate([]byte(pair.PrivateKeyMultibase + pair.SecretKeyMultibase)))
		draft := must(NewDraft("unsigned.json", vectors.Read(t, "data-integrity", file[0], "unsigned.json")))
		signed := must(draft.Sign(DataIntegrity, key, key.MethodID(), time.Date(2023, 2, 24, 23, 36, 38, 0, time.UTC)))
		require.JSONEq(t, string(vectors.Read(t, "data-integrity", file[0], file[2])), signed.Text)
	}
}
