package web

import (
	"errors"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/internal/words"
)

// maxMembersCounted is the size up to which a page reads every member, to say how many an officer banned or admitted.
const maxMembersCounted = 500

// readOfficers leaves Officers nil if the contract is from before recalls.
func (p *communityView) readOfficers() (err error) {
	if p.Officers, err = p.communities.Officers(p.ctx, p.DID); errors.Is(err, client.ErrNeedsUpgrade) {
		return nil
	}
	return err
}

// Notices say who is suspended, and that the head counts are behind a recall.
func (p *communityView) Notices() []sentence {
	notices := p.narrator().Suspensions(p.Officers)
	if p.Officers != nil && p.Officers.CatchingUp {
		notices = append(notices, say(words.CatchingUp))
	}
	return notices
}

// IsSuspended says whether the holder of an authority cannot act through it.
func (p *communityView) IsSuspended(authority string) bool {
	status := p.Officers.Get(authority)
	return status != nil && status.SuspendedBy != nil
}

// An officerOption is an entry of the list in a form.
type officerOption struct{ Authority, Label string }

// ToRecall lists the authorities that the members can recall.
func (p *communityView) ToRecall() []officerOption {
	return p.officerOptions(func(fora.AuthorityStatus) bool { return true })
}

// ToReinstate lists the authorities whose holders a recall has left suspended.
func (p *communityView) ToReinstate() []officerOption {
	return p.officerOptions(func(status fora.AuthorityStatus) bool { return status.Recalled })
}

func (p *communityView) officerOptions(keep func(fora.AuthorityStatus) bool) (options []officerOption) {
	if p.Officers == nil || !p.Officers.Recallable {
		return nil
	}
	for _, status := range p.Officers.Authorities {
		if keep(status) {
			options = append(options, officerOption{status.Authority, p.narrator().Officer(status.Authority, status.Holder).String()})
		}
	}
	return options
}

func (p *communityView) describePending() (sentences []sentence, err error) {
	pending, err := p.communities.PendingChanges(p.ctx, p.Community, maxMembersCounted)
	for _, changes := range pending {
		sentences = append(sentences, p.narrator().Pending(changes, p.Seats, p.Officers)...)
	}
	return sentences, err
}

// recall drafts the message that opens a recall or a reinstatement, or votes yes on the open one.
func (f *form) recall(p *communityView, kind fora.RecallKind) (*draft, error) {
	if p.Officers == nil {
		return nil, community.New(f.client).CheckRecalls(f.ctx)
	}
	status := p.Officers.Get(f.text("authority"))
	if status == nil {
		f.refuse("%.80q is not an authority of this community", f.text("authority"))
		return nil, f.fault
	}
	msg := &fora.RecallMsg{Community: p.DID, Proposer: f.Viewer, Authority: status.Authority, Description: f.optional("reason")}
	d := &draft{Heading: "Vote for a " + string(kind), Page: communityURL(p.DID), message: fora.ExecuteMsg{Recall: msg}}
	if kind == fora.RecallKindReinstatement {
		d.message = fora.ExecuteMsg{Reinstate: msg}
	}
	d.Steps = []sentence{
		say("In ", f.Who(p.DID), ", you ask the members to:"),
		f.narrator().Motion(fora.RecallDetails{Kind: kind, Authority: status.Authority, Holder: status.Holder}),
	}
	if msg.Description != nil {
		d.Notes = append(d.Notes, "Your reason: "+words.Visible(*msg.Description))
	}
	d.Notes = append(d.Notes, "It counts as your yes, also if someone has opened this vote already. It cannot be withdrawn, but you can change your vote until it ends.")
	return d, nil
}
