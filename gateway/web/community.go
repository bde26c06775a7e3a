package web

import (
	"slices"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/did"
)

const (
	membersPerPage   uint32 = 50
	proposalsPerPage uint32 = 10
)

// place is a community as one visitor sees it.
type place struct {
	*visit
	fora.Community
	About about
	// Me is the viewer's membership, if there ever was one.
	Me *fora.Member

	ask      fora.Querier
	document *did.Document
}

func (v *visit) enter(subject string) (*place, error) {
	ask := community.New(v.client).Query
	found, err := ask.Community(v.ctx, fora.QueryCommunity{Community: subject})
	if err != nil {
		return nil, err
	}
	p := &place{visit: v, Community: found, About: aboutOf(found.DID, found.Metadata), ask: ask}
	if p.document, err = did.ReadDocument(found.DID, found.Document); err != nil {
		return nil, err
	}
	if v.Viewer == "" {
		return p, nil
	}
	me, err := ask.Member(v.ctx, fora.QueryMember{Community: found.DID, Member: v.Viewer})
	if err == nil {
		p.Me = &me
	} else if !client.IsNotFound(err) {
		return nil, err
	}
	return p, nil
}

// MySeats are the seats that the viewer holds.
func (p *place) MySeats() []fora.Seat {
	return slices.DeleteFunc(slices.Clone(p.Seats), func(seat fora.Seat) bool { return seat.Holder != p.Viewer })
}

// MayPropose says whether the viewer may have a vote anywhere. The contract has the last word.
func (p *place) MayPropose() bool {
	named := slices.ContainsFunc(p.Powers(), func(power power) bool { return slices.Contains(power.Entities, p.Viewer) })
	return p.CanAct() && p.Status == fora.CommunityStatusActive && (named || len(p.MySeats()) > 0 || p.Me != nil && p.Me.VotingPower > 0)
}

// Majority says what share of yes passes a vote of the members.
func (p *place) Majority() string { return majority(p.Parameters.YesThreshold) }

// A power is something that may be done, and who may.
type power struct {
	Does     string
	Entities []string
}

var serviceWords = map[string]string{
	"ForaAdmitService":          "Admit",
	"ForaUpdateService":         "Change votes",
	"ForaRevokeService":         "Revoke newcomers",
	"ForaBanService":            "Ban and unban",
	"ForaHostDiscoveryService":  "Set the hosts",
	"ForaUpdateMetadataService": "Rename",
	"ForaDeleteService":         "Delete",
}

// Powers lists who may do what.
func (p *place) Powers() []power {
	entities := func(listed []string) (ids []string) {
		for _, id := range listed {
			ids = append(ids, p.document.Relative(id))
		}
		return ids
	}
	powers := []power{{"Everything, at once", entities(p.document.Texts("authentication"))}}
	for _, service := range p.document.Services() {
		for _, kind := range service.Texts("type") {
			if does, known := serviceWords[kind]; known {
				powers = append(powers, power{does, entities(service.Texts("authentication"))})
			}
		}
	}
	return powers
}

// Quorum says how many of a group's seats must agree, as in "2 of 3", and is empty for any other entity.
func (p *place) Quorum(entity string) string {
	var seats uint64
	for _, seat := range p.Seats {
		if slices.Contains(seat.Entities, entity) {
			seats++
		}
	}
	if method, _ := p.document.Method(entity); method.Properties["threshold"] != nil && seats > 0 {
		return plain(method.Properties["threshold"]) + " of " + number(seats)
	}
	return ""
}

type communityPage struct {
	*place
	Open, Decided         []*proposalView
	NextOpen, NextDecided *uint64
	Roll                  fora.MemberPage
}

func showCommunity(v *visit) (any, error) {
	p, err := v.enter(v.request.PathValue("did"))
	if err != nil {
		return nil, err
	}
	page := &communityPage{place: p}
	// Open proposals have a list of their own, so that no number of decided ones can bury them.
	if page.Open, page.NextOpen, err = p.proposals("open", new(fora.ProposalStatusOpen)); err != nil {
		return nil, err
	}
	if page.Decided, page.NextDecided, err = p.proposals("before", nil); err != nil {
		return nil, err
	}
	page.Roll, err = p.ask.Members(v.ctx, fora.QueryMembers{Community: p.DID, StartAfter: v.cursor("members"), Limit: new(membersPerPage)})
	return page, err
}

// proposals reads a page of those with a status or, with none, of those that are not open.
func (p *place) proposals(parameter string, status *fora.ProposalStatus) (views []*proposalView, next *uint64, err error) {
	before, err := p.numberCursor(parameter)
	if err != nil {
		return nil, nil, err
	}
	found, err := p.ask.Proposals(p.ctx, fora.QueryProposals{Community: p.DID, Status: status, StartBefore: before, Limit: new(proposalsPerPage)})
	if err != nil {
		return nil, nil, err
	}
	for _, proposal := range found.Proposals {
		if status == nil && proposal.Status == fora.ProposalStatusOpen {
			continue
		}
		view, err := p.view(proposal)
		if err != nil {
			return nil, nil, err
		}
		views = append(views, view.shortened())
	}
	return views, found.Next, nil
}

func showProposalForms(v *visit) (any, error) { return v.enter(v.request.PathValue("did")) }
