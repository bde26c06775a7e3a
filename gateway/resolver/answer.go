package resolver

import (
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"net/http"
	"strings"

	"github.com/fora/fora/client/types/wire"
	"github.com/fora/fora/did"
	"github.com/fora/fora/gateway/httpapi"
	"github.com/fora/fora/internal/dereference"
)

// answer is a whole HTTP response, ready to be kept and sent many times.
type answer struct {
	status         int
	mediaType      string
	body           []byte
	etag           string
	location, next string
}

// draftResult is a dereferencing result as the standard's drafts had it.
type draftResult struct {
	Context  string              `json:"@context"`
	Content  json.RawMessage     `json:"contentStream"`
	Outcome  dereference.Outcome `json:"dereferencingMetadata"`
	Metadata did.Metadata        `json:"contentMetadata"`
}

const draftContext = "https://w3id.org/did-resolution/v1"

// represent puts a resource in the form that the caller prefers.
func represent(resource *dereference.Resource, accept string, isResolution bool) (*answer, error) {
	if resource.Metadata.Deactivated {
		mediaType := resultType(accept, isResolution)
		body, err := wrap(mediaType, isResolution, resource, resource.Outcome())
		return &answer{status: http.StatusGone, mediaType: mediaType, body: body}, err
	}
	available := offers(resource, isResolution)
	a := &answer{status: http.StatusOK, mediaType: negotiate(accept, available), body: resource.Content, next: resource.Next}
	var err error
	switch a.mediaType {
	case "":
		return nil, dereference.Errorf(dereference.RepresentationNotSupported, "this is available as %s", strings.Join(available, ", "))
	case dereference.MediaURIList:
		return &answer{status: http.StatusSeeOther, mediaType: a.mediaType, location: resource.Endpoints[0]}, nil
	case mediaDIDLinked, mediaLinked:
		a.body, err = withContext(resource.Content)
	case mediaResolution, mediaDereferencing, mediaDraftResolution, mediaDraftDereferencing:
		if len(resource.Endpoints) > 0 && (resource.Relative || strings.Contains(accept, dereference.MediaURIList)) {
			resource, err = resource.Located()
		}
		if a.mediaType == mediaResolution && !isResolution {
			a.mediaType = mediaDereferencing // a client that always asks for a result gets the one that there is
		}
		if err == nil {
			a.body, err = wrap(a.mediaType, isResolution, resource, resource.Outcome())
		}
	}
	digest := sha256.Sum256(append([]byte(a.mediaType), a.body...))
	a.etag = `"` + base64.RawURLEncoding.EncodeToString(digest[:18]) + `"`
	return a, err
}

// resultType is the form of an answer that has metadata and no content. It is sent even to a caller who wanted content.
func resultType(accept string, isResolution bool) string {
	results := []string{mediaDereferencing, mediaDraftResolution, mediaDraftDereferencing}
	if isResolution {
		results = append([]string{mediaResolution}, results...)
	}
	return cmp.Or(negotiate(accept, results), results[0])
}

func wrap(mediaType string, isResolution bool, resource *dereference.Resource, outcome dereference.Outcome) ([]byte, error) {
	switch {
	case mediaType == mediaResolution:
		return wire.Marshal(dereference.ResolutionResult{Document: resource.Content, Outcome: outcome, Metadata: resource.Metadata})
	case mediaType == mediaDereferencing:
		return wire.Marshal(dereference.Result{Content: resource.Content, Outcome: outcome, Metadata: resource.Metadata})
	case mediaType == mediaDraftResolution && isResolution:
		return wire.Marshal(dereference.ResolutionResult{Context: draftContext, Document: resource.Content, Outcome: outcome, Metadata: resource.Metadata})
	default:
		return wire.Marshal(draftResult{Context: draftContext, Content: resource.Content, Outcome: outcome, Metadata: resource.Metadata})
	}
}

func (a *answer) write(w http.ResponseWriter, r *http.Request) error {
	header := w.Header()
	// The next block may revoke a key, so a cache on the way must ask each time. The ETag keeps that cheap.
	header.Set("Cache-Control", "no-cache")
	if a.location != "" {
		header.Set("Location", a.location)
	}
	if a.next != "" {
		header.Set("Link", "<"+route(a.next)+`>; rel="next"`)
	}
	if a.etag != "" {
		header.Set("ETag", a.etag)
		if known := strings.Join(r.Header.Values("If-None-Match"), ","); known == "*" || strings.Contains(known, a.etag) {
			w.WriteHeader(http.StatusNotModified)
			return nil
		}
	}
	return httpapi.Write(w, a.status, a.mediaType, a.body)
}

// faults has the standard's status for each error, a title, and the word that its drafts used.
var faults = map[dereference.Code]struct {
	status      int
	title, word string
}{
	dereference.InvalidDID:                 {http.StatusBadRequest, "Invalid DID", "invalidDid"},
	dereference.InvalidDIDURL:              {http.StatusBadRequest, "Invalid DID URL", "invalidDidUrl"},
	dereference.InvalidOptions:             {http.StatusBadRequest, "Invalid options", "invalidOptions"},
	dereference.NotFound:                   {http.StatusNotFound, "Not found", "notFound"},
	dereference.RepresentationNotSupported: {http.StatusNotAcceptable, "Representation not supported", "representationNotSupported"},
	dereference.MethodNotSupported:         {http.StatusNotImplemented, "Method not supported", "methodNotSupported"},
	dereference.FeatureNotSupported:        {http.StatusNotImplemented, "Feature not supported", "featureNotSupported"},
	dereference.InternalError:              {http.StatusInternalServerError, "Internal error", "internalError"},
	dereference.InvalidMethod:              {http.StatusInternalServerError, "Not a verification method", "invalidVerificationMethod"},
	dereference.InvalidRelationship:        {http.StatusInternalServerError, "Not in the relationship", "invalidRelationshipForVerificationMethod"},
}

func writeError(w http.ResponseWriter, cause error, accept string, isResolution bool) error {
	// The standard has 500 for every failure of the resolver's own. An outage keeps its 503, which load balancers act on.
	code, problem := dereference.InternalError, httpapi.ProblemOf(cause)
	if asked, ok := errors.AsType[*dereference.Error](cause); ok {
		code, problem.Status, problem.Detail = asked.Code, faults[asked.Code].status, asked.Detail
	} else if problem.Status != http.StatusServiceUnavailable {
		problem.Status = http.StatusInternalServerError
	}
	problem.Type, problem.Title = code.URL(), faults[code].title

	mediaType, outcome := resultType(accept, isResolution), dereference.Outcome{Error: problem}
	if mediaType == mediaDraftResolution || mediaType == mediaDraftDereferencing {
		outcome = dereference.Outcome{Error: faults[code].word, ErrorMessage: problem.Detail}
	}
	body, err := wrap(mediaType, isResolution, &dereference.Resource{}, outcome)
	if err != nil {
		return err
	}
	httpapi.NoStore(w, problem.Status)
	return httpapi.Write(w, problem.Status, mediaType, body)
}
