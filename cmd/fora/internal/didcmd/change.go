package didcmd

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/types/didregistry"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/internal/input"
)

func set(app *cli.App) *cobra.Command {
	return writing(app, &cobra.Command{
		Use:   "set DID PATH JSON",
		Short: "Replace or add one value of a document",
		Long: `Replace or add one value of a document. JSON is the value itself, or "-" to read it from standard input.
A negative number goes after "--", behind the flags.

PATH is a JSON Pointer in which an element of a list is named by its id. A last part "-" appends to a list. Inside a
part, write "/" as ~1 and "~" as ~0.`,
		Example: `  fora did set did:fora:local-1:alice '/service/#inbox' '{"type": "Inbox", "serviceEndpoint": "https://a.example"}' --from alice --net net
  fora did set did:fora:local-1:alice '/service/#inbox/serviceEndpoint' '"https://b.example"' --from alice --net net`,
		Args: cobra.ExactArgs(3),
	}, func(ctx context.Context, registry *didclient.Registry, args []string) (*didclient.Written, error) {
		if args[1] == "" { // most likely a shell variable that is not set
			return nil, cli.Usagef("PATH is empty; to replace the whole document, use `fora did update`")
		}
		value, err := readValue(app, args[2])
		if err != nil {
			return nil, err
		}
		return registry.Set(ctx, args[0], args[1], value)
	})
}

func readValue(app *cli.App, arg string) (json.RawMessage, error) {
	if arg == "-" {
		return app.ReadJSON(arg)
	}
	value, err := input.JSON("the value", []byte(arg))
	if err != nil && !strings.ContainsAny(arg, `{["'`) {
		return nil, fmt.Errorf(`the value is not JSON; a text needs double quotes, kept from the shell: '"%.100s"'`, arg)
	}
	return value, err
}

func unset(app *cli.App) *cobra.Command {
	return writing(app, &cobra.Command{
		Use:     "unset DID PATH",
		Short:   "Remove one value of a document",
		Example: `  fora did unset did:fora:local-1:alice '/service/#inbox' --from alice --net net`,
		Args:    cobra.ExactArgs(2),
	}, func(ctx context.Context, registry *didclient.Registry, args []string) (*didclient.Written, error) {
		return registry.Delete(ctx, args[0], args[1])
	})
}

func update(app *cli.App) *cobra.Command {
	return writing(app, &cobra.Command{
		Use:   "update DID FILE",
		Short: "Replace a whole document",
		Long:  "Replace a whole document. FILE is a DID document, or what `fora did resolve` printed.",
		Example: `  fora did resolve did:fora:local-1:alice --net net > alice.json
  fora did update did:fora:local-1:alice alice.json --from alice --net net`,
		Args: cobra.ExactArgs(2),
	}, func(ctx context.Context, registry *didclient.Registry, args []string) (*didclient.Written, error) {
		document, _, err := readDocument(app, args[1])
		if err != nil {
			return nil, err
		}
		return registry.Update(ctx, args[0], document)
	})
}

func apply(app *cli.App) *cobra.Command {
	return writing(app, &cobra.Command{
		Use:   "apply DID FILE",
		Short: "Apply a list of operations as one version, whole or not at all",
		Example: `  echo '[{"set": {"path": "/alsoKnownAs", "value": ["https://a.example"]}}, {"delete": {"path": "/service/#inbox"}}]' |
    fora did apply did:fora:local-1:alice - --from alice --net net`,
		Args: cobra.ExactArgs(2),
	}, func(ctx context.Context, registry *didclient.Registry, args []string) (*didclient.Written, error) {
		var operations []didregistry.Operation
		if err := app.Decode(args[1], &operations); err != nil {
			return nil, err
		}
		for i, operation := range operations {
			// Left to their zero values, these would be the whole document and null.
			if set := operation.Set; set != nil && (set.Path == "" || set.Value == nil) {
				return nil, fmt.Errorf(`%s: operation %d needs a "path" and a "value"`, input.Name(args[1]), i+1)
			}
		}
		return registry.Apply(ctx, args[0], operations...)
	})
}

func deactivate(app *cli.App) *cobra.Command {
	return writing(app, &cobra.Command{
		Use:     "deactivate DID",
		Short:   "Deactivate a DID permanently; its history stays, and its name is never given out again",
		Example: "  fora did deactivate did:fora:local-1:alice:phone --from alice --net net",
		Args:    cobra.ExactArgs(1),
	}, func(ctx context.Context, registry *didclient.Registry, args []string) (*didclient.Written, error) {
		return registry.Deactivate(ctx, args[0])
	})
}
