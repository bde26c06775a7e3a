package passkeys_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"os"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/passkeys"
	types "github.com/fora/fora/client/types/passkeys"
)

// A server starts a sign-up, and passes the options to the page's navigator.credentials.create.
func ExampleClient_StartRegistration() {
	chain, err := client.LoadProfile("default")
	if err != nil {
		log.Fatal(err)
	}
	c, err := client.Dial(chain)
	if err != nil {
		log.Fatal(err)
	}
	started, err := passkeys.New(c).StartRegistration(context.Background(), types.RegisterStart{Username: new("alice")})
	if err != nil {
		log.Fatal(err)
	}
	if err := json.NewEncoder(os.Stdout).Encode(started); err != nil {
		log.Fatal(err)
	}
}

func ExampleAssertionDID() {
	typed := passkeys.AssertionDID("local-1", "email", " Alice@Example.org")
	fmt.Println(typed == passkeys.AssertionDID("local-1", "email", "alice@example.org"))
	// Output: true
}
