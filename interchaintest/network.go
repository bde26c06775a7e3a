// Package interchaintest runs a network of real node processes on this machine: one or more chains with Fora's
// contracts, each with its gateway, linked by an IBC relayer, and a credential vault.
// `fora net up` is a thin use of it.
//
// It is not the library of the same name, and needs no Docker. It needs Linux or macOS, the chains' binaries, and
// for links Node.js with npm. No process that it starts outlives the program, however that ends.
package interchaintest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/fora/fora/client"
)

// Config says which network to run, and where.
type Config struct {
	// Dir holds the network's data, keys and logs, and is made if need be. One that holds a network resumes it.
	Dir      string
	Topology Topology
	// Hermes, if set, is the Hermes binary that relays packets in place of @confio/relayer.
	Hermes string
	// NoCatchUp keeps the gateways' sponsors from updating documents after recalls, so that no transaction is sent unasked.
	NoCatchUp bool
	// Progress, if set, is told each step, and of a process that ends unasked. Calls do not overlap.
	Progress func(message string)
}

// A Network is a running set of chains.
type Network struct {
	// Dir is absolute. It is what `fora --net` takes.
	Dir    string
	Chains []*Chain
	Links  []Link

	config   Config
	topology Topology
	keys     keys
	lock     *os.File
	ports    portPool
	relayer  relayer

	vaultPort   int
	servers     sync.WaitGroup
	stopServers context.CancelFunc

	// mu guards what follows, and Links while they are made.
	mu     sync.Mutex
	log    *os.File
	abort  context.CancelCauseFunc
	closed bool
}

// Start makes or resumes a network, and returns when all of it is ready. The context bounds only the start. On an
// error, nothing is left running, and another Start goes on from what was finished.
func Start(ctx context.Context, config Config) (*Network, error) {
	n, fresh, err := open(config)
	if err != nil {
		return nil, err
	}
	ctx, n.abort = context.WithCancelCause(ctx)
	if err = n.start(ctx, fresh); err != nil && ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	n.mu.Lock()
	n.abort(nil)
	n.abort = nil
	n.mu.Unlock()
	if err != nil {
		return nil, errors.Join(err, n.Close())
	}
	return n, nil
}

// open checks the configuration against the directory, and takes the directory.
func open(config Config) (n *Network, fresh bool, err error) {
	if config.Dir == "" {
		return nil, false, errors.New("a network needs a directory")
	}
	n = &Network{config: config, stopServers: func() {}}
	if n.Dir, err = filepath.Abs(config.Dir); err != nil {
		return nil, false, err
	}
	// Planning once before the lock keeps a refused configuration from leaving a directory behind.
	if _, err = n.plan(); err != nil {
		return nil, false, err
	}
	if err = os.MkdirAll(n.path(logsDir), 0o750); err != nil {
		return nil, false, err
	}
	if n.lock, err = lockDir(n.Dir); err != nil {
		return nil, false, err
	}
	if fresh, err = n.plan(); err == nil {
		n.log, err = openLog(n.path(logsDir, "network.log"))
	}
	if err != nil {
		return nil, false, errors.Join(err, n.lock.Close())
	}
	return n, fresh, nil
}

func (n *Network) plan() (fresh bool, err error) {
	saved, err := loadState(n.Dir)
	if err != nil {
		return false, err
	}
	if n.topology, err = n.config.Topology.complete(saved.Topology); err != nil {
		return false, err
	}
	if fresh = saved.Topology == nil; fresh {
		saved.Chains = make([]chainState, len(n.topology.Chains))
		for _, link := range n.topology.Links {
			saved.Links = append(saved.Links, Link{Chains: [2]string(link.Chains)})
		}
	}
	// `fora deploy --net` records what it adds in net.json.
	described, _ := client.LoadNet(n.Dir)
	n.Chains, n.Links, n.vaultPort = nil, saved.Links, saved.Vault
	for i, spec := range n.topology.Chains {
		if !fresh && described != nil && i < len(described.Chains) {
			saved.Chains[i].Profile.Contracts, saved.Chains[i].Profile.Codes = described.Chains[i].Contracts, described.Chains[i].Codes
		}
		chain, err := n.newChain(spec, saved.Chains[i])
		if err != nil {
			return false, err
		}
		n.Chains = append(n.Chains, chain)
	}
	return fresh, n.findRelayer()
}

