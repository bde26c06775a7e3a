package communitycmd

import (
	"context"
	"errors"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/cmd/fora/internal/acting"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/did"
	"github.com/fora/fora/internal/words"
)

// session is one command's work on one community.
type session struct {
	*acting.Community
	app        *cli.App
	ctx        context.Context
	connection *client.Client
	// args are the arguments after the community.
	args []string
	// dryRun is set by --dry-run.
	dryRun bool
}

// reading completes a command that reads the community in its first argument, all at one block.
func reading(app *cli.App, cmd *cobra.Command, run func(*session) error) *cobra.Command {
	return running(app, cmd, run, func(ctx context.Context) (*client.Client, error) {
		c, err := app.Reader()
		if err != nil {
			return nil, err
		}
		return c.Pinned(ctx)
	})
}

// writing completes a command that sends a transaction about the community in its first argument.
func writing(app *cli.App, cmd *cobra.Command, run func(*session) error) *cobra.Command {
	app.WriteFlags(cmd)
	app.AsFlag(cmd)
	return running(app, cmd, run, func(context.Context) (*client.Client, error) {
		if isDryRun(cmd) && app.From() == "" && app.As() != "" {
			return app.Reader()
		}
		return app.Writer()
	})
}

// previewing is writing for a command that also takes --dry-run.
func previewing(app *cli.App, cmd *cobra.Command, run func(*session) error) *cobra.Command {
	cmd.Flags().Bool("dry-run", false, "say what would happen, and send nothing; with --as it needs no --from")
	return writing(app, cmd, run)
}

func isDryRun(cmd *cobra.Command) bool {
	dryRun, _ := cmd.Flags().GetBool("dry-run") // false for a command that has no such flag
	return dryRun
}

func running(app *cli.App, cmd *cobra.Command, run func(*session) error, connect func(context.Context) (*client.Client, error)) *cobra.Command {
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		s := &session{app: app, ctx: cmd.Context(), args: args[1:], dryRun: isDryRun(cmd)}
		if s.connection, err = connect(s.ctx); err != nil {
			return err
		}
		if s.Community, err = acting.Open(s.ctx, app, s.connection, args[0]); err != nil {
			return err
		}
		return run(s)
	}
	return cmd
}

// party completes a name to a DID of the chain's own network.
func (s *session) party(name string) string {
	return acting.CompleteName(s.connection.Chain.Network, name)
}

func (s *session) proposalID() (uint64, error) {
	id, err := strconv.ParseUint(s.args[0], 10, 64)
	if err != nil {
		return 0, cli.Usagef("PROPOSAL is a proposal's number, not %q", s.args[0])
	}
	return id, nil
}

// officers returns nil if the contract is from before recalls.
func (s *session) officers() (*community.Officers, error) {
	officers, err := s.Officers(s.ctx, s.DID)
	if errors.Is(err, client.ErrNeedsUpgrade) {
		err = nil
	}
	return officers, err
}

// narrator names a DID of the chain's own network as the commands take it: by its name. Its Now is not set.
func (s *session) narrator() words.Narrator {
	chain := s.connection.Chain
	return words.Narrator{
		Who: func(subject string) words.Span {
			return words.Span{Text: words.ShortName(subject, did.Fora(chain.Network, ""))}
		},
		Date: func(seconds uint64) string {
			return didclient.Time(seconds).UTC().Format("2 January 2006, 15:04:05 UTC")
		},
		Contracts: chain.Contracts,
	}
}

// narratorNow is a narrator that knows the chain's time, and so can tell whether a deadline has passed.
func (s *session) narratorNow() (words.Narrator, error) {
	status, err := s.connection.Status(s.ctx)
	narrator := s.narrator()
	narrator.Now = uint64(max(status.Time.Unix(), 0)) //nolint:gosec // not negative
	return narrator, err
}

// printSentences prints a list. What users wrote is indented further, so that it cannot pass for another entry.
func printSentences(p *cli.Printer, sentences []words.Sentence) {
	if len(sentences) > 0 {
		p.Line("")
	}
	for _, sentence := range sentences {
		p.Line("- %s", sentence)
		for _, item := range sentence.Items {
			p.Line("    * %s", item)
		}
		for line := range strings.Lines(sentence.JSON) {
			p.Line("    %s", strings.TrimSuffix(line, "\n"))
		}
	}
}
