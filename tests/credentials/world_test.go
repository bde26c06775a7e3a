// Package credentials_test runs the credentials contract as real wasm on the real VM, with its verifier and its routes.
package credentials_test

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/client"
	"github.com/fora/fora/client/credential"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/suite"
	types "github.com/fora/fora/client/types/credentials"
	"github.com/fora/fora/client/types/didregistry"
	"github.com/fora/fora/did/keys"
)

const (
	// school is bob's, and signs with the world's seal.
	school = "did:fora:local-1:school"
	holder = "did:example:holder"
	aGate  = "https://gateway.example"
)

type object = map[string]any

type world struct {
	*chaintest.Chain
	t       testing.TB
	seal    *keys.Private
	records *credential.Records
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newKey() *keys.Private { return must(keys.Generate(keys.Ed25519)) }

func newWorld(t testing.TB, parts ...string) *world {
	t.Helper()
	return worldOn(t, chaintest.New(t, chaintest.Parts(append(parts, suite.Credentials)...)))
}

func worldOn(t testing.TB, c *chaintest.Chain) *world {
	t.Helper()
	w := &world{c, t, newKey(), credential.NewRecords(c.Client())}
	created := must(w.dids().Create(t.Context(), didclient.Creation{Name: "school"}))
	must(w.dids().AddMethod(t.Context(), created.DID, w.seal.Method("#seal", ""), didregistry.RelationshipAssertionMethod))
	return w
}

// dids writes as the school's owner.
func (w *world) dids() *didclient.Registry { return didclient.New(w.As("bob")) }

// entry returns the smallest record, which tests then change.
func entry(issuer, id string) *types.Issue {
	return &types.Issue{Issuer: issuer, CredentialID: id, Types: []string{"VerifiableCredential"}, Hash: strings.Repeat("ab", 32)}
}

func issuing(issue *types.Issue) credential.Message {
	return credential.Message{Issuer: issue.Issuer, Body: types.ExecuteMsg{IssueVerifiableCredential: issue}}
}

func (w *world) send(c *client.Client, message credential.Message) (*client.TxResult, error) {
	return credential.NewRecords(c).Send(w.t.Context(), message)
}

func (w *world) refused(c *client.Client, message credential.Message, cause string) {
	w.t.Helper()
	_, err := w.send(c, message)
	require.True(w.t, client.IsContractError(err), "expected the contract to say %q, and got: %v", cause, err)
	require.ErrorContains(w.t, err, cause)
}

func (w *world) get(issuer, id string) types.RecordResponse {
	return must(w.records.Query.GetVerifiableCredential(w.t.Context(), types.QueryGetVerifiableCredential{Issuer: issuer, CredentialID: id}))
}

// sign returns a diploma of the school, with a status entry, that is not recorded. The properties replace its own.
func (w *world) sign(properties object) *credential.Credential {
	w.t.Helper()
	fields := object{"issuer": school, "credentialSubject": object{"id": holder, "degree": "Master", "field": "Geology"}}
	for key, value := range properties {
		fields[key] = value
	}
	draft := must(credential.NewDraft("draft", must(json.Marshal(fields))))
	require.NoError(w.t, draft.Complete(credential.Terms{}, time.Now()))
	if !draft.HasStatus() {
		draft.SetStatus(aGate, must(w.records.FreeStatus(w.t.Context(), draft.Issuer())))
	}
	return must(draft.Sign(credential.DataIntegrity, w.seal, draft.Issuer()+"#seal", time.Now()))
}

func (w *world) record(c *credential.Credential) *credential.Credential {
	w.t.Helper()
	must(w.send(w.As("bob"), must(w.records.IssueMessage(c, false))))
	return c
}

func (w *world) verify(c *credential.Credential, verifier credential.Verifier) credential.Checks {
	w.t.Helper()
	verifier.Client = w.Client()
	return must(verifier.Verify(w.t.Context(), c)).Checks
}

func (w *world) failed(c *credential.Credential) []string {
	w.t.Helper()
	return w.verify(c, credential.Verifier{}).Failed()
}
