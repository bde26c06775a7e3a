// Package keycmd is `fora key`: the private keys with which DIDs sign.
package keycmd

import (
	"cmp"
	"encoding/base64"
	"fmt"
	"regexp"

	"github.com/spf13/cobra"

	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/internal/input"
)

// New returns the group of commands.
func New(app *cli.App) *cobra.Command {
	group := cli.Group("key", "Make and keep the keys with which DIDs sign",
		generate(app), importKey(app), list(app), show(app), sign(app))
	group.Long = group.Short + `.

These keys sign proofs (--sign-with) and hold no coins. The accounts that send transactions (--from) are in the SDK's
keyring: see "forad keys". A key is a file in $FORA_HOME/keys; copy the file to back it up.`
	return group
}

func encryptFlag(cmd *cobra.Command, encrypt *bool) {
	cmd.Flags().BoolVar(encrypt, "encrypt", false, "protect the file with a passphrase: typed, or from $"+passphraseVariable)
}

func generate(app *cli.App) *cobra.Command {
	var algorithm string
	var encrypt bool
	cmd := &cobra.Command{
		Use:     "new NAME",
		Short:   "Make a key",
		Example: "  fora key new laptop --encrypt\n  fora key new server --type p256",
		Args:    cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			key, err := keys.Generate(keys.Algorithm(algorithm))
			if err != nil {
				return err
			}
			return save(app, args[0], key, encrypt)
		},
	}
	cmd.Flags().StringVar(&algorithm, "type", string(keys.Ed25519), "the `ALGORITHM`: ed25519, secp256k1, p256 or rsa")
	encryptFlag(cmd, &encrypt)
	return cmd
}

var bareHex = regexp.MustCompile(`^\s*(0[xX])?[0-9a-fA-F]{64}\s*$`)

func importKey(app *cli.App) *cobra.Command {
	var algorithm string
	var encrypt bool
	cmd := &cobra.Command{
		Use:   "import NAME FILE",
		Short: "Store a key from a file: a JWK, PEM, multibase or hex",
		Example: `  openssl genpkey -algorithm ed25519 | fora key import laptop -
  fora key import wallet exported.txt --type secp256k1 --encrypt`,
		Args: cobra.ExactArgs(2),
		RunE: func(_ *cobra.Command, args []string) error {
			text, err := readKeyFile(app, args[1])
			if err != nil {
				return err
			}
			key, err := parse(app, text, keys.Algorithm(algorithm))
			if err != nil {
				return fmt.Errorf("%s: %w", input.Name(args[1]), err)
			}
			return save(app, args[0], key, encrypt)
		},
	}
	cmd.Flags().StringVar(&algorithm, "type", "", "the `ALGORITHM` of a key in bare hex: ed25519, secp256k1 or p256")
	encryptFlag(cmd, &encrypt)
	return cmd
}

func parse(app *cli.App, text []byte, stated keys.Algorithm) (*keys.Private, error) {
	if bareHex.Match(text) {
		if stated == "" {
			return nil, cli.Usagef("bare hex does not say its curve; give --type (secp256k1 for an Ethereum or Cosmos wallet)")
		}
		return keys.ParseHexSecret(stated, text)
	}
	key, err := keys.Open(text, func() (string, error) { return passphrase(app, "Passphrase of the file") })
	if err == nil && stated != "" && key.Algorithm() != stated {
		return nil, fmt.Errorf("the key is %s, but --type is %s", key.Algorithm(), stated)
	}
	return key, err
}

func save(app *cli.App, name string, key *keys.Private, encrypt bool) error {
	s, err := store()
	if err != nil {
		return err
	}
	secret := ""
	if encrypt {
		if secret, err = newPassphrase(app); err != nil {
			return err
		}
	}
	if err := s.Save(name, key, secret); err != nil {
		return err
	}
	return app.PrintFields(summary(s, name, key.Public, encrypt)...)
}

func summary(s keys.Store, name string, key *keys.Public, encrypted bool) cli.Fields {
	return cli.Fields{
		cli.F("name", name), cli.F("type", key.Algorithm()), cli.F("did", key.DID()),
		cli.F("encrypted", encrypted), cli.F("file", s.Path(name)),
	}
}

func list(app *cli.App) *cobra.Command {
	return &cobra.Command{
		Use:     "list",
		Short:   "List the stored keys",
		Example: "  fora key list",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			s, err := store()
			if err != nil {
				return err
			}
			names, err := s.Names()
			if err != nil {
				return err
			}
			found, rows := []cli.Fields{}, [][]string{}
			for _, name := range names {
				key, encrypted, err := s.Public(name)
				if err != nil {
					app.Warn("%v", err) // one damaged file must not hide the others
					continue
				}
				found = append(found, summary(s, name, key, encrypted))
				rows = append(rows, []string{name, string(key.Algorithm()), cli.Text(encrypted), key.DID()})
			}
			return app.Print(cli.Fields{cli.F("keys", found)}, func(p *cli.Printer) {
				p.Table([]string{"name", "type", "encrypted", "did"}, rows)
			})
		},
	}
}

func show(app *cli.App) *cobra.Command {
	var methodID string
	cmd := &cobra.Command{
		Use:   "show NAME",
		Short: "Print a key's public part, or the verification method that holds it",
		Example: `  fora key show laptop
  fora key show laptop --method '#laptop' > method.json`,
		Args: cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			s, err := store()
			if err != nil {
				return err
			}
			key, encrypted, err := s.Public(args[0])
			if err != nil {
				return err
			}
			if methodID != "" {
				return app.Print(key.Method(methodID, ""), nil)
			}
			fields := append(summary(s, args[0], key, encrypted), cli.F("multibase", key.Multibase()), cli.F("jwk", key.JWK()))
			if address := key.EthereumAddress(); address != "" {
				fields = append(fields, cli.F("ethereum_address", address), cli.F("cosmos_address", key.CosmosAddress("cosmos")))
			}
			return app.PrintFields(fields...)
		},
	}
	cmd.Flags().StringVar(&methodID, "method", "", "print only a verification method with this `ID`, ready for a document")
	return cmd
}

func sign(app *cli.App) *cobra.Command {
	var asJWS bool
	var keyID string
	cmd := &cobra.Command{
		Use:   "sign KEY FILE",
		Short: "Sign the exact bytes of any file, for `fora verify`",
		Example: `  fora key sign laptop report.pdf > report.sig
  fora key sign laptop claims.json --jws --kid did:fora:local-1:alice#laptop`,
		Args: cobra.ExactArgs(2),
		RunE: func(_ *cobra.Command, args []string) error {
			key, err := Load(app, args[0])
			if err != nil {
				return err
			}
			message, err := app.ReadFile(args[1])
			if err != nil {
				return err
			}
			var signature keys.Signature
			if asJWS || keyID != "" {
				signature.JWS, err = key.SignJWS(message, keyID)
			} else {
				signature.Raw, err = key.Sign(message)
			}
			if err != nil {
				return err
			}
			return app.Print(cli.Fields{cli.F("signature", signature)}, func(p *cli.Printer) {
				p.Line("%s", cmp.Or(signature.JWS, base64.StdEncoding.EncodeToString(signature.Raw)))
			})
		},
	}
	cmd.Flags().BoolVar(&asJWS, "jws", false, "print a compact JWS, in place of the plain signature in base64")
	cmd.Flags().StringVar(&keyID, "kid", "", "print a JWS that names this `DID_URL` as its key")
	return cmd
}
