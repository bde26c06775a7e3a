package vault_test

import (
	"context"
	"fmt"
	"net/http/httptest"
	"os"
	"path/filepath"

	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/vault"
	"github.com/fora/fora/vault/server"
	"github.com/fora/fora/vault/store"
)

// A school stores a diploma in a vault, and its holder reads it.
func Example() {
	ctx := context.Background()
	dir := must(os.MkdirTemp("", "vault"))
	defer os.RemoveAll(dir)
	records := must(store.Open(ctx, filepath.Join(dir, "vault.db")))
	defer records.Close()
	running := httptest.NewUnstartedServer(nil)
	url := "http://" + running.Listener.Addr().String()
	running.Config.Handler = must(server.New(server.Config{URL: url, Store: records}))
	running.Start()
	defer running.Close()

	school, alice := must(keys.Generate(keys.Ed25519)), must(keys.Generate(keys.Ed25519))
	claims := fmt.Appendf(nil, `{"iss": %q, "aud": %q, "sub": "diploma", "exp": 4102444800, "status": %d}`,
		school.DID(), alice.DID(), vault.AudienceMayDelete)
	diploma := must(vault.SignCredential(claims, school.DID(), school, ""))
	issuer := vault.Client{URL: url, Identity: vault.KeyIdentity(school.DID(), school)}
	fmt.Println(must(issuer.Create(ctx, diploma)).Outcome)

	holder := vault.Client{URL: url, Identity: vault.KeyIdentity(alice.DID(), alice)}
	for _, entry := range must(holder.Read(ctx, vault.Selector{})) {
		fmt.Println(entry.Credential == diploma, entry.Status.Describe())
	}
	// Output:
	// created
	// true no updates; the audience deletes
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
