package e2e

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/interchaintest"
	"github.com/fora/fora/interchaintest/internal/mainjob"
)

func runMainJob(t *testing.T, n *network) {
	t.Helper()
	job := mainjob.Job{Network: n.Network, Fora: n.Command, Community: filepath.Join(root, "examples", "community.json"), Out: t.Output()}
	require.NoError(t, job.Run(t.Context()))
}

// The job checks the outcome of each of its steps, and is the same that `make demo` shows.
func TestMainJobWithStockWasmdAsTheSecondChain(t *testing.T) {
	n := linked(t)
	require.Equal(t, "wasm", n.Chains[1].Profile.Prefix)
	runMainJob(t, n)
}

func TestHermesRelaysTheMainJob(t *testing.T) {
	hermes := os.Getenv("FORA_HERMES")
	if hermes == "" {
		t.Skip("FORA_HERMES does not name a Hermes binary; `make test-slow` runs this")
	}
	n, err := start(t, interchaintest.Config{Topology: withWasmd(t), Hermes: hermes})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, n.Close()) })
	runMainJob(t, n)
}
