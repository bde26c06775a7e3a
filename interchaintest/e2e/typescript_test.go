package e2e

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/cosmos/cosmos-sdk/crypto/hd"
	sdk "github.com/cosmos/cosmos-sdk/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/cosmos/go-bip39"
	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
)

// fundedMnemonic makes an account that another program can sign for.
func fundedMnemonic(t *testing.T, from *client.Client) string {
	t.Helper()
	entropy, err := bip39.NewEntropy(256)
	require.NoError(t, err)
	mnemonic, err := bip39.NewMnemonic(entropy)
	require.NoError(t, err)
	secret, err := hd.Secp256k1.Derive()(mnemonic, "", sdk.FullFundraiserPath)
	require.NoError(t, err)
	_, err = from.Send(t.Context(), &banktypes.MsgSend{
		FromAddress: from.Address(),
		ToAddress:   from.Chain.Address(hd.Secp256k1.Generate()(secret).PubKey().Address()),
		Amount:      sdk.NewCoins(sdk.NewInt64Coin(from.Chain.Denom, 1)),
	})
	require.NoError(t, err)
	return mnemonic
}

func TestTheTypeScriptClientWritesAndReadsThroughCosmJS(t *testing.T) {
	const did = "did:fora:local-1:typescript"
	dir := filepath.Join(root, "client", "typescript")
	built, err := exec.CommandContext(t.Context(), filepath.Join(root, "scripts", "typescript.sh"), "build").CombinedOutput()
	require.NoError(t, err, "%s", built)

	tested, err := exec.CommandContext(t.Context(), "npm", "--prefix", dir, "test").CombinedOutput()
	require.NoError(t, err, "%s", tested)

	n := single(t)
	erin := n.as(t, "fora-1", "erin")
	document, err := community.Plan{Founders: []community.Entry{{Member: did, Power: 10}}, Admittors: []string{did}}.Document()
	require.NoError(t, err)

	var stderr bytes.Buffer
	node := exec.CommandContext(t.Context(), "node", "example/community.js", filepath.Join(n.Dir, client.NetFile), "typescript", interopFile(t, document))
	node.Dir, node.Stderr, node.Env = dir, &stderr, append(os.Environ(), "FORA_MNEMONIC="+fundedMnemonic(t, erin))
	output, err := node.Output()
	require.NoError(t, err, stderr.String())

	type object = map[string]any
	var read struct {
		First, Latest         struct{ Document object }
		Member, Registries    object
		Refusal               string
		Unauthorized, Missing bool
	}
	require.NoError(t, json.Unmarshal(output, &read))
	profile := object{"name": "é 😀", "weight": 0.8}
	require.Equal(t, did, read.First.Document["id"])
	require.NotContains(t, read.First.Document, "profile")
	require.Equal(t, profile, read.Latest.Document["profile"])
	require.Subset(t, read.Member, object{"member": "did:example:newcomer", "status": "active", "power": 3.0})
	require.Equal(t, []any{}, read.Registries["trust_registries"])
	require.Contains(t, read.Refusal, "unauthorized")
	require.True(t, read.Unauthorized && read.Missing, "hasCode finds the code of a transaction and of a query: %s", output)
	require.Subset(t, n.ok(t, "did", "resolve", did)["didDocument"], object{"profile": profile})
}
