package peer_test

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/google/uuid"
	"github.com/mr-tron/base58"
	"github.com/stretchr/testify/require"

	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/peer"
)

// The specification's examples, under its own ids and with real keys. Its deltas name no DID and no parents.
const (
	offline   = "H3C2AVvL"
	cloud     = "02b97c30"
	biometric = "izfrNTmQ"
	edge      = "Mv6gmMNa"
)

var specKeys = sync.OnceValue(func() map[string]*keys.Private {
	all := map[string]*keys.Private{offline: key(offline), edge: key(edge)}
	for id, algorithm := range map[string]keys.Algorithm{cloud: keys.Secp256k1, biometric: keys.RSA} {
		generated, err := keys.Generate(algorithm)
		if err != nil {
			panic(err)
		}
		all[id] = generated
	}
	return all
})

func specGenesis() string {
	all := specKeys()
	pem := "-----BEGIN RSA PUBLIC KEY-----\r\n" + base64.StdEncoding.EncodeToString(all[biometric].Bytes()) + "\r\n-----END RSA PUBLIC KEY-----\r\n"
	return fmt.Sprintf(`{
  "publicKey": [
    {"id": "H3C2AVvL", "type": "Ed25519VerificationKey2018", "controller": "#id", "publicKeyBase58": %q},
    {"id": "02b97c30", "type": "Secp256k1VerificationKey2018", "controller": "#id", "publicKeyHex": %q},
    {"id": "izfrNTmQ", "type": "RsaVerificationKey2018", "controller": "#id", "publicKeyPem": %q}
  ],
  "authorization": {
    "profiles": [
      {"key": "#izfrNTmQ", "roles": ["edge", "biometric"]},
      {"key": "#02b97c30", "roles": ["cloud"]},
      {"key": "#H3C2AVvL", "roles": ["offline"]}
    ],
    "rules": [
      {"grant": ["route", "authcrypt"], "when": {"roles": "cloud"}, "id": "98c2c9cc"},
      {"grant": ["authcrypt", "plaintext", "sign"], "when": {"roles": "edge"}, "id": "e1e7d7bc"},
      {"grant": ["key_admin", "se_admin", "rules_admin"],
       "when": {"any": [{"roles": "offline"}, {"roles": "biometric"}], "n": 2}, "id": "8586d26c"}
    ]
  }
}`, base58.Encode(all[offline].Bytes()), hex.EncodeToString(all[cloud].Bytes()), pem)
}

func specKey(authentication string) string {
	return fmt.Sprintf(`{
  "publicKey": [{"id": "Mv6gmMNa", "type": "Ed25519VerificationKey2018", "controller": "#id", "publicKeyBase58": %q}],
  %s
  "authorization": {"profiles": [{"key": "#Mv6gmMNa", "roles": ["edge"]}]}
}`, base58.Encode(specKeys()[edge].Bytes()), authentication)
}

// specDelta builds a delta by the specification's words, with none of the package's help.
func specDelta(t *testing.T, fragment string, signers ...string) peer.Delta {
	t.Helper()
	var by []map[string]string
	for _, id := range signers {
		signature, err := specKeys()[id].Sign([]byte(fragment))
		require.NoError(t, err)
		by = append(by, map[string]string{"key": id, "sig": base64.StdEncoding.EncodeToString(signature)})
	}
	bundle, err := peer.ParseBundle("delta.json", encode(t, map[string]any{
		"id": uuid.NewString(), "change": []byte(fragment), "by": by, "when": "2019-07-18T15:49:22.03Z",
	}))
	require.NoError(t, err)
	return bundle.Deltas[0]
}

func specReplica(t *testing.T) *peer.Replica {
	t.Helper()
	sum := sha256.Sum256([]byte(specGenesis()))
	r := replicaOf(t, "did:peer:1z"+base58.Encode(append([]byte{0x12, 0x20}, sum[:]...)))
	expect(t, r, specDelta(t, specGenesis(), cloud), peer.Applied, nil) // any key will do, however little it is trusted
	return r
}

func TestSpecPublicKeySection(t *testing.T) {
	r := specReplica(t)
	require.Equal(t, r.DID(), peer.DIDOf([]byte(specGenesis())))
	var want map[string]any
	require.NoError(t, json.Unmarshal([]byte(specGenesis()), &want))
	doc := now(t, r).Document()
	require.Equal(t, r.DID(), doc.ID)
	require.JSONEq(t, string(encode(t, want["publicKey"])), string(encode(t, doc.PublicKey)))
	require.JSONEq(t, string(encode(t, want["authorization"].(map[string]any)["rules"])), string(encode(t, doc.Authorization.Rules)))
}

func TestSpecAuthorizationSection(t *testing.T) {
	r := specReplica(t)
	for together, want := range map[string][]peer.Privilege{
		cloud:                     {peer.Route, peer.Authcrypt, peer.Rotate},
		biometric:                 {peer.Authcrypt, peer.Plaintext, peer.Sign, peer.Rotate},
		offline:                   {peer.Rotate},
		offline + " " + offline:   {peer.Rotate},
		offline + " " + cloud:     {peer.Route, peer.Authcrypt, peer.Rotate},
		offline + " " + biometric: {peer.Authcrypt, peer.Plaintext, peer.Sign, peer.KeyAdmin, peer.SEAdmin, peer.RulesAdmin, peer.Rotate},
	} {
		var got []peer.Privilege
		for _, privilege := range peer.Privileges() {
			if holds(t, r, privilege, strings.Fields(together)...) {
				got = append(got, privilege)
			}
		}
		require.Equal(t, want, got, together)
	}
}

