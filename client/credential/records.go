package credential

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/fora/fora/client"
	types "github.com/fora/fora/client/types/credentials"
)

// Records is a client of the credentials contract.
type Records struct {
	Query  types.Querier
	client *client.Client
}

// NewRecords returns the records on the client's chain.
func NewRecords(c *client.Client) *Records {
	return &Records{Query: types.NewQuerier(c.Contract(client.Credentials)), client: c}
}

// Message is what the contract is sent to act for an issuer: by Send, or by a community's account.
type Message struct {
	Issuer string
	Body   types.ExecuteMsg
}

// IssueMessage returns the message that records a credential, and that publishes all of it if asked to.
func (r *Records) IssueMessage(c *Credential, publish bool) (Message, error) {
	if c.ID == "" {
		return Message{}, errors.New("a credential needs an id to be recorded")
	}
	issue := types.Issue{
		Issuer: c.Issuer, CredentialID: c.ID, Types: c.Types, Hash: c.Hash(),
		ValidFrom: seconds(c.ValidFrom), ValidUntil: seconds(c.ValidUntil),
	}
	if c.Holder != "" {
		issue.Holder = &c.Holder
	}
	if status, ok := c.status(); ok {
		if status.Network != r.client.Chain.Network {
			return Message{}, fmt.Errorf("the credential's status list is on network %q, so its record belongs there, not on %s",
				status.Network, r.client.Chain.Network)
		}
		issue.Status = &status.StatusEntry
	}
	if publish {
		issue.Credential = &c.Text
	}
	return Message{c.Issuer, types.ExecuteMsg{IssueVerifiableCredential: &issue}}, nil
}

// RevokeMessage returns the message that revokes a recorded credential.
func RevokeMessage(issuer, id, reason string) Message {
	return Message{issuer, types.ExecuteMsg{RevokeVerifiableCredential: &types.Revoke{Issuer: issuer, CredentialID: id, Reason: reason}}}
}

// Send sends a message from the client's account, or by its proof.
func (r *Records) Send(ctx context.Context, message Message) (*client.TxResult, error) {
	return r.client.Contract(client.Credentials).For(message.Issuer).Execute(ctx, message.Body)
}

// FreeStatus picks a random index that none of the issuer's records uses, in the first status list that has room.
func (r *Records) FreeStatus(ctx context.Context, issuer string) (Status, error) {
	const triesInAList = 3
	for try := uint32(0); ; try++ {
		entry := types.StatusEntry{List: try / triesInAList, Index: rand.Uint32N(listEntries)} //nolint:gosec // a record makes it public
		found, err := r.Query.GetStatusEntry(ctx, types.QueryGetStatusEntry{Issuer: issuer, Status: entry})
		if err != nil || found.Record == nil {
			return Status{r.client.Chain.Network, issuer, entry}, err
		}
	}
}

// Page lists records in the order of recording: an issuer's, a holder's, or all if both are "".
func (r *Records) Page(ctx context.Context, issuer, holder string, after *uint64, limit *uint32) (types.RecordPage, error) {
	switch {
	case issuer != "" && holder != "":
		return types.RecordPage{}, errors.New("records are listed by issuer or by holder, not both")
	case issuer != "":
		return r.Query.GetVerifiableCredentialsByIssuer(ctx, types.QueryGetVerifiableCredentialsByIssuer{Issuer: issuer, StartAfter: after, Limit: limit})
	case holder != "":
		return r.Query.GetVerifiableCredentialsByHolder(ctx, types.QueryGetVerifiableCredentialsByHolder{Holder: holder, StartAfter: after, Limit: limit})
	default:
		return r.Query.ListVerifiableCredentials(ctx, types.QueryListVerifiableCredentials{StartAfter: after, Limit: limit})
	}
}

// Time is the time of a block in a record.
func Time(block types.Block) time.Time {
	return time.UnixMilli(int64(block.TimeMs)).UTC() //nolint:gosec // a block's time
}

func seconds(at time.Time) *uint64 {
	if at.IsZero() {
		return nil
	}
	return new(uint64(min(max(at.Unix(), 0), lastSecond))) //nolint:gosec // not negative
}
