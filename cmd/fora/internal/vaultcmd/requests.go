package vaultcmd

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client/types/wire"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/internal/input"
	"github.com/fora/fora/vault"
)

const aboutFile = `

FILE is a JWT, or the JSON of its claims for --sign-with to sign. It needs aud (the holder's DID), sub, exp and status, and
may have a jti. The status is a sum: 1, the holder may delete; 2, an update needs the holder's consent; 4, the issuer may
delete; 8, the issuer may update. With both 1 and 4, a delete takes both.`

func create(app *cli.App) *cobra.Command {
	cmd, _ := command(app, &cobra.Command{
		Use:     "create FILE",
		Short:   "Store a credential for its holder, as its issuer",
		Example: "  fora vault create credential.jwt --as did:fora:local-1:school --sign-with school --net net",
		Args:    cobra.ExactArgs(1),
	}, func(s *session, cmd *cobra.Command, args []string) error {
		jwt, err := s.readCredential(args[0])
		if err != nil {
			return err
		}
		return s.print(s.client.Create(cmd.Context(), jwt))
	})
	cmd.Long = cmd.Short + "." + aboutFile
	return cmd
}

func update(app *cli.App) *cobra.Command {
	cmd, _ := command(app, &cobra.Command{
		Use:     "update FILE",
		Short:   "Replace the credential that has the same iss, aud, sub and jti, or propose to",
		Example: "  fora vault update credential.jwt --as did:fora:local-1:school --sign-with school --net net",
		Args:    cobra.ExactArgs(1),
	}, func(s *session, cmd *cobra.Command, args []string) error {
		jwt, err := s.readCredential(args[0])
		if err != nil {
			return err
		}
		return s.print(s.client.Update(cmd.Context(), jwt))
	})
	cmd.Long = cmd.Short + "." + aboutFile
	return cmd
}

func (s *session) readCredential(path string) (string, error) {
	text, err := s.ReadText(path)
	if err != nil {
		return "", err
	}
	// Editors and mail wrap a long line.
	jwt := strings.Join(strings.Fields(string(text)), "")
	if bytes.ContainsAny(text, "{}") {
		if jwt, err = s.signClaims(path, text); err != nil {
			return "", err
		}
	}
	if _, err := vault.ParseCredential(jwt); err != nil {
		return "", fmt.Errorf("%s: %w", input.Name(path), err)
	}
	return jwt, nil
}

func (s *session) signClaims(path string, text []byte) (string, error) {
	var claims map[string]json.RawMessage
	if err := input.Decode(path, text, &claims); err != nil {
		return "", err
	}
	if s.key == nil {
		return "", cli.Usagef("an account cannot sign a JWT; give a signed one, or use --sign-with")
	}
	var err error
	if claims["iss"] == nil {
		if claims["iss"], err = wire.Marshal(s.client.DID); err != nil {
			return "", err
		}
	}
	payload, err := wire.Marshal(claims)
	if err != nil {
		return "", err
	}
	keyID := ""
	if s.client.DID == s.key.DID() {
		keyID = s.key.MethodID()
	}
	return vault.SignCredential(payload, s.client.DID, s.key, keyID)
}

func (s *session) print(result vault.Result, err error) error {
	if err != nil {
		return err
	}
	return s.Print(cli.Fields{cli.F("outcome", result.Outcome), cli.F("status", result.Status)}, func(p *cli.Printer) {
		p.Field("outcome", result.Outcome)
		if result.Outcome != vault.Deleted {
			p.Field("status", describe(result.Status))
		}
	})
}

func describe(status vault.Status) string {
	return fmt.Sprintf("%#02x (%s)", uint8(status), status.Describe())
}

// listedCredential is a vault's entry with its claims decoded.
type listedCredential struct {
	Issuer  string    `json:"issuer"`
	Subject string    `json:"subject"`
	ID      string    `json:"id,omitempty"`
	Expires time.Time `json:"expires"`
	vault.Entry
}

func read(app *cli.App) *cobra.Command {
	var bare bool
	cmd := selecting(command(app, &cobra.Command{
		Use:   "read",
		Short: "List your credentials, as their holder",
		Example: "  fora vault read --as did:fora:local-1:alice --from alice --net net\n" +
			"  fora vault read --id diploma-7 --jwt --sign-with laptop --vault https://vault.example.com > diploma.jwt",
		Args: cobra.NoArgs,
	}, func(s *session, cmd *cobra.Command, _ []string) error {
		entries, err := s.client.Read(cmd.Context(), s.selector)
		if err != nil {
			return err
		}
		list := make([]listedCredential, len(entries))
		for i, entry := range entries {
			c, err := vault.ParseCredential(entry.Credential)
			if err != nil {
				return fmt.Errorf("from the vault: %w", err)
			}
			list[i] = listedCredential{c.Issuer, c.Subject, c.ID, c.Expires, entry}
		}
		slices.SortFunc(list, func(a, b listedCredential) int {
			return cmp.Or(cmp.Compare(a.Issuer, b.Issuer), cmp.Compare(a.Subject, b.Subject), cmp.Compare(a.ID, b.ID))
		})
		return s.Print(cli.Fields{cli.F("credentials", list)}, func(p *cli.Printer) { printListed(p, list, bare) })
	}))
	cmd.Flags().BoolVar(&bare, "jwt", false, "print only the credentials, one a line")
	return cmd
}