func (n *Network) start(ctx context.Context, fresh bool) error {
	err := all(ctx, n.installRelayer, func(ctx context.Context) error { return n.startChains(ctx, fresh) })
	if err != nil {
		return err
	}
	deployAll := func(ctx context.Context) error { return inParallel(ctx, n.Chains, (*Chain).deploy) }
	if err := cmp.Or(all(ctx, deployAll, n.connect), n.save()); err != nil {
		return err
	}
	if err := cmp.Or(all(ctx, n.bindNetworks, n.openChannels), n.save()); err != nil {
		return err
	}
	if err := inParallel(ctx, n.Chains, (*Chain).offerVault); err != nil {
		return err
	}
	if err := n.writeHermesConfig(); err != nil {
		return err
	}
	if err := n.StartRelayer(ctx); err != nil {
		return err
	}
	if err := n.startServers(ctx); err != nil {
		return err
	}
	return n.Description().Save(n.Dir)
}

func (n *Network) startChains(ctx context.Context, fresh bool) error {
	if fresh {
		// The empty state marks the directory as ours, so that the next start may clear a genesis left half made.
		if err := cmp.Or(writeJSON(n.path(stateFile), state{}), os.RemoveAll(n.path(chainsDir))); err != nil {
			return err
		}
	}
	if err := n.loadKeys(); err != nil {
		return err
	}
	if err := n.ports.take(&n.vaultPort); err != nil {
		return err
	}
	if fresh {
		n.progress("Making a new network in %s", n.Dir)
		if err := inParallel(ctx, n.Chains, (*Chain).create); err != nil {
			return err
		}
	} else {
		n.progress("Resuming the network in %s", n.Dir)
	}
	for _, chain := range n.Chains {
		if err := chain.configure(); err != nil {
			return err
		}
	}
	// A genesis counts as made once it has given a block, so that one which a node refuses can be mended.
	n.progress("Starting the nodes")
	if err := inParallel(ctx, n.Chains, (*Chain).start); err != nil {
		return err
	}
	return n.save()
}

func (n *Network) save() error {
	n.mu.Lock()
	defer n.mu.Unlock()
	saved := state{Topology: &n.topology, Links: n.Links, Vault: n.vaultPort}
	for _, chain := range n.Chains {
		saved.Chains = append(saved.Chains, chain.state())
	}
	return writeJSON(n.path(stateFile), saved)
}

// Description is the content of the network's net.json. Its accounts have the first chain's prefix.
func (n *Network) Description() *client.Net {
	description := &client.Net{Vault: n.vaultURL(), Accounts: map[string]string{}}
	for _, chain := range n.Chains {
		description.Chains = append(description.Chains, chain.Profile)
	}
	for _, name := range users {
		description.Accounts[name] = n.Chains[0].As(name).Address()
	}
	return description
}

// Chain returns the chain with that id, or nil.
func (n *Network) Chain(id string) *Chain {
	for _, chain := range n.Chains {
		if chain.spec.ID == id {
			return chain
		}
	}
	return nil
}

// Close stops every process, and keeps the data. Further calls do nothing.
func (n *Network) Close() error {
	n.mu.Lock()
	again := n.closed
	n.closed = true
	n.mu.Unlock()
	if again {
		return nil
	}
	n.stopServers()
	n.StopRelayer()
	var nodes sync.WaitGroup
	for _, chain := range n.Chains {
		for _, node := range chain.Nodes {
			nodes.Go(node.Stop)
		}
	}
	nodes.Wait()
	n.servers.Wait()
	n.ports.release()
	return errors.Join(n.log.Close(), n.lock.Truncate(0), n.lock.Close())
}

func (n *Network) path(names ...string) string {
	return filepath.Join(append([]string{n.Dir}, names...)...)
}

func (n *Network) progress(format string, args ...any) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.closed {
		return
	}
	message := fmt.Sprintf(format, args...)
	_, _ = fmt.Fprintln(n.log, time.Now().Format(time.RFC3339), message) // a full disk shows in the nodes' errors
	if n.config.Progress != nil {
		n.config.Progress(message)
	}
}

// crashed fails a start that is under way. Later, the rest of the network runs on, as it would in the world.
func (n *Network) crashed(err error) {
	n.mu.Lock()
	abort := n.abort
	n.mu.Unlock()
	if abort != nil {
		abort(err)
	} else {
		n.progress("%v", err)
	}
}

// all runs the steps side by side. The first failure ends the others.
func all(ctx context.Context, steps ...func(context.Context) error) error {
	group, ctx := errgroup.WithContext(ctx)
	for _, step := range steps {
		group.Go(func() error { return step(ctx) })
	}
	return group.Wait()
}

// inParallel is all for one step on each item. The item comes first, so that a method expression fits.
func inParallel[T any](ctx context.Context, items []T, step func(T, context.Context) error) error {
	steps := make([]func(context.Context) error, len(items))
	for i, item := range items {
		steps[i] = func(ctx context.Context) error { return step(item, ctx) }
	}
	return all(ctx, steps...)
}
