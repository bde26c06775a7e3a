// Package did writes and resolves the DIDs in a chain's registry. What needs no chain is in the package did at the root
// of this module. A file that needs both imports this one as didclient.
package did

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/types/didregistry"
	"github.com/fora/fora/client/types/wire"
	"github.com/fora/fora/did"
	"github.com/fora/fora/did/keys"
)

// Registry is the DID registry of a client's chain.
type Registry struct {
	// Query has a method for each of the contract's queries.
	Query didregistry.Querier

	client  *client.Client
	courier Courier
}

// Courier sends a write over IBC to the network that keeps its DID, and returns once it is applied there.
type Courier func(ctx context.Context, msg didregistry.ExecuteMsg) (*Written, error)

// New returns the registry. Its writes are signed as the client's are.
func New(c *client.Client) *Registry {
	return &Registry{Query: didregistry.NewQuerier(c.Contract(client.DIDRegistry)), client: c}
}

// WithCourier returns a registry that also writes the DIDs of other networks.
func (r *Registry) WithCourier(courier Courier) *Registry {
	changed := *r
	changed.courier = courier
	return &changed
}

// Written is a write that took effect.
type Written struct {
	*client.TxResult
	DID     string
	Version uint64
	// Warnings name what the registry kept although it does nothing, such as a reference to a missing method.
	Warnings []string
}

// Creation describes a new DID. The zero value makes one with a derived name, which its creator controls.
type Creation struct {
	// Name may be a child's, such as "alice:phone".
	Name string
	// Home is the network that will keep the DID, if not the client's own.
	Home string
	// Document is DID Core JSON. If it gives nobody a way to update it, the creator is added as one.
	Document json.RawMessage
}

// Create registers a DID.
func (r *Registry) Create(ctx context.Context, creation Creation) (*Written, error) {
	home := cmp.Or(creation.Home, r.client.Chain.Network)
	create := &didregistry.CreateDID{Document: creation.Document}
	msg := didregistry.ExecuteMsg{CreateDID: create}
	if creation.Name != "" {
		create.DID = new(did.Fora(home, creation.Name))
		return r.write(ctx, *create.DID, msg)
	}
	if home != r.client.Chain.Network {
		create.Network = &home
	}
	return r.send(ctx, home, "", msg)
}

// Update replaces a whole document, its member lists included.
func (r *Registry) Update(ctx context.Context, did string, document json.RawMessage) (*Written, error) {
	if err := checkWhole(document); err != nil {
		return nil, err
	}
	return r.write(ctx, did, didregistry.ExecuteMsg{UpdateDID: &didregistry.UpdateDID{DID: did, Document: document}})
}

// Set replaces or adds the value at a path, such as "/service/#inbox/serviceEndpoint". The value is encoded as JSON.
func (r *Registry) Set(ctx context.Context, did, path string, value any) (*Written, error) {
	encoded, err := wire.Marshal(value)
	if err != nil {
		return nil, fmt.Errorf("the value for %s: %w", path, err)
	}
	return r.write(ctx, did, didregistry.ExecuteMsg{Set: &didregistry.Set{DID: did, Path: path, Value: encoded}})
}

// Delete removes the value at a path.
func (r *Registry) Delete(ctx context.Context, did, path string) (*Written, error) {
	return r.write(ctx, did, didregistry.ExecuteMsg{Delete: &didregistry.Delete{DID: did, Path: path}})
}

// Apply makes one version of a batch, or changes nothing.
func (r *Registry) Apply(ctx context.Context, did string, operations ...didregistry.Operation) (*Written, error) {
	return r.write(ctx, did, didregistry.ExecuteMsg{Apply: &didregistry.Apply{DID: did, Operations: operations}})
}

// Deactivate deactivates a DID permanently. Its earlier versions still resolve.
func (r *Registry) Deactivate(ctx context.Context, did string) (*Written, error) {
	return r.write(ctx, did, didregistry.ExecuteMsg{DeactivateDID: &didregistry.DeactivateDID{DID: did}})
}

// AddMethod adds a verification method, and names it in the relationships.
func (r *Registry) AddMethod(ctx context.Context, did string, method json.RawMessage, relationships ...didregistry.Relationship) (*Written, error) {
	add := &didregistry.AddVerificationMethod{DID: did, Method: method, Relationships: relationships}
	return r.write(ctx, did, didregistry.ExecuteMsg{AddVerificationMethod: add})
}

// RemoveMethod removes a verification method, and every reference to it.
func (r *Registry) RemoveMethod(ctx context.Context, did, id string) (*Written, error) {
	remove := &didregistry.RemoveVerificationMethod{DID: did, MethodID: id}
	return r.write(ctx, did, didregistry.ExecuteMsg{RemoveVerificationMethod: remove})
}

// AddService adds a service.
func (r *Registry) AddService(ctx context.Context, did string, service json.RawMessage) (*Written, error) {
	return r.write(ctx, did, didregistry.ExecuteMsg{AddService: &didregistry.AddService{DID: did, Service: service}})
}

// RemoveService removes a service.
func (r *Registry) RemoveService(ctx context.Context, did, id string) (*Written, error) {
	return r.write(ctx, did, didregistry.ExecuteMsg{RemoveService: &didregistry.RemoveService{DID: did, ServiceID: id}})
}

func (r *Registry) write(ctx context.Context, subject string, msg didregistry.ExecuteMsg) (*Written, error) {
	u, err := did.ParseDID(subject)
	if err != nil {
		return nil, err
	}
	if u.Network == "" {
		return nil, fmt.Errorf("%w: a registry writes only did:fora, and this is a did:%s", did.ErrMethod, u.Method)
	}
	return r.send(ctx, u.Network, subject, msg)
}

func (r *Registry) send(ctx context.Context, network, did string, msg didregistry.ExecuteMsg) (*Written, error) {
	// The registry refuses a private key too, but by then a node has seen it.
	encoded, err := wire.Marshal(msg)
	if err == nil {
		err = keys.CheckPublic(encoded)
	}
	if err != nil {
		return nil, fmt.Errorf("nothing was sent: %w", err)
	}
	if network != r.client.Chain.Network {
		if r.courier == nil {
			return nil, r.otherNetwork(network)
		}
		return r.courier(ctx, msg)
	}
	contract := r.client.Contract(client.DIDRegistry)
	res, err := contract.For(did).Execute(ctx, msg)
	if err != nil {
		return nil, err
	}
	var result didregistry.WriteResult
	if err := res.Data(&result); err != nil {
		return nil, err
	}
	written := &Written{TxResult: res, DID: result.DID, Version: result.Version}
	for _, event := range res.Events.From(contract.Address()) {
		written.Warnings = append(written.Warnings, event.Attrs("warning")...)
	}
	return written, nil
}

func (r *Registry) otherNetwork(network string) error {
	return fmt.Errorf("%w: chain %s keeps the DIDs of network %s, not of %s", did.ErrOtherNetwork, r.client.Chain.ID, r.client.Chain.Network, network)
}
