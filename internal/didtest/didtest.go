// Package didtest reads the test tables that the contracts' own tests run too.
package didtest

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/internal/vectors"
)

// Secret is the Ed25519 key of RFC 8032's second test, in hex. Every method of a RelationshipCase holds its public key.
const Secret = "4ccd089b28ff96da9db6c346ec114e0f5b8a319f35aba624da8cf6ed4fb8a6fb" //nolint:gosec // a published test key

// Table reads a table in the testdata of one of the contracts' packages, such as "fora-did".
func Table[T any](tb testing.TB, crate, name string) (table T) {
	tb.Helper()
	data, err := os.ReadFile(filepath.Join(vectors.Checkout(tb), "contracts", "packages", crate, "testdata", name))
	require.NoError(tb, err)
	require.NoError(tb, json.Unmarshal(data, &table))
	require.NotEmpty(tb, table)
	return table
}

// RelationshipCase says which methods count under one relationship of the DID named "a".
type RelationshipCase struct {
	Name, Relationship string
	// Documents and Deactivated go by the DID's name.
	Documents   map[string]map[string]any
	Deactivated []string
	// Counts lists the ids of the methods that count.
	Counts []string
	// Ended says that those methods are marked as revoked or expired.
	Ended bool
}

// RelationshipCases returns the table of relationships, with prefix before the name in each DID.
func RelationshipCases(tb testing.TB, prefix string) (cases []RelationshipCase) {
	tb.Helper()
	table := Table[struct {
		Key   string
		Cases json.RawMessage
	}](tb, "fora-did", "relationships.json")
	text := strings.NewReplacer("KEY", table.Key, "did:fora:net:", prefix).Replace(string(table.Cases))
	require.NoError(tb, json.Unmarshal([]byte(text), &cases))
	require.NotEmpty(tb, cases)
	return cases
}
