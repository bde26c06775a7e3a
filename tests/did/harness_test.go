// Package did_test runs the DID registry's wasm on the real VM, through the client and the gateway.
package did_test

import (
	"encoding/json"
	"fmt"
	"testing"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain/chaintest"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/client/types/didregistry"
	"github.com/fora/fora/did"
)

type (
	object = map[string]any
	list   = []any
)

// world is a chain with only the registry.
type world struct {
	*chaintest.Chain
	t testing.TB
}

func newWorld(t testing.TB) world {
	return world{chaintest.New(t, chaintest.Parts(suite.Registry)), t}
}

func named(name string) string { return did.Fora("local-1", name) }

func (w world) as(user string) *didclient.Registry { return didclient.New(w.As(user)) }

func (w world) raw(value any) json.RawMessage {
	data, err := json.Marshal(value)
	require.NoError(w.t, err)
	return data
}

// account is the method that a user's account matches.
func (w world) account(id, user string) object {
	return object{"id": id, "type": "CosmosAccount", "blockchainAccountId": w.Address(user)}
}

func (w world) tryCreate(user, name string, document object) (*didclient.Written, error) {
	creation := didclient.Creation{Name: name}
	if document != nil {
		creation.Document = w.raw(document)
	}
	return w.as(user).Create(w.t.Context(), creation)
}

func (w world) create(user, name string, document object) string {
	w.t.Helper()
	written, err := w.tryCreate(user, name, document)
	require.NoError(w.t, err)
	return written.DID
}

func (w world) must(_ *didclient.Written, err error) {
	w.t.Helper()
	require.NoError(w.t, err)
}

// touch makes a harmless change.
func (w world) touch(user, id string) error {
	_, err := w.as(user).Set(w.t.Context(), id, "/note", user)
	return err
}

func (w world) resolve(id string) (document object, metadata did.Metadata) {
	w.t.Helper()
	resolution, err := didclient.New(w.Client()).Resolve(w.t.Context(), id, did.Version{})
	require.NoError(w.t, err)
	if resolution.Document != nil {
		require.NoError(w.t, json.Unmarshal(resolution.Document, &document))
	}
	return document, resolution.Metadata
}

func (w world) set(path string, value any) didregistry.Operation {
	return didregistry.Operation{Set: &didregistry.OperationSet{Path: path, Value: w.raw(value)}}
}

func remove(path string) didregistry.Operation {
	return didregistry.Operation{Delete: &didregistry.OperationDelete{Path: path}}
}

func member(i int) string { return fmt.Sprintf("did:example:%d", i) }

// club creates a DID of alice's whose #members has that many.
func (w world) club(name string, size int) string {
	id := w.create("alice", name, object{"verificationMethod": list{object{"id": "#members", "type": "Club", "members": list{}}}})
	const batch = 250
	w.Load(suite.Registry, (size+batch-1)/batch, func(n int) (string, any, sdk.Coins) {
		apply := &didregistry.Apply{DID: id}
		for i := n * batch; i < min((n+1)*batch, size); i++ {
			apply.Operations = append(apply.Operations, w.set("/verificationMethod/#members/members/-", object{"member": member(i), "power": 1}))
		}
		return w.Address("alice"), didregistry.ExecuteMsg{Apply: apply}, nil
	})
	return id
}
