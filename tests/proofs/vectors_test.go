package proofs_test

import (
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fxamacker/cbor/v2"
	"github.com/mr-tron/base58"
	"github.com/stretchr/testify/require"

	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/proof"
	"github.com/fora/fora/client/types/didregistry"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/internal/vectors"
)

func readJSON[T any](tb testing.TB, path string) T {
	tb.Helper()
	var content T
	require.NoError(tb, json.Unmarshal(must(os.ReadFile(path)), &content))
	require.NotEmpty(tb, content)
	return content
}

type keyPairVector struct {
	PrivateKeyJwk    json.RawMessage
	PrivateKeyBase58 string
}

type didKeyVector struct {
	Seed                                    string
	PrivateKeyJwk                           json.RawMessage
	VerificationKeyPair, VerificationMethod keyPairVector
	DIDDocument                             struct{ VerificationMethod []object }
}

// secret returns the private key, which the four files give in four ways.
func (v didKeyVector) secret(id string) (*keys.Private, error) {
	for _, jwk := range []json.RawMessage{v.PrivateKeyJwk, v.VerificationKeyPair.PrivateKeyJwk, v.VerificationMethod.PrivateKeyJwk} {
		if jwk != nil {
			return keys.ParsePrivate(jwk)
		}
	}
	switch {
	case strings.HasPrefix(id, "did:key:z6Mk"):
		return keys.ParseHexSecret(keys.Ed25519, []byte(v.Seed))
	case v.Seed != "":
		return keys.ParseHexSecret(keys.Secp256k1, []byte(v.Seed))
	default:
		return keys.ParseHexSecret(keys.P256, fmt.Appendf(nil, "%x", must(base58.Decode(v.VerificationMethod.PrivateKeyBase58))))
	}
}

func TestDIDKeyVectors(t *testing.T) {
	w, message := newWorld(t), []byte("hello")
	otherCurves := map[string]string{"did:key:z82": "P-384", "did:key:z2J": "P-521"}
	signed, refused := 0, 0
	for _, path := range vectors.Glob(t, "did-key/*.json") {
		for id, vector := range readJSON[map[string]didKeyVector](t, path) {
			if curve := otherCurves[id[:11]]; curve != "" {
				verdict := w.verify(proof.Claim{DID: id, Message: message, Signature: keys.Signature{Raw: make([]byte, 96)}})
				require.Contains(t, verdict.Reason, "unsupported key "+curve)
				refused++
				continue
			}
			key, err := vector.secret(id)
			require.NoError(t, err, id)
			published := vector.DIDDocument.VerificationMethod[0]
			claim := proof.Claim{DID: id, Message: message, Signature: must(proof.Raw(key)(message))}
			require.Equal(t, &proof.Verdict{Verified: true, MethodID: published["id"].(string)}, w.verify(claim))
			claim.Message = []byte("hullo")
			require.False(t, w.verify(claim).Verified, id)

			// The key, in the encoding that the vector publishes, updates a DID of ours.
			subject := w.create(fmt.Sprint("vector", signed), invokedBy(published))
			require.NoError(t, w.write(subject, subject+"#key", proof.Raw(key), 1), id)
			signed++
		}
	}
	require.Equal(t, []int{16, 4}, []int{signed, refused})
}

// The signature is over bytes that hold the vector's published output, so the contract accepts it only if it
// canonicalises the input to exactly that.
func TestJCSVectors(t *testing.T) {
	w := newWorld(t)
	subject, key := w.withKey("jcs")
	inputs := vectors.Glob(t, "jcs/input/*.json")
	require.Len(t, inputs, 6)
	for _, path := range inputs {
		// A document keeps no number as large as the 1E30 of one vector, so the batch removes the value again.
		message := `{"apply":{"did":"` + subject + `","operations":[{"set":{"path":"/v","value":%s}},` +
			`{"delete":{"path":"/v"}},{"set":{"path":"/note","value":"` + filepath.Base(path) + `"}}]}}`
		e := w.request(subject, subject+"#key", json.RawMessage(fmt.Sprintf(message, must(os.ReadFile(path)))))
		expected := fmt.Sprintf(`{"chain_id":"fora-1","contract":%q,"did":%q,"expires":%d,"message":%s,"nonce":%q,`+
			`"type":"fora-proof-1","verification_method":%q}`, e.Contract, subject, e.Expires,
			fmt.Sprintf(message, vectors.Read(t, "jcs", "output", filepath.Base(path))), e.Nonce, e.VerificationMethod)
		require.Equal(t, expected, string(must(e.Bytes())))
		e.Signature = &keys.Signature{Raw: must(key.Sign([]byte(expected)))}
		require.NoError(t, w.submit(e), path)
	}
}

// hexBytes is bytes that a vector gives in hex.
type hexBytes []byte

func (h *hexBytes) UnmarshalText(text []byte) (err error) {
	*h, err = hex.DecodeString(string(text))
	return err
}

