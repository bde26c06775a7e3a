package community

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/internal/paging"
)

// Recall asks the members to recall an authority, or votes yes on the recall of it that is open. A recall that passes
// counts with no further transaction; CatchUpAll then updates the DID document.
func (c *Client) Recall(ctx context.Context, recall fora.RecallMsg) (*Outcome, error) {
	return c.decide(ctx, recall.Proposer, fora.ExecuteMsg{Recall: &recall})
}

// Reinstate asks the members to end the suspension that a recall left, or votes yes on the reinstatement that is open.
func (c *Client) Reinstate(ctx context.Context, reinstatement fora.RecallMsg) (*Outcome, error) {
	return c.decide(ctx, reinstatement.Proposer, fora.ExecuteMsg{Reinstate: &reinstatement})
}

// CheckRecalls returns an error that matches client.ErrNeedsUpgrade if the contract is from before recalls and the
// second quorum. Such a contract stores their parameters as unknown properties, and ignores them.
func (c *Client) CheckRecalls(ctx context.Context) error {
	_, err := c.Query.CatchingUp(ctx, fora.QueryCatchingUp{Limit: new(uint32(1))})
	return err
}

// Officers says whom the members of a community can recall, who is suspended, and by when a recall has to open.
type Officers struct {
	// Recallable is false where #members is not in the document's authentication.
	Recallable bool `json:"recallable"`
	// RecallThreshold is the share of the total power that has to vote yes in a recall that opens now.
	RecallThreshold string `json:"recall_threshold"`
	// CatchingUp says that a recall has passed, and that the document and the head counts do not show it yet.
	CatchingUp  bool                   `json:"catching_up"`
	Authorities []fora.AuthorityStatus `json:"authorities"`
}

// Officers reads every page of the contract's authorities query.
func (c *Client) Officers(ctx context.Context, community string) (*Officers, error) {
	var first *fora.AuthorityPage
	authorities, err := paging.All(func(after *string) ([]fora.AuthorityStatus, *string, error) {
		page, err := c.Query.Authorities(ctx, fora.QueryAuthorities{Community: community, StartAfter: after, Limit: new(largestPage)})
		if first == nil {
			first = &page
		}
		return page.Authorities, page.Next, err
	})
	if err != nil {
		return nil, err
	}
	return &Officers{first.Recallable, first.RecallThreshold, first.CatchingUp, authorities}, nil
}

// Get returns the status of a seat, or of a DID that is an authority by itself. It returns nil for any other, and on
// nil Officers.
func (o *Officers) Get(authority string) *fora.AuthorityStatus {
	if o == nil {
		return nil
	}
	if at := slices.IndexFunc(o.Authorities, func(it fora.AuthorityStatus) bool { return it.Authority == spelling(authority) }); at >= 0 {
		return &o.Authorities[at]
	}
	return nil
}

// HeldBy returns the seats that a DID holds, and the DID itself if it is an authority.
func (o *Officers) HeldBy(holder string) (held []fora.AuthorityStatus) {
	if o == nil {
		return nil
	}
	holder = spelling(holder)
	for _, status := range o.Authorities {
		if status.Authority == holder || (status.Holder != nil && *status.Holder == holder) {
			held = append(held, status)
		}
	}
	return held
}

// Find returns the authorities that a person means by a name: the seat with that id, with or without its #, or else
// all that the DID holder holds.
func (o *Officers) Find(name, holder string) ([]fora.AuthorityStatus, error) {
	if seat := o.Get("#" + name[strings.IndexByte(name, '#')+1:]); seat != nil {
		return []fora.AuthorityStatus{*seat}, nil
	}
	if held := o.HeldBy(holder); len(held) > 0 {
		return held, nil
	}
	known := make([]string, len(o.Authorities))
	for i, status := range o.Authorities {
		known[i] = status.Authority
	}
	if len(known) == 0 {
		return nil, fmt.Errorf("%.120q is no authority: this community has no seat, and no DID holds a service", name)
	}
	return nil, fmt.Errorf("%.120q is neither an authority nor the holder of one; the authorities are %s", name, strings.Join(known, ", "))
}

// CaughtUp says what one or more catch-up steps published.
type CaughtUp struct {
	// TxResult is the last step's transaction, with the gas of all the steps.
	*client.TxResult `json:"-"`
	// Members counts the members who were restored, and Content the content bans that were lifted.
	Members uint64 `json:"members"`
	Content uint64 `json:"content"`
	// Done says that nothing is left to catch up.
	Done bool `json:"done"`
}

// CatchUp sends one step that brings the DID document, the head counts and the change feed in line with the recalls
// that have passed. Anyone may. With nothing left to do it succeeds, and changes nothing.
func (c *Client) CatchUp(ctx context.Context, community string) (_ *CaughtUp, err error) {
	var step CaughtUp
	if step.TxResult, err = c.send(ctx, "", fora.ExecuteMsg{CatchUp: &fora.ExecuteCatchUp{Community: community}}, &step); err != nil {
		return nil, err
	}
	return &step, nil
}

// CatchUpAll sends catch-up steps until none is left, and tells progress, if set, the sums after each. After an error,
// the result says what was done.
func (c *Client) CatchUpAll(ctx context.Context, community string, progress func(CaughtUp)) (sum CaughtUp, _ error) {
	var gas int64
	for !sum.Done {
		step, err := c.CatchUp(ctx, community)
		if err != nil {
			return sum, err
		}
		gas += step.GasUsed
		step.GasUsed = gas
		sum = CaughtUp{step.TxResult, sum.Members + step.Members, sum.Content + step.Content, step.Done}
		if progress != nil {
			progress(sum)
		}
	}
	return sum, nil
}
