package did_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/fora/fora/did"
	"github.com/fora/fora/did/keys"
)

// aKey is the example in the did:key specification.
const aKey = "did:key:z6MkhaXgBZDvotDkL5257faiztiGiC2QtKLGpbnnEGta2doK"

func ExampleParse() {
	url, err := did.Parse("did:fora:local-1:alice:phone?versionId=2#key-1")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(url.DID)
	fmt.Println(url.Network, url.Name, url.Query, url.Fragment)
	// Output:
	// did:fora:local-1:alice:phone
	// local-1 alice:phone versionId=2 key-1
}

func ExampleRouter() {
	ctx := context.Background()
	document, err := did.Load(ctx, did.Router{}, aKey)
	if err != nil {
		log.Fatal(err)
	}
	for _, method := range document.Methods() {
		fmt.Println(method.Texts("type"))
	}

	_, err = did.Load(ctx, did.Router{}, "did:fora:local-1:alice")
	fmt.Println(errors.Is(err, did.ErrMethod))
	// Output:
	// [Ed25519VerificationKey2018]
	// [X25519KeyAgreementKey2019]
	// true
}

// A service checks that a message is signed by one of the keys with which a DID signs in.
func ExampleDocument_MethodsUnder() {
	laptop, err := keys.Generate(keys.Ed25519)
	if err != nil {
		log.Fatal(err)
	}
	message := []byte("sign me in")
	signature, err := laptop.Sign(message)
	if err != nil {
		log.Fatal(err)
	}
	document, err := did.ReadDocument("did:fora:local-1:alice",
		fmt.Appendf(nil, `{"authentication": [%s, %q]}`, laptop.Method("#laptop", ""), aKey))
	if err != nil {
		log.Fatal(err)
	}

	for method, err := range document.MethodsUnder(context.Background(), did.Router{}, did.Authentication) {
		if err != nil {
			log.Fatal(err)
		}
		signed := keys.VerifyMethod(method.JSON(), message, keys.Signature{Raw: signature}) == nil
		fmt.Println(did.Owner(method.ID), signed)
	}
	// Output:
	// did:fora:local-1:alice true
	// did:key:z6MkhaXgBZDvotDkL5257faiztiGiC2QtKLGpbnnEGta2doK false
}

// A program resolves did:fora through a gateway, and did:key, did:jwk, did:pkh and did:peer by itself.
func ExampleHTTPResolver() {
	resolver := did.Router{Methods: map[string]did.Resolver{"fora": did.HTTPResolver{URL: "https://gateway.example"}}}
	document, err := did.Load(context.Background(), resolver, "did:fora:local-1:alice")
	switch {
	case errors.Is(err, did.ErrNoDocument):
		fmt.Println("no such DID:", err)
	case err != nil:
		fmt.Println("try again later:", err)
	default:
		fmt.Println(len(document.Services()), "services")
	}
}
