package credential

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/internal/input"
	"github.com/fora/fora/internal/plainjson"
)

// properties are those that the data model gives a credential.
var properties = []string{
	"@context", "id", "type", "name", "description", "issuer", "validFrom", "validUntil", "issuanceDate", "expirationDate",
	"credentialSubject", "credentialStatus", "credentialSchema", "evidence", "termsOfUse", "refreshService",
	"relatedResource", "confidenceMethod", "renderMethod",
}

// Draft is a credential that has yet to be signed.
type Draft struct{ document object }

// Terms are what an issuer adds to a draft. One that the draft states otherwise is an error; a zero one adds nothing.
type Terms struct {
	Issuer, Holder string
	// Schema is the `$id` of a credential schema.
	Schema     string
	ValidUntil time.Time
}

// NewDraft reads an unsigned credential, which needs no more than its credentialSubject. The name stands for the file in errors.
func NewDraft(name string, data []byte) (*Draft, error) {
	document, err := decodeObject(name, data)
	if err != nil {
		return nil, err
	}
	// With no context of its own, a draft can only mean the data model's properties.
	if document["@context"] == nil {
		for _, key := range slices.Sorted(maps.Keys(document)) {
			if !slices.Contains(properties, key) {
				advice := "claims go in credentialSubject"
				if meant := input.Suggest(key, properties); meant != "" {
					advice = fmt.Sprintf("did you mean %q?", meant)
				}
				return nil, fmt.Errorf("%s: a credential has no property %.80q; %s", input.Name(name), key, advice)
			}
		}
		document["@context"] = []any{contextV2}
	}
	delete(document, "proof")
	return &Draft{document}, nil
}

// Issuer is the issuer that the draft names, or "".
func (d *Draft) Issuer() string { return idOf(d.document["issuer"]) }

// HasStatus reports whether the draft has a credentialStatus.
func (d *Draft) HasStatus() bool { return d.document["credentialStatus"] != nil }

// SetStatus gives the draft an entry of a status list that a gateway serves.
func (d *Draft) SetStatus(gateway string, status Status) {
	d.document["credentialStatus"] = status.entry(gateway)
	d.needInV1(contextStatus)
}

// needInV1 adds a context whose terms version 2.0 has already.
func (d *Draft) needInV1(context string) {
	if contexts := d.document["@context"]; isV1(d.document) && !contains(contexts, context) {
		d.document["@context"] = append(slices.Clip(plainjson.List(contexts)), context)
	}
}

// Complete adds the terms, and what else the draft lacks: a random id, the base type, and now as its start.
func (d *Draft) Complete(terms Terms, now time.Time) error {
	document := d.document
	from, until := dateKeys(document)
	if document["id"] == nil {
		document["id"] = uuid.New().URN()
	}
	if !hasType(document, baseType) {
		document["type"] = append([]any{baseType}, plainjson.List(document["type"])...)
	}
	if document[from] == nil {
		document[from] = stamp(now)
	}
	var errs []error
	if issuer, ok := document["issuer"].(object); ok {
		errs = append(errs, agree(issuer, "id", "issuer", terms.Issuer))
	} else {
		errs = append(errs, agree(document, "issuer", "issuer", terms.Issuer))
	}
	if subjects := plainjson.List(document["credentialSubject"]); len(subjects) > 0 {
		if subject, ok := subjects[0].(object); ok {
			errs = append(errs, agree(subject, "id", "holder", terms.Holder))
		}
	}
	if !terms.ValidUntil.IsZero() {
		errs = append(errs, agree(document, until, until, stamp(terms.ValidUntil)))
	}
	schemas := plainjson.List(document["credentialSchema"])
	if terms.Schema != "" && !slices.ContainsFunc(schemas, func(schema any) bool { return idOf(schema) == terms.Schema }) {
		document["credentialSchema"] = object{"id": terms.Schema, "type": "JsonSchema"}
		if len(schemas) > 0 {
			errs = append(errs, fmt.Errorf("the credential's schema is %.200q already, not %s", idOf(schemas[0]), terms.Schema))
		}
	}
	return errors.Join(errs...)
}

func agree(fields object, key, name, value string) error {
	switch {
	case value == "":
	case fields[key] == nil:
		fields[key] = value
	case text(fields, key) != value:
		return fmt.Errorf("the credential's %s is %.200q already, not %s", name, fmt.Sprint(fields[key]), value)
	}
	return nil
}

// Sign signs the draft as the verification method that has the key, given as a whole DID URL.
func (d *Draft) Sign(format Format, key *keys.Private, method string, now time.Time) (*Credential, error) {
	c, err := read(d.document)
	if err != nil {
		return nil, err
	}
	if !c.ValidUntil.IsZero() && c.ValidUntil.Before(c.ValidFrom) {
		return nil, fmt.Errorf("the credential would end at %s, before it starts at %s", stamp(c.ValidUntil), stamp(c.ValidFrom))
	}
	switch format {
	case JWT:
		c, err = signJWT(c, key, method)
	case DataIntegrity:
		d.needInV1(contextIntegrity)
		c, err = signDataIntegrity(d.document, key, method, now)
	default:
		err = fmt.Errorf("the format must be %s or %s, not %q", DataIntegrity, JWT, format)
	}
	if err != nil {
		return nil, err
	}
	if len(c.Text) > MaxBytes {
		return nil, fmt.Errorf("the signed credential would have %d bytes, and the limit is %d", len(c.Text), MaxBytes)
	}
	return c, nil
}