func printListed(p *cli.Printer, list []listedCredential, bare bool) {
	if bare {
		for _, h := range list {
			p.Line("%s", h.Credential)
		}
		return
	}
	var rows [][]string
	for _, h := range list {
		rows = append(rows, []string{h.Issuer, h.Subject, h.ID, cli.Text(h.Expires), describe(h.Status)})
	}
	p.Table([]string{"issuer", "subject", "id", "expires", "status"}, rows)
	for _, h := range list {
		if proposed, err := vault.ParseCredential(h.Proposed); err == nil {
			p.Line("Proposed, for `fora vault confirm`: %s", proposed.Payload)
		}
	}
}

func confirm(app *cli.App) *cobra.Command {
	return selecting(command(app, &cobra.Command{
		Use:     "confirm",
		Short:   "Consent to an update that the issuer proposed, as the holder",
		Long:    "Consent to an update that the issuer proposed, as the holder. `fora vault read` shows it first. The flags must leave exactly one.",
		Example: "  fora vault confirm --id diploma-7 --as did:fora:local-1:alice --from alice --net net",
		Args:    cobra.NoArgs,
	}, func(s *session, cmd *cobra.Command, _ []string) error {
		entries, err := s.client.Read(cmd.Context(), s.selector)
		if err != nil {
			return err
		}
		switch entries = slices.DeleteFunc(entries, func(e vault.Entry) bool { return e.Proposed == "" }); len(entries) {
		case 0:
			return errors.New("no such credential has an update that awaits your consent")
		case 1:
			return s.print(s.client.Confirm(cmd.Context(), entries[0].Proposed))
		default:
			return fmt.Errorf("%d updates await your consent; name one with --issuer, --subject and --id", len(entries))
		}
	}))
}

func remove(app *cli.App) *cobra.Command {
	cmd := selecting(command(app, &cobra.Command{
		Use:   "delete",
		Short: "Delete a credential, ask the other party to, or confirm that",
		Long:  "Delete a credential, ask the other party to, or confirm what that party asked. Name the other party; you are the one left out.",
		Example: "  fora vault delete --issuer did:fora:local-1:school --subject diploma --as did:fora:local-1:alice --from alice --net net\n" +
			"  fora vault delete --audience did:fora:local-1:alice --subject diploma --as did:fora:local-1:school --sign-with school --net net",
		Args: cobra.NoArgs,
	}, func(s *session, cmd *cobra.Command, _ []string) error {
		s.selector.Issuer, s.selector.Audience = cmp.Or(s.selector.Issuer, s.client.DID), cmp.Or(s.selector.Audience, s.client.DID)
		return s.print(s.client.Delete(cmd.Context(), s.selector))
	}))
	cmd.MarkFlagsOneRequired("issuer", "audience")
	cobra.CheckErr(cmd.MarkFlagRequired("subject"))
	return cmd
}

func token(app *cli.App) *cobra.Command {
	return selecting(command(app, &cobra.Command{
		Use:     "token ACTION",
		Short:   "Print a token to create, read, update or delete, for any HTTP client",
		Long:    "Print a token to create, read, update or delete, for any HTTP client. It lasts two minutes, and one that writes works once.",
		Example: `  curl -H "Authentication: $(fora vault token read --sign-with laptop --vault $VAULT)" $VAULT`,
		Args:    cobra.ExactArgs(1),
	}, func(s *session, _ *cobra.Command, args []string) error {
		action := vault.Action(strings.ToUpper(args[0]))
		if !slices.Contains([]vault.Action{vault.Create, vault.Read, vault.Update, vault.Delete}, action) {
			return cli.Usagef("the action is %q, expected create, read, update or delete", args[0])
		}
		text, err := s.client.Token(action, s.selector, "")
		if err != nil {
			return err
		}
		text = vault.Scheme + " " + text
		return s.Print(cli.Fields{cli.F("token", text)}, func(p *cli.Printer) { p.Line("%s", text) })
	}))
}
