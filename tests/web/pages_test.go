package web_test

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"
	"golang.org/x/net/html"

	"github.com/fora/fora/client"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/gateway"
)

func TestADIDShowsItsMethodsServicesAndHistory(t *testing.T) {
	w := newWorld(t)
	registry := didclient.New(w.As("alice"))
	_, err := registry.AddService(t.Context(), id("alice"), w.encode(object{"id": "#inbox", "type": "Inbox", "serviceEndpoint": "https://a.example/inbox"}))
	require.NoError(t, err)

	page := w.page("/did/" + id("alice"))
	page.one("#methods").one("article").says("#creator", "CosmosAccount", "acts and updates", w.Address("alice"))
	require.Equal(t, "https://a.example/inbox", page.one("#services").link("https://a.example/inbox"))
	require.Len(t, page.one("#history").all("li"), 2)
	w.page(page.link("Version 1")).says("This version was replaced", "It names no services.")

	_, err = registry.Deactivate(t.Context(), id("alice"))
	require.NoError(t, err)
	page = w.page("/did/" + id("alice"))
	page.says("This DID was deactivated")
	require.Empty(t, page.all("#methods"))

	w.page("/did/did:key:z6MkmM42vxfqZQsv4ehtTjFFxQ4sQKS2w6WR7emozFAn5cxu").says("has no history", "signs in")
}

func TestATrustRegistryDrawsEachPermissionUnderItsGrantor(t *testing.T) {
	w := newWorld(t)
	registry := object{"did": id("alice"), "language": "en", "doc_url": "https://a.example/rules.pdf", "doc_digest_sri": digest}
	w.vpr("alice", "create_trust_registry", registry)
	w.vpr("bob", "create_trust_registry", registry)
	w.vpr("alice", "create_credential_schema", object{
		"tr_id": 1, "json_schema": `{"title":"Diploma"}`, "issuer_perm_management_mode": "GRANTOR", "verifier_perm_management_mode": "OPEN",
	})
	w.vpr("alice", "create_root_permission", object{"schema_id": 1, "did": id("alice"), "validation_fees": 1000})
	w.vpr("bob", "start_permission_vp", object{"type": "ISSUER_GRANTOR", "validator_perm_id": 1, "country": "FR", "did": id("bob")})
	w.vpr("alice", "set_permission_vp_to_validated", object{"id": 2})
	w.vpr("carol", "start_permission_vp", object{"type": "ISSUER", "validator_perm_id": 2, "country": "FR", "did": id("carol")})
	w.vpr("dave", "create_permission", object{"schema_id": 1, "type": "VERIFIER", "did": id("dave")})
	w.vpr("dave", "revoke_permission", object{"id": 4})

	page := w.page("/registry/1")
	page.one("#claim").says("It speaks for this DID")
	page.one("#framework").says("Version 1 in force", "https://a.example/rules.pdf", digest)
	page.one("#schema-1").says("Diploma", "Issuers: accredited by a grantor", "Verifiers: anyone may become one")
	root := page.one("#permission-1")
	root.says("Ecosystem valid alice", "1,000 to validate")
	root.one("#permission-2").one("#permission-3").says("Issuer pending carol")
	root.one("#permission-4").says("Verifier revoked dave")
	require.Empty(t, root.one("#permission-2").all("#permission-4"))

	w.page("/registry/2").one("#claim").says("It does not speak for this DID")
}

func TestMarkupAndScriptURLsStayText(t *testing.T) {
	const markup, script = `</textarea></title>"'><marquee onstart=alert(1)>`, "javascript://a.example/%0Aalert(1)"
	w := newWorld(t)
	plan := clubPlan()
	plan.Rules, plan.Hosts = []string{markup}, []string{script, "https://trusted.example@other.example/"}
	w.found("club", plan, object{"name": markup, "description": markup, markup: script})
	w.propose("bob", markup, setRules(markup),
		fora.Action{SetHosts: &fora.ActionSetHosts{Hosts: []string{script}}},
		fora.Action{BanContent: &fora.ActionBanContent{Content: markup}},
		fora.Action{SetMetadata: &fora.ActionSetMetadata{Metadata: w.encode(object{"name": markup})}})
	_, err := didclient.New(w.As("erin")).Create(t.Context(), didclient.Creation{Name: "mallory", Document: w.encode(object{
		"alsoKnownAs":        []string{script, "data:text/html,x"},
		"verificationMethod": []object{{"id": "#k", "type": markup, "capName": markup}},
		"service":            []object{{"id": "#s", "type": markup, "serviceEndpoint": []any{script, "JavaScript:alert(1)", object{markup: script}}}},
	})})
	require.NoError(t, err)
	w.vpr("alice", "create_trust_registry", object{"did": id("alice"), "aka": script, "language": "en", "doc_url": script, "doc_digest_sri": digest})
	w.vpr("alice", "create_credential_schema", object{
		"tr_id": 1, "json_schema": string(w.encode(object{"title": markup, "description": markup})),
		"issuer_perm_management_mode": "OPEN", "verifier_perm_management_mode": "OPEN",
	})

	for path, shown := range map[string][]string{
		"/": {markup, script}, "/?q=" + url.QueryEscape(markup): {markup}, "/sign-up?next=javascript:x": nil, "/found": nil,
		clubPage: {markup, script}, clubPage + "/proposals/1": {markup, script}, clubPage + "/propose": {markup},
		"/did/" + club: {script}, "/did/" + id("mallory"): {markup, script}, "/registry/1": {markup, script},
	} {
		page := w.as("alice").page(path)
		page.says(shown...)
		requireInert(t, page, path)
	}
	requireInert(t, w.pageWith(http.StatusBadRequest, "/did/"+url.PathEscape(markup)), "an error")
}

