package did

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/fora/fora/internal/problem"
)

// maxAnswerBytes is above the largest document that a gateway gives: four lists of 1,000 members of 4 KiB each.
const maxAnswerBytes = 20 << 20

// The second type is that of the standard's drafts, which many resolvers still speak.
const acceptResolution = `application/did-resolution, application/ld+json;profile="https://w3id.org/did-resolution";q=0.9`

// HTTPResolver is a Resolver that asks a Fora gateway, or another server with the HTTP binding of W3C DID Resolution. It
// believes the server's answers, and fetches nothing that a DID or a document names.
type HTTPResolver struct {
	// URL is the server's address, without /1.0/identifiers.
	URL string
	// Client, if set, replaces one that waits 30 seconds and follows no redirect.
	Client *http.Client
}

var defaultClient = &http.Client{
	Timeout:       30 * time.Second,
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// resolutionResult is the server's answer.
type resolutionResult struct {
	Document json.RawMessage            `json:"didDocument"`
	Metadata map[string]json.RawMessage `json:"didDocumentMetadata"`
	Outcome  struct {
		// Error is a problem document or, in the drafts, a word such as "notFound" beside an ErrorMessage.
		Error        json.RawMessage `json:"error"`
		ErrorMessage string          `json:"errorMessage"`
	} `json:"didResolutionMetadata"`
}

// errorKinds is keyed by the standard's error codes, in lower case and without underscores.
var errorKinds = map[string]error{"notfound": ErrNotFound, "invaliddid": ErrInvalid, "methodnotsupported": ErrMethod}

// Resolve implements Resolver.
func (r HTTPResolver) Resolve(ctx context.Context, did string, at Version) (*Resolution, error) {
	if err := Check(did); err != nil {
		return nil, err
	}
	resolution, err := r.ask(ctx, did, at)
	if err != nil && !errors.Is(err, ErrNoDocument) {
		return nil, fmt.Errorf("resolving %.200s at %s: %w", did, r.URL, err)
	}
	return resolution, err
}

func (r HTTPResolver) ask(ctx context.Context, did string, at Version) (*Resolution, error) {
	options := url.Values{}
	if at.ID != 0 {
		options.Set("versionId", strconv.FormatUint(at.ID, 10))
	}
	if !at.Time.IsZero() {
		options.Set("versionTime", at.Time.UTC().Format(time.RFC3339))
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, strings.TrimRight(r.URL, "/")+"/1.0/identifiers/"+url.PathEscape(did), nil)
	if err != nil {
		return nil, err
	}
	request.URL.RawQuery = options.Encode()
	request.Header.Set("Accept", acceptResolution)
	response, err := cmp.Or(r.Client, defaultClient).Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(io.LimitReader(response.Body, maxAnswerBytes+1))
	if err != nil {
		return nil, err
	}
	if len(body) > maxAnswerBytes {
		return nil, fmt.Errorf("the answer is larger than %d bytes", maxAnswerBytes)
	}
	var result resolutionResult
	if json.Unmarshal(body, &result) != nil {
		return nil, fmt.Errorf("the answer, %s, is not a resolution result", response.Status)
	}
	return result.read(did, response)
}

// read goes by the result's own error. A 404 alone may be a proxy's, or come of a wrong URL, and never means not found.
func (r resolutionResult) read(did string, response *http.Response) (*Resolution, error) {
	if err := r.failure(); err != nil {
		return nil, err
	}
	metadata := r.metadata()
	switch {
	case metadata.Deactivated && (response.StatusCode == http.StatusGone || response.StatusCode == http.StatusOK):
		return &Resolution{Metadata: metadata}, nil
	case response.StatusCode != http.StatusOK:
		return nil, fmt.Errorf("the answer is %s", response.Status)
	}
	if document, err := ReadDocument(did, r.Document); err != nil || document.Properties["id"] != did {
		return nil, errors.New("the answer does not hold that DID's document")
	}
	return &Resolution{Document: r.Document, Metadata: metadata}, nil
}

func (r resolutionResult) failure() error {
	var reported problem.Document
	if json.Unmarshal(r.Outcome.Error, &reported.Type) != nil {
		_ = json.Unmarshal(r.Outcome.Error, &reported) // where there is no error, the type stays empty
	}
	if reported.Type == "" {
		return nil
	}
	code := reported.Type[strings.LastIndexByte(reported.Type, '#')+1:]
	err := fmt.Errorf("%.500s", cmp.Or(reported.Detail, r.Outcome.ErrorMessage, code))
	if kind := errorKinds[strings.ToLower(strings.ReplaceAll(code, "_", ""))]; kind != nil {
		return Mark(err, kind)
	}
	return err
}

// metadata reads each property by itself and leaves out what does not fit, since other methods name a version by a hash.
func (r resolutionResult) metadata() (metadata Metadata) {
	for name, value := range r.Metadata {
		property, _ := json.Marshal(map[string]json.RawMessage{name: value}) // it was decoded from JSON
		_ = json.Unmarshal(property, &metadata)
	}
	return metadata
}