func TestWalletVectors(t *testing.T) {
	w := newWorld(t)
	file := readJSON[struct {
		EIP191 []struct {
			Address, Signature string
			Message            hexBytes `json:"message_hex"`
		}
		ADR036 []struct {
			Signer, Data      string
			Pubkey, Signature []byte
		}
	}](t, vectors.Path(t, "wallets", "vectors.json"))
	var claims []proof.Claim
	for _, v := range file.EIP191 {
		claims = append(claims, proof.Claim{DID: "did:pkh:eip155:1:" + v.Address, Message: v.Message, Signature: keys.Signature{EIP191: v.Signature}})
	}
	for _, v := range file.ADR036 {
		signature := keys.Signature{ADR036: &keys.CosmosSignature{PublicKey: v.Pubkey, Signature: v.Signature}}
		claims = append(claims, proof.Claim{DID: "did:pkh:cosmos:some-1:" + v.Signer, Message: []byte(v.Data), Signature: signature})
	}
	require.Len(t, claims, 6)
	for _, claim := range claims {
		require.Equal(t, &proof.Verdict{Verified: true, MethodID: claim.DID + "#blockchainAccountId"}, w.verify(claim))
		claim.Message = append(claim.Message, '!')
		require.False(t, w.verify(claim).Verified, claim.DID)
	}
}

type webAuthnVector struct {
	Name           string
	Party          string `json:"rp_id"`
	Registration   struct{ AttestationObject hexBytes }
	Authentication struct{ Challenge, AuthenticatorData, ClientDataJSON, Signature hexBytes }
}

// credentialKey cuts the COSE key out of the attested credential data.
func (v webAuthnVector) credentialKey(t *testing.T) []byte {
	t.Helper()
	var attestation struct {
		AuthData []byte `cbor:"authData"`
	}
	require.NoError(t, cbor.Unmarshal(v.Registration.AttestationObject, &attestation))
	credential := attestation.AuthData[37+16:]
	var key cbor.RawMessage
	_, err := cbor.UnmarshalFirst(credential[2+binary.BigEndian.Uint16(credential):], &key)
	require.NoError(t, err)
	return key
}

func TestWebAuthnVectors(t *testing.T) {
	w := newWorld(t)
	unsupported := map[string]string{"packed-es384": "ES384", "packed-es512": "ES512", "packed-ed448": "Ed448"}
	pairs := readJSON[[]webAuthnVector](t, vectors.Path(t, "webauthn", "vectors.json"))
	require.Len(t, pairs, 15)
	for _, v := range pairs {
		method := object{"id": "#passkey", "type": "WebAuthnCredential", "rpId": v.Party, "publicKeyCose": base64URL(v.credentialKey(t))}
		subject, login := w.create(v.Name, object{"authentication": list{method}}), v.Authentication
		ask := func(challenge []byte) didregistry.SignatureVerdict {
			return must(didclient.New(w.Client()).Query.VerifySignature(t.Context(), didregistry.VerifySignature{
				DID: subject, Relationship: didregistry.RelationshipAuthentication, Message: challenge, MessageIsChallenge: true,
				Signature: didregistry.Signature{Webauthn: &didregistry.SignatureWebauthn{
					AuthenticatorData: login.AuthenticatorData, ClientDataJSON: login.ClientDataJSON, Signature: login.Signature,
				}},
			}))
		}
		verdict := ask(login.Challenge)
		if algorithm := unsupported[v.Name]; algorithm != "" {
			require.False(t, verdict.Verified)
			require.Contains(t, *verdict.Reason, "unsupported algorithm "+algorithm)
			continue
		}
		require.True(t, verdict.Verified, "%s: %s", v.Name, must(json.Marshal(verdict)))
		require.False(t, ask([]byte("another challenge")).Verified, v.Name)
	}
}

// The table that Rust and Go run natively, here with the VM's own cryptography.
func TestEveryKeyEncodingAndSignatureFormGetsItsVerdict(t *testing.T) {
	w := newWorld(t)
	table := readJSON[struct {
		Message string
		Cases   []struct {
			Name, Verdict string
			Method        object
			Signature     keys.Signature
		}
	}](t, filepath.Join(vectors.Checkout(t), "contracts/packages/fora-crypto/testdata/signatures.json"))
	var methods list
	for i, row := range table.Cases {
		row.Method["id"] = fmt.Sprint("#", i)
		methods = append(methods, row.Method)
	}
	subject := w.create("table", object{"assertionMethod": methods})
	for i, row := range table.Cases {
		verdict := w.verify(proof.Claim{DID: subject, MethodID: fmt.Sprint("#", i), Message: []byte(table.Message), Signature: row.Signature})
		require.Equal(t, row.Verdict == "good", verdict.Verified, "%s: %s", row.Name, verdict.Reason)
	}
}
