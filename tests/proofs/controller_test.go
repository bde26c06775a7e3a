package proofs_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/proof"
	"github.com/fora/fora/did/keys"
)

// holder is a DID that needs no registration, with its key.
type holder struct {
	did string
	key *keys.Private
}

func selfDescribing() []holder {
	ed, p256, ethereum, cosmos := newKey(keys.Ed25519), newKey(keys.P256), newKey(keys.Secp256k1), newKey(keys.Secp256k1)
	return []holder{
		{ed.DID(), ed},
		{"did:jwk:" + base64URL(p256.JWK()), p256},
		{"did:pkh:eip155:1:" + strings.ToLower(ethereum.EthereumAddress()), ethereum},
		{cosmosWallet(cosmos).DID(), cosmos},
	}
}

func TestASelfDescribingDIDControlsOnlyWhatNamesIt(t *testing.T) {
	w, strangers := newWorld(t), selfDescribing()
	for i, h := range selfDescribing() {
		subject := w.create(fmt.Sprint("controlled", i), object{"controller": h.did})
		must(w.by(h.key).Set(t.Context(), subject, "/note", h.did))
		require.Equal(t, h.did, w.document(subject)["note"])

		method, _, err := keys.SigningMethod(strangers[i].did)
		require.NoError(t, err)
		require.ErrorContains(t, w.write(subject, method, must(proof.SignerFor(method, strangers[i].key)), 1), "capabilityInvocation")
		_, err = didclient.New(w.As("alice")).Set(t.Context(), subject, "/note", 1)
		require.ErrorContains(t, err, "capabilityInvocation", "its creator was not added")
	}
}

func TestAnAccountIsItsOwnDIDPKHWithNoProof(t *testing.T) {
	w := newWorld(t)
	subject := w.create("bobs", object{"controller": "did:pkh:cosmos:fora-1:" + w.Address("bob")})
	must(didclient.New(w.As("bob")).Set(t.Context(), subject, "/note", 1))
	_, err := didclient.New(w.As("carol")).Set(t.Context(), subject, "/note", 2)
	require.ErrorContains(t, err, "capabilityInvocation")
}

func TestAKeyForEncryptionSignsNothing(t *testing.T) {
	w, key, owner := newWorld(t), newKey(keys.P256), newKey(keys.Ed25519)
	controller := "did:jwk:" + base64URL([]byte(strings.Replace(string(key.JWK()), "{", `{"use":"enc",`, 1)))
	subject := w.create("alice", object{"controller": list{controller, owner.DID()}})
	require.ErrorContains(t, w.write(subject, controller+"#0", proof.Raw(key), 1), "cannot sign")
	must(w.by(owner).Set(t.Context(), subject, "/note", 1))
}

func TestAKeyIsFoundAndHeededThroughFourControllersAndNoMore(t *testing.T) {
	w := newWorld(t)
	root, key := w.withKey("root")
	chain := []string{root}
	for step := range 5 {
		// The spare keeps the last DID updatable, so that it can be created.
		chain = append(chain, w.create(fmt.Sprint("step", step+1), object{"controller": list{newKey(keys.Ed25519).DID(), chain[step]}}))
	}
	must(w.by(key).Set(t.Context(), chain[4], "/note", 1))
	_, err := w.by(key).Set(t.Context(), chain[5], "/note", 1)
	require.ErrorContains(t, err, "does not act for")
	require.ErrorContains(t, w.write(chain[5], root+"#key", proof.Raw(key), 1), "4 steps")
}
