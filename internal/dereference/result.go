package dereference

import (
	"encoding/json"

	"github.com/fora/fora/client/types/wire"
	"github.com/fora/fora/did"
)

// Outcome is the standard's resolution metadata, and its dereferencing metadata.
type Outcome struct {
	ContentType string `json:"contentType,omitempty"`
	// Error is a problem document, or in the drafts' form a word such as "notFound" beside an ErrorMessage.
	Error        any    `json:"error,omitempty"`
	ErrorMessage string `json:"errorMessage,omitempty"`
}

// ResolutionResult is application/did-resolution.
type ResolutionResult struct {
	Context  string          `json:"@context,omitempty"`
	Document json.RawMessage `json:"didDocument"`
	Outcome  Outcome         `json:"didResolutionMetadata"`
	Metadata did.Metadata    `json:"didDocumentMetadata"`
}

// Result is application/did-url-dereferencing.
type Result struct {
	Content  json.RawMessage `json:"content"`
	Outcome  Outcome         `json:"dereferencingMetadata"`
	Metadata did.Metadata    `json:"contentMetadata"`
}

// Outcome describes the content, if there is any.
func (r *Resource) Outcome() Outcome {
	if r.Content == nil {
		return Outcome{}
	}
	return Outcome{ContentType: r.MediaType}
}

// Located returns the resource as the list of its endpoints.
func (r *Resource) Located() (*Resource, error) {
	content, err := wire.Marshal(r.Endpoints)
	return &Resource{Content: content, MediaType: MediaURIList, Metadata: r.Metadata}, err
}
