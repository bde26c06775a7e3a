package passkeys_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client/passkeys"
	"github.com/fora/fora/client/suite"
	types "github.com/fora/fora/client/types/passkeys"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/internal/passkeytest"
)

func loginOf(started *passkeys.Started[passkeys.RequestOptions], passkey *passkeytest.Passkey) passkeys.Login {
	return passkeys.Login{Ticket: started.Ticket, Credential: passkey.Get(started.Options)}
}

func TestALoginWorksOnceForItsOwnDIDAndNotLate(t *testing.T) {
	w := newWorld(t)
	alice, bob := w.signUp("alice"), w.signUp("bob")
	w.refuses(w.login(bob.Passkey, alice.DID), "has no passkey with the credential id")
	impostor := *bob.Passkey
	impostor.ID = alice.ID
	w.refuses(w.login(&impostor, alice.DID), "its assertion fails")

	login := w.login(alice.Passkey, alice.DID)
	require.Equal(t, alice.VerificationMethod, must(w.send(login)).VerificationMethod)
	w.refuses(login, "used challenge")
	login.Ticket.Nonce++
	w.refuses(login, "wrong challenge")

	late := w.login(alice.Passkey, alice.DID)
	w.Advance(61 * time.Second)
	w.refuses(late, "stale challenge")
	must(w.send(w.login(alice.Passkey, alice.DID)))
}

func TestACounterMayStayAtZeroAndOtherwiseHasToRise(t *testing.T) {
	w := newWorld(t)
	alice := w.signUp("alice")
	for _, step := range []struct {
		count    uint32
		accepted bool
	}{{0, true}, {0, true}, {5, true}, {0, false}, {5, false}, {6, true}} {
		alice.Count = step.count
		_, err := w.send(w.login(alice.Passkey, alice.DID))
		if step.accepted {
			require.NoError(t, err)
		} else {
			require.ErrorContains(t, err, fmt.Sprint("counter went from 5 to ", step.count))
		}
	}

	counting := passkeytest.New()
	counting.Count, counting.Packed = 5, true
	bob := w.register(counting, as("bob"))
	counting.Count = 0
	w.refuses(w.login(counting, bob.DID), "counter went from 5 to 0")
}

func TestLoginStartListsEmbeddedAndReferredPasskeysAndNothingElse(t *testing.T) {
	w := newWorld(t)
	method := func(id, kind string) object {
		return object{"id": "#" + id, "type": kind, "credentialId": id, "publicKeyJwk": must(keys.Generate(keys.P256)).JWK()}
	}
	create := func(name string, document object) {
		must(w.As("alice").Contract(suite.Registry).Execute(t.Context(), object{"create_did": object{"did": named(name), "document": document}}))
	}
	plain := must(keys.Generate(keys.Ed25519)).Method("#key", named("alice"))
	create("alice", object{
		"verificationMethod": list{method("referred", "WebAuthnAuthentication2021"), method("idle", "WebAuthnCredential"), plain},
		"authentication":     list{named("alice") + "#referred", "#key", method("embedded", "WebAuthn2021")},
	})
	options := must(w.query().LoginStart(t.Context(), types.QueryLoginStart{DID: named("alice")}))
	require.Equal(t, []string{"referred", "embedded"}, options.CredentialIDs)

	create("keyless", nil)
	gone := w.register(passkeytest.New(), types.RegisterStart{Username: new("gone"), AssertionDID: new(named("phone:abc123def456"))})
	require.NoError(t, w.write(gone, object{"deactivate_did": object{"did": gone.DID}}))
	require.False(t, w.credential(gone.Passkey).Active)
	for who, cause := range map[string]string{
		"": "invalid DID", named("nobody"): "not found", named("email:abc123def456"): "not found", named("keyless"): "has no passkey",
		gone.DID: "deactivated", named("phone:abc123def456"): "deactivated",
	} {
		_, err := w.StartLogin(t.Context(), types.QueryLoginStart{DID: who})
		require.ErrorContains(t, err, cause, who)
	}
}

func TestASecondPasskeyCountsOnlyOnceTheDIDApproves(t *testing.T) {
	w := newWorld(t)
	phone := w.signUp("alice")
	started := must(w.StartRegistration(t.Context(), types.RegisterStart{DID: &phone.DID}))
	require.Equal(t, []passkeys.Descriptor{{Type: "public-key", ID: phone.Result.CredentialID}}, started.Options.Exclude)
	laptop := w.register(passkeytest.New(), types.RegisterStart{DID: &phone.DID})
	listed := func() (methods []string) {
		for _, c := range must(w.query().GetWebauthnCredentials(t.Context(), types.QueryGetWebauthnCredentials{DID: phone.DID})).Credentials {
			methods = append(methods, c.VerificationMethod)
		}
		return methods
	}

	require.False(t, w.credential(laptop.Passkey).Active)
	require.Equal(t, []string{phone.VerificationMethod}, listed())
	w.refuses(w.login(laptop.Passkey, phone.DID), "has no passkey with")
	require.ErrorContains(t, w.write(laptop, laptop.Approve), "no such method")
	_, err := w.As(payer).Contract(suite.Registry).Execute(t.Context(), laptop.Approve)
	require.ErrorContains(t, err, "unauthorized")

	require.NoError(t, w.write(phone, laptop.Approve))
	require.True(t, w.credential(laptop.Passkey).Active)
	require.Equal(t, []string{phone.VerificationMethod, laptop.VerificationMethod}, listed())
	must(w.send(w.login(laptop.Passkey, phone.DID)))

	// The phone is lost.
	require.NoError(t, w.write(laptop, object{"remove_verification_method": object{"did": phone.DID, "method_id": phone.VerificationMethod}}))
	require.False(t, w.credential(phone.Passkey).Active)
	w.refuses(w.login(phone.Passkey, phone.DID), "has no passkey with")
}
