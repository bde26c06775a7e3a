package communitycmd

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/cmd/fora/internal/cli"
)

func syncCommand(app *cli.App) *cobra.Command {
	cmd := command("sync COMMUNITY", "Show how far the DID's home network is behind, and why", "sync did:fora:local-1:id-…:club --chain fora-2")
	wait := cmd.Flags().Bool("wait", false, "wait until it has every decision")
	return running(app, cmd, func(s *session) error {
		status, err := s.Query.Sync(s.ctx, fora.QuerySync{Community: s.DID})
		if err == nil && *wait {
			status, err = s.WaitForSync(s.ctx, s.DID)
		}
		if err != nil {
			return err
		}
		return app.Print(status, func(p *cli.Printer) { printSync(p, status) })
	}, func(context.Context) (*client.Client, error) { return app.Reader() })
}

func printSync(p *cli.Printer, status fora.SyncStatus) {
	p.Field("home", status.Network)
	p.Field("sync", status.State)
	p.Field("writes behind", status.Behind)
	if status.BehindSince != nil {
		p.Field("behind since", when(*status.BehindSince))
	}
	if status.Reason != nil {
		p.Field("reason", status.Reason)
	}
}

// sending completes a command that anyone may send, and that acts for no DID.
func sending(app *cli.App, cmd *cobra.Command, run func(*session) error) *cobra.Command {
	app.SenderFlags(cmd)
	return running(app, cmd, run, func(context.Context) (*client.Client, error) { return app.Writer() })
}

func resync(app *cli.App) *cobra.Command {
	cmd := command("resync COMMUNITY", "Send a halted community's whole document to its home network again; anyone may",
		"resync did:fora:local-1:id-…:club --chain fora-2 --from dave")
	return sending(app, cmd, func(s *session) error {
		var sent uint64
		for gas := int64(0); ; {
			page, err := s.Resync(s.ctx, s.DID)
			if err != nil {
				return err
			}
			sent, gas = sent+page.Members, gas+page.GasUsed
			if page.GasUsed = gas; page.Done {
				app.Progress("All is queued; `fora community sync --wait` tells when it has arrived.")
				return app.PrintTx(page.TxResult, cli.F("members", sent))
			}
			app.Progress("%d members sent.", sent)
		}
	})
}

func upgradeAccount(app *cli.App) *cobra.Command {
	cmd := command("upgrade-account COMMUNITY", "Move the community's account to the current code; anyone may", "upgrade-account gardeners --from dave")
	return sending(app, cmd, func(s *session) error {
		result, err := s.UpgradeAccount(s.ctx, s.DID)
		if err != nil {
			return err
		}
		return app.PrintTx(result)
	})
}
