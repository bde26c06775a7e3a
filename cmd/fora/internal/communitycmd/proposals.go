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

func proposals(app *cli.App) *cobra.Command {
	cmd := command("proposals COMMUNITY", "List proposals, newest first", "proposals gardeners --status open", "proposals gardeners --member dave")
	status := cmd.Flags().String("status", "", "only those that are open, passed, rejected or executed")
	about := cmd.Flags().String("member", "", "only those that this `DID` made or is the subject of")
	before := cmd.Flags().Uint64("before", 0, "start before this proposal")
	limit := cmd.Flags().Int("limit", 0, "at most this many (default: all)")
	return reading(app, cmd, func(s *session) (err error) {
		query := fora.QueryProposals{Community: s.DID, Member: optional(s.party(*about))}
		if query.Status, err = filter("--status", *status, fora.ProposalStatusValues()); err != nil {
			return err
		}
		if *before > 0 {
			query.StartBefore = before
		}
		found, err := s.Proposals(s.ctx, query, *limit)
		if err != nil {
			return err
		}
		return app.Print(cli.Fields{cli.F("proposals", found)}, func(p *cli.Printer) {
			p.Table([]string{"id", "status", "entity", "yes", "ends", "actions", "title"}, rows(found, func(it fora.Proposal) []string {
				yes := fmt.Sprintf("%d/%d", it.Tally.Yes, it.Tally.Total)
				return row(it.ID, statusOf(it), it.Entity, yes, when(it.EndsAt), s.summarize(it), it.Title)
			}))
		})
	})
}

func proposal(app *cli.App) *cobra.Command {
	cmd := command("proposal COMMUNITY PROPOSAL", "Show a proposal, its tally and its actions", "proposal gardeners 1 --votes")
	withVotes := cmd.Flags().Bool("votes", false, "also list every vote")
	return reading(app, cmd, func(s *session) error {
		id, err := s.proposalID()
		if err != nil {
			return err
		}
		var result struct {
			fora.Proposal
			Votes []fora.Vote `json:"votes,omitzero"`
		}
		if result.Proposal, err = s.Query.Proposal(s.ctx, fora.QueryProposal{Community: s.DID, Proposal: id}); err != nil {
			return err
		}
		if *withVotes {
			if result.Votes, err = s.Votes(s.ctx, s.DID, id); err != nil {
				return err
			}
		}
		return app.Print(result, func(p *cli.Printer) {
			if printProposal(p, s.narrator(), result.Proposal); *withVotes {
				p.Line("")
				p.Table([]string{"voter", "vote", "power", "seat", "lapsed"}, rows(result.Votes, func(v fora.Vote) []string {
					return row(v.Voter, v.Choice, v.Power, v.Seat, v.Lapsed)
				}))
			}
		})
	})
}

func printProposal(p *cli.Printer, narrator words.Narrator, it fora.Proposal) {
	p.Field("proposal", it.ID)
	if it.Recall != nil {
		p.Field("kind", it.Recall.Kind)
	}
	p.Field("status", statusOf(it))
	if it.Error != nil {
		p.Field("error", it.Error)
	}
	p.Field("title", orDash(it.Title))
	if it.Recall == nil || it.Recall.Kind != fora.RecallKindRestoration {
		printVote(p, it)
	}
	if it.Description != "" {
		p.Line("")
		// Indented, so that a proposer's lines cannot pass for the fields above.
		for line := range strings.Lines(it.Description) {
			p.Line("  | %s", strings.TrimRight(line, "\r\n"))
		}
	}
	printSentences(p, narrator.Steps(it))
	if standing := words.Standing(it); standing != "" {
		p.Line("")
		p.Line("%s", standing)
	}
}

func printVote(p *cli.Printer, it fora.Proposal) {
	tally := fmt.Sprintf("%d yes, %d no, %d abstain, of %d", it.Tally.Yes, it.Tally.No, it.Tally.Abstain, it.Tally.Total)
	if it.Tally.Excused > 0 {
		tally += fmt.Sprintf("; the holder's %d count as abstaining", it.Tally.Excused)
	}
	p.Field("proposer", it.Proposer)
	p.Field("entity", it.Entity)
	p.Field("tally", tally)
	if it.Recall != nil {
		p.Field("needs", fmt.Sprintf("%d yes, from two members or more (%d so far)", it.Recall.YesNeeded, it.Recall.Supporters))
	} else {
		p.Field("needs", thresholdOf(it.Threshold))
	}
	if it.Quorum != nil {
		p.Field("quorum", fmt.Sprintf("%d cast, %d needed", it.Quorum.Present, it.Quorum.Needed))
		if second := it.Quorum.Second; second != nil {
			p.Field("second quorum", fmt.Sprintf("%d yes, from three members or more (%d so far)", second.YesNeeded, second.Supporters))
		}
	}
	p.Field("opened", when(it.OpenedAt))
	p.Field("ends", when(it.EndsAt))
	if it.Status == fora.ProposalStatusPassed {
		p.Field("execute before", when(it.ExecutableUntil))
	}
}

func thresholdOf(threshold fora.Threshold) string {
	switch {
	case threshold.Seats != nil:
		return fmt.Sprintf("%d yes", threshold.Seats.Yes)
	case threshold.Power != nil:
		return fmt.Sprintf("participation %s, yes %s", threshold.Power.Participation, threshold.Power.Yes)
	default:
		return "-"
	}
}

// statusOf adds to a status, in a few words, what a reader of a list has to know about it.
func statusOf(it fora.Proposal) string {
	var notes []string
	open := it.Status == fora.ProposalStatusOpen
	switch {
	case it.EndedBy != nil:
		notes = append(notes, fmt.Sprintf("ended by recall %d", *it.EndedBy))
	case it.Rejection != nil:
		notes = append(notes, strings.ReplaceAll(string(*it.Rejection), "_", " "))
	case open && it.Recall != nil && it.Recall.Ahead:
		notes = append(notes, "ahead")
	case open && it.Recall != nil:
		notes = append(notes, "not ahead")
	}
	if q := it.Quorum; q != nil && q.Missed {
		notes = append(notes, fmt.Sprintf("quorum missed: %d cast, %d needed", q.Present, q.Needed))
		if q.Second != nil && q.Second.ReachedSecondPeriod {
			notes = append(notes, "second period")
		}
	}
	if notes == nil {
		return string(it.Status)
	}
	return fmt.Sprintf("%s (%s)", it.Status, strings.Join(notes, "; "))
}

// summarize says in a few words what a proposal does.
func (s *session) summarize(it fora.Proposal) string {
	if it.Recall != nil {
		return s.narrator().Heading(*it.Recall).String()
	}
	return summary(it.Actions)
}

// summary names each kind of action once, with how often it occurs.
func summary(actions []fora.Action) string {
	var names []string
	counts := map[string]int{}
	for _, action := range actions {
		name, _, _ := community.Describe(action)
		if counts[name]++; counts[name] == 1 {
			names = append(names, name)
		}
	}
	for i, name := range names {
		if counts[name] > 1 {
			names[i] = fmt.Sprintf("%s (%d)", name, counts[name])
		}
	}
	return strings.Join(names, ", ")
}
