package vpr_test

import (
	"context"
	"fmt"
	"log"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/vpr"
)

// A verifier asks whether the ministry lets a school issue credentials under schema 1.
func ExampleRegistry_Authorization() {
	chain, err := client.LoadProfile("default")
	if err != nil {
		log.Fatal(err)
	}
	c, err := client.Dial(chain)
	if err != nil {
		log.Fatal(err)
	}
	verdict, err := vpr.New(c).Authorization(context.Background(), vpr.Question{
		Authority: "did:fora:local-1:ministry", Entity: "did:fora:local-1:school", Action: "issue", Resource: "1",
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(verdict.Permission != nil, verdict.Message)
}

func ExampleDigest() {
	fmt.Println(vpr.Digest([]byte("alert('Hello, world.');")))
	// Output: sha384-H8BRh8j48O9oYatfu5AZzq6A9RINhZO5H16dQZngK7T62em8MUt1FLm52t+eX6xO
}
