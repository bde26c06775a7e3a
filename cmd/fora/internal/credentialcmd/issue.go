package credentialcmd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/credential"
	"github.com/fora/fora/client/proof"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/cmd/fora/internal/keycmd"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/internal/atomicfile"
	"github.com/fora/fora/vault"
)

// issueCommand is one run of `fora credential issue`.
type issueCommand struct {
	issuerFlags
	keyName, format, holder, schema, validUntil, gateway, out string
	noRecord, publish, force                                  bool
	deliveryFlags

	client *client.Client
	key    *keys.Private
}

func issue(app *cli.App) *cobra.Command {
	s := &issueCommand{issuerFlags: issuerFlags{app: app}}
	cmd := &cobra.Command{
		Use:   "issue FILE",
		Short: "Sign a credential, record it on the chain, and deliver it",
		Long: `Sign a credential, record it on the chain, and deliver it.

FILE is a W3C credential, which needs no more than its credentialSubject. One that is signed already is taken as it is.
The record is public for ever: id, issuer, holder, types, dates and a hash. The claims stay off the chain, so keep the
credential or deliver it. One that would fail verification is refused.`,
		Example: `  fora credential issue diploma.json --as did:fora:local-1:school --key seal --schema 1 --out signed.json --from bob
  fora credential issue diploma.json --key seal --format jwt --holder did:fora:local-1:dave --deliver --from bob
  fora credential issue badge.json --community gardeners --key seal --out signed.json --from alice`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return s.run(cmd, args[0]) },
	}
	s.flags(cmd)
	flags := cmd.Flags()
	flags.StringVar(&s.keyName, "key", "", "the `KEY` that signs the credential: an assertionMethod of the issuer (default: that of --sign-with)")
	flags.StringVar(&s.format, "format", string(credential.DataIntegrity), "the `FORMAT`: data-integrity or jwt")
	flags.StringVar(&s.holder, "holder", "", "the subject's `DID`")
	flags.StringVar(&s.schema, "schema", "", "the VPR's credential `SCHEMA`, by its number or its $id")
	flags.StringVar(&s.validUntil, "valid-until", "", "when it expires: an RFC 3339 `TIME`, or a date for its start in UTC")
	flags.StringVar(&s.gateway, "gateway", "", "the lasting `URL` of a gateway that serves its status list (default: the profile's)")
	flags.StringVar(&s.out, "out", "", "write the signed credential to `FILE`")
	flags.BoolVar(&s.noRecord, "no-record", false, "put nothing on the chain; such a credential cannot be revoked")
	flags.BoolVar(&s.publish, "publish", false, "put the whole credential on the chain, for ever")
	flags.BoolVar(&s.force, "force", false, "issue it although it would fail verification")
	flags.BoolVar(&s.deliver, "deliver", false, "store it for the holder in a vault: that of --vault, $FORA_VAULT or the local network")
	flags.StringVar(&s.vaultURL, "vault", "", "deliver it to the vault at this `URL`")
	flags.Uint8Var(&s.vaultStatus, "vault-status", uint8(vault.AudienceMayDelete), "who may update and delete it in the vault, as a `STATUS` of 0 to 15")
	cmd.MarkFlagsMutuallyExclusive("no-record", "publish")
	return cmd
}

func (s *issueCommand) run(cmd *cobra.Command, path string) error {
	ctx := cmd.Context()
	if err := s.open(cmd); err != nil {
		return err
	}
	signed, err := s.credential(ctx, cmd, path)
	if err != nil {
		return err
	}
	if err := s.checkVerifies(ctx, signed); err != nil {
		return err
	}
	// Every check that can run beforehand does, so that a failure leaves nothing on the chain.
	send, err := s.prepareDelivery(ctx, signed)
	if err != nil {
		return err
	}
	result, standing, err := s.record(ctx, cmd, signed)
	if err != nil && !mayBeRecorded(err) {
		return err
	}
	return s.output(ctx, signed, send, recordOutcome{result, standing, err})
}

// recordOutcome is the result of sending the record.
type recordOutcome struct {
	result *client.TxResult
	// standing says how a community's proposal stands.
	standing cli.Fields
	err      error
}

// mayBeRecorded tells the failures after which a transaction can still be in a block.
func mayBeRecorded(err error) bool {
	return errors.Is(err, client.ErrNotSent) || errors.Is(err, client.ErrUnavailable) || errors.Is(err, client.ErrUnconfirmed) ||
		errors.Is(err, context.Canceled)
}

