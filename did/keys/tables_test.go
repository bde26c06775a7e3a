package keys_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/internal/didtest"
)

// table reads one of the tables that the contracts' tests run too.
func table[T any](tb testing.TB, name string) T {
	tb.Helper()
	return didtest.Table[T](tb, "fora-crypto", name)
}

type signatureTable struct {
	Message string
	Cases   []struct {
		Name, Verdict string
		Method        json.RawMessage
		Signature     keys.Signature
	}
}

type didRow struct{ Name, DID, Outcome, Method string }

type accountRow struct{ ID, Canonical string }

type secretRow struct {
	Name    string
	Private bool
	Value   json.RawMessage
}

func canSign(method json.RawMessage) bool {
	_, err := keys.FromMethod(method)
	_, isWallet := keys.WalletOf(method)
	return err == nil || isWallet
}

func TestSignaturesOfOtherLibrariesGetTheirVerdict(t *testing.T) {
	signatures := table[signatureTable](t, "signatures.json")
	for _, row := range signatures.Cases {
		t.Run(row.Name, func(t *testing.T) {
			err := keys.VerifyMethod(row.Method, []byte(signatures.Message), row.Signature)
			require.Equal(t, row.Verdict == "good", err == nil, "%v", err)
			require.Equal(t, row.Verdict != "inert", canSign(row.Method))
			require.NoError(t, keys.CheckPublic(row.Method))
		})
	}
}

func TestSelfDescribingDIDsSignThroughOneMethod(t *testing.T) {
	for _, row := range table[[]didRow](t, "dids.json") {
		t.Run(row.Name, func(t *testing.T) {
			_, err := keys.Expand(row.DID)
			require.Equal(t, row.Outcome == "refused", err != nil, "%v", err)
			id, method, err := keys.SigningMethod(row.DID)
			require.Equal(t, row.Outcome == "signs", err == nil && canSign(method), "%v", err)
			if row.Outcome == "signs" {
				require.Equal(t, row.Method, id)
			}
		})
	}
}

func TestAnAccountHasOneSpelling(t *testing.T) {
	for _, row := range table[[]accountRow](t, "accounts.json") {
		wallet, err := keys.ParseWallet(row.ID)
		if row.Canonical == "" {
			require.Error(t, err, row.ID)
			continue
		}
		require.NoError(t, err)
		require.Equal(t, row.Canonical, wallet.AccountID())
	}
}

func TestPrivateKeysAreFoundWhereverTheyAre(t *testing.T) {
	for _, row := range table[[]secretRow](t, "secrets.json") {
		if row.Private {
			require.ErrorIs(t, keys.CheckPublic(row.Value), keys.ErrPrivateKey, row.Name)
		} else {
			require.NoError(t, keys.CheckPublic(row.Value), row.Name)
		}
	}
}
