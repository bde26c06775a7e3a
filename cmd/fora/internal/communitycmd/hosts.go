package communitycmd

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/internal/paging"
)

func check(app *cli.App) *cobra.Command {
	cmd := command("check COMMUNITY DID", "Ask as a host does: is this an active member, with which keys, and is this content banned?",
		"check gardeners dave --content https://gardeners.example/notes/17")
	content := cmd.Flags().String("content", "", "the `ID` or hash of content")
	return reading(app, cmd, func(s *session) error {
		answer, err := s.Query.HostCheck(s.ctx, fora.QueryHostCheck{Community: s.DID, DID: s.party(s.args[0]), Content: optional(*content)})
		if err != nil {
			return err
		}
		return app.Print(answer, func(p *cli.Printer) {
			p.Field("active", answer.Active)
			p.Field("status", answer.Status)
			p.Field("content_banned", answer.ContentBanned)
			for _, method := range answer.Authentication {
				p.Field("authentication", string(method))
			}
			if answer.AuthenticationError != nil {
				p.Field("authentication_error", answer.AuthenticationError)
			}
		})
	})
}

func bannedContent(app *cli.App) *cobra.Command {
	cmd := command("banned-content COMMUNITY", "List the banned content", "banned-content gardeners")
	return reading(app, cmd, func(s *session) error {
		all, err := s.BannedContent(s.ctx, s.DID)
		if err != nil {
			return err
		}
		return app.Print(cli.Fields{cli.F("content", all)}, func(p *cli.Printer) {
			p.Table([]string{"content", "banned", "authority"}, rows(all, func(c fora.BannedContent) []string {
				return row(c.Content, when(c.BannedAt), c.Authority)
			}))
		})
	})
}

func changes(app *cli.App) *cobra.Command {
	cmd := command("changes COMMUNITY", "List what was executed, oldest first", "changes gardeners --after 20")
	after := cmd.Flags().Uint64("after", 0, "start after this `CURSOR`")
	return reading(app, cmd, func(s *session) error {
		feed := fora.ChangePage{Changes: []fora.Change{}}
		if _, err := paging.Walk(after, func(cursor *uint64) (*uint64, bool, error) {
			page, err := s.Query.Changes(s.ctx, fora.QueryChanges{Community: s.DID, After: cursor})
			feed.Changes, feed.Cursor = append(feed.Changes, page.Changes...), page.Cursor
			return &page.Cursor, !page.More, err
		}); err != nil {
			return err
		}
		return app.Print(feed, func(p *cli.Printer) {
			p.Table([]string{"cursor", "time", "proposal", "authority", "actions"}, rows(feed.Changes, func(c fora.Change) []string {
				return row(c.Cursor, when(c.Time), c.Proposal, c.Authority, s.summarizeChange(c))
			}))
		})
	})
}

// summarizeChange names a recall, a reinstatement or a restoration as such. The feed shows them as ordinary actions of
// the members, so only their proposal tells them apart.
func (s *session) summarizeChange(change fora.Change) string {
	mayBeRecall := slices.ContainsFunc(change.Actions, func(a fora.Action) bool {
		return a.CancelPending != nil || a.ReplaceHolder != nil || a.Unban != nil || a.UnbanContent != nil
	})
	if mayBeRecall && change.Authority == "#members" {
		if found, err := s.Query.Proposal(s.ctx, fora.QueryProposal{Community: s.DID, Proposal: change.Proposal}); err == nil {
			return s.summarize(found)
		}
	}
	return summary(change.Actions)
}
