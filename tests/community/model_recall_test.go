package community_test

import (
	"cmp"
	"maps"
	"slices"

	"github.com/fora/fora/client/types/fora"
)

// recalls is the model's part for recalls. It keeps every ballot, and counts them anew for each question.
type recalls struct {
	period  uint64
	holders map[string]string
	open    []campaign
	// passed holds the suspension that each authority's last recall left.
	passed map[string]suspension
	failed []campaign
}

// campaign is a recall or a reinstatement.
type campaign struct {
	id, opened, ends  uint64
	authority, holder string
	// reinstates is the suspension that it would end. A recall has none.
	reinstates *suspension
	extended   bool
	// voters and total are those of the opening.
	voters  map[string]person
	total   uint64
	ballots map[string]fora.Choice
}

type suspension struct {
	recall, yes uint64
	holder      string
}

func (r recalls) cloneRecalls() recalls {
	r.holders, r.passed, r.open, r.failed = maps.Clone(r.holders), maps.Clone(r.passed), slices.Clone(r.open), slices.Clone(r.failed)
	return r
}

func (c campaign) count(choice fora.Choice) (power, voters uint64) {
	for name, cast := range c.ballots {
		if cast == choice {
			power, voters = power+c.voters[name].voting, voters+1
		}
	}
	return power, voters
}

func (c campaign) power(choice fora.Choice) uint64 {
	power, _ := c.count(choice)
	return power
}

func (c campaign) hasMajority() bool { return 2*c.power(yes) > c.total }

func (c campaign) ahead() bool {
	power, supporters := c.count(yes)
	if c.reinstates != nil && power <= c.reinstates.yes {
		return false
	}
	return c.hasMajority() || power > c.power(no) && 20*power >= c.total && supporters >= 2
}

func (r recalls) find(authority string, reinstates bool) (campaign, bool) {
	at := slices.IndexFunc(r.open, func(c campaign) bool { return c.authority == authority && (c.reinstates != nil) == reinstates })
	if at < 0 {
		return campaign{}, false
	}
	return r.open[at], true
}

// begin is the campaign that would open now.
func (m model) begin(authority string, reinstates bool) (_ campaign, allowed bool) {
	c := campaign{
		opened: m.now, ends: m.now + m.period, authority: authority, holder: m.holders[authority],
		voters: maps.Clone(m.members), total: m.total(), ballots: map[string]fora.Choice{},
	}
	standing, recalled := m.passed[authority]
	if reinstates {
		c.reinstates = &standing
	}
	return c, recalled || !reinstates
}

// cast counts a vote of a member with power, and says whether that passes the campaign at once.
func (m *model) cast(c campaign, voter string, choice fora.Choice) bool {
	wasAhead := c.ahead()
	c.ballots = maps.Clone(c.ballots)
	c.ballots[voter] = choice
	m.open = slices.DeleteFunc(m.open, func(other campaign) bool { return other.id == c.id })
	if c.ahead() && c.hasMajority() {
		c.ends = m.now
		m.conclude(c)
		return true
	}
	if c.ahead() != wasAhead && !c.extended && m.now >= c.ends-m.period/4 {
		c.ends, c.extended = c.ends+m.period/4, true
	}
	m.open = append(m.open, c)
	return false
}

// takeEnded takes out the first campaign that ends by a time.
func (r *recalls) takeEnded(now uint64) (ended campaign, found bool) {
	slices.SortFunc(r.open, func(a, b campaign) int { return cmp.Or(cmp.Compare(a.ends, b.ends), cmp.Compare(a.id, b.id)) })
	if found = len(r.open) > 0 && r.open[0].ends <= now; found {
		ended, r.open = r.open[0], r.open[1:]
	}
	return ended, found
}

func (m *model) conclude(c campaign) {
	switch {
	case c.reinstates != nil:
		if c.ahead() {
			delete(m.passed, c.authority)
		}
	case !c.ahead():
		m.failed = append(m.failed, c)
	default:
		m.undo(c.authority)
		if m.holders[c.authority] == c.holder {
			toBeat := max(c.power(yes), m.passed[c.authority].yes)
			m.endSuspension(c.authority)
			m.passed[c.authority] = suspension{recall: c.id, yes: toBeat, holder: c.holder}
		}
	}
}

func (m model) undo(authority string) {
	inDelay := func(ban *fora.PendingChange) bool {
		return ban != nil && ban.Authority == authority && ban.MaturesAt > m.now
	}
	m.cancel(authority)
	for name, p := range m.members {
		if inDelay(p.lastBan) {
			p.status, p.lastBan = active, nil
			m.members[name] = p
		}
	}
	maps.DeleteFunc(m.content, func(_ string, ban fora.PendingChange) bool { return inDelay(&ban) })
}

// replace seats a holder. Naming the present one only cancels with malice, and without it only ends a suspension.
func (m *model) replace(seat, holder string, malice bool) bool {
	_, recalled := m.passed[seat]
	keeps := m.holders[seat] == holder
	if m.holders[seat] = holder; malice {
		m.cancel(seat)
	}
	if !keeps || !malice {
		m.endSuspension(seat)
	}
	return !keeps || malice || recalled
}

// endSuspension also ends the reinstatement that is open about it.
func (r *recalls) endSuspension(authority string) {
	delete(r.passed, authority)
	r.open = slices.DeleteFunc(r.open, func(c campaign) bool { return c.authority == authority && c.reinstates != nil })
}

// suspending lists the recalls that suspend a DID.
func (m model) suspending(holder string) (ids []uint64) {
	var bar uint64
	for _, c := range m.failed {
		if c.holder == holder && m.now < c.ends+m.delay {
			bar = max(bar, c.power(no))
		}
	}
	for _, c := range m.open {
		if c.reinstates == nil && c.holder == holder && m.holders[c.authority] == holder && c.ahead() && c.power(yes) > bar {
			ids = append(ids, c.id)
		}
	}
	for _, standing := range m.passed {
		if standing.holder == holder {
			ids = append(ids, standing.recall)
		}
	}
	return ids
}
