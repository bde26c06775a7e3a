package peercmd

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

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
		Use:   "compare FILE",
		Short: "Say what differs between the store and a peer's summary",
		Long: `Say what differs between the store and a peer's summary. Deltas that either side holds back are listed apart, since sending
them again changes nothing. The two are in sync if they have merged the same deltas.`,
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
			ours := r.Summary()
			inSync := slices.Equal(slices.Compact(slices.Clone(ours.Deltas)), slices.Compact(slices.Sorted(slices.Values(theirs.Deltas))))
			fields := []cli.Field{cli.F("did", r.DID()), cli.F("in_sync", inSync), cli.F("only_here", ours.Without(theirs)), cli.F("only_there", theirs.Without(ours))}
			if len(ours.Held)+len(theirs.Held) > 0 {
				fields = append(fields, cli.F("held_here", append([]string{}, ours.Held...)), cli.F("held_there", append([]string{}, theirs.Held...)))
			}
			return g.PrintFields(fields...)
		},
	}
}

func (g *group) export() *cobra.Command {
	var summaryFile string
	var held bool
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
			if held {
				return g.Print(r.ExportHeld(), nil)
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
	cmd.Flags().BoolVar(&held, "held", false, "print only the deltas that this store holds back, which are otherwise left out")
	cmd.MarkFlagsMutuallyExclusive("missing-from", "held")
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
	var force bool
	cmd := &cobra.Command{
		Use:   "import FILE",
		Short: "Merge deltas into the store",
		Long: `Merge deltas into the store, in any order and with repeats. FILE is an export, a list of deltas, or one delta.

A delta is held back if it would void or contest applied ones, and its signers are retired or no longer enough for that.
A thief with an old key writes such deltas, so ask the DID's owner before you use --force.

Valid deltas are stored even if others in the file are not. The exit code is 1 if a new delta is refused, void, contested or held,
unless it is void because a checkpoint did not keep it.`,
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
				merge := r.Import
				if force {
					merge = r.Force
				}
				outcomes, digest = merge(bundle.Deltas...), r.Summary().Digest
				g.warnOfRivals(r)
				return nil
			})
			if err != nil {
				return err
			}
			return g.report(bundle.DID, digest, outcomes)
		},
	}
	cmd.Flags().StringVar(&did, "did", "", "the `DID` that the deltas are for, if the file does not say")
	cmd.Flags().BoolVar(&force, "force", false, "merge the file's deltas even if old keys undo applied ones with them; only a checkpoint can reverse this")
	return cmd
}

func (g *group) report(did, digest string, outcomes []peer.Outcome) error {
	var news, failed []peer.Outcome
	held := 0
	for _, outcome := range outcomes {
		if outcome.State == peer.Held {
			held++
		} else if outcome.State == outcome.Was {
			continue
		}
		news = append(news, outcome)
		if isFailure(outcome) {
			failed = append(failed, outcome)
		}
	}
	err := g.Print(cli.Fields{cli.F("did", did), cli.F("digest", digest), cli.F("deltas", outcomes)}, func(p *cli.Printer) {
		p.Field("did", did)
		p.Field("digest", digest)
		p.Field("known already", len(outcomes)-len(news))
		for _, outcome := range news {
			line := outcome.ID + " " + string(outcome.State)
			if outcome.Was != "" && outcome.Was != outcome.State {
				line += ", was " + string(outcome.Was)
			}
			if outcome.Reason != nil {
				line += ": " + outcome.Reason.Error()
			}
			p.Line("%s", line)
		}
	})
	if held > 0 {
		g.Warn("held back %d of the deltas, which change nothing here. An old key may have been stolen. "+
			"If the DID's owner confirms them, import again with --force.", held)
	}
	if err == nil && failed != nil {
		return fmt.Errorf("%d of the deltas did not apply; the first, %.40s, is %s: %w", len(failed), failed[0].ID, failed[0].State, failed[0].Reason)
	}
	return err
}

// isFailure reports whether an outcome makes import exit with 1. A delta that a checkpoint voided does not, since the
// export of every recovered DID has such deltas.
func isFailure(outcome peer.Outcome) bool {
	switch outcome.State {
	case peer.Applied, peer.Waiting:
		return false
	case peer.Held:
		return outcome.Was != peer.Held
	default:
		return outcome.Was == "" && !errors.Is(outcome.Reason, peer.ErrCheckpoint)
	}
}
