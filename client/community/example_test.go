package community_test

import (
	"context"
	"fmt"
	"log"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
)

// A spreadsheet of founders becomes a founding document, which is checked before anything is sent.
func Example() {
	const spreadsheet = "Member;Power\ndid:example:ann;10\ndid:example:ben;12\ndid:example:cat;8\n"
	roster, err := community.ReadRoster("founders.csv", []byte(spreadsheet), 1)
	if err != nil {
		log.Fatal(err)
	}
	plan := community.Plan{
		Founders:      roster.Entries,
		Enforcers:     []string{"did:example:cat"},
		Participation: "60%",
		SecondQuorum:  community.DefaultSecondQuorum("60%"),
		Yes:           "75%",
	}
	document, err := plan.Document()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(plan.Founders), "founders, and a second quorum of", plan.SecondQuorum)
	for _, warning := range append(community.Warnings(document), community.VotingWarnings(document)...) {
		fmt.Println(warning)
	}
	// Output:
	// 3 founders, and a second quorum of 0.1
	// did:example:cat holds the seat #enforcer1 and 8 of the 30 votes, so at a yes threshold of 0.75 the other members could not replace that holder.
}

// Alice recalls an enforcer, on the local network that `fora net up --dir net` starts.
func ExampleClient_Recall() {
	net, err := client.LoadNet("net")
	if err != nil {
		log.Fatal(err)
	}
	c, err := client.Dial(net.Chains[0])
	if err != nil {
		log.Fatal(err)
	}
	keyring, err := client.OpenKeyring("test", "net", nil)
	if err != nil {
		log.Fatal(err)
	}
	alice, err := client.KeyringSigner(keyring, "alice")
	if err != nil {
		log.Fatal(err)
	}
	ctx, communities := context.Background(), community.New(c.WithSigner(alice))

	const club = "did:fora:local-1:fora:club"
	outcome, err := communities.Recall(ctx, fora.RecallMsg{Community: club, Proposer: "did:fora:local-1:alice", Authority: "#enforcer1"})
	if err != nil {
		log.Fatal(err)
	}
	if outcome.Status == fora.ProposalStatusExecuted {
		// The recall counts already. This only brings the DID document up to date.
		if _, err := communities.CatchUpAll(ctx, club, nil); err != nil {
			log.Fatal(err)
		}
	}
}
