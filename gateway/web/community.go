package web

import (
	"errors"
	"slices"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/did"
	"github.com/fora/fora/internal/words"
)

const (
	membersPerPage   uint32 = 50
	proposalsPerPage uint32 = 10
)

// communityView is a community as one visitor sees it.
type communityView struct {
	*visit
	fora.Community
	About about
	// Me is the viewer's membership, if there ever was one.
	Me *fora.Member
	// Officers is nil if the contract is from before recalls.
	Officers *community.Officers

	communities *community.Client
	ask         fora.Querier
	document    *did.Document
}

func (v *visit) readCommunity(subject string) (*communityView, error) {
	communities := community.New(v.client)
	ask := communities.Query
	found, err := ask.Community(v.ctx, fora.QueryCommunity{Community: subject})
	if err != nil {
		return nil, err
	}
	p := &communityView{visit: v, Community: found, About: aboutOf(found.DID, found.Metadata), communities: communities, ask: ask}
	if p.document, err = did.ReadDocument(found.DID, found.Document); err != nil {
		return nil, err
	}
	if err := p.readOfficers(); err != nil || v.Viewer == "" {
		return p, err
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
func (p *communityView) MySeats() []fora.Seat {
	return slices.DeleteFunc(slices.Clone(p.Seats), func(seat fora.Seat) bool { return seat.Holder != p.Viewer })
}

// MayPropose asks the contract whether the viewer has a vote in any entity that may do something. If the contract is
// too old for previews, the forms are shown, and it refuses what the viewer may not do.
func (p *communityView) MayPropose() (bool, error) {
	if !p.CanAct() || p.Status != fora.CommunityStatusActive {
		return false, nil
	}
	// One action of each service; the document's authentication may take every one of them.
	for _, action := range []fora.Action{
		community.Ban(p.Viewer), community.Admit(p.Viewer, 1), community.Update(p.Viewer, 1), community.Revoke(p.Viewer),
		{SetHosts: &fora.ActionSetHosts{}}, {SetMetadata: &fora.ActionSetMetadata{Metadata: []byte("{}")}}, {DeleteCommunity: &fora.ActionDeleteCommunity{}},
	} {
		preview, err := p.ask.Preview(p.ctx, fora.QueryPreview{Community: p.DID, Proposer: p.Viewer, Actions: []fora.Action{action}})
		if errors.Is(err, client.ErrNeedsUpgrade) {
			return true, nil
		}
		if err != nil || preview.Entity != nil {
			return err == nil, err
		}
	}
	return false, nil
}

// Majority says what share of yes passes a vote of the members.
func (p *communityView) Majority() string { return words.Majority(p.Parameters.YesThreshold) }

// A right is something that may be done in a community, and the entities that may do it.
type right struct {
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

// Rights lists who may do what.
func (p *communityView) Rights() []right {
	entities := func(listed []string) (ids []string) {
		for _, id := range listed {
			ids = append(ids, p.document.Relative(id))
		}
		return ids
	}
	rights := []right{{"Everything, at once", entities(p.document.Texts("authentication"))}}
	for _, service := range p.document.Services() {
		for _, kind := range service.Texts("type") {
			if does, known := serviceWords[kind]; known {
				rights = append(rights, right{does, entities(service.Texts("authentication"))})
			}
		}
	}
	return rights
}

// SeatsNeeded says how many of a group's seats must agree, as in "2 of 3", and is empty for any other entity.
func (p *communityView) SeatsNeeded(entity string) string {
	var seats uint64
	for _, seat := range p.Seats {
		if slices.Contains(seat.Entities, entity) {
			seats++
		}
	}
	if method, _ := p.document.Method(entity); method.Properties["threshold"] != nil && seats > 0 {
		return plain(method.Properties["threshold"]) + " of " + words.Number(seats)
	}
	return ""
}

type communityPage struct {
	*communityView
	Open, Decided         []*proposalView
	NextOpen, NextDecided *uint64
	MemberList            fora.MemberPage
	// PendingChanges says in words what waits for the delay.
	PendingChanges []sentence
}

func showCommunity(v *visit) (any, error) {
	p, err := v.readCommunity(v.request.PathValue("did"))
	if err != nil {
		return nil, err
	}
	page := &communityPage{communityView: p}
	// Open proposals have a list of their own, so that no number of decided ones can bury them.
	if page.Open, page.NextOpen, err = p.proposals("open", new(fora.ProposalStatusOpen)); err != nil {
		return nil, err
	}
	if page.Decided, page.NextDecided, err = p.proposals("before", nil); err != nil {
		return nil, err
	}
	if page.PendingChanges, err = p.describePending(); err != nil {
		return nil, err
	}
	page.MemberList, err = p.ask.Members(v.ctx, fora.QueryMembers{Community: p.DID, StartAfter: v.cursor("members"), Limit: new(membersPerPage)})
	return page, err
}

// proposals reads a page of those with a status or, with none, of those that are not open.
func (p *communityView) proposals(parameter string, status *fora.ProposalStatus) (views []*proposalView, next *uint64, err error) {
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

func showProposalForms(v *visit) (any, error) { return v.readCommunity(v.request.PathValue("did")) }
