package didcmd

import (
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/types/didregistry"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/did"
)

func addMethod(app *cli.App) *cobra.Command {
	var names []string
	cmd := writing(app, &cobra.Command{
		Use:   "add-method DID FILE",
		Short: "Add a verification method: a key, an account, a contract or a channel",
		Example: `  echo '{"id": "#key-1", "type": "Multikey", "publicKeyMultibase": "z6MkmM42vxfqZQsv4ehtTjFFxQ4sQKS2w6WR7emozFAn5cxu"}' |
    fora did add-method did:fora:local-1:alice - --relationship authentication,assertionMethod --from alice --net net`,
		Args: cobra.ExactArgs(2),
	}, func(ctx context.Context, registry *didclient.Registry, args []string) (*didclient.Written, error) {
		var relationships []didregistry.Relationship
		for _, name := range names {
			if !slices.Contains(relationshipNames(), name) {
				return nil, cli.Usagef("--relationship is %q; expected %s", name, strings.Join(relationshipNames(), ", "))
			}
			relationships = append(relationships, didregistry.Relationship(name))
		}
		method, err := app.ReadJSON(args[1])
		if err != nil {
			return nil, err
		}
		return registry.AddMethod(ctx, args[0], method, relationships...)
	})
	cmd.Flags().StringSliceVar(&names, "relationship", nil, "what the method may be used for, a `LIST` of "+strings.Join(relationshipNames(), ", "))
	return cmd
}

func relationshipNames() []string {
	var names []string
	for _, relationship := range didregistry.RelationshipValues() {
		names = append(names, string(relationship))
	}
	return names
}

func removeMethod(app *cli.App) *cobra.Command {
	return writing(app, &cobra.Command{
		Use:     "remove-method DID ID",
		Short:   "Remove a verification method, and every reference to it",
		Example: "  fora did remove-method did:fora:local-1:alice key-1 --from alice --net net",
		Args:    cobra.ExactArgs(2),
	}, func(ctx context.Context, registry *didclient.Registry, args []string) (*didclient.Written, error) {
		return registry.RemoveMethod(ctx, args[0], did.EntryID(args[1]))
	})
}

func addService(app *cli.App) *cobra.Command {
	return writing(app, &cobra.Command{
		Use:   "add-service DID FILE",
		Short: "Add a service",
		Example: `  echo '{"id": "#files", "type": "LinkedDomains", "serviceEndpoint": "https://alice.example/files/"}' |
    fora did add-service did:fora:local-1:alice - --from alice --net net`,
		Args: cobra.ExactArgs(2),
	}, func(ctx context.Context, registry *didclient.Registry, args []string) (*didclient.Written, error) {
		service, err := app.ReadJSON(args[1])
		if err != nil {
			return nil, err
		}
		return registry.AddService(ctx, args[0], service)
	})
}

func removeService(app *cli.App) *cobra.Command {
	return writing(app, &cobra.Command{
		Use:     "remove-service DID ID",
		Short:   "Remove a service",
		Example: "  fora did remove-service did:fora:local-1:alice files --from alice --net net",
		Args:    cobra.ExactArgs(2),
	}, func(ctx context.Context, registry *didclient.Registry, args []string) (*didclient.Written, error) {
		return registry.RemoveService(ctx, args[0], did.EntryID(args[1]))
	})
}
