package credential

import (
	"errors"
	"fmt"
	"time"

	"github.com/fora/fora/did"
	"github.com/fora/fora/internal/plainjson"
)

const (
	contextV1        = "https://www.w3.org/2018/credentials/v1"
	contextV2        = "https://www.w3.org/ns/credentials/v2"
	contextIntegrity = "https://w3id.org/security/data-integrity/v2"
	contextStatus    = "https://www.w3.org/ns/credentials/status/v1"

	baseType = "VerifiableCredential"

	// maxReferences bounds the schemas, and the status entries, of one credential. Each costs queries.
	maxReferences = 8
)

func baseContext(document object) string {
	if contexts := plainjson.List(document["@context"]); len(contexts) > 0 {
		first, _ := contexts[0].(string)
		return first
	}
	return ""
}

func isV1(document object) bool { return baseContext(document) == contextV1 }

// dateKeys names the two bounds in the document's version of the data model.
func dateKeys(document object) (from, until string) {
	if isV1(document) {
		return "issuanceDate", "expirationDate"
	}
	return "validFrom", "validUntil"
}

// read checks what the data model requires of a credential, and picks out what a verifier goes by.
func read(document object) (*Credential, error) {
	if hasType(document, "VerifiablePresentation") {
		return nil, errors.New("this is a presentation; give one of the credentials in it")
	}
	if base := baseContext(document); base != contextV1 && base != contextV2 {
		return nil, fmt.Errorf("a credential's @context must start with %s or %s", contextV2, contextV1)
	}
	c := &Credential{ID: text(document, "id"), Issuer: idOf(document["issuer"]), document: document}
	switch {
	case document["id"] != nil && c.ID == "":
		return nil, errors.New("a credential's id must be a text that is not empty")
	case c.Issuer == "":
		return nil, errors.New("a credential needs an issuer: a DID, or an object whose id is one")
	case !hasType(document, baseType):
		return nil, errors.New("a credential's type must include " + baseType)
	}
	for _, element := range plainjson.List(document["type"]) {
		name, ok := element.(string)
		if !ok {
			return nil, errors.New("each of a credential's types must be a text")
		}
		c.Types = append(c.Types, name)
	}
	if err := errors.Join(c.readSubjects(), c.readDates(), c.readReferences()); err != nil {
		return nil, err
	}
	return c, nil
}

func (c *Credential) readSubjects() error {
	subjects := plainjson.List(c.document["credentialSubject"])
	if len(subjects) == 0 {
		return errors.New("a credential needs a credentialSubject, which holds its claims")
	}
	for _, subject := range subjects {
		if claims, _ := subject.(object); len(claims) == 0 {
			return errors.New("a credentialSubject must be an object with at least one claim")
		}
		if c.Holder == "" {
			c.Holder = idOf(subject)
		}
	}
	return nil
}

// readDates heeds the names of both versions: an issuer who wrote the wrong one still meant the credential to expire.
func (c *Credential) readDates() error {
	if isV1(c.document) && c.document["issuanceDate"] == nil {
		return errors.New("a credential of version 1.1 needs an issuanceDate")
	}
	for _, keys := range [][2]string{{"validFrom", "validUntil"}, {"issuanceDate", "expirationDate"}} {
		from, fromErr := date(c.document, keys[0])
		until, untilErr := date(c.document, keys[1])
		if err := errors.Join(fromErr, untilErr); err != nil {
			return err
		}
		c.ValidFrom, c.ValidUntil = later(c.ValidFrom, from), earlier(c.ValidUntil, until)
	}
	return nil
}

func (c *Credential) readReferences() error {
	schemas, statuses := plainjson.List(c.document["credentialSchema"]), plainjson.List(c.document["credentialStatus"])
	if max(len(schemas), len(statuses)) > maxReferences {
		return fmt.Errorf("a credential has at most %d schemas and %[1]d status entries", maxReferences)
	}
	for _, schema := range schemas {
		if fields, _ := schema.(object); text(fields, "id") == "" {
			return errors.New(`a credentialSchema must be an object such as {"id": "vpr:fora:local-1/cs/v1/js/1", "type": "JsonSchema"}`)
		}
		c.schemas = append(c.schemas, idOf(schema))
	}
	for _, status := range statuses {
		entry, _ := status.(object)
		if entry["type"] == nil {
			return errors.New("a credentialStatus must be an object with a type")
		}
		c.statuses = append(c.statuses, entry)
	}
	return nil
}

// date returns the zero time for a property that is absent. As the data model says, a time with no zone is in UTC.
func date(fields object, key string) (time.Time, error) {
	if fields[key] == nil {
		return time.Time{}, nil
	}
	if at, err := did.ParseTime(text(fields, key)); err == nil {
		// The first instant of the year 1 is a date too, and must not read as none.
		return later(at, time.Time{}.Add(1)), nil
	}
	return time.Time{}, fmt.Errorf("%s must be a date and time such as 2030-01-31T12:00:00Z, not %.60q", key, fmt.Sprint(fields[key]))
}

func stamp(at time.Time) string { return at.UTC().Format(time.RFC3339) }

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

// earlier takes the zero time for no bound.
func earlier(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}
