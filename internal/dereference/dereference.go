// Package dereference is the algorithm of W3C DID Resolution, for the gateway and the command alike: from a DID URL
// to the document, method, service or list that it names. It never fetches a URL.
package dereference

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"strings"

	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/types/wire"
	"github.com/fora/fora/did"
)

// Media types.
const (
	MediaDID     = "application/did"
	MediaJSON    = "application/json"
	MediaURIList = "text/uri-list"
)

const hostsPath = "/defaultHosts"

// Resource is what a DID URL names.
type Resource struct {
	// Content is nil if the DID is deactivated.
	Content json.RawMessage
	// MediaType is MediaDID for a document or a part of one, and MediaJSON for a list.
	MediaType string
	Metadata  did.Metadata
	// Endpoints are the URLs that a choice of services leads to.
	Endpoints []string
	// Relative is set if they follow a relativeRef, of which Content shows nothing.
	Relative bool
	// Next is the DID URL of the page after this one, if it is a page.
	Next string
}

// Dereference returns the resource. The registry is used, and needed, only for a did:fora. An error that is no *Error
// is a failure to find out, and says nothing of whether the resource exists.
func (r *Request) Dereference(ctx context.Context, registry *didclient.Registry) (*Resource, error) {
	resolution, err := r.resolve(ctx, registry)
	if err != nil {
		return nil, classify(err)
	}
	resource := &Resource{Content: resolution.Document, MediaType: MediaDID, Metadata: resolution.Metadata}
	if resolution.Metadata.Deactivated || (r.IsResolution() && !r.expand) {
		return resource, nil
	}
	doc, err := did.ReadDocument(r.DID, resolution.Document)
	if err != nil {
		return nil, err
	}
	if r.expand {
		doc.ExpandIDs()
	}
	var content any = doc.Properties
	switch {
	case r.Path != "":
		resource.MediaType = MediaJSON
		content, resource.Next, err = r.followPath(ctx, registry, doc, resolution.Metadata.VersionID)
	case r.selectsServices():
		resource.Relative = r.relativeRef != nil
		resource.Endpoints, err = r.selectServices(doc)
	case r.Fragment != "":
		content, err = r.followFragment(doc)
	}
	if err != nil {
		return nil, classify(err)
	}
	resource.Content, err = wire.Marshal(content)
	return resource, err
}

func (r *Request) resolve(ctx context.Context, registry *didclient.Registry) (*did.Resolution, error) {
	onChain := did.ResolverFunc(registry.Resolve)
	if r.Path != "" {
		onChain = registry.Outline // no path needs the members inline
	}
	return did.Router{Methods: map[string]did.Resolver{"fora": onChain}, KeyFormat: r.keyFormat}.Resolve(ctx, r.DID, r.version)
}

func (r *Request) followPath(ctx context.Context, registry *didclient.Registry, doc *did.Document, version uint64) (content any, next string, err error) {
	switch {
	case r.Network == "" || r.Fragment != "":
	case r.Path == didclient.MembersPath:
		method := did.EntryID(cmp.Or(r.method, didclient.MembersMethod))
		page, err := registry.Members(ctx, didclient.PageQuery{DID: r.DID, Method: method, Version: version, Cursor: r.cursor})
		if err != nil {
			return nil, "", err
		}
		return page, page.Next, nil
	case r.Path == hostsPath:
		hosts, err := hostsOf(doc)
		return hosts, "", err
	}
	return nil, "", Errorf(NotFound, "not found: %s has nothing at %.80q; a did:fora may have %s and %s",
		r.DID, strings.TrimSuffix(r.Path+"#"+r.Fragment, "#"), didclient.MembersPath, hostsPath)
}

func (r *Request) followFragment(doc *did.Document) (map[string]any, error) {
	id := r.DID + "#" + r.Fragment
	entry, isMethod := doc.Method(id)
	if !isMethod {
		entry, _ = doc.Service(id)
	}
	found := entry.Properties
	switch {
	case found == nil:
		return nil, Errorf(NotFound, "not found: %s has no method or service #%s", r.DID, r.Fragment)
	case r.relationship != "" && !isMethod:
		return nil, Errorf(InvalidMethod, "%s is a service, not a verification method", id)
	case r.relationship != "" && !doc.Lists(r.relationship, id):
		return nil, Errorf(InvalidRelationship, "%s is not in the document's %s", id, r.relationship)
	}
	// Outside its document, a part needs an absolute id and the document's context.
	found["id"] = id
	if context, ok := doc.Properties["@context"]; ok && found["@context"] == nil {
		found["@context"] = context
	}
	return found, nil
}

// hostsOf lists the servers that a community recommends.
func hostsOf(doc *did.Document) ([]any, error) {
	const kind = "ForaHostDiscoveryService"
	services := slices.DeleteFunc(doc.Services(), func(service did.Entry) bool { return !service.HasType(kind) })
	if len(services) == 0 {
		return nil, Errorf(NotFound, "not found: %s has no %s", doc.DID, kind)
	}
	hosts := []any{}
	for _, service := range services {
		hosts = append(hosts, service.List("hosts")...)
	}
	return hosts, nil
}
