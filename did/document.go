package did

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/fora/fora/internal/plainjson"
)

// Document reads a DID document of any shape. Like the contracts, it matches the names of properties exactly, and takes
// a relative id and its absolute form for the same.
type Document struct {
	// DID is the document's subject.
	DID string
	// Properties is the decoded JSON. A number is a json.Number, as it was written.
	Properties map[string]any

	// methods has the definitions, in the document's order, and byID the place of each.
	methods []Entry
	byID    map[string]int
}

// Entry is a verification method, a service, or a reference to a method or a DID.
type Entry struct {
	// ID is absolute. It is empty if the document gives none.
	ID string
	// Properties is nil for a reference.
	Properties map[string]any
}

// ReadDocument reads the document of a DID. It does not check it against DID Core.
func ReadDocument(did string, data json.RawMessage) (*Document, error) {
	d := &Document{DID: did, byID: map[string]int{}}
	if err := plainjson.Unmarshal(data, &d.Properties); err != nil {
		return nil, fmt.Errorf("reading the document of %.200s: %w", did, err)
	}
	for _, property := range d.methodLists() {
		for _, entry := range d.Entries(property) {
			if _, known := d.byID[entry.ID]; !known && entry.Properties != nil && entry.ID != "" {
				d.byID[entry.ID], d.methods = len(d.methods), append(d.methods, entry)
			}
		}
	}
	return d, nil
}

// methodLists names the properties that can define a method.
func (d *Document) methodLists() []string {
	lists := []string{"verificationMethod"}
	// The drafts of DID Core had this name, and documents from elsewhere still do. The registry does not read it.
	if !strings.HasPrefix(d.DID, "did:fora:") {
		lists = append(lists, "publicKey")
	}
	for _, relationship := range Relationships() {
		lists = append(lists, string(relationship))
	}
	return lists
}

// Absolute returns an id as a whole URL. It also takes "key-1" for "#key-1", as documents from elsewhere write it.
func (d *Document) Absolute(id string) string {
	if id == "" {
		return ""
	}
	return Absolute(d.DID, EntryID(id))
}

// Relative shortens the id of one of the document's own methods or services to its fragment. Any other stays as it is.
func (d *Document) Relative(id string) string {
	if fragment, own := strings.CutPrefix(id, d.DID+"#"); own {
		return "#" + fragment
	}
	return id
}

// Entries returns the elements of a property, such as "service", "controller" or a relationship.
func (d *Document) Entries(property string) (entries []Entry) {
	for _, element := range plainjson.List(d.Properties[property]) {
		switch element := element.(type) {
		case string:
			entries = append(entries, Entry{ID: d.Absolute(element)})
		case map[string]any:
			id, _ := element["id"].(string)
			entries = append(entries, Entry{ID: d.Absolute(id), Properties: element})
		}
	}
	return entries
}

// Texts returns the strings in a property, such as "alsoKnownAs".
func (d *Document) Texts(property string) []string {
	return plainjson.Each[string](d.Properties[property])
}

// Methods returns every method that the document defines, in verificationMethod or inside a relationship. To learn which
// of them count for a purpose, use MethodsUnder.
func (d *Document) Methods() []Entry { return slices.Clone(d.methods) }

// Method returns the method that the document defines under an id.
func (d *Document) Method(id string) (method Entry, found bool) {
	at, found := d.byID[d.Absolute(id)]
	if !found {
		return Entry{}, false
	}
	return d.methods[at], true
}

// Services returns every service.
func (d *Document) Services() []Entry {
	return slices.DeleteFunc(d.Entries("service"), func(entry Entry) bool { return entry.Properties == nil })
}

// Service returns the service that has an id.
func (d *Document) Service(id string) (service Entry, found bool) {
	for _, service := range d.Services() {
		if service.ID != "" && service.ID == d.Absolute(id) {
			return service, true
		}
	}
	return Entry{}, false
}

// Lists reports whether a relationship itself names or embeds a method. It follows no link to another DID.
func (d *Document) Lists(relationship Relationship, id string) bool {
	id = d.Absolute(id)
	return id != "" && slices.ContainsFunc(d.Entries(string(relationship)), func(entry Entry) bool { return entry.ID == id })
}

// ExpandIDs rewrites Properties so that the ids of methods and services, and the references to them, are absolute.
func (d *Document) ExpandIDs() {
	for _, property := range append(d.methodLists(), "service") {
		elements := plainjson.List(d.Properties[property])
		for i, element := range elements {
			switch element := element.(type) {
			case string:
				elements[i] = d.Absolute(element)
			case map[string]any:
				if id, ok := element["id"].(string); ok {
					element["id"] = d.Absolute(id)
				}
			}
		}
	}
}

// List returns the values of a property that holds one or several, such as "serviceEndpoint".
func (e Entry) List(property string) []any { return plainjson.List(e.Properties[property]) }

// Texts returns the strings among a property's values.
func (e Entry) Texts(property string) []string { return plainjson.Each[string](e.Properties[property]) }

// HasType reports whether the entry's type, or one of its types, is name.
func (e Entry) HasType(name string) bool { return slices.Contains(e.Texts("type"), name) }

// JSON returns a method in the form that package keys takes.
func (e Entry) JSON() json.RawMessage {
	data, _ := plainjson.Marshal(e.Properties) // they were decoded from JSON
	return data
}

// CheckInForce refuses a method whose own "revoked" or "expires" is at or before a time, or is no time at all, as W3C
// Controlled Identifiers asks of a verifier. The contracts do not read these properties.
func (e Entry) CheckInForce(at time.Time) error {
	for _, property := range []string{"revoked", "expires"} {
		value := e.Properties[property]
		if value == nil {
			continue
		}
		text, _ := value.(string)
		if end, err := ParseTime(text); err != nil || !at.Before(end) {
			return fmt.Errorf("the key's own %q is %.40v", property, value)
		}
	}
	return nil
}

// ParseTime reads a date and time in a document or a credential. One that names no zone is in UTC.
func ParseTime(text string) (time.Time, error) {
	at, err := time.Parse(time.RFC3339, strings.ToUpper(text))
	if err != nil {
		at, err = time.Parse("2006-01-02T15:04:05", strings.ToUpper(text))
	}
	return at.UTC(), err
}
