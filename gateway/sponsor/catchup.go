package sponsor

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/types/fora"
)

const (
	// catchUpPoll is how often the contract is asked. A recall can pass at its deadline with no transaction, and so
	// with no event to listen for.
	catchUpPoll = 5 * time.Second
	// catchUpPause separates rounds while there is work, so that people's own transactions get their turn.
	catchUpPause = 200 * time.Millisecond
	// A community whose step fails is left alone for a time that doubles, from the first of these to the second.
	firstBackoff, longestBackoff = 10 * time.Second, time.Hour

	// catchUpClient is the name under which the steps use the quota of one client.
	catchUpClient = "catch-up"
)

// CatchUp sends the steps that bring communities' documents in line with the recalls that have passed, until ctx ends.
// gateway.Serve runs it. The steps count against the quotas as those of one client, and each community as one DID.
// It does nothing while the Fora contract is from before recalls, on a nil Sponsor, and with NoCatchUp.
func (s *Sponsor) CatchUp(ctx context.Context, log *slog.Logger) {
	if s == nil || s.NoCatchUp || s.payer.Contract(client.Fora).Address() == "" {
		return
	}
	k := &catcher{sponsor: s, contract: s.payer.Contract(client.Fora), log: log, backoff: map[string]backoff{}}
	for ctx.Err() == nil {
		wait := catchUpPoll
		if k.round(ctx, time.Now()) {
			wait = catchUpPause
		}
		select {
		case <-ctx.Done():
		case <-time.After(wait):
		}
	}
}

type catcher struct {
	sponsor  *Sponsor
	contract client.Contract
	log      *slog.Logger
	// after is where the next round goes on in the contract's list.
	after   *uint64
	backoff map[string]backoff
}

type backoff struct {
	length time.Duration
	until  time.Time
}

// round sends one step for each community on a page of the list, so that a large one cannot hold up the others. It
// reports whether there may be more to do at once.
func (k *catcher) round(ctx context.Context, now time.Time) (more bool) {
	page, err := fora.NewQuerier(k.contract).CatchingUp(ctx, fora.QueryCatchingUp{StartAfter: k.after})
	if err != nil {
		// The gateway's health route reports a node that is down, and an old contract is no fault.
		if ctx.Err() == nil && !errors.Is(err, client.ErrNeedsUpgrade) && !errors.Is(err, client.ErrUnavailable) {
			k.log.Warn("cannot list the communities that await a catch-up", "cause", err)
		}
		return false
	}
	k.after = page.Next
	for community, held := range k.backoff {
		if now.After(held.until.Add(longestBackoff)) {
			delete(k.backoff, community)
		}
	}
	for _, community := range page.Communities {
		if ctx.Err() == nil && !now.Before(k.backoff[community].until) && k.step(ctx, community, now) {
			more = true
		}
	}
	return more || k.after != nil
}

func (k *catcher) step(ctx context.Context, community string, now time.Time) (sent bool) {
	key := catchUpClient + " " + community
	_, err := k.sponsor.pay(ctx, catchUpClient, Job{
		Contract: k.contract, Msg: fora.ExecuteMsg{CatchUp: &fora.ExecuteCatchUp{Community: community}}, DID: key, Once: key,
	})
	if err == nil {
		delete(k.backoff, community)
		return true
	}
	wait := min(max(2*k.backoff[community].length, firstBackoff), longestBackoff)
	if exhausted, ok := errors.AsType[*exhaustedError](err); ok {
		wait = exhausted.wait
	}
	k.backoff[community] = backoff{wait, now.Add(wait)}
	if ctx.Err() == nil {
		k.log.Warn("a catch-up step was not sent", "community", community, "retry_in", wait.Round(time.Second), "cause", err)
	}
	return false
}
