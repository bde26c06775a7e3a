// Package authcmd is `fora auth`.
package authcmd

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/passkeys"
	types "github.com/fora/fora/client/types/passkeys"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/did"
)

// New returns the group of commands.
func New(app *cli.App) *cobra.Command {
	return cli.Group("auth", "Sign up and log in with a passkey, with no wallet and no coins",
		register(app), login(app), add(app), list(app), config(app))
}

const whoHelp = "WHO is a DID, a username, or the KIND:VALUE of an assertion DID, such as email:alice@example.org."

// whoIs reads a DID, a username, or an assertion.
func whoIs(c *client.Client, who string) string {
	kind, value, isPair := strings.Cut(strings.TrimSpace(who), ":")
	switch {
	case !isPair:
		return did.Fora(c.Chain.Network, kind)
	case kind == "did":
		return strings.TrimSpace(who)
	default:
		return passkeys.AssertionDID(c.Chain.Network, strings.ToLower(kind), value)
	}
}

func printResult(app *cli.App, result *passkeys.Result, more ...cli.Field) error {
	fields := []cli.Field{
		cli.F("did", result.DID), cli.F("credential_id", result.CredentialID), cli.F("verification_method", result.VerificationMethod),
	}
	return app.PrintTx(&client.TxResult{TxInfo: result.TxInfo}, append(fields, more...)...)
}

func list(app *cli.App) *cobra.Command {
	return &cobra.Command{
		Use:     "list WHO",
		Short:   "List a DID's passkeys",
		Long:    "List a DID's passkeys. " + whoHelp,
		Example: "  fora auth list alice --net net",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			c, err := app.Reader()
			if err != nil {
				return err
			}
			found, err := passkeys.New(c).Query.GetWebauthnCredentials(cmd.Context(), types.QueryGetWebauthnCredentials{DID: whoIs(c, args[0])})
			if err != nil {
				return err
			}
			return app.Print(found, func(p *cli.Printer) {
				var rows [][]string
				for _, passkey := range found.Credentials {
					rows = append(rows, []string{passkey.VerificationMethod, cli.Text(passkey.RpID), passkey.CredentialID})
				}
				p.Table([]string{"method", "relying party", "credential id"}, rows)
			})
		},
	}
}
