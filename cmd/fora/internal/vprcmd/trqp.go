package vprcmd

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client/vpr"
	"github.com/fora/fora/cmd/fora/internal/cli"
)

type trqpQuery func(*vpr.Registry, context.Context, vpr.Question) (*vpr.Verdict, error)

// trqpCommand asks the chain what a gateway would be asked; outcome is the key of the yes or no.
func trqpCommand(app *cli.App, name, outcome, short string, ask trqpQuery) *cobra.Command {
	var question vpr.Question
	var at string
	var pins []string
	cmd := &cobra.Command{
		Use:   name,
		Short: short,
		Long:  short + ", as the Trust Registry Query Protocol does.\nBoth yes and no are answers, and exit with 0.",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if at != "" {
				if question.Time, err = vpr.ParseTime(at); err != nil {
					return cli.Usagef("%w", err)
				}
			}
			if question.Pins, err = vpr.ParsePins(pins); err != nil {
				return cli.Usagef("--pin: %w", err)
			}
			c, err := app.Reader()
			if err != nil {
				return err
			}
			verdict, err := ask(vpr.New(c), cmd.Context(), question)
			if err != nil {
				return err
			}
			return app.Print(verdict.Response(question, outcome), func(p *cli.Printer) {
				p.Field(outcome, verdict.Permission != nil)
				p.Field("message", verdict.Message)
			})
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&question.Authority, "authority-id", "", "the trust registry's `DID`")
	flags.StringVar(&question.Entity, "entity-id", "", "the `DID` to ask about")
	flags.StringVar(&question.Action, "action", "", "the `ACTION`: "+strings.Join(vpr.Actions(), ", "))
	flags.StringVar(&question.Resource, "resource", "", "the credential `SCHEMA`, by its number or its $id")
	flags.StringVar(&at, "time", "", "the `TIME` to ask about (default: now)")
	flags.StringVar(&question.Country, "country", "", "leave out permissions for other countries than this `CODE`")
	flags.StringArrayVar(&pins, "pin", nil, "take it that a DID belongs to a trust registry, as `DID=ID`")
	for _, required := range []string{"authority-id", "entity-id", "action", "resource"} {
		cobra.CheckErr(cmd.MarkFlagRequired(required))
	}
	return cmd
}
