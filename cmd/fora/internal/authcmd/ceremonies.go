package authcmd

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client/passkeys"
	types "github.com/fora/fora/client/types/passkeys"
	"github.com/fora/fora/cmd/fora/internal/cli"
)

func register(app *cli.App) *cobra.Command {
	var username, controller, assertion string
	var request types.RegisterStart
	cmd := &cobra.Command{
		Use:   "register --username NAME",
		Short: "Create a DID that a new passkey controls",
		Long: `Create a DID that a new passkey controls. The browser opens, and asks for the passkey twice.

It needs no account: Fora's own chain takes a sign-up without a fee. On another the gateway's sponsor pays, or else
the key that --from names. The passkey works for pages on localhost. For a site's pages, sign up there.`,
		Example: "  fora auth register --username alice --net net\n  fora auth register --username bob --auto-vault --controller fora1… --assertion email:bob@example.org",
		Args:    cobra.NoArgs,
	}
	flags := cmd.Flags()
	flags.StringVar(&username, "username", "", "the `NAME` that ends the DID")
	flags.BoolVar(&request.AutoCreateVault, "auto-vault", false, "name the network's credential vault in the document")
	flags.StringVar(&controller, "controller", "", "an `ADDRESS` or a DID that may also update the DID, as when the passkey is lost")
	flags.StringVar(&assertion, "assertion", "", "also create a DID for `KIND:VALUE` (email, phone, github or google); whoever guesses it can find you")
	cobra.CheckErr(cmd.MarkFlagRequired("username"))
	app.SenderFlags(cmd)
	browser := browserFlags(app, cmd)

	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		c, err := newSubmitter(app)
		if err != nil {
			return err
		}
		request.Username = &username
		if controller != "" {
			request.Controller = &controller
		}
		if assertion != "" {
			if !strings.Contains(assertion, ":") {
				return cli.Usagef("--assertion takes KIND:VALUE, such as email:%s", assertion)
			}
			request.AssertionDID = new(whoIs(c.client, assertion))
		}
		var result *passkeys.Result
		err = browser.run(cmd.Context(), registering(c, request, func(_ context.Context, registered *passkeys.Result) (*step, error) {
			result = registered
			return finished("You are " + result.DID + ".")
		}))
		if err != nil {
			return err
		}
		if request.AssertionDID != nil {
			return printResult(app, result, cli.F("assertion_did", *request.AssertionDID))
		}
		return printResult(app, result)
	}
	return cmd
}

// registering is the ceremony that makes a passkey, has it confirm itself, and sends it.
func registering(c *submitter, request types.RegisterStart, then func(context.Context, *passkeys.Result) (*step, error)) ceremony {
	return func(ctx context.Context) (*step, error) {
		started, err := c.passkeys.StartRegistration(ctx, request)
		if err != nil {
			return nil, err
		}
		if err := c.canRegister(ctx, started.Ticket); err != nil {
			return nil, err
		}
		registration := passkeys.Registration{Ticket: started.Ticket}
		send := func(ctx context.Context, confirmation passkeys.Credential) (*step, error) {
			registration.Confirmation = &confirmation
			result, err := c.register(ctx, registration)
			if err != nil {
				return nil, err
			}
			return then(ctx, result)
		}
		confirm := func(_ context.Context, created passkeys.Credential) (*step, error) {
			registration.Credential = created
			options, err := created.Confirmation(started.Options.RP.ID)
			return &step{Text: "Use the new passkey once, to confirm it for " + started.DID + ".", Get: &options, then: send}, err
		}
		return &step{Text: "Make a passkey for " + started.DID + "." + terms(started.Ticket), Create: &started.Options, then: confirm}, nil
	}
}

func terms(ticket passkeys.Ticket) string {
	if ticket.Controller == nil {
		return ""
	}
	return " " + *ticket.Controller + " will control it too."
}

func login(app *cli.App) *cobra.Command {
	var username string
	cmd := &cobra.Command{
		Use:   "login WHO",
		Short: "Show the chain that you hold a DID's passkey",
		Long: "Show the chain that you hold a DID's passkey. The browser opens, and the login is recorded once, in a transaction\n" +
			"that the gateway's sponsor pays for, or else the key that --from names.\n\n" + whoHelp,
		Example: "  fora auth login alice --net net\n  fora auth login email:bob@example.org",
		Args:    cobra.MaximumNArgs(1),
	}
	cmd.Flags().StringVar(&username, "username", "", "the `NAME`, in place of WHO")
	app.SenderFlags(cmd)
	browser := browserFlags(app, cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if username != "" {
			args = append(args, username)
		}
		if len(args) != 1 {
			return cli.Usagef("say once who logs in: a DID, a username, or KIND:VALUE")
		}
		c, err := newSubmitter(app)
		if err != nil {
			return err
		}
		var result *passkeys.Result
		err = browser.run(cmd.Context(), func(ctx context.Context) (*step, error) {
			started, err := c.passkeys.StartLogin(ctx, types.QueryLoginStart{DID: whoIs(c.client, args[0])})
			if err != nil {
				return nil, err
			}
			send := func(ctx context.Context, answer passkeys.Credential) (_ *step, err error) {
				if result, err = c.login(ctx, passkeys.Login{Ticket: started.Ticket, Credential: answer}); err != nil {
					return nil, err
				}
				return finished("You are " + result.DID + ".")
			}
			return &step{Text: "Log in as " + started.DID + ".", Get: &started.Options, then: send}, c.canPay(ctx)
		})
		if err != nil {
			return err
		}
		return printResult(app, result)
	}
	return cmd
}
