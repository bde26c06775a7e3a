package proofs_test

import (
	"crypto/elliptic"
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain/chaintest"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/proof"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/client/types/wire"
	"github.com/fora/fora/did/keys"
)

const notSigned = "did not sign this message"

// form is one way to sign, for a fresh key.
type form struct {
	name   string
	method any
	signer proof.Signer
}

func forms() []form {
	var all []form
	for _, algorithm := range []keys.Algorithm{keys.Ed25519, keys.Secp256k1, keys.P256, keys.RSA} {
		key := newKey(algorithm)
		all = append(all, form{string(algorithm), key.Method("", ""), proof.Raw(key)}, form{"jws-" + string(algorithm), key.Method("", ""), asJWS(key)})
	}
	passkey, key := newAuthenticator(keys.P256), newKey(keys.Secp256k1)
	all = append(all, form{"webauthn", passkey.method(), passkey.sign})
	for _, wallet := range []keys.Wallet{ethereumWallet(key), cosmosWallet(key)} {
		method := object{"type": "EcdsaSecp256k1RecoveryMethod2020", "blockchainAccountId": wallet.AccountID()}
		all = append(all, form{string(wallet.Type), method, proof.AsWallet(wallet, key)})
	}
	account := object{"type": "CosmosAccount", "blockchainAccountId": cosmosWallet(key).AccountID()}
	return append(all, form{"account-adr036", account, proof.AsWallet(cosmosWallet(key), key)})
}

func TestEveryFormOfProofWorksOnceAndOnlyForItsKey(t *testing.T) {
	w, strangers := newWorld(t), forms()
	for i, f := range forms() {
		subject := w.create(f.name, invokedBy(f.method))
		require.ErrorContains(t, w.write(subject, subject+"#key", strangers[i].signer, "forged"), notSigned, f.name)

		envelope := w.signed(w.request(subject, subject+"#key", setNote(subject, f.name)), f.signer)
		require.NoError(t, w.submit(envelope), f.name)
		require.Equal(t, f.name, w.document(subject)["note"])
		_, err := proof.Submit(t.Context(), w.As("erin"), envelope)
		require.ErrorContains(t, err, "used already", f.name)
	}
}

func TestAProofIsNotRenewedByAnotherSpellingOfItsSignatureOrMessage(t *testing.T) {
	w, key := newWorld(t), newKey(keys.P256)
	subject := w.create("alice", invokedBy(key.Method("", "")))
	first := w.signed(w.request(subject, subject+"#key", setNote(subject, 10)), proof.Raw(key))
	require.NoError(t, w.submit(first))

	mirrored, respelt, rewrapped := *first, *first, *first
	mirrored.Signature = &keys.Signature{Raw: otherS(first.Signature.Raw, elliptic.P256().Params().N)}
	respelt.Message = json.RawMessage(`{"set": {"value": 1e1, "path": "\u002fnote", "did": "` + subject + `"}}`)
	for _, again := range []*proof.Envelope{&mirrored, &respelt, w.signed(&rewrapped, asJWS(key))} {
		require.ErrorContains(t, w.submit(again), "used already")
	}
	require.NoError(t, w.write(subject, subject+"#key", proof.Raw(key), 10), "a new nonce makes a new proof")
}

func TestAProofHoldsToItsLimits(t *testing.T) {
	w := newWorld(t)
	subject, key := w.withKey("alice")
	// Each transaction runs one second after the latest block. Fixed gas skips the simulation, which runs earlier.
	try := func(ahead time.Duration, nonce int) error {
		envelope := w.request(subject, subject+"#key", setNote(subject, ahead.String()))
		envelope.Expires, envelope.Nonce = w.Now().Add(chaintest.BlockTime+ahead).Unix(), strings.Repeat("n", nonce)
		_, err := proof.Submit(t.Context(), w.As(payer).WithGas(1_000_000), w.signed(envelope, proof.Raw(key)))
		return err
	}
	require.ErrorContains(t, try(0, 1), "expired")
	require.NoError(t, try(time.Second, 1))
	require.NoError(t, try(proof.MaxLifetime, 128))
	require.ErrorContains(t, try(proof.MaxLifetime+time.Second, 1), "more than 30 days")
	require.ErrorContains(t, try(time.Hour, 129), "nonce")
}

