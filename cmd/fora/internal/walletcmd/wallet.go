// Package walletcmd is `fora wallet`: linking Ethereum and Cosmos wallets to DIDs.
package walletcmd

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/proof"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/cmd/fora/internal/keycmd"
	"github.com/fora/fora/cmd/fora/internal/proofcmd"
	"github.com/fora/fora/did"
	"github.com/fora/fora/did/keys"
)

// New returns the group of commands.
func New(app *cli.App) *cobra.Command {
	group := cli.Group("wallet", "Link Ethereum and Cosmos wallets to DIDs", challenge(app), link(app), unlink(app), show(app))
	group.Long = group.Short + `.

A WALLET is an Ethereum address (0x…, on chain 1), a CAIP-10 id such as eip155:137:0x… or
cosmos:cosmoshub-4:cosmos1…, or a did:pkh.`
	return group
}

func parseWallet(text string) (keys.Wallet, error) {
	switch {
	case strings.Contains(text, ":"):
		return keys.ParseWallet(strings.TrimPrefix(text, "did:pkh:"))
	case strings.HasPrefix(strings.ToLower(text), "0x"):
		return keys.NewWallet(keys.Ethereum, "1", text)
	default:
		return keys.Wallet{}, cli.Usagef("a wallet is 0x…, eip155:<chain>:0x… or cosmos:<chain id>:<address>, not %q", text)
	}
}

func parseArgs(args []string) (keys.Wallet, error) {
	if err := did.Check(args[0]); err != nil {
		return keys.Wallet{}, err
	}
	return parseWallet(args[1])
}

func challenge(app *cli.App) *cobra.Command {
	return &cobra.Command{
		Use:     "challenge DID WALLET",
		Short:   "Print the sentence that a wallet signs to be linked; it lasts 1,200 blocks",
		Example: "  fora wallet challenge did:fora:local-1:alice 0x5ce9454909639D2D17A3F753ce7d93fa0b9aB12E --net net",
		Args:    cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			wallet, err := parseArgs(args)
			if err != nil {
				return err
			}
			c, err := app.Reader()
			if err != nil {
				return err
			}
			sentence, err := proof.WalletChallenge(cmd.Context(), c, args[0], wallet)
			if err != nil {
				return err
			}
			return app.Print(cli.Fields{cli.F("challenge", sentence)}, func(p *cli.Printer) { p.Line("%s", sentence) })
		},
	}
}

type linkFlags struct {
	signature                proofcmd.SignatureFlags
	challenge, key, methodID string
}

func link(app *cli.App) *cobra.Command {
	var flags linkFlags
	cmd := &cobra.Command{
		Use:   "link DID WALLET",
		Short: "Add a wallet to a DID as an assertionMethod",
		Example: `  fora wallet link did:fora:local-1:alice 0x5ce9… --challenge 'Link wallet …' --signature 0xe6ca… --from alice --net net
  fora wallet link did:fora:local-1:alice cosmos:cosmoshub-4:cosmos1… --wallet-key hub --from alice --net net`,
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			wallet, err := parseArgs(args)
			if err != nil {
				return err
			}
			c, err := app.Writer()
			if err != nil {
				return err
			}
			request := proof.WalletLink{DID: args[0], Wallet: wallet, Challenge: strings.TrimSpace(flags.challenge), MethodID: flags.methodID}
			if err := flags.prove(cmd.Context(), app, c, &request); err != nil {
				return err
			}
			res, err := proof.LinkWallet(cmd.Context(), c, request)
			if err != nil {
				return err
			}
			_, methodID, err := proof.LinkedTo(cmd.Context(), c, wallet)
			if err != nil {
				app.Warn("the wallet is linked, but its method could not be read back: %v", err)
			}
			return app.PrintTx(res, cli.F("did", args[0]), cli.F("wallet", wallet.AccountID()), cli.F("method_id", methodID))
		},
	}
	flags.signature.Add(cmd)
	cmd.Flags().StringVar(&flags.challenge, "challenge", "", "the `SENTENCE` that the wallet signed, from \"fora wallet challenge\"")
	cmd.Flags().StringVar(&flags.key, "wallet-key", "", "sign the challenge here, with the wallet's own `KEY` (see \"fora key import\")")
	cmd.Flags().StringVar(&flags.methodID, "method-id", "", "the new method's `ID` (default: the first free #wallet-<n>)")
	app.WriteFlags(cmd)
	return cmd
}

// prove completes a request with the wallet's signature.
func (f *linkFlags) prove(ctx context.Context, app *cli.App, c *client.Client, request *proof.WalletLink) (err error) {
	if (f.key != "") == f.signature.Given() || (f.key == "" && request.Challenge == "") {
		return cli.Usagef("give either --challenge and --signature, or --wallet-key")
	}
	if f.key == "" {
		request.Signature, err = f.signature.Read(app)
		return err
	}
	key, err := keycmd.Load(app, f.key)
	if err != nil {
		return err
	}
	if request.Challenge == "" {
		if request.Challenge, err = proof.WalletChallenge(ctx, c, request.DID, request.Wallet); err != nil {
			return err
		}
	}
	request.Signature, err = request.Wallet.Sign(key, []byte(request.Challenge))
	return err
}

func unlink(app *cli.App) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "unlink DID WALLET|#METHOD",
		Short: "Remove a wallet from a DID, which frees it for another",
		Example: `  fora wallet unlink did:fora:local-1:alice 0x5ce9454909639D2D17A3F753ce7d93fa0b9aB12E --from alice --net net
  fora wallet unlink did:fora:local-1:alice '#wallet-1' --from alice --net net`,
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			c, err := app.Writer()
			if err != nil {
				return err
			}
			methodID, err := linkedMethod(cmd.Context(), c, args)
			if err != nil {
				return err
			}
			res, err := proof.UnlinkWallet(cmd.Context(), c, args[0], methodID)
			if err != nil {
				return err
			}
			return app.PrintTx(res, cli.F("did", args[0]), cli.F("method_id", did.Absolute(args[0], methodID)))
		},
	}
	app.WriteFlags(cmd)
	return cmd
}

func linkedMethod(ctx context.Context, c *client.Client, args []string) (string, error) {
	if strings.Contains(args[1], "#") {
		return args[1], nil
	}
	wallet, err := parseArgs(args)
	if err != nil {
		return "", err
	}
	owner, methodID, err := proof.LinkedTo(ctx, c, wallet)
	if err == nil && owner != args[0] {
		err = fmt.Errorf("the wallet %s is not linked to %s", wallet.Address, args[0])
	}
	return methodID, err
}

func show(app *cli.App) *cobra.Command {
	return &cobra.Command{
		Use:     "show WALLET",
		Short:   "Print the DID that a wallet is linked to",
		Example: "  fora wallet show 0x5ce9454909639D2D17A3F753ce7d93fa0b9aB12E --net net",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			wallet, err := parseWallet(args[0])
			if err != nil {
				return err
			}
			c, err := app.Reader()
			if err != nil {
				return err
			}
			owner, methodID, err := proof.LinkedTo(cmd.Context(), c, wallet)
			if err != nil {
				return err
			}
			fields := []cli.Field{cli.F("wallet", wallet.AccountID()), cli.F("linked", owner != "")}
			if owner != "" {
				fields = append(fields, cli.F("did", owner), cli.F("method_id", methodID))
			}
			return app.PrintFields(fields...)
		},
	}
}
