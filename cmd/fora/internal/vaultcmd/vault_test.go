package vaultcmd_test

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/client"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/cmd/fora/internal/cli/clitest"
	"github.com/fora/fora/cmd/fora/internal/keycmd"
	"github.com/fora/fora/cmd/fora/internal/vaultcmd"
	"github.com/fora/fora/vault"
)

type shell struct{ clitest.Shell }

// newShell runs `fora vault serve`, on the chain if there is one, until the test ends.
func newShell(t *testing.T, chain *chaintest.Chain) shell {
	t.Helper()
	t.Setenv("FORA_HOME", t.TempDir())
	t.Setenv("FORA_NET", "")
	t.Setenv("FORA_PROFILE", "")
	t.Setenv("FORA_VAULT_DB", "")
	s := shell{clitest.Shell{Groups: []cli.NewCommand{vaultcmd.New, keycmd.New}}}
	printed, out := io.Pipe()
	app, args := &cli.App{Out: out, Err: t.Output()}, []string{"vault", "serve", "--listen", "0", "--output", "json"}
	if chain != nil {
		dir, net := t.TempDir(), client.Net{Chains: []client.Chain{chain.Profile}}
		require.NoError(t, net.Save(dir))
		args, app.Dial = append(args, "--net", dir), func(client.Chain) (*client.Client, error) { return chain.Client(), nil }
		s.Clients, s.Signer = []*client.Client{chain.Client()}, func(name string) client.Signer { return chaintest.Key(name) }
	}
	ctx, stop := context.WithCancel(t.Context())
	code := make(chan int, 1)
	go func() {
		code <- app.Run(ctx, args, s.Groups...)
		_ = out.Close()
	}()
	t.Cleanup(func() {
		stop()
		require.Equal(t, cli.ExitOK, <-code)
	})
	var started struct{ Vault string }
	require.NoError(t, json.NewDecoder(printed).Decode(&started))
	go io.Copy(io.Discard, printed) //nolint:errcheck // it ends with the pipe
	t.Setenv("FORA_VAULT", started.Vault)
	return s
}

func (s shell) ok(t *testing.T, words string) map[string]any {
	t.Helper()
	return s.JSON(t, strings.Fields(words)...)
}

func (s shell) fails(t *testing.T, words string) string {
	t.Helper()
	return s.Fails(t, strings.Fields(words)...)
}

func (s shell) with(stdin string) shell {
	s.Stdin = stdin
	return s
}

func claims(audience, grade string) string {
	return fmt.Sprintf(`{"aud": %q, "sub": "diploma", "jti": "7", "exp": 4102444800, "status": 15, "grade": %q}`, audience, grade)
}

func TestACredentialsLifeWithNoChain(t *testing.T) {
	s := newShell(t, nil)
	school, alice := s.ok(t, "key new school")["did"].(string), s.ok(t, "key new alice")["did"].(string)
	require.Equal(t, "created", s.with(claims(alice, "B")).ok(t, "vault create - --sign-with school")["outcome"])
	require.Equal(t, "update_pending", s.with(claims(alice, "A")).ok(t, "vault update - --sign-with school")["outcome"])
	require.Contains(t, s.OK(t, "vault", "read", "--sign-with", "alice").Stdout, `"grade":"A"`)
	require.Contains(t, s.fails(t, "vault read --sign-with school --audience "+alice), "only a credential's audience")
	require.Equal(t, "updated", s.ok(t, "vault confirm --sign-with alice")["outcome"])
	require.Contains(t, s.fails(t, "vault confirm --sign-with alice"), "no such credential has an update")

	jwt := s.OK(t, "vault", "read", "--sign-with", "alice", "--jwt").Stdout
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, os.Getenv("FORA_VAULT"), nil)
	require.NoError(t, err)
	request.Header.Set("Authentication", s.ok(t, "vault token read --id 7 --sign-with alice")["token"].(string))
	response, err := http.DefaultClient.Do(request)
	require.NoError(t, err)
	defer response.Body.Close()
	var entry vault.Entry
	require.NoError(t, json.NewDecoder(response.Body).Decode(&entry))
	require.Equal(t, vault.Entry{Credential: strings.TrimSpace(jwt), Status: 0x3f}, entry)

	require.Equal(t, "delete_pending", s.ok(t, "vault delete --subject diploma --sign-with alice --issuer "+school)["outcome"])
	require.Equal(t, "deleted", s.ok(t, "vault delete --subject diploma --sign-with school --audience "+alice)["outcome"])
	require.Empty(t, s.ok(t, "vault read --sign-with alice")["credentials"])
	s.with("\uFEFF"+jwt[:70]+"\r\n"+jwt[70:]).ok(t, "vault create - --sign-with school")
}

func TestRotationAndDeactivationCountAtOnce(t *testing.T) {
	chain := chaintest.New(t, chaintest.Parts(suite.Registry))
	s, registry := newShell(t, chain), didclient.New(chain.As("alice"))
	created, err := registry.Create(t.Context(), didclient.Creation{Name: "Alice"})
	require.NoError(t, err)
	read := "vault read --as " + created.DID
	s.ok(t, "key new school")
	s.with(claims(strings.ToLower(created.DID), "A")).ok(t, "vault create - --sign-with school")
	require.Len(t, s.ok(t, read+" --from alice")["credentials"], 1)
	require.Contains(t, s.fails(t, read+" --from bob"), "401")
	require.Contains(t, s.fails(t, read+"x --from alice"), "not found")
	require.Contains(t, s.fails(t, "vault read --from alice --as did:fora:other-1:alice"), "no chain for the network")

	s.ok(t, "key new phone")
	method, err := json.Marshal(s.ok(t, "key show phone --method #phone"))
	require.NoError(t, err)
	_, err = registry.AddMethod(t.Context(), created.DID, method, "authentication")
	require.NoError(t, err)
	require.Len(t, s.ok(t, read+" --sign-with phone")["credentials"], 1)
	s.with(claims(created.DID, "A")).ok(t, "vault create - --sign-with phone --as "+created.DID)
	_, err = registry.RemoveMethod(t.Context(), created.DID, "#phone")
	require.NoError(t, err)
	require.Contains(t, s.fails(t, read+" --sign-with phone"), "401")

	_, err = registry.Deactivate(t.Context(), created.DID)
	require.NoError(t, err)
	require.Contains(t, s.fails(t, read+" --from alice"), "deactivated")
}

func TestMistakesAreNamed(t *testing.T) {
	s := newShell(t, nil)
	s.ok(t, "key new a")
	elsewhere := httptest.NewServer(http.RedirectHandler(os.Getenv("FORA_VAULT"), http.StatusTemporaryRedirect))
	defer elsewhere.Close()
	for words, want := range map[string]string{
		"vault read":                                        "sign-with",
		"vault token steal --sign-with a":                   "expected create, read, update or delete",
		"vault create - --sign-with a":                      "must have aud",
		"vault read --sign-with a --as did:fora:local-1:a":  "has no chain",
		"vault read --sign-with a --vault " + elsewhere.URL: "did not answer as a vault does",
		"vault serve --max-issuer-bytes 0":                  "1 or more",
	} {
		require.Contains(t, s.with(`{"sub": "diploma"}`).fails(t, words), want)
	}
}
