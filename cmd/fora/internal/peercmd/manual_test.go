package peercmd_test

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/cmd/fora/internal/cli"
)

// TestMain lets a shell run this test binary as the fora command, through a link of that name.
func TestMain(m *testing.M) {
	if filepath.Base(os.Args[0]) == "fora" {
		app := &cli.App{In: os.Stdin, Out: os.Stdout, Err: os.Stderr}
		os.Exit(app.Run(context.Background(), os.Args[1:], shell.Groups...))
	}
	os.Exit(m.Run())
}

func TestTheManualsCommandsRunAsWritten(t *testing.T) {
	if _, err := exec.LookPath("jq"); err != nil {
		t.Skip("the manual's commands need jq")
	}
	manual, err := os.ReadFile("../../../../docs/peer.md")
	require.NoError(t, err)
	script := "set -euo pipefail\n"
	for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllSubmatch(manual, -1) {
		script += string(block[1])
	}
	self, err := os.Executable()
	require.NoError(t, err)
	bin := t.TempDir()
	require.NoError(t, os.Symlink(self, filepath.Join(bin, "fora")))
	t.Setenv("PATH", bin+string(os.PathListSeparator)+os.Getenv("PATH"))
	devices(t)

	output, err := exec.CommandContext(t.Context(), "bash", "-c", script).CombinedOutput()
	require.NoError(t, err, "%s", output)
	bob := device("bob")
	did := bob.ok(t, "list")["dids"].([]any)[0].(string)
	require.Equal(t, true, bob.ok(t, "can "+did+" key_admin laptop-2")["holds"])
	require.Equal(t, true, bob.ok(t, "can "+did+" key_admin paper")["holds"])
	require.Contains(t, bob.fails(t, "can "+did+" key_admin thief"), "is not a key of")
}
