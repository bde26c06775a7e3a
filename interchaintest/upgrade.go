package interchaintest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	wasmtypes "github.com/CosmWasm/wasmd/x/wasm/types"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/deploy"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/contracts/artifacts"
)

// UpgradeConfig says which running network to upgrade, and to what.
type UpgradeConfig struct {
	// Dir is the network's directory. This process or another may run the network.
	Dir string
	// Code supplies each part's wasm, in place of that which this program carries.
	Code func(part string) (artifacts.Code, error)
	// Progress, if set, is told each step. Calls do not overlap.
	Progress func(message string)
}

// Upgraded is what Upgrade changed on one chain.
type Upgraded struct {
	ID string `json:"id"`
	// Migrated names the parts that have new code, and Added those that the chain did not have.
	Migrated []string `json:"migrated"`
	Added    []string `json:"added"`
	// Codes holds the code id that each part has now.
	Codes map[string]uint64 `json:"codes"`
}

// Upgrade migrates the suite on each chain of a running network, and records the new code ids in net.json. Addresses
// and state stay. Where governance is the admin, one proposal migrates a chain's contracts together and pins their code.
//
// It reads from the chains what is left to do, so after an error, or with nothing to do, it is safe to call again.
func Upgrade(ctx context.Context, config UpgradeConfig) ([]Upgraded, error) {
	n, described, err := attach(Config{Dir: config.Dir, Progress: config.Progress})
	if err != nil {
		return nil, err
	}
	defer n.log.Close()
	err = inParallel(ctx, n.Chains, func(c *Chain, ctx context.Context) error { return c.upgrade(ctx, config.Code) })

	var upgraded []Upgraded
	for i, c := range n.Chains {
		upgraded = append(upgraded, changes(described.Chains[i], c.Profile))
		described.Chains[i] = c.Profile
	}
	// A chain that is done is recorded even if another has failed.
	if err = errors.Join(err, described.Save(n.Dir)); err != nil {
		return nil, err
	}
	return upgraded, nil
}

// attach returns a view of the running network in a directory, through which its keys can act. It owns no process.
func attach(config Config) (n *Network, described *client.Net, err error) {
	n = &Network{config: config}
	if n.Dir, err = filepath.Abs(config.Dir); err != nil {
		return nil, nil, err
	}
	if _, err = owner(config.Dir); errors.Is(err, ErrNotRunning) {
		err = fmt.Errorf("%w; start it with `fora net up --dir %s --detach`", err, config.Dir)
	}
	if err != nil {
		return nil, nil, err
	}
	saved, err := loadState(n.Dir)
	if err != nil {
		return nil, nil, err
	}
	if described, err = client.LoadNet(n.Dir); err != nil {
		return nil, nil, err
	}
	if saved.Topology == nil || len(described.Chains) != len(saved.Chains) {
		return nil, nil, fmt.Errorf("%s in %s does not list the network's chains; restart the network", client.NetFile, config.Dir)
	}
	n.topology = *saved.Topology
	for i, spec := range n.topology.Chains {
		saved.Chains[i].Profile = described.Chains[i]
		n.Chains = append(n.Chains, n.restoreChain(spec, saved.Chains[i], cmp.Or(spec.Binary, "forad")))
	}
	if err = n.loadKeys(); err == nil {
		n.log, err = openLog(n.path(logsDir, "network.log"))
	}
	return n, described, err
}

func (c *Chain) upgrade(ctx context.Context, code func(part string) (artifacts.Code, error)) error {
	present := slices.DeleteFunc(suite.Names(), func(part string) bool { return c.Profile.Contracts[part] == "" })
	if len(present) == 0 {
		return nil
	}
	key, err := c.upgradingKey(ctx, present[0])
	if err != nil {
		return fmt.Errorf("finding the admin of the suite on %s: %w", c.spec.ID, err)
	}
	options := deploy.Options{Code: code}
	// A chain with the whole suite also gets the parts that the suite has gained.
	if c.spec.Parts != nil {
		options.Parts = present
	}
	if err := c.runDeploy(ctx, key, options); err != nil {
		return fmt.Errorf("upgrading the suite on %s: %w", c.spec.ID, err)
	}
	return nil
}

// upgradingKey returns the name of the network's key that is a contract's admin. Any key can act for governance.
func (c *Chain) upgradingKey(ctx context.Context, part string) (string, error) {
	var info wasmtypes.QueryContractInfoResponse
	request := wasmtypes.QueryContractInfoRequest{Address: c.Profile.Contracts[part]}
	if err := c.Client().QueryProto(ctx, "/cosmwasm.wasm.v1.Query/ContractInfo", &request, &info); err != nil {
		return "", err
	}
	for name := range c.net.keys.named {
		if c.As(name).Address() == info.Admin {
			return name, nil
		}
	}
	return adminKey, nil
}

func changes(before, after client.Chain) Upgraded {
	changed := Upgraded{ID: after.ID, Migrated: []string{}, Added: []string{}, Codes: map[string]uint64{}}
	maps.Copy(changed.Codes, after.Codes)
	for _, part := range suite.Names() {
		switch before.Codes[part] {
		case after.Codes[part]:
		case 0:
			changed.Added = append(changed.Added, part)
		default:
			changed.Migrated = append(changed.Migrated, part)
		}
	}
	return changed
}
