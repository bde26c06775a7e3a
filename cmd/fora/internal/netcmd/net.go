// Package netcmd is `fora net`.
package netcmd

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/interchaintest"
)

// maxChainsFlag only keeps a slip of the finger from filling the memory; the network has the real limit.
const maxChainsFlag = 1000

// New returns the group of commands.
func New(app *cli.App) *cobra.Command {
	return cli.Group("net", "Run a local network of real nodes", up(app), down(app), upgrade(app), supervise(app))
}

type upFlags struct {
	dir, topology, binary, hermes string
	chains, validators            int
	blockTime                     time.Duration
	detach                        bool
}

func up(app *cli.App) *cobra.Command {
	var f upFlags
	cmd := &cobra.Command{
		Use:   "up --dir DIR",
		Short: "Start chains with their gateways, linked by a relayer",
		Long: `Start chains on free ports, each with the suite and a gateway, and link them with a relayer. DIR/net.json then
describes them, and other commands reach them with --net DIR. The keys alice, bob, carol, dave, erin and frank hold
a million coins on each chain.

A DIR that holds a network resumes it. Without --detach, the network runs until Ctrl-C.`,
		Example: `  fora net up --dir net --detach
  fora net up --dir net --chains 2 --block-time 200ms
  fora net up --dir net --topology topology.json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			config, err := f.config(app, cmd)
			if err != nil {
				return err
			}
			if f.detach {
				return detach(cmd.Context(), app, config)
			}
			return foreground(cmd.Context(), app, config)
		},
	}
	dirFlag(cmd, &f.dir)
	flags := cmd.Flags()
	flags.IntVar(&f.chains, "chains", 0, "the `NUMBER` of chains (default 1)")
	flags.IntVar(&f.validators, "validators", 0, "the `NUMBER` of validators on each chain (default 1)")
	flags.DurationVar(&f.blockTime, "block-time", 0, "the `PAUSE` between blocks (default 500ms)")
	flags.StringVar(&f.binary, "binary", "", "the `PATH` of the node's program, such as wasmd (default: forad, beside fora or on PATH)")
	flags.StringVar(&f.topology, "topology", "", "the JSON `FILE` that describes the chains and links")
	flags.StringVar(&f.hermes, "hermes", "", "relay packets with the Hermes at `PATH`")
	flags.BoolVar(&f.detach, "detach", false, "return when the network is ready, and leave it running")
	cmd.MarkFlagsMutuallyExclusive("chains", "topology")
	return cmd
}

func dirFlag(cmd *cobra.Command, dir *string) {
	cmd.Flags().StringVar(dir, "dir", "", "the network's `DIR`, for its data, keys and logs")
	cobra.CheckErr(cmd.MarkFlagDirname("dir"))
}

func chosenDir(app *cli.App, flag string) (string, error) {
	if dir := cmp.Or(flag, app.NetDir()); dir != "" {
		return dir, nil
	}
	return "", cli.Usagef("say where the network is kept, with --dir DIR")
}

func (f upFlags) config(app *cli.App, cmd *cobra.Command) (config interchaintest.Config, err error) {
	if config.Dir, err = chosenDir(app, f.dir); err != nil {
		return config, err
	}
	for name, value := range map[string]int64{"chains": int64(f.chains), "validators": int64(f.validators), "block-time": int64(f.blockTime)} {
		if cmd.Flags().Changed(name) && value <= 0 {
			return config, cli.Usagef("--%s must be above 0", name)
		}
	}
	if f.chains > maxChainsFlag {
		return config, cli.Usagef("--chains %d is more than one machine can run", f.chains)
	}
	topology := interchaintest.Topology{Chains: make([]interchaintest.ChainSpec, f.chains)}
	if f.topology != "" {
		data, err := app.ReadFile(f.topology)
		if err != nil {
			return config, err
		}
		if topology, err = interchaintest.ParseTopology(f.topology, data); err != nil {
			return config, err
		}
	}
	topology.BlockTime = cmp.Or(interchaintest.Duration(f.blockTime), topology.BlockTime)
	topology.Validators = cmp.Or(f.validators, topology.Validators)
	topology.Binary = cmp.Or(f.binary, topology.Binary)
	config.Topology, config.Hermes = topology, f.hermes
	return config, nil
}

func foreground(ctx context.Context, app *cli.App, config interchaintest.Config) error {
	config.Progress = func(message string) { app.Progress("%s", message) }
	network, err := interchaintest.Start(ctx, config)
	if err != nil {
		return err
	}
	if err := printNet(app, config.Dir, network.Description()); err != nil {
		return errors.Join(err, network.Close())
	}
	app.Progress("Ready. Ctrl-C stops the network and keeps its data.")
	<-ctx.Done()
	app.Progress("Stopping")
	return network.Close()
}

func printNet(app *cli.App, dir string, net *client.Net) error {
	return app.Print(net, func(p *cli.Printer) {
		var rows [][]string
		for _, chain := range net.Chains {
			rows = append(rows, []string{chain.ID, chain.Network, chain.RPC, chain.Gateway})
		}
		p.Table([]string{"chain", "network", "rpc", "gateway"}, rows)
		p.Line("The rest is in %s.", filepath.Join(dir, client.NetFile))
	})
}

func down(app *cli.App) *cobra.Command {
	var flag string
	cmd := &cobra.Command{
		Use:     "down --dir DIR",
		Short:   "Stop a network and keep its data",
		Long:    "Stop a network and keep its data. `fora net up` on the same DIR resumes it; deleting DIR removes it.",
		Example: "  fora net down --dir net",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			dir, err := chosenDir(app, flag)
			if err != nil {
				return err
			}
			status := "stopped"
			if err := interchaintest.Down(cmd.Context(), dir); errors.Is(err, interchaintest.ErrNotRunning) {
				status = "not_running"
			} else if err != nil {
				return err
			}
			return app.PrintFields(cli.F("status", status), cli.F("dir", dir))
		},
	}
	dirFlag(cmd, &flag)
	return cmd
}
