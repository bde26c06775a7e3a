package credential

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/internal/plainjson"
)

func TestWhatAHolderCanChangeUnderASignatureReachesNeitherSchemaNorReport(t *testing.T) {
	text := signed(claims, DataIntegrity)
	original := must(Verifier{}.Verify(t.Context(), must(Parse("file", []byte(text)))))
	changed := must(Parse("file", []byte(edited(t, text, func(c object) {
		c["credentialSubject"].(object)["score"] = json.Number("0.80000000000000001")
		c["@context"] = append(plainjson.List(c["@context"]), object{"score": "https://a.example/salary"})
	}))))
	report := must(Verifier{}.Verify(t.Context(), changed))
	require.True(t, report.Verified)
	require.Equal(t, original.Credential, report.Credential)
	above := `{"properties": {"credentialSubject": {"properties": {"score": {"exclusiveMinimum": 0.8}}}}}`
	require.ErrorContains(t, validate(changed.document, above), "exclusiveMinimum")
}

func TestANumberTooLongToCompareFailsTheSchema(t *testing.T) {
	const schema = `{"properties": {"score": {"minimum": 0}}}`
	for _, number := range []string{"1e1000", "1E-1000", strings.Repeat("9", 1000)} {
		require.NoError(t, validate(object{"score": json.Number(number)}, schema))
	}
	for _, number := range []string{"1e1001", "1E-1001", strings.Repeat("9", 1001), "1e-9999999", "1e99999999999999999999"} {
		require.ErrorContains(t, validate(object{"score": json.Number(number)}, schema), "too long to be compared")
	}
	require.ErrorContains(t, validate(object{"score": json.Number("1")}, `{"multipleOf": 1e9999999}`), "too long to be compared")
}
