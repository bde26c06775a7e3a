package community

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/types/fora"
)

// budget is how much power a bulk admission can still propose to grant.
type budget struct {
	seat string
	left uint64
	// hidden lists the seats that have a budget, if the contract is too old to say how much of it is left.
	hidden []string
}

// readBudget asks the contract what the proposer's seat can still grant, and takes off what the seat's open proposals
// would. The contract counts those only once they are executed, so together they could pass and then fail.
func (b *bulk) readBudget(ctx context.Context, first Entry) (budget, error) {
	proposal := b.Proposal
	proposal.Actions = []fora.Action{Admit(first.Member, first.Power)}
	preview, err := b.Preview(ctx, proposal)
	if errors.Is(err, client.ErrNeedsUpgrade) {
		return b.hiddenBudget(ctx)
	}
	if err != nil || preview.BudgetLeft == nil || preview.Authority == nil {
		return budget{left: math.MaxUint64}, err
	}
	found := budget{seat: *preview.Authority, left: *preview.BudgetLeft}
	open, err := b.withStatus(ctx, proposal.Community, fora.ProposalStatusOpen)
	for _, earlier := range open {
		if earlier.Authority == found.seat {
			found.left -= min(found.left, powerAdmitted(earlier.Actions))
		}
	}
	return found, err
}

func (b *bulk) hiddenBudget(ctx context.Context) (budget, error) {
	found, err := b.Query.Community(ctx, fora.QueryCommunity{Community: b.Proposal.Community})
	unknown := budget{left: math.MaxUint64}
	for _, seat := range found.Seats {
		if seat.Budget != nil && seat.Holder == spelling(b.Proposal.Proposer) {
			unknown.hidden = append(unknown.hidden, seat.ID)
		}
	}
	return unknown, err
}

// busySeat returns a seat with a hidden budget that has an admission open. The contract would accept a second one
// that does not fit beside it.
func (b *bulk) busySeat(ctx context.Context, budget budget) (string, error) {
	if len(budget.hidden) == 0 {
		return "", nil
	}
	open, err := b.withStatus(ctx, b.Proposal.Community, fora.ProposalStatusOpen)
	for _, proposal := range open {
		if slices.Contains(budget.hidden, proposal.Authority) && powerAdmitted(proposal.Actions) > 0 {
			return proposal.Authority, nil
		}
	}
	return "", err
}

func powerAdmitted(actions []fora.Action) (sum uint64) {
	for _, action := range actions {
		if action.Admit != nil {
			sum += powerOf(action.Admit)
		}
	}
	return sum
}
