package did_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/did"
	"github.com/fora/fora/internal/didtest"
)

// row is a row of the tables that the contracts' own tests run too.
type row struct {
	URL, DID, Network, Name, Path, Why string
	Parts                              []string
	Valid                              bool
}

func table(tb testing.TB, name string) []row { return didtest.Table[[]row](tb, "fora-did", name) }

func TestGoAndRustAgreeOnDIDURLs(t *testing.T) {
	for _, row := range table(t, "did-urls.json") {
		u, err := did.Parse(row.URL)
		if !row.Valid {
			require.ErrorIs(t, err, did.ErrInvalid, "%.80s: %s", row.URL, row.Why)
			continue
		}
		require.NoError(t, err)
		require.Equal(t, []string{row.DID, row.Network, row.Name}, []string{u.DID, u.Network, u.Name})
	}
}

func TestGoAndRustAgreeOnPaths(t *testing.T) {
	for _, row := range table(t, "paths.json") {
		if row.Valid {
			require.Equal(t, row.Path, did.Path(row.Parts...))
		}
	}
}

func TestAURLComesApartAtItsFirstSeparators(t *testing.T) {
	u, err := did.Parse("did:example:1/a/b?c=/d?e#f/g?h")
	require.NoError(t, err)
	require.Equal(t, did.URL{DID: "did:example:1", Method: "example", Path: "/a/b", Query: "c=/d?e", Fragment: "f/g?h"}, u)
	require.ErrorContains(t, did.Check("did:example:1#f"), "give the DID alone, did:example:1")
	require.Error(t, did.Check("did:fora:n:alice\n"))
}

func TestAPeerDIDMayHoldAWholeDocument(t *testing.T) {
	longest := "did:peer:" + strings.Repeat("4", 20<<10-len("did:peer:"))
	require.NoError(t, did.Check(longest))
	require.ErrorContains(t, did.Check(longest+"4"), "the limit is 20480")
}

func FuzzParse(f *testing.F) {
	for _, row := range table(f, "did-urls.json") {
		f.Add(row.URL)
	}
	f.Fuzz(func(t *testing.T, text string) {
		u, err := did.Parse(text)
		if err != nil {
			require.ErrorIs(t, err, did.ErrInvalid)
			return
		}
		require.NoError(t, did.Check(u.DID))
		rest := strings.TrimPrefix(text, u.DID+u.Path)
		require.Equal(t, u.Fragment, strings.TrimPrefix(strings.TrimPrefix(rest, "?"+u.Query), "#"))
	})
}
