package community_test

import (
	"maps"

	"github.com/fora/fora/client/types/fora"
)

// model is the table of the delay in its plainest form: each member carries its own pending changes, and every total
// is a sum over the members. A change returns false where the contract has to refuse.
type model struct {
	members map[string]person
	// latest is when each authority's last change matures.
	latest     map[string]uint64
	now, delay uint64
	// content holds the bans of content, each with the end of its delay.
	content map[string]fora.PendingChange
	recalls
}

type person struct {
	status          fora.MemberStatus
	granted, voting uint64
	established     bool
	// taken is set once a ban has matured, to the power that it took.
	taken      *uint64
	grant, ban *fora.PendingChange
	// parked is the grant that was pending when a ban took effect at once. Unless cancelled, it replaces taken.
	parked *fora.PendingChange
	// lastBan is the ban by a service that the member's status rests on, whether or not it was cancelled.
	lastBan *fora.PendingChange
}

// sovereign stands for the document's authentication.
const sovereign = frank

// budgeted is the one seat with a budget, of half the total.
const budgeted = "#admittor1"

// at returns a copy of the model at a later time.
func (m model) at(now uint64) model {
	m.members, m.latest, m.content, m.recalls = maps.Clone(m.members), maps.Clone(m.latest), maps.Clone(m.content), m.cloneRecalls()
	for ended, found := m.takeEnded(now); found; ended, found = m.takeEnded(now) {
		m.mature(ended.ends)
		m.conclude(ended)
	}
	m.mature(now)
	return m
}

func (m *model) mature(now uint64) {
	m.now = now
	for name, p := range m.members {
		if p.grant != nil && p.grant.MaturesAt <= now {
			p.voting, p.established, p.grant = p.grant.Power, true, nil
		}
		if p.parked != nil && p.parked.MaturesAt <= now {
			p.taken, p.parked = new(p.parked.Power), nil
		}
		if p.ban != nil && p.ban.MaturesAt <= now {
			p.taken, p.voting, p.ban = new(p.voting), 0, nil
		}
		m.members[name] = p
	}
}

func (m model) schedule(by string, power uint64) *fora.PendingChange {
	due := m.now + m.delay
	for _, other := range m.latest {
		due = max(due, other)
	}
	m.latest[by] = due
	return &fora.PendingChange{Authority: by, MaturesAt: due, Power: power}
}

func (m model) give(p *person, by string, power uint64) {
	if by == sovereign {
		p.voting, p.established, p.grant = power, true, nil
	} else {
		p.grant = m.schedule(by, power)
	}
}

func (m model) apply(by, verb, name string, power uint64) bool {
	p, known := m.members[name]
	before, cancelled := p.voting, p.status == active && p.granted > 0 && p.voting == 0 && p.grant == nil
	gains := power > before
	switch {
	case verb == "admit" && (!known || p.status == revoked || cancelled), verb == "update" && p.status == active:
		p.status, p.granted = active, power
		m.give(&p, by, power)
	case verb == "revoke" && p.status == active && (by == sovereign || !p.established):
		p, gains = person{status: revoked, granted: p.granted}, false
	case verb == "ban" && known && p.status != revoked && p.taken == nil && by == sovereign:
		p.taken, p.parked = new(p.voting), p.grant
		p.status, p.voting, p.grant, p.ban, p.lastBan, gains = banned, 0, nil, nil, nil, false
	case verb == "ban" && known && p.status != revoked && p.taken == nil && p.ban == nil:
		p.status, p.ban, gains = banned, m.schedule(by, 0), false
		p.lastBan = p.ban
	case verb == "unban" && p.status == banned:
		if p.parked != nil {
			p.taken, p.parked = new(p.parked.Power), nil
		}
		if gains = p.taken != nil; gains {
			m.give(&p, by, *p.taken)
		}
		p.status, p.taken, p.ban, p.lastBan = active, nil, nil, nil
	default:
		return false
	}
	m.members[name] = p
	return m.floor() > 0 && (by != budgeted || !gains || m.pendingGain(by) <= m.total()/2)
}

func (m model) applyToContent(by, content string, ban bool) bool {
	if _, banned := m.content[content]; banned == ban {
		return false
	}
	if delete(m.content, content); ban {
		m.content[content] = fora.PendingChange{Authority: by, MaturesAt: m.now + m.delay}
	}
	return true
}

func (m model) cancel(authority string) {
	delete(m.latest, authority)
	for name, p := range m.members {
		if p.grant != nil && p.grant.Authority == authority {
			p.grant = nil
		}
		if p.parked != nil && p.parked.Authority == authority {
			p.parked = nil
		}
		if p.ban != nil && p.ban.Authority == authority {
			p.ban = nil
		}
		m.members[name] = p
	}
}

func (m model) total() (sum uint64) {
	for _, p := range m.members {
		sum += p.voting
	}
	return sum
}

// floor counts every pending loss and no pending grant.
func (m model) floor() (sum uint64) {
	for _, p := range m.members {
		if p.ban == nil && p.grant != nil {
			sum += min(p.voting, p.grant.Power)
		} else if p.ban == nil {
			sum += p.voting
		}
	}
	return sum
}

func (m model) pendingGain(authority string) (sum uint64) {
	for _, p := range m.members {
		if p.grant != nil && p.grant.Authority == authority {
			sum += p.grant.Power - min(p.grant.Power, p.voting)
		}
	}
	return sum
}
