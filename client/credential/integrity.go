package credential

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"strings"
	"time"

	"github.com/mr-tron/base58"

	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/internal/plainjson"
)

const (
	proofType       = "DataIntegrityProof"
	assertionMethod = "assertionMethod"
	signatureBytes  = 64
)

var cryptosuites = map[keys.Algorithm]string{keys.Ed25519: "eddsa-jcs-2022", keys.P256: "ecdsa-jcs-2019"}

// hashData is what both cryptosuites sign: the digest of the proof's options, then that of the document.
func hashData(options, document object) ([]byte, error) {
	var data []byte
	for _, part := range []object{options, document} {
		form, err := canonical(part)
		if err != nil {
			return nil, err
		}
		digest := sha256.Sum256(form)
		data = append(data, digest[:]...)
	}
	return data, nil
}

func signDataIntegrity(document object, key *keys.Private, method string, created time.Time) (*Credential, error) {
	cryptosuite, ok := cryptosuites[key.Algorithm()]
	if !ok {
		return nil, fmt.Errorf("a Data Integrity proof needs an ed25519 or p256 key; a %s key can sign a JWT", key.Algorithm())
	}
	proof := object{
		"@context": document["@context"], "type": proofType, "cryptosuite": cryptosuite,
		"created": stamp(created), "verificationMethod": method, "proofPurpose": assertionMethod,
	}
	data, err := hashData(proof, document)
	if err != nil {
		return nil, err
	}
	signature, err := key.Sign(data)
	if err != nil {
		return nil, err
	}
	proof["proofValue"] = "z" + base58.Encode(signature)
	secured := maps.Clone(document)
	secured["proof"] = proof
	return fromDataIntegrity(secured)
}

func fromDataIntegrity(secured object) (*Credential, error) {
	if len(plainjson.List(secured["proof"])) == 0 {
		return nil, ErrUnsigned
	}
	form, err := canonical(secured)
	if err != nil {
		return nil, err
	}
	// The claims are read from the signed form, because 4 and 4.00000000000000001 have the one signature.
	document, err := decodeObject("the credential", form)
	if err != nil {
		return nil, err
	}
	proof, ok := issuersProof(plainjson.List(document["proof"]), idOf(document["issuer"])).(object)
	if !ok {
		return nil, errors.New("a proof must be an object")
	}
	delete(document, "proof")
	// Whoever adds a further proof may append the contexts that it needs. The issuer did not sign those.
	if extendsContext(document, proof) {
		document["@context"] = proof["@context"]
	}
	c, err := read(document)
	if err != nil {
		return nil, err
	}
	c.Format, c.Text = DataIntegrity, string(form)
	c.securing = securing{
		method: idOf(proof["verificationMethod"]), purpose: text(proof, "proofPurpose"),
		verify: func(method json.RawMessage) error { return verifyProof(document, proof, method) },
	}
	if c.securing.method == "" {
		return nil, errors.New("the proof names no verificationMethod")
	}
	_, createdErr := date(proof, "created")
	c.securing.until, err = date(proof, "expires")
	return c, errors.Join(createdErr, err)
}

// extendsContext says whether a proof has a context, and the document's starts with it.
func extendsContext(document, proof object) bool {
	own, signed := plainjson.List(document["@context"]), plainjson.List(proof["@context"])
	return signed != nil && len(own) >= len(signed) && reflect.DeepEqual(own[:len(signed)], signed)
}

// issuersProof picks from a set of proofs the one to check: the issuer's own in a cryptosuite of ours, or else the first.
func issuersProof(proofs []any, issuer string) any {
	for _, element := range proofs {
		proof, _ := element.(object)
		if _, ours := algorithmOf(proof); ours && strings.HasPrefix(idOf(proof["verificationMethod"]), issuer+"#") {
			return proof
		}
	}
	return proofs[0]
}

func algorithmOf(proof object) (keys.Algorithm, bool) {
	for algorithm, name := range cryptosuites {
		if text(proof, "type") == proofType && text(proof, "cryptosuite") == name && proof["previousProof"] == nil {
			return algorithm, true
		}
	}
	return "", false
}

func verifyProof(document, proof object, method json.RawMessage) error {
	algorithm, ok := algorithmOf(proof)
	if !ok {
		return fmt.Errorf("a proof of the kind %.80q cannot be checked; those that can are eddsa-jcs-2022 and ecdsa-jcs-2019, outside a chain of proofs",
			strings.TrimSpace(text(proof, "type")+" "+text(proof, "cryptosuite")))
	}
	key, err := keys.FromMethod(method)
	if err != nil {
		return err
	}
	if key.Algorithm() != algorithm {
		return fmt.Errorf("%s is checked with a %s key, and this is a %s key", cryptosuites[algorithm], algorithm, key.Algorithm())
	}
	signature, err := proofValue(proof)
	if err != nil {
		return err
	}
	if proof["@context"] != nil && !extendsContext(document, proof) {
		return errors.New("the credential's @context does not start with the proof's")
	}
	options := maps.Clone(proof)
	delete(options, "proofValue")
	data, err := hashData(options, document)
	if err != nil {
		return err
	}
	return keys.VerifyMethod(method, data, keys.Signature{Raw: signature})
}

func proofValue(proof object) ([]byte, error) {
	// Decoding base58 takes time with the square of the length.
	if encoded, ok := strings.CutPrefix(text(proof, "proofValue"), "z"); ok && len(encoded) <= 2*signatureBytes {
		if signature, err := base58.Decode(encoded); err == nil && len(signature) == signatureBytes {
			return signature, nil
		}
	}
	return nil, fmt.Errorf("the proofValue must be z and the base58 of %d bytes", signatureBytes)
}
