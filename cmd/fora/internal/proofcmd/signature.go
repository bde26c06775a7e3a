package proofcmd

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/internal/input"
)

// SignatureFlags reads a signature that was made elsewhere.
type SignatureFlags struct{ text, file string }

// Add gives a command --signature and --signature-file.
func (f *SignatureFlags) Add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.text, "signature", "", "the `SIGNATURE` as its signer gave it: hex, base64, a JWS, or a wallet's or passkey's JSON")
	cmd.Flags().StringVar(&f.file, "signature-file", "", "read the signature from `FILE`")
	cmd.MarkFlagsMutuallyExclusive("signature", "signature-file")
}

// Given reports whether either flag was used.
func (f *SignatureFlags) Given() bool { return *f != SignatureFlags{} }

// Read returns the signature.
func (f *SignatureFlags) Read(app *cli.App) (keys.Signature, error) {
	if !f.Given() {
		return keys.Signature{}, cli.Usagef("give the signature, with --signature or --signature-file")
	}
	source, text := "--signature", f.text
	if f.file != "" {
		data, err := app.ReadText(f.file)
		if err != nil {
			return keys.Signature{}, err
		}
		source, text = input.Name(f.file), string(data)
	}
	signature, err := keys.ParseSignature(text)
	if err != nil {
		return signature, fmt.Errorf("%s: %w", source, err)
	}
	return signature, nil
}
