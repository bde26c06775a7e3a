package ibccmd

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client/outpost"
	"github.com/fora/fora/client/types/didoutpost"
	"github.com/fora/fora/cmd/fora/internal/cli"
)

func queues(app *cli.App) *cobra.Command {
	var pending bool
	cmd := &cobra.Command{
		Use:     "queues [DID]",
		Aliases: []string{"lanes"},
		Short:   "Show the writes that wait to be applied on other chains, and why they wait",
		Long: `Show the writes that wait to be applied on other chains, and why they wait.

The outpost keeps one queue for each sender and DID, and sends its writes in order. Anyone can queue a write for any
DID, so a queue does not show that its sender has authority.`,
		Example: "  fora ibc queues did:fora:local-1:shop --net net --chain fora-2",
		Args:    cobra.MaximumNArgs(1),
	}
	cmd.Flags().BoolVar(&pending, "pending", false, "leave out the idle queues")
	return reading(app, cmd, func(ctx context.Context, post *outpost.Client, args []string) error {
		all, err := post.Queues(ctx, append(args, "")[0])
		if err != nil {
			return err
		}
		all = slices.DeleteFunc(all, func(queue outpost.Queue) bool { return pending && queue.Status == didoutpost.LaneStatusIdle })
		list := cli.F("queues", all)
		// A program that calls the command by its earlier name finds the earlier key.
		if cmd.CalledAs() == "lanes" {
			list = cli.F("lanes", all)
		}
		return app.Print(cli.Fields{list}, func(p *cli.Printer) {
			if len(all) == 0 {
				p.Line("(none)")
			}
			for i, queue := range all {
				if i > 0 {
					p.Line("")
				}
				printQueue(p, queue)
			}
		})
	})
}

func printQueue(p *cli.Printer, queue outpost.Queue) {
	p.Field("did", queue.DID)
	p.Field("sender", queue.Sender)
	p.Field("status", queue.Status)
	if queue.Reason != nil {
		p.Field("reason", queue.Reason)
	}
	p.Field("requests", queue.Requests)
	if queue.Pending > 0 {
		p.Field("pending", fmt.Sprintf("%d, since %s", queue.Pending, moment(queue.PendingSince)))
	}
	if flight := queue.InFlight; flight != nil {
		p.Field("under way", fmt.Sprintf("requests %d to %d on %s, until %s",
			flight.FirstRequest, flight.LastRequest, flight.Channel, moment(&flight.Timeout)))
	}
	p.Field("version", queue.Version)
	if failure := queue.LastError; failure != nil {
		p.Field("last error", fmt.Sprintf("request %d: %s", failure.Request, failure.Error))
	}
}

// senderFlag returns a function that finds the queue's sender: the one given, or else the DID's only one.
func senderFlag(cmd *cobra.Command) func(ctx context.Context, post *outpost.Client, did string) (string, error) {
	sender := cmd.Flags().String("sender", "", "the queue's sender, by `ADDRESS` (default: the DID's only one)")
	return func(ctx context.Context, post *outpost.Client, did string) (string, error) {
		if *sender != "" {
			return *sender, nil
		}
		page, err := post.Query.Lanes(ctx, didoutpost.QueryLanes{DID: &did, Limit: new(uint32(2))})
		switch {
		case err != nil:
			return "", err
		case len(page.Lanes) == 0:
			return "", fmt.Errorf("nobody on this chain has made a request for %s", did)
		case len(page.Lanes) > 1:
			return "", cli.Usagef("several senders have written to %s; give --sender, from `fora ibc queues %[1]s`", did)
		default:
			return page.Lanes[0].Sender, nil
		}
	}
}

