package e2e

import (
	"bufio"
	"net/http"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/did"
	"github.com/fora/fora/interchaintest"
)

func registryOnly() interchaintest.Topology {
	return interchaintest.Topology{Chains: []interchaintest.ChainSpec{{Parts: []string{suite.Registry}}}}
}

// startGateway runs `fora gateway` as a process of its own until the test ends, and returns its URL.
func startGateway(tb testing.TB, chain client.Chain, flags ...string) (url string, pid int) {
	tb.Helper()
	return startGatewayOf(tb, program(tb, "fora"), chain, flags...)
}

func startGatewayOf(tb testing.TB, fora string, chain client.Chain, flags ...string) (url string, pid int) {
	tb.Helper()
	profile := filepath.Join(tb.TempDir(), "profile.json")
	require.NoError(tb, client.SaveProfile(profile, chain))
	cmd := exec.CommandContext(tb.Context(), fora, append([]string{"gateway", "--listen", "0", "--profile", profile}, flags...)...)
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	stdout, err := cmd.StdoutPipe()
	require.NoError(tb, err)
	require.NoError(tb, cmd.Start())
	tb.Cleanup(func() {
		_ = cmd.Wait() // its error is the test's ended context
		require.Zero(tb, cmd.ProcessState.ExitCode())
	})
	line, err := bufio.NewReader(stdout).ReadString('\n')
	require.NoError(tb, err)
	return strings.Fields(line)[1], cmd.Process.Pid
}

func TestTheGatewayFailsOverAndOutlivesItsNodes(t *testing.T) {
	ctx, chain := t.Context(), private(t, registryOnly()).Chain("fora-1")
	validator := chain.Nodes[0]
	follower, err := chain.AddNode(ctx, false)
	require.NoError(t, err)
	url, _ := startGateway(t, follower.Client().Chain, "--fallback-rpc", validator.RPC())

	alice := didclient.New(chain.As("alice"))
	for _, name := range []string{"busy", "quiet"} {
		_, err := alice.Create(ctx, didclient.Creation{Name: name})
		require.NoError(t, err)
	}
	busy, quiet := did.Fora("local-1", "busy"), did.Fora("local-1", "quiet")
	resolves := func(id string, status int, want string) {
		t.Helper()
		got, body := httpGet(t, url+"/1.0/identifiers/"+id)
		require.Equal(t, status, got, "%s", body)
		require.Contains(t, string(body), want)
	}
	changeShows := func(note string) {
		t.Helper()
		_, err := alice.Set(ctx, busy, "/note", note)
		require.NoError(t, err)
		resolves(busy, http.StatusOK, note)
	}
	// A follower may be a block behind the validator that confirmed a write.
	require.Eventually(t, func() bool {
		status, _ := httpGet(t, url+"/1.0/identifiers/"+quiet)
		return status == http.StatusOK
	}, time.Minute, 50*time.Millisecond)
	resolves(busy, http.StatusOK, `"versionId":"1"`)

	follower.Kill()
	resolves(quiet, http.StatusOK, quiet)
	changeShows("after the failover")

	validator.Kill()
	resolves(quiet, http.StatusServiceUnavailable, "INTERNAL_ERROR")
	resolves(did.Fora("local-1", "nobody"), http.StatusServiceUnavailable, "INTERNAL_ERROR")
	status, _ := httpGet(t, url+"/healthz")
	require.Equal(t, http.StatusServiceUnavailable, status)

	require.NoError(t, validator.Start(ctx))
	resolves(busy, http.StatusOK, "after the failover")
	changeShows("after the restart")
	resolves(did.Fora("local-1", "nobody"), http.StatusNotFound, "NOT_FOUND")
}