func TestAProofStaysRefusedAfterTheContractHasForgottenIt(t *testing.T) {
	w := newWorld(t)
	subject, key := w.withKey("alice")
	old := w.signed(w.request(subject, subject+"#key", setNote(subject, "old")), proof.Raw(key))
	require.NoError(t, w.submit(old))
	w.Advance(59 * time.Minute)
	require.NoError(t, w.write(subject, subject+"#key", proof.Raw(key), "newer"))
	require.ErrorContains(t, w.submit(old), "used already")
	w.Advance(time.Minute)
	require.NoError(t, w.write(subject, subject+"#key", proof.Raw(key), "newest"))
	require.ErrorContains(t, w.submit(old), "expired")
}

func TestAnAlteredProofIsRefused(t *testing.T) {
	w, key := newWorld(t), newKey(keys.Ed25519)
	// The same key is both methods, and also controls the second DID: only the signature stands in the way.
	subject := w.create("alice", object{"capabilityInvocation": list{key.Method("#key", ""), key.Method("#twin", "")}})
	other := w.create("other", object{"controller": subject})
	original := w.signed(w.request(subject, subject+"#key", setNote(subject, "yes")), proof.Raw(key))
	message := func(v any) json.RawMessage { return must(wire.Marshal(v)) }
	for part, alter := range map[string]func(*proof.Envelope){
		"value":  func(e *proof.Envelope) { e.Message = message(setNote(subject, "no")) },
		"action": func(e *proof.Envelope) { e.Message = message(object{"deactivate_did": object{"did": subject}}) },
		"did":    func(e *proof.Envelope) { e.DID, e.Message = other, message(setNote(other, "yes")) },
		"method": func(e *proof.Envelope) { e.VerificationMethod = subject + "#twin" },
		"nonce":  func(e *proof.Envelope) { e.Nonce += "x" },
		"expiry": func(e *proof.Envelope) { e.Expires++ },
	} {
		altered := *original
		alter(&altered)
		require.ErrorContains(t, w.submit(&altered), notSigned, part)
	}
	require.ErrorContains(t, w.submit(w.signed(w.request(subject, subject+"#key", setNote(other, "yes")), proof.Raw(key))),
		"but the message is for "+other)
	require.NoError(t, w.submit(original))
}

func TestAProofWorksInOneContractOnOneChain(t *testing.T) {
	// Both chains claim one network and have the registry at one address, so only the chain id differs.
	chains := chaintest.NewChains(t, 2, chaintest.Parts(suite.Registry), chaintest.Networks("local-1", "local-1"))
	home, twin, key := world{chains[0], t}, world{chains[1], t}, newKey(keys.Ed25519)
	require.Equal(t, home.Profile.Contracts[suite.Registry], twin.Profile.Contracts[suite.Registry])
	second := home.Instantiate("bob", home.Suite.Codes[suite.Registry], object{"network": "local-1"})
	const subject = "did:fora:local-1:alice"
	original := home.signed(home.request(subject, key.MethodID(), object{"create_did": object{"did": subject}}), proof.Raw(key))

	for _, elsewhere := range []struct {
		world
		contract string
	}{{twin, original.Contract}, {home, second}} {
		moved := *original
		moved.ChainID, moved.Contract = elsewhere.Profile.ID, elsewhere.contract
		require.ErrorContains(t, elsewhere.submit(&moved), notSigned)
		require.NoError(t, elsewhere.submit(home.signed(&moved, proof.Raw(key))), "signed for that place, it works there")
	}
	require.ErrorContains(t, twin.submit(original), "the proof is for chain fora-1")
	require.NoError(t, home.submit(original))
}

func TestAGoodSignatureWithoutAuthorityIsRefused(t *testing.T) {
	w, owner, login := newWorld(t), newKey(keys.Ed25519), newKey(keys.Ed25519)
	subject := w.create("alice", object{
		"capabilityInvocation": list{owner.Method("#key", ""), "#missing"},
		"authentication":       list{login.Method("#login", "")},
	})
	stranger, strangersKey := w.withKey("stranger")
	require.ErrorContains(t, w.write(subject, subject+"#login", proof.Raw(login), 1), "capabilityInvocation")
	require.ErrorContains(t, w.write(subject, stranger+"#key", proof.Raw(strangersKey), 1), "capabilityInvocation")
	require.ErrorContains(t, w.write(subject, owner.MethodID(), proof.Raw(owner), 1), "capabilityInvocation", "the did:key is not named")
	require.ErrorContains(t, w.write(subject, subject+"#missing", proof.Raw(owner), 1), "no such method")
	_, err := w.by(login).Set(t.Context(), subject, "/note", 1)
	require.ErrorContains(t, err, "does not act for "+subject)

	// A document inside a creation cannot vouch for a DID that exists.
	creation := object{"create_did": object{"did": subject, "document": invokedBy(strangersKey.Method("", ""))}}
	require.Error(t, w.submit(w.signed(w.request(subject, subject+"#key", creation), proof.Raw(strangersKey))))
	require.NoError(t, w.write(subject, subject+"#key", proof.Raw(owner), 1))
}

