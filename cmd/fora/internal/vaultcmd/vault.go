// Package vaultcmd is `fora vault`.
package vaultcmd

import (
	"cmp"
	"encoding/base64"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/cmd/fora/internal/keycmd"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/vault"
)

const urlVariable = "FORA_VAULT"

// New returns the group of commands.
func New(app *cli.App) *cobra.Command {
	cmd := cli.Group("vault", "Keep credentials for their holders, and run the server that does",
		serve(app), create(app), read(app), update(app), confirm(app), remove(app), token(app))
	cmd.Long = cmd.Short + `.

A request acts --as a DID, and is signed by one of its authentication methods: a key from "fora key" (--sign-with), or an
account in the keyring (--from). Nothing goes to a chain, and nothing is paid.`
	return cmd
}

// session is the flags that say who talks to which vault.
type session struct {
	*cli.App
	url, keyName string
	selector     vault.Selector

	client vault.Client
	// key is nil for an account in the keyring.
	key *keys.Private
}

// command completes a command that talks to a vault.
func command(app *cli.App, cmd *cobra.Command, run func(s *session, cmd *cobra.Command, args []string) error) (*cobra.Command, *session) {
	s := &session{App: app}
	app.AsFlag(cmd)
	app.SenderFlags(cmd)
	flags := cmd.Flags()
	flags.Lookup("from").Usage = "sign with this `ACCOUNT` of the keyring"
	flags.Lookup("as").Usage = "the `DID` to act as (default: the key's did:key, or the account's did:pkh)"
	cobra.CheckErr(flags.MarkHidden("gas"))
	flags.StringVar(&s.keyName, "sign-with", "", "sign with this `KEY`")
	flags.StringVar(&s.url, "vault", "", "the vault's `URL` (default: $"+urlVariable+", else the local network's)")
	cmd.MarkFlagsOneRequired("sign-with", "from")
	cmd.MarkFlagsMutuallyExclusive("sign-with", "from")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := s.open(); err != nil {
			return err
		}
		return run(s, cmd, args)
	}
	return cmd, s
}

// selecting adds the flags that name credentials.
func selecting(cmd *cobra.Command, s *session) *cobra.Command {
	flags := cmd.Flags()
	flags.StringVar(&s.selector.Issuer, "issuer", "", "the credential's iss, a `DID`")
	flags.StringVar(&s.selector.Audience, "audience", "", "the credential's aud: its holder's `DID`")
	flags.StringVar(&s.selector.Subject, "subject", "", "the credential's sub, any `TEXT`")
	flags.StringVar(&s.selector.ID, "id", "", "the credential's jti, any `TEXT`")
	return cmd
}

// URL returns the vault to use: the one given by --vault, else the environment's, else the local network's.
func URL(app *cli.App, given string) (string, error) {
	url := cmp.Or(given, os.Getenv(urlVariable))
	if url == "" && app.NetDir() != "" {
		local, err := client.LoadNet(app.NetDir())
		if err != nil {
			return "", err
		}
		url = local.Vault
	}
	if url == "" {
		return "", cli.Usagef("say which vault to use: --vault URL")
	}
	return url, nil
}

func (s *session) open() (err error) {
	if s.client.URL, err = URL(s.App, s.url); err != nil {
		return err
	}
	if s.keyName == "" {
		s.client.Identity, err = Account(s.App, s.As())
		return err
	}
	if s.key, err = keycmd.Load(s.App, s.keyName); err != nil {
		return err
	}
	s.client.Identity = vault.KeyIdentity(cmp.Or(s.As(), s.key.DID()), s.key)
	return nil
}

// adr036Document is what signArbitrary signs. A keyring gives out no secret, so keys.Wallet cannot sign for it.
const adr036Document = `{"account_number":"0","chain_id":"","fee":{"amount":[],"gas":"0"},"memo":"",` +
	`"msgs":[{"type":"sign/MsgSignData","value":{"data":"%s","signer":"%s"}}],"sequence":"0"}`

// Account signs with the account of --from as a Cosmos wallet does, which is what a CosmosAccount method takes. With no
// DID, it signs for the account's own did:pkh.
func Account(app *cli.App, did string) (vault.Identity, error) {
	chain, err := app.Chain()
	if err != nil {
		return vault.Identity{}, err
	}
	signer, err := app.Signer()
	if err != nil {
		return vault.Identity{}, err
	}
	wallet, err := keys.NewWallet(keys.Cosmos, chain.ID, chain.Address(signer.PubKey().Address()))
	return vault.Identity{DID: cmp.Or(did, wallet.DID()), Sign: func(message []byte) (keys.Signature, error) {
		signature, err := signer.Sign(fmt.Appendf(nil, adr036Document, base64.StdEncoding.EncodeToString(message), wallet.Address))
		return keys.Signature{ADR036: &keys.CosmosSignature{PublicKey: signer.PubKey().Bytes(), Signature: signature}}, err
	}}, err
}
