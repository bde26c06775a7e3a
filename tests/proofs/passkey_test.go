package proofs_test

import (
	"crypto/elliptic"
	"encoding/asn1"
	"math/big"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client/proof"
	"github.com/fora/fora/did/keys"
)

func TestAPasskeyIsAcceptedAsRealAuthenticatorsAnswer(t *testing.T) {
	w, passkey := newWorld(t), newAuthenticator(keys.P256)
	subject := w.create("alice", invokedBy(passkey.method()))

	extended, reordered := passkey, passkey
	extended.flags, extended.extensions = 0x85, "\xa1\x6bcredProtect\x02"
	reordered.clientData = `{"origin":"https://example.org","other_keys_can_be_added_here":"x","challenge":"%s","crossOrigin":false,"type":"webauthn.get"}`
	highS := func(message []byte) (keys.Signature, error) {
		signature, order := must(passkey.sign(message)), elliptic.P256().Params().N
		raw := signature.WebAuthn.Signature
		if raw[32] < 0x80 {
			raw = otherS(raw, order)
		}
		signature.WebAuthn.Signature = must(asn1.Marshal([]*big.Int{new(big.Int).SetBytes(raw[:32]), new(big.Int).SetBytes(raw[32:])}))
		return signature, nil
	}
	for name, signer := range map[string]proof.Signer{"extensions": extended.sign, "client data": reordered.sign, "high s": highS} {
		require.NoError(t, w.write(subject, subject+"#key", signer, name), name)
	}
}

func TestAPasskeysChecksCannotBeSkipped(t *testing.T) {
	w, passkey := newWorld(t), newAuthenticator(keys.P256)
	subject := w.create("alice", invokedBy(passkey.method()))

	phished, absent, registering := passkey, passkey, passkey
	phished.party, absent.flags = "example.com", 0x04
	registering.clientData = `{"type":"webauthn.create","challenge":"%s","origin":"https://example.org"}`
	for reason, signer := range map[string]proof.Signer{
		"relying party":         phished.sign,
		"the user was present":  absent.sign,
		"expected webauthn.get": registering.sign,
		"WebAuthn challenge":    func([]byte) (keys.Signature, error) { return passkey.sign([]byte("a login")) },
		"webauthn, not raw":     proof.Raw(passkey.key),
		"webauthn, not jws":     asJWS(passkey.key),
	} {
		require.ErrorContains(t, w.write(subject, subject+"#key", signer, 1), reason)
	}
}

func TestAPasskeysCounterMustRiseOnceItCounts(t *testing.T) {
	w, passkey := newWorld(t), newAuthenticator(keys.Ed25519)
	subject := w.create("alice", invokedBy(passkey.method()))
	for i, step := range []struct {
		counter  uint32
		accepted bool
	}{{0, true}, {0, true}, {5, true}, {0, false}, {5, false}, {4, false}, {6, true}} {
		passkey.counter = step.counter
		if err := w.write(subject, subject+"#key", passkey.sign, i); step.accepted {
			require.NoError(t, err, "step %d", i)
		} else {
			require.ErrorContains(t, err, "counter", "step %d", i)
		}
	}

	// A new passkey under the old id starts a count of its own.
	passkey.counter = 7
	replacement := newAuthenticator(keys.P256)
	update := object{"update_did": object{"did": subject, "document": invokedBy(replacement.method())}}
	require.NoError(t, w.submit(w.signed(w.request(subject, subject+"#key", update), passkey.sign)))
	require.NoError(t, w.write(subject, subject+"#key", replacement.sign, "new"))
}
