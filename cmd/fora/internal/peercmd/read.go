package peercmd

import (
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/did/peerdid"
	"github.com/fora/fora/peer"
)

// version selects a version of the document: as of a delta, as of a time, or else the latest.
type version struct{ delta, time string }

func (p *version) flags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&p.delta, "at", "", "use the document as of this `DELTA`, by its id or hash")
	cmd.Flags().StringVar(&p.time, "time", "", "use the document as of this `TIME`, such as 2030-01-31T12:00:00Z")
	cmd.MarkFlagsMutuallyExclusive("at", "time")
}

func (p version) view(r *peer.Replica) (*peer.View, error) {
	switch {
	case p.delta != "":
		return r.At(p.delta)
	case p.time != "":
		t, err := time.Parse(time.RFC3339, p.time)
		if err != nil {
			return nil, cli.Usagef("--time is %q, expected a time with its zone, such as 2030-01-31T12:00:00Z", p.time)
		}
		return r.AtTime(t)
	default:
		return r.Now()
	}
}

func (g *group) view(did string, p version) (*peer.View, error) {
	r, err := g.load(did)
	if err != nil {
		return nil, err
	}
	g.warnOfRivals(r)
	return p.view(r)
}

func (g *group) list() *cobra.Command {
	return &cobra.Command{
		Use:     "list",
		Short:   "List the DIDs in the store",
		Example: "  fora peer list",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			store, err := g.store()
			if err != nil {
				return err
			}
			dids, err := store.DIDs()
			if err != nil {
				return err
			}
			return g.Print(cli.Fields{cli.F("dids", dids)}, func(p *cli.Printer) {
				for _, did := range dids {
					p.Line("%s", did)
				}
			})
		},
	}
}

func (g *group) resolve() *cobra.Command {
	var at version
	var form string
	cmd := &cobra.Command{
		Use:     "resolve DID",
		Short:   "Print the resolution result of any peer DID",
		Example: "  fora peer resolve $DID\n  fora peer resolve $DID --form spec --time 2030-01-31T12:00:00Z",
		Args:    cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			if form != "core" && form != "spec" {
				return cli.Usagef("--form is %q, expected core or spec", form)
			}
			if !peer.IsDID(args[0]) {
				if at != (version{}) || form != "core" {
					return cli.Usagef("--at, --time and --form are for a did:peer:1; other peer DIDs have one document")
				}
				document, err := peerdid.Expand(args[0])
				if err != nil {
					return err
				}
				return g.printResolution(document, json.RawMessage("{}"))
			}
			view, err := g.view(args[0], at)
			if err != nil {
				return err
			}
			created, updated := view.Times()
			metadata := cli.Fields{cli.F("created", cli.Text(created)), cli.F("updated", cli.Text(updated)), cli.F("heads", view.Heads())}
			if checkpoint := view.Checkpoint(); checkpoint != "" {
				metadata = append(metadata, cli.F("checkpoint", checkpoint))
			}
			if form == "spec" {
				return g.printResolution(view.Document(), metadata)
			}
			return g.printResolution(view.Core(), metadata)
		},
	}
	at.flags(cmd)
	cmd.Flags().StringVar(&form, "form", "core", "the `FORM` of a did:peer:1's document: core, for W3C DID Core, or spec, which has its roles and rules")
	return cmd
}

func (g *group) printResolution(document, metadata any) error {
	return g.Print(cli.Fields{
		cli.F("didDocument", document),
		cli.F("didResolutionMetadata", cli.Fields{cli.F("contentType", "application/did")}),
		cli.F("didDocumentMetadata", metadata),
	}, nil)
}

func (g *group) history() *cobra.Command {
	return &cobra.Command{
		Use:     "history DID",
		Short:   "Show who authorized what, and what became of each delta",
		Example: "  fora peer history $DID",
		Args:    cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			r, err := g.load(args[0])
			if err != nil {
				return err
			}
			records := r.History()
			return g.Print(cli.Fields{cli.F("did", r.DID()), cli.F("deltas", records)}, func(p *cli.Printer) {
				var rows [][]string
				for _, record := range records {
					var changes []string
					for _, id := range record.Added {
						changes = append(changes, "+"+id)
					}
					for _, id := range record.Deleted {
						changes = append(changes, "-"+id)
					}
					rows = append(rows, []string{
						record.ID, cli.Text(record.When), string(record.State), cli.Text(record.By), string(record.Privilege), strings.Join(changes, " "),
					})
				}
				p.Table([]string{"delta", "when", "state", "by", "privilege", "change"}, rows)
				for _, record := range records {
					if record.Reason != "" {
						p.Line("%s is %s: %s", record.ID, record.State, record.Reason)
					}
				}
			})
		},
	}
}

func (g *group) can() *cobra.Command {
	var at version
	cmd := &cobra.Command{
		Use:     "can DID PRIVILEGE KEY...",
		Short:   "Say whether some keys together hold a privilege",
		Long:    "Say whether some keys together hold a privilege, and exit with 1 if they do not. A key may be given by its id in the document.",
		Example: "  fora peer can $DID key_admin laptop H3C2AVvL",
		Args:    cobra.MinimumNArgs(3),
		RunE: func(_ *cobra.Command, args []string) error {
			privilege, ids := peer.Privilege(args[1]), args[2:]
			if err := checkPrivilege(privilege); err != nil {
				return err
			}
			view, err := g.view(args[0], at)
			for i := 0; err == nil && i < len(ids); i++ {
				ids[i], err = g.keyID(view, ids[i])
			}
			if err != nil {
				return err
			}
			holds, err := view.Holds(privilege, ids...)
			if err == nil {
				err = g.PrintFields(cli.F("holds", holds), cli.F("privilege", privilege), cli.F("keys", ids))
			}
			if err == nil && !holds {
				return fmt.Errorf("no rule grants %s to %s", privilege, strings.Join(ids, " with "))
			}
			return err
		},
	}
	at.flags(cmd)
	return cmd
}
