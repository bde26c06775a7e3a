package community

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/types/didregistry"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/internal/paging"
)

// maxCandidates bounds the search for an account's DIDs, since anyone can name any address in a DID.
const maxCandidates = 200

// ErrNoActor matches Actor's error when no DID fits, or several do.
var ErrNoActor = errors.New("cannot tell which DID acts")

// Actor finds the DID for which the client's account acts in a community: the only one of its DIDs that is a member
// there or holds a seat, or else its only DID at all.
func (c *Client) Actor(ctx context.Context, community string) (string, error) {
	address := c.client.Address()
	found, err := c.Query.Community(ctx, fora.QueryCommunity{Community: community})
	if err != nil {
		return "", err
	}
	registered, err := c.didsOf(ctx, address)
	if err != nil {
		return "", err
	}
	var involved []string
	for _, did := range append(slices.Clone(registered), "did:pkh:cosmos:"+c.client.Chain.ID+":"+address) {
		_, err := c.Query.Member(ctx, fora.QueryMember{Community: community, Member: did})
		if err != nil && !client.IsNotFound(err) {
			return "", err
		}
		if err == nil || slices.ContainsFunc(found.Seats, func(seat fora.Seat) bool { return seat.Holder == did }) {
			involved = append(involved, did)
		}
	}
	if len(involved) == 0 {
		involved = registered
	}
	switch len(involved) {
	case 0:
		return "", fmt.Errorf("%w: no DID of %s names the account %s", ErrNoActor, c.client.Chain.Network, address)
	case 1:
		return involved[0], nil
	default:
		return "", fmt.Errorf("%w: the account %s acts for %s", ErrNoActor, address, strings.Join(involved[:min(len(involved), 5)], ", "))
	}
}

func (c *Client) didsOf(ctx context.Context, address string) ([]string, error) {
	registry := didregistry.NewQuerier(c.client.Contract(client.DIDRegistry))
	return paging.Collect(maxCandidates, nil, func(after *string) (dids []string, next *string, err error) {
		page, err := registry.GetDIDDocumentsByController(ctx, didregistry.QueryGetDIDDocumentsByController{Controller: address, StartAfter: after})
		for _, resolution := range page.Documents {
			var document map[string]any
			if err := json.Unmarshal(resolution.Document, &document); err != nil {
				return nil, nil, err
			}
			if id, ok := document["id"].(string); ok {
				dids = append(dids, id)
			}
		}
		return dids, page.Next, err
	})
}
