package didcmd

import (
	"encoding/json"
	"time"

	"github.com/spf13/cobra"

	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/types/didregistry"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/did"
	"github.com/fora/fora/internal/dereference"
)

func resolve(app *cli.App) *cobra.Command {
	return &cobra.Command{
		Use:   "resolve DID_URL",
		Short: "Print a DID's document, or what a DID URL names",
		Long: `Print the W3C resolution result of a DID, or the dereferencing result of a DID URL.

A did:fora is read from the chain of its own network. A did:key, did:jwk, did:pkh or did:peer needs no chain.`,
		Example: `  fora did resolve did:fora:local-1:alice --net net
  fora did resolve 'did:fora:local-1:alice?versionId=1' --net net
  fora did resolve 'did:fora:local-1:alice#inbox' --net net
  fora did resolve did:fora:local-1:fora:gardeners/defaultHosts --net net`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			request, err := dereference.Parse(args[0], "")
			if err != nil {
				return err
			}
			var registry *didclient.Registry
			if request.Network != "" {
				c, err := app.ReaderFor(request.Network)
				if err != nil {
					return err
				}
				registry = didclient.New(c)
			}
			resource, err := request.Dereference(cmd.Context(), registry)
			if err == nil && len(resource.Endpoints) > 0 {
				resource, err = resource.Located()
			}
			if err != nil {
				return err
			}
			if resource.Metadata.Deactivated {
				app.Warn("%s is deactivated; its earlier versions still resolve, with ?versionId=", request.DID)
			}
			if request.IsResolution() {
				return app.Print(dereference.ResolutionResult{Document: resource.Content, Outcome: resource.Outcome(), Metadata: resource.Metadata}, nil)
			}
			return app.Print(dereference.Result{Content: resource.Content, Outcome: resource.Outcome(), Metadata: resource.Metadata}, nil)
		},
	}
}

// summary is one version of a DID, without its document.
type summary struct {
	DID         string    `json:"did"`
	Version     uint64    `json:"version"`
	Time        time.Time `json:"time"`
	Height      uint64    `json:"height"`
	Deactivated bool      `json:"deactivated"`
}

// printPage prints a page of summaries, and the value that a flag needs for the next one.
func printPage[T any](app *cli.App, name string, summaries []summary, flag string, next *T) error {
	return app.Print(cli.Fields{cli.F(name, append([]summary{}, summaries...)), cli.F("next", next)}, func(p *cli.Printer) {
		var rows [][]string
		for _, s := range summaries {
			status := "active"
			if s.Deactivated {
				status = "deactivated"
			}
			rows = append(rows, []string{s.DID, cli.Text(s.Version), cli.Text(s.Time), cli.Text(s.Height), status})
		}
		p.Table([]string{"did", "version", "time", "height", "status"}, rows)
		if next != nil {
			p.Line("More with %s %s", flag, cli.Text(next))
		}
	})
}

// given is nil for a flag that was left out.
func given[T comparable](value T) *T {
	var zero T
	if value == zero {
		return nil
	}
	return &value
}

func list(app *cli.App) *cobra.Command {
	var controller, after string
	var limit uint32
	cmd := &cobra.Command{
		Use:     "list",
		Short:   "List the chain's DIDs, or those that name a controller",
		Example: "  fora did list --net net\n  fora did list --controller did:fora:local-1:alice --net net",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			c, err := app.Reader()
			if err != nil {
				return err
			}
			var page didregistry.DocumentPage
			if query := didclient.New(c).Query; controller == "" {
				page, err = query.ListDIDDocuments(cmd.Context(), didregistry.QueryListDIDDocuments{StartAfter: given(after), Limit: given(limit)})
			} else {
				page, err = query.GetDIDDocumentsByController(cmd.Context(),
					didregistry.QueryGetDIDDocumentsByController{Controller: controller, StartAfter: given(after), Limit: given(limit)})
			}
			if err != nil {
				return err
			}
			var summaries []summary
			for _, each := range page.Documents {
				var document map[string]any
				if err := json.Unmarshal(each.Document, &document); err != nil {
					return err
				}
				id, _ := document["id"].(string)
				summaries = append(summaries, summary{id, each.Metadata.VersionID, didclient.Time(each.Metadata.Updated), each.Metadata.Height, each.Metadata.Deactivated})
			}
			return printPage(app, "dids", summaries, "--after", page.Next)
		},
	}
	cmd.Flags().StringVar(&controller, "controller", "", "only the DIDs that name this `DID` as controller, or this address as one who may update them")
	cmd.Flags().StringVar(&after, "after", "", "go on from the `NEXT` of the page before")
	cmd.Flags().Uint32Var(&limit, "limit", 0, "at most `N` DIDs")
	return cmd
}

func history(app *cli.App) *cobra.Command {
	var before uint64
	var limit uint32
	cmd := &cobra.Command{
		Use:     "history DID",
		Short:   "List a DID's versions, newest first",
		Example: "  fora did history did:fora:local-1:alice --net net",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			u, err := did.ParseDID(args[0])
			if err != nil {
				return err
			}
			if u.Network == "" {
				return cli.Usagef("only a did:fora has versions here, and this is a did:%s", u.Method)
			}
			c, err := app.ReaderFor(u.Network)
			if err != nil {
				return err
			}
			page, err := didclient.New(c).Query.History(cmd.Context(), didregistry.QueryHistory{DID: u.DID, StartBefore: given(before), Limit: given(limit)})
			if err != nil {
				return err
			}
			var summaries []summary
			for _, each := range page.Versions {
				summaries = append(summaries, summary{u.DID, each.VersionID, didclient.Time(each.Time), each.Height, each.Deactivated})
			}
			return printPage(app, "versions", summaries, "--before", page.Next)
		},
	}
	cmd.Flags().Uint64Var(&before, "before", 0, "only versions before this `VERSION`")
	cmd.Flags().Uint32Var(&limit, "limit", 0, "at most `N` versions")
	return cmd
}
