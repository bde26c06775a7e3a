package did_test

import (
	"context"
	"fmt"
	"log"

	"github.com/fora/fora/client"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/did"
)

func ExampleRegistry() {
	chain, err := client.LoadProfile("default")
	if err != nil {
		log.Fatal(err)
	}
	c, err := client.Dial(chain)
	if err != nil {
		log.Fatal(err)
	}
	ring, err := client.OpenKeyring("test", "net", nil)
	if err != nil {
		log.Fatal(err)
	}
	account, err := client.KeyringSigner(ring, "alice")
	if err != nil {
		log.Fatal(err)
	}

	ctx, registry := context.Background(), didclient.New(c.WithSigner(account))
	created, err := registry.Create(ctx, didclient.Creation{Name: "alice"})
	if err != nil {
		log.Fatal(err)
	}
	if _, err := registry.Set(ctx, created.DID, did.Path("alsoKnownAs"), []string{"https://alice.example"}); err != nil {
		log.Fatal(err)
	}
	document, err := did.Load(ctx, registry, created.DID)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(document.Texts("alsoKnownAs"))
}
