// Package web serves the pages on which people read the chain and, with a passkey, act on it. The server writes every
// page and every message; the scripts only talk to the passkey.
package web

import (
	"bytes"
	"embed"
	"errors"
	"html/template"
	"io/fs"
	"net/http"
	"path"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/vpr"
	"github.com/fora/fora/did"
	"github.com/fora/fora/gateway/httpapi"
	"github.com/fora/fora/schema/errcode"
)

// policy lets a page load nothing but this gateway's own files, and lets no script turn text into markup.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

//go:embed openapi.json
var openAPI []byte

//go:embed templates
var templateFiles embed.FS

// Options say what the rest of the gateway is set to.
type Options struct {
	// Pins settle trust registries' claims to DIDs, as they do for TRQP.
	Pins vpr.Pins
	// Sponsored says that the gateway pays for proofs. Otherwise the pages are only for reading.
	Sponsored bool
}

type site struct {
	Options
	client    *client.Client
	templates map[string]*template.Template
}

// Area returns the routes.
func Area(c *client.Client, options Options) httpapi.Area {
	s := &site{options, c, parseTemplates()}
	return httpapi.Area{OpenAPI: openAPI, Routes: []httpapi.Route{
		{Pattern: "GET /{$}", Handler: s.page("home", home)},
		{Pattern: "GET /did/{did}", Handler: s.page("did", showDID)},
		{Pattern: "GET /community/{did}", Handler: s.page("community", showCommunity)},
		{Pattern: "GET /community/{did}/propose", Handler: s.page("propose", showProposalForms)},
		{Pattern: "GET /community/{did}/proposals/{id}", Handler: s.page("proposal", showProposal)},
		{Pattern: "GET /registry/{id}", Handler: s.page("registry", showRegistry)},
		{Pattern: "GET /sign-up", Handler: s.page("sign-up", formOnly)},
		{Pattern: "GET /found", Handler: s.page("found", formOnly)},
		{Pattern: "POST /web/draft", Handler: s.draft},
		{Pattern: "GET /web/static/{file}", Handler: serveStatic},
	}}
}

// parseTemplates joins each page to the parts that all share, whose files start with "shared".
func parseTemplates() map[string]*template.Template {
	shared := template.Must(template.New("").Funcs(functions).ParseFS(templateFiles, "templates/shared-*.html"))
	files, _ := fs.Glob(templateFiles, "templates/*.html") // the pattern is well formed
	parsed := map[string]*template.Template{}
	for _, file := range files {
		parsed[path.Base(file)] = template.Must(template.Must(shared.Clone()).ParseFS(templateFiles, file))
	}
	return parsed
}

// A redirect takes the place of a page's data.
type redirect string

func formOnly(v *visit) (any, error) { return v, nil }

func (s *site) page(name string, load func(*visit) (any, error)) httpapi.Handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		w.Header().Set("Content-Security-Policy", policy)
		w.Header().Set("Referrer-Policy", "no-referrer")
		w.Header().Set("Cross-Origin-Opener-Policy", "same-origin")
		w.Header().Set("Cache-Control", "private, no-cache")

		var data any
		v, err := s.begin(r)
		if err == nil {
			data, err = load(v)
		}
		if to, ok := data.(redirect); ok {
			http.Redirect(w, r, string(to), http.StatusSeeOther)
			return nil
		}
		if err == nil {
			err = s.render(w, http.StatusOK, name, data)
		}
		if err == nil {
			return nil
		}
		problem := problemOf(err)
		httpapi.NoStore(w, problem.Status)
		if failure := s.render(w, problem.Status, "error", errorPage{v, problem}); failure != nil {
			return errors.Join(err, failure)
		}
		return httpapi.Answered(err)
	}
}

func (s *site) render(w http.ResponseWriter, status int, name string, data any) error {
	var page bytes.Buffer
	if err := s.templates[name+".html"].ExecuteTemplate(&page, "layout", data); err != nil {
		return err
	}
	return httpapi.Write(w, status, "text/html; charset=utf-8", page.Bytes())
}

type errorPage struct {
	*visit
	Problem *httpapi.ProblemError
}

func problemOf(err error) *httpapi.ProblemError {
	switch {
	case client.IsNotFound(err), errors.Is(err, did.ErrNotFound), errors.Is(err, vpr.ErrNotFound):
		return httpapi.Errorf(http.StatusNotFound, "%v", err)
	case errors.Is(err, did.ErrInvalid), errors.Is(err, errcode.Invalid), errors.Is(err, errcode.LimitExceeded):
		return httpapi.Errorf(http.StatusBadRequest, "%v", err)
	default:
		return httpapi.ProblemOf(err)
	}
}
