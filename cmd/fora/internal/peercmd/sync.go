package peercmd

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/internal/input"
	"github.com/fora/fora/peer"
)

func (g *group) summary() *cobra.Command {
	return &cobra.Command{
		Use:     "summary DID",
		Short:   "Print the ids of the stored deltas and their hash, for a peer to compare",
		Example: "  fora peer summary $DID > summary.json",
		Args:    cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			r, err := g.load(args[0])
			if err != nil {
				return err
			}
			return g.Print(r.Summary(), nil)
		},
	}
}

func (g *group) readSummary(path string) (peer.Summary, error) {
	var summary peer.Summary
	err := g.Decode(path, &summary)
	if err == nil && (summary.DID == "" || summary.Deltas == nil) {
		err = fmt.Errorf("%s is not a summary; `fora peer summary` prints one", input.Name(path))
	}
	return summary, err
}

func (g *group) compare() *cobra.Command {
	return &cobra.Command{
		Use:     "compare FILE",
		Short:   "Say what differs between the store and a peer's summary",
		Example: "  fora peer compare summary.json",
		Args:    cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			theirs, err := g.readSummary(args[0])
			if err != nil {
				return err
			}
			r, err := g.load(theirs.DID)
			if err != nil {
				return err
			}
			here, there := r.Summary().Without(theirs), theirs.Without(r.Summary())
			return g.PrintFields(cli.F("did", r.DID()), cli.F("in_sync", len(here)+len(there) == 0), cli.F("only_here", here), cli.F("only_there", there))
		},
	}
}

func (g *group) export() *cobra.Command {
	var summaryFile string
	cmd := &cobra.Command{
		Use:     "export DID",
		Short:   "Print a DID's deltas: all, or those that a peer lacks",
		Example: "  fora peer export $DID > deltas.json\n  fora peer export $DID --missing-from summary.json > deltas.json",
		Args:    cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			r, err := g.load(args[0])
			if err != nil {
				return err
			}
			theirs := peer.Summary{DID: r.DID()}
			if summaryFile != "" {
				if theirs, err = g.readSummary(summaryFile); err != nil {
					return err
				}
			}
			if theirs.DID != r.DID() {
				return fmt.Errorf("%s is a summary of %s, expected %s", input.Name(summaryFile), theirs.DID, r.DID())
			}
			return g.Print(r.Export(theirs), nil)
		},
	}
	cmd.Flags().StringVar(&summaryFile, "missing-from", "", "leave out the deltas in the peer's summary, in `FILE`")
	return cmd
}

func (g *group) readBundle(path, did string) (peer.Bundle, error) {
	data, err := g.ReadFile(path)
	if err != nil {
		return peer.Bundle{}, err
	}
	bundle, err := peer.ParseBundle(path, data)
	switch bundle.DID = cmp.Or(bundle.DID, did); {
	case err != nil:
		return bundle, err
	case bundle.DID == "":
		return bundle, fmt.Errorf("%s does not say which DID its deltas are for; import it with --did", input.Name(path))
	case did != "" && bundle.DID != did:
		return bundle, fmt.Errorf("%s is for %s, but --did is %s", input.Name(path), bundle.DID, did)
	}
	return bundle, nil
}

func (g *group) importDeltas() *cobra.Command {
	var did string
	cmd := &cobra.Command{
		Use:   "import FILE",
		Short: "Merge deltas into the store",
		Long: `Merge deltas into the store, in any order and with repeats. FILE is an export, a list of deltas, or one delta.

Valid deltas are stored even if others in the file are not. The exit code is 1 if a new delta is refused, void or contested.`,
		Example: "  fora peer import deltas.json",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			bundle, err := g.readBundle(args[0], did)
			if err != nil {
				return err
			}
			var outcomes []peer.Outcome
			var digest string
			err = g.update(cmd, bundle.DID, func(r *peer.Replica) error {
				outcomes, digest = r.Add(bundle.Deltas...), r.Summary().Digest
				return nil
			})
			if err != nil {
				return err
			}
			return g.report(bundle.DID, digest, outcomes)
		},
	}
	cmd.Flags().StringVar(&did, "did", "", "the `DID` that the deltas are for, if the file does not say")
	return cmd
}

func (g *group) report(did, digest string, outcomes []peer.Outcome) error {
	var news, failed []peer.Outcome
	for _, outcome := range outcomes {
		if outcome.State == outcome.Was {
			continue
		}
		news = append(news, outcome)
		if outcome.Was == "" && outcome.State != peer.Applied && outcome.State != peer.Waiting {
			failed = append(failed, outcome)
		}
	}
	err := g.Print(cli.Fields{cli.F("did", did), cli.F("digest", digest), cli.F("deltas", outcomes)}, func(p *cli.Printer) {
		p.Field("did", did)
		p.Field("digest", digest)
		p.Field("known already", len(outcomes)-len(news))
		for _, outcome := range news {
			line := outcome.ID + " " + string(outcome.State)
			if outcome.Was != "" {
				line += ", was " + string(outcome.Was)
			}
			if outcome.Reason != nil {
				line += ": " + outcome.Reason.Error()
			}
			p.Line("%s", line)
		}
	})
	if err == nil && failed != nil {
		return fmt.Errorf("%d of the deltas did not apply; the first, %.40s, is %s: %w", len(failed), failed[0].ID, failed[0].State, failed[0].Reason)
	}
	return err
}
