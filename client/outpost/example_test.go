package outpost_test

import (
	"fmt"

	"github.com/fora/fora/client/outpost"
)

func ExampleRecoveryWarning() {
	const app = "did:fora:local-1:app"
	fmt.Println(outpost.RecoveryWarning(app, nil) != "")
	fmt.Println(outpost.RecoveryWarning(app, []byte(`{"capabilityDelegation": ["did:fora:local-1:alice"]}`)) != "")
	// Output:
	// true
	// false
}
