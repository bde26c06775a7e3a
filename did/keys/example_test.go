package keys_test

import (
	"errors"
	"fmt"
	"log"

	"github.com/fora/fora/did/keys"
)

func ExampleVerifyMethod() {
	key, err := keys.Generate(keys.Ed25519)
	if err != nil {
		log.Fatal(err)
	}
	signature, err := key.Sign([]byte("pay 10"))
	if err != nil {
		log.Fatal(err)
	}

	// A verifier takes the method from the signer's DID document.
	method := key.Method("#laptop", "did:fora:local-1:alice")
	fmt.Println(keys.VerifyMethod(method, []byte("pay 10"), keys.Signature{Raw: signature}))
	fmt.Println(keys.VerifyMethod(method, []byte("pay 99"), keys.Signature{Raw: signature}))
	// Output:
	// <nil>
	// the signature does not match the key and the message
}

func ExampleCheckPublic() {
	key, err := keys.Generate(keys.P256)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(keys.CheckPublic(key.JWK()))
	fmt.Println(errors.Is(keys.CheckPublic(key.PrivateJWK()), keys.ErrPrivateKey))
	// Output:
	// <nil>
	// true
}
