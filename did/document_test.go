package did_test

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/did"
)

func TestADocumentFromBeforeDIDCoreStillDefinesItsKeys(t *testing.T) {
	document, err := did.ReadDocument("did:example:1", []byte(`{"publicKey": [{"id": "key-1"}], "authentication": "#key-1"}`))
	require.NoError(t, err)
	found, err := ids(document.MethodsUnder(t.Context(), did.Router{}, did.Authentication))
	require.NoError(t, err)
	require.Equal(t, []string{"did:example:1#key-1"}, found)
}

func TestPropertiesAreMatchedExactlyAndNumbersStayAsWritten(t *testing.T) {
	document, err := did.ReadDocument("did:example:1", []byte(`{
		"VerificationMethod": [{"id": "#1"}], "verificationMethod": [{"ID": "#2"}, {"id": "#3", "n": 9007199254740993}, 7]}`))
	require.NoError(t, err)
	require.Len(t, document.Methods(), 1)
	require.Equal(t, `{"id":"#3","n":9007199254740993}`, string(document.Methods()[0].JSON()))
}

func TestAMethodEndsAtTheInstantThatItNames(t *testing.T) {
	end := time.Date(2030, 1, 31, 12, 0, 0, 0, time.UTC)
	for _, property := range []string{"revoked", "expires"} {
		for _, text := range []string{"2030-01-31T12:00:00Z", "2030-01-31t13:00:00+01:00", "2030-01-31T12:00:00"} {
			method := did.Entry{Properties: object{property: text}}
			require.NoError(t, method.CheckInForce(end.Add(-time.Second)))
			require.ErrorContains(t, method.CheckInForce(end), property)
		}
		require.Error(t, did.Entry{Properties: object{property: true}}.CheckInForce(end))
	}
}

func FuzzDocument(f *testing.F) {
	f.Add(`{"controller": "did:key:z", "authentication": ["", "#1", {"id": 1}, {"id": "#1"}, null], "service": {"type": [{}]}}`)
	f.Add(`null`)
	f.Fuzz(func(t *testing.T, text string) {
		document, err := did.ReadDocument("did:example:1", json.RawMessage(text))
		if err != nil {
			return
		}
		before, err := ids(document.MethodsUnder(t.Context(), did.Router{}, did.Relationships()...))
		require.NoError(t, err)
		document.ExpandIDs()
		after, err := ids(document.MethodsUnder(t.Context(), did.Router{}, did.Relationships()...))
		require.NoError(t, err)
		require.Equal(t, before, after)
	})
}
