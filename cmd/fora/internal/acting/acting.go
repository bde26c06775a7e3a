// Package acting is how a command acts through a community: it finds the community and the member who proposes, and
// reports what became of the proposal.
package acting

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/did"
)

// Community is the community that a command line names.
type Community struct {
	*community.Client
	DID string

	app     *cli.App
	network string
}

// Open takes a community's DID, or the name of one on the chain's own network.
func Open(ctx context.Context, app *cli.App, c *client.Client, name string) (_ *Community, err error) {
	opened := &Community{Client: community.New(c), DID: name, app: app, network: c.Chain.Network}
	if !strings.Contains(name, ":") {
		opened.DID, err = opened.Client.DID(ctx, name)
	}
	return opened, err
}

// CompleteName turns a name into a DID of a network, and leaves a whole DID as it is.
func CompleteName(network, name string) string {
	if name == "" || strings.HasPrefix(name, "did:") {
		return name
	}
	return did.Fora(network, name)
}

// Member returns the DID that --as names, or else the one that the sender acts for. Where --as names the community
// itself, as the issuer of a credential, it names no member.
func (c *Community) Member(ctx context.Context) (string, error) {
	if as := CompleteName(c.network, c.app.As()); as != "" && as != c.DID {
		return as, nil
	}
	found, err := c.Actor(ctx, c.DID)
	if errors.Is(err, community.ErrNoActor) {
		return "", fmt.Errorf("%w; name the member who proposes or votes with --as DID", err)
	}
	return found, err
}

// Ask proposes that the community take an action. The fields are those of Report.
func (c *Community) Ask(ctx context.Context, title string, action fora.Action) (*client.TxResult, cli.Fields, error) {
	proposer, err := c.Member(ctx)
	if err != nil {
		return nil, nil, err
	}
	outcome, err := c.Propose(ctx, fora.Propose{Community: c.DID, Proposer: proposer, Title: &title, Actions: []fora.Action{action}})
	if err != nil {
		return nil, nil, err
	}
	return outcome.TxResult, c.Report(outcome), nil
}

// Report returns the fields that a command prints for a proposal, and warns if its execution failed.
func (c *Community) Report(outcome *community.Outcome) cli.Fields {
	fields := cli.Fields{cli.F("proposal", outcome.Proposal), cli.F("status", outcome.Status)}
	if outcome.Failure != "" {
		c.app.Warn("proposal %d has passed, but could not be executed: %s\nOnce the cause is mended, anyone can run `fora community execute`.",
			outcome.Proposal, outcome.Failure)
		fields = append(fields, cli.F("error", outcome.Failure))
	}
	return fields
}
