package community

import (
	"context"

	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/internal/paging"
)

// largestPage is the page size to ask for. The contract lowers it to its own limit for each kind of list.
const largestPage uint32 = 500

// Communities returns every community.
func (c *Client) Communities(ctx context.Context) ([]fora.CommunitySummary, error) {
	return paging.All(func(after *string) ([]fora.CommunitySummary, *string, error) {
		page, err := c.Query.Communities(ctx, fora.QueryCommunities{StartAfter: after, Limit: new(largestPage)})
		return page.Communities, page.Next, err
	})
}

// Members returns the members that a query selects, across pages: at most limit, or all with 0.
func (c *Client) Members(ctx context.Context, query fora.QueryMembers, limit int) ([]fora.Member, error) {
	query.Limit = new(largestPage)
	return paging.Collect(limit, query.StartAfter, func(after *string) ([]fora.Member, *string, error) {
		query.StartAfter = after
		page, err := c.Query.Members(ctx, query)
		return page.Members, page.Next, err
	})
}

// Proposals returns the proposals that a query selects, newest first, across pages: at most limit, or all with 0.
func (c *Client) Proposals(ctx context.Context, query fora.QueryProposals, limit int) ([]fora.Proposal, error) {
	query.Limit = new(largestPage)
	return paging.Collect(limit, query.StartBefore, func(before *uint64) ([]fora.Proposal, *uint64, error) {
		query.StartBefore = before
		page, err := c.Query.Proposals(ctx, query)
		return page.Proposals, page.Next, err
	})
}

// Votes returns every vote on a proposal.
func (c *Client) Votes(ctx context.Context, community string, proposal uint64) ([]fora.Vote, error) {
	return paging.All(func(after *string) ([]fora.Vote, *string, error) {
		page, err := c.Query.Votes(ctx, fora.QueryVotes{Community: community, Proposal: proposal, StartAfter: after, Limit: new(largestPage)})
		return page.Votes, page.Next, err
	})
}

// BannedContent returns all content that a community has banned.
func (c *Client) BannedContent(ctx context.Context, community string) ([]fora.BannedContent, error) {
	return paging.All(func(after *string) ([]fora.BannedContent, *string, error) {
		page, err := c.Query.BannedContent(ctx, fora.QueryBannedContent{Community: community, StartAfter: after, Limit: new(largestPage)})
		return page.Content, page.Next, err
	})
}
