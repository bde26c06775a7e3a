package authcmd

import (
	"context"
	"errors"
	"fmt"
	"reflect"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/spf13/cobra"

	"github.com/fora/fora/client/deploy"
	"github.com/fora/fora/client/passkeys"
	"github.com/fora/fora/client/suite"
	types "github.com/fora/fora/client/types/passkeys"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/internal/atomicfile"
	"github.com/fora/fora/internal/paging"
	"github.com/fora/fora/schema/errcode"
)

func config(app *cli.App) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "config",
		Short:   "Show the allowed origins and the other settings, or change them as the admin",
		Example: "  fora auth config --net net\n  fora auth config --allow-origin 'https://*.example.org' --rp-id example.org --from admin",
		Args:    cobra.NoArgs,
	}
	var change types.UpdateConfig
	flags := cmd.Flags()
	flags.StringSliceVar(&change.AllowOrigins, "allow-origin", nil, "let the pages of an `ORIGIN` register passkeys; may be repeated")
	flags.StringSliceVar(&change.DisallowOrigins, "disallow-origin", nil, "take an `ORIGIN` off the list; may be repeated")
	rpID := flags.String("rp-id", "", "the `DOMAIN` whose hosts share passkeys; empty for none")
	vault := flags.String("vault-endpoint", "", "the `URL` that --auto-vault names; empty for none")
	seconds := flags.Uint64("challenge-seconds", 0, "the `SECONDS` that a challenge lasts")
	proposal := flags.String("proposal", "", "where the admin is governance: send nothing, and write a proposal to `FILE`")
	app.SenderFlags(cmd)
	cmd.MarkFlagsMutuallyExclusive("proposal", "from")

	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if flags.Changed("rp-id") {
			change.RelyingPartyID = rpID
		}
		if flags.Changed("vault-endpoint") {
			change.VaultEndpoint = vault
		}
		if flags.Changed("challenge-seconds") {
			change.ChallengeSeconds = seconds
		}
		msg := types.ExecuteMsg{UpdateConfig: &change}
		switch unchanged := reflect.ValueOf(change).IsZero(); {
		case unchanged && *proposal != "":
			return cli.Usagef("say what the proposal changes")
		case unchanged:
			return showConfig(cmd.Context(), app)
		case *proposal != "":
			return propose(cmd.Context(), app, msg, *proposal)
		}
		c, err := app.Writer()
		if err != nil {
			return err
		}
		result, err := c.Contract(suite.Passkeys).Execute(cmd.Context(), msg)
		if errors.Is(err, errcode.Unauthorized) {
			return fmt.Errorf("%w; if that is governance, write a proposal with --proposal FILE", err)
		}
		if err != nil {
			return err
		}
		return app.PrintTx(result)
	}
	return cmd
}

func showConfig(ctx context.Context, app *cli.App) error {
	c, err := app.Reader()
	if err != nil {
		return err
	}
	query := passkeys.New(c).Query
	settings, err := query.Config(ctx, types.QueryConfig{})
	if err != nil {
		return err
	}
	origins, err := paging.All(func(after *string) ([]string, *string, error) {
		page, err := query.Origins(ctx, types.QueryOrigins{StartAfter: after})
		return page.Origins, page.Next, err
	})
	if err != nil {
		return err
	}
	return app.PrintFields(
		cli.F("origins", origins), cli.F("relying_party_id", settings.RelyingPartyID), cli.F("vault_endpoint", settings.VaultEndpoint),
		cli.F("challenge_seconds", settings.ChallengeSeconds), cli.F("prefixes", settings.Prefixes),
	)
}

// propose writes the file that a node's `tx gov submit-proposal` reads.
func propose(ctx context.Context, app *cli.App, msg types.ExecuteMsg, file string) error {
	c, err := app.Reader()
	if err != nil {
		return err
	}
	admin, err := passkeys.New(c).Query.Admin(ctx, types.QueryAdmin{})
	if err != nil {
		return err
	}
	message, err := c.Contract(suite.Passkeys).Msg(msg)
	if err != nil {
		return err
	}
	message.Sender = admin.Admin
	const title = "Change the settings for passkeys"
	summary := fmt.Sprintf("%s, in the contract %s.", title, message.Contract)
	data, err := deploy.Proposal{Title: title, Summary: summary, Messages: []sdk.Msg{message}}.File(ctx, c)
	if err != nil {
		return err
	}
	if err := atomicfile.Write(file, append(data, '\n'), 0o644); err != nil {
		return err
	}
	return app.PrintFields(cli.F("proposal", file))
}
