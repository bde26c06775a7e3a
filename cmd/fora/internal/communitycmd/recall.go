package communitycmd

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/internal/words"
)

const authorityHelp = `AUTHORITY is a seat, such as enforcer1, or a DID that holds a service by itself. A holder's name or DID means every
seat that the holder has. If that vote is open already, this votes yes on it, so any number of members can run the same
command. A vote can be changed with "fora community vote" until the end.`

// recallKind is what differs between a recall and a reinstatement.
type recallKind struct {
	kind fora.RecallKind
	send func(*community.Client, context.Context, fora.RecallMsg) (*community.Outcome, error)
	// open returns the vote of this kind that is open on an authority.
	open func(fora.AuthorityStatus) *uint64
}

func recall(app *cli.App) *cobra.Command {
	cmd := command("recall COMMUNITY AUTHORITY...", "Stop an officer, and undo the bans and admissions that are still in the delay",
		"recall gardeners enforcer1 --from alice", "recall gardeners carol dave --from alice")
	cmd.Long = cmd.Short + `.

A recall needs no quorum: more yes than no, from two members or more who hold the recall threshold (5% of the power
unless set). The holder is suspended while it is ahead. Once it has passed it counts, with no further transaction.

` + authorityHelp
	return recalling(app, cmd, recallKind{fora.RecallKindRecall, (*community.Client).Recall, func(s fora.AuthorityStatus) *uint64 { return s.Recall }})
}

func reinstate(app *cli.App) *cobra.Command {
	cmd := command("reinstate COMMUNITY AUTHORITY...", "End the suspension that a recall left", "reinstate gardeners carol --from alice")
	cmd.Long = cmd.Short + `.

It follows the rules of a recall, and needs more yes than that recall had.

` + authorityHelp
	open := func(s fora.AuthorityStatus) *uint64 { return s.Reinstatement }
	return recalling(app, cmd, recallKind{fora.RecallKindReinstatement, (*community.Client).Reinstate, open})
}

func recalling(app *cli.App, cmd *cobra.Command, kind recallKind) *cobra.Command {
	title := cmd.Flags().String("title", "", "a title, if this opens the vote")
	description := cmd.Flags().String("description", "", "your reasons, if this opens the vote")
	return previewing(app, cmd, func(s *session) error {
		toFile := cmd.Flags().Changed("sign-to")
		authorities, err := s.findAuthorities(kind)
		if toFile && !s.dryRun && errors.Is(err, client.ErrUnavailable) && len(s.args) == 1 && strings.ContainsAny(s.args[0], "#:") {
			authorities, err = []fora.AuthorityStatus{{Authority: s.args[0]}}, nil // a file can be signed with no node
		}
		if err != nil {
			return err
		}
		for _, status := range authorities {
			if kind.kind == fora.RecallKindRecall && status.Recalled && status.Recall == nil {
				app.Warn("%s is recalled already; this opens another recall.", status.Authority)
			}
		}
		proposer, err := s.Member(s.ctx)
		switch {
		case err != nil:
			return err
		case s.dryRun:
			return s.previewRecall(kind, proposer, authorities)
		case toFile && len(authorities) > 1:
			return cli.Usagef("a signed file holds one message, so sign for one authority at a time, starting with %s", authorities[0].Authority)
		}
		return s.sendRecalls(kind, authorities, fora.RecallMsg{
			Community: s.DID, Proposer: proposer, Title: optional(*title), Description: optional(*description),
		})
	})
}

// findAuthorities reads the arguments, and returns each authority once.
func (s *session) findAuthorities(kind recallKind) (all []fora.AuthorityStatus, err error) {
	officers, err := s.Officers(s.ctx, s.DID)
	if errors.Is(err, client.ErrNeedsUpgrade) {
		return nil, fmt.Errorf("a %s: %w", kind.kind, err)
	} else if err != nil {
		return nil, err
	}
	for _, name := range s.args {
		found, err := officers.Find(name, s.party(name))
		if err != nil {
			return nil, err
		}
		// A holder's other seats are suspended by the recall too, but have no recall of their own to reverse.
		if kind.kind == fora.RecallKindReinstatement && slices.ContainsFunc(found, func(it fora.AuthorityStatus) bool { return it.Recalled }) {
			found = slices.DeleteFunc(found, func(it fora.AuthorityStatus) bool { return !it.Recalled })
		}
		for _, status := range found {
			if !slices.ContainsFunc(all, func(it fora.AuthorityStatus) bool { return it.Authority == status.Authority }) {
				all = append(all, status)
			}
		}
	}
	return all, nil
}

// recallResult is what became of the vote on one authority.
type recallResult struct {
	Authority string              `json:"authority"`
	Proposal  uint64              `json:"proposal"`
	Status    fora.ProposalStatus `json:"status"`
}

