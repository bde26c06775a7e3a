package credentialcmd

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client/credential"
	"github.com/fora/fora/client/vpr"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/did"
)

func verify(app *cli.App) *cobra.Command {
	var verifier credential.Verifier
	var pins []string
	cmd := &cobra.Command{
		Use:   "verify FILE",
		Short: "Check a credential's signature, issuer, dates, revocation, schema and permission",
		Long: `Check a credential's signature, issuer, dates, revocation, schema and permission.

FILE is a credential with a Data Integrity proof, a JWT, or what "fora vault read --jwt" gives. Every check is printed,
and the exit code is 1 if any fails. Anyone can issue a credential and found a trust registry, so say with --trust whose
word you take. With no chain, only what needs none can pass.`,
		Example: `  fora credential verify signed.json --trust did:fora:local-1:ministry
  fora vault read --sign-with dave --jwt | fora credential verify -`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if verifier.Pins, err = vpr.ParsePins(pins); err != nil {
				return cli.Usagef("--pin: %w", err)
			}
			for _, trusted := range verifier.Trust {
				if err := did.Check(trusted); err != nil {
					return cli.Usagef("--trust: %w", err)
				}
			}
			data, err := app.ReadFile(args[0])
			if err != nil {
				return err
			}
			given, err := credential.Parse(args[0], data)
			if err != nil {
				return err
			}
			if verifier.Client, err = app.ReaderIfAny(); err != nil {
				return err
			}
			verifier.Networks = app.ReaderFor
			report, err := verifier.Verify(cmd.Context(), given)
			if err != nil {
				return err
			}
			if err := app.Print(report, func(p *cli.Printer) { printReport(p, given, report) }); err != nil || report.Verified {
				return err
			}
			return fmt.Errorf("the credential fails these checks: %s", strings.Join(report.Checks.Failed(), ", "))
		},
	}
	flags := cmd.Flags()
	flags.StringArrayVar(&verifier.Trust, "trust", nil, "require the word of a trust registry of this `DID`; may be repeated")
	flags.StringArrayVar(&pins, "pin", nil, "take it that a DID belongs to a trust registry, as `DID=ID`; may be repeated")
	flags.BoolVar(&verifier.RequireRecord, "require-record", false, "fail a credential that is not recorded")
	return cmd
}

func printReport(p *cli.Printer, given *credential.Credential, report *credential.Report) {
	p.Field("verified", report.Verified)
	p.Field("issuer", given.Issuer)
	p.Field("claims", report.Credential["credentialSubject"])
	var rows [][]string
	for _, check := range report.Checks.All() {
		outcome := "ok"
		if !check.OK {
			outcome = "FAILED"
		} else if check.Skipped {
			outcome = "skipped"
		}
		rows = append(rows, []string{check.Name, outcome, check.Reason})
	}
	p.Table([]string{"check", "result", "reason"}, rows)
}
