package didcmd

import (
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/outpost"
	"github.com/fora/fora/client/types/didregistry"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/did"
)

// change is what one command does to the DID in args[0].
type change func(ctx context.Context, registry *didclient.Registry, args []string) (*didclient.Written, error)

// writing completes a command that changes an existing DID.
func writing(app *cli.App, cmd *cobra.Command, run change) *cobra.Command {
	s := newSender(app, cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		as := app.As() // before a key that signs a proof takes its place
		c, err := app.Writer()
		if err != nil {
			return err
		}
		if as != "" && as != args[0] && !c.HasWrapper() {
			if err := checkActsFor(cmd.Context(), c, as); err != nil {
				return err
			}
		}
		written, err := run(cmd.Context(), s.registry(c), args)
		if err != nil {
			return err
		}
		return s.report(written)
	}
	return cmd
}

// checkActsFor checks that the sender acts for the DID of --as. The registry itself finds the way from a sender to a DID, so for a write
// the flag is never needed.
func checkActsFor(ctx context.Context, c *client.Client, as string) error {
	u, err := did.ParseDID(as)
	if err != nil || (u.Network != "" && u.Network != c.Chain.Network) {
		return err
	}
	verdict, err := didclient.New(c).Query.Authorize(ctx, didregistry.QueryAuthorize{
		DID: as, Relationship: didregistry.RelationshipCapabilityInvocation, Sender: c.Address(),
	})
	if err != nil || verdict.Authorized {
		return err
	}
	return fmt.Errorf("--as: %s", cli.Text(verdict.Reason))
}

// sender carries one command's write, on this chain or through the outpost, and reports it.
type sender struct {
	app  *cli.App
	wait time.Duration
	// queued is set if the command did not wait for the outcome.
	queued *outpost.Sent
}

func newSender(app *cli.App, cmd *cobra.Command) *sender {
	s := &sender{app: app}
	app.WriteFlags(cmd)
	app.AsFlag(cmd)
	cmd.Flags().DurationVar(&s.wait, "wait", 10*time.Minute, "for a DID of another network, how long to wait for the acknowledgement; 0 returns once the write is queued")
	return s
}

func (s *sender) registry(c *client.Client) *didclient.Registry {
	return didclient.New(c).WithCourier(func(ctx context.Context, msg didregistry.ExecuteMsg) (*didclient.Written, error) {
		if c.HasWrapper() {
			return nil, cli.Usagef("a proof needs no outpost: sign it for the DID's own chain, with --chain or --profile")
		}
		post := outpost.New(c)
		sent, err := post.Write(ctx, msg)
		if err != nil {
			return nil, err
		}
		written := &didclient.Written{TxResult: sent.TxResult, DID: sent.DID, Warnings: recoveryWarnings(sent.DID, msg)}
		if s.wait <= 0 {
			s.queued = sent
			return written, nil
		}
		s.app.Progress("Request %d for %s is queued; waiting for its home chain.", sent.Request, sent.DID)
		ctx, cancel := context.WithTimeout(ctx, s.wait)
		defer cancel()
		written.Version, err = post.Wait(ctx, sent.Ticket)
		return written, err
	})
}

func recoveryWarnings(id string, msg didregistry.ExecuteMsg) []string {
	var warning string
	switch {
	case msg.CreateDID != nil:
		warning = outpost.RecoveryWarning(id, msg.CreateDID.Document)
	case msg.UpdateDID != nil:
		warning = outpost.RecoveryWarning(id, msg.UpdateDID.Document)
	}
	if warning == "" {
		return nil
	}
	return []string{warning}
}

func (s *sender) report(written *didclient.Written) error {
	fields := []cli.Field{cli.F("did", written.DID), cli.F("version", written.Version)}
	if s.queued != nil {
		fields[1] = cli.F("request", s.queued.Request)
	}
	for _, warning := range written.Warnings {
		s.app.Warn("%s", warning)
	}
	if s.app.JSON() && len(written.Warnings) > 0 {
		fields = append(fields, cli.F("warnings", written.Warnings))
	}
	return s.app.PrintTx(written.TxResult, fields...)
}
