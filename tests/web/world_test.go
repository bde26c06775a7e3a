// Package web_test reads the gateway's pages, over the real contracts on the real VM.
package web_test

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/net/html"

	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/client/community"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/client/vpr"
	"github.com/fora/fora/did"
	"github.com/fora/fora/gateway"
	"github.com/fora/fora/gateway/sponsor"
)

const (
	club     = "did:fora:local-1:fora:club"
	clubPage = "/community/" + club
	digest   = "sha384-H8BRh8j48O9oYatfu5AZzq6A9RINhZO5H16dQZngK7T62em8MUt1FLm52t+eX6xO"
)

type object = map[string]any

type world struct {
	*chaintest.Chain
	t       *testing.T
	gateway http.Handler
	viewer  string
}

// newWorld is a chain on which each of chaintest.Users has a DID of that name, and its gateway with a sponsor.
func newWorld(t *testing.T) world {
	t.Helper()
	return worldOn(t, chaintest.New(t, chaintest.Parts(suite.Fora, suite.VPR)))
}

func worldOn(t *testing.T, c *chaintest.Chain) world {
	t.Helper()
	for _, name := range chaintest.Users {
		_, err := didclient.New(c.As(name)).Create(t.Context(), didclient.Creation{Name: name})
		require.NoError(t, err)
	}
	handler, err := gateway.New(c.Client(), gateway.WithSponsor(sponsor.New(c.As("frank"), sponsor.Quotas{})))
	require.NoError(t, err)
	return world{Chain: c, t: t, gateway: handler}
}

func id(name string) string { return did.Fora("local-1", name) }

// clubPlan has Alice (10), Bob (12) and Carol (18). Alice admits and Carol bans; a vote takes 7 days, and the delay 28.
func clubPlan() community.Plan {
	return community.Plan{
		Founders:  []community.Entry{{Member: id("alice"), Power: 10}, {Member: id("bob"), Power: 12}, {Member: id("carol"), Power: 18}},
		Admittors: []string{id("alice")}, Enforcers: []string{id("carol")}, Participation: "0.8", Rules: []string{"Be kind."},
	}
}

func withClub(t *testing.T) world {
	t.Helper()
	w := newWorld(t)
	w.found("club", clubPlan(), object{"name": "The Club", "description": "Tomatoes and beans", "logo": "kept"})
	return w
}

func (w world) found(name string, plan community.Plan, metadata object) {
	w.t.Helper()
	document, err := plan.Document()
	require.NoError(w.t, err)
	_, err = community.New(w.As("frank")).Create(w.t.Context(), community.Founding{Name: name, Document: document, Metadata: w.encode(metadata)})
	require.NoError(w.t, err)
}

func (w world) propose(user, title string, actions ...fora.Action) {
	w.t.Helper()
	proposal := fora.Propose{Community: club, Proposer: id(user), Title: &title, Description: &title, Actions: actions}
	_, err := community.New(w.As(user)).Propose(w.t.Context(), proposal)
	require.NoError(w.t, err)
}

func (w world) vote(user string, proposal uint64, choice fora.Choice) {
	w.t.Helper()
	_, err := community.New(w.As(user)).Vote(w.t.Context(), club, proposal, id(user), choice)
	require.NoError(w.t, err)
}

func setRules(rules ...string) fora.Action {
	return fora.Action{SetRules: &fora.ActionSetRules{Rules: rules}}
}

func (w world) vpr(from, method string, fields object) {
	w.t.Helper()
	_, err := vpr.New(w.As(from)).Send(w.t.Context(), object{method: fields})
	require.NoError(w.t, err)
}

func (w world) encode(value any) json.RawMessage {
	w.t.Helper()
	data, err := json.Marshal(value)
	require.NoError(w.t, err)
	return data
}

// as is the world as a browser that is signed in sees it.
func (w world) as(name string) world {
	w.viewer = id(name)
	return w
}

// request gets a path or, with a form, posts to it.
func (w world) request(path string, form url.Values) *httptest.ResponseRecorder {
	request := httptest.NewRequestWithContext(w.t.Context(), http.MethodGet, path, strings.NewReader(form.Encode()))
	if form != nil {
		request.Method = http.MethodPost
		request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	if w.viewer != "" {
		request.AddCookie(&http.Cookie{Name: "fora-local-1", Value: w.viewer + "|credential"})
	}
	response := httptest.NewRecorder()
	w.gateway.ServeHTTP(response, request)
	return response
}

// part is an element of a page, parsed as a browser would.
type part struct {
	*html.Node
	t *testing.T
}

func (w world) page(path string) part { return w.pageWith(http.StatusOK, path) }

func (w world) pageWith(status int, path string) part {
	w.t.Helper()
	response := w.request(path, nil)
	require.Equal(w.t, status, response.Code, "%s: %s", path, response.Body)
	require.Equal(w.t, "text/html; charset=utf-8", response.Header().Get("Content-Type"))
	root, err := html.Parse(response.Body)
	require.NoError(w.t, err)
	return part{root, w.t}
}

func (p part) attribute(name string) string {
	for _, attribute := range p.Attr {
		if attribute.Key == name {
			return attribute.Val
		}
	}
	return ""
}

// all returns the elements with a tag or, after "#", an id.
func (p part) all(selector string) (found []part) {
	for node := range p.Descendants() {
		if each := (part{node, p.t}); node.Type == html.ElementNode && (node.Data == selector || "#"+each.attribute("id") == selector) {
			found = append(found, each)
		}
	}
	return found
}

func (p part) one(selector string) part {
	p.t.Helper()
	found := p.all(selector)
	require.Len(p.t, found, 1, "%s in %s", selector, p.text())
	return found[0]
}

// text has one space wherever the page has any, and between cells.
func (p part) text() string {
	var text strings.Builder
	for node := range p.Descendants() {
		if node.Type == html.TextNode {
			text.WriteString(node.Data)
		} else if node.Data == "dd" || node.Data == "td" || node.Data == "li" {
			text.WriteString(" ")
		}
	}
	return strings.Join(strings.Fields(text.String()), " ")
}

func (p part) says(phrases ...string) {
	p.t.Helper()
	for _, phrase := range phrases {
		require.Contains(p.t, p.text(), phrase)
	}
}

// link returns where the link with these words leads, without its fragment, or "".
func (p part) link(words string) string {
	for _, a := range p.all("a") {
		if a.text() == words {
			target, _, _ := strings.Cut(a.attribute("href"), "#")
			return target
		}
	}
	return ""
}
