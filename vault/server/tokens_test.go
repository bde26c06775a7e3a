package server_test

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/did/peerdid"
	"github.com/fora/fora/vault"
	"github.com/fora/fora/vault/server"
)

func TestATokenComesInAnyOfItsPlaces(t *testing.T) {
	s := start(t, sqlite(t), server.Config{})
	form := func(token, jwt string) string { return url.Values{"token": {token}, "jwt": {jwt}}.Encode() }
	for name, send := range map[string]func(token, jwt string) answer{
		"Authentication": func(token, jwt string) answer { return s.send(t, token, jwt) },
		"Authorization": func(token, jwt string) answer {
			return s.do(t, http.MethodPost, vault.Path, "jwt="+jwt, "Authorization", token)
		},
		"query": func(token, jwt string) answer {
			return s.do(t, http.MethodGet, vault.Path+"?"+form(token, jwt), "", "Authorization", "Basic YTpi")
		},
		"form": func(token, jwt string) answer { return s.do(t, http.MethodPost, vault.Path, form(token, jwt)) },
		"JSON": func(token, jwt string) answer {
			return s.do(t, http.MethodPost, vault.Path, "\uFEFF"+string(encode(t, object{"token": token, "jwt": jwt})))
		},
		"XML": func(token, jwt string) answer {
			return s.do(t, http.MethodPost, vault.Path, `<?xml version="1.0"?><r><token>`+token+"</token><jwt>"+jwt+"</jwt></r>")
		},
		"multipart": func(token, jwt string) answer {
			var body bytes.Buffer
			w := multipart.NewWriter(&body)
			require.NoError(t, errors.Join(w.WriteField("token", token), w.WriteField("jwt", jwt+"\r\n"), w.Close()))
			return s.do(t, http.MethodPost, vault.Path, body.String(), "Content-Type", w.FormDataContentType())
		},
	} {
		jwt := school.issue(t, object{"jti": name})
		send(school.token(t, school.claims(vault.Create, name)), jwt).is(t, http.StatusOK, `{"Action":"`)
		send(alice.token(t, alice.claims(vault.Read, name)), "").is(t, http.StatusOK, `{"credential":"`+jwt+`"`)
	}
	s.send(t, alice.token(t, alice.claims(vault.Read, "")), "").is(t, http.StatusOK, `[{"credential":"`)
	s.do(t, http.MethodGet, vault.Path, "").is(t, http.StatusUnauthorized, "no token")
	s.do(t, http.MethodDelete, vault.Path, "").is(t, http.StatusMethodNotAllowed, "GET or POST")
	s.do(t, http.MethodGet, "/", "").is(t, http.StatusNotFound, vault.Path)
	s.do(t, http.MethodPost, vault.Path, `{"token":`).is(t, http.StatusBadRequest, "line 1")
	s.do(t, http.MethodGet, "/healthz", "").is(t, http.StatusOK, "ok")
	require.Contains(t, s.do(t, http.MethodOptions, vault.Path, "").header.Get("Access-Control-Allow-Headers"), "Authentication")
}

func TestBadTokensAreRefused(t *testing.T) {
	s := start(t, sqlite(t), server.Config{})
	jwt := school.issue(t, nil)
	for phrase, change := range map[string]func(*vault.Claims){
		"expired":               func(c *vault.Claims) { c.Expiration = time.Now().Unix() },
		"more than 600 seconds": func(c *vault.Claims) { c.Expiration = time.Now().Add(vault.MaxLifetime + time.Minute).Unix() },
		"meant for":             func(c *vault.Claims) { c.Destination = publicURL + ".evil.example/api/v1" },
		"no authentication of":  func(c *vault.Claims) { c.DID = alice.did },
		"has no chain":          func(c *vault.Claims) { c.DID = "did:web:example.com" },
		"not a DID":             func(c *vault.Claims) { c.DID = school.did + "#key" },
		"must have did":         func(c *vault.Claims) { c.DID = "" },
		"the limit is":          func(c *vault.Claims) { c.Nonce = strings.Repeat("n", vault.MaxToken/4) },
	} {
		claims := school.claims(vault.Create, "")
		change(&claims)
		s.send(t, school.token(t, claims), jwt).is(t, http.StatusUnauthorized, phrase)
	}
	s.send(t, school.token(t, school.claims("STEAL", "")), jwt).is(t, http.StatusBadRequest, "expected CREATE")
	s.send(t, school.token(t, school.claims(vault.Update, "")), jwt).is(t, http.StatusNotFound, "no credential")
	bound := school.claims(vault.Create, "")
	bound.Hash = vault.Hash("another")
	s.send(t, school.token(t, bound), jwt).is(t, http.StatusForbidden, "jwt_hash")
	s.send(t, alice.token(t, alice.claims(vault.Read, "")), "").is(t, http.StatusOK, "[]")

	longest := school.claims(vault.Create, "")
	longest.Expiration, longest.Nonce = time.Now().Add(vault.MaxLifetime).Unix(), strings.Repeat("n", vault.MaxToken/4-500)
	s.send(t, school.token(t, longest), jwt).is(t, http.StatusOK, "stored")
}

