package interchaintest

import (
	"context"
	"fmt"
	"os"

	"github.com/fora/fora/client/passkeys"
	"github.com/fora/fora/client/suite"
	types "github.com/fora/fora/client/types/passkeys"
	"github.com/fora/fora/gateway/sponsor"
)

// sponsorKey pays for what people send through a gateway.
const sponsorKey = "sponsor"

// sponsor has room to spare, since everyone who uses a local network has the same address.
func (c *Chain) sponsor() *sponsor.Sponsor {
	const plenty = 100_000
	payer := sponsor.New(c.As(sponsorKey), sponsor.Quotas{PerDID: plenty, PerClient: plenty, PerDay: plenty})
	payer.NoCatchUp = c.net.config.NoCatchUp
	return payer
}

// offerVaultAtGenesis spares a new chain the seconds of offerVault's proposal.
func (c *Chain) offerVaultAtGenesis() error {
	contract, path := c.Profile.Contracts[suite.Passkeys], c.Nodes[0].GenesisFile()
	if contract == "" {
		return nil
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	genesis, err := decodeObject(data)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	appendTo(table(genesis, "app_state", "suite"), "messages", object{
		"@type": "/cosmwasm.wasm.v1.MsgExecuteContract", "sender": c.admin, "contract": contract, "msg": c.vaultSetting(),
	})
	return writeJSON(path, genesis)
}

func (c *Chain) vaultSetting() types.ExecuteMsg {
	return types.ExecuteMsg{UpdateConfig: &types.UpdateConfig{VaultEndpoint: new(c.net.vaultURL())}}
}

// offerVault has sign-ups that ask for a vault name the network's own. Its port can change from one run to the next.
func (c *Chain) offerVault(ctx context.Context) error {
	if c.Profile.Contracts[suite.Passkeys] == "" {
		return nil
	}
	config, err := passkeys.New(c.Client()).Query.Config(ctx, types.QueryConfig{})
	if err != nil || (config.VaultEndpoint != nil && *config.VaultEndpoint == c.net.vaultURL()) {
		return err
	}
	msg, err := c.Client().Contract(suite.Passkeys).Msg(c.vaultSetting())
	if err != nil {
		return err
	}
	msg.Sender = c.admin
	if err := c.Administer(ctx, msg); err != nil {
		return fmt.Errorf("naming the vault for sign-ups: %w", err)
	}
	return nil
}
