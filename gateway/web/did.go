package web

import (
	"errors"
	"net/http"
	"strings"

	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/types/didregistry"
	"github.com/fora/fora/did"
	"github.com/fora/fora/gateway/httpapi"
)

const versionsPerPage uint32 = 20

var relationshipWords = map[did.Relationship]string{
	did.Authentication:       "signs in",
	did.AssertionMethod:      "makes claims",
	did.KeyAgreement:         "receives encrypted messages",
	did.CapabilityInvocation: "acts and updates",
	did.CapabilityDelegation: "controls recovery",
	did.CapabilityAgent:      "acts as agent",
}

// methodFacts are the properties that say what a method is, in the order in which they are shown.
var methodFacts = []struct{ key, words string }{
	{"rpId", "Site"}, {"blockchainAccountId", "Account"}, {"capName", "Label"}, {"channelName", "Channel"},
	{"sender", "Sender"}, {"authority", "Holder"}, {"threshold", "Threshold"},
	{"publicKeyMultibase", "Key"}, {"publicKeyBase58", "Key"}, {"publicKeyHex", "Key"},
}

type didPage struct {
	*visit
	*did.Resolution
	DID                  string
	IsCommunity          bool
	Controllers, Aliases []string
	Methods              []*methodView
	Services             []serviceView
	History              didregistry.HistoryPage
}

type methodView struct {
	ID, Type string
	Uses     []string
	Facts    []fact
}

type fact struct {
	Name  string
	Value span
}

type serviceView struct {
	ID, Type  string
	Endpoints []span
}

func showDID(v *visit) (any, error) {
	page := &didPage{visit: v, DID: v.request.PathValue("did")}
	err := page.resolve()
	switch {
	case errors.Is(err, did.ErrMethod):
		return nil, httpapi.Errorf(http.StatusNotImplemented, "%s cannot be shown here: this gateway fetches nothing from other servers", page.DID)
	case errors.Is(err, did.ErrOtherNetwork):
		return nil, httpapi.Errorf(http.StatusNotImplemented, "%s belongs to another network; ask a gateway of that one", page.DID)
	case err != nil:
		return nil, err
	}
	if page.Metadata.Deactivated {
		return page, nil
	}
	document, err := did.ReadDocument(page.DID, page.Document)
	if err != nil {
		return nil, err
	}
	page.Controllers, page.Aliases = document.Texts("controller"), document.Texts("alsoKnownAs")
	page.readMethods(document)
	for _, service := range document.Services() {
		view := serviceView{ID: document.Relative(service.ID), Type: strings.Join(service.Texts("type"), ", ")}
		for _, endpoint := range service.List("serviceEndpoint") {
			if uri, ok := endpoint.(string); ok {
				view.Endpoints = append(view.Endpoints, link(uri))
			} else {
				view.Endpoints = append(view.Endpoints, code(indented(endpoint)))
			}
		}
		page.Services = append(page.Services, view)
	}
	return page, nil
}

func (p *didPage) resolve() (err error) {
	registry := didclient.New(p.client)
	if did.ResolvesOffline(p.DID) { // such a DID has no versions
		p.Resolution, err = registry.Resolver().Resolve(p.ctx, p.DID, did.Version{})
		return err
	}
	var at did.Version
	if version := p.cursor("version"); version != nil {
		if at.ID, err = whole("the version", *version); err != nil {
			return err
		}
	}
	before, err := p.numberCursor("before")
	if err != nil {
		return err
	}
	if p.Resolution, err = registry.Resolver().Resolve(p.ctx, p.DID, at); err != nil {
		return err
	}
	p.IsCommunity = p.isCommunity(p.DID)
	p.History, err = registry.Query.History(p.ctx, didregistry.QueryHistory{DID: p.DID, StartBefore: before, Limit: new(versionsPerPage)})
	return err
}

// readMethods lists the document's own methods, and also the other DIDs and their methods that a relationship names,
// which have as much authority.
func (p *didPage) readMethods(document *did.Document) {
	views := map[string]*methodView{}
	viewOf := func(entry did.Entry) *methodView {
		if views[entry.ID] == nil {
			views[entry.ID] = newMethodView(document, entry)
			p.Methods = append(p.Methods, views[entry.ID])
		}
		return views[entry.ID]
	}
	for _, method := range document.Methods() {
		viewOf(method)
	}
	for _, relationship := range did.Relationships() {
		for _, entry := range document.Entries(string(relationship)) {
			view := viewOf(entry)
			view.Uses = append(view.Uses, relationshipWords[relationship])
		}
	}
}

func newMethodView(document *did.Document, method did.Entry) *methodView {
	view := &methodView{ID: document.Relative(method.ID), Type: strings.Join(method.Texts("type"), ", ")}
	for _, known := range methodFacts {
		if value := method.Properties[known.key]; value != nil {
			view.Facts = append(view.Facts, fact{known.words, code(plain(value))})
		}
	}
	return view
}
