package did

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/fora/fora/schema/limits"
)

// A did:peer may hold its whole document. One this long resolves, but no registry's document can name it.
const maxPeerURLBytes = 20 << 10

var (
	methodName  = regexp.MustCompile(`^[a-z0-9]+$`)
	identifier  = regexp.MustCompile(`^(?:[\w.:-]|%[[:xdigit:]]{2})+$`)
	urlPart     = regexp.MustCompile(`^(?:[\w.~!$&'()*+,;=:@/?-]|%[[:xdigit:]]{2})*$`)
	networkName = regexp.MustCompile(`^[a-z0-9][a-z0-9-]*$`)
	namePart    = regexp.MustCompile(`^[[:alnum:]][\w.-]*$`)
)

// URL is a DID URL in parts. Path, Query and Fragment keep their %-escapes.
type URL struct {
	DID    string
	Method string
	// Network and Name are set for a did:fora only. Name includes the children, as in "fora:gardeners".
	Network, Name string
	// Path starts with "/", if there is one. Query and Fragment lack their "?" and "#".
	Path, Query, Fragment string
}

// Parse reads a DID URL of any method, by the syntax of DID Core, and a did:fora by its own rules too.
func Parse(text string) (URL, error) {
	limit := limits.DIDMaxDIDBytes
	if strings.HasPrefix(text, "did:peer:") {
		limit = maxPeerURLBytes
	}
	if len(text) > limit {
		return URL{}, fmt.Errorf("%w: %d bytes, and the limit is %d", ErrInvalid, len(text), limit)
	}
	did, rest := splitURL(text)
	u := URL{DID: did}
	rest, u.Fragment, _ = strings.Cut(rest, "#")
	u.Path, u.Query, _ = strings.Cut(rest, "?")
	fault := u.readDID()
	if fault == "" && (!urlPart.MatchString(rest) || !urlPart.MatchString(u.Fragment)) {
		fault = "has a character that a URL has to %-escape"
	}
	if fault != "" {
		return URL{}, fmt.Errorf("%w: %.120q %s", ErrInvalid, text, fault)
	}
	return u, nil
}

// readDID returns what is wrong with the DID, or "".
func (u *URL) readDID() string {
	parts := strings.SplitN(u.DID, ":", 3)
	if len(parts) < 3 || parts[0] != "did" {
		return "is not of the form did:<method>:<id>, such as did:fora:local-1:alice"
	}
	u.Method = parts[1]
	switch id := parts[2]; {
	case !methodName.MatchString(u.Method):
		return "has a bad method name: only lower-case letters and digits are allowed"
	case u.Method == "fora":
		return u.readForaID(id)
	case !identifier.MatchString(id) || strings.HasSuffix(id, ":"):
		return "has a bad identifier: only letters, digits, '.', '-', '_', %-escapes and inner colons are allowed"
	}
	return ""
}

func (u *URL) readForaID(id string) string {
	var named bool
	if u.Network, u.Name, named = strings.Cut(id, ":"); !named {
		return "is not of the form did:fora:<network>:<name>"
	}
	if len(u.Network) > limits.DIDMaxNetworkBytes || !networkName.MatchString(u.Network) {
		return fmt.Sprintf("has a bad network: a network has 1 to %d lower-case letters, digits or '-', and does not start with '-'",
			limits.DIDMaxNetworkBytes)
	}
	parts := strings.Split(u.Name, ":")
	for _, part := range parts {
		if len(part) > limits.DIDMaxNameBytes || !namePart.MatchString(part) {
			return fmt.Sprintf("has a bad name: each part has 1 to %d letters, digits, '.', '-' or '_', and starts with a letter or digit",
				limits.DIDMaxNameBytes)
		}
	}
	if len(parts) > limits.DIDMaxNameParts {
		return fmt.Sprintf("has %d parts in its name, and the limit is %d", len(parts), limits.DIDMaxNameParts)
	}
	return ""
}

// ParseDID is Parse for a DID alone, with no path, query or fragment.
func ParseDID(text string) (URL, error) {
	u, err := Parse(text)
	if err == nil && u.DID != text {
		return URL{}, fmt.Errorf("%w: %.120q is a DID URL; give the DID alone, %s", ErrInvalid, text, u.DID)
	}
	return u, err
}

// Check refuses a text that is not a DID alone.
func Check(text string) error {
	_, err := ParseDID(text)
	return err
}

// Fora returns the DID of a name on a network.
func Fora(network, name string) string { return "did:fora:" + network + ":" + name }

// Absolute returns an id in a DID's document, such as "#key-1", as a whole DID URL.
func Absolute(did, id string) string {
	if Owner(id) == "" {
		return did + id
	}
	return id
}

// EntryID reads the name of a method or service, such as "files", as its id, "#files". An id stays as it is.
func EntryID(name string) string {
	if strings.ContainsAny(name, "#:/?") {
		return name
	}
	return "#" + name
}

// Owner returns the DID that a DID URL starts with, without checking either.
func Owner(didURL string) string {
	did, _ := splitURL(didURL)
	return did
}

func splitURL(text string) (did, rest string) {
	if end := strings.IndexAny(text, "/?#"); end >= 0 {
		return text[:end], text[end:]
	}
	return text, ""
}

var pathEscapes = strings.NewReplacer("~", "~0", "/", "~1")

// Path joins the parts of a path into a document, such as "service", "#inbox" and "serviceEndpoint". It escapes each,
// so a part may be any text.
func Path(parts ...string) string {
	var path strings.Builder
	for _, part := range parts {
		path.WriteString("/" + pathEscapes.Replace(part))
	}
	return path.String()
}
