// Package credentialcmd is `fora credential`.
package credentialcmd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/credential"
	"github.com/fora/fora/cmd/fora/internal/acting"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/did"
	"github.com/fora/fora/schema/errcode"
)

// New returns the group of commands.
func New(app *cli.App) *cobra.Command {
	return cli.Group("credential", "Issue, verify and revoke W3C Verifiable Credentials",
		issue(app), verify(app), revoke(app), list(app), show(app))
}

// issuerFlags holds the flags that say which issuer a write is for.
type issuerFlags struct {
	app       *cli.App
	community string
	// as is --as as it was typed, before a proof's key gives it a default.
	as string
}

func (a *issuerFlags) flags(cmd *cobra.Command) {
	a.app.WriteFlags(cmd)
	a.app.AsFlag(cmd)
	cmd.Flags().Lookup("as").Usage = "the issuer's `DID`; with --community, the member who proposes"
	cmd.Flags().StringVar(&a.community, "community", "", "propose it to the community with this `NAME` or DID, which is the issuer")
}

// issuer returns the issuer that the flags name, or "".
func (a *issuerFlags) issuer(ctx context.Context, c *client.Client) (string, error) {
	if a.community == "" {
		return named(c, a.as)
	}
	through, err := acting.Open(ctx, a.app, c, a.community)
	if err != nil {
		return "", err
	}
	return named(c, through.DID)
}

// named takes a DID, or the name of one on the chain's own network.
func named(c *client.Client, text string) (string, error) {
	if text == "" {
		return "", nil
	}
	text = acting.CompleteName(c.Chain.Network, text)
	if err := did.Check(text); err != nil {
		return "", cli.Usagef("%w", err)
	}
	return text, nil
}

// isByVote reports whether the issuer is a community. The DID of one that lives on another network does not show it.
func (a *issuerFlags) isByVote(c *client.Client, issuer string) bool {
	return a.community != "" || strings.HasPrefix(issuer, did.Fora(c.Chain.Network, "fora:"))
}

// send has the issuer act: at once, or by a proposal if it is a community. The fields say how that stands.
func (a *issuerFlags) send(ctx context.Context, c *client.Client, title string, message credential.Message) (*client.TxResult, cli.Fields, error) {
	if !a.isByVote(c, message.Issuer) {
		result, err := credential.NewRecords(c).Send(ctx, message)
		if errors.Is(err, errcode.Unauthorized) && strings.HasPrefix(message.Issuer, "did:key:") {
			err = fmt.Errorf("%w\nA did:key acts by a proof: add --sign-with KEY", err)
		}
		return result, nil, err
	}
	through, err := acting.Open(ctx, a.app, c, message.Issuer)
	if err != nil {
		return nil, nil, err
	}
	call, err := community.Call(c.Contract(client.Credentials).Address(), message.Body)
	if err != nil {
		return nil, nil, err
	}
	return through.Ask(ctx, title, call)
}

func revoke(app *cli.App) *cobra.Command {
	a := issuerFlags{app: app}
	var reason string
	cmd := &cobra.Command{
		Use:   "revoke ID",
		Short: "Revoke a recorded credential permanently",
		Example: `  fora credential revoke urn:uuid:58172aac-d8ba-11ed-83dd-0b3aef56cc33 --reason "Issued in error" --as did:fora:local-1:school --from bob
  fora credential revoke urn:example:badge-7 --reason "Has left" --community gardeners --from alice`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			a.as = app.As()
			c, err := app.Writer()
			if err != nil {
				return err
			}
			issuer, err := a.issuer(cmd.Context(), c)
			if err != nil {
				return err
			}
			if issuer = cmp.Or(issuer, app.As()); issuer == "" {
				return cli.Usagef("an id belongs to its issuer: say which, with --as DID or --community NAME")
			}
			result, fields, err := a.send(cmd.Context(), c, "Revoke a credential", credential.RevokeMessage(issuer, args[0], reason))
			if err != nil {
				return err
			}
			return app.PrintTx(result, append(cli.Fields{cli.F("id", args[0]), cli.F("issuer", issuer)}, fields...)...)
		},
	}
	a.flags(cmd)
	cmd.Flags().StringVar(&reason, "reason", "", "why, in a `TEXT` that is public for ever")
	cobra.CheckErr(cmd.MarkFlagRequired("reason"))
	return cmd
}
