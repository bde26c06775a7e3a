package artifacts

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestEveryContractKeepsRoomBelowWhatChainsAccept(t *testing.T) {
	paths, err := filepath.Glob("*.wasm.gz")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		packed, err := os.ReadFile(path)
		require.NoError(t, err)
		reader, err := gzip.NewReader(bytes.NewReader(packed))
		require.NoError(t, err)
		size, err := io.Copy(io.Discard, reader)
		require.NoError(t, err)
		require.LessOrEqual(t, size, int64(720<<10), path)
	}
}
