package gatewaycmd_test

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/client"
	"github.com/fora/fora/client/proof"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/cmd/fora/internal/gatewaycmd"
	"github.com/fora/fora/did/keys"
)

// serve runs `fora gateway` until the test ends, and returns its address, or nothing if it refuses to start.
func serve(t *testing.T, chain *chaintest.Chain, flags ...string) string {
	dir := t.TempDir()
	require.NoError(t, (&client.Net{Chains: []client.Chain{chain.Profile}}).Save(dir))
	printed, out := io.Pipe()
	app := &cli.App{
		Out: out, Err: io.Discard,
		Dial:       func(client.Chain) (*client.Client, error) { return chain.Client(), nil },
		FindSigner: func(name string) (client.Signer, error) { return chaintest.Key(name), nil },
	}
	ctx, stop := context.WithCancel(t.Context())
	go func() {
		app.Run(ctx, append([]string{"gateway", "--net", dir, "--listen", "0", "--output", "json"}, flags...), gatewaycmd.New)
		out.Close()
	}()
	t.Cleanup(func() {
		stop()
		_, _ = io.Copy(io.Discard, printed)
	})
	var started struct{ Gateway string }
	_ = json.NewDecoder(printed).Decode(&started)
	return started.Gateway
}

func TestTheGatewaySponsorsOnlyWhenGivenAKeyAndWithinItsFlags(t *testing.T) {
	chain := chaintest.New(t, chaintest.Parts(suite.Registry))
	key, err := keys.Generate(keys.Ed25519)
	require.NoError(t, err)
	submit := func(gateway string) int {
		call := client.Call{Contract: chain.Profile.Contracts[suite.Registry], DID: key.DID(), Msg: []byte(`{"create_did":{}}`)}
		envelope := proof.New(chain.Profile.ID, call, key.MethodID(), chain.Now().Add(proof.MaxLifetime/2))
		require.NoError(t, envelope.Sign(proof.Raw(key)))
		body, err := json.Marshal(envelope)
		require.NoError(t, err)
		request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, gateway+"/sponsor/v1/submit", bytes.NewReader(body))
		require.NoError(t, err)
		response, err := http.DefaultClient.Do(request)
		require.NoError(t, err)
		require.NoError(t, response.Body.Close())
		return response.StatusCode
	}

	require.Equal(t, http.StatusNotImplemented, submit(serve(t, chain)))
	sponsoring := serve(t, chain, "--from", "alice", "--sponsor-per-did", "1")
	require.Equal(t, []int{http.StatusOK, http.StatusTooManyRequests}, []int{submit(sponsoring), submit(sponsoring)})
	require.Empty(t, serve(t, chain, "--from", "alice", "--sponsor-per-day", "0"))
}
