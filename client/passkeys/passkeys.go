// Package passkeys runs WebAuthn ceremonies against the passkeys contract: sign-up, a further passkey, and login.
//
// A ceremony starts with options for the browser and a ticket, and ends with the ticket and the browser's answer. Both
// are in WebAuthn's own JSON forms, so a server only passes them on.
package passkeys

import (
	"context"
	"encoding/hex"
	"strings"

	"github.com/zeebo/blake3"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/suite"
	types "github.com/fora/fora/client/types/passkeys"
	"github.com/fora/fora/did"
)

// Client talks to one chain's passkeys contract.
type Client struct {
	Query types.Querier

	client *client.Client
}

// New returns the passkeys contract of the client's chain. No message of a ceremony is a proof, so the client's
// Wrapper is left out.
func New(c *client.Client) *Client {
	c = c.WithWrapper(nil)
	return &Client{Query: types.NewQuerier(c.Contract(suite.Passkeys)), client: c}
}

// Result is a ceremony that the chain accepted.
type Result struct {
	types.Outcome
	client.TxInfo
}

// ResultOf reads the result of a transaction that carried a ceremony.
func ResultOf(tx *client.TxResult, err error) (*Result, error) {
	if err != nil {
		return nil, err
	}
	result := &Result{TxInfo: tx.TxInfo}
	return result, tx.Data(&result.Outcome)
}

// Send ends a ceremony in a transaction that the client's account pays for. That account gains no authority by it.
func (p *Client) Send(ctx context.Context, msg types.ExecuteMsg) (*Result, error) {
	return ResultOf(p.client.Contract(suite.Passkeys).Execute(ctx, msg))
}

// AssertionDID returns the DID that stands for an email address, a phone number or an account name, where kind is a
// prefix such as "email". The value is trimmed and put in lower case. Anyone who can guess it can find the DID.
func AssertionDID(network, kind, value string) string {
	hash := blake3.Sum256([]byte(strings.ToLower(strings.TrimSpace(value))))
	return did.Fora(network, kind+":"+hex.EncodeToString(hash[:]))
}
