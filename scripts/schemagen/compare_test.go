package main

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const released = `{"oneOf": [
	{"type": "string", "enum": ["stop", "go"]},
	{"type": "object", "required": ["set"], "properties": {"set": {"$ref": "#/definitions/Set"}}}],
	"definitions": {"Set": {"type": "object", "required": ["did"], "properties": {
		"did": {"type": "string"},
		"limit": {"type": ["integer", "null"], "format": "uint32"},
		"more": {"type": "array", "items": {"$ref": "#/definitions/Set"}}}}}}`

func TestOnlyWhatWouldTripACallerIsABreak(t *testing.T) {
	for _, c := range []struct{ from, to, ifSent, ifRead string }{
		{"Set", "Renamed", "", ""},
		{`"go"]`, `"go", "pause"]`, "", "m.pause is a new variant, which a released reader cannot decode"},
		{`["did"], "properties": {`, `["did", "at"], "properties": {"at": {"type": "string"},`, "m.set.at is now required", "m.set.at is new, and has to be optional"},
		{`"did": {`, `"note": {"type": "string"}, "did": {`, "", ""},
		{`, "go"]`, `]`, "m.go is gone", "m.go is gone"},
		{`"set"`, `"put"`, "m.set is gone", "m.set is gone; m.put is a new variant, which a released reader cannot decode"},
		{`"limit"`, `"max"`, "m.set.limit is gone", "m.set.limit is gone"},
		{`"uint32"`, `"uint8"`, "m.set.limit was integer uint32, and is now integer uint8", "m.set.limit was integer uint32, and is now integer uint8"},
		{`["did"]`, `["did", "more"]`, "m.set.more is now required", ""},
		{`["did"]`, `[]`, "", "m.set.did may now be absent"},
		{`["integer", "null"]`, `"integer"`, "m.set.limit no longer takes null", ""},
		{`"did": {"type": "string"}`, `"did": {"type": ["string", "null"]}`, "", "m.set.did may now be null"},
	} {
		var before, after *schema
		require.NoError(t, json.Unmarshal([]byte(released), &before))
		require.NoError(t, json.Unmarshal([]byte(strings.ReplaceAll(released, c.from, c.to)), &after))
		require.Equal(t, c.ifSent, strings.Join(breaksOf("m", before, after, sent), "; "), c.to)
		require.Equal(t, c.ifRead, strings.Join(breaksOf("m", before, after, answered), "; "), c.to)
	}
}
