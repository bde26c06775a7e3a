package peerdid

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mr-tron/base58"

	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/internal/input"
	"github.com/fora/fora/internal/plainjson"
)

// jsonCodec is the multicodec of JSON, 0x0200, as a varint.
const jsonCodec = "\x80\x04"

// methodLists are the properties that may hold verification methods.
var methodLists = []string{
	"verificationMethod", "authentication", "assertionMethod", "keyAgreement", "capabilityInvocation", "capabilityDelegation",
}

// New4 returns the long form of the did:peer:4 of an input document: a DID document with no id, and with relative ids
// inside it.
func New4(document json.RawMessage) (string, error) {
	compact, err := input.JSON("the document", document)
	if err != nil {
		return "", err
	}
	if len(compact) > MaxDIDLength {
		return "", fmt.Errorf("a document of %d bytes does not fit in a DID of at most %d characters", len(compact), MaxDIDLength)
	}
	if err := checkInput(compact); err != nil {
		return "", err
	}
	encoded := "z" + base58.Encode(append([]byte(jsonCodec), compact...))
	did := prefix + "4" + Hash([]byte(encoded)) + ":" + encoded
	if _, err := expand(did); err != nil {
		return "", err
	}
	return did, nil
}

// checkInput catches, while it can still be mended, what would be fixed in the DID for ever.
func checkInput(compact []byte) error {
	var document map[string]any
	if json.Unmarshal(compact, &document) != nil || len(document) == 0 {
		return errors.New("the document must be a JSON object that is not empty")
	}
	if _, has := document["id"]; has {
		return errors.New("the document must have no id, since the DID is made from it")
	}
	for _, entry := range objectsIn(document, slices.Concat(methodLists, []string{"service"})) {
		id, _ := entry["id"].(string)
		if !strings.HasPrefix(id, "#") || entry["type"] == nil {
			return fmt.Errorf("every method and service needs a type and a relative id such as \"#key-1\"; one has the id %q", id)
		}
	}
	return keys.CheckPublic(compact)
}

// Short returns the short form of a did:peer:4.
func Short(long string) string {
	hash, _, _ := strings.Cut(strings.TrimPrefix(long, prefix), ":")
	return prefix + hash
}

// ExpandShort returns the document of a did:peer:4's short form, for those who know its long form.
func ExpandShort(long string) (json.RawMessage, error) {
	if _, err := Expand(long); err != nil {
		return nil, err
	}
	if !strings.HasPrefix(long, prefix+"4") {
		return nil, fmt.Errorf("%w: only a did:peer:4 has a short form with a document", keys.ErrInvalidDID)
	}
	return expand4(long, Short(long))
}

// expand4 returns the document in long, under the name id.
func expand4(long, id string) (json.RawMessage, error) {
	document, err := decode4(long)
	if err != nil {
		return nil, err
	}
	other := long
	if id == long {
		other = Short(long)
	}
	aliases, isList := document["alsoKnownAs"].([]any)
	if !isList && document["alsoKnownAs"] != nil {
		return nil, errors.New("the document's alsoKnownAs must be a list")
	}
	document["id"], document["alsoKnownAs"] = id, append(aliases, other)
	methods := objectsIn(document, methodLists)
	if len(methods) > maxElements {
		return nil, fmt.Errorf("a did:peer:4 has at most %d methods, and this one has %d", maxElements, len(methods))
	}
	for _, method := range methods {
		if method["controller"] == nil {
			method["controller"] = id
		}
	}
	if err := checkUniqueIDs(document); err != nil {
		return nil, err
	}
	return plainjson.Marshal(document)
}

func decode4(long string) (map[string]any, error) {
	hash, encoded, _ := strings.Cut(long[len(prefix)+1:], ":")
	if hash != Hash([]byte(encoded)) {
		return nil, errors.New("the hash in the did:peer:4 is not that of its document; the DID is cut short or was changed")
	}
	digits, isBase58 := strings.CutPrefix(encoded, "z")
	data, err := base58.Decode(digits)
	text, isJSON := bytes.CutPrefix(data, []byte(jsonCodec))
	if err != nil || !isBase58 || !isJSON {
		return nil, errors.New("the document in a did:peer:4 must be multicodec JSON in base58btc")
	}
	value, err := decode("the DID's document", text)
	if err != nil {
		return nil, err
	}
	document, ok := value.(map[string]any)
	if !ok {
		return nil, errors.New("the document in a did:peer:4 must be a JSON object")
	}
	return document, nil
}

// objectsIn returns the objects in the named lists, and leaves out references.
func objectsIn(document map[string]any, lists []string) []map[string]any {
	var objects []map[string]any
	for _, name := range lists {
		list, _ := document[name].([]any)
		for _, entry := range list {
			if object, ok := entry.(map[string]any); ok {
				objects = append(objects, object)
			}
		}
	}
	return objects
}

// checkUniqueIDs refuses a document in which readers could take one id for different things.
func checkUniqueIDs(document map[string]any) error {
	seen := map[string]bool{}
	for _, entry := range objectsIn(document, []string{"verificationMethod", "service"}) {
		id, _ := entry["id"].(string)
		if id != "" && seen[id] {
			return fmt.Errorf("the id %q appears twice in the DID's document", id)
		}
		seen[id] = true
	}
	return nil
}
