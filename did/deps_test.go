package did_test

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/internal/vectors"
)

const module = "github.com/fora/fora/"

// dependencies lists the packages outside the standard library that a pattern builds, each with its cgo files.
func dependencies(t *testing.T, pattern string) (lines []string) {
	list := exec.CommandContext(t.Context(), "go", "list", "-deps", "-f", "{{if not .Standard}}{{.ImportPath}} {{.CgoFiles}}{{end}}", pattern)
	list.Dir, list.Env, list.Stderr = vectors.Checkout(t), append(os.Environ(), "CGO_ENABLED=1"), t.Output()
	out, err := list.Output()
	require.NoError(t, err)
	lines = strings.Split(strings.TrimSpace(string(out)), "\n")
	require.Contains(t, lines, module+"did []")
	return lines
}

func TestThePackageNeedsNoChainAndNoCgo(t *testing.T) {
	for _, line := range dependencies(t, "./did/...") {
		path, cgoFiles, _ := strings.Cut(line, " ")
		require.NotRegexp(t, `(?i)cosm|cometbft|tendermint`, path)
		require.Equal(t, "[]", cgoFiles, path)
		if ours, found := strings.CutPrefix(path, module); found {
			require.Regexp(t, `^(did|internal|schema/limits)(/|$)`, ours)
		}
	}
}

func TestTheClientDoesNotImportPeer(t *testing.T) {
	for _, line := range dependencies(t, "./client/...") {
		require.NotRegexp(t, "^"+module+"peer[ /]", line)
	}
}