// requireInert checks that a page has no script or style but its own files, and that each address is of this site.
func requireInert(t *testing.T, page part, path string) {
	t.Helper()
	require.Empty(t, page.all("marquee"), path)
	require.Equal(t, "/web/static/app.js", page.one("script").attribute("src"))
	for node := range page.Descendants() {
		if node.Type != html.ElementNode {
			continue
		}
		for _, attribute := range node.Attr {
			require.NotRegexp(t, "^(on|style$)", attribute.Key, path)
			if attribute.Key == "href" || attribute.Key == "src" || attribute.Key == "action" {
				require.Regexp(t, `^(#|/$|/[a-z?])`, attribute.Val, path)
			}
		}
	}
}

func TestEveryPageHasAStrictPolicyAndItsFilesAreServed(t *testing.T) {
	w := withClub(t)
	for _, path := range []string{"/", "/sign-up", "/found", clubPage, clubPage + "/propose", "/did/" + club, "/registry/9"} {
		header := w.request(path, nil).Header()
		require.Len(t, header.Values("Content-Security-Policy"), 1)
		directives := map[string]string{}
		for directive := range strings.SplitSeq(header.Get("Content-Security-Policy"), "; ") {
			name, sources, _ := strings.Cut(directive, " ")
			directives[name] = sources
		}
		require.Equal(t, map[string]string{
			"default-src": "'none'", "base-uri": "'none'", "frame-ancestors": "'none'", "trusted-types": "'none'",
			"script-src": "'self'", "style-src": "'self'", "img-src": "'self'", "connect-src": "'self'", "form-action": "'self'",
			"require-trusted-types-for": "'script'",
		}, directives, path)
		require.Equal(t, "nosniff", header.Get("X-Content-Type-Options"))
	}
	files := regexp.MustCompile(`/web/static/[\w.]+`).FindAllString(w.request("/", nil).Body.String(), -1)
	require.NotEmpty(t, files)
	for _, file := range files {
		response := w.request(file, nil)
		require.Equal(t, http.StatusOK, response.Code, file)
		require.NotEmpty(t, response.Header().Get("Content-Type"))
	}
	require.Equal(t, http.StatusNotFound, w.request("/web/static/..%2Fweb.go", nil).Code)
}

func TestWhatCannotBeShownIsAPageThatSaysWhy(t *testing.T) {
	w := withClub(t)
	for path, want := range map[string]struct {
		status int
		words  string
	}{
		"/did/" + id("nobody"):              {404, id("nobody")},
		"/did/" + id("bob") + "?version=9":  {404, "9"},
		"/did/alice":                        {400, "DID"},
		"/did/did:web:a.example":            {501, "fetches nothing"},
		"/did/did:fora:other:alice":         {501, "another network"},
		"/community/" + id("alice"):         {404, id("alice")},
		clubPage + "/proposals/1":           {404, "proposal"},
		clubPage + "?before=soon":           {400, "must be a whole number"},
		"/registry/1":                       {404, "no trust registry 1"},
		"/registry/99999999999999999999999": {400, "must be a whole number"},
		"/?registries=nonsense":             {400, "after"},
	} {
		w.pageWith(want.status, path).one("main").says(want.words)
	}
}

type downNode struct{ client.Node }

func (downNode) Status(context.Context) (client.Status, error) {
	return client.Status{}, &client.UnavailableError{Endpoint: "http://private-node", Err: errors.New("connection refused")}
}

func TestAnOutageIsSaidAndKeepsTheNodesAddressPrivate(t *testing.T) {
	handler, err := gateway.New(client.New(client.Chain{Network: "local-1"}, downNode{}), gateway.WithLogger(slog.New(slog.DiscardHandler)))
	require.NoError(t, err)
	page := world{t: t, gateway: handler}.as("alice").pageWith(http.StatusServiceUnavailable, clubPage)
	page.says("The chain cannot be reached")
	require.NotContains(t, page.text(), "private-node")
}

func TestWithoutASponsorThePagesAreForReading(t *testing.T) {
	w := withClub(t).as("alice")
	var err error
	w.gateway, err = gateway.New(w.Client())
	require.NoError(t, err)
	page := w.page(clubPage)
	page.says("only for reading", "You are a member")
	require.Empty(t, page.all("form"))
	require.Equal(t, http.StatusNotImplemented, w.request("/web/draft", url.Values{"kind": {"admit"}}).Code)
}

func TestALargeTreeIsCutAndSaysSo(t *testing.T) {
	w := newWorld(t)
	w.vpr("alice", "create_trust_registry", object{"did": id("alice"), "language": "en", "doc_url": "https://a.example/", "doc_digest_sri": digest})
	w.vpr("alice", "create_credential_schema", object{
		"tr_id": 1, "json_schema": "{}", "issuer_perm_management_mode": "OPEN", "verifier_perm_management_mode": "OPEN",
	})
	w.vpr("alice", "create_root_permission", object{"schema_id": 1, "did": id("alice")})
	issuer := func(i int) object {
		return object{"schema_id": 1, "type": "ISSUER", "did": fmt.Sprint("did:example:", i)}
	}
	w.Load(suite.VPR, 199, func(i int) (string, any, sdk.Coins) {
		return w.Address("bob"), object{"create_permission": issuer(i)}, nil
	})
	require.Empty(t, w.page("/registry/1").link("the API lists them all"))

	w.vpr("bob", "create_permission", issuer(200))
	tree := w.page("/registry/1").one("figure")
	require.Len(t, tree.all("li"), 200)
	require.Equal(t, http.StatusOK, w.request(tree.link("the API lists them all"), nil).Code)
}
