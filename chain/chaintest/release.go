package chaintest

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	wasmtypes "github.com/CosmWasm/wasmd/x/wasm/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain"
	"github.com/fora/fora/internal/vectors"
)

// RunRelease puts a part of a new chain's suite back to a release's wasm, so that a test can make the state that only
// that release's rules allow. It needs a checkout of this project. Upgrade brings back today's wasm.
func (c *Chain) RunRelease(part, version string) {
	c.t.Helper()
	script := exec.CommandContext(c.t.Context(), filepath.Join(vectors.Checkout(c.t), "scripts", "release.sh"), "source", version)
	script.Stderr = os.Stderr
	source, err := script.Output()
	require.NoError(c.t, err)
	wasm, err := os.ReadFile(filepath.Join(strings.TrimSpace(string(source)), "contracts", "artifacts", part+".wasm.gz"))
	require.NoError(c.t, err)

	// The contract would refuse to go down from the version that it has stored.
	_, err = c.Direct(func(ctx sdk.Context) error {
		store := ctx.KVStore(c.App.StoreKey(wasmtypes.StoreKey))
		key := append(wasmtypes.GetContractStorePrefix(sdk.MustAccAddressFromBech32(c.addressOf(part))), "contract_info"...)
		var info map[string]string
		if err := json.Unmarshal(store.Get(key), &info); err != nil {
			return err
		}
		info["version"] = version
		store.Set(key, c.encode(info))
		return nil
	})
	require.NoError(c.t, err)
	c.migrate(part, c.StoreWasm(wasm))
}

// Upgrade migrates a part of the suite to today's wasm.
func (c *Chain) Upgrade(part string) {
	c.t.Helper()
	c.migrate(part, c.Suite.Codes[part])
}

func (c *Chain) migrate(part string, code uint64) {
	c.t.Helper()
	_, err := c.Govern(&wasmtypes.MsgMigrateContract{Sender: chain.Governance().String(), Contract: c.addressOf(part), CodeID: code, Msg: []byte(`{}`)})
	require.NoError(c.t, err)
}
