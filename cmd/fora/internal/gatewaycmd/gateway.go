// Package gatewaycmd is `fora gateway`.
package gatewaycmd

import (
	"fmt"
	"log/slog"
	"net"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/vpr"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/cmd/fora/internal/keycmd"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/gateway"
	"github.com/fora/fora/gateway/sponsor"
)

// New returns the command.
func New(app *cli.App) *cobra.Command {
	var listen, statusKeyName string
	var fallbacks, pinned []string
	var newSponsor func(*client.Client) (*sponsor.Sponsor, error)
	cmd := &cobra.Command{
		Use:   "gateway",
		Short: "Serve a chain's DIDs, communities and trust registries over HTTP",
		Long: `Serve a chain's DIDs, communities and trust registries over HTTP, until interrupted.

The gateway stores nothing, so any number can run side by side. It holds an account only if --from names a sponsor, which
then pays for the sign-ups and proofs of people who have no coins. Its routes are in /openapi.json.`,
		Example: "  fora gateway --net net\n  fora gateway --profile juno --listen 0.0.0.0:8080 --fallback-rpc http://10.0.0.2:26657",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			c, err := app.Reader()
			if err != nil {
				return err
			}
			if c, err = withFailover(c, fallbacks); err != nil {
				return err
			}
			pins, err := vpr.ParsePins(pinned)
			if err != nil {
				return cli.Usagef("--pin: %w", err)
			}
			payer, err := newSponsor(c)
			if err != nil {
				return err
			}
			statusKey, err := loadStatusKey(app, statusKeyName)
			if err != nil {
				return err
			}
			log := slog.New(slog.NewTextHandler(app.Err, nil))
			handler, err := gateway.New(c, gateway.WithPins(pins), gateway.WithSponsor(payer), gateway.WithStatusKey(statusKey), gateway.WithLogger(log))
			if err != nil {
				return err
			}
			if _, err := strconv.ParseUint(listen, 10, 16); err == nil {
				listen = net.JoinHostPort("127.0.0.1", listen)
			}
			listener, err := new(net.ListenConfig).Listen(cmd.Context(), "tcp", listen)
			if err != nil {
				return fmt.Errorf("cannot serve on --listen %s: %w", listen, err)
			}
			defer listener.Close()
			if err := app.PrintFields(cli.F("gateway", "http://"+listener.Addr().String()), cli.F("chain", c.Chain.ID)); err != nil {
				return err
			}
			return gateway.Serve(cmd.Context(), listener, handler)
		},
	}
	cmd.Flags().StringVar(&listen, "listen", "127.0.0.1:8080", "the `HOST:PORT` to serve on; a port alone is on loopback, and port 0 is any free one")
	cmd.Flags().StringSliceVar(&fallbacks, "fallback-rpc", nil, "the RPC `URL` of another node of the chain, for when the first is down or behind; may be repeated")
	cmd.Flags().StringArrayVar(&pinned, "pin", nil, "have TRQP take it that a DID belongs to a trust registry, as `DID=ID`; may be repeated")
	cmd.Flags().StringVar(&statusKeyName, "status-key", "", "the ed25519 or p256 `KEY` that signs status lists (default: a new one at each start)")
	newSponsor = sponsorFlags(app, cmd)
	return cmd
}

func loadStatusKey(app *cli.App, name string) (key *keys.Private, err error) {
	if name != "" {
		key, err = keycmd.Load(app, name)
	}
	if key != nil && key.Algorithm() != keys.Ed25519 && key.Algorithm() != keys.P256 {
		return nil, cli.Usagef("--status-key must be an ed25519 or p256 key, not %s", key.Algorithm())
	}
	return key, err
}

// withFailover wraps even a single node, so that the gateway does not answer from one that is catching up.
func withFailover(c *client.Client, fallbacks []string) (*client.Client, error) {
	nodes := []client.Node{c.Node()}
	for _, endpoint := range fallbacks {
		node, err := client.NewRPCNode(endpoint)
		if err != nil {
			return nil, cli.Usagef("--fallback-rpc: %w", err)
		}
		nodes = append(nodes, node)
	}
	return client.New(c.Chain, client.NewFailover(c.Chain.ID, nodes...)), nil
}
