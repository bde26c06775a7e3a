package proof_test

import (
	"fmt"
	"log"
	"time"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/proof"
	"github.com/fora/fora/did/keys"
)

// A key signs a message on a machine with no network. Anyone can then send the envelope with Submit, and pay its fee.
func ExampleEnvelope() {
	key, err := keys.Generate(keys.Ed25519)
	if err != nil {
		log.Fatal(err)
	}
	const alice = "did:fora:local-1:alice"
	call := client.Call{Contract: "fora1registry", DID: alice, Msg: []byte(`{"deactivate_did": {"did": "` + alice + `"}}`)}
	envelope := proof.New("fora-1", call, alice+"#laptop", time.Now().Add(time.Hour))
	if err := envelope.Sign(proof.Raw(key)); err != nil {
		log.Fatal(err)
	}

	// The signature holds for this chain only.
	for _, chainID := range []string{"fora-1", "fora-2"} {
		envelope.ChainID = chainID
		signed, err := envelope.Bytes()
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(chainID, key.Verify(signed, envelope.Signature.Raw) == nil)
	}
	// Output:
	// fora-1 true
	// fora-2 false
}
