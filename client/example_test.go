package client_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/fora/fora/client"
)

func ExampleDial() {
	chain, err := client.LoadProfile("default")
	if err != nil {
		log.Fatal(err)
	}
	c, err := client.Dial(chain)
	if err != nil {
		log.Fatal(err)
	}
	switch status, err := c.Status(context.Background()); {
	case errors.Is(err, client.ErrUnavailable):
		fmt.Println("the node is down")
	case err != nil:
		log.Fatal(err)
	default:
		fmt.Println("the chain is at block", status.Height)
	}
}

func ExampleNet_ByNetwork() {
	// LoadNet reads this from the directory of a local network.
	net := client.Net{Chains: []client.Chain{{ID: "fora-1", Network: "local-1"}, {ID: "fora-2", Network: "local-2"}}}
	chain, found := net.ByNetwork("local-2")
	fmt.Println(chain.ID, found)
	// Output: fora-2 true
}
