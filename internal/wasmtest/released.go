package wasmtest

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/client/suite"
)

// ChainWithReleasedFora starts a chain whose Fora contract is the one that a release shipped, such as "0.1.0".
func ChainWithReleasedFora(tb testing.TB, version string) *chaintest.Chain {
	tb.Helper()
	_, here, _, _ := runtime.Caller(0)
	script := exec.CommandContext(tb.Context(), filepath.Join(filepath.Dir(here), "..", "..", "scripts", "release.sh"), "source", version)
	script.Stderr = tb.Output()
	source, err := script.Output()
	require.NoError(tb, err)
	wasm, err := os.ReadFile(filepath.Join(strings.TrimSpace(string(source)), "contracts", "artifacts", "fora.wasm.gz"))
	require.NoError(tb, err)

	type object = map[string]any
	c := chaintest.New(tb, chaintest.Parts(suite.Registry, suite.Outpost, suite.CommunityAccount))
	registry := c.Profile.Contracts[suite.Registry]
	address := c.Instantiate("frank", c.StoreWasm(wasm), object{"registry": registry, "account_code_id": c.Profile.Codes[suite.CommunityAccount]})
	c.Profile.Contracts[suite.Fora] = address
	_, err = c.Admin(registry, object{"reserve_name": object{"name": "fora", "holder": address}})
	require.NoError(tb, err)
	_, err = c.As("frank").Contract(suite.Fora).Execute(tb.Context(), object{"register_module": object{}})
	require.NoError(tb, err)
	return c
}
