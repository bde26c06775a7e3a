package interchaintest_test

import (
	"context"
	"fmt"
	"log"

	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/interchaintest"
)

// Start needs forad on PATH. This network has two linked chains.
func ExampleStart() {
	ctx := context.Background()
	network, err := interchaintest.Start(ctx, interchaintest.Config{
		Dir:      "net",
		Topology: interchaintest.Topology{Chains: make([]interchaintest.ChainSpec, 2)},
	})
	if err != nil {
		log.Fatal(err)
	}
	defer network.Close()

	created, err := didclient.New(network.Chain("fora-1").As("alice")).Create(ctx, didclient.Creation{Name: "alice"})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(created.DID)
}

func ExampleParseTopology() {
	topology, err := interchaintest.ParseTopology("topology.json", []byte(`{"chains": [{"id": "hub", "validators": 4}, {}]}`))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(topology.Chains), topology.Chains[0].ID, topology.Chains[0].Validators)
	// Output: 2 hub 4
}
