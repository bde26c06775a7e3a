package proofcmd

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client/proof"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/did"
	"github.com/fora/fora/did/keys"
)

var signingRelationships = []string{"assertionMethod", "authentication", "capabilityInvocation", "capabilityDelegation"}

// Verify returns `fora verify`.
func Verify(app *cli.App) *cobra.Command {
	var given SignatureFlags
	var claim proof.Claim
	cmd := &cobra.Command{
		Use:   "verify DID FILE",
		Short: "Check that a DID signed the exact bytes of a file",
		Long: `Check that a DID signed the exact bytes of a file.

It says which verification method matched, or fails with the reason why none did. With a #fragment after the DID, only
that method is tried. A did:key, did:jwk or did:pkh needs no chain.`,
		Example: `  fora verify did:fora:local-1:alice report.pdf --signature-file report.sig --net net
  printf 'hello' | fora verify did:pkh:eip155:1:0xbe93… - --signature 0xce90…`,
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if !slices.Contains(signingRelationships, claim.Relationship) {
				return cli.Usagef("--relationship is %q, expected one of %s", claim.Relationship, strings.Join(signingRelationships, ", "))
			}
			if claim.Signature, err = given.Read(app); err != nil {
				return err
			}
			if claim.Message, err = app.ReadFile(args[1]); err != nil {
				return err
			}
			verdict, err := verify(cmd.Context(), app, args[0], claim)
			if err != nil {
				return err
			}
			if verdict.Verified {
				return app.PrintFields(cli.F("verified", true), cli.F("method_id", verdict.MethodID))
			}
			return cmp.Or(app.PrintFields(cli.F("verified", false), cli.F("reason", verdict.Reason)),
				fmt.Errorf("not verified: %s", verdict.Reason))
		},
	}
	given.Add(cmd)
	cmd.Flags().StringVar(&claim.Relationship, "relationship", signingRelationships[0], "the `RELATIONSHIP` under which the DID must list the key")
	cmd.Flags().Uint64Var(&claim.Version, "version-id", 0, "check against the document as it was at this `VERSION` (default: the latest)")
	return cmd
}

func verify(ctx context.Context, app *cli.App, target string, claim proof.Claim) (*proof.Verdict, error) {
	url, err := did.Parse(target)
	if err != nil {
		return nil, err
	}
	if claim.DID = url.DID; target != url.DID {
		claim.MethodID = target
	}
	if keys.IsSelfDescribing(claim.DID) {
		return verifyLocally(claim)
	}
	if url.Network == "" {
		return nil, fmt.Errorf("cannot verify for did:%s; use did:fora, did:key, did:jwk or did:pkh", url.Method)
	}
	c, err := app.ReaderFor(url.Network)
	if err != nil {
		return nil, err
	}
	return proof.Verify(ctx, c, claim)
}

// verifyLocally is for a DID that has one signing method, under every relationship that signs.
func verifyLocally(claim proof.Claim) (*proof.Verdict, error) {
	if claim.Version != 0 {
		return nil, cli.Usagef("%s has no versions", claim.DID)
	}
	id, method, err := keys.SigningMethod(claim.DID)
	if err != nil {
		return nil, err
	}
	if claim.MethodID != "" && claim.MethodID != id {
		return &proof.Verdict{Reason: "the only method that signs is " + id}, nil
	}
	if reason := keys.VerifyMethod(method, claim.Message, claim.Signature); reason != nil {
		return &proof.Verdict{Reason: reason.Error()}, nil //nolint:nilerr // a mismatch is a verdict
	}
	return &proof.Verdict{Verified: true, MethodID: id}, nil
}
