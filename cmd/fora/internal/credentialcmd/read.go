package credentialcmd

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client/credential"
	types "github.com/fora/fora/client/types/credentials"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/schema/limits"
)

func list(app *cli.App) *cobra.Command {
	var issuer, holder string
	var after uint64
	var limit uint32
	cmd := &cobra.Command{
		Use:     "list",
		Short:   "List recorded credentials, oldest first",
		Example: "  fora credential list --issuer did:fora:local-1:school\n  fora credential list --holder did:fora:local-1:dave",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			c, err := app.Reader()
			if err != nil {
				return err
			}
			if issuer, err = named(c, issuer); err != nil {
				return err
			}
			// A holder can be any URL.
			if !strings.Contains(holder, ":") {
				if holder, err = named(c, holder); err != nil {
					return err
				}
			}
			page, err := credential.NewRecords(c).Page(cmd.Context(), issuer, holder, &after, &limit)
			if err != nil {
				return err
			}
			return app.Print(page, func(p *cli.Printer) {
				rows := make([][]string, len(page.Records))
				for i, record := range page.Records {
					rows[i] = []string{strconv.FormatUint(record.Number, 10), record.CredentialID, record.Issuer, holderOf(record), standing(record)}
				}
				p.Table([]string{"number", "id", "issuer", "holder", "status"}, rows)
				if page.Next != nil {
					p.Line("There are more: add --after %d", *page.Next)
				}
			})
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&issuer, "issuer", "", "only those of the issuer with this `DID`")
	flags.StringVar(&holder, "holder", "", "only those that name this `DID` as their holder")
	flags.Uint64Var(&after, "after", 0, "start after the record with this `NUMBER`")
	flags.Uint32Var(&limit, "limit", limits.CredentialsDefaultPage, fmt.Sprintf("list at most this `NUMBER`, up to %d", limits.CredentialsMaxPage))
	cmd.MarkFlagsMutuallyExclusive("issuer", "holder")
	return cmd
}

func show(app *cli.App) *cobra.Command {
	return &cobra.Command{
		Use:     "show ISSUER ID",
		Short:   "Show a credential's record, and the credential if it was published",
		Example: "  fora credential show did:fora:local-1:school urn:uuid:58172aac-d8ba-11ed-83dd-0b3aef56cc33",
		Args:    cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			c, err := app.Reader()
			if err != nil {
				return err
			}
			issuer, err := named(c, args[0])
			if err != nil {
				return err
			}
			query := types.QueryGetVerifiableCredential{Issuer: issuer, CredentialID: args[1]}
			found, err := credential.NewRecords(c).Query.GetVerifiableCredential(cmd.Context(), query)
			if err != nil {
				return err
			}
			if found.Record == nil {
				return fmt.Errorf("%s has recorded no credential %s", issuer, args[1])
			}
			return app.Print(found, func(p *cli.Printer) {
				record := *found.Record
				p.Field("id", record.CredentialID)
				p.Field("issuer", record.Issuer)
				p.Field("holder", holderOf(record))
				p.Field("types", strings.Join(record.Types, ", "))
				p.Field("recorded", credential.Time(record.Recorded).Format(time.RFC3339))
				p.Field("status", standing(record))
				p.Field("hash", record.Hash)
				if found.Credential != nil {
					p.Field("credential", *found.Credential)
				}
			})
		},
	}
}

func holderOf(record types.Record) string {
	if record.Holder == nil {
		return "-"
	}
	return *record.Holder
}

func standing(record types.Record) string {
	switch now := uint64(time.Now().Unix()); { //nolint:gosec // after 1970
	case record.Revocation != nil:
		return "revoked: " + record.Revocation.Reason
	case record.ValidUntil != nil && *record.ValidUntil <= now:
		return "expired"
	case record.ValidFrom != nil && now < *record.ValidFrom:
		return "not valid yet"
	default:
		return "in force"
	}
}
