package communitycmd

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/cmd/fora/internal/cli"
)

// proposalFlags holds the flags that every proposal takes.
type proposalFlags struct{ entity, title, description string }

func addProposalFlags(cmd *cobra.Command) *proposalFlags {
	var m proposalFlags
	cmd.Flags().StringVar(&m.entity, "entity", "", "the `ID` of who decides, such as members (default: the first that may, and in which you vote)")
	cmd.Flags().StringVar(&m.title, "title", "", "the proposal's title")
	cmd.Flags().StringVar(&m.description, "description", "", "the proposal's reasons")
	return &m
}

// complete fills in the community, the proposer and what the flags give.
func (m *proposalFlags) complete(s *session, proposal fora.Propose) (_ fora.Propose, err error) {
	proposal.Community = s.DID
	proposal.Title = cmp.Or(optional(m.title), proposal.Title)
	proposal.Description = cmp.Or(optional(m.description), proposal.Description)
	if proposal.Entity = cmp.Or(optional(m.entity), proposal.Entity); proposal.Entity != nil {
		proposal.Entity = new(reference(*proposal.Entity))
	}
	proposal.Proposer, err = s.Member(s.ctx)
	return proposal, err
}

func (m *proposalFlags) propose(s *session, proposal fora.Propose) error {
	proposal, err := m.complete(s, proposal)
	if err != nil {
		return err
	}
	s.suggestRecall(proposal.Actions)
	if s.dryRun {
		return s.previewProposal(proposal)
	}
	return s.report(s.Propose(s.ctx, proposal))
}

// proposing completes a command that proposes one action.
func proposing(app *cli.App, cmd *cobra.Command, build func(*session) (fora.Action, error)) *cobra.Command {
	m := addProposalFlags(cmd)
	return previewing(app, cmd, func(s *session) error {
		action, err := build(s)
		if err != nil {
			return err
		}
		return m.propose(s, fora.Propose{Actions: []fora.Action{action}})
	})
}

func (s *session) report(outcome *community.Outcome, err error) error {
	if err != nil {
		return err
	}
	return s.app.PrintTx(outcome.TxResult, s.Report(outcome)...)
}

// checkParameters refuses to set a parameter that the contract would store and then ignore, and to switch off a second
// quorum that is off. It is silent if it cannot ask, since a file can be signed with no node.
func (s *session) checkParameters(actions []fora.Action) error {
	if !community.SetsRecallParameters(actions) {
		return nil
	}
	if err := s.CheckRecalls(s.ctx); errors.Is(err, client.ErrNeedsUpgrade) {
		return fmt.Errorf("the recall threshold and the second quorum: %w", err)
	}
	if first := actions[0].Unset; first != nil && first.Path == community.SecondQuorumPath {
		found, err := s.Query.Community(s.ctx, fora.QueryCommunity{Community: s.DID})
		if err == nil && !community.HasSecondQuorum(found.Document) {
			return errors.New("the community has no second quorum to switch off")
		}
	}
	return nil
}

func propose(app *cli.App) *cobra.Command {
	cmd := command("propose COMMUNITY FILE", "Propose any actions, from a file", "propose gardeners proposal.json --from alice")
	cmd.Long = cmd.Short + `.

FILE holds one action, a list of actions, or an object with a title and a description:

  {"title": "Shorter votes", "actions": [{"set_parameters": {"voting_period": "3d"}}, {"set_rules": {"rules": ["Be kind."]}}]}`
	m := addProposalFlags(cmd)
	return previewing(app, cmd, func(s *session) error {
		data, err := app.ReadFile(s.args[0])
		if err != nil {
			return err
		}
		proposal, err := community.ReadProposal(s.args[0], data)
		if err != nil {
			return err
		}
		if err := s.checkParameters(proposal.Actions); err != nil {
			return err
		}
		if slices.ContainsFunc(proposal.Actions, cancels) && slices.ContainsFunc(proposal.Actions, seatCanSpoil) {
			app.Warn("the seat can make this whole proposal fail, by changing its members or content first. " +
				"Propose the replacement or cancellation by itself, and the rest afterwards.")
		}
		return m.propose(s, proposal)
	})
}

// seatCanSpoil says whether an action depends on a status that a service can change.
func seatCanSpoil(action fora.Action) bool {
	return action.Admit != nil || action.Update != nil || action.Revoke != nil || action.Ban != nil || action.Unban != nil ||
		action.BanContent != nil || action.UnbanContent != nil
}

func vote(app *cli.App) *cobra.Command {
	cmd := command("vote COMMUNITY PROPOSAL yes|no|abstain", "Vote; only a vote on a recall or a reinstatement can be changed",
		"vote gardeners 1 yes --from bob")
	return previewing(app, cmd, func(s *session) error {
		id, err := s.proposalID()
		if err != nil {
			return err
		}
		choice, err := oneOf("a vote", s.args[1], fora.ChoiceValues())
		if err != nil {
			return err
		}
		voter, err := s.Member(s.ctx)
		if err != nil {
			return err
		}
		if s.dryRun {
			return s.previewVote(id, voter)
		}
		if err := s.report(s.Vote(s.ctx, s.DID, id, voter, choice)); err != nil {
			return err
		}
		if s.tellIfRecall(id) {
			s.catchUpAfterVote()
		}
		return nil
	})
}

func withdraw(app *cli.App) *cobra.Command {
	cmd := command("withdraw COMMUNITY PROPOSAL", "Withdraw your open proposal", "withdraw gardeners 1 --from alice")
	return writing(app, cmd, func(s *session) error {
		id, err := s.proposalID()
		if err != nil {
			return err
		}
		return s.report(s.Withdraw(s.ctx, s.DID, id))
	})
}

func execute(app *cli.App) *cobra.Command {
	cmd := command("execute COMMUNITY PROPOSAL", "Execute a proposal that has passed; anyone may", "execute gardeners 1 --from dave")
	cmd.Long = cmd.Short + `.

A recall that has passed counts already. For one, this does what "fora community catch-up" does.`
	return writing(app, cmd, func(s *session) error {
		id, err := s.proposalID()
		if err != nil {
			return err
		}
		// If the proposal cannot be read, sending the message gives the reason.
		found, err := s.Query.Proposal(s.ctx, fora.QueryProposal{Community: s.DID, Proposal: id})
		if err == nil && found.Recall != nil && found.Status == fora.ProposalStatusExecuted {
			return s.catchUp(cli.F("proposal", id), cli.F("status", found.Status))
		}
		return s.report(s.Execute(s.ctx, s.DID, id))
	})
}
