package peer

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/fora/fora/client/types/wire"
)

type object = map[string]json.RawMessage

// Document is the resolved variant, in the specification's form.
type Document struct {
	Context        json.RawMessage `json:"@context"`
	ID             string          `json:"id"`
	PublicKey      []object        `json:"publicKey"`
	Authentication []string        `json:"authentication,omitempty"`
	Authorization  Authorization   `json:"authorization"`
	Service        []object        `json:"service,omitempty"`
	Recovery       *Recovery       `json:"recovery,omitempty"`
}

// CoreDocument is the document as W3C DID Core. Its relationships list the keys that hold a privilege alone, since they
// cannot express a quorum.
type CoreDocument struct {
	Context            []string `json:"@context"`
	ID                 string   `json:"id"`
	VerificationMethod []object `json:"verificationMethod"`
	Authentication     []string `json:"authentication,omitempty"`
	// AssertionMethod has the signing keys that hold sign.
	AssertionMethod []string `json:"assertionMethod,omitempty"`
	// KeyAgreement has the encryption keys that hold plaintext.
	KeyAgreement []string `json:"keyAgreement,omitempty"`
	// CapabilityInvocation has the signing keys that hold key_admin, rules_admin or se_admin.
	CapabilityInvocation []string `json:"capabilityInvocation,omitempty"`
	// CapabilityDelegation has the signing keys that hold key_admin or rules_admin.
	CapabilityDelegation []string `json:"capabilityDelegation,omitempty"`
	Service              []object `json:"service,omitempty"`
}

// Document returns the view in the specification's form.
func (v *View) Document() Document {
	doc := Document{Context: v.graph.changes[0].fragment.Context, ID: v.DID(), PublicKey: []object{}, Recovery: v.Recovery()}
	if doc.Context == nil {
		doc.Context = quote("https://w3id.org/did/v1")
	}
	currentID := map[*item]string{}
	for _, s := range v.items {
		currentID[s.lineage] = s.name
	}
	for _, s := range v.items {
		switch s.kind {
		case keyKind:
			doc.PublicKey = append(doc.PublicKey, s.as(s.name))
			doc.Authorization.Profiles = append(doc.Authorization.Profiles, Profile{reference(s.name), append([]string{}, s.roles...)})
			if s.authenticates {
				doc.Authentication = append(doc.Authentication, reference(s.name))
			}
		case ruleKind:
			when := s.rule.When.renamed(func(id string) string { return reference(cmp.Or(currentID[s.lineages[bare(id)]], bare(id))) })
			doc.Authorization.Rules = append(doc.Authorization.Rules, Rule{s.name, slices.Clone(s.rule.Grant), when})
		case serviceKind:
			doc.Service = append(doc.Service, s.as(reference(s.name)))
		}
	}
	return doc
}

// Core returns the view as DID Core.
func (v *View) Core() CoreDocument {
	doc := CoreDocument{
		Context:            []string{"https://www.w3.org/ns/did/v1", "https://w3id.org/security/multikey/v1"},
		ID:                 v.DID(),
		VerificationMethod: []object{},
	}
	for _, s := range v.items {
		switch s.kind {
		case serviceKind:
			doc.Service = append(doc.Service, s.as(v.url(s)))
		case keyKind:
			doc.VerificationMethod = append(doc.VerificationMethod, v.method(s))
			v.relate(&doc, s)
		}
	}
	return doc
}

func (v *View) relate(doc *CoreDocument, key namedItem) {
	list := func(relationship *[]string, member bool) {
		if member {
			*relationship = append(*relationship, v.url(key))
		}
	}
	holds := func(privileges ...Privilege) bool {
		return slices.ContainsFunc(privileges, func(p Privilege) bool { return v.holds(p, key.item) })
	}
	signs := key.public != nil
	list(&doc.Authentication, key.authenticates)
	list(&doc.AssertionMethod, signs && holds(Sign))
	list(&doc.KeyAgreement, strings.Contains(key.text("type"), "KeyAgreement") && holds(Plaintext))
	list(&doc.CapabilityInvocation, signs && holds(KeyAdmin, RulesAdmin, SEAdmin))
	list(&doc.CapabilityDelegation, signs && holds(KeyAdmin, RulesAdmin))
}

// method gives a signing key as a Multikey, because DID Core's readers no longer know the types of 2018.
func (v *View) method(key namedItem) object {
	method := key.as(v.url(key))
	if !key.external() {
		method["controller"] = quote(v.DID())
	}
	if key.public != nil {
		maps.DeleteFunc(method, func(name string, _ json.RawMessage) bool { return strings.HasPrefix(name, "publicKey") })
		method["type"], method["publicKeyMultibase"] = quote("Multikey"), quote(key.public.Multibase())
	}
	return method
}

func (v *View) url(s namedItem) string {
	if strings.HasPrefix(s.name, "did:") {
		return s.name
	}
	return v.DID() + "#" + s.name
}

func (s namedItem) as(id string) object {
	properties := maps.Clone(s.properties)
	properties["id"] = quote(id)
	return properties
}

func quote(text string) json.RawMessage { return mustJSON(text) }

// mustJSON encodes values that are made of strings alone, which cannot fail.
func mustJSON(v any) json.RawMessage {
	data, err := wire.Marshal(v)
	if err != nil {
		panic(err)
	}
	return data
}
