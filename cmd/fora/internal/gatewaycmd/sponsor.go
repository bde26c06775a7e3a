package gatewaycmd

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/gateway/sponsor"
)

// sponsorFlags adds the sponsor's flags. The function that it returns gives the sponsor, or nil if none was asked for.
func sponsorFlags(app *cli.App, cmd *cobra.Command) func(*client.Client) (*sponsor.Sponsor, error) {
	app.SenderFlags(cmd)
	flags, quotas := cmd.Flags(), sponsor.DefaultQuotas
	flags.Lookup("from").Usage = "the `KEY` of a sponsor, which pays for people's sign-ups and proofs (default: no sponsor)"
	flags.Lookup("gas").Hidden = true
	flags.IntVar(&quotas.PerDID, "sponsor-per-did", quotas.PerDID, "the `NUMBER` of transactions a day that the sponsor pays for one DID")
	flags.IntVar(&quotas.PerClient, "sponsor-per-client", quotas.PerClient, "the `NUMBER` a day from one IP address")
	flags.IntVar(&quotas.PerDay, "sponsor-per-day", quotas.PerDay, "the `NUMBER` a day in all")
	flags.Uint64Var(&quotas.Gas, "sponsor-gas", quotas.Gas, "the most `GAS` that it pays for one transaction")
	catchUp := flags.Bool("sponsor-catch-up", true, "have the sponsor update communities' documents after recalls, within its quotas")
	behindProxy := flags.Bool("behind-proxy", false, "take a client's address from the last entry of X-Forwarded-For")

	return func(c *client.Client) (*sponsor.Sponsor, error) {
		if flags.Changed("gas") {
			return nil, cli.Usagef("the sponsor estimates gas; --sponsor-gas sets the most")
		}
		if app.From() == "" {
			return nil, nil //nolint:nilnil // a nil sponsor is one that refuses
		}
		if min(quotas.PerDID, quotas.PerClient, quotas.PerDay) < 1 || quotas.Gas == 0 {
			return nil, cli.Usagef("each of the sponsor's quotas has to be 1 or more; leave --from out to have no sponsor")
		}
		signer, err := app.Signer()
		if err != nil {
			return nil, fmt.Errorf("the sponsor's key: %w", err)
		}
		s := sponsor.New(c.WithSigner(signer), quotas)
		s.BehindProxy, s.NoCatchUp = *behindProxy, !*catchUp
		return s, nil
	}
}
