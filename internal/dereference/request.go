package dereference

import (
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/did"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/internal/input"
)

// Request is a DID URL and its options, checked.
type Request struct {
	did.URL
	// NoCache asks for an answer read afresh.
	NoCache bool

	version      did.Version
	service      string
	serviceType  string
	relativeRef  *url.URL
	relationship did.Relationship
	expand       bool
	keyFormat    keys.Format
	method       string
	cursor       *uint64
}

// parameters reads each DID parameter and option into a request. A reader returns what it expected, if it got
// something else.
var parameters = map[string]func(r *Request, value string) (expected string){
	"versionId": func(r *Request, value string) (expected string) {
		r.version.ID, expected = readNumber(value)
		return expected
	},
	"versionTime": func(r *Request, value string) string {
		at, err := time.Parse(time.RFC3339, value)
		// The zero time would mean the latest version, and nothing is older than the epoch.
		r.version.Time = time.Unix(max(at.Unix(), 0), 0)
		return unless(err == nil, "a time such as 2020-12-20T19:17:47Z")
	},
	"service": func(r *Request, value string) string {
		r.service = value
		return unless(value != "", "the id of a service")
	},
	"serviceType": func(r *Request, value string) string {
		r.serviceType = value
		return unless(value != "", "the type of a service")
	},
	"relativeRef": func(r *Request, value string) string {
		r.relativeRef = readRelativeRef(value)
		return unless(r.relativeRef != nil, "a relative reference that stays below the service's endpoint, such as /resume.pdf")
	},
	"verificationRelationship": func(r *Request, value string) string {
		r.relationship = did.Relationship(value)
		return unless(slices.Contains(relationships(), value), "one of "+strings.Join(relationships(), ", "))
	},
	"expandRelativeUrls": func(r *Request, value string) (expected string) {
		r.expand, expected = readBool(value)
		return expected
	},
	"noCache": func(r *Request, value string) (expected string) {
		r.NoCache, expected = readBool(value)
		return expected
	},
	"publicKeyFormat": func(r *Request, value string) string {
		r.keyFormat = keys.Format(value)
		return unless(r.keyFormat == keys.Multikey || r.keyFormat == keys.JSONWebKey, "Multikey or JsonWebKey2020")
	},
	"method": func(r *Request, value string) string {
		r.method = value
		return unless(value != "", "the id of a verification method")
	},
	"cursor": func(r *Request, value string) string {
		cursor, expected := readNumber(value)
		r.cursor = &cursor
		return expected
	},
}

// Parse reads a DID URL. Options has the form of a query, and counts as if it were in the URL.
func Parse(didURL, options string) (*Request, error) {
	u, err := did.Parse(didURL)
	if err != nil {
		if end := strings.IndexAny(didURL, "/?#"); end >= 0 && did.Check(didURL[:end]) == nil {
			return nil, Errorf(InvalidDIDURL, "%v", err)
		}
		return nil, Errorf(InvalidDID, "%v", err)
	}
	r, given := &Request{URL: u}, map[string]bool{}
	for pair := range strings.SplitSeq(u.Query+"&"+options, "&") {
		if pair != "" {
			if err := r.read(pair, given); err != nil {
				return nil, err
			}
		}
	}
	return r, r.checkTogether(given)
}

// read takes one parameter. A "+" is itself, as in a time's offset: this is a URI's query, not a form.
func (r *Request) read(pair string, given map[string]bool) error {
	rawName, rawValue, _ := strings.Cut(pair, "=")
	name, nameErr := url.PathUnescape(rawName)
	value, valueErr := url.PathUnescape(rawValue)
	reader, known := parameters[name]
	switch {
	case nameErr != nil || valueErr != nil:
		return Errorf(InvalidDIDURL, "the parameter %.80q has a broken %%-escape", pair)
	case !known:
		// To ignore a misspelt versionId would be to answer with the wrong version.
		names := slices.Sorted(maps.Keys(parameters))
		if meant := input.Suggest(name, names); meant != "" {
			return Errorf(FeatureNotSupported, "unknown parameter %q; did you mean %q?", name, meant)
		}
		return Errorf(FeatureNotSupported, "unknown parameter %.80q; the known ones are %s", name, strings.Join(names, ", "))
	case given[name]:
		return Errorf(InvalidDIDURL, "the parameter %s is given twice", name)
	}
	given[name] = true
	if expected := reader(r, value); expected != "" {
		return Errorf(InvalidOptions, "%s is %.80q; expected %s", name, value, expected)
	}
	return nil
}

func (r *Request) checkTogether(given map[string]bool) error {
	switch {
	case given["versionId"] && given["versionTime"]:
		return Errorf(InvalidOptions, "give versionId or versionTime, not both")
	case given["relativeRef"] && !r.selectsServices():
		return Errorf(InvalidOptions, "relativeRef needs service or serviceType, to say what it is relative to")
	case r.selectsServices() && r.Path != "":
		return Errorf(InvalidOptions, "give a path or a service, not both")
	case given["verificationRelationship"] && (r.Fragment == "" || r.Path != "" || r.selectsServices()):
		return Errorf(InvalidOptions, "verificationRelationship needs the URL of a verification method, such as %s#key-1", r.DID)
	case (given["method"] || given["cursor"]) && r.Path != didclient.MembersPath:
		return Errorf(InvalidOptions, "method and cursor belong to %s%s", r.DID, didclient.MembersPath)
	case given["publicKeyFormat"] && r.Method != "key":
		return Errorf(FeatureNotSupported, "only a did:key has a choice of publicKeyFormat")
	case (given["versionId"] || given["versionTime"]) && r.Network == "":
		return Errorf(FeatureNotSupported, "only a did:fora has versions here")
	case given["versionId"] && r.version.ID == 0:
		return Errorf(NotFound, "not found: %s has no version 0; versions count from 1", r.DID)
	}
	return nil
}

// IsResolution reports whether the request is for a DID's whole document, at whatever version.
func (r *Request) IsResolution() bool {
	return r.Path == "" && r.Fragment == "" && !r.selectsServices()
}

func (r *Request) selectsServices() bool { return r.service != "" || r.serviceType != "" }

func relationships() []string {
	var names []string
	for _, relationship := range did.Relationships() {
		names = append(names, string(relationship))
	}
	return names
}

func readNumber(value string) (uint64, string) {
	n, err := strconv.ParseUint(value, 10, 64)
	return n, unless(err == nil, "a whole number")
}

func readBool(value string) (bool, string) {
	return value == "true", unless(value == "true" || value == "false", "true or false")
}

func unless(ok bool, expected string) string {
	if ok {
		return ""
	}
	return expected
}