func TestATokenThatWritesWorksOnceOnAllServers(t *testing.T) {
	onBoth(t, func(t *testing.T, database string) {
		first, second := start(t, database, server.Config{}), start(t, database, server.Config{})
		early := school.token(t, school.claims(vault.Delete, "1"))
		first.send(t, early, "").is(t, http.StatusNotFound, "no credential")

		token, jwt := school.token(t, school.claims(vault.Create, "1")), school.issue(t, object{"jti": "1", "status": 4})
		first.send(t, token, jwt).is(t, http.StatusOK, "stored")
		second.send(t, early, "").is(t, http.StatusUnauthorized, "used already")
		must(t)(school.at(second).Delete(t.Context(), diploma("1")))
		for _, spelling := range []string{token, token + "20", vault.Scheme + " 0x" + strings.ToUpper(token[len(vault.Scheme)+3:])} {
			second.send(t, spelling, jwt).is(t, http.StatusUnauthorized, "used already")
		}
		read := alice.token(t, alice.claims(vault.Read, ""))
		first.send(t, read, "").is(t, http.StatusOK, "[]")
		first.send(t, read, "").is(t, http.StatusOK, "[]")
	})
}

func TestEveryKindOfDIDIssuesAndHolds(t *testing.T) {
	onBoth(t, func(t *testing.T, database string) {
		s := start(t, database, server.Config{})
		ed, k1, p256 := seeded(keys.Ed25519, "a"), seeded(keys.Secp256k1, "a"), seeded(keys.P256, "a")
		rsa, err := keys.Generate(keys.RSA)
		require.NoError(t, err)
		peer2, err := peerdid.New2([]peerdid.Key{{Purpose: peerdid.Authentication, Public: ed.Public}}, nil)
		require.NoError(t, err)
		peer4, err := peerdid.New4(encode(t, object{"note": strings.Repeat("long ", 1000), "authentication": []any{
			object{"id": "#1", "type": "Multikey", "publicKeyMultibase": p256.Multibase()},
		}}))
		require.NoError(t, err)
		address := k1.EthereumAddress()
		for _, c := range []struct {
			person
			alias string
		}{
			{person: person{k1.DID(), k1}}, {person: person{p256.DID(), p256}}, {person: person{rsa.DID(), rsa}},
			{person: person{"did:jwk:" + base64.RawURLEncoding.EncodeToString(ed.JWK()), ed}},
			{person: person{peerdid.New0(ed.Public), ed}}, {person: person{peer2, ed}}, {person{peer4, p256}, peerdid.Short(peer4)},
			{person{"did:idhub:" + address, k1}, "did:idhub:" + strings.ToLower(address)},
			{person{"did:pkh:eip155:1:" + strings.ToLower(address), k1}, "did:pkh:eip155:1:" + address},
			{person: person{"did:pkh:cosmos:fora-1:" + k1.CosmosAddress("fora"), k1}},
		} {
			must(t)(c.at(s).Create(t.Context(), c.issue(t, nil)))
			if c.alias == "" {
				c.alias = c.did
			}
			jwt := school.issue(t, object{"aud": []string{c.alias}, "sub": "'); DROP TABLE x; -- \x00 é"})
			must(t)(school.at(s).Create(t.Context(), jwt))
			entries, err := c.at(s).Read(t.Context(), vault.Selector{})
			require.NoError(t, err)
			require.Equal(t, []vault.Entry{{Credential: jwt, Status: 0x30}}, entries)

			_, err = vault.Client{URL: publicURL, HTTP: c.at(s).HTTP, Identity: vault.Identity{
				DID: c.did, Sign: vault.KeyIdentity("did:idhub:"+seeded(keys.Secp256k1, "b").EthereumAddress(), seeded(keys.Secp256k1, "b")).Sign,
			}}.Read(t.Context(), vault.Selector{})
			require.Equal(t, http.StatusUnauthorized, codeOf(err), "%.60s", c.did)
		}
	})
}

