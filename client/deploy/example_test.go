package deploy_test

import (
	"context"
	"fmt"
	"log"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/deploy"
)

// A dry run lists the transactions that would deploy the DID registry.
func ExampleRun() {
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
	result, err := deploy.Run(context.Background(), c.WithSigner(account), deploy.Options{Parts: []string{"did_registry"}, DryRun: true})
	if err != nil {
		log.Fatal(err)
	}
	for _, step := range result.Steps {
		fmt.Println(step.Action, step.Parts)
	}
}
