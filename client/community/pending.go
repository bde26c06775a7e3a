package community

import (
	"context"

	"github.com/fora/fora/client/types/fora"
)

// PendingChanges is what one authority has waiting for the delay.
type PendingChanges struct {
	fora.PendingTotals
	// Counted says whether the members were read, and so whether the three groups below are filled in.
	Counted bool
	// Banned are the members whose power is to leave, Admitted the newcomers whose power is to arrive, and Updated
	// the established members whose power is to change.
	Banned, Admitted, Updated PendingGroup
}

// PendingGroup sums up the members who have one kind of change pending.
type PendingGroup struct {
	Members uint64
	// Power is what they will have in all.
	Power uint64
	// First and Last are the times at which their changes mature.
	First, Last uint64
}

func (g *PendingGroup) add(change *fora.PendingChange) {
	if g.Members == 0 {
		g.First = change.MaturesAt
	}
	g.Members, g.Power = g.Members+1, g.Power+change.Power
	g.First, g.Last = min(g.First, change.MaturesAt), max(g.Last, change.MaturesAt)
}

// PendingChanges returns what each authority of a community has pending. The contract keeps only sums of power, so
// counting the members concerned takes reading all of them. That is done if there are at most maxMembers.
func (c *Client) PendingChanges(ctx context.Context, found fora.Community, maxMembers uint64) ([]PendingChanges, error) {
	counted := found.Members.Active+found.Members.Banned+found.Members.Revoked <= maxMembers
	all, byAuthority := make([]PendingChanges, len(found.Pending)), map[string]*PendingChanges{}
	for i, totals := range found.Pending {
		all[i] = PendingChanges{PendingTotals: totals, Counted: counted}
		byAuthority[totals.Authority] = &all[i]
	}
	if !counted || len(all) == 0 {
		return all, nil
	}
	members, err := c.Members(ctx, fora.QueryMembers{Community: found.DID}, 0)
	for _, member := range members {
		if ban := member.PendingBan; ban != nil && byAuthority[ban.Authority] != nil {
			byAuthority[ban.Authority].Banned.add(ban)
		}
		switch grant := member.PendingGrant; {
		case grant == nil || byAuthority[grant.Authority] == nil:
		case member.Established:
			byAuthority[grant.Authority].Updated.add(grant)
		default:
			byAuthority[grant.Authority].Admitted.add(grant)
		}
	}
	return all, err
}
