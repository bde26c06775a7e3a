package vprcmd

import (
	"context"
	"fmt"
	"math/big"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client"
	types "github.com/fora/fora/client/types/vpr"
	"github.com/fora/fora/client/vpr"
	"github.com/fora/fora/cmd/fora/internal/cli"
)

// sendFlags is how a method's message is to be sent.
type sendFlags struct {
	app    *cli.App
	dryRun bool
	// amount is what fund_yield gives; the contract quotes every other message's.
	amount    string
	community string
}

func methodCommand(app *cli.App, method vpr.Operation) *cobra.Command {
	cmd, s := described(method), &sendFlags{app: app}
	form := newForm(app, cmd, method)
	if method.Name == "fund_yield" {
		cmd.Flags().StringVar(&s.amount, "amount", "", "The `AMOUNT` to give, in base coins. Required.")
	}
	cmd.Flags().BoolVar(&s.dryRun, "dry-run", false, "check the message and say what it would cost, without sending it")
	cmd.Flags().StringVar(&s.community, "community", "", "propose to the community with this `DID` that its account sends the message; --as names the proposer")
	app.AsFlag(cmd)
	app.WriteFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if method.Name == "fund_yield" {
			amount, ok := new(big.Int).SetString(s.amount, 10)
			if !ok || amount.Sign() <= 0 || amount.BitLen() > 128 {
				return cli.Usagef("give --amount, a whole number of base coins above 0")
			}
			s.amount = amount.String()
		}
		message, err := form.message()
		if err != nil {
			return err
		}
		c, err := app.Writer()
		if err != nil {
			return err
		}
		if s.community != "" {
			return s.propose(cmd.Context(), c, "Trust registry: "+strings.ReplaceAll(method.Name, "_", " "), message)
		}
		return s.send(cmd.Context(), c, message)
	}
	return cmd
}

func (s *sendFlags) send(ctx context.Context, c *client.Client, message vpr.Message) error {
	if c.HasWrapper() {
		return cli.Usagef("the registry knows accounts, not proofs: send with --from alone, or propose with --community")
	}
	if s.app.As() != "" {
		s.app.Warn("--as has no effect without --community: the registry knows the sender by its account")
	}
	registry := vpr.New(c)
	cost, err := s.quote(ctx, registry, c.Address(), message)
	if err != nil {
		return err
	}
	if s.dryRun {
		return s.printCost(cost)
	}
	s.app.Progress("%s", inWords(cost))
	result, err := registry.SendWith(ctx, message, cost.Funds)
	if err != nil {
		return err
	}
	var fields []cli.Field
	if result.ID != 0 {
		fields = append(fields, cli.F("id", result.ID))
	} else if session, paid := result.Events.Attr("permission_session_paid", "id"); paid {
		fields = append(fields, cli.F("id", session))
	}
	if s.app.JSON() {
		fields = append(fields, cli.F("cost", cost))
	}
	return s.app.PrintTx(result.TxResult, fields...)
}

func (s *sendFlags) quote(ctx context.Context, registry *vpr.Registry, sender string, message vpr.Message) (vpr.Cost, error) {
	if s.amount == "" {
		return registry.Quote(ctx, sender, message)
	}
	config, err := registry.Query.Config(ctx, types.QueryConfig{})
	funds := types.Coin{Amount: s.amount, Denom: config.Denom}
	return vpr.Cost{Funds: funds, Fees: s.amount, Deposit: "0", FromClaimable: "0", Payout: "0", Burn: "0"}, err
}

func (s *sendFlags) printCost(cost vpr.Cost) error {
	return s.app.Print(cli.Fields{cli.F("cost", cost)}, func(p *cli.Printer) { p.Line("%s", inWords(cost)) })
}

func inWords(cost vpr.Cost) string {
	var parts []string
	for _, part := range [][2]string{
		{cost.Fees, "goes to others"},
		{cost.Deposit, "is locked in the sender's trust deposit"},
		{cost.FromClaimable, "of that comes from its claimable part"},
		{cost.Payout, "is paid out to the sender"},
		{cost.Burn, "is burnt"},
	} {
		if part[0] != "0" {
			parts = append(parts, part[0]+" "+part[1])
		}
	}
	price := "only gas"
	if cost.Funds.Amount != "0" {
		price = fmt.Sprintf("%s %s and gas", cost.Funds.Amount, cost.Funds.Denom)
	}
	if len(parts) == 0 {
		return "This costs " + price + "."
	}
	return fmt.Sprintf("This costs %s: %s.", price, strings.Join(parts, "; "))
}
