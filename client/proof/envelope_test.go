package proof_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/proof"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/internal/vectors"
)

type bytesTable struct {
	Proof proof.Envelope
	Cases []struct{ Message, Bytes string }
}

// sharedTable reads the table that the contracts' tests run too.
func sharedTable(tb testing.TB) bytesTable {
	tb.Helper()
	data, err := os.ReadFile(filepath.Join(vectors.Checkout(tb), "contracts/packages/fora-crypto/testdata/signed-bytes.json"))
	require.NoError(tb, err)
	var table bytesTable
	require.NoError(tb, json.Unmarshal(data, &table))
	require.NotEmpty(tb, table.Cases)
	return table
}

func TestAProofSignsTheCanonicalForm(t *testing.T) {
	table := sharedTable(t)
	for _, row := range table.Cases {
		table.Proof.Message = json.RawMessage(row.Message)
		signed, err := table.Proof.Bytes()
		if row.Bytes == "" {
			require.ErrorContains(t, err, "cannot be signed exactly", row.Message)
			continue
		}
		require.NoError(t, err, row.Message)
		require.Equal(t, row.Bytes, string(signed))
	}
}

func FuzzAFileSignsTheSameBytesAfterItIsSavedAgain(f *testing.F) {
	table := sharedTable(f)
	for _, row := range table.Cases {
		f.Add([]byte(row.Message))
	}
	f.Fuzz(func(t *testing.T, message []byte) {
		envelope := table.Proof
		envelope.Message = message
		before, err := envelope.Bytes()
		if err != nil {
			return
		}
		saved, err := json.MarshalIndent(envelope, "", "\t")
		require.NoError(t, err)
		var read proof.Envelope
		require.NoError(t, json.Unmarshal(saved, &read))
		after, err := read.Bytes()
		require.NoError(t, err)
		require.Equal(t, string(before), string(after))
	})
}

func TestANamedMethodIsSignedForWithNoNode(t *testing.T) {
	const alice = "did:fora:local-1:alice"
	key, err := keys.Generate(keys.Secp256k1)
	require.NoError(t, err)
	stranger, err := keys.Generate(keys.Ed25519)
	require.NoError(t, err)
	pkh := "did:pkh:eip155:1:" + key.EthereumAddress()
	sign := func(signing proof.Signing, message string) (*proof.Envelope, error) {
		call := client.Call{Contract: "fora1contract", DID: alice, Msg: json.RawMessage(message)}
		return signing.Envelope(t.Context(), client.New(client.Chain{ID: "fora-1"}, nil), call, time.Unix(1000, 0))
	}

	for given, whole := range map[string]string{"#a": alice + "#a", key.DID(): key.MethodID(), pkh: pkh + "#blockchainAccountId"} {
		envelope, err := sign(proof.Signing{Key: key, Method: given, Lifetime: proof.MaxLifetime}, `{}`)
		require.NoError(t, err)
		require.Equal(t, whole, envelope.VerificationMethod)
		require.EqualValues(t, 1000+30*86400, envelope.Expires)
		require.Equal(t, given == pkh, envelope.Signature.EIP191 != "", "only a wallet signs as one")
	}
	for reason, signing := range map[string]proof.Signing{
		"name one of its verification methods": {Key: key, Method: alice, Lifetime: time.Hour},
		"is not the key of":                    {Key: stranger, Method: pkh, Lifetime: time.Hour},
		"not 720h0m1s":                         {Key: key, Method: "#a", Lifetime: proof.MaxLifetime + time.Second},
		"not -1h":                              {Key: key, Method: "#a", Lifetime: -time.Hour},
	} {
		_, err := sign(signing, `{}`)
		require.ErrorContains(t, err, reason)
	}
	_, err = sign(proof.Signing{Key: key, Method: "#a", Lifetime: time.Hour}, `{"set":{"value":`+string(key.PrivateJWK())+`}}`)
	require.ErrorIs(t, err, keys.ErrPrivateKey)
}
