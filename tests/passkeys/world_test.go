package passkeys_test

import (
	"encoding/base64"
	"encoding/json"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/client"
	"github.com/fora/fora/client/passkeys"
	"github.com/fora/fora/client/proof"
	"github.com/fora/fora/client/suite"
	types "github.com/fora/fora/client/types/passkeys"
	"github.com/fora/fora/did"
	"github.com/fora/fora/internal/passkeytest"
)

type (
	object = map[string]any
	list   = []any
)

// payer sends what passkeys have signed, and holds no authority over anything.
const payer = "frank"

var b64 = base64.RawURLEncoding

type world struct {
	*chaintest.Chain
	*passkeys.Client
	t testing.TB
}

func newWorld(t testing.TB, more ...string) world {
	c := chaintest.New(t, chaintest.Parts(append(more, suite.Passkeys)...))
	return world{c, passkeys.New(c.As(payer)), t}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func named(name string) string { return did.Fora("local-1", name) }

func (w world) query() types.Querier { return w.Client.Query }

func (w world) configure(change types.UpdateConfig) {
	w.t.Helper()
	_, err := w.Admin(suite.Passkeys, types.ExecuteMsg{UpdateConfig: &change})
	require.NoError(w.t, err)
}

// ceremony takes a passkey through a registration, and sends nothing.
func (w world) ceremony(passkey *passkeytest.Passkey, request types.RegisterStart) passkeys.Registration {
	w.t.Helper()
	started, err := w.StartRegistration(w.t.Context(), request)
	require.NoError(w.t, err)
	return passkey.Register(started)
}

func as(username string) types.RegisterStart { return types.RegisterStart{Username: &username} }

func (w world) send(ended interface{ Msg() types.ExecuteMsg }) (*passkeys.Result, error) {
	return w.Send(w.t.Context(), ended.Msg())
}

func (w world) refuses(ended interface{ Msg() types.ExecuteMsg }, cause string) {
	w.t.Helper()
	_, err := w.send(ended)
	require.ErrorContains(w.t, err, cause)
}

// person is a passkey that the chain knows.
type person struct {
	*passkeytest.Passkey
	*passkeys.Result
}

func (w world) register(passkey *passkeytest.Passkey, request types.RegisterStart) person {
	w.t.Helper()
	result, err := w.send(w.ceremony(passkey, request))
	require.NoError(w.t, err)
	return person{passkey, result}
}

func (w world) signUp(username string) person {
	w.t.Helper()
	return w.register(passkeytest.New(), as(username))
}

func (w world) login(passkey *passkeytest.Passkey, who string) passkeys.Login {
	w.t.Helper()
	started, err := w.StartLogin(w.t.Context(), types.QueryLoginStart{DID: who})
	require.NoError(w.t, err)
	return passkeys.Login{Ticket: started.Ticket, Credential: passkey.Get(started.Options)}
}

// envelope is a person's proof for a message to a part of the suite.
func (w world) envelope(p person, part string, msg any) *proof.Envelope {
	call := client.Call{Contract: w.Profile.Contracts[part], DID: p.DID, Msg: must(json.Marshal(msg))}
	envelope := proof.New(w.Profile.ID, call, p.VerificationMethod, w.Now().Add(time.Hour))
	require.NoError(w.t, envelope.Sign(p.Sign))
	return envelope
}

// write sends the registry a message by a person's proof.
func (w world) write(p person, msg any) error {
	_, err := proof.Submit(w.t.Context(), w.As(payer), w.envelope(p, suite.Registry, msg))
	return err
}

func setNote(subject string, value any) object {
	return object{"set": object{"did": subject, "path": "/note", "value": value}}
}

func (w world) document(subject string) object {
	w.t.Helper()
	var answer struct{ Document object }
	require.NoError(w.t, w.As(payer).Contract(suite.Registry).Query(w.t.Context(), object{"get_did_document": object{"did": subject}}, &answer))
	return answer.Document
}

func (w world) credential(passkey *passkeytest.Passkey) types.Credential {
	w.t.Helper()
	found, err := w.query().GetWebauthnCredential(w.t.Context(), types.QueryGetWebauthnCredential{CredentialID: passkey.CredentialID()})
	require.NoError(w.t, err)
	return found
}
