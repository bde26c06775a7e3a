// Package registries resolves a vault's did:fora parties on their chains. It is apart from the server, which needs no chain.
package registries

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/fora/fora/client"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/did"
	"github.com/fora/fora/vault/server"
)

// Resolver asks the registry of each DID's own network, anew for every request.
func Resolver(chains ...*client.Client) server.Resolver {
	byNetwork := map[string]*didclient.Registry{}
	for _, c := range chains {
		byNetwork[c.Chain.Network] = didclient.New(c)
	}
	return func(ctx context.Context, id string) (json.RawMessage, error) {
		u, err := did.Parse(id)
		switch {
		case err != nil:
			return nil, err
		case u.Network == "":
			return nil, fmt.Errorf("%w: this vault does not resolve did:%s", did.ErrNoDocument, u.Method)
		case byNetwork[u.Network] == nil:
			return nil, fmt.Errorf("%w: this vault has no chain for the network %q", did.ErrNoDocument, u.Network)
		}
		resolution, err := byNetwork[u.Network].Outline(ctx, id, did.Version{})
		switch {
		case err != nil:
			return nil, err
		case resolution.Metadata.Deactivated:
			return nil, fmt.Errorf("%w: it is deactivated", did.ErrNoDocument)
		}
		return resolution.Document, nil
	}
}
