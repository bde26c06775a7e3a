package credential_test

import (
	"context"
	"fmt"
	"log"
	"strings"
	"time"

	"github.com/fora/fora/client/credential"
	"github.com/fora/fora/did/keys"
)

// A did:key issues a credential, which then verifies with no chain.
func Example() {
	key, err := keys.Generate(keys.Ed25519)
	if err != nil {
		log.Fatal(err)
	}
	draft, err := credential.NewDraft("diploma.json", []byte(`{"credentialSubject": {"degree": "Bachelor"}}`))
	if err != nil {
		log.Fatal(err)
	}
	if err := draft.Complete(credential.Terms{Issuer: key.DID()}, time.Now()); err != nil {
		log.Fatal(err)
	}
	issued, err := draft.Sign(credential.DataIntegrity, key, key.MethodID(), time.Now())
	if err != nil {
		log.Fatal(err)
	}

	for _, text := range []string{issued.Text, strings.Replace(issued.Text, "Bachelor", "Doctor", 1)} {
		received, err := credential.Parse("signed.json", []byte(text))
		if err != nil {
			log.Fatal(err)
		}
		report, err := credential.Verifier{}.Verify(context.Background(), received)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(report.Verified, report.Checks.Failed())
	}
	// Output:
	// true []
	// false [signature]
}
