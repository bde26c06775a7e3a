package credentialcmd

import (
	"context"
	"fmt"

	"github.com/fora/fora/client/credential"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/cmd/fora/internal/vaultcmd"
	"github.com/fora/fora/vault"
)

// deliveryFlags is the flags that send a credential to a vault.
type deliveryFlags struct {
	deliver     bool
	vaultURL    string
	vaultStatus uint8
}

// prepareDelivery returns the step that stores the credential for its holder, or nil if none is asked for.
func (s *issueCommand) prepareDelivery(ctx context.Context, signed *credential.Credential) (send func(context.Context) error, err error) {
	switch {
	case !s.deliver:
		return nil, nil
	case s.key == nil:
		return nil, cli.Usagef("a delivery is signed by the issuer: give --key KEY")
	case vault.Status(s.vaultStatus) >= vault.NoUpdatePending:
		return nil, cli.Usagef("--vault-status must be 0 to 15")
	}
	if s.vaultURL, err = vaultcmd.URL(s.app, s.vaultURL); err != nil {
		return nil, err
	}
	claims, err := signed.VaultClaims(s.vaultStatus)
	if err != nil {
		return nil, err
	}
	carrier, err := vault.SignCredential(claims, signed.Issuer, s.key, "")
	if err != nil {
		return nil, err
	}
	identity, err := s.vaultIdentity(ctx, signed.Issuer)
	if err != nil {
		return nil, err
	}
	return func(ctx context.Context) error {
		holderVault := vault.Client{URL: s.vaultURL, Identity: identity}
		if _, err := holderVault.Create(ctx, carrier); err != nil {
			return fmt.Errorf("the credential is issued, but was not delivered: %w\n"+
				"To try again, give the signed credential to `fora credential issue --no-record --deliver`", err)
		}
		return nil
	}, nil
}

// vaultIdentity finds what a vault takes a request from: an authentication method, or a community's assertion key.
func (s *issueCommand) vaultIdentity(ctx context.Context, issuer string) (vault.Identity, error) {
	method, err := s.verifier().MethodOf(ctx, issuer, "authentication", s.key.Public)
	switch {
	case err != nil:
		return vault.Identity{}, err
	case method != "" || s.isByVote(s.client, issuer):
		return vault.KeyIdentity(issuer, s.key), nil
	case s.app.From() == "":
		return vault.Identity{}, fmt.Errorf("a vault takes requests from an authentication method of %s, and the key is none; give --from with an account that is", issuer)
	default:
		return vaultcmd.Account(s.app, issuer)
	}
}
