package peerdid_test

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mr-tron/base58"
	"github.com/stretchr/testify/require"

	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/did/peerdid"
	"github.com/fora/fora/internal/vectors"
)

func newKey(tb testing.TB) *keys.Private {
	tb.Helper()
	key, err := keys.Generate(keys.Ed25519)
	require.NoError(tb, err)
	return key
}

func expand(t *testing.T, did string) string {
	t.Helper()
	document, err := peerdid.Expand(did)
	require.NoError(t, err)
	return string(document)
}

func service(text string) string { return ".S" + base64.RawURLEncoding.EncodeToString([]byte(text)) }

func long(document string) string {
	encoded := "z" + base58.Encode([]byte("\x80\x04"+document))
	return "did:peer:4" + peerdid.Hash([]byte(encoded)) + ":" + encoded
}

func TestPublishedPeer2Resolves(t *testing.T) {
	var published []struct {
		DID      string
		Document json.RawMessage
	}
	require.NoError(t, json.Unmarshal(vectors.Read(t, "did-peer", "peer-2.json"), &published))
	require.Len(t, published, 1)
	require.JSONEq(t, string(published[0].Document), expand(t, published[0].DID))
}

func TestPublishedPeer4ResolvesAndIsMadeAgain(t *testing.T) {
	var published []struct {
		Long          string          `json:"long_form_did"`
		Short         string          `json:"short_form_did"`
		Input         json.RawMessage `json:"input_document"`
		LongDocument  json.RawMessage `json:"long_form_document"`
		ShortDocument json.RawMessage `json:"short_form_document"`
	}
	require.NoError(t, json.Unmarshal(vectors.Read(t, "did-peer", "peer-4.json"), &published))
	require.Len(t, published, 6)
	for _, v := range published {
		require.JSONEq(t, string(v.LongDocument), expand(t, v.Long))
		require.Equal(t, v.Short, peerdid.Short(v.Long))
		short, err := peerdid.ExpandShort(v.Long)
		require.NoError(t, err)
		require.JSONEq(t, string(v.ShortDocument), string(short))
		if v.Input != nil {
			made, err := peerdid.New4(v.Input)
			require.NoError(t, err)
			require.Equal(t, v.Long, made)
		}
	}
}

func TestPeer0IsADIDKeyByAnotherName(t *testing.T) {
	key := newKey(t)
	document, err := keys.Expand(key.DID())
	require.NoError(t, err)
	require.JSONEq(t, strings.ReplaceAll(string(document), "did:key:", "did:peer:0"), expand(t, peerdid.New0(key.Public)))
}

func TestPeer2AbbreviatesServices(t *testing.T) {
	key := newKey(t)
	const given = `{"type":"DIDCommMessaging","serviceEndpoint":{"uri":"https://example.com/?a=1&b=dm","accept":["dm"]}}`
	did, err := peerdid.New2([]peerdid.Key{{Purpose: peerdid.Assertion, Public: key.Public}}, []json.RawMessage{[]byte(given)})
	require.NoError(t, err)
	require.Equal(t, "did:peer:2.A"+key.Multibase()+service(`{"s":{"a":["dm"],"uri":"https://example.com/?a=1&b=dm"},"t":"dm"}`), did)
	var document struct {
		AssertionMethod []string
		Service         []json.RawMessage
	}
	require.NoError(t, json.Unmarshal([]byte(expand(t, did)), &document))
	require.Equal(t, []string{"#key-1"}, document.AssertionMethod)
	require.JSONEq(t, `{"id":"#service",`+given[1:], string(document.Service[0]))

	_, err = peerdid.New2(nil, []json.RawMessage{[]byte(`{"type":"x","serviceEndpoint":{"r":1}}`)})
	require.ErrorContains(t, err, `would be read back as "routingKeys"`)
}

func TestPeer2ReadsAnOldListOfServices(t *testing.T) {
	document := expand(t, "did:peer:2"+service(`[{"t":"dm","s":"a:1"},{"t":"x","s":"a:2","id":"#named"},{"t":"x","s":"a:3"}]`))
	require.Regexp(t, `"#service".*"#named".*"#service-1"`, document)
}

func TestWhatDoesNotResolve(t *testing.T) {
	hash, key := peerdid.Hash(nil), newKey(t).Multibase()
	whole := long(`{"service":[]}`)
	for reason, dids := range map[error][]string{
		peerdid.ErrNotFound: {"did:peer:1" + hash, "did:peer:3" + hash, "did:peer:4" + hash},
		keys.ErrInvalidDID: {
			"did:peer:", "did:peer:9" + hash, "did:peer:0z", "did:peer:1zQm", "did:peer:2", "did:peer:2.", "did:peer:2V" + key,
			"did:peer:2.X" + key, "did:peer:2.V" + key[:20], "did:peer:2.S!", "did:peer:2" + service("7"),
			"did:peer:2" + service(`{"t":"a","type":"b"}`), "did:peer:2.V" + key + service(`{"id":"#key-1"}`),
			whole[:len(whole)-1], long("[]"), long(`{"a":1,"a":2}`), long(`{"alsoKnownAs":"x"}`),
		},
	} {
		for _, did := range dids {
			_, err := peerdid.Expand(did)
			require.ErrorIs(t, err, reason, did)
		}
	}
}

func TestPeer4RefusesWhatCouldNotBeMendedLater(t *testing.T) {
	for document, want := range map[string]string{
		`{"id":"did:example:1"}`: "must have no id",
		`{}`:                     "not empty",
		`{"service":[{"id":"did:example:1#s","type":"x"}]}`:                                                               "relative id",
		fmt.Sprintf(`{"verificationMethod":[{"id":"#1","type":"JsonWebKey","publicKeyJwk":%s}]}`, newKey(t).PrivateJWK()): "private key",
	} {
		_, err := peerdid.New4([]byte(document))
		require.ErrorContains(t, err, want)
	}
}

func TestLimitsJustBelowAndAbove(t *testing.T) {
	key := []peerdid.Key{{Purpose: peerdid.Authentication, Public: newKey(t).Public}}
	_, err := peerdid.New2(slices.Repeat(key, 64), nil)
	require.NoError(t, err)
	_, err = peerdid.New2(slices.Repeat(key, 65), nil)
	require.ErrorContains(t, err, "at most 64")

	did := "did:peer:2" + service(`{"t":"x"}`)
	did += strings.Repeat("=", peerdid.MaxDIDLength-len(did))
	expand(t, did)
	_, err = peerdid.Expand(did + "=")
	require.ErrorContains(t, err, "at most 16384 characters")
}

func FuzzExpand(f *testing.F) {
	key := newKey(f).Multibase()
	for _, seed := range []string{"0" + key, "2.V" + key, `{"t":"dm","s":{"a":[1]}}`, `{"authentication":["#1",{"id":"#2"}],"alsoKnownAs":[]}`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		// The last two get the text past the encodings and the hash.
		for _, did := range []string{"did:peer:" + text, "did:peer:2" + service(text), long(text)} {
			if document, err := peerdid.Expand(did); err == nil {
				var resolved map[string]json.RawMessage
				require.NoError(t, json.Unmarshal(document, &resolved))
				require.JSONEq(t, fmt.Sprintf("%q", did), string(resolved["id"]))
			}
		}
	})
}
