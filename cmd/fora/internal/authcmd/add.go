package authcmd

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/passkeys"
	"github.com/fora/fora/client/proof"
	"github.com/fora/fora/client/types/didregistry"
	types "github.com/fora/fora/client/types/passkeys"
	"github.com/fora/fora/cmd/fora/internal/cli"
)

// approvalLifetime leaves time to fetch the device that has the older passkey.
const approvalLifetime = 10 * time.Minute

func add(app *cli.App) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "add WHO",
		Short: "Add a passkey to a DID",
		Long: "Add a passkey to a DID. If the key that --from names may update the DID, it approves the new passkey; otherwise\n" +
			"the browser asks for one of the DID's older passkeys.\n\n" + whoHelp,
		Example: "  fora auth add alice --net net\n  fora auth add bob --from bob   # after losing the passkey, as the DID's controller",
		Args:    cobra.ExactArgs(1),
	}
	app.SenderFlags(cmd)
	browser := browserFlags(app, cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		c, err := newSubmitter(app)
		if err != nil {
			return err
		}
		a := &passkeyAddition{submitter: c}
		request := types.RegisterStart{DID: new(whoIs(c.client, args[0]))}
		if err := a.findApprover(cmd.Context(), request); err != nil {
			return err
		}
		enrol := registering(c, request, func(ctx context.Context, added *passkeys.Result) (*step, error) {
			a.added = added
			return a.approve(ctx)
		})
		err = browser.run(cmd.Context(), func(ctx context.Context) (*step, error) {
			if a.added != nil {
				return a.approve(ctx) // a second try, after the new passkey was made
			}
			return enrol(ctx)
		})
		if err != nil {
			return err
		}
		return printResult(app, a.added)
	}
	return cmd
}

// passkeyAddition is a new passkey on its way into a document.
type passkeyAddition struct {
	*submitter
	// older are the passkeys that can approve. With none, the client's account does.
	older []types.Credential
	added *passkeys.Result
}

// findApprover runs first, so that nobody makes a passkey that could never count.
func (a *passkeyAddition) findApprover(ctx context.Context, request types.RegisterStart) error {
	started, err := a.passkeys.StartRegistration(ctx, request)
	if err != nil {
		return err
	}
	if sender := a.client.Address(); sender != "" {
		answer, err := didclient.New(a.client).Query.Authorize(ctx, didregistry.QueryAuthorize{
			DID: started.DID, Relationship: didregistry.RelationshipCapabilityInvocation, Sender: sender,
		})
		if err != nil || answer.Authorized {
			return err
		}
	}
	listed, err := a.passkeys.Query.GetWebauthnCredentials(ctx, types.QueryGetWebauthnCredentials{DID: started.DID})
	if err != nil {
		return err
	}
	a.older = slices.DeleteFunc(listed.Credentials, func(c types.Credential) bool {
		return c.RpID != nil && *c.RpID != started.Options.RP.ID
	})
	if len(a.older) == 0 {
		return fmt.Errorf("%s has no passkey for localhost to approve a new one; give --from a key that may update it", started.DID)
	}
	return nil
}

func (a *passkeyAddition) approve(ctx context.Context) (*step, error) {
	registry, done := a.client.Contract(client.DIDRegistry), "The new passkey now acts for "+a.added.DID+"."
	if len(a.older) == 0 {
		tx, err := registry.Execute(ctx, a.added.Approve)
		if err != nil {
			return nil, err
		}
		a.added.TxInfo = tx.TxInfo
		return finished(done)
	}
	status, err := a.client.Status(ctx)
	if err != nil {
		return nil, err
	}
	call := client.Call{Contract: registry.Address(), DID: a.added.DID, Msg: a.added.Approve}
	return a.signWith(a.older, call, status.Time.Add(approvalLifetime), func(ctx context.Context, envelope *proof.Envelope) (_ *step, err error) {
		if a.added.TxInfo, err = a.submit(ctx, envelope); err != nil {
			return nil, err
		}
		return finished(done)
	})
}

// signWith has one of the passkeys sign a call. A proof names its key, so with several, a first touch picks one.
func (a *passkeyAddition) signWith(
	candidates []types.Credential, call client.Call, expires time.Time, then func(context.Context, *proof.Envelope) (*step, error),
) (*step, error) {
	if len(candidates) > 1 {
		var ids []string
		for _, candidate := range candidates {
			ids = append(ids, candidate.CredentialID)
		}
		pick := func(_ context.Context, answer passkeys.Credential) (*step, error) {
			i := slices.Index(ids, answer.ID)
			if i < 0 {
				return nil, fmt.Errorf("the browser answered with a passkey that is not one of %s's", call.DID)
			}
			return a.signWith(candidates[i:i+1], call, expires, then)
		}
		options := passkeys.Request([]byte("choose a passkey"), a.added.RpID, ids...)
		return &step{Text: "Choose the older passkey that will approve the new one.", Get: &options, then: pick}, nil
	}
	envelope := proof.New(a.client.Chain.ID, call, candidates[0].VerificationMethod, expires)
	message, err := envelope.Bytes()
	if err != nil {
		return nil, err
	}
	send := func(ctx context.Context, answer passkeys.Credential) (*step, error) {
		signature, err := answer.Signature()
		if err != nil {
			return nil, err
		}
		envelope.Signature = &signature
		return then(ctx, envelope)
	}
	options := passkeys.Request(message, a.added.RpID, candidates[0].CredentialID)
	return &step{Text: "Use your older passkey to let the new one act for " + call.DID + ".", Get: &options, then: send}, nil
}
