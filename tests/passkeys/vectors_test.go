package passkeys_test

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"math/big"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client/passkeys"
	"github.com/fora/fora/client/suite"
	types "github.com/fora/fora/client/types/passkeys"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/internal/vectors"
)

type hexBytes []byte

func (h *hexBytes) UnmarshalText(text []byte) (err error) {
	*h, err = hex.DecodeString(string(text))
	return err
}

// A vector is one of the registrations and logins that Web Authentication Level 3 gives as examples.
type vector struct {
	Name, Origin                 string
	RPID                         string `json:"rp_id"`
	Registration, Authentication map[string]hexBytes
}

func loadVectors(t *testing.T) (world, []vector) {
	var all []vector
	require.NoError(t, json.Unmarshal(vectors.Read(t, "webauthn", "vectors.json"), &all))
	w := newWorld(t)
	w.configure(types.UpdateConfig{AllowOrigins: []string{"https://example.org", "https://example.com"}})
	return w, all
}

func (v vector) question() types.QueryVerifyRegistration {
	r := v.Registration
	return types.QueryVerifyRegistration{
		Challenge: b64.EncodeToString(r["challenge"]), ClientDataJSON: b64.EncodeToString(r["clientDataJSON"]),
		AttestationObject: b64.EncodeToString(r["attestationObject"]),
	}
}

func (v vector) key() crypto.Signer {
	if secret := v.Registration["credential_private_key"]; secret != nil {
		return must(ecdsa.ParseRawPrivateKey(elliptic.P256(), secret))
	}
	p, q := new(big.Int).SetBytes(v.Registration["private_key_p"]), new(big.Int).SetBytes(v.Registration["private_key_q"])
	key := &rsa.PrivateKey{PublicKey: rsa.PublicKey{N: new(big.Int).Mul(p, q), E: 65537}, Primes: []*big.Int{p, q}}
	one := big.NewInt(1)
	key.D = new(big.Int).ModInverse(big.NewInt(65537), new(big.Int).Mul(new(big.Int).Sub(p, one), new(big.Int).Sub(q, one)))
	return key
}

// supported gives the type of attestation of each vector that has to be accepted.
var supported = map[string]string{
	"none-es256": "none", "none-es256-topOrigin": "none", "none-es256-long-credential-id": "none",
	"packed-self-es256": "self", "packed-es256": "basic", "packed-rs256": "basic",
}

func TestTheStandardsRegistrationsAreAcceptedOrRefusedByName(t *testing.T) {
	w, all := loadVectors(t)
	refused := map[string]string{
		"none-es256-crossOrigin": "is framed by a page", "packed-es384": "unsupported algorithm -35", "packed-es512": "unsupported algorithm -36",
		"packed-eddsa": "unsupported algorithm -8", "packed-ed448": "unsupported algorithm -53", "tpm-es256": `format "tpm"`,
		"android-key-es256": `format "android-key"`, "apple-es256": `format "apple"`, "fido-u2f-es256": `format "fido-u2f"`,
	}
	require.Len(t, all, len(supported)+len(refused))
	for _, v := range all {
		found, err := w.query().VerifyRegistration(t.Context(), v.question())
		if cause, ok := refused[v.Name]; ok {
			require.ErrorContains(t, err, cause, v.Name)
			continue
		}
		require.NoError(t, err, v.Name)
		require.Equal(t, []string{b64.EncodeToString(v.Registration["credential_id"]), supported[v.Name], v.Origin, v.RPID},
			[]string{found.CredentialID, found.AttestationType, found.Origin, found.RpID})

		// Any other client data breaks a signed attestation.
		altered := v.question()
		altered.ClientDataJSON = b64.EncodeToString(append(v.Registration["clientDataJSON"], ' '))
		if _, err := w.query().VerifyRegistration(t.Context(), altered); found.AttestationType != "none" {
			require.ErrorContains(t, err, "its attestation fails", v.Name)
		}
	}

	w.configure(types.UpdateConfig{DisallowOrigins: []string{"https://example.com"}})
	framed := all[slices.IndexFunc(all, func(v vector) bool { return v.Name == "none-es256-topOrigin" })]
	_, err := w.query().VerifyRegistration(t.Context(), framed.question())
	require.ErrorContains(t, err, `wrong origin: "https://example.com"`)
}

// The standard's challenges are not this chain's, so its authenticator data is signed anew with its own keys.
func TestTheStandardsCredentialsSignUpAndTheirLoginsVerify(t *testing.T) {
	w, all := loadVectors(t)
	for _, v := range slices.DeleteFunc(all, func(v vector) bool { return supported[v.Name] == "" }) {
		passkey := passkeyAt(v.Origin, v.RPID)
		passkey.ID, passkey.Key = v.Registration["credential_id"], v.key()
		registration := w.ceremony(passkey, as(v.Name))
		created := &registration.Credential
		created.Response.AttestationObject = v.question().AttestationObject
		editAttestation(created, func(a object) {
			signer := passkey.Key
			if secret := v.Registration["attestation_private_key"]; secret != nil {
				signer = must(ecdsa.ParseRawPrivateKey(elliptic.P256(), secret))
			}
			if a["fmt"] == "packed" {
				clientData := sha256.Sum256(must(b64.DecodeString(created.Response.ClientDataJSON)))
				digest := sha256.Sum256(slices.Concat(a["authData"].([]byte), clientData[:]))
				a["attStmt"].(map[any]any)["sig"] = must(signer.Sign(rand.Reader, digest[:], crypto.SHA256))
			}
		})
		if registration.Confirmation = nil; supported[v.Name] != "self" {
			w.refuses(registration, "needs a confirmation")
			registration.Confirmation = passkey.Confirm(*created)
		}
		result, err := passkeys.New(w.As(payer)).SendFree(t.Context(), registration.Msg().RegisterWebauthnCredential)
		require.NoError(t, err, v.Name)

		a := v.Authentication
		var verdict struct {
			MethodID string `json:"method_id"`
		}
		require.NoError(t, w.As(payer).Contract(suite.Registry).Query(t.Context(), object{"verify_signature": object{
			"did": result.DID, "relationship": "authentication", "message": []byte(a["challenge"]), "message_is_challenge": true,
			"signature": keys.Signature{WebAuthn: &keys.Assertion{
				AuthenticatorData: a["authenticatorData"], ClientDataJSON: a["clientDataJSON"], Signature: a["signature"],
			}},
		}}, &verdict))
		require.Equal(t, result.VerificationMethod, verdict.MethodID, v.Name)
	}
}
