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

// maxMembersCounted is the size up to which show reads every member, to say how many an officer banned or admitted.
const maxMembersCounted = 5000

// overview is what show prints. Officers is nil if the contract is from before recalls.
type overview struct {
	fora.Community
	*community.Officers
}

func show(app *cli.App) *cobra.Command {
	cmd := command("show COMMUNITY", "Show a community's rules, its officers, who is suspended, and what is pending", "show gardeners")
	return reading(app, cmd, func(s *session) (err error) {
		var c overview
		if c.Community, err = s.Query.Community(s.ctx, fora.QueryCommunity{Community: s.DID}); err != nil {
			return err
		}
		if c.Officers, err = s.officers(); err != nil {
			return err
		}
		var notes []words.Sentence
		if !app.JSON() {
			if notes, err = s.communityNotes(c); err != nil {
				return err
			}
		}
		return app.Print(c, func(p *cli.Printer) {
			printRules(p, c)
			printOfficers(p, c)
			printSentences(p, notes)
		})
	})
}

// communityNotes says who is suspended, what each authority has pending, and by when a recall must open.
func (s *session) communityNotes(c overview) ([]words.Sentence, error) {
	narrator, err := s.narratorNow()
	if err != nil {
		return nil, err
	}
	pending, err := s.PendingChanges(s.ctx, c.Community, maxMembersCounted)
	if err != nil {
		return nil, err
	}
	notes := narrator.Suspensions(c.Officers)
	for _, changes := range pending {
		notes = append(notes, narrator.Pending(changes, c.Seats, c.Officers)...)
	}
	if c.Officers != nil && c.CatchingUp {
		notes = append(notes, words.Say(words.CatchingUp, " Anyone can update them with `fora community catch-up`."))
	}
	return notes, nil
}

func printRules(p *cli.Printer, c overview) {
	p.Field("did", c.DID)
	p.Field("status", c.Status)
	p.Field("created", when(c.CreatedAt))
	p.Field("metadata", string(c.Metadata))
	p.Field("members", fmt.Sprintf("%d active, %d banned, %d revoked", c.Members.Active, c.Members.Banned, c.Members.Revoked))
	p.Field("total power", c.TotalPower)
	p.Field("voting period", community.Period(c.Parameters.VotingPeriod))
	p.Field("delay", community.Period(c.Parameters.DelayPeriod))
	p.Field("thresholds", fmt.Sprintf("participation %s, yes %s", c.Parameters.ParticipationThreshold, c.Parameters.YesThreshold))
	switch {
	case c.Officers == nil:
		p.Field("recalls", "none, and no second quorum, until the Fora contract is upgraded")
	case c.Recallable:
		p.Field("recall threshold", c.RecallThreshold)
	default:
		p.Field("recalls", "none, because #members is not in the document's authentication")
	}
	if second := c.Parameters.SecondParticipationThreshold; second != nil {
		p.Field("second quorum", second)
	} else if c.Officers != nil {
		p.Field("second quorum", community.Off)
	}
	p.Field("hosts", orDash(strings.Join(c.Hosts, ", ")))
	p.Field("account", c.Account)
	if c.Sync != nil {
		printSync(p, *c.Sync)
	}
	for i, rule := range c.Rules {
		p.Field(fmt.Sprintf("rule %d", i+1), rule)
	}
}

func printOfficers(p *cli.Printer, c overview) {
	isSeat := map[string]bool{}
	officers := rows(c.Seats, func(seat fora.Seat) []string {
		isSeat[seat.ID] = true
		return row(seat.ID, seat.Holder, seat.Entities, seat.Budget, stateOf(c.Get(seat.ID)))
	})
	if c.Officers != nil {
		for _, status := range c.Authorities {
			if !isSeat[status.Authority] {
				officers = append(officers, row(status.Authority, status.Holder, nil, nil, stateOf(&status)))
			}
		}
	}
	if len(officers) > 0 {
		p.Line("")
		p.Table([]string{"authority", "holder", "in", "budget", "state"}, officers)
	}
	if len(c.Pending) > 0 {
		p.Line("")
		p.Table([]string{"pending from", "power to arrive", "power to leave", "last matures"}, rows(c.Pending, func(t fora.PendingTotals) []string {
			return row(t.Authority, t.Gain, t.Loss, when(t.Until))
		}))
	}
}

func stateOf(status *fora.AuthorityStatus) string {
	if status == nil {
		return ""
	}
	var state []string
	if status.SuspendedBy != nil {
		state = append(state, "suspended")
	}
	if status.Recall != nil {
		state = append(state, fmt.Sprintf("recall %d is open", *status.Recall))
	}
	if status.Reinstatement != nil {
		state = append(state, fmt.Sprintf("reinstatement %d is open", *status.Reinstatement))
	}
	return strings.Join(state, ", ")
}
