package netcmd

import (
	"cmp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/contracts/artifacts"
	"github.com/fora/fora/interchaintest"
)

func upgrade(app *cli.App) *cobra.Command {
	var dir, wasmDir string
	cmd := &cobra.Command{
		Use:   "upgrade --dir DIR",
		Short: "Migrate a running network's contracts to those that this program carries",
		Long: `Migrate a running network's contracts to those that this program carries. Their addresses and state stay. Where
governance is their admin, the command passes the proposal with a validator's vote, and pins the new code.

It is safe to run again: it reads from the chains what is left to do.`,
		Example: "  fora net upgrade --dir net\n  fora net upgrade --dir net --wasm-dir contracts/artifacts",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			config := interchaintest.UpgradeConfig{Progress: func(message string) { app.Progress("%s", message) }}
			if config.Dir, err = chosenDir(app, dir); err != nil {
				return err
			}
			if wasmDir != "" {
				config.Code = func(part string) (artifacts.Code, error) { return artifacts.LoadFrom(wasmDir, part) }
			}
			chains, err := interchaintest.Upgrade(cmd.Context(), config)
			if err != nil {
				return err
			}
			return printUpgrade(app, chains)
		},
	}
	dirFlag(cmd, &dir)
	cmd.Flags().StringVar(&wasmDir, "wasm-dir", "", "take PART.wasm or PART.wasm.gz from `DIR`, and not the code that this program carries")
	return cmd
}

func printUpgrade(app *cli.App, chains []interchaintest.Upgraded) error {
	status := "up_to_date"
	var rows [][]string
	for _, chain := range chains {
		migrated, added := strings.Join(chain.Migrated, ", "), strings.Join(chain.Added, ", ")
		rows = append(rows, []string{chain.ID, cmp.Or(migrated, "-"), cmp.Or(added, "-")})
		if migrated != "" || added != "" {
			status = "upgraded"
		}
		if added != "" {
			app.Warn("the gateway of %s serves %s once the network has been restarted", chain.ID, added)
		}
	}
	return app.Print(cli.Fields{cli.F("status", status), cli.F("chains", chains)}, func(p *cli.Printer) {
		p.Field("status", status)
		p.Table([]string{"chain", "migrated", "added"}, rows)
	})
}
