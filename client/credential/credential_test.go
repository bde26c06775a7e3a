package credential

import (
	"crypto/rand"
	"crypto/rsa"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/did/peerdid"
)

const (
	claims   = `{"credentialSubject": {"id": "did:example:holder", "name": "Zoë <&>", "score": 0.8}}`
	claimsV1 = `{"@context": ["` + contextV1 + `"], "credentialSubject": {"id": "did:example:holder", "name": "Zoë"}}`
)

var b64url = base64.RawURLEncoding

var seal25519 = must(keys.Generate(keys.Ed25519))

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func sign(text string, format Format, key *keys.Private, terms Terms) (*Credential, error) {
	draft, err := NewDraft("draft", []byte(text))
	if err != nil {
		return nil, err
	}
	if terms.Issuer == "" {
		terms.Issuer = key.DID()
	}
	if err := draft.Complete(terms, time.Now()); err != nil {
		return nil, err
	}
	return draft.Sign(format, key, key.MethodID(), time.Now())
}

func signed(text string, format Format) string {
	return must(sign(text, format, seal25519, Terms{})).Text
}

// with adds properties to claims.
func with(properties string) string { return "{" + properties + "," + claims[1:] }

// check verifies with no chain.
func check(t *testing.T, text string) Checks {
	t.Helper()
	c, err := Parse("file", []byte(text))
	require.NoError(t, err)
	report, err := Verifier{}.Verify(t.Context(), c)
	require.NoError(t, err)
	require.Equal(t, len(report.Checks.Failed()) == 0, report.Verified)
	return report.Checks
}

func edited(t *testing.T, text string, edit func(object)) string {
	t.Helper()
	fields := must(decodeObject("file", []byte(text)))
	edit(fields)
	return string(must(json.Marshal(fields)))
}

func TestEveryKeyFormatAndVersionVerifies(t *testing.T) {
	quickRSA := must(keys.NewPrivate(must(rsa.GenerateKey(rand.Reader, 2048))))
	for _, key := range []*keys.Private{seal25519, must(keys.Generate(keys.P256)), must(keys.Generate(keys.Secp256k1)), quickRSA} {
		algorithm := key.Algorithm()
		for _, text := range []string{claims, claimsV1} {
			require.Empty(t, check(t, must(sign(text, JWT, key, Terms{})).Text).Failed(), algorithm)
			c, err := sign(text, DataIntegrity, key, Terms{})
			if algorithm == keys.Secp256k1 || algorithm == keys.RSA {
				require.ErrorContains(t, err, "can sign a JWT")
				continue
			}
			require.Empty(t, check(t, c.Text).Failed(), algorithm)
		}
	}
}

func TestAnyClaimsSurviveSigningAndNoChangeToThemDoes(t *testing.T) {
	value := rapid.OneOf(rapid.String().AsAny(), rapid.Float64Range(-1e15, 1e15).AsAny(), rapid.Int32().AsAny(), rapid.Bool().AsAny())
	rapid.Check(t, func(r *rapid.T) {
		subject := rapid.MapOfN(rapid.StringN(3, 9, -1), value, 1, 5).Draw(r, "claims")
		text := signed(string(must(json.Marshal(object{"credentialSubject": subject}))), DataIntegrity)
		require.Empty(t, check(t, edited(t, text, func(object) {})).Failed())
		changed := edited(t, text, func(c object) { c["credentialSubject"].(object)["x"] = value.Draw(r, "added") })
		require.Equal(t, []string{"signature"}, check(t, changed).Failed())
	})
}

func TestEveryPartOfAProofIsSigned(t *testing.T) {
	text := signed(claims, DataIntegrity)
	for key, value := range map[string]any{
		"created": "2001-01-01T00:00:00Z", "cryptosuite": "ecdsa-jcs-2019", "type": "Ed25519Signature2020",
		"@context": []any{contextV1}, "proofValue": "z111", "domain": "example.org",
	} {
		require.Equal(t, []string{"signature"}, check(t, edited(t, text, func(c object) { c["proof"].(object)[key] = value })).Failed(), key)
	}
}

