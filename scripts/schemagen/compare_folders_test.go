package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const routes = `{"paths": {"/things/{id}": {"post": {"operationId": "ask",
	"parameters": [{"name": "id", "in": "path", "required": true}, {"$ref": "#/components/parameters/Limit"}],
	"requestBody": {"content": {"application/json": {"schema": {"type": "object", "properties": {"note": {"type": "string"}}}}}},
	"responses": {
		"200": {"headers": {"ETag": {}}, "content": {"application/ld+json": {"schema": {"$ref": "#/components/schemas/Thing"}}}},
		"404": {"$ref": "#/components/responses/Problem"}, "default": {"$ref": "#/components/responses/Problem"}}}}},
	"components": {
		"parameters": {"Limit": {"name": "limit", "in": "query", "schema": {"type": "integer"}}},
		"responses": {"Problem": {"content": {"application/problem+json": {}}}},
		"schemas": {
			"Base": {"type": "object", "required": ["state"], "properties": {"state": {"enum": ["on", "off"]}}},
			"Thing": {"allOf": [{"$ref": "#/components/schemas/Base"}], "properties": {"size": {"type": "number"}}}}}}`

// breaksAfter compares a file with itself after a replacement.
func breaksAfter(t *testing.T, name, content, from, to string) string {
	t.Helper()
	require.Contains(t, content, from)
	before, after := t.TempDir(), t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(before, name), []byte(content), 0o600))
	require.NoError(t, os.WriteFile(filepath.Join(after, name), []byte(strings.ReplaceAll(content, from, to)), 0o600))
	breaks, err := folderBreaks(before, after)
	require.NoError(t, err)
	return strings.ReplaceAll(strings.Join(breaks, "; "), name+": ", "")
}

func TestARouteMayGrowAndKeepsWhatItTookAndGave(t *testing.T) {
	const answer = "response 200 application/ld+json"
	for _, c := range []struct{ from, to, want string }{
		{"{id}", "{thing}", ""},
		{"Thing", "Item", ""},
		{`"404": {"$ref": "#/components/responses/Problem"},`, "", ""},
		{`"parameters": [`, `"parameters": [{"name": "at", "in": "query"}, `, ""},
		{`["state"], "properties": {`, `["state", "age"], "properties": {"age": {},`, ""},
		{"/things/", "/items/", "is gone"},
		{`"post"`, `"put"`, "is gone"},
		{`"ask"`, `"tell"`, "is no longer named ask, as generated clients call it"},
		{`"limit"`, `"max"`, "query parameter limit is gone"},
		{`"query",`, `"query", "required": true,`, "query parameter limit is now required"},
		{`"integer"`, `"boolean"`, "query parameter limit was integer, and is now boolean"},
		{`"requestBody": {`, `"requestBody": {"required": true,`, "request is now required"},
		{`"properties": {"note"`, `"required": ["note"], "properties": {"note"`, "request application/json.note is now required"},
		{`"200"`, `"201"`, "response 200 is gone"},
		{"ETag", "Age", "response 200 header ETag is gone"},
		{"ld+json", "cbor", answer + " is gone"},
		{`"size"`, `"length"`, answer + ".size is gone"},
		{`["state"]`, `[]`, answer + ".state may now be absent"},
		{`"off"]`, `"off", "dim"]`, answer + ".state.dim is a new variant, which a released reader cannot decode"},
	} {
		require.Equal(t, c.want, strings.TrimPrefix(breaksAfter(t, "openapi.json", routes, c.from, c.to), "POST /things/{} "), c.to)
	}
}

func TestRequestsMayGainVariantsAndAnswersMayNot(t *testing.T) {
	const from, to = `"go"]`, `"go", "pause"]`
	require.Empty(t, breaksAfter(t, "c.json", `{"execute": `+released+`, "query": `+released+`}`, from, to))
	require.Empty(t, breaksAfter(t, "p.packet.json", released, from, to))
	require.Contains(t, breaksAfter(t, "c.json", `{"responses": {"state": `+released+`}}`, from, to), "the answer to state.pause is a new variant")
	require.Contains(t, breaksAfter(t, "p.acknowledgement.json", released, from, to), ".pause is a new variant")
	require.Contains(t, breaksAfter(t, "p.packet.json", released, `["did"]`, `[]`), ".set.did may now be absent")
}

func TestASchemaThatIsNoLongerPublishedIsABreak(t *testing.T) {
	breaks, err := folderBreaks("../../schema", t.TempDir())
	require.NoError(t, err)
	require.Contains(t, breaks, "fora.json: the file is gone")
}
