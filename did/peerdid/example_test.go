package peerdid_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log"

	"github.com/fora/fora/did"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/did/peerdid"
)

func ExampleNew2() {
	key, err := keys.Generate(keys.Ed25519)
	if err != nil {
		log.Fatal(err)
	}
	inbox := json.RawMessage(`{"type": "Inbox", "serviceEndpoint": "https://a.example"}`)
	subject, err := peerdid.New2([]peerdid.Key{{Purpose: peerdid.Authentication, Public: key.Public}}, []json.RawMessage{inbox})
	if err != nil {
		log.Fatal(err)
	}

	// Whoever gets the DID has its document too.
	document, err := did.Load(context.Background(), did.Router{}, subject)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(document.Texts("authentication"), document.Services()[0].Texts("serviceEndpoint"))
	// Output: [#key-1] [https://a.example]
}