func TestAKeyOfAnotherDIDFailsTheIssuerCheckAlone(t *testing.T) {
	other := must(keys.Generate(keys.Ed25519))
	for _, format := range []Format{DataIntegrity, JWT} {
		checks := check(t, must(sign(claims, format, seal25519, Terms{Issuer: other.DID()})).Text)
		require.Equal(t, []string{"issuer"}, checks.Failed())
		require.Contains(t, checks.Issuer.Reason, "is not an assertionMethod of "+other.DID())
	}
}

func TestAPeerDIDIssuesByItsAssertionKeyAlone(t *testing.T) {
	for purpose, failed := range map[peerdid.Purpose][]string{peerdid.Assertion: nil, peerdid.Authentication: {"issuer"}} {
		issuer := must(peerdid.New2([]peerdid.Key{{Purpose: purpose, Public: seal25519.Public}}, nil))
		draft := must(NewDraft("draft", []byte(claims)))
		require.NoError(t, draft.Complete(Terms{Issuer: issuer}, time.Now()))
		require.Equal(t, failed, check(t, must(draft.Sign(DataIntegrity, seal25519, issuer+"#key-1", time.Now())).Text).Failed())
	}
}

func TestAJWTNeedsNoKeyIDButNeedsASignature(t *testing.T) {
	payload := must(b64url.DecodeString(strings.Split(signed(claims, JWT), ".")[1]))
	require.Empty(t, check(t, must(seal25519.SignJWS(payload, ""))).Failed())
	require.Contains(t, check(t, must(must(keys.Generate(keys.Ed25519)).SignJWS(payload, ""))).Failed(), "signature")
	unsecured := b64url.EncodeToString(fmt.Appendf(nil, `{"alg":"none","kid":%q}`, seal25519.MethodID())) + "." + b64url.EncodeToString(payload) + "."
	require.Equal(t, []string{"signature"}, check(t, unsecured).Failed())

	otherIssuer := edited(t, string(payload), func(c object) { c["iss"] = "did:example:other" })
	_, err := Parse("file", []byte(must(seal25519.SignJWS([]byte(otherIssuer), ""))))
	require.ErrorContains(t, err, "the JWT's iss")
	expired := edited(t, string(payload), func(c object) { c["exp"] = 0 })
	require.Equal(t, "expired at 1970-01-01T00:00:00Z", check(t, must(seal25519.SignJWS([]byte(expired), ""))).Dates.Reason)
}

func TestDatesAndReferencesThatCannotBeFollowedFailTheirOwnChecks(t *testing.T) {
	for properties, want := range map[string][]string{
		`"validFrom": "2001-01-01T00:00:00Z", "validUntil": "2002-01-01T00:00:00+02:00"`:   {"dates"},
		`"validFrom": "2001-01-01T00:00:00Z", "expirationDate": "2002-01-01T00:00:00Z"`:    {"dates"},
		`"validFrom": "9000-01-01T00:00:00"`:                                               {"dates"},
		`"credentialStatus": {"type": "StatusList2021Entry", "id": "https://a.example/1"}`: {"revocation"},
		`"credentialSchema": {"type": "JsonSchema", "id": "https://a.example/schema"}`:     {"schema", "permission", "trust_registry"},
	} {
		require.Equal(t, want, check(t, signed(with(properties), DataIntegrity)).Failed(), properties)
	}
}

func TestACredentialReadsTheSameHoweverItWasSavedOrWrapped(t *testing.T) {
	for _, format := range []Format{DataIntegrity, JWT} {
		c := must(sign(claims, format, seal25519, Terms{}))
		value := string(must(json.MarshalIndent(c, "", "\t")))
		wide := []byte{0xff, 0xfe}
		for _, unit := range utf16.Encode([]rune(c.Text)) {
			wide = binary.LittleEndian.AppendUint16(wide, unit)
		}
		forms := []string{
			"\ufeff" + c.Text + "\r\n", string(wide), strings.ReplaceAll(value, "\n", "\r\n"),
			`{"verifiableCredential":` + value + `}`, `{"credential":` + string(must(json.Marshal(c.Text))) + `}`,
			must(seal25519.SignJWS(must(c.VaultClaims(1)), "")),
		}
		if format == JWT {
			forms = append(forms, c.Text[:70]+"\r\n"+c.Text[70:],
				`{"@context": "`+contextV2+`", "type": "EnvelopedVerifiableCredential", "id": "data:application/vc+jwt,`+c.Text+`"}`)
		}
		for _, form := range forms {
			require.Equal(t, c.Hash(), must(Parse("file", []byte(form))).Hash(), form)
		}
		_, err := Parse("file", []byte(with(`"verifiableCredential":`+value)))
		require.ErrorIs(t, err, ErrUnsigned, "a good credential inside does not vouch for the claims around it")
	}
}