func TestSpecAddingAKey(t *testing.T) {
	r := specReplica(t)
	expect(t, r, specDelta(t, specKey(""), offline), peer.Waiting, peer.ErrUnauthorized)
	require.NotContains(t, ids(t, r), edge)
	expect(t, r, specDelta(t, specKey(""), offline, biometric), peer.Applied, nil)
	require.True(t, holds(t, r, peer.Sign, edge))
	require.Empty(t, now(t, r).Document().Authentication)
}

func TestSpecAddingAKeyThatAuthenticates(t *testing.T) {
	r := specReplica(t)
	expect(t, r, specDelta(t, specKey(`"authentication": ["#Mv6gmMNa"],`), offline, biometric), peer.Applied, nil)
	require.Equal(t, []string{"#Mv6gmMNa"}, now(t, r).Document().Authentication)
}

func TestSpecDeletingAKey(t *testing.T) {
	r := specReplica(t)
	expect(t, r, specDelta(t, `{"deleted": ["izfrNTmQ"]}`, offline, biometric), peer.Applied, nil)
	require.NotContains(t, string(encode(t, now(t, r).Document())), biometric)
	require.NotContains(t, string(encode(t, now(t, r).Document())), "deleted")
}

func TestSpecAddingAndDeletingARule(t *testing.T) {
	r := specReplica(t)
	add := `{"authorization": {"rules": [{"grant": ["route", "authcrypt"], "when": {"roles": "cloud"}, "id": "rule-7"}]}}`
	expect(t, r, specDelta(t, add, offline, biometric), peer.Applied, nil)
	require.Contains(t, ids(t, r), "rule-7")
	expect(t, r, specDelta(t, `{"deleted": ["rule-7"]}`, offline, biometric), peer.Applied, nil)
	require.NotContains(t, ids(t, r), "rule-7")
}

func TestSpecAddingAndDeletingAService(t *testing.T) {
	const service = `{"id": "#agent", "type": "AgentService", "serviceEndpoint": "https://agents.example"}`
	add, del := specDelta(t, `{"service": [`+service+`]}`, offline, biometric), specDelta(t, `{"deleted": ["#agent"]}`, offline, biometric)
	r := specReplica(t)
	expect(t, r, add, peer.Applied, nil)
	require.JSONEq(t, "["+service+"]", string(encode(t, now(t, r).Document().Service)))
	expect(t, r, del, peer.Applied, nil)
	require.Empty(t, now(t, r).Document().Service)

	again := specDelta(t, `{"service": [{"id": "#agent", "type": "AgentService", "serviceEndpoint": "https://example.com"}]}`, offline, biometric)
	expect(t, r, again, peer.Void, peer.ErrReturningID)
	require.Empty(t, now(t, r).Document().Service)

	backwards := specReplica(t)
	expect(t, backwards, del, peer.Waiting, peer.ErrNotFound)
	backwards.Add(add)
	require.Equal(t, now(t, r).Document(), now(t, backwards).Document())
}

func TestEveryKindOfKeyRotates(t *testing.T) {
	r := specReplica(t)
	holder, id := specKeys()[cloud], cloud
	for _, algorithm := range []keys.Algorithm{keys.RSA, keys.P256, keys.Ed25519, keys.Secp256k1} {
		successor, err := keys.Generate(algorithm)
		require.NoError(t, err)
		view := now(t, r)
		f, err := view.RotateKey(id, successor.Public)
		require.NoError(t, err)
		delta, err := view.Draft(f, epoch)
		require.NoError(t, err)
		delta, err = view.Sign(delta, holder)
		require.NoError(t, err)
		require.NoError(t, r.Commit(delta))

		_, err = now(t, r).KeyID(holder.Public)
		require.ErrorIs(t, err, peer.ErrRevoked)
		id, err = now(t, r).KeyID(successor.Public)
		require.NoError(t, err)
		require.True(t, holds(t, r, peer.Route, id))
		require.False(t, holds(t, r, peer.Sign, id))
		holder = successor
	}
}

func TestCoreFormListsWhatEachKeyHoldsAlone(t *testing.T) {
	r := specReplica(t)
	r.Add(specDelta(t, specKey(`"authentication": ["#Mv6gmMNa"],`), offline, biometric))
	core, url := now(t, r).Core(), func(id string) string { return r.DID() + "#" + id }
	require.Equal(t, []string{url(edge)}, core.Authentication)
	require.Equal(t, []string{url(biometric), url(edge)}, core.AssertionMethod)
	require.Empty(t, core.CapabilityInvocation)
	for i, id := range []string{offline, cloud, biometric, edge} {
		require.JSONEq(t, string(specKeys()[id].Method(url(id), r.DID())), string(encode(t, core.VerificationMethod[i])))
	}
	require.Len(t, now(t, family(t, 1)).Core().CapabilityDelegation, 3)
}

func TestWhenIsAnyISO8601Time(t *testing.T) {
	genesis := deltas(family(t, 1))[0]
	for _, genesis.When = range []string{"2020-01-01T00:00:00.000Z", "2020-01-01T01:00:00+0100", "2020-01-01 00:00:00+00:00", "2020-01-01T00:00:00"} {
		require.Equal(t, epoch, replicaOf(t, family(t, 1).DID(), genesis).History()[0].When)
	}
	for _, genesis.When = range []string{"yesterday", "9999-12-31T23:59:59-01:00"} {
		expect(t, family(t, 1), genesis, peer.Refused, peer.ErrMalformed)
	}
}
