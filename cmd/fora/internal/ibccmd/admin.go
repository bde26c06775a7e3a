package ibccmd

import (
	"context"
	"errors"
	"fmt"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/spf13/cobra"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/deploy"
	"github.com/fora/fora/client/outpost"
	"github.com/fora/fora/client/types/didoutpost"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/internal/atomicfile"
	"github.com/fora/fora/schema/errcode"
)

// adminCall is a message that only the outpost's admin may send.
type adminCall struct {
	// title heads a proposal.
	title  string
	msg    didoutpost.ExecuteMsg
	fields []cli.Field
}

// administering completes a command that sends an adminCall, or writes it as a proposal.
func administering(app *cli.App, cmd *cobra.Command, build func(args []string) (adminCall, error)) *cobra.Command {
	app.SenderFlags(cmd)
	file := cmd.Flags().String("proposal", "", "where the admin is governance: send nothing, and write a proposal to `FILE`")
	cmd.MarkFlagsMutuallyExclusive("proposal", "from")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		call, err := build(args)
		if err != nil {
			return err
		}
		if *file != "" {
			return propose(cmd.Context(), app, call, *file)
		}
		c, err := app.Writer()
		if err != nil {
			return err
		}
		result, err := outpost.New(c).Execute(cmd.Context(), call.msg)
		if errors.Is(err, errcode.Unauthorized) {
			return fmt.Errorf("%w; if that is governance, write a proposal with --proposal FILE", err)
		}
		if err != nil {
			return err
		}
		return app.PrintTx(result, call.fields...)
	}
	return cmd
}

// propose writes the file that a node's `tx gov submit-proposal` reads.
func propose(ctx context.Context, app *cli.App, call adminCall, file string) error {
	c, err := app.Reader()
	if err != nil {
		return err
	}
	admin, err := outpost.New(c).Query.Admin(ctx, didoutpost.QueryAdmin{})
	if err != nil {
		return err
	}
	message, err := c.Contract(client.DIDOutpost).Msg(call.msg)
	if err != nil {
		return err
	}
	message.Sender = admin.Admin
	summary := fmt.Sprintf("%s, in the Fora outpost %s.", call.title, message.Contract)
	data, err := deploy.Proposal{Title: call.title, Summary: summary, Messages: []sdk.Msg{message}}.File(ctx, c)
	if err != nil {
		return err
	}
	if err := atomicfile.Write(file, append(data, '\n'), 0o644); err != nil {
		return err
	}
	return app.PrintFields(append(call.fields, cli.F("proposal", file))...)
}
