package did_test

import (
	"strings"
	"testing"

	"github.com/cosmos/cosmos-sdk/types/bech32"
	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/schema/errcode"
)

// offCurve is a compressed point with x = 0. On secp256k1 its y² would be 7, which is no square.
var offCurve = "02" + strings.Repeat("00", 32)

// unmatchable returns entries of a relationship that look like updaters, and that no caller can ever match.
func (w world) unmatchable() map[string]any {
	short, err := bech32.ConvertAndEncode("fora", []byte{1, 2, 3})
	require.NoError(w.t, err)
	method := func(kind, property, value string) object { return object{"id": "#dead", "type": kind, property: value} }
	return map[string]any{
		"a capability with an account's address": method("ObjectCapability", "blockchainAccountId", w.Address("bob")),
		"an account with a contract's address":   method("CosmosAccount", "blockchainAccountId", w.Profile.Contracts[suite.Registry]),
		"an account that is too short":           method("CosmosAccount", "blockchainAccountId", short),
		"a capability that is too short":         method("ObjectCapability", "blockchainAccountId", short),
		"a secp256k1 key off its curve":          method("EcdsaSecp256k1VerificationKey2019", "publicKeyHex", offCurve),
		"a P-256 key off its curve":              method("P256Key2021", "publicKeyHex", "04"+strings.Repeat("01", 64)),
		"an Ed25519 key off its curve":           method("Ed25519VerificationKey2018", "publicKeyHex", "02"+strings.Repeat("00", 31)),
		// The key is the curve's generator, so it is valid, but WebAuthn has no such signatures.
		"a secp256k1 passkey": object{
			"id": "#dead", "type": "EcdsaSecp256k1VerificationKey2019", "rpId": "example.com",
			"publicKeyHex": "0279be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798",
		},
		// {"kty":"OKP","crv":"Ed25519","x":"AgAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA"}
		"a did:jwk off its curve": "did:jwk:eyJrdHkiOiJPS1AiLCJjcnYiOiJFZDI1NTE5IiwieCI6IkFnQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUFBQUEifQ",
	}
}

func (w world) replace(id string, document object) error {
	_, err := w.as("alice").Update(w.t.Context(), id, w.raw(document))
	return err
}

func TestAMethodThatNobodyCanMatchIsNoUpdater(t *testing.T) {
	w := newWorld(t)
	id := w.create("alice", "a", nil)
	for name, dead := range w.unmatchable() {
		for _, relationship := range []string{"capabilityInvocation", "capabilityDelegation"} {
			require.ErrorIs(t, w.replace(id, object{relationship: list{dead}}), errcode.LockedOut, name)
		}
		require.NoError(t, w.touch("alice", w.create("alice", "", object{"capabilityInvocation": list{dead}})), "%s: the creator is added", name)

		frozen, err := w.tryCreate("alice", "", object{"capabilityInvocation": list{w.account("#alice", "alice")}, "capabilityDelegation": list{dead}})
		require.NoError(t, err)
		require.Contains(t, strings.Join(frozen.Warnings, "\n"), "nobody holds capabilityDelegation", name)
	}
}

func TestAMethodThatTheReleaseStoredAndNobodyCanMatchIsNoUpdater(t *testing.T) {
	w := newWorld(t)
	w.RunRelease(suite.Registry, "0.1.0")
	stored := map[string]string{}
	for name, dead := range w.unmatchable() {
		locked := w.create("alice", "", nil)
		require.NoError(t, w.replace(locked, object{"capabilityInvocation": list{dead}}), "%s locks a DID under the release", name)
		stored[name] = w.create("alice", "", object{"capabilityInvocation": list{dead, w.account("#alice", "alice")}})
	}
	w.Upgrade(suite.Registry)
	for name, id := range stored {
		require.NoError(t, w.touch("alice", id), name)
		_, err := w.as("alice").Delete(t.Context(), id, "/capabilityInvocation/#alice")
		require.ErrorIs(t, err, errcode.LockedOut, name)
	}
}

func TestAnAddressMayBeNamedBeforeItHoldsAContractOrAGroup(t *testing.T) {
	w := newWorld(t)
	future, err := bech32.ConvertAndEncode("fora", []byte(strings.Repeat("x", 32)))
	require.NoError(t, err)
	for _, kind := range []string{"ObjectCapability", "CosmosAccount"} {
		method := object{"id": "#later", "type": kind, "blockchainAccountId": future}
		require.NoError(t, w.replace(w.create("alice", "", nil), object{"capabilityInvocation": list{method}}), kind)
	}
}
