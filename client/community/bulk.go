package community

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/schema/errcode"
	"github.com/fora/fora/schema/limits"
)

// admitBytes is what an admission takes beside its DID and properties, at most.
var admitBytes = len(fmt.Sprintf(`{"admit":{"member":"","power":%d,"properties":}},`, uint64(limits.CommunityMemberPower)))

// Admission is a list of members to admit.
type Admission struct {
	// Proposal gives the community and the proposer, and perhaps the entity, a title and a description, for each batch.
	Proposal fora.Propose
	Entries  []Entry
	// Progress, if set, is called before the first transaction and after each.
	Progress func(Report)
}

// Report says what has become of the entries of an Admission. Its counts add up to their number.
type Report struct {
	// Admitted counts those whom this run admitted.
	Admitted int `json:"admitted"`
	// Already counts those who were active members before it.
	Already int `json:"already"`
	// Excluded lists those who are banned or revoked. A list never undoes that.
	Excluded []string `json:"excluded"`
	// Waiting counts those in open proposals, which Open lists.
	Waiting int      `json:"waiting"`
	Open    []uint64 `json:"open"`
	// Remaining counts those who have yet to be proposed, and Reason says why this run could not.
	Remaining int    `json:"remaining"`
	Reason    string `json:"reason,omitempty"`
	// Warnings says if the quorum will need more voters than the community is likely to have once all are admitted.
	// It is set before the first transaction.
	Warnings []string `json:"warnings,omitempty"`
	// Last is the run's last transaction, if it sent any, and GasUsed the gas of all.
	Last    *client.TxResult `json:"-"`
	GasUsed int64            `json:"-"`
}

type bulk struct {
	*Client
	Admission
	Report
	// todo holds the entries that are neither members nor proposed.
	todo map[string]Entry
}

// AdmitAll admits a list in batches, as far as the proposer can today. The chain is its only record of progress, so
// running it again goes on where it stopped. Run by another holder of the same entity, it approves each open proposal
// that does nothing but admit entries of the list, exactly as listed. After an error the report says what was done.
func (c *Client) AdmitAll(ctx context.Context, admission Admission) (Report, error) {
	b := newBulk(c, admission)
	earlier, err := b.survey(ctx)
	for _, proposal := range earlier {
		if err == nil {
			err = b.join(ctx, proposal)
		}
	}
	if err == nil {
		err = b.proposeRest(ctx)
	}
	b.Remaining = len(b.todo)
	return b.Report, err
}

// PreviewAdmission sends nothing. Its report counts those who are members already, and as Remaining all the others.
// The preview is that of the first batch, and nil if nobody is left to admit.
func (c *Client) PreviewAdmission(ctx context.Context, admission Admission) (Report, *fora.Preview, error) {
	b := newBulk(c, admission)
	if _, err := b.survey(ctx); err != nil || len(b.todo) == 0 {
		return b.Report, nil, err
	}
	rest, proposal := b.rest(), b.Proposal
	budget, err := b.readBudget(ctx, rest[0])
	if err != nil {
		return b.Report, nil, err
	}
	proposal.Actions = nextBatch(rest, max(budget.left, rest[0].Power))
	preview, err := c.Preview(ctx, proposal)
	return b.Report, &preview, err
}

func newBulk(c *Client, admission Admission) *bulk {
	return &bulk{Client: c, Admission: admission, Report: Report{Excluded: []string{}, Open: []uint64{}}, todo: map[string]Entry{}}
}

// survey finds the entries that are not members yet, and returns the proposals that can still be executed, oldest first.
func (b *bulk) survey(ctx context.Context) ([]fora.Proposal, error) {
	if err := checkEntries(b.Entries); err != nil {
		return nil, err
	}
	for _, entry := range b.Entries {
		b.todo[spelling(entry.Member)] = entry
	}
	pinned, err := b.Pinned(ctx)
	if err != nil {
		return nil, err
	}
	members, err := pinned.Members(ctx, fora.QueryMembers{Community: b.Proposal.Community}, 0)
	if err != nil {
		return nil, err
	}
	for _, member := range members {
		if _, listed := b.todo[member.Member]; listed && member.Status == fora.MemberStatusActive {
			b.Already++
		} else if listed {
			b.Excluded = append(b.Excluded, member.Member)
		}
		delete(b.todo, member.Member)
	}
	if b.Warnings, err = b.checkQuorum(ctx, pinned, members); err != nil {
		return nil, err
	}
	b.report(nil)
	open, err := pinned.withStatus(ctx, b.Proposal.Community, fora.ProposalStatusOpen)
	if err != nil {
		return nil, err
	}
	passed, err := pinned.withStatus(ctx, b.Proposal.Community, fora.ProposalStatusPassed)
	live := slices.Concat(open, passed)
	slices.Reverse(live)
	return live, err
}

// checkQuorum looks at the community as it will be when all the entries can vote.
func (b *bulk) checkQuorum(ctx context.Context, pinned *Client, members []fora.Member) ([]string, error) {
	if len(b.todo) == 0 {
		return nil, nil
	}
	found, err := pinned.Query.Community(ctx, fora.QueryCommunity{Community: b.Proposal.Community})
	if err != nil {
		return nil, err
	}
	var powers []uint64
	for _, member := range members {
		if member.Status == fora.MemberStatusActive && member.PendingGrant != nil {
			powers = append(powers, member.PendingGrant.Power)
		} else if member.Status == fora.MemberStatusActive {
			powers = append(powers, member.VotingPower)
		}
	}
	for _, entry := range b.todo {
		powers = append(powers, entry.Power)
	}
	second := cmp.Or(found.Parameters.SecondParticipationThreshold, new(""))
	return quorumWarnings(powers, found.Parameters.ParticipationThreshold, *second), nil
}

