package server_test

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/vault"
	"github.com/fora/fora/vault/internal/pgtest"
	"github.com/fora/fora/vault/server"
	"github.com/fora/fora/vault/store"
)

func TestMain(m *testing.M) {
	if database := os.Getenv(childVariable); database != "" {
		panic(serveAsChild(database))
	}
	code := m.Run()
	if err := pgtest.Stop(); err != nil {
		panic(err)
	}
	os.Exit(code)
}

// publicURL is what tokens name. Requests go to loopback, as if through a proxy.
const publicURL = "https://vault.example"

type object = map[string]any

func sqlite(tb testing.TB) string { return filepath.Join(tb.TempDir(), "a vault?#%.db") }

func onBoth(t *testing.T, test func(t *testing.T, database string)) {
	t.Run("sqlite", func(t *testing.T) { test(t, sqlite(t)) })
	t.Run("postgres", func(t *testing.T) { test(t, pgtest.URL(t)) })
}

// site is the address at which one server listens.
type site string

func (s site) RoundTrip(r *http.Request) (*http.Response, error) {
	r = r.Clone(r.Context())
	r.URL.Scheme, r.URL.Host = "http", string(s)
	return http.DefaultTransport.RoundTrip(r)
}

func handler(tb testing.TB, database string, config server.Config) http.Handler {
	tb.Helper()
	var err error
	config.URL, config.Log = publicURL, slog.New(slog.NewTextHandler(tb.Output(), nil))
	config.Store, err = store.Open(tb.Context(), database)
	require.NoError(tb, err)
	tb.Cleanup(func() { require.NoError(tb, config.Store.Close()) })
	h, err := server.New(config)
	require.NoError(tb, err)
	return h
}

func start(tb testing.TB, database string, config server.Config) site {
	tb.Helper()
	running := httptest.NewServer(handler(tb, database, config))
	tb.Cleanup(running.Close)
	return site(running.Listener.Addr().String())
}

type person struct {
	did string
	key *keys.Private
}

func seeded(algorithm keys.Algorithm, name string) *keys.Private {
	key, err := keys.ParseHexSecret(algorithm, fmt.Appendf(nil, "%x", sha256.Sum256([]byte(name))))
	if err != nil {
		panic(err)
	}
	return key
}

func named(name string) person {
	key := seeded(keys.Ed25519, name)
	return person{key.DID(), key}
}

var school, alice, mallory = named("school"), named("alice"), named("mallory")

func (p person) at(s site) vault.Client {
	return vault.Client{URL: publicURL, Identity: vault.KeyIdentity(p.did, p.key), HTTP: &http.Client{Transport: s}}
}

// issue returns a credential for alice with the status 0, unless the claims say otherwise. A nil claim is left out.
func (p person) issue(tb testing.TB, claims object) string {
	tb.Helper()
	all := object{"iss": p.did, "aud": alice.did, "sub": "diploma", "exp": time.Now().Add(time.Hour).Unix(), "status": 0}
	maps.Copy(all, claims)
	maps.DeleteFunc(all, func(_ string, value any) bool { return value == nil })
	jwt, err := vault.SignCredential(encode(tb, all), p.did, p.key, "")
	require.NoError(tb, err)
	return jwt
}

func diploma(id string) vault.Selector {
	return vault.Selector{Issuer: school.did, Audience: alice.did, Subject: "diploma", ID: id}
}

// claims are those of a good token about school's diplomas for alice.
func (p person) claims(action vault.Action, id string) vault.Claims {
	return vault.Claims{
		DID: p.did, Action: action, Destination: publicURL + vault.Path, Expiration: time.Now().Add(time.Minute).Unix(),
		Selector: diploma(id), Nonce: time.Now().String(),
	}
}

func (p person) token(tb testing.TB, claims vault.Claims) string {
	tb.Helper()
	token, err := vault.NewToken(claims, vault.KeyIdentity(p.did, p.key).Sign)
	require.NoError(tb, err)
	return vault.Scheme + " " + token
}

func encode(tb testing.TB, v any) []byte {
	tb.Helper()
	data, err := json.Marshal(v)
	require.NoError(tb, err)
	return data
}

type answer struct {
	code   int
	body   string
	header http.Header
}

func (s site) do(tb testing.TB, method, target, body string, header ...string) answer {
	tb.Helper()
	request, err := http.NewRequestWithContext(tb.Context(), method, "http://"+string(s)+target, strings.NewReader(body))
	require.NoError(tb, err)
	for i := 0; i < len(header); i += 2 {
		request.Header.Set(header[i], header[i+1])
	}
	response, err := http.DefaultClient.Do(request)
	require.NoError(tb, err)
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	require.NoError(tb, err)
	return answer{response.StatusCode, string(data), response.Header}
}

func (s site) send(tb testing.TB, token, jwt string) answer {
	tb.Helper()
	return s.do(tb, http.MethodPost, vault.Path, string(encode(tb, object{"jwt": jwt})), "Authentication", token)
}

func (a answer) is(tb testing.TB, code int, phrase string) {
	tb.Helper()
	require.Equal(tb, code, a.code, a.body)
	require.Contains(tb, a.body, phrase)
	if code != http.StatusOK {
		require.Equal(tb, "application/problem+json", a.header.Get("Content-Type"))
	}
}

// codeOf returns the HTTP status behind a client's error, or 0 if there was no answer.
func codeOf(err error) int {
	if problem, ok := errors.AsType[*vault.ProblemError](err); ok {
		return problem.Status
	}
	if err == nil {
		return http.StatusOK
	}
	return 0
}

func must(tb testing.TB) func(vault.Result, error) vault.Result {
	return func(result vault.Result, err error) vault.Result {
		tb.Helper()
		require.NoError(tb, err)
		return result
	}
}

// stored returns alice's diploma, or the zero Entry.
func stored(tb testing.TB, s site, id string) vault.Entry {
	tb.Helper()
	entries, err := alice.at(s).Read(tb.Context(), diploma(id))
	if codeOf(err) == http.StatusNotFound {
		return vault.Entry{}
	}
	require.NoError(tb, err)
	return entries[0]
}
