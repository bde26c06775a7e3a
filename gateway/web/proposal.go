package web

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/internal/words"
	"github.com/fora/fora/schema/errcode"
)

const (
	stepsInAList        = 5
	votesPerPage uint32 = 100
)

type proposalView struct {
	fora.Proposal
	In    *communityView
	Steps []sentence
	// More counts the steps that a list leaves out.
	More uint64
	// OnOwnPage is set on the proposal's own page.
	OnOwnPage bool
	// Mine is the viewer's vote on an open proposal.
	Mine *fora.Choice
	// MayVote says whether the viewer can cast a vote now, or change one.
	MayVote bool
	// Suspended says that the viewer would have a vote but for a recall.
	Suspended bool
}

func (p *communityView) view(proposal fora.Proposal) (*proposalView, error) {
	view := &proposalView{Proposal: proposal, In: p, Steps: p.narrator().Steps(proposal), OnOwnPage: true}
	if !p.CanAct() || proposal.Status != fora.ProposalStatusOpen {
		return view, nil
	}
	preview, err := p.communities.PreviewVote(p.ctx, p.DID, proposal.ID, p.Viewer)
	if errors.Is(err, client.ErrNeedsUpgrade) {
		return view, view.findVote()
	}
	view.Mine, view.MayVote = preview.Choice, preview.Error == nil
	view.Suspended = preview.Error != nil && errcode.Of(*preview.Error) == errcode.Suspended
	return view, err
}

// findVote is for a contract that is too old for previews. It offers a vote to whoever has not cast one, and the
// contract refuses those who have none.
func (p *proposalView) findVote() error {
	query := fora.QueryVotes{Community: p.In.DID, Proposal: p.ID, StartAfter: new(justBefore(p.In.Viewer)), Limit: new(uint32(1))}
	found, err := p.In.ask.Votes(p.In.ctx, query)
	if len(found.Votes) > 0 && found.Votes[0].Voter == p.In.Viewer && !found.Votes[0].Lapsed {
		p.Mine = &found.Votes[0].Choice
	}
	p.MayVote = p.Mine == nil
	return err
}

// justBefore returns a cursor after which a DID comes first. Every character of a DID sorts before "~".
func justBefore(subject string) string {
	last := len(subject) - 1
	return subject[:last] + string(rune(subject[last]-1)) + "~"
}

func (p *proposalView) shortened() *proposalView {
	if p.OnOwnPage = false; len(p.Steps) > stepsInAList {
		p.Steps, p.More = p.Steps[:stepsInAList], uint64(len(p.Steps[stepsInAList:]))
	}
	return p
}

// URL is the proposal's own page.
func (p *proposalView) URL() string { return proposalURL(p.In.DID, p.ID) }

func proposalURL(subject string, id uint64) string {
	return fmt.Sprintf("%s/proposals/%d", communityURL(subject), id)
}

// Offers says whether to show the button for a choice.
func (p *proposalView) Offers(choice fora.Choice) bool {
	return p.MayVote && (p.Mine == nil || *p.Mine != choice)
}

// Heading names a recall, a reinstatement or a restoration, whatever its title. It is empty for any other proposal.
func (p *proposalView) Heading() string {
	if p.Recall == nil {
		return ""
	}
	return p.In.narrator().Heading(*p.Recall).String()
}

// IsRestoration says that this is the record of a catch-up step, on which nobody voted.
func (p *proposalView) IsRestoration() bool {
	return p.Recall != nil && p.Recall.Kind == fora.RecallKindRestoration
}

// A bar is one choice's part of all that could vote.
type bar struct {
	Label, Class string
	Amount       uint64
	// Width is a percentage.
	Width string
}

// Bars draws the tally.
func (p *proposalView) Bars() []bar {
	t := p.Tally
	bars := []bar{{Label: "Yes", Class: "yes", Amount: t.Yes}, {Label: "No", Class: "no", Amount: t.No}}
	if abstaining := t.Abstain + t.Excused; abstaining > 0 || p.Threshold.Power != nil {
		bars = append(bars, bar{Label: "Abstain", Class: "abstain", Amount: abstaining})
	}
	for i := range bars {
		bars[i].Width = strconv.FormatFloat(100*float64(bars[i].Amount)/float64(max(t.Total, 1)), 'f', 1, 64)
	}
	return bars
}

// Needs says how far the vote has come, and what passes it.
func (p *proposalView) Needs() string { return words.Needs(p.Proposal) }

// Standing says whether a recall is ahead, that a quorum was missed, or why the proposal was rejected.
func (p *proposalView) Standing() string { return words.Standing(p.Proposal) }

func (p *communityView) proposal(id string) (*proposalView, error) {
	n, err := whole("a proposal’s number", id)
	if err != nil {
		return nil, err
	}
	found, err := p.ask.Proposal(p.ctx, fora.QueryProposal{Community: p.DID, Proposal: n})
	if err != nil {
		return nil, err
	}
	return p.view(found)
}

type proposalPage struct {
	*communityView
	Proposal *proposalView
	Votes    fora.VotePage
}

func showProposal(v *visit) (any, error) {
	p, err := v.readCommunity(v.request.PathValue("did"))
	if err != nil {
		return nil, err
	}
	page := &proposalPage{communityView: p}
	if page.Proposal, err = p.proposal(v.request.PathValue("id")); err != nil {
		return nil, err
	}
	page.Votes, err = p.ask.Votes(v.ctx, fora.QueryVotes{Community: p.DID, Proposal: page.Proposal.ID, StartAfter: v.cursor("votes"), Limit: new(votesPerPage)})
	return page, err
}
