package interchaintest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"unicode"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/deploy"
)

// A Chain is one chain of a network.
type Chain struct {
	// Profile is the chain's entry in net.json.
	Profile client.Chain
	// Nodes are the validators, and then those that AddNode made.
	Nodes []*Node

	net         *Network
	spec        ChainSpec
	binary      string
	admin       string
	gatewayPort int
	governing   sync.Mutex
}

func (n *Network) newChain(spec ChainSpec, saved chainState) (*Chain, error) {
	binary, err := findBinary(spec.Binary)
	if err != nil {
		return nil, fmt.Errorf("chain %s: %w", spec.ID, err)
	}
	return n.restoreChain(spec, saved, binary), nil
}

func (n *Network) restoreChain(spec ChainSpec, saved chainState, binary string) *Chain {
	c := &Chain{Profile: saved.Profile, net: n, spec: spec, binary: binary, admin: saved.Admin, gatewayPort: saved.Gateway}
	ports := make([]nodePorts, max(spec.Validators, len(saved.Nodes)))
	copy(ports, saved.Nodes)
	for _, earlier := range ports {
		c.Nodes = append(c.Nodes, c.newNode(earlier))
	}
	return c
}

func findBinary(name string) (string, error) {
	if name != "" {
		path, err := exec.LookPath(name)
		if err != nil {
			return "", fmt.Errorf("cannot run the binary %s: %w", name, errors.Unwrap(err))
		}
		return path, nil
	}
	self, err := os.Executable()
	if err == nil {
		self, err = filepath.EvalSymlinks(self)
	}
	if err == nil {
		if path, err := exec.LookPath(filepath.Join(filepath.Dir(self), "forad")); err == nil {
			return path, nil
		}
	}
	path, err := exec.LookPath("forad")
	if err != nil {
		return "", errors.New("forad is neither beside this program nor on PATH; install it, or name a binary")
	}
	return path, nil
}

// Client returns a client that reads the chain.
func (c *Chain) Client() *client.Client { return c.Nodes[0].Client() }

// As returns a client that signs with one of the network's keys: alice, bob, carol, dave, erin, frank, admin or
// validator-N. With any other name, its transactions fail with client.ErrNoSigner.
func (c *Chain) As(key string) *client.Client { return c.Client().WithSigner(c.net.keys.named[key]) }

// gasPrice is the topology's price with its coin.
func (c *Chain) gasPrice() string {
	price := cmp.Or(c.spec.GasPrice, "0")
	if !strings.ContainsFunc(price, unicode.IsLetter) {
		price += c.Profile.Denom
	}
	return price
}

func (c *Chain) hasQuorum() bool {
	running := 0
	for _, node := range c.Nodes[:c.spec.Validators] {
		if node.service.running() {
			running++
		}
	}
	return 3*running > 2*c.spec.Validators
}

// configure settles the chain's addresses for this run.
func (c *Chain) configure() error {
	if err := c.net.ports.take(&c.gatewayPort); err != nil {
		return err
	}
	for _, node := range c.Nodes {
		if err := node.takePorts(); err != nil {
			return err
		}
	}
	first := c.Nodes[0]
	c.Profile.RPC, c.Profile.GRPC, c.Profile.API = first.RPC(), loopback(first.ports.GRPC), first.api()
	c.Profile.Gateway = "http://" + loopback(c.gatewayPort)
	if c.spec.GasPrice != "" {
		c.Profile.GasPrice = c.gasPrice()
	}
	for _, node := range c.Nodes {
		if err := node.configure(); err != nil {
			return err
		}
	}
	return nil
}

func (c *Chain) start(ctx context.Context) error {
	processes := map[*Node]*process{}
	for _, node := range c.Nodes {
		p, err := node.launch()
		if err != nil {
			return err
		}
		processes[node] = p
	}
	err := inParallel(ctx, c.Nodes, func(node *Node, ctx context.Context) error { return node.awaitReady(ctx, processes[node]) })
	if err == nil {
		c.net.progress("%s makes blocks", c.spec.ID)
	}
	return err
}

// deploy puts the suite on a chain whose genesis could not hold it.
func (c *Chain) deploy(ctx context.Context) error {
	if c.admin != "" || !c.wantsSuite() {
		return nil
	}
	if err := c.runDeploy(ctx, adminKey, deploy.Options{Parts: c.spec.Parts}); err != nil {
		return fmt.Errorf("deploying the suite on %s: %w\nIts node's log is %s", c.spec.ID, err, c.Nodes[0].Log)
	}
	return nil
}

// runDeploy deploys or upgrades the suite with a key, and passes the proposals that this takes.
func (c *Chain) runDeploy(ctx context.Context, key string, options deploy.Options) error {
	options.Progress = func(message string) { c.net.progress("%s: %s", c.spec.ID, message) }
	for {
		result, err := deploy.Run(ctx, c.As(key), options)
		if err != nil {
			return err
		}
		if len(result.Proposals) == 0 {
			c.Profile.Contracts, c.Profile.Codes, c.admin = result.Chain.Contracts, result.Chain.Codes, result.Admin
			return nil
		}
		for _, proposal := range result.Proposals {
			options.Progress(fmt.Sprintf("pass the proposal %q", proposal.Title))
			if err := c.Govern(ctx, proposal.Messages...); err != nil {
				return err
			}
		}
	}
}

func (c *Chain) state() chainState {
	saved := chainState{Profile: c.Profile, Admin: c.admin, Gateway: c.gatewayPort}
	for _, node := range c.Nodes {
		saved.Nodes = append(saved.Nodes, node.ports)
	}
	return saved
}
