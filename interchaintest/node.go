package interchaintest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/cometbft/cometbft/p2p"

	"github.com/fora/fora/client"
)

// startLimit is far above what a node needs, because a CI machine may be busy with much else.
const startLimit = 3 * time.Minute

// A Node is one process of a chain.
type Node struct {
	// Home is its directory, and Log the file of its output.
	Home, Log string

	chain   *Chain
	index   int
	ports   nodePorts
	service service
}

func (c *Chain) newNode(ports nodePorts) *Node {
	n := &Node{chain: c, index: len(c.Nodes), ports: ports}
	n.Home = c.net.path(chainsDir, c.spec.ID, n.name())
	n.Log = c.net.path(logsDir, c.spec.ID+"-"+n.name()+".log")
	return n
}

func (n *Node) name() string { return fmt.Sprintf("node-%d", n.index+1) }

func (n *Node) String() string { return n.name() + " of " + n.chain.spec.ID }

// RPC is the node's own address for CometBFT's JSON-RPC. The chain's profile has the first node's.
func (n *Node) RPC() string { return "http://" + loopback(n.ports.RPC) }

// GenesisFile is the path of the node's genesis.json.
func (n *Node) GenesisFile() string { return n.configFile("genesis.json") }

func (n *Node) configFile(name string) string { return filepath.Join(n.Home, "config", name) }

// Client returns a client that reads the chain through this node.
func (n *Node) Client() *client.Client {
	profile := n.chain.Profile
	profile.RPC = n.RPC()
	c, _ := client.Dial(profile) // fails only on a malformed address
	return c
}

// Run runs the chain's binary with this node's home, and returns its standard output.
func (n *Node) Run(ctx context.Context, args ...string) ([]byte, error) {
	name := fmt.Sprintf("`%s %s` for %s", filepath.Base(n.chain.binary), strings.Join(args[:min(2, len(args))], " "), n)
	log := n.chain.net.path(logsDir, n.chain.spec.ID+"-"+n.name()+"-commands.log")
	return run(ctx, name, log, command(n.chain.binary, append(args[:len(args):len(args)], "--home", n.Home)...))
}

// Stop ends the node as an operator would, and returns when it is gone.
func (n *Node) Stop() { n.service.end(syscall.SIGTERM) }

// Kill ends the node as a crash would, with SIGKILL.
func (n *Node) Kill() { n.service.end(syscall.SIGKILL) }

// Start starts the node unless it runs, and returns when it answers. If enough validators run for the chain to make
// blocks, it also waits until the node has caught up with them.
func (n *Node) Start(ctx context.Context) error {
	p, err := n.launch()
	if err != nil {
		return err
	}
	return n.awaitReady(ctx, p)
}

func (n *Node) launch() (*process, error) {
	return n.service.start(n.String(), n.Log, command(n.chain.binary, "start", "--home", n.Home), n.chain.net.crashed)
}

func (n *Node) awaitReady(ctx context.Context, p *process) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	go func() {
		select {
		case <-p.done:
			cancel(p.failure())
		case <-ctx.Done():
		}
	}()
	// Until its first commit a node simulates transactions at height 0, so the wait is for a block of this run.
	c, firstSeen := n.Client(), int64(-1)
	ready := func(ctx context.Context) error {
		status, err := c.Status(ctx)
		if err != nil || !n.chain.hasQuorum() {
			return err
		}
		pinned, err := c.Pinned(ctx)
		if err != nil {
			return err
		}
		if firstSeen < 0 || status.CatchingUp {
			firstSeen = pinned.Height()
		}
		if pinned.Height() <= max(firstSeen, 1) {
			return errors.New("it has no new block")
		}
		return n.checkAPI(ctx)
	}
	// Replaying a long chain takes longer than any limit, so the wait goes on for as long as the node advances.
	for {
		before := max(firstSeen, 0)
		err := await(ctx, startLimit, fmt.Sprintf("%s (its log is %s)", n, n.Log), ready)
		if err == nil || ctx.Err() != nil || firstSeen <= before {
			return err
		}
	}
}

// checkAPI fails while the REST server cannot reach the node's gRPC server: it often dials too early, and then waits a
// second. A topology may have turned the REST server off, so no answer at all is no failure.
func (n *Node) checkAPI(ctx context.Context) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, n.api()+"/cosmos/bank/v1beta1/params", nil)
	if err != nil {
		return err
	}
	request.Close = true
	if response, err := http.DefaultClient.Do(request); err == nil {
		defer response.Body.Close()
		if response.StatusCode == http.StatusServiceUnavailable {
			return errors.New("its REST server does not reach its gRPC server")
		}
	}
	return nil
}

func (n *Node) api() string { return "http://" + loopback(n.ports.API) }

// configure writes the settings that depend on the ports and the topology, which may differ from run to run.
func (n *Node) configure() error {
	chain := n.chain
	var peers []string
	for _, other := range chain.Nodes {
		key, err := p2p.LoadNodeKey(other.configFile("node_key.json"))
		if err != nil {
			return fmt.Errorf("the key of %s: %w", other, err)
		}
		if other != n {
			peers = append(peers, p2p.IDAddressString(key.ID(), loopback(other.ports.P2P)))
		}
	}
	pause := time.Duration(chain.net.topology.BlockTime)
	comet := object{
		"log_level": "warn", "log_no_color": true,
		"rpc": object{"laddr": "tcp://" + loopback(n.ports.RPC), "pprof_laddr": ""},
		"p2p": object{
			"laddr": "tcp://" + loopback(n.ports.P2P), "persistent_peers": strings.Join(peers, ","),
			"allow_duplicate_ip": true, "addr_book_strict": false, "pex": false, "flush_throttle_timeout": "10ms",
		},
		// The turn of a validator that is down costs the whole of timeout_propose.
		"consensus": object{
			"timeout_commit": pause.String(), "timeout_propose": max(time.Second, pause).String(),
			"peer_gossip_sleep_duration": "25ms",
		},
	}
	app := object{
		"minimum-gas-prices": chain.gasPrice(),
		"api":                object{"enable": true, "address": "tcp://" + loopback(n.ports.API)},
		"grpc":               object{"enable": true, "address": loopback(n.ports.GRPC)},
		"grpc-web":           object{"enable": false},
	}
	cli := object{"chain-id": chain.spec.ID, "keyring-backend": "test", "node": "tcp://" + loopback(n.ports.RPC)}
	return cmp.Or(
		patchTOML(n.configFile("config.toml"), comet, chain.spec.Comet),
		patchTOML(n.configFile("app.toml"), app, chain.spec.App),
		patchTOML(n.configFile("client.toml"), cli, nil),
	)
}

func (n *Node) takePorts() error {
	return n.chain.net.ports.take(&n.ports.P2P, &n.ports.RPC, &n.ports.GRPC, &n.ports.API)
}