func TestBadCredentialsAreRefused(t *testing.T) {
	s := start(t, sqlite(t), server.Config{})
	good := strings.Split(school.issue(t, nil), ".")
	b64 := base64.RawURLEncoding.EncodeToString
	for jwt, phrase := range map[string]string{
		"":                                      "needs a credential",
		"a.b":                                   "header.payload.signature",
		"!.!.!":                                 "base64url",
		school.issue(t, object{"status": 16}):   "from 0 to 15",
		school.issue(t, object{"status": nil}):  "must have status",
		school.issue(t, object{"exp": nil}):     "must have exp",
		school.issue(t, object{"exp": "NaN"}):   "must have exp",
		school.issue(t, object{"exp": 1}):       "expired",
		school.issue(t, object{"sub": nil}):     "must have sub",
		school.issue(t, object{"aud": "alice"}): "expected the DID",
		school.issue(t, object{"aud": []string{alice.did, mallory.did}}):                            "must have aud",
		mallory.issue(t, object{"iss": school.did}):                                                 "signed it",
		good[0] + "." + strings.Split(school.issue(t, object{"status": 1}), ".")[1] + "." + good[2]: "signed it",
		b64([]byte(`{"alg":"none"}`)) + "." + good[1] + ".":                                         "signed JWT",
		b64([]byte(`{"alg":"HS256"}`)) + "." + good[1] + "." + good[2]:                              "HS256",
		good[0] + "." + b64([]byte(`{"iss":"a","iss":"b"}`)) + "." + good[2]:                        "twice",
	} {
		s.send(t, school.token(t, school.claims(vault.Create, "")), jwt).is(t, http.StatusBadRequest, phrase)
	}
	s.send(t, alice.token(t, alice.claims(vault.Read, "")), "").is(t, http.StatusOK, "[]")
}

// directory stands for any DID method whose documents change.
type directory struct{ sync.Map }

func (d *directory) resolve(_ context.Context, did string) (json.RawMessage, error) {
	switch entry, _ := d.Load(did); entry := entry.(type) {
	case error:
		return nil, entry
	case object:
		return json.Marshal(entry)
	}
	return nil, server.ErrNoDocument
}

func TestOnlyAnAuthenticationMethodOfTodaySigns(t *testing.T) {
	const did = "did:example:bob"
	var documents directory
	s := start(t, sqlite(t), server.Config{Resolver: documents.resolve})
	method := func(name string) json.RawMessage { return named(name).key.Method("#"+name, did) }
	reads := func(name string) int {
		_, err := person{did, named(name).key}.at(s).Read(t.Context(), vault.Selector{})
		return codeOf(err)
	}
	documents.Store(did, object{
		"verificationMethod": []any{method("old"), method("notary")}, "assertionMethod": []string{"#notary"},
		"authentication": []string{did + "#old", named("borrowed").key.MethodID()},
	})
	require.Equal(t, []int{200, 200, 401, 401}, []int{reads("old"), reads("borrowed"), reads("notary"), reads("new")})
	documents.Store(did, object{"authentication": []any{method("new")}})
	require.Equal(t, []int{401, 200}, []int{reads("old"), reads("new")})

	var many []any
	for i := range 65 {
		many = append(many, method(fmt.Sprint(i)))
	}
	documents.Store(did, object{"authentication": many})
	require.Equal(t, []int{200, 401}, []int{reads("63"), reads("64")})

	documents.Store(did, errors.New("dial tcp 10.0.0.7: refused"))
	got := s.send(t, person{did, alice.key}.token(t, person{did: did}.claims(vault.Read, "")), "")
	got.is(t, http.StatusServiceUnavailable, "try again")
	require.NotContains(t, got.body, "10.0.0.7")
}

