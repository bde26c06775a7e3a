package suite_test

import (
	"fmt"
	"log"

	"github.com/fora/fora/client/suite"
)

// A part comes with the parts that it needs, in the order in which to deploy them.
func ExampleSelect() {
	parts, err := suite.Select("passkeys")
	if err != nil {
		log.Fatal(err)
	}
	for _, part := range parts {
		fmt.Println(part.Name)
	}
	// Output:
	// did_registry
	// passkeys
}
