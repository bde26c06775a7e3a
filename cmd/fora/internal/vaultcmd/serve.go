package vaultcmd

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/vault"
	"github.com/fora/fora/vault/registries"
	"github.com/fora/fora/vault/server"
	"github.com/fora/fora/vault/store"
)

const databaseVariable = "FORA_VAULT_DB"

type serveFlags struct {
	*cli.App
	listen, database string
	networks         []string
	config           server.Config
}

func serve(app *cli.App) *cobra.Command {
	s := &serveFlags{App: app}
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run a vault",
		Long: `Run a vault, until interrupted.

With --net or a profile it resolves did:fora too; without, only the DIDs that describe themselves. Several vaults can share
one PostgreSQL database, if they have the same --url.`,
		Example: "  fora vault serve --net net\n" +
			"  FORA_VAULT_DB=postgres://vault@db/vault fora vault serve --profile juno --listen 0.0.0.0:8090 --url https://vault.example.com",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return s.run(cmd) },
	}
	flags, limits, defaults := cmd.Flags(), &s.config.Limits, server.DefaultLimits()
	flags.StringVar(&s.listen, "listen", "127.0.0.1:8090", "the `HOST:PORT` to serve on; a port alone is on loopback, and port 0 is any free one")
	flags.StringVar(&s.config.URL, "url", "", "the `URL` by which clients reach the vault, which their tokens name (default: from --listen)")
	flags.StringVar(&s.database, "db", "", "a SQLite `FILE` or a postgres:// URL (default: $"+databaseVariable+", else $FORA_HOME/vault.db)")
	flags.StringArrayVar(&s.networks, "network", nil, "resolve the DIDs of this `NETWORK` too, by its saved profile; repeat for more")
	flags.StringArrayVar(&s.config.Issuers, "issuer", nil, "take credentials only from this `DID`; repeat for more (default: from anyone)")
	flags.Int64Var(&limits.CredentialBytes, "max-credential-bytes", defaults.CredentialBytes, "the largest credential, in `BYTES`")
	flags.Int64Var(&limits.IssuerCredentials, "max-issuer-credentials", defaults.IssuerCredentials, "how many credentials, `N`, one issuer can store")
	flags.Int64Var(&limits.IssuerBytes, "max-issuer-bytes", defaults.IssuerBytes, "how many `BYTES` one issuer can store")
	return cmd
}

func (s *serveFlags) run(cmd *cobra.Command) (err error) {
	if limits := s.config.Limits; min(limits.CredentialBytes, limits.IssuerCredentials, limits.IssuerBytes) < 1 {
		return cli.Usagef("every limit must be 1 or more")
	}
	networks, err := s.connect(cmd)
	if err != nil {
		return err
	}
	listener, err := s.bind(cmd)
	if err != nil {
		return err
	}
	defer listener.Close()
	if s.database = cmp.Or(s.database, os.Getenv(databaseVariable)); s.database == "" {
		home, err := client.Home()
		if err != nil {
			return err
		}
		s.database = filepath.Join(home, "vault.db")
	}
	if s.config.Store, err = store.Open(cmd.Context(), s.database); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.config.Store.Close()) }()
	s.config.Log = slog.New(slog.NewTextHandler(s.Err, nil))
	handler, err := server.New(s.config)
	if err != nil {
		return err
	}
	if err := s.PrintFields(cli.F("vault", vault.Endpoint(s.config.URL)), cli.F("listen", listener.Addr().String()), cli.F("networks", networks)); err != nil {
		return err
	}
	return server.Serve(cmd.Context(), listener, handler)
}

func (s *serveFlags) bind(cmd *cobra.Command) (net.Listener, error) {
	if _, err := strconv.ParseUint(s.listen, 10, 16); err == nil {
		s.listen = net.JoinHostPort("127.0.0.1", s.listen)
	}
	host, _, err := net.SplitHostPort(s.listen)
	if err == nil && s.config.URL == "" && (host == "" || net.ParseIP(host).IsUnspecified()) {
		return nil, cli.Usagef("--listen %s is no address that a token can name; give --url", s.listen)
	}
	listener, err := new(net.ListenConfig).Listen(cmd.Context(), "tcp", s.listen)
	if err != nil {
		return nil, fmt.Errorf("cannot serve on --listen %s: %w", s.listen, err)
	}
	_, port, err := net.SplitHostPort(listener.Addr().String())
	s.config.URL = cmp.Or(s.config.URL, "http://"+net.JoinHostPort(host, port))
	return listener, err
}

// connect sets the resolver, and returns the networks that it knows.
func (s *serveFlags) connect(cmd *cobra.Command) ([]string, error) {
	networks := append([]string{}, s.networks...)
	chain, err := s.Chain()
	switch chosen := s.NetDir() != "" || s.ProfileName() != "" || cmd.Flags().Changed("chain") || s.networks != nil; {
	case err != nil && chosen:
		return nil, err
	case err != nil:
		s.Progress("No chain is chosen, so no did:fora can use this vault.")
		return networks, nil //nolint:nilerr // a vault can run with no chain
	case s.NetDir() == "":
		networks = append(networks, chain.Network)
	default:
		local, err := client.LoadNet(s.NetDir())
		if err != nil {
			return nil, err
		}
		for _, chain := range local.Chains {
			networks = append(networks, chain.Network)
		}
	}
	chains := make([]*client.Client, len(networks))
	for i, network := range networks {
		if chains[i], err = s.ReaderFor(network); err != nil {
			return nil, err
		}
	}
	s.config.Resolver = registries.Resolver(chains...)
	return networks, nil
}
