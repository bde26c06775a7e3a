package words

import (
	"fmt"
	"strings"

	"github.com/fora/fora/client/types/fora"
)

// Steps says what a proposal does. A recall, a reinstatement and a restoration are described as what they are, and not
// by the actions under which older programs see them.
func (n Narrator) Steps(p fora.Proposal) []Sentence {
	if p.Recall == nil {
		return n.Actions(p.Actions)
	}
	if p.Recall.Kind == fora.RecallKindRestoration {
		return append([]Sentence{n.Heading(*p.Recall)}, n.Actions(p.Actions)...)
	}
	return []Sentence{n.Motion(*p.Recall)}
}

// Heading names a recall, a reinstatement or a restoration in a few words. It takes the place of a title, which the
// accused could choose by opening the recall first.
func (n Narrator) Heading(r fora.RecallDetails) Sentence {
	switch r.Kind {
	case fora.RecallKindRecall:
		return Say("Recall ", n.Officer(r.Authority, r.Holder))
	case fora.RecallKindReinstatement:
		return Say("Reinstate ", n.Officer(r.Authority, r.Holder))
	default:
		return Say("Record the bans that the recall of ", n.Entity(r.Authority), " lifted")
	}
}

// Motion says what a recall or a reinstatement does if it passes.
func (n Narrator) Motion(r fora.RecallDetails) Sentence {
	if r.Kind == fora.RecallKindReinstatement {
		return Say(n.Heading(r), ": end the suspension. What the recall undid stays undone")
	}
	said := Say(n.Heading(r), ": cancel its pending changes of votes, and lift its bans that are still in the delay")
	if r.Holder == nil {
		return said
	}
	return Say(said, ". ", n.Who(*r.Holder), " stays suspended until a later vote")
}

// Officer names an authority with its holder, as in "carol (#enforcer1)".
func (n Narrator) Officer(authority string, holder *string) Sentence {
	if holder == nil || *holder == authority {
		return Say(n.Entity(authority))
	}
	return Say(n.Who(*holder), " (", n.Entity(authority), ")")
}

// Needs says how far a vote has come, and what passes it. It is empty for a restoration, on which nobody votes.
func Needs(p fora.Proposal) string {
	t := p.Tally
	switch {
	case p.Recall != nil && p.Recall.Kind == fora.RecallKindRestoration:
		return ""
	case p.Recall != nil:
		return fmt.Sprintf("It has %s from %s. Passing takes %s and at least two members, or a yes from over half of the %s.",
			Count(t.Yes, "yes vote"), Count(p.Recall.Supporters, "member"), Count(p.Recall.YesNeeded, "yes vote"), Count(t.Total, "vote"))
	case p.Threshold.Seats != nil:
		return fmt.Sprintf("Passing takes a yes from %s of %s.", Number(p.Threshold.Seats.Yes), Count(t.Total, "seat"))
	case p.Threshold.Power == nil:
		return ""
	}
	needs := fmt.Sprintf("%s of %s cast; the turnout must reach %s. Passing takes %s.", Number(t.Yes+t.No+t.Abstain+t.Excused),
		Count(t.Total, "vote"), Percent(p.Threshold.Power.Participation), Majority(p.Threshold.Power.Yes))
	if t.Excused > 0 {
		needs += fmt.Sprintf(" The holder’s %s not yet cast counts as abstaining.", Count(t.Excused, "vote"))
	}
	return needs
}

// Standing says what a proposal's status leaves out: whether a recall is ahead, that a quorum was missed and by how
// much, and why it was rejected. It is empty where there is nothing to add.
func Standing(p fora.Proposal) string {
	var said []string
	if p.Quorum != nil && p.Quorum.Missed {
		said = append(said, missedQuorum(p))
	}
	if p.Recall != nil && p.Status == fora.ProposalStatusOpen {
		said = append(said, lead(*p.Recall))
	}
	if why := whyRejected(p); why != "" {
		said = append(said, why)
	}
	return strings.Join(said, " ")
}

func lead(r fora.RecallDetails) string {
	said := "It is not ahead: it would fail if it ended now."
	if r.Ahead {
		said = "It is ahead: it would pass if it ended now."
	}
	if r.Extended {
		said += " The lead changed late, so it runs a quarter of a voting period longer."
	}
	return said
}

func missedQuorum(p fora.Proposal) string {
	q := p.Quorum
	if q.Second == nil || !q.Second.ReachedSecondPeriod {
		return fmt.Sprintf("It missed the quorum: %s of the %s needed were cast.", Number(q.Present), Count(q.Needed, "vote"))
	}
	period, needs, has := "got a second voting period", "needed", "had"
	if p.Status == fora.ProposalStatusOpen {
		period, needs, has = "is in its second voting period", "needs", "has"
	}
	return fmt.Sprintf("It missed the quorum of %s, and %s; %s were cast in all. To pass by the second quorum it %s %s yes from three members or more, and it %s %s from %s.",
		Count(q.Needed, "vote"), period, Number(q.Present), needs, Number(q.Second.YesNeeded), has, Number(p.Tally.Yes), Count(q.Second.Supporters, "member"))
}

var rejections = map[fora.Rejection]string{
	fora.RejectionWithdrawn:        "Its proposer withdrew it.",
	fora.RejectionCommunityDeleted: "The community was deleted.",
	fora.RejectionVotedDown:        "It was voted down.",
	fora.RejectionExpired:          "Its time ended before enough had voted.",
	fora.RejectionNotExecuted:      "It passed, but nobody carried it out in time.",
}

func whyRejected(p fora.Proposal) string {
	switch {
	case p.Rejection == nil:
		return ""
	case p.EndedBy != nil:
		return fmt.Sprintf("It ended when the members recalled its authority, in proposal %d.", *p.EndedBy)
	case p.Recall != nil && *p.Rejection == fora.RejectionExpired:
		return "Its time ended before enough had voted yes."
	default:
		return rejections[*p.Rejection]
	}
}

// Preview says who would decide a proposal, and when it would take effect.
func (n Narrator) Preview(p fora.Preview) Sentence {
	if p.Entity == nil {
		return Sentence{}
	}
	said := Say("It goes to ", n.Entity(*p.Entity), ", counts as your yes, and needs more votes.")
	if p.DecidedAtOnce {
		said = Say("It goes to ", n.Entity(*p.Entity), ", where your yes decides it at once.")
	}
	if p.Delayed {
		said = Say(said, " Its changes of votes wait for the delay.")
	}
	return said
}
