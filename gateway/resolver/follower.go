package resolver

import (
	"context"
	"sync"
	"time"

	"github.com/fora/fora/client"
)

const (
	// probeTimeout is short because every request waits for the probe.
	probeTimeout = 5 * time.Second
	// maxBlocksRead is the longest gap that is worth reading block by block; after more, the cache starts again.
	maxBlocksRead = 20
	// busyRequests is how many requests between two probes make the gateway busy.
	busyRequests = 16
	// busyProbeAge is how long a busy gateway reuses a probe. It is shorter than any block time.
	busyProbeAge = 40 * time.Millisecond
)

// follower keeps a cache up to date with the chain. Each request waits for a probe of the node's height that began after it
// arrived, so it sees every block committed before then. Requests that wait together share one probe.
//
// Probing without pause would take much of a busy gateway's time, so it reuses a probe for busyProbeAge.
type follower struct {
	client *client.Client
	cache  *cache

	mu      sync.Mutex
	running bool
	next    *probe
	// arrivals counts the requests since the last probe began.
	arrivals int
	// goodUntil is in the future only while the gateway is busy.
	goodUntil time.Time
}

// probe has its err set before done is closed.
type probe struct {
	done chan struct{}
	err  error
}

func (f *follower) catchUp(ctx context.Context) error {
	mine := f.join(ctx)
	if mine == nil {
		return nil
	}
	select {
	case <-mine.done:
		return mine.err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// join returns the probe that a request has to wait for, if any.
func (f *follower) join(ctx context.Context) *probe {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.arrivals++
	left := time.Until(f.goodUntil)
	if left > busyProbeAge/2 || left > 0 && f.running {
		return nil
	}
	if f.next == nil {
		f.next = &probe{done: make(chan struct{})}
	}
	if !f.running {
		f.running = true
		go f.run(context.WithoutCancel(ctx))
	}
	if left > 0 {
		return nil
	}
	return f.next
}

// run makes probes, one at a time, for as long as anyone waits for one.
func (f *follower) run(ctx context.Context) {
	for {
		f.mu.Lock()
		p, busy := f.next, f.arrivals >= busyRequests
		if f.running = p != nil; !f.running {
			f.mu.Unlock()
			return
		}
		f.next, f.arrivals = nil, 0
		f.mu.Unlock()

		began := time.Now()
		if p.err = f.advance(ctx); p.err == nil && busy {
			f.mu.Lock()
			f.goodUntil = began.Add(busyProbeAge)
			f.mu.Unlock()
		}
		close(p.done)
	}
}

func (f *follower) advance(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, probeTimeout)
	defer cancel()
	pinned, err := f.client.Pinned(ctx)
	if err != nil {
		return err
	}
	from, to := f.cache.currentHeight(), pinned.Height()
	if from == to {
		return nil
	}
	if changed, known := f.changes(ctx, from, to); known {
		f.cache.advance(to, changed)
	} else {
		f.cache.reset(to)
	}
	return nil
}

// changes lists the DIDs that the registry's events name in the blocks after from, if that can be known.
func (f *follower) changes(ctx context.Context, from, to int64) (dids []string, known bool) {
	source, ok := f.client.Node().(client.EventSource)
	if !ok || from == 0 || to < from || to-from > maxBlocksRead {
		return nil, false
	}
	for height := from + 1; height <= to; height++ {
		events, err := source.BlockEvents(ctx, height)
		if err != nil {
			return nil, false
		}
		for _, event := range events.From(f.client.Chain.Contracts[client.DIDRegistry]) {
			if event.Type == "migrate" { // new code may answer differently for any DID
				return nil, false
			}
			dids = append(dids, event.Attrs("did")...)
		}
	}
	return dids, true
}
