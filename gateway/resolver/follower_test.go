package resolver

import (
	"context"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	abci "github.com/cometbft/cometbft/abci/types"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client"
)

// slowNode takes a millisecond to tell its height.
type slowNode struct {
	client.Node
	height atomic.Int64
}

func (n *slowNode) Query(context.Context, string, []byte, int64) (*abci.ResponseQuery, error) {
	time.Sleep(time.Millisecond)
	return &abci.ResponseQuery{Height: n.height.Load()}, nil
}

func TestOnlyABusyGatewayLagsAndOnlyByTheSlack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		node := &slowNode{}
		f := &follower{client: client.New(client.Chain{}, node), cache: newCache(1 << 20)}
		seenAfterABlock := func() bool {
			height := node.height.Add(1)
			require.NoError(t, f.catchUp(t.Context()))
			return f.cache.currentHeight() == height
		}
		for range 3 * busyRequests {
			require.True(t, seenAfterABlock(), "requests that come one by one are no crowd")
		}

		var requests sync.WaitGroup
		for range 2 * busyRequests {
			requests.Go(func() { assert.NoError(t, f.catchUp(t.Context())) })
		}
		requests.Wait()
		require.False(t, seenAfterABlock())
		time.Sleep(busyProbeAge)
		require.True(t, seenAfterABlock())
	})
}
