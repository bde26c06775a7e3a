package artifacts

import (
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

// checkout copies the contracts and their scripts, and returns a function that runs a shell line there. In place of the
// compiler, which `make reproduce` runs, the copy has a recipe whose wasm is the crate's name.
func checkout(t *testing.T) func(line string) (string, error) {
	dir := t.TempDir()
	run := func(line string) (string, error) {
		cmd := exec.CommandContext(t.Context(), "bash", "-ec", line)
		cmd.Dir, cmd.Env = dir, append(cmd.Environ(), "CARGO_TARGET_DIR="+filepath.Join(dir, "target"))
		output, err := cmd.CombinedOutput()
		return string(output), err
	}
	root, err := filepath.Abs("../..")
	require.NoError(t, err)
	output, err := run(`tar -c -C '` + root + `' --exclude target contracts scripts | tar -x
		echo 'mkdir -p "$2"; for crate in "${@:3}"; do echo "$crate" >"$2/${crate//-/_}.wasm"; done' >scripts/build-wasm.sh
		scripts/contracts.sh vpr credentials
		scripts/contracts.sh --check vpr
		scripts/contracts.sh --reproduce vpr`)
	require.NoError(t, err, output)
	return run
}

func TestOtherWasmFailsBothChecksEvenWithItsOwnChecksum(t *testing.T) {
	run := checkout(t)
	// The record of the other contract's sources moves along, as it would for someone who knew of that file.
	output, err := run(`cd contracts/artifacts
		cp credentials.wasm.gz vpr.wasm.gz
		for file in checksums.txt sources.txt; do
			awk '$2 ~ /^credentials/ { other = $1 } $2 ~ /^vpr/ { $1 = other } 1' $file >swapped && mv swapped $file
		done`)
	require.NoError(t, err, output)
	for flag, cause := range map[string]string{"--check": "does not match its sources", "--reproduce": "the sources give"} {
		output, err = run("scripts/contracts.sh " + flag + " vpr")
		require.Error(t, err, flag)
		require.Contains(t, output, cause)
	}
}

func TestWasmIsStaleAfterAChangeToAnythingThatDecidesIt(t *testing.T) {
	run := checkout(t)
	for _, file := range []string{"contracts/vpr/src/lib.rs", "contracts/packages/fora-common/src/code.rs", "contracts/artifacts/toolchain.txt", "scripts/build-wasm.sh"} {
		output, err := run("scripts/contracts.sh vpr; echo >>" + file + "; scripts/contracts.sh --check vpr")
		require.Error(t, err, file)
		require.Contains(t, output, "does not match its sources", file)
	}
}
