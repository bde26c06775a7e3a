package peerdid

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/internal/plainjson"
)

// Purpose is the verification relationship of a key in a did:peer:2.
type Purpose byte

// The purposes, each with its code.
const (
	Assertion            Purpose = 'A'
	KeyAgreement         Purpose = 'E'
	Authentication       Purpose = 'V'
	CapabilityInvocation Purpose = 'I'
	CapabilityDelegation Purpose = 'D'
)

// maxElements bounds the document, in which every key repeats the whole DID.
const maxElements = 64

var relationships = map[Purpose]string{
	Assertion: "assertionMethod", KeyAgreement: "keyAgreement", Authentication: "authentication",
	CapabilityInvocation: "capabilityInvocation", CapabilityDelegation: "capabilityDelegation",
}

var (
	shortNames = map[string]string{"type": "t", "serviceEndpoint": "s", "routingKeys": "r", "accept": "a"}
	longNames  = map[string]string{"t": "type", "s": "serviceEndpoint", "r": "routingKeys", "a": "accept"}
)

// Key is one key of a did:peer:2.
type Key struct {
	Purpose Purpose
	Public  *keys.Public
}

// New2 returns the did:peer:2 of some keys and DID Core services. Its methods are #key-1, #key-2 and so on, in order.
func New2(list []Key, services []json.RawMessage) (string, error) {
	elements := []string{prefix + "2"}
	for _, key := range list {
		elements = append(elements, string(rune(key.Purpose))+key.Public.Multibase())
	}
	for i, service := range services {
		encoded, err := encodeService(service)
		if err != nil {
			return "", fmt.Errorf("service %d: %w", i+1, err)
		}
		elements = append(elements, "S"+encoded)
	}
	did := strings.Join(elements, ".")
	if _, err := expand(did); err != nil {
		return "", err
	}
	return did, nil
}

func encodeService(data json.RawMessage) (string, error) {
	service, err := decode("the service", data)
	if err != nil {
		return "", err
	}
	if object, _ := service.(map[string]any); object["type"] == nil || object["serviceEndpoint"] == nil {
		return "", errors.New("expected an object with a type and a serviceEndpoint")
	}
	if err := keys.CheckPublic(data); err != nil {
		return "", err
	}
	if service, err = rename(service, true); err != nil {
		return "", err
	}
	encoded, err := plainjson.Marshal(service)
	return base64.RawURLEncoding.EncodeToString(encoded), err
}

func expand2(did, rest string) (json.RawMessage, error) {
	elements := strings.Split(rest, ".")
	if elements[0] != "" || len(elements) == 1 {
		return nil, errors.New("expected a dot and a key or service after did:peer:2")
	}
	if elements = elements[1:]; len(elements) > maxElements {
		return nil, fmt.Errorf("a did:peer:2 has at most %d keys and services, and this one has %d", maxElements, len(elements))
	}
	lists := map[string][]any{}
	for i, element := range elements {
		if err := addElement(lists, did, element); err != nil {
			return nil, fmt.Errorf("element %d of the did:peer:2: %w", i+1, err)
		}
	}
	nameServices(lists["service"])
	document := map[string]any{
		"@context":    []string{"https://www.w3.org/ns/did/v1", "https://w3id.org/security/multikey/v1"},
		"id":          did,
		"alsoKnownAs": []string{prefix + "3" + Hash([]byte(rest))},
	}
	for name, list := range lists {
		document[name] = list
	}
	if err := checkUniqueIDs(document); err != nil {
		return nil, err
	}
	return plainjson.Marshal(document)
}

func addElement(lists map[string][]any, did, element string) error {
	if element == "" {
		return errors.New("it is empty")
	}
	code, value := element[0], element[1:]
	if code == 'S' {
		services, err := decodeServices(value)
		lists["service"] = append(lists["service"], services...)
		return err
	}
	relationship, known := relationships[Purpose(code)]
	if !known {
		return fmt.Errorf("its purpose is %q, expected A, E, V, I, D or S", code)
	}
	if _, err := keys.Expand("did:key:" + value); err != nil {
		return err
	}
	id := fmt.Sprintf("#key-%d", len(lists["verificationMethod"])+1)
	lists[relationship] = append(lists[relationship], id)
	lists["verificationMethod"] = append(lists["verificationMethod"],
		map[string]any{"id": id, "type": "Multikey", "controller": did, "publicKeyMultibase": value})
	return nil
}

// decodeServices also takes padding and a list of services, which agents wrote before the method forbade them.
func decodeServices(encoded string) ([]any, error) {
	data, err := base64.RawURLEncoding.DecodeString(strings.TrimRight(encoded, "="))
	if err != nil || strings.ContainsAny(encoded, "\r\n") {
		return nil, errors.New("a service must be base64url")
	}
	value, err := decode("the service", data)
	if err != nil {
		return nil, err
	}
	if value, err = rename(value, false); err != nil {
		return nil, err
	}
	services, isList := value.([]any)
	if !isList {
		services = []any{value}
	}
	for _, service := range services {
		if _, ok := service.(map[string]any); !ok {
			return nil, errors.New("a service must be a JSON object")
		}
	}
	return services, nil
}

func nameServices(services []any) {
	unnamed := 0
	for _, entry := range services {
		service, _ := entry.(map[string]any)
		if service["id"] != nil {
			continue
		}
		service["id"] = strings.TrimSuffix(fmt.Sprintf("#service-%d", unnamed), "-0")
		unnamed++
	}
}

// rename applies the method's abbreviations at every depth, or undoes them.
func rename(value any, shorten bool) (any, error) {
	switch typed := value.(type) {
	case []any:
		for i, element := range typed {
			renamed, err := rename(element, shorten)
			if err != nil {
				return nil, err
			}
			typed[i] = renamed
		}
	case map[string]any:
		return renameMembers(typed, shorten)
	}
	return value, nil
}

func renameMembers(object map[string]any, shorten bool) (map[string]any, error) {
	names, typeKey, from, to := longNames, "type", "dm", "DIDCommMessaging"
	if shorten {
		names, typeKey, from, to = shortNames, "t", to, from
	}
	renamed := make(map[string]any, len(object))
	for name, member := range object {
		if shorten && longNames[name] != "" {
			return nil, fmt.Errorf("the key %q would be read back as %q", name, longNames[name])
		}
		if other, ok := names[name]; ok {
			name = other
		}
		if _, taken := renamed[name]; taken {
			return nil, fmt.Errorf("the key %q appears both short and in full", name)
		}
		if name == typeKey && member == from {
			member = to
		}
		var err error
		if renamed[name], err = rename(member, shorten); err != nil {
			return nil, err
		}
	}
	return renamed, nil
}
