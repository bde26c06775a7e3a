package errcode

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"testing"

	"github.com/stretchr/testify/require"
)

// The TypeScript client runs the same table.
func TestAnErrorOfEitherVersionHasItsCodeAndTheCoarserOneAndNoOther(t *testing.T) {
	content, err := os.ReadFile("testdata/errors.json")
	require.NoError(t, err)
	var cases []struct {
		Text       string
		Code, Also Code
	}
	require.NoError(t, json.Unmarshal(content, &cases))
	for _, c := range cases {
		require.Equal(t, c.Code, Of(c.Text), c.Text)
		for _, other := range known {
			require.Equal(t, other.code == c.Code || other.code == c.Also, errors.Is(Of(c.Text), other.code), "%s: %s", other.code, c.Text)
		}
	}
}

func ExampleOf() {
	code := Of(`invalid path: "/service/#inbox" leads nowhere`)
	fmt.Println(code, errors.Is(code, InvalidPath), errors.Is(code, Invalid), errors.Is(code, NotFound))
	// Output: invalid path true true false
}
