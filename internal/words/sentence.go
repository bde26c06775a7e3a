// Package words says in plain English what happens in a community: what a proposal does, how its vote stands, and what
// officers have pending. The web pages and the command both show these sentences.
package words

import (
	"encoding/json"
	"fmt"
	"strings"
)

// A Span is a run of text. What other people wrote has a span of its own, and so cannot pass for our words.
type Span struct {
	Text  string `json:"text"`
	Href  string `json:"href,omitempty"`
	Title string `json:"title,omitempty"`
	Code  bool   `json:"code,omitempty"`
}

// Code returns a span for an id, a path or another text that a user chose.
func Code(text string) Span { return Span{Text: Visible(text), Code: true} }

// A Sentence is a statement, with the list or the JSON that belongs to it.
type Sentence struct {
	Spans []Span   `json:"spans"`
	Items []string `json:"items,omitempty"`
	JSON  string   `json:"json,omitempty"`
}

// Say joins strings, spans, and the spans of other sentences.
func Say(parts ...any) Sentence {
	var s Sentence
	for _, part := range parts {
		switch part := part.(type) {
		case Span:
			s.Spans = append(s.Spans, part)
		case Sentence:
			s.Spans = append(s.Spans, part.Spans...)
		default:
			s.Spans = append(s.Spans, Span{Text: fmt.Sprint(part)})
		}
	}
	return s
}

// Listing adds a list below the sentence.
func (s Sentence) Listing(items []string) Sentence {
	for _, item := range items {
		s.Items = append(s.Items, Visible(item))
	}
	return s
}

// Showing adds JSON below the sentence.
func (s Sentence) Showing(data json.RawMessage) Sentence {
	if len(data) > 0 {
		s.JSON = Indented(data)
	}
	return s
}

// String returns the spans as plain text. A user's text is in quotes unless it is a single word.
func (s Sentence) String() string {
	var text strings.Builder
	for _, span := range s.Spans {
		if span.Code && len(strings.Fields(span.Text)) != 1 {
			span.Text = fmt.Sprintf("%q", span.Text)
		}
		text.WriteString(span.Text)
	}
	return text.String()
}

// A Narrator writes sentences for one reader.
type Narrator struct {
	// Who names a DID.
	Who func(did string) Span
	// Date spells a time in Unix seconds.
	Date func(seconds uint64) string
	// Now is the chain's time, in Unix seconds.
	Now uint64
	// Contracts maps the names of the suite's contracts to their addresses.
	Contracts map[string]string
}

// Entity names who decides or acts: the members, a group of seats, a seat or a DID.
func (n Narrator) Entity(id string) Span {
	switch {
	case id == "#members":
		return Span{Text: "the members"}
	case strings.HasPrefix(id, "#"):
		return Code(id)
	default:
		return n.Who(id)
	}
}

// ShortName returns the name of a DID that starts with prefix, such as "did:fora:local-1:", and any other DID whole.
func ShortName(did, prefix string) string {
	name := strings.TrimPrefix(did, prefix)
	// The name "did:web:a.example" is a valid one, and must not pass for that DID.
	if strings.HasPrefix(strings.ToLower(name), "did:") {
		return did
	}
	return name
}
