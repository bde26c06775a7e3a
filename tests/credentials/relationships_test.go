package credentials_test

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client/credential"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/proof"
	"github.com/fora/fora/did"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/internal/didtest"
	"github.com/fora/fora/vault"
	"github.com/fora/fora/vault/registries"
	"github.com/fora/fora/vault/server"
	"github.com/fora/fora/vault/store"
)

// register writes a case's DIDs as children of the school. What authenticates in it also asserts.
func (w *world) register(prefix string, c didtest.RelationshipCase) {
	ctx := w.t.Context()
	for name := range c.Documents {
		creation := didclient.Creation{Name: must(did.Parse(prefix + name)).Name, Document: must(json.Marshal(object{"controller": school}))}
		must(w.dids().Create(ctx, creation))
	}
	for name, document := range c.Documents {
		controllers, _ := document["controller"].([]any)
		document["controller"] = append(controllers, school)
		if listed := document["authentication"]; listed != nil {
			document["assertionMethod"] = listed
		}
		must(w.dids().Update(ctx, prefix+name, must(json.Marshal(document))))
	}
	for _, name := range c.Deactivated {
		must(w.dids().Deactivate(ctx, prefix+name))
	}
}

func (w *world) startVault() (url string) {
	records := must(store.Open(w.t.Context(), filepath.Join(w.t.TempDir(), "vault.db")))
	w.t.Cleanup(func() { require.NoError(w.t, records.Close()) })
	running := httptest.NewUnstartedServer(nil)
	url = "http://" + running.Listener.Addr().String()
	running.Config.Handler = must(server.New(server.Config{URL: url, Store: records, Resolver: registries.Resolver(w.Client())}))
	running.Start()
	w.t.Cleanup(running.Close)
	return url
}

func TestTheRegistryTheVerifierAndTheVaultCountTheSameKeys(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	vaultURL, key := w.startVault(), must(keys.ParseHexSecret(keys.Ed25519, []byte(didtest.Secret)))
	message := []byte("hello")
	for i := range didtest.RelationshipCases(t, "") {
		prefix := fmt.Sprintf("%s:%d-", school, i)
		c, subject := didtest.RelationshipCases(t, prefix)[i], prefix+"a"
		w.register(prefix, c)
		counts := len(c.Counts) > 0
		verdict := must(proof.Verify(ctx, w.Client(), proof.Claim{
			DID: subject, Relationship: c.Relationship, Message: message, Signature: must(proof.Raw(key)(message)),
		}))
		assert.Equal(t, counts, verdict.Verified, "the registry: %s", c.Name)
		if c.Relationship != "authentication" {
			continue
		}

		draft := must(credential.NewDraft("draft", must(json.Marshal(object{"issuer": subject, "credentialSubject": object{"id": holder}}))))
		require.NoError(t, draft.Complete(credential.Terms{}, time.Now()))
		// Where no method counts, the credential names each that might be mistaken for one.
		for _, method := range []string{subject + "#1", prefix + "b#1", key.MethodID()} {
			failed := w.failed(must(draft.Sign(credential.JWT, key, cmp.Or(verdict.MethodID, method), time.Now())))
			if !assert.Equal(t, counts && !c.Ended, len(failed) == 0, "the verifier: %s", c.Name) {
				break
			}
		}

		_, err := vault.Client{URL: vaultURL, Identity: vault.KeyIdentity(subject, key)}.Read(ctx, vault.Selector{})
		assert.Equal(t, counts && !c.Ended, err == nil, "the vault: %s", c.Name)
		if problem, refused := errors.AsType[*vault.ProblemError](err); refused {
			assert.Equal(t, http.StatusUnauthorized, problem.Status, c.Name)
		}
	}
}
