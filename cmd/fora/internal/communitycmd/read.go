package communitycmd

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/internal/words"
)

func row(values ...any) []string {
	cells := make([]string, len(values))
	for i, value := range values {
		cells[i] = orDash(cli.Text(value))
	}
	return cells
}

func rows[T any](items []T, cells func(T) []string) [][]string {
	all := make([][]string, len(items))
	for i, item := range items {
		all[i] = cells(item)
	}
	return all
}

func list(app *cli.App) *cobra.Command {
	cmd := command("list", "List the chain's communities", "list")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		c, err := app.Reader()
		if err != nil {
			return err
		}
		all, err := community.New(c).Communities(cmd.Context())
		if err != nil {
			return err
		}
		return app.Print(cli.Fields{cli.F("communities", all)}, func(p *cli.Printer) {
			p.Table([]string{"did", "status", "active members", "created"}, rows(all, func(c fora.CommunitySummary) []string {
				return row(c.DID, c.Status, c.Members.Active, when(c.CreatedAt))
			}))
		})
	}
	return cmd
}

func members(app *cli.App) *cobra.Command {
	cmd := command("members COMMUNITY", "List the members", "members gardeners", "members gardeners --status banned --output json")
	status := cmd.Flags().String("status", "", "only those who are active, banned or revoked")
	after := cmd.Flags().String("after", "", "start after this `DID`")
	limit := cmd.Flags().Int("limit", 0, "at most this many (default: all)")
	return reading(app, cmd, func(s *session) (err error) {
		query := fora.QueryMembers{Community: s.DID, StartAfter: optional(s.party(*after))}
		if query.Status, err = filter("--status", *status, fora.MemberStatusValues()); err != nil {
			return err
		}
		found, err := s.Members(s.ctx, query, *limit)
		if err != nil {
			return err
		}
		return app.Print(cli.Fields{cli.F("members", found)}, func(p *cli.Printer) {
			p.Table([]string{"member", "status", "power", "voting power", "authority", "pending"}, rows(found, func(m fora.Member) []string {
				return row(m.Member, m.Status, m.Power, m.VotingPower, m.Authority, pending(m))
			}))
		})
	})
}

func member(app *cli.App) *cobra.Command {
	cmd := command("member COMMUNITY MEMBER", "Show a member's status, and the power to vote with now", "member gardeners dave")
	return reading(app, cmd, func(s *session) error {
		m, err := s.Query.Member(s.ctx, fora.QueryMember{Community: s.DID, Member: s.party(s.args[0])})
		if err != nil {
			return err
		}
		var notes []words.Sentence
		if !app.JSON() {
			if notes, err = s.memberNotes(m); err != nil {
				return err
			}
		}
		return app.Print(m, func(p *cli.Printer) {
			p.Field("member", m.Member)
			p.Field("status", m.Status)
			p.Field("since", when(m.StatusTimestamp))
			p.Field("power", m.Power)
			p.Field("voting_power", m.VotingPower)
			p.Field("authority", m.Authority)
			p.Field("pending", orDash(pending(m)))
			if len(m.Properties) > 0 && string(m.Properties) != "null" {
				p.Field("properties", string(m.Properties))
			}
			printSentences(p, notes)
		})
	})
}

// memberNotes says what recalls have to do with a member.
func (s *session) memberNotes(m fora.Member) (notes []words.Sentence, err error) {
	if m.SuspendedBy == nil && m.RestoredBy == nil && m.RecallDeadline == nil {
		return nil, nil
	}
	narrator, err := s.narratorNow()
	if err != nil {
		return nil, err
	}
	officers, err := s.officers()
	if err != nil {
		return nil, err
	}
	return narrator.Member(m, officers), nil
}

func pending(m fora.Member) string {
	var steps []string
	for _, change := range []*fora.PendingChange{m.PendingGrant, m.PendingBan} {
		if change != nil {
			steps = append(steps, fmt.Sprintf("%d at %s (%s)", change.Power, when(change.MaturesAt), change.Authority))
		}
	}
	return strings.Join(steps, ", then ")
}
