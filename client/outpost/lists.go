package outpost

import (
	"context"
	"fmt"

	"github.com/fora/fora/client/types/didoutpost"
	"github.com/fora/fora/internal/paging"
)

// Route returns a network's binding, and fails unless it has an open channel.
func (o *Client) Route(ctx context.Context, network string) (*didoutpost.Binding, error) {
	answer, err := o.Query.Network(ctx, didoutpost.QueryNetwork{Network: network})
	switch binding := answer.Binding; {
	case err != nil:
		return nil, err
	case binding == nil:
		return nil, fmt.Errorf("network %s is not bound on chain %s; the outpost's admin binds it", network, o.client.Chain.ID)
	case binding.Channel == nil || binding.RemoteChannel == nil || binding.ChannelName == nil:
		return nil, fmt.Errorf("chain %s has no open channel to network %s; anyone can open one over %s to %s",
			o.client.Chain.ID, network, binding.Connection, binding.Port)
	default:
		return binding, nil
	}
}

// Networks returns every binding.
func (o *Client) Networks(ctx context.Context) ([]didoutpost.Binding, error) {
	return paging.All(func(after *string) ([]didoutpost.Binding, *string, error) {
		page, err := o.Query.Networks(ctx, didoutpost.QueryNetworks{StartAfter: after})
		return page.Networks, page.Next, err
	})
}

// Channels returns every channel of the outpost.
func (o *Client) Channels(ctx context.Context) ([]didoutpost.Channel, error) {
	return paging.All(func(after *string) ([]didoutpost.Channel, *string, error) {
		page, err := o.Query.Channels(ctx, didoutpost.QueryChannels{StartAfter: after})
		return page.Channels, page.Next, err
	})
}

// Lanes is the earlier name of Queues.
//
// Deprecated: use Queues.
func (o *Client) Lanes(ctx context.Context, did string) ([]Queue, error) { return o.Queues(ctx, did) }

// Queues returns the queue of every sender that has written to a DID, or with "" to any DID.
func (o *Client) Queues(ctx context.Context, did string) ([]Queue, error) {
	var query didoutpost.QueryLanes
	if did != "" {
		query.DID = &did
	}
	return paging.All(func(after *string) ([]Queue, *string, error) {
		query.StartAfter = after
		page, err := o.Query.Lanes(ctx, query)
		return page.Lanes, page.Next, err
	})
}