func (c *Client) withStatus(ctx context.Context, community string, status fora.ProposalStatus) ([]fora.Proposal, error) {
	return c.Proposals(ctx, fora.QueryProposals{Community: community, Status: &status}, 0)
}

// join approves or executes an earlier proposal, if it admits only entries of the list and the proposer has a vote on it.
func (b *bulk) join(ctx context.Context, proposal fora.Proposal) error {
	if slices.ContainsFunc(proposal.Actions, func(action fora.Action) bool { return !b.isListed(action.Admit) }) {
		return nil
	}
	var (
		outcome *Outcome
		err     error
	)
	if proposal.Status == fora.ProposalStatusPassed {
		outcome, err = b.Execute(ctx, b.Proposal.Community, proposal.ID)
	} else {
		outcome, err = b.Vote(ctx, b.Proposal.Community, proposal.ID, b.Proposal.Proposer, fora.ChoiceYes)
	}
	switch {
	case errors.Is(err, errcode.AlreadyVoted):
		outcome = &Outcome{Proposal: proposal.ID, Status: fora.ProposalStatusOpen}
	case client.IsContractError(err):
		return nil // it is another entity's, or cannot be executed; its members are proposed anew
	case err != nil:
		return err
	}
	b.record(outcome, proposal.Actions)
	return nil
}

func (b *bulk) isListed(admit *fora.ActionAdmit) bool {
	if admit == nil {
		return false
	}
	entry, listed := b.todo[admit.Member]
	return listed && entry.Power == powerOf(admit) && sameJSON(entry.Properties, admit.Properties)
}

func (b *bulk) record(outcome *Outcome, actions []fora.Action) {
	switch outcome.Status {
	case fora.ProposalStatusExecuted:
		b.Admitted += len(actions)
	case fora.ProposalStatusOpen:
		b.Waiting, b.Open = b.Waiting+len(actions), append(b.Open, outcome.Proposal)
	default:
		actions = nil
	}
	for _, action := range actions {
		delete(b.todo, spelling(action.Admit.Member))
	}
	b.report(outcome.TxResult)
}

func (b *bulk) report(result *client.TxResult) {
	if result != nil {
		b.Last, b.GasUsed = result, b.GasUsed+result.GasUsed
	}
	if b.Remaining = len(b.todo); b.Progress != nil {
		b.Progress(b.Report)
	}
}

// rest returns the entries that are neither members nor proposed, in the order of the list.
func (b *bulk) rest() []Entry {
	return slices.DeleteFunc(slices.Clone(b.Entries), func(entry Entry) bool { return b.todo[spelling(entry.Member)].Member == "" })
}

func (b *bulk) proposeRest(ctx context.Context) error {
	rest := b.rest()
	if len(rest) == 0 {
		return nil
	}
	budget, err := b.readBudget(ctx, rest[0])
	if err != nil {
		return err
	}
	for batchSize := len(rest); len(rest) > 0; {
		busy, err := b.busySeat(ctx, budget)
		if err = cmp.Or(ctx.Err(), err); err != nil {
			return err
		}
		if busy != "" {
			b.Reason = fmt.Sprintf("%s has an admission open, and the contract needs an upgrade to say how much of that seat's budget is left", busy)
			return nil
		}
		proposal := b.Proposal
		if proposal.Actions = nextBatch(rest[:min(len(rest), batchSize)], budget.left); len(proposal.Actions) == 0 {
			b.Reason = fmt.Sprintf("the budget of %s has room for %d more power until its pending grants mature", budget.seat, budget.left)
			return nil
		}
		switch outcome, err := b.Propose(ctx, proposal); {
		case err == nil:
			b.record(outcome, proposal.Actions)
			rest, budget.left = rest[len(proposal.Actions):], budget.left-powerAdmitted(proposal.Actions)
		case errors.Is(err, errcode.OverBudget):
			if batchSize = len(proposal.Actions) / 2; batchSize == 0 {
				b.Reason = "the next one would be " + err.Error()
				return nil
			}
		case errors.Is(err, errcode.TooManyProposals):
			b.Reason = fmt.Sprintf("a proposer may have %d proposals open", limits.CommunityOpenProposals)
			return nil
		default:
			return err
		}
	}
	return nil
}

// nextBatch takes as many entries as one proposal and the budget hold.
func nextBatch(entries []Entry, budget uint64) (actions []fora.Action) {
	bytes := len("[]")
	for _, entry := range entries[:min(len(entries), limits.CommunityActions)] {
		bytes += admitBytes + len(entry.Member) + len(entry.Properties)
		if entry.Power > budget || (bytes > limits.CommunityActionsBytes && len(actions) > 0) {
			break
		}
		budget -= entry.Power
		action := Admit(entry.Member, entry.Power)
		action.Admit.Properties = entry.Properties
		actions = append(actions, action)
	}
	return actions
}

func powerOf(admit *fora.ActionAdmit) uint64 {
	if admit.Power == nil {
		return 1
	}
	return *admit.Power
}

// sameJSON treats an absent value as null.
func sameJSON(a, b json.RawMessage) bool {
	var left, right any
	_, _ = json.Unmarshal(a, &left), json.Unmarshal(b, &right)
	return reflect.DeepEqual(left, right)
}
