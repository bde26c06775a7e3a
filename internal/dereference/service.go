package dereference

import (
	"net/url"
	"slices"
	"strings"

	"github.com/fora/fora/did"
)

// selectServices leaves only the chosen services in the document, and returns the URLs that they lead to.
func (r *Request) selectServices(doc *did.Document) ([]string, error) {
	services := slices.DeleteFunc(doc.Services(), func(service did.Entry) bool {
		return r.service != "" && service.ID != doc.Absolute(r.service) || r.serviceType != "" && !service.HasType(r.serviceType)
	})
	if len(services) == 0 {
		return nil, Errorf(NotFound, "not found: %s has no service %.160q", r.DID, strings.TrimSpace(r.service+" "+r.serviceType))
	}
	var chosen []any
	var endpoints []string
	for _, service := range services {
		chosen = append(chosen, service.Properties)
		for _, text := range service.Texts("serviceEndpoint") {
			base, err := url.Parse(text)
			if err != nil || !base.IsAbs() {
				continue
			}
			if r.relativeRef != nil {
				text = below(base, r.relativeRef)
			}
			if r.Fragment != "" {
				if strings.Contains(text, "#") {
					return nil, Errorf(InvalidDIDURL, "both the DID URL and the service's URL have a fragment")
				}
				text += "#" + r.Fragment
			}
			endpoints = append(endpoints, text)
		}
	}
	doc.Properties["service"] = chosen
	return endpoints, nil
}

// below puts a reference's path under the endpoint's, as the standard's example and its security section have it. By
// RFC 3986 alone, "/a.pdf" would leave the endpoint's own path and reach the rest of its host.
func below(base, ref *url.URL) string {
	target := *base
	target.Fragment, target.RawQuery, target.ForceQuery = "", "", false
	text, query := target.String(), base.RawQuery
	if ref.Path != "" {
		text = strings.TrimSuffix(text, "/") + "/" + strings.TrimPrefix(strings.TrimPrefix(ref.EscapedPath(), "/"), "./")
	}
	if ref.Path != "" || ref.RawQuery != "" {
		query = ref.RawQuery
	}
	return text + (&url.URL{RawQuery: query, Fragment: ref.Fragment, RawFragment: ref.RawFragment}).String()
}

// readRelativeRef returns nil for a reference that names another host or climbs, however many times it is escaped.
func readRelativeRef(value string) *url.URL {
	ref, err := url.Parse(strings.ReplaceAll(value, " ", "%20"))
	if err != nil || ref.Scheme != "" || strings.HasPrefix(value, "//") {
		return nil
	}
	unescape := strings.NewReplacer("%25", "%", "%2e", ".", "%2f", "/", "%5c", "/", `\`, "/", ";", "/")
	path := strings.ToLower(ref.Path)
	for previous := ""; path != previous; {
		previous, path = path, unescape.Replace(path)
	}
	if slices.Contains(strings.Split(path, "/"), "..") {
		return nil
	}
	return ref
}