// sendRecalls sends one transaction for each authority. One that is refused does not hold up the others.
func (s *session) sendRecalls(kind recallKind, authorities []fora.AuthorityStatus, msg fora.RecallMsg) error {
	var (
		results  []recallResult
		total    client.TxResult
		failures error
	)
	for _, status := range authorities {
		msg.Authority = status.Authority
		outcome, err := kind.send(s.Client, s.ctx, msg)
		if err != nil && len(authorities) == 1 {
			return err
		} else if err != nil {
			failures = errors.Join(failures, fmt.Errorf("%s: %w", status.Authority, err))
			continue
		}
		gas := total.GasUsed + outcome.GasUsed
		total, results = *outcome.TxResult, append(results, recallResult{status.Authority, outcome.Proposal, outcome.Status})
		total.GasUsed = gas
	}
	if len(results) == 0 {
		return failures
	}
	fields := cli.Fields{cli.F("proposal", results[0].Proposal), cli.F("status", results[0].Status)}
	if s.app.JSON() {
		fields = append(fields, cli.F("proposals", results))
	}
	printErr := s.app.PrintTx(&total, fields...)
	passed := false
	for _, result := range results {
		passed = s.tellIfRecall(result.Proposal) || passed
	}
	if passed {
		s.catchUpAfterVote()
	}
	return errors.Join(failures, printErr)
}

// tellIfRecall says on standard error how a recall or a reinstatement stands after a vote, and reports whether it is a
// recall that has passed. The vote is cast, so a failure to read the proposal is no error.
func (s *session) tellIfRecall(id uint64) (passed bool) {
	found, err := s.Query.Proposal(s.ctx, fora.QueryProposal{Community: s.DID, Proposal: id})
	if err != nil || found.Recall == nil {
		return false
	}
	narrator := s.narrator()
	standing := "It has passed."
	if found.Status != fora.ProposalStatusExecuted {
		standing = fmt.Sprintf("%s %s It ends on %s.", words.Standing(found), words.Needs(found), narrator.Date(found.EndsAt))
	}
	s.app.Progress("Proposal %d: %s. %s", id, narrator.Heading(*found.Recall), standing)
	return found.Status == fora.ProposalStatusExecuted && found.Recall.Kind == fora.RecallKindRecall
}

// catchUpAfterVote sends the steps as the account that paid for the vote, without the vote's proof or gas limit.
func (s *session) catchUpAfterVote() {
	payer := community.New(s.connection.WithWrapper(nil).WithGas(0))
	if _, err := payer.CatchUpAll(s.ctx, s.DID, s.showCatchUp); err != nil {
		s.app.Warn("the recall has passed and counts, but the DID document does not show all of it yet: %v\n"+
			"Anyone can finish that with `fora community catch-up`.", err)
	}
}

func (s *session) showCatchUp(sum community.CaughtUp) {
	if sum.Members+sum.Content > 0 {
		s.app.Progress("Recorded so far: %s restored, %s lifted.", words.Count(sum.Members, "member"), words.Count(sum.Content, "content ban"))
	}
}

func catchUp(app *cli.App) *cobra.Command {
	cmd := command("catch-up COMMUNITY", "Write what recalls undid to the document and the change feed; anyone may", "catch-up gardeners --from dave")
	cmd.Long = cmd.Short + `.

A recall counts from its end without this. Only the DID document, the head counts and the change feed wait for it. It
sends one transaction for every 100 lifted bans, and succeeds if there is nothing to do.`
	return writing(app, cmd, func(s *session) error { return s.catchUp() })
}

// catchUp sends every step, and prints their sums after the fields.
func (s *session) catchUp(fields ...cli.Field) error {
	sum, err := s.CatchUpAll(s.ctx, s.DID, s.showCatchUp)
	if err != nil && sum.TxResult != nil {
		return fmt.Errorf("%w\nThe earlier steps stand; run the same command again to go on", err)
	} else if err != nil {
		return err
	}
	return s.app.PrintTx(sum.TxResult, append(fields, cli.F("members", sum.Members), cli.F("content", sum.Content))...)
}

// suggestRecall tells someone who wants to cancel what an authority has pending that a recall does that, and more, with
// fewer votes. It is only advice, so it is silent if it cannot ask.
func (s *session) suggestRecall(actions []fora.Action) {
	if !slices.ContainsFunc(actions, cancels) {
		return
	}
	officers, err := s.Officers(s.ctx, s.DID)
	if err != nil || !officers.Recallable {
		return
	}
	for _, action := range actions {
		status := officers.Get(cancelled(action))
		if status == nil || (status.Recalled && status.Deadline == nil) {
			continue
		}
		verb := "To open one"
		if status.Recall != nil {
			verb = fmt.Sprintf("One is open, as proposal %d. To vote for it", *status.Recall)
		}
		s.app.Warn("a recall would serve you better. This proposal needs the full quorum, lifts no ban, and lets the holder act until it passes. "+
			"A recall needs a yes from %s of the power, suspends the holder as soon as it is ahead, and undoes the bans too.\n%s: fora community recall %s %s",
			words.Percent(officers.RecallThreshold), verb, s.DID, strings.TrimPrefix(status.Authority, "#"))
	}
}

// cancelled returns the authority whose pending changes an action cancels, or "".
func cancelled(action fora.Action) string {
	switch {
	case action.CancelPending != nil:
		return action.CancelPending.Authority
	case action.ReplaceHolder != nil && action.ReplaceHolder.Malice:
		return action.ReplaceHolder.Seat
	default:
		return ""
	}
}

func cancels(action fora.Action) bool { return cancelled(action) != "" }