// output gives the user the credential whatever else fails: its record may exist, and it cannot be made again.
func (s *issueCommand) output(ctx context.Context, signed *credential.Credential, send func(context.Context) error, sent recordOutcome) error {
	result, standing, err := sent.result, sent.standing, sent.err
	saveErr := s.save(signed)
	if errors.Is(err, client.ErrNotSent) {
		return cmp.Or(saveErr, err)
	}
	if err != nil && (s.out == "" || saveErr != nil) {
		s.app.Progress("In case it was recorded, the credential is:\n%s", signed.Text)
	}
	if err != nil {
		return errors.Join(err, saveErr)
	}
	fields := append(cli.Fields{cli.F("id", signed.ID), cli.F("issuer", signed.Issuer), cli.F("hash", signed.Hash())}, standing...)
	var sendErr error
	if send != nil {
		if sendErr = send(ctx); sendErr == nil {
			fields = append(fields, cli.F("vault", s.vaultURL))
		}
	}
	if s.app.JSON() || s.out == "" || saveErr != nil {
		fields = append(fields, cli.F("credential", signed))
	}
	if result == nil {
		return errors.Join(s.app.PrintFields(fields...), saveErr, sendErr)
	}
	return errors.Join(s.app.PrintTx(result, fields...), saveErr, sendErr)
}

func flagValue(cmd *cobra.Command, name string) string {
	if flag := cmd.Flags().Lookup(name); flag != nil {
		return flag.Value.String()
	}
	return ""
}

// open checks the flags, and finds the chain and the key.
func (s *issueCommand) open(cmd *cobra.Command) (err error) {
	s.as, s.deliver = s.app.As(), s.deliver || s.vaultURL != ""
	switch offline := flagValue(cmd, "sign-to") != ""; {
	case offline && (s.out == "" || s.deliver || s.noRecord):
		return cli.Usagef("--sign-to needs --out FILE for the credential, and takes neither --deliver nor --no-record")
	case s.out == "-":
		return cli.Usagef("--out takes a file; without it, the credential is printed")
	case s.out != "":
		if _, err := os.Stat(filepath.Dir(s.out)); err != nil {
			return fmt.Errorf("--out: %w", err)
		}
	}
	if s.noRecord {
		s.client, err = s.app.Reader()
	} else {
		s.client, err = s.app.Writer()
	}
	if name := cmp.Or(s.keyName, flagValue(cmd, "sign-with")); err == nil && name != "" {
		s.key, err = keycmd.Load(s.app, name)
	}
	return err
}

// checkVerifies refuses a credential that a verifier would. One that is only not valid yet passes.
func (s *issueCommand) checkVerifies(ctx context.Context, signed *credential.Credential) error {
	report, err := s.verifier().Verify(ctx, signed)
	if err != nil {
		return err
	}
	var faults []error
	for _, check := range report.Checks.All() {
		early := check.Name == "dates" && time.Now().Before(signed.ValidFrom)
		if !check.OK && !early {
			faults = append(faults, fmt.Errorf("%s: %s", check.Name, check.Reason))
		}
	}
	if len(faults) > 0 && !s.force {
		return fmt.Errorf("the credential would fail verification; --force issues it all the same\n%w", errors.Join(faults...))
	}
	for _, fault := range faults {
		s.app.Warn("the credential will fail verification: %v", fault)
	}
	return nil
}

func (s *issueCommand) verifier() credential.Verifier {
	return credential.Verifier{Client: s.client, Networks: s.app.ReaderFor}
}

func (s *issueCommand) record(ctx context.Context, cmd *cobra.Command, signed *credential.Credential) (*client.TxResult, cli.Fields, error) {
	if s.noRecord {
		return nil, nil, nil
	}
	c := s.client
	if s.key != nil && signed.Issuer == s.key.DID() && flagValue(cmd, "sign-with") == "" && flagValue(cmd, "sign-to") == "" {
		c = proof.With(c, s.key) // nothing else can act for a did:key
	}
	message, err := credential.NewRecords(c).IssueMessage(signed, s.publish)
	if err != nil {
		return nil, nil, err
	}
	return s.send(ctx, c, "Issue a credential", message)
}

func (s *issueCommand) save(signed *credential.Credential) error {
	if s.out == "" {
		return nil
	}
	if err := atomicfile.Write(s.out, []byte(signed.Text+"\n"), 0o600); err != nil {
		return fmt.Errorf("the credential was not saved: %w", err)
	}
	return nil
}
