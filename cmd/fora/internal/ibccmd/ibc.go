// Package ibccmd is `fora ibc`.
package ibccmd

import (
	"context"
	"time"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client/outpost"
	"github.com/fora/fora/cmd/fora/internal/cli"
)

// New returns the group.
func New(app *cli.App) *cobra.Command {
	cmd := cli.Group("ibc", "Bind other networks, follow writes to them, and mirror their DIDs",
		networks(app), channels(app), bind(app), unbind(app),
		queues(app), request(app), retry(app), resume(app), discard(app),
		cli.Group("mirror", "Copy a DID's keys and controllers from its home chain to this one",
			sendMirror(app), showMirror(app), removeMirror(app)))
	cmd.Long = cmd.Short + `.

These commands work on the outpost of the chosen chain: the chain that sends writes and holds mirrors, not the DID's
home. The writes themselves are the commands of ` + "`fora did`."
	return cmd
}

type action func(ctx context.Context, post *outpost.Client, args []string) error

func reading(app *cli.App, cmd *cobra.Command, run action) *cobra.Command {
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		c, err := app.Reader()
		if err != nil {
			return err
		}
		return run(cmd.Context(), outpost.New(c), args)
	}
	return cmd
}

func writing(app *cli.App, cmd *cobra.Command, run action) *cobra.Command {
	app.SenderFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		c, err := app.Writer()
		if err != nil {
			return err
		}
		return run(cmd.Context(), outpost.New(c), args)
	}
	return cmd
}

// moment spells Unix seconds.
func moment(seconds *uint64) string {
	if seconds == nil {
		return cli.Text(nil)
	}
	return cli.Text(time.Unix(int64(*seconds), 0)) //nolint:gosec // a block's time
}
