// Package community founds and governs communities through the Fora contract, and reads the files that describe them.
package community

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/types/fora"
)

// Client reads and writes the communities of one chain.
type Client struct {
	// Query has one method for each of the contract's queries.
	Query fora.Querier

	client   *client.Client
	contract client.Contract
}

// New returns a client for the Fora contract of c's chain. It signs with c's signer, and uses c's proofs if it has any.
func New(c *client.Client) *Client {
	contract := c.Contract(client.Fora)
	return &Client{Query: fora.NewQuerier(contract), client: c, contract: contract}
}

// Pinned returns a client whose queries all read one block.
func (c *Client) Pinned(ctx context.Context) (*Client, error) {
	pinned, err := c.client.Pinned(ctx)
	if err != nil {
		return nil, err
	}
	return New(pinned), nil
}

// Founding describes a new community.
type Founding struct {
	Name string
	// Document is the founding document. Its periods may be texts such as "4weeks", "28d" or "P28D".
	Document json.RawMessage
	Metadata json.RawMessage
	// Home is the network on which the DID is to live, if not this chain's. See RegisterModule and WaitForCreation.
	Home string
	// As is the DID that signs, where a proof is used. Founding gives it no rights.
	As string
}

// Created is a community that the contract has accepted.
type Created struct {
	*client.TxResult `json:"-"`
	DID              string               `json:"did"`
	Status           fora.CommunityStatus `json:"status"`
}

// Create founds a community.
func (c *Client) Create(ctx context.Context, founding Founding) (*Created, error) {
	document, err := withSeconds(founding.Document)
	if err != nil {
		return nil, err
	}
	create := fora.CreateCommunity{Name: founding.Name, Document: document, Metadata: founding.Metadata}
	if founding.Home != "" {
		create.Home = &founding.Home
	}
	var created Created
	if created.TxResult, err = c.send(ctx, founding.As, fora.ExecuteMsg{CreateCommunity: &create}, &created); err != nil {
		return nil, err
	}
	return &created, nil
}

// Outcome is the status of a proposal after a transaction.
type Outcome struct {
	*client.TxResult `json:"-"`
	Proposal         uint64              `json:"proposal"`
	Status           fora.ProposalStatus `json:"status"`
	// Failure says why a proposal that has passed could not be executed. The vote that decided it stands.
	Failure string `json:"error"`
}

// Propose opens a proposal, with its proposer's yes. If that decides it, it is executed too.
func (c *Client) Propose(ctx context.Context, proposal fora.Propose) (*Outcome, error) {
	if err := checkNewParties(proposal.Actions); err != nil {
		return nil, err
	}
	return c.decide(ctx, proposal.Proposer, fora.ExecuteMsg{Propose: &proposal})
}

// Preview asks the contract what Propose would do now: who would decide, and why it would be refused. It sends nothing,
// and needs no signer. The reason for a refusal is the answer's Error, not the returned error.
func (c *Client) Preview(ctx context.Context, proposal fora.Propose) (fora.Preview, error) {
	if err := checkNewParties(proposal.Actions); err != nil {
		return fora.Preview{}, err
	}
	return c.Query.Preview(ctx, fora.QueryPreview{
		Community: proposal.Community, Proposer: proposal.Proposer, Entity: proposal.Entity, Actions: proposal.Actions,
	})
}

// PreviewVote asks the contract whether the DID voter may vote on a proposal, with how much power, and how it has voted.
func (c *Client) PreviewVote(ctx context.Context, community string, proposal uint64, voter string) (fora.VotePreview, error) {
	return c.Query.PreviewVote(ctx, fora.QueryPreviewVote{Community: community, Proposal: proposal, Voter: voter})
}

func checkNewParties(actions []fora.Action) (err error) {
	for _, action := range actions {
		if action.Admit != nil {
			err = checkParty(action.Admit.Member)
		} else if action.ReplaceHolder != nil {
			err = checkParty(action.ReplaceHolder.Holder)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Vote casts a vote for the DID voter. It is final, except on a recall or a reinstatement: there, voting again changes it.
func (c *Client) Vote(ctx context.Context, community string, proposal uint64, voter string, choice fora.Choice) (*Outcome, error) {
	vote := fora.ExecuteVote{Community: community, Proposal: proposal, Voter: voter, Choice: choice}
	return c.decide(ctx, voter, fora.ExecuteMsg{Vote: &vote})
}

// Withdraw ends an open proposal, for its proposer.
func (c *Client) Withdraw(ctx context.Context, community string, proposal uint64) (*Outcome, error) {
	found, err := c.Query.Proposal(ctx, fora.QueryProposal{Community: community, Proposal: proposal})
	if err != nil {
		return nil, err
	}
	return c.decide(ctx, found.Proposer, fora.ExecuteMsg{Withdraw: &fora.ExecuteWithdraw{Community: community, Proposal: proposal}})
}

// Execute carries out a proposal that has passed. Anyone may. A recall needs no execution; for one that has passed,
// this sends one catch-up step.
func (c *Client) Execute(ctx context.Context, community string, proposal uint64) (*Outcome, error) {
	return c.decide(ctx, "", fora.ExecuteMsg{Execute: &fora.ExecuteExecute{Community: community, Proposal: proposal}})
}

// UpgradeAccount moves a community's account to the code that new accounts get. Anyone may.
func (c *Client) UpgradeAccount(ctx context.Context, community string) (*client.TxResult, error) {
	return c.contract.Execute(ctx, fora.ExecuteMsg{UpgradeAccount: &fora.ExecuteUpgradeAccount{Community: community}})
}

func (c *Client) decide(ctx context.Context, as string, msg fora.ExecuteMsg) (_ *Outcome, err error) {
	var outcome Outcome
	if outcome.TxResult, err = c.send(ctx, as, msg, &outcome); err != nil {
		return nil, err
	}
	return &outcome, nil
}

func (c *Client) send(ctx context.Context, as string, msg fora.ExecuteMsg, data any) (*client.TxResult, error) {
	result, err := c.contract.For(as).Execute(ctx, msg)
	if err != nil {
		return nil, err
	}
	return result, result.Data(data)
}

// DID returns the DID of the community with a name, on this chain's own network.
func (c *Client) DID(ctx context.Context, name string) (string, error) {
	module, err := c.Query.Module(ctx, fora.QueryModule{})
	if err != nil {
		return "", err
	}
	if module.DID == nil {
		return "", fmt.Errorf("the Fora contract has no DID on %s yet; give the community's whole DID", module.Network)
	}
	return *module.DID + ":" + name, nil
}
