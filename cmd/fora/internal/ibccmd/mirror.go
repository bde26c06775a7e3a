package ibccmd

import (
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client/outpost"
	"github.com/fora/fora/client/types/didoutpost"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/did"
)

func sendMirror(app *cli.App) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "send DID",
		Short: "Have a DID's home chain send its mirror to this chain; anyone may",
		Long: `Have a DID's home chain send its mirror to this chain; anyone may.

The transaction runs on the home chain, so --from needs coins there.`,
		Example: "  fora ibc mirror send did:fora:local-1:alice --from alice --net net --chain fora-2",
		Args:    cobra.ExactArgs(1),
	}
	app.SenderFlags(cmd)
	wait := cmd.Flags().Duration("wait", 10*time.Minute, "how long to wait for the mirror to arrive; 0 returns once it is sent")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		here, err := app.Reader()
		if err != nil {
			return err
		}
		u, err := did.ParseDID(args[0])
		switch {
		case err != nil:
			return err
		case u.Network == "":
			return fmt.Errorf("%s is not a did:fora, and only those have mirrors", args[0])
		case u.Network == here.Chain.Network:
			return cli.Usagef("%s is at home on %s; choose the chain that should get the mirror, with --chain or --profile",
				args[0], here.Chain.ID)
		}
		home, err := app.ReaderFor(u.Network)
		if err != nil {
			return err
		}
		signer, err := app.Signer()
		if err != nil {
			return err
		}
		gas, err := cmd.Flags().GetUint64("gas")
		if err != nil {
			return err
		}
		post := outpost.New(here)
		sent, err := post.SendMirror(cmd.Context(), home.WithSigner(signer).WithGas(gas), args[0])
		if err != nil {
			return err
		}
		if *wait > 0 {
			app.Progress("The mirror left %s in transaction %s; waiting for it on %s.", home.Chain.ID, sent.TxHash, here.Chain.ID)
			ctx, cancel := context.WithTimeout(cmd.Context(), *wait)
			defer cancel()
			if err := post.WaitForMirror(ctx, sent.Mirror); err != nil {
				return err
			}
		}
		return app.PrintTx(sent.TxResult, cli.F("did", args[0]), cli.F("version", sent.Mirror.Version))
	}
	return cmd
}

func showMirror(app *cli.App) *cobra.Command {
	return reading(app, &cobra.Command{
		Use:     "show DID",
		Short:   "Show the mirror that this chain holds, with its version and age",
		Example: "  fora ibc mirror show did:fora:local-1:alice --net net --chain fora-2",
		Args:    cobra.ExactArgs(1),
	}, func(ctx context.Context, post *outpost.Client, args []string) error {
		answer, err := post.Query.Mirror(ctx, didoutpost.QueryMirror{DID: args[0]})
		if err != nil {
			return err
		}
		mirror := answer.Mirror
		if mirror == nil {
			return fmt.Errorf("this chain holds no mirror of %s; anyone can send one, with `fora ibc mirror send`", args[0])
		}
		return app.Print(answer, func(p *cli.Printer) {
			p.Field("did", mirror.DID)
			p.Field("version", mirror.Version)
			p.Field("sent", moment(&mirror.Time))
			p.Field("age", cli.Text(answer.Age)+" s")
			p.Field("deactivated", mirror.Deactivated)
			p.JSON(mirror.Document)
		})
	})
}

func removeMirror(app *cli.App) *cobra.Command {
	return administering(app, &cobra.Command{
		Use:     "remove DID",
		Short:   "As the outpost's admin, forget a mirror that came from a wrong binding",
		Example: "  fora ibc mirror remove did:fora:local-1:alice --from admin --net net --chain fora-2",
		Args:    cobra.ExactArgs(1),
	}, func(args []string) (adminCall, error) {
		return adminCall{
			title:  "Remove the mirror of " + args[0],
			msg:    didoutpost.ExecuteMsg{RemoveMirror: &didoutpost.ExecuteRemoveMirror{DID: args[0]}},
			fields: []cli.Field{cli.F("did", args[0])},
		}, nil
	})
}
