package authcmd

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/passkeys"
	"github.com/fora/fora/client/proof"
	"github.com/fora/fora/client/types/wire"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/gateway/httpapi"
	"github.com/fora/fora/internal/problem"
)

const gatewayTimeout = time.Minute

// submitter takes what a passkey signed to the chain: without a fee where the chain allows it, otherwise paid by
// --from, and otherwise by the gateway's sponsor.
type submitter struct {
	client   *client.Client
	passkeys *passkeys.Client
}

func newSubmitter(app *cli.App) (*submitter, error) {
	connect := app.Reader
	if app.From() != "" {
		connect = app.Writer
	}
	c, err := connect()
	if err != nil {
		return nil, err
	}
	return &submitter{c, passkeys.New(c)}, nil
}

func (c *submitter) pays() bool { return c.client.Address() != "" }

// canPay refuses a ceremony that nobody would pay for, before the browser asks for anything.
func (c *submitter) canPay(ctx context.Context) error {
	if c.pays() {
		return nil
	}
	var offer struct {
		Proofs bool `json:"proofs"`
	}
	err := c.ask(ctx, http.MethodGet, "/sponsor/v1/info", nil, &offer)
	if err == nil && !offer.Proofs {
		err = fmt.Errorf("the gateway %s has no sponsor", c.client.Chain.Gateway)
	}
	if err != nil {
		return fmt.Errorf("someone has to pay for this transaction, and %w; give --from KEY", err)
	}
	return nil
}

func (c *submitter) canRegister(ctx context.Context, ticket passkeys.Ticket) error {
	if ticket.Username != "" {
		if free, err := c.passkeys.HasFreeSignUp(ctx); free || err != nil {
			return err
		}
	}
	return c.canPay(ctx)
}

func (c *submitter) register(ctx context.Context, registration passkeys.Registration) (*passkeys.Result, error) {
	msg := registration.Msg()
	if signUp := msg.RegisterWebauthnCredential; signUp != nil {
		result, err := c.passkeys.SendFree(ctx, signUp)
		if !errors.Is(err, passkeys.ErrNotFree) || c.canPay(ctx) != nil {
			return result, err
		}
	}
	if c.pays() {
		return c.passkeys.Send(ctx, msg)
	}
	result := &passkeys.Result{}
	return result, c.ask(ctx, http.MethodPost, "/passkeys/v1/register", registration, result)
}

func (c *submitter) login(ctx context.Context, login passkeys.Login) (*passkeys.Result, error) {
	if c.pays() {
		return c.passkeys.Send(ctx, login.Msg())
	}
	result := &passkeys.Result{}
	return result, c.ask(ctx, http.MethodPost, "/passkeys/v1/login", login, result)
}

func (c *submitter) submit(ctx context.Context, envelope *proof.Envelope) (info client.TxInfo, err error) {
	if !c.pays() {
		err = c.ask(ctx, http.MethodPost, "/sponsor/v1/submit", envelope, &info)
		return info, err
	}
	tx, err := proof.Submit(ctx, c.client, envelope)
	if err != nil {
		return info, err
	}
	return tx.TxInfo, nil
}

// ask calls the gateway that the chain's profile names.
func (c *submitter) ask(ctx context.Context, method, path string, body, answer any) error {
	gateway := strings.TrimRight(c.client.Chain.Gateway, "/")
	if gateway == "" {
		return fmt.Errorf("the profile of chain %s names no gateway", c.client.Chain.ID)
	}
	var data []byte
	if body != nil {
		var err error
		if data, err = wire.Marshal(body); err != nil {
			return err
		}
	}
	request, err := http.NewRequestWithContext(ctx, method, gateway+path, bytes.NewReader(data))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/json")
	response, err := (&http.Client{Timeout: gatewayTimeout}).Do(request)
	if err != nil {
		return fmt.Errorf("the gateway does not answer: %w", err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return (*httpapi.ProblemError)(problem.Read(response, fmt.Sprintf("the gateway %s answered %s", gateway, response.Status)))
	}
	return json.NewDecoder(io.LimitReader(response.Body, httpapi.MaxBody)).Decode(answer)
}