func TestAPasskeySignsAToken(t *testing.T) {
	const did = "did:example:bob"
	var documents directory
	s, key := start(t, sqlite(t), server.Config{Resolver: documents.resolve}), seeded(keys.P256, "passkey")
	documents.Store(did, object{"authentication": []any{
		object{"id": "#passkey", "type": "WebAuthnCredential", "rpId": "example.com", "publicKeyJwk": key.JWK()},
	}})
	c := person{did, key}.at(s)
	_, err := c.Read(t.Context(), vault.Selector{})
	require.Equal(t, http.StatusUnauthorized, codeOf(err), "a passkey makes no plain signature")

	for party, want := range map[string]int{"example.com": http.StatusOK, "evil.example": http.StatusUnauthorized} {
		c.Sign = func(message []byte) (keys.Signature, error) {
			challenge, partyHash := sha256.Sum256(message), sha256.Sum256([]byte(party))
			assertion := &keys.Assertion{
				AuthenticatorData: append(partyHash[:], 0x05, 0, 0, 0, 0),
				ClientDataJSON:    encode(t, object{"type": "webauthn.get", "challenge": base64.RawURLEncoding.EncodeToString(challenge[:])}),
			}
			digest := sha256.Sum256(assertion.ClientDataJSON)
			var err error
			assertion.Signature, err = key.Sign(slices.Concat(assertion.AuthenticatorData, digest[:]))
			return keys.Signature{WebAuthn: assertion}, err
		}
		_, err = c.Read(t.Context(), vault.Selector{})
		require.Equal(t, want, codeOf(err), party)
	}
}

// FuzzToken sends the input as a token, as an envelope, as claims that a stranger signs, and as a body. Whatever it is, the
// vault neither fails nor gives away or loses alice's credential.
func FuzzToken(f *testing.F) {
	h, jwt := handler(f, sqlite(f), server.Config{}), school.issue(f, object{"jti": "1", "status": 12})
	post := func(token, body string) *httptest.ResponseRecorder {
		request, response := httptest.NewRequest(http.MethodPost, vault.Path, strings.NewReader(body)), httptest.NewRecorder()
		request.Header.Set("Authentication", token)
		h.ServeHTTP(response, request)
		return response
	}
	require.Equal(f, http.StatusOK, post(school.token(f, school.claims(vault.Create, "1")), "jwt="+jwt).Code)
	for _, action := range []vault.Action{vault.Create, vault.Read, vault.Update, vault.Delete} {
		f.Add(encode(f, mallory.claims(action, "1")))
		f.Add(encode(f, school.claims(action, "1")))
	}
	f.Add([]byte(`{"msg":"0x7b7d","sig":{"webauthn":{"signature":"AA=="}}}`))
	f.Add([]byte(`<r><token>0x7b7d</token></r>`))
	f.Add([]byte(mallory.issue(f, nil)))
	f.Fuzz(func(t *testing.T, data []byte) {
		message := "0x" + hex.EncodeToString(data)
		signature, err := mallory.key.Sign([]byte(message))
		require.NoError(t, err)
		envelope := "0x" + hex.EncodeToString(encode(t, object{"msg": message, "sig": signature}))
		creating := mallory.claims(vault.Create, "")
		creating.Selector = vault.Selector{}
		for _, response := range []*httptest.ResponseRecorder{
			post(vault.Scheme+" "+string(data), ""), post(vault.Scheme+" "+message, ""), post(vault.Scheme+" "+envelope, "jwt="+jwt),
			post("", string(data)), post(mallory.token(t, creating), url.Values{"jwt": {string(data)}}.Encode()),
		} {
			require.Less(t, response.Code, http.StatusInternalServerError)
			require.NotContains(t, response.Body.String(), jwt)
		}
		require.Contains(t, post(alice.token(t, alice.claims(vault.Read, "1")), "").Body.String(), jwt+`","status":60}`)
	})
}