func TestBadDraftsAreRefusedWithTheCause(t *testing.T) {
	references := func(count int) string {
		return with(`"credentialSchema": [` + strings.Repeat(`{"id": "a:b"},`, count-1) + `{"id": "a:b"}]`)
	}
	for text, cause := range map[string]string{
		`{"credentialSubjet": {"a": 1}}`:                  `did you mean "credentialSubject"`,
		`{"degree": "Master"}`:                            "claims go in credentialSubject",
		`{"credentialSubject": {}}`:                       "at least one claim",
		`{"credentialSubject": {"a": 1, "a": 2}}`:         `"a"`,
		`{"credentialSubject": {"a": 9007199254740993}}`:  "too long to be signed exactly",
		`{"credentialSubject": {"a": 9007199254740992}}`:  "",
		`{"credentialSubject": {"a": 1e999}}`:             "out of range",
		with(`"validUntil": "31/01/2030"`):                "validUntil must be a date and time",
		with(`"validUntil": "2001-01-01T00:00:00Z"`):      "before it starts",
		with(`"issuer": {"id": "did:example:other"}`):     `issuer is "did:example:other" already`,
		with(`"@context": ["https://a.example/context"]`): "@context must start with",
		references(maxReferences):                         "",
		references(maxReferences + 1):                     "at most 8 schemas",
	} {
		if _, err := sign(text, DataIntegrity, seal25519, Terms{}); cause == "" {
			require.NoError(t, err, text)
		} else {
			require.ErrorContains(t, err, cause, text)
		}
	}
}

func TestSizeIsLimited(t *testing.T) {
	text := signed(with(`"name": ""`), DataIntegrity)
	padded := func(size int) []byte {
		return []byte(strings.Replace(text, `"name":""`, `"name":"`+strings.Repeat("x", size-len(text))+`"`, 1))
	}
	must(Parse("file", padded(MaxBytes)))
	_, err := Parse("file", padded(MaxBytes+1))
	require.ErrorContains(t, err, "at most 1048576")
}

func TestSchemasAreRunAsECMAScriptWithinABudgetAndFetchNothing(t *testing.T) {
	document := object{"code": "ab1", "day": "2024-02-30"}
	require.NoError(t, validate(document, `{"properties": {"code": {"pattern": "^(?=.*\\d)\\p{L}+\\d$"}}}`))
	require.ErrorContains(t, validate(document, `{"properties": {"code": {"pattern": "^(?!a)"}}}`), "does not match pattern")
	require.ErrorContains(t, validate(document, `{"properties": {"day": {"format": "date"}}}`), "/day")
	require.ErrorContains(t, validate(document, `{"$id": "vpr:fora:n/cs/v1/js/1", "$ref": "#/$defs/a", "$defs": {"a": {"required": ["b"]}}}`), "missing property")
	require.ErrorContains(t, validate(document, `{"$ref": "https://a.example/schema"}`), "nothing is fetched")

	doubling := func(levels int) string {
		definitions := `"d0": {"type": "object"}`
		for i := 1; i <= levels; i++ {
			definitions += fmt.Sprintf(`, "d%d": {"allOf": [{"$ref": "#/$defs/d%d"}, {"$ref": "#/$defs/d%[2]d"}]}`, i, i-1)
		}
		return fmt.Sprintf(`{"$ref": "#/$defs/d%d", "$defs": {%s}}`, levels, definitions)
	}
	require.NoError(t, validate(document, doubling(10)))
	require.ErrorIs(t, validate(document, doubling(60)), errTooCostly)
	require.ErrorIs(t, validate(document, strings.Replace(doubling(60), `"type": "object"`, `"type": "null"`, 1)), errTooCostly)
}

func FuzzParse(f *testing.F) {
	for _, text := range []string{claims, claimsV1} {
		f.Add([]byte(signed(text, DataIntegrity)))
		f.Add([]byte(signed(text, JWT)))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if c, err := Parse("file", data); err == nil {
			require.Equal(t, check(t, string(data)).Failed(), check(t, c.Text).Failed())
		}
	})
}
