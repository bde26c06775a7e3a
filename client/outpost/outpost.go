// Package outpost writes DIDs that live on other chains, and carries their mirrors the other way.
package outpost

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/types/didoutpost"
	"github.com/fora/fora/schema/errcode"
)

const pollInterval = 200 * time.Millisecond

// Client talks to the outpost of one chain: the chain that sends writes and holds mirrors.
type Client struct {
	// Query has one method for each of the outpost's queries.
	Query didoutpost.Querier

	client   *client.Client
	contract client.Contract
}

// New returns a client for the outpost of c's chain.
func New(c *client.Client) *Client {
	contract := c.Contract(client.DIDOutpost)
	return &Client{Query: didoutpost.NewQuerier(contract), client: c, contract: contract}
}

// A Ticket names one request.
type Ticket struct {
	// Sender is the address of the account or contract that made it.
	Sender  string
	DID     string
	Request uint64
}

// Sent is a write that the outpost has queued. It has not reached the DID's home chain yet.
type Sent struct {
	*client.TxResult
	Ticket
}

// RefusedError is the home registry's refusal of a request, of which nothing was applied.
type RefusedError struct {
	Ticket
	// Cause is the registry's error, which starts with a code.
	Cause string
}

func (e *RefusedError) Error() string {
	return fmt.Sprintf("the home chain refused request %d for %s: %s", e.Request, e.DID, e.Cause)
}

// Is makes errors.Is work with the registry's codes, such as errcode.Unauthorized.
func (e *RefusedError) Is(target error) bool { return errcode.Of(e.Cause).Is(target) }

// Queue is the state of one sender's writes to one DID. The contract's messages call it a lane.
type Queue = didoutpost.Lane

// StuckError is a request whose queue is stalled or halted, and so will not send it until someone acts.
type StuckError struct {
	Ticket
	// Lane is the request's queue.
	Lane Queue
}

func (e *StuckError) Error() string {
	return fmt.Sprintf("request %d for %s has not been applied yet, because its queue is %s", e.Request, e.DID, describe(e.Lane))
}

// ErrDiscarded matches the end of a request that its sender discarded.
var ErrDiscarded = errors.New("its sender discarded it")

// Execute sends any of the outpost's messages, and waits only for the block.
func (o *Client) Execute(ctx context.Context, msg didoutpost.ExecuteMsg) (*client.TxResult, error) {
	return o.contract.Execute(ctx, msg)
}

// Write sends one of the registry's write messages, or the outpost's submit, and waits only for the block.
func (o *Client) Write(ctx context.Context, msg any) (*Sent, error) {
	result, err := o.contract.Execute(ctx, msg)
	if err != nil {
		return nil, err
	}
	var queued didoutpost.Queued
	if err := result.Data(&queued); err != nil {
		return nil, err
	}
	return &Sent{TxResult: result, Ticket: Ticket{Sender: o.client.Address(), DID: queued.DID, Request: queued.Request}}, nil
}

// Wait returns the version of the document that holds a request, once the acknowledgement is back. It outlasts
// timeouts and a node's restart, so give ctx a deadline. Ending the wait does not end the request.
func (o *Client) Wait(ctx context.Context, ticket Ticket) (version uint64, err error) {
	var queue Queue
	err = poll(ctx, func() (bool, error) {
		// The queue is read first: read second, it could show a halt that this very request has caused since.
		now, err := o.Query.Lane(ctx, didoutpost.QueryLane{Sender: ticket.Sender, DID: ticket.DID})
		if err != nil {
			return false, err
		}
		queue = now
		answer, err := o.Query.Request(ctx, didoutpost.QueryRequest{Sender: ticket.Sender, DID: ticket.DID, Request: ticket.Request})
		switch outcome := answer.Outcome; {
		case err != nil:
			return false, err
		case outcome == nil && (queue.Status == didoutpost.LaneStatusStalled || queue.Status == didoutpost.LaneStatusHalted):
			return false, &StuckError{Ticket: ticket, Lane: queue}
		case outcome == nil:
			return false, nil
		case outcome.Applied != nil:
			version = outcome.Applied.Version
			return true, nil
		case outcome.Failed != nil:
			return false, &RefusedError{Ticket: ticket, Cause: outcome.Failed.Error}
		default:
			return false, fmt.Errorf("request %d for %s: %w", ticket.Request, ticket.DID, ErrDiscarded)
		}
	})
	if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		return 0, fmt.Errorf("request %d for %s has no acknowledgement yet, and stays queued until a relayer carries it (queue %s): %w",
			ticket.Request, ticket.DID, describe(queue), err)
	}
	return version, err
}

func describe(queue Queue) string {
	switch {
	case queue.Status == "":
		return "not read"
	case queue.Reason == nil:
		return string(queue.Status)
	default:
		return fmt.Sprintf("%s: %s", queue.Status, *queue.Reason)
	}
}

// poll asks until it is done, fails, or ctx ends. A node that gives no answer is asked again.
func poll(ctx context.Context, ask func() (done bool, err error)) error {
	for {
		done, err := ask()
		if done || err != nil && ctx.Err() == nil && !errors.Is(err, client.ErrUnavailable) {
			return err
		}
		select {
		case <-ctx.Done():
			if errors.Is(err, client.ErrUnavailable) && !errors.Is(err, ctx.Err()) {
				return fmt.Errorf("%w; %w", ctx.Err(), err)
			}
			return ctx.Err()
		case <-time.After(pollInterval):
		}
	}
}
