package did_test

import (
	"net/http/httptest"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/did"
)

func TestResolvingThroughAGatewayGivesWhatTheNodeGives(t *testing.T) {
	w := newWorld(t)
	id, created := w.shop(), w.Now()
	w.Advance(time.Hour)
	require.NoError(t, w.touch("alice", id))
	w.must(w.as("alice").Deactivate(t.Context(), id))
	server := httptest.NewServer(w.browse(w).handler)
	defer server.Close()
	resolver := did.HTTPResolver{URL: server.URL}

	for _, at := range []did.Version{{}, {ID: 2}, {Time: created.In(time.FixedZone("", 7200))}} {
		want, err := w.as("alice").Resolve(t.Context(), id, at)
		require.NoError(t, err)
		got, err := resolver.Resolve(t.Context(), id, at)
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
	for subject, kind := range map[string]error{
		id: did.ErrDeactivated, named("nobody"): did.ErrNotFound, "did:key:z6Mk": did.ErrInvalid,
		"did:web:a.example": did.ErrMethod, "did:fora:elsewhere:a": did.ErrMethod,
	} {
		_, err := did.Load(t.Context(), resolver, subject)
		require.ErrorIs(t, err, kind, subject)
	}

	_, err := did.Load(t.Context(), did.HTTPResolver{URL: server.URL + "/wrong"}, id)
	require.ErrorContains(t, err, "404")
	require.NotErrorIs(t, err, did.ErrNoDocument)
}
