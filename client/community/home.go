package community

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/schema/errcode"
)

const pollInterval = 200 * time.Millisecond

// RegisterModule prepares the creation of communities whose DIDs live on another network. It asks that network for the
// parent DID of those communities, unless the contract has one or has asked already. It reports whether that DID
// exists now; if not, see WaitForModule.
func (c *Client) RegisterModule(ctx context.Context, network string) (exists bool, err error) {
	module, err := c.Query.Module(ctx, fora.QueryModule{Network: &network})
	if err != nil || module.DID != nil || module.Pending {
		return module.DID != nil, err
	}
	// Anyone may send this, so it goes without the proof that the client may put around its messages.
	contract := c.client.WithWrapper(nil).Contract(client.Fora)
	_, err = contract.Execute(ctx, fora.ExecuteMsg{RegisterModule: &fora.ExecuteRegisterModule{Network: &network}})
	if errors.Is(err, errcode.WrongStatus) {
		return false, nil // someone else was quicker
	}
	return false, err
}

// WaitForModule waits until another network has answered RegisterModule.
func (c *Client) WaitForModule(ctx context.Context, network string) error {
	return poll(ctx, func() (bool, error) {
		module, err := c.Query.Module(ctx, fora.QueryModule{Network: &network})
		if err == nil && module.Error != nil {
			err = fmt.Errorf("%s refused the Fora contract's DID: %s", network, *module.Error)
		}
		return err == nil && !module.Pending, err
	})
}

// WaitForCreation waits until a community's home network has created its DID. Ending the wait does not end the request.
func (c *Client) WaitForCreation(ctx context.Context, community string) error {
	return poll(ctx, func() (bool, error) {
		found, err := c.Query.Community(ctx, fora.QueryCommunity{Community: community})
		if err == nil && found.Status == fora.CommunityStatusRefused {
			err = fmt.Errorf("%s refused to create %s: %s", found.Sync.Network, community, reasonOf(*found.Sync))
		}
		if err == nil && found.Status == fora.CommunityStatusPending && found.Sync.State == fora.SyncStateHalted {
			err = fmt.Errorf("%s is still pending: %s", community, reasonOf(*found.Sync))
		}
		return err == nil && found.Status != fora.CommunityStatusPending, err
	})
}

// WaitForSync waits until a community's home network has every decision, and fails if that takes a resync.
func (c *Client) WaitForSync(ctx context.Context, community string) (status fora.SyncStatus, err error) {
	err = poll(ctx, func() (bool, error) {
		status, err = c.Query.Sync(ctx, fora.QuerySync{Community: community})
		if status.State == fora.SyncStateHalted || status.State == fora.SyncStateResyncing {
			return false, fmt.Errorf("the writes of %s are %s, and need a resync: %s", community, status.State, reasonOf(status))
		}
		return status.State == fora.SyncStateCurrent, err
	})
	return status, err
}

// Resynced is one page of a resync.
type Resynced struct {
	*client.TxResult `json:"-"`
	Members          uint64 `json:"members"`
	Done             bool   `json:"done"`
}

// Resync sends the next page of a halted community's document to its home network. Anyone may.
func (c *Client) Resync(ctx context.Context, community string) (_ *Resynced, err error) {
	var page Resynced
	if page.TxResult, err = c.send(ctx, "", fora.ExecuteMsg{Resync: &fora.ExecuteResync{Community: community}}, &page); err != nil {
		return nil, err
	}
	return &page, nil
}

func reasonOf(status fora.SyncStatus) string {
	if status.Reason == nil {
		return "no reason was given"
	}
	return *status.Reason
}

// poll asks until it is done, fails, or ctx ends. A node that gives no answer is asked again.
func poll(ctx context.Context, ask func() (done bool, err error)) error {
	for {
		done, err := ask()
		if done || (err != nil && !errors.Is(err, client.ErrUnavailable)) {
			return err
		}
		select {
		case <-ctx.Done():
			return fmt.Errorf("no acknowledgement yet; the request stays queued until a relayer carries it: %w", ctx.Err())
		case <-time.After(pollInterval):
		}
	}
}
