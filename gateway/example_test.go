package gateway_test

import (
	"context"
	"fmt"
	"log"
	"net/http/httptest"

	"github.com/fora/fora/client"
	"github.com/fora/fora/did"
	"github.com/fora/fora/gateway"
)

// A gateway is an http.Handler. This one is asked for a did:key, so it does not need its node.
func ExampleNew() {
	c, err := client.Dial(client.Chain{ID: "fora-1", Network: "local-1", RPC: "https://rpc.example"})
	if err != nil {
		log.Fatal(err)
	}
	handler, err := gateway.New(c)
	if err != nil {
		log.Fatal(err)
	}
	server := httptest.NewServer(handler)
	defer server.Close()

	resolver := did.HTTPResolver{URL: server.URL}
	document, err := did.Load(context.Background(), resolver, "did:key:z6MkhaXgBZDvotDkL5257faiztiGiC2QtKLGpbnnEGta2doK")
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(document.Methods()[0].Texts("type"))
	// Output: [Ed25519VerificationKey2018]
}