func TestAProofCountsWhenItIsSubmittedNotWhenItWasSigned(t *testing.T) {
	w := newWorld(t)
	subject, old := w.withKey("alice")
	remove := w.signed(w.request(subject, subject+"#key", object{"delete": object{"did": subject, "path": "/note"}}), proof.Raw(old))
	require.Error(t, w.submit(remove), "there is no note yet")
	require.NoError(t, w.write(subject, subject+"#key", proof.Raw(old), 1))
	require.NoError(t, w.submit(remove), "a proof that failed is not spent")

	held, rotated := w.signed(w.request(subject, subject+"#key", setNote(subject, "late")), proof.Raw(old)), newKey(keys.P256)
	must(w.by(old).Set(t.Context(), subject, "/verificationMethod/#key", rotated.Method("#key", "")))
	require.ErrorContains(t, w.submit(held), notSigned)
	must(w.by(rotated).Deactivate(t.Context(), subject))
	require.ErrorContains(t, w.submit(w.signed(held, proof.Raw(rotated))), "deactivated")
}

func TestTheSubmitterLendsAndGainsNoAuthority(t *testing.T) {
	w, key := newWorld(t), newKey(keys.Secp256k1)
	for _, name := range []string{"named", "named:child", ""} {
		subject := must(w.by(key).Create(t.Context(), didclient.Creation{Name: name})).DID
		_, err := didclient.New(w.As(payer)).Set(t.Context(), subject, "/note", "payer")
		require.ErrorContains(t, err, "capabilityInvocation", name)
		must(w.by(key).Set(t.Context(), subject, "/note", "signer"))
	}
	payers := must(didclient.New(w.As(payer)).Create(t.Context(), didclient.Creation{Name: "payers"})).DID
	require.ErrorContains(t, w.write(payers, key.MethodID(), proof.Raw(key), 1), "capabilityInvocation")

	inner := must(w.signed(w.request(payers, key.MethodID(), setNote(payers, 1)), proof.Raw(key)).SubmitMsg())
	for _, message := range []any{object{"propose_admin": object{"admin": w.Address(payer)}}, inner} {
		require.ErrorContains(t, w.submit(w.signed(w.request(key.DID(), key.MethodID(), message), proof.Raw(key))), "a proof authorizes only")
	}
}

func TestASignatureIsCheckedUnderARelationshipAndAtAVersion(t *testing.T) {
	w, message := newWorld(t), []byte("hello")
	subject, key := w.withKey("alice")
	claim := proof.Claim{DID: subject, Message: message, Signature: must(proof.Raw(key)(message))}
	require.Equal(t, &proof.Verdict{Verified: true, MethodID: subject + "#key"}, w.verify(claim))
	login := claim
	login.Relationship = "authentication"
	require.Contains(t, w.verify(login).Reason, "no method in authentication")

	must(w.by(key).Delete(t.Context(), subject, "/assertionMethod"))
	must(w.by(key).Deactivate(t.Context(), subject))
	for version, verified := range []bool{false, true, false, false} {
		claim.Version = uint64(version) //nolint:gosec // an index
		require.Equal(t, verified, w.verify(claim).Verified, "version %d", version)
	}
}

// BenchmarkProofGas reports the gas of a transaction that sets one short property, by each form of proof.
func BenchmarkProofGas(b *testing.B) {
	w := newWorld(b)
	b.Run("account", func(b *testing.B) {
		subject := must(didclient.New(w.As("alice")).Create(b.Context(), didclient.Creation{})).DID
		for i := 0; b.Loop(); i++ {
			b.ReportMetric(float64(must(didclient.New(w.As("alice")).Set(b.Context(), subject, "/note", i)).GasUsed), "gas")
		}
	})
	for _, f := range forms() {
		subject := w.create(f.name, invokedBy(f.method))
		b.Run(f.name, func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				envelope := w.signed(w.request(subject, subject+"#key", setNote(subject, i)), f.signer)
				b.ReportMetric(float64(must(proof.Submit(b.Context(), w.As(payer), envelope)).GasUsed), "gas")
			}
		})
	}
}
