package didcmd

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/types/wire"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/did"
	"github.com/fora/fora/internal/input"
)

func create(app *cli.App) *cobra.Command {
	var name, home string
	var s *sender
	cmd := &cobra.Command{
		Use:   "create [FILE]",
		Short: "Create a DID, from a DID document if one is given",
		Long: `Create a DID, from a DID document if one is given.

The name comes from --name, or from the document's id, or else is derived. Names go to the first comer and are never
given out again. With --as, that DID becomes the controller unless the document names one. If the document still gives
nobody a way to update it, the creator is added as one.`,
		Example: `  fora did create --name alice --from alice --net net
  fora did create phone.json --name alice:phone --from alice --net net
  fora did create --name shop --home local-1 --from bob --net net --chain fora-2`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("name") && name == "" {
				return cli.Usagef("--name is empty; leave it out to have a name derived")
			}
			creation, err := readCreation(app, args, name, home)
			if err != nil {
				return err
			}
			c, err := app.Writer()
			if err != nil {
				return err
			}
			written, err := s.registry(c).Create(cmd.Context(), creation)
			if err != nil {
				return err
			}
			return s.report(written)
		},
	}
	cmd.Flags().StringVar(&name, "name", "", "the DID's `NAME`; a child's has its parent's in front, as in alice:phone")
	cmd.Flags().StringVar(&home, "home", "", "the `NETWORK` that will keep the DID, if not this chain's")
	s = newSender(app, cmd)
	return cmd
}

func readCreation(app *cli.App, args []string, name, home string) (creation didclient.Creation, err error) {
	document := map[string]json.RawMessage{"@context": json.RawMessage(`["https://www.w3.org/ns/did/v1"]`)}
	if len(args) == 1 {
		if creation.Document, document, err = readDocument(app, args[0]); err != nil {
			return creation, err
		}
	}
	var id string
	if json.Unmarshal(document["id"], &id) == nil && name == "" && strings.HasPrefix(id, "did:fora:") {
		name = id
	}
	creation.Name, creation.Home = name, home
	if strings.HasPrefix(name, "did:") {
		u, err := did.ParseDID(name)
		if err != nil {
			return creation, err
		}
		if u.Network == "" || u.Network != cmp.Or(home, u.Network) {
			return creation, fmt.Errorf("%s is not a did:fora of network %s", name, cmp.Or(home, "this chain's"))
		}
		creation.Name, creation.Home = u.Name, u.Network
	}
	if app.As() != "" && document["controller"] == nil {
		if document["controller"], err = wire.Marshal(app.As()); err == nil {
			creation.Document, err = wire.Marshal(document)
		}
	}
	return creation, err
}

// readDocument also takes what `did resolve` prints, so that a document can be resolved, edited and written back.
func readDocument(app *cli.App, path string) (json.RawMessage, map[string]json.RawMessage, error) {
	data, err := app.ReadJSON(path)
	if err != nil {
		return nil, nil, err
	}
	document := objectOf(data)
	if document["didDocument"] != nil && document["didResolutionMetadata"] != nil {
		data = document["didDocument"]
		document = objectOf(data)
	}
	if document == nil {
		return nil, nil, fmt.Errorf("%s: a DID document has to be a JSON object", input.Name(path))
	}
	warnOfMisspellings(app, path, document)
	return data, document, nil
}

func objectOf(data json.RawMessage) (object map[string]json.RawMessage) {
	if json.Unmarshal(data, &object) != nil {
		return nil
	}
	return object
}

// warnOfMisspellings cannot refuse, since DID Core allows any property. But a misspelt capabilityDelegation protects nothing.
func warnOfMisspellings(app *cli.App, path string, document map[string]json.RawMessage) {
	known := append([]string{"@context", "controller", "alsoKnownAs", "verificationMethod", "service"}, relationshipNames()...)
	for _, property := range slices.Sorted(maps.Keys(document)) {
		if meant := input.Suggest(property, known); meant != "" && meant != property {
			app.Warn("%s: %q is kept, but means nothing to the registry; did you mean %q?", input.Name(path), property, meant)
		}
	}
}
