package server_test

import (
	"database/sql"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/vault"
	"github.com/fora/fora/vault/server"
	"github.com/fora/fora/vault/store"
)

func execute(t *testing.T, database, script string) {
	t.Helper()
	driver, source := "pgx", database
	if !strings.HasPrefix(database, "postgres") {
		driver, source = "sqlite", "file:"+strings.NewReplacer("%", "%25", "?", "%3F", "#", "%23").Replace(database)
	}
	db, err := sql.Open(driver, source)
	require.NoError(t, err)
	defer db.Close()
	_, err = db.ExecContext(t.Context(), script)
	require.NoError(t, err)
}

// The fixture is a dump of what the first version wrote, and must never be made again.
func TestADatabaseOfTheFirstVersionOpens(t *testing.T) {
	dump, err := os.ReadFile("testdata/version-1.sql")
	require.NoError(t, err)
	onBoth(t, func(t *testing.T, database string) {
		execute(t, database, string(dump))
		s := start(t, database, server.Config{Limits: server.Limits{IssuerCredentials: 4}})
		_, err := school.at(s).Create(t.Context(), school.issue(t, nil))
		require.ErrorContains(t, err, "over the quota")
		require.Equal(t, vault.Status(0x30), stored(t, s, "plain").Status)
		require.Equal(t, vault.Status(0x3f), must(t)(alice.at(s).Confirm(t.Context(), stored(t, s, "updating").Proposed)).Status)
		require.Equal(t, vault.Deleted, must(t)(alice.at(s).Delete(t.Context(), diploma("deleting"))).Outcome)

		wallet := seeded(keys.Secp256k1, "wallet")
		entries, err := person{"did:idhub:" + wallet.EthereumAddress(), wallet}.at(s).Read(t.Context(), vault.Selector{})
		require.NoError(t, err)
		require.Len(t, entries, 1)

		execute(t, database, "INSERT INTO vault_migrations VALUES (1000)")
		_, err = store.Open(t.Context(), database)
		require.ErrorContains(t, err, "upgrade it")
	})
}