func request(app *cli.App) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "request DID NUMBER",
		Short:   "Show what became of one write: pending, applied, failed or discarded",
		Example: "  fora ibc request did:fora:local-1:shop 2 --net net --chain fora-2",
		Args:    cobra.ExactArgs(2),
	}
	findSender := senderFlag(cmd)
	return reading(app, cmd, func(ctx context.Context, post *outpost.Client, args []string) error {
		number, err := strconv.ParseUint(args[1], 10, 64)
		if err != nil {
			return cli.Usagef("%q is not a request's number", args[1])
		}
		sender, err := findSender(ctx, post, args[0])
		if err != nil {
			return err
		}
		answer, err := post.Query.Request(ctx, didoutpost.QueryRequest{Sender: sender, DID: args[0], Request: number})
		switch outcome := answer.Outcome; {
		case err != nil:
			return err
		case outcome == nil:
			return app.PrintFields(cli.F("status", "pending"))
		case outcome.Applied != nil:
			return app.PrintFields(cli.F("status", "applied"), cli.F("version", outcome.Applied.Version))
		case outcome.Failed != nil:
			return app.PrintFields(cli.F("status", "failed"), cli.F("error", outcome.Failed.Error))
		default:
			return app.PrintFields(cli.F("status", "discarded"))
		}
	})
}

func retry(app *cli.App) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "retry DID",
		Short:   "Send a stalled or overdue queue's packet again; anyone may",
		Example: "  fora ibc retry did:fora:local-1:shop --from bob --net net --chain fora-2",
		Args:    cobra.ExactArgs(1),
	}
	findSender := senderFlag(cmd)
	return writing(app, cmd, func(ctx context.Context, post *outpost.Client, args []string) error {
		sender, err := findSender(ctx, post, args[0])
		if err != nil {
			return err
		}
		return sendAndShowQueue(ctx, app, post, args[0], didoutpost.ExecuteMsg{Retry: &didoutpost.ExecuteRetry{Sender: sender, DID: args[0]}})
	})
}

func resume(app *cli.App) *cobra.Command {
	return writing(app, &cobra.Command{
		Use:     "resume DID",
		Short:   "Let your halted queue go on with the request after the one that failed",
		Example: "  fora ibc resume did:fora:local-1:shop --from alice --net net --chain fora-2",
		Args:    cobra.ExactArgs(1),
	}, func(ctx context.Context, post *outpost.Client, args []string) error {
		return sendAndShowQueue(ctx, app, post, args[0], didoutpost.ExecuteMsg{Resume: &didoutpost.ExecuteResume{DID: args[0]}})
	})
}

func discard(app *cli.App) *cobra.Command {
	return writing(app, &cobra.Command{
		Use:     "discard DID",
		Short:   "Discard your pending requests for a DID; a packet under way may still be applied",
		Example: "  fora ibc discard did:fora:local-1:shop --from alice --net net --chain fora-2",
		Args:    cobra.ExactArgs(1),
	}, func(ctx context.Context, post *outpost.Client, args []string) error {
		return sendAndShowQueue(ctx, app, post, args[0], didoutpost.ExecuteMsg{Discard: &didoutpost.ExecuteDiscard{DID: args[0]}})
	})
}

// sendAndShowQueue sends a message that acts on a queue, and prints the queue's status afterwards.
func sendAndShowQueue(ctx context.Context, app *cli.App, post *outpost.Client, did string, msg didoutpost.ExecuteMsg) error {
	result, err := post.Execute(ctx, msg)
	if err != nil {
		return err
	}
	sender, _ := result.Events.Attr("message", "sender")
	if msg.Retry != nil {
		sender = msg.Retry.Sender
	}
	queue, err := post.Query.Lane(ctx, didoutpost.QueryLane{Sender: sender, DID: did})
	if err != nil {
		return fmt.Errorf("transaction %s succeeded, but the queue cannot be read: %w", result.TxHash, err)
	}
	if queue.Reason != nil {
		app.Warn("the queue is %s: %s", queue.Status, *queue.Reason)
	}
	return app.PrintTx(result, cli.F("did", did), cli.F("status", queue.Status), cli.F("pending", queue.Pending))
}
