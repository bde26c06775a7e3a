package words

import (
	"fmt"

	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
)

// Pending says what an authority has done that waits for the delay, and how the members can stop it. officers is nil
// if the contract has no recalls.
func (n Narrator) Pending(p community.PendingChanges, seats []fora.Seat, officers *community.Officers) (sentences []Sentence) {
	// A seat may have changed hands since it acted, so the deed is the seat's and not its holder's.
	actor, accused := Say(n.Entity(p.Authority)), n.Entity(p.Authority)
	for _, seat := range seats {
		if seat.ID == p.Authority {
			accused = n.Who(seat.Holder)
			actor = Say(accused, "’s seat (", Code(seat.ID), ")")
		}
	}
	status := officers.Get(p.Authority)
	recallable := status != nil && officers.Recallable
	unless := Say(" unless a vote cancels that.")
	if recallable {
		unless = Say(" unless the members recall ", accused, ".")
	}
	for _, deed := range n.deeds(p) {
		sentences = append(sentences, Say(actor, deed, unless))
	}
	if recallable && status.Deadline != nil && len(sentences) > 0 {
		last := &sentences[len(sentences)-1]
		*last = Say(*last, " ", n.Deadline(*status.Deadline, status.Recall))
	}
	return sentences
}

func (n Narrator) deeds(p community.PendingChanges) (deeds []string) {
	if g := p.Banned; g.Members > 0 {
		deeds = append(deeds, fmt.Sprintf(" banned %s. They lose their votes %s", Count(g.Members, "member"), n.during(g)))
	}
	if g := p.Admitted; g.Members > 0 {
		deeds = append(deeds, fmt.Sprintf(" admitted %s. They get %s %s", Count(g.Members, "member"), Count(g.Power, "vote"), n.during(g)))
	}
	if g := p.Updated; g.Members > 0 {
		deeds = append(deeds, fmt.Sprintf(" changed the votes of %s. They will have %s %s", Count(g.Members, "member"), Count(g.Power, "vote"), n.during(g)))
	}
	if deeds != nil {
		return deeds
	}
	if p.Loss > 0 {
		deeds = append(deeds, fmt.Sprintf(" banned members, or cut their votes. They lose %s by %s", Count(p.Loss, "vote"), n.Date(p.Until)))
	}
	if p.Gain > 0 {
		deeds = append(deeds, fmt.Sprintf(" admitted members, or gave them more votes. They get %s by %s", Count(p.Gain, "vote"), n.Date(p.Until)))
	}
	if deeds == nil {
		deeds = append(deeds, " made changes that leave the total of votes as it is. They become final by "+n.Date(p.Until))
	}
	return deeds
}

func (n Narrator) during(g community.PendingGroup) string {
	if first, last := n.Date(g.First), n.Date(g.Last); first != last {
		return "between " + first + " and " + last
	}
	return "on " + n.Date(g.Last)
}

// Deadline says by when a recall has to open to stop a pending change. open is the recall that has, if any.
func (n Narrator) Deadline(d fora.RecallDeadline, open *uint64) string {
	switch {
	case open != nil:
		return fmt.Sprintf("A recall is open, as proposal %d.", *open)
	case n.Now <= d.OpenBy:
		return "To be safe, a recall must open by " + n.Date(d.OpenBy) + "; the last chance is " + n.Date(d.LastChance) + "."
	case n.Now <= d.LastChance:
		return "A recall must open by " + n.Date(d.LastChance) + " at the very latest."
	default:
		return "A recall had to open by " + n.Date(d.LastChance) + " to be sure of ending before " + n.Date(d.MaturesAt) +
			". A yes from over half of all votes still passes one at once."
	}
}

// Member says whether a member is suspended or was restored by a recall, and by when a recall has to open to stop the
// member's pending change.
func (n Narrator) Member(m fora.Member, officers *community.Officers) (sentences []Sentence) {
	if m.SuspendedBy != nil {
		sentences = append(sentences, n.Suspension(m.Member, *m.SuspendedBy, officers))
	}
	if m.RestoredBy != nil {
		sentences = append(sentences, Say("A recall, proposal ", *m.RestoredBy, ", lifted the ban on ", n.Who(m.Member), "."))
	}
	change, what := m.PendingBan, "ban"
	if change == nil {
		change, what = m.PendingGrant, "change of votes"
	}
	if change == nil || m.RecallDeadline == nil {
		return sentences
	}
	if status := officers.Get(change.Authority); status != nil && officers.Recallable {
		sentences = append(sentences, Say("The members can undo this ", what, " by recalling ", n.Officer(status.Authority, status.Holder), ". ",
			n.Deadline(*m.RecallDeadline, status.Recall)))
	}
	return sentences
}

// Suspensions says who is suspended and why, in one sentence for each holder.
func (n Narrator) Suspensions(officers *community.Officers) (sentences []Sentence) {
	if officers == nil {
		return nil
	}
	told := map[string]bool{}
	for _, status := range officers.Authorities {
		if status.SuspendedBy != nil && status.Holder != nil && !told[*status.Holder] {
			told[*status.Holder] = true
			sentences = append(sentences, n.Suspension(*status.Holder, *status.SuspendedBy, officers))
		}
	}
	return sentences
}

// Suspension says why a holder is suspended by a recall, and what would end that.
func (n Narrator) Suspension(holder string, recall uint64, officers *community.Officers) Sentence {
	said := Say(n.Who(holder), fmt.Sprintf(" is suspended: the members passed a recall, in proposal %d.", recall))
	for _, status := range officers.HeldBy(holder) {
		if status.Recall != nil && *status.Recall == recall {
			return Say(n.Who(holder), fmt.Sprintf(" is suspended while a recall, proposal %d, is ahead.", recall))
		}
		if status.Reinstatement != nil {
			said = Say(said, fmt.Sprintf(" Proposal %d would reinstate them.", *status.Reinstatement))
		}
	}
	return said
}

// CatchingUp says what lags behind after a recall has passed.
const CatchingUp = "A recall has passed and counts. The DID document, the head counts and the change feed do not show all of it yet."
