package credentialcmd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"time"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client/credential"
	"github.com/fora/fora/client/vpr"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/internal/input"
)

// credential returns the file's credential, which it signs unless that has been done.
func (s *issueCommand) credential(ctx context.Context, cmd *cobra.Command, path string) (*credential.Credential, error) {
	data, err := s.app.ReadFile(path)
	if err != nil {
		return nil, err
	}
	issuer, err := s.issuer(ctx, s.client)
	if err != nil {
		return nil, err
	}
	signed, err := credential.Parse(path, data)
	if errors.Is(err, credential.ErrUnsigned) {
		draft, err := credential.NewDraft(path, data)
		if err != nil {
			return nil, err
		}
		return s.sign(ctx, draft, issuer)
	}
	if err != nil {
		return nil, err
	}
	for _, flag := range []string{"format", "holder", "schema", "valid-until", "gateway"} {
		if cmd.Flags().Changed(flag) {
			return nil, cli.Usagef("%s is signed already, so --%s cannot change it", input.Name(path), flag)
		}
	}
	if issuer != "" && issuer != signed.Issuer {
		return nil, fmt.Errorf("the credential's issuer is %s, not %s", signed.Issuer, issuer)
	}
	return signed, nil
}

func (s *issueCommand) sign(ctx context.Context, draft *credential.Draft, issuer string) (*credential.Credential, error) {
	if s.key == nil {
		return nil, cli.Usagef(`say which key signs the credential, with --key KEY (see "fora key")`)
	}
	terms, err := s.terms(ctx, cmp.Or(issuer, draft.Issuer(), s.key.DID()))
	if err != nil {
		return nil, err
	}
	now := time.Now()
	if err := draft.Complete(terms, now); err != nil {
		return nil, err
	}
	method, err := s.verifier().MethodOf(ctx, terms.Issuer, "assertionMethod", s.key.Public)
	if err != nil {
		return nil, fmt.Errorf("looking up the issuer's keys: %w", err)
	}
	if method == "" {
		return nil, fmt.Errorf("the key %s is not an assertionMethod of %s; add it with `fora did add-method`, or in a community by a vote",
			s.key.DID(), terms.Issuer)
	}
	if err := s.addStatus(ctx, draft, terms.Issuer); err != nil {
		return nil, err
	}
	return draft.Sign(credential.Format(s.format), s.key, method, now)
}

func (s *issueCommand) terms(ctx context.Context, issuer string) (terms credential.Terms, err error) {
	terms.Issuer = issuer
	if terms.Holder, err = named(s.client, s.holder); err != nil {
		return terms, err
	}
	if s.validUntil != "" {
		if terms.ValidUntil, err = vpr.ParseTime(s.validUntil); err != nil {
			return terms, cli.Usagef("--valid-until: %w", err)
		}
	}
	if s.schema != "" {
		terms.Schema, err = credential.SchemaID(ctx, s.client, s.schema)
	}
	return terms, err
}

func (s *issueCommand) addStatus(ctx context.Context, draft *credential.Draft, issuer string) error {
	if s.noRecord || draft.HasStatus() {
		return nil
	}
	gateway := cmp.Or(s.gateway, s.client.Chain.Gateway)
	if gateway == "" {
		s.app.Warn("the profile names no gateway, so the credential has no credentialStatus and only Fora's verifiers will see a revocation; give --gateway URL")
		return nil
	}
	if u, err := url.Parse(gateway); err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || u.RawQuery+u.Fragment != "" || u.User != nil {
		return cli.Usagef("the gateway must be a plain http or https URL, such as https://gateway.example.org")
	}
	status, err := credential.NewRecords(s.client).FreeStatus(ctx, issuer)
	draft.SetStatus(gateway, status)
	return err
}
