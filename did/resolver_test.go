package did_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/did"
	"github.com/fora/fora/did/peerdid"
	"github.com/fora/fora/internal/didtest"
)

func TestTheRouterResolvesTheSameSelfDescribingDIDsAsTheContracts(t *testing.T) {
	for _, row := range didtest.Table[[]struct{ Name, DID, Outcome, Method string }](t, "fora-crypto", "dids.json") {
		document, err := did.Load(t.Context(), did.Router{}, row.DID)
		if row.Outcome == "refused" {
			require.ErrorIs(t, err, did.ErrNoDocument, row.Name)
			continue
		}
		require.NoError(t, err, row.Name)
		if row.Outcome == "signs" {
			require.True(t, document.Lists(did.CapabilityInvocation, row.Method), row.Name)
		}
	}
}

func TestTheRouterSaysWhyADIDHasNoDocument(t *testing.T) {
	for subject, kind := range map[string]error{
		"alice": did.ErrInvalid, "did:": did.ErrInvalid, "did:Web:a": did.ErrInvalid, "did:key:z6Mk": did.ErrInvalid,
		"did:peer:9": did.ErrInvalid, "did:jwk:" + strings.Repeat("a", 30<<10): did.ErrInvalid,
		"did:peer:3" + peerdid.Hash(nil): did.ErrNotFound,
		"did:web:a.example":              did.ErrMethod, "did:fora:net:a": did.ErrMethod, "did:pkh:solana:1:a": did.ErrMethod,
	} {
		_, err := did.Router{}.Resolve(t.Context(), subject, did.Version{})
		require.ErrorIs(t, err, kind, "%.40s", subject)
		require.ErrorIs(t, err, did.ErrNoDocument)
	}
}

func TestTheFallbackGetsOnlyWhatNothingElseResolves(t *testing.T) {
	answer := func(text string) did.Resolver {
		return did.ResolverFunc(func(context.Context, string, did.Version) (*did.Resolution, error) {
			return &did.Resolution{Document: []byte(text)}, nil
		})
	}
	router := did.Router{Methods: map[string]did.Resolver{"fora": answer("registry")}, Fallback: answer("fallback")}
	for subject, want := range map[string]string{"did:fora:net:a": "registry", "did:forward:a": "fallback", aKey: "verificationMethod"} {
		resolution, err := router.Resolve(t.Context(), subject, did.Version{Time: time.Now()})
		require.NoError(t, err)
		require.Contains(t, string(resolution.Document), want)
	}
	_, err := router.Resolve(t.Context(), aKey, did.Version{ID: 1})
	require.ErrorIs(t, err, did.ErrNotFound)
}

// answering resolves a DID at a server that gives one answer.
func answering(t *testing.T, status int, body string) (*did.Resolution, error) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/1.0/identifiers/did:example:a%20b" {
			t.Errorf("the server was asked for %s", r.URL)
		}
		w.Header().Set("Location", "/elsewhere")
		w.WriteHeader(status)
		fmt.Fprint(w, body)
	}))
	defer server.Close()
	return did.HTTPResolver{URL: server.URL + "/"}.Resolve(t.Context(), "did:example:a%20b", did.Version{})
}

func TestOnlyAResolutionResultSaysThatADIDHasNoDocument(t *testing.T) {
	const document = `{"didDocument": {"id": "did:example:a%20b"}}`
	failure := func(err string) string { return `{"didResolutionMetadata": {"error": ` + err + `}}` }
	for _, c := range []struct {
		status       int
		body, phrase string
		kind         error
	}{
		{404, failure(`{"type": "https://www.w3.org/ns/did#NOT_FOUND", "detail": "no such name"}`), "no such name", did.ErrNotFound},
		{404, failure(`"notFound"`), "notFound", did.ErrNotFound},
		{400, failure(`"invalidDid", "errorMessage": "too short"`), "too short", did.ErrInvalid},
		{501, failure(`{"type": "https://www.w3.org/ns/did#METHOD_NOT_SUPPORTED"}`), "METHOD", did.ErrMethod},
		{503, failure(`{"type": "https://www.w3.org/ns/did#INTERNAL_ERROR", "detail": "try again"}`), "try again", nil},
		{404, "<h1>Not Found</h1>", "not a resolution result", nil},
		{404, `{"type": "about:blank", "status": 404}`, "404", nil},
		{302, document, "302", nil},
		{200, `{"didDocument": {"id": "did:example:other"}}`, "that DID's document", nil},
		{200, `{}`, "that DID's document", nil},
		{200, document + strings.Repeat(" ", 20<<20), "larger than", nil},
	} {
		_, err := answering(t, c.status, c.body)
		require.ErrorContains(t, err, c.phrase)
		if c.kind == nil {
			require.NotErrorIs(t, err, did.ErrNoDocument, c.phrase)
		} else {
			require.ErrorIs(t, err, c.kind)
		}
	}
}

func TestMetadataOfAnotherMethodIsReadAsFarAsItFits(t *testing.T) {
	resolution, err := answering(t, 410, `{"didDocument": null, "didDocumentMetadata": {"versionId": "zQm", "deactivated": true}}`)
	require.NoError(t, err)
	require.Equal(t, &did.Resolution{Metadata: did.Metadata{Deactivated: true}}, resolution)
}
