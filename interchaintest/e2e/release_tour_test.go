package e2e

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fora/fora/interchaintest/internal/foracli"
	"github.com/fora/fora/internal/jsontest"
)

// A script is what a user of the first release types, a command on each line. `> NAME=FIELD` keeps a field of the
// result as $NAME. A command must succeed, unless its line starts with `!` and its exit code.
type script string

// tourWrites uses every contract. It leaves a proposal open, an admission and a ban pending, and deposits held.
const tourWrites script = `
	key new $tag-seal --type ed25519 > seal=did
	did create --name $tag-shop --from alice > shop=did
	did set $shop /service/#inbox {"type":"Inbox","serviceEndpoint":"https://a.example"} --from alice
	did set $shop /note 1 --from alice
	did unset $shop /note --from alice
	!1 did set $shop /note 2 --from frank
	!1 did create --name $tag-shop --from alice
	!2 did create --no-such-flag
	!2 did resolve
	did create --name $tag-app --home local-1 --from erin --chain fora-2 > app=did
	ibc mirror send $shop --from erin --chain fora-2

	community create $charter --name $tag --from alice > club=did
	community admit $club did:example:dora --power 5 --from alice > admission=proposal
	community vote $club $admission yes --from bob
	community ban $club bob --from carol
	community ban-content $club urn:example:spam --from carol
	community set-rules $club Quiet. --from alice > open=proposal
	!1 community ban $club alice --from frank --as did:fora:local-1:alice

	credential issue $diploma --as $seal --key $tag-seal --sign-with $tag-seal --holder $shop --out $signed --from alice > credential=id

	vpr create-trust-registry --did $shop --language en --doc-url https://a.example/rules --doc-file $schema --from alice > registry=id
	vpr create-credential-schema --tr-id $registry --json-schema $schema --issuer-perm-management-mode ECOSYSTEM --verifier-perm-management-mode OPEN --from alice > kind=id
	vpr create-root-permission --schema-id $kind --did $shop --validation-fees 10 --from alice > top=id
	vpr start-permission-vp --type ISSUER --validator-perm-id $top --country FR --did $app --from dave > applied=id`

// tourReads reads what tourWrites has left.
const tourReads script = `
	did resolve $shop
	did resolve $shop?versionId=2
	did resolve $club
	did history $shop
	did list --limit 3
	!1 did resolve did:fora:local-1:nobody
	ibc mirror show $shop --chain fora-2
	ibc request $app 1 --chain fora-2
	ibc networks --chain fora-2
	ibc channels --chain fora-2
	community show $club
	community members $club
	community member $club bob
	community proposals $club
	community proposal $club $open --votes
	community changes $club
	community check $club alice --content urn:example:spam
	community banned-content $club
	community sync $club
	!1 community member $club did:example:stranger
	credential show $seal $credential
	credential list --issuer $seal
	credential verify $signed
	auth list guest
	key show $tag-seal
	vpr get-trust-registry $registry
	vpr get-permission $applied
	vpr tree $kind`

// tourRoutes are the gateway's answers about the same.
var tourRoutes = []string{
	"/1.0/identifiers/$shop", "/1.0/identifiers/$club", "/fora/v1/communities/$club", "/fora/v1/communities/$club/members",
	"/fora/v1/communities/$club/proposals", "/fora/v1/communities/$club/changes", "/passkeys/v1/dids/did:fora:local-1:guest/credentials",
	"/tr/v1/get/$registry", "/perm/v1/get/$applied",
}

// A tour is one run of the scripts, with its own names.
type tour map[string]string

// A transcript holds the result of each line of a script.
type transcript map[string]any

func newTour(t *testing.T, tag string) tour {
	t.Helper()
	dir, examples := newDir(t, "tour"), filepath.Join(root, "examples")
	require.NoError(t, os.WriteFile(filepath.Join(dir, "schema.json"), []byte(`{"type": "object"}`), 0o600))
	return tour{
		"tag": tag, "schema": filepath.Join(dir, "schema.json"), "signed": filepath.Join(dir, "signed.json"),
		"charter": filepath.Join(examples, "community.json"), "diploma": filepath.Join(examples, "diploma.json"),
	}
}

func (v tour) expand(text string) string {
	return os.Expand(text, func(name string) string { return v[name] })
}

func (v tour) run(t *testing.T, fora shell, lines script) transcript {
	t.Helper()
	results := transcript{}
	for line := range strings.Lines(string(lines)) {
		line = strings.TrimSpace(line)
		command, keep, _ := strings.Cut(line, " > ")
		words := strings.Fields(command)
		for i := range words {
			words[i] = v.expand(words[i])
		}
		if len(words) == 0 {
			continue
		}
		if code, fails := strings.CutPrefix(words[0], "!"); fails {
			_, err := fora.Run(t.Context(), words[1:]...)
			exit, ok := errors.AsType[*foracli.ExitError](err)
			require.True(t, ok && fmt.Sprint(exit.Code) == code && exit.Stderr != "", "%s %s: %v", fora.Path, line, err)
			continue
		}
		printed := fora.ok(t, words...)
		results[line] = printed
		if name, field, ok := strings.Cut(keep, "="); ok {
			require.Contains(t, printed, field, line)
			v[name] = fmt.Sprint(printed[field])
		}
	}
	return results
}

// read returns all that the command and a gateway say about the tour's records.
func (v tour) read(t *testing.T, fora shell, gateway string) transcript {
	t.Helper()
	results := v.run(t, fora, tourReads)
	for _, route := range tourRoutes {
		status, body := httpGet(t, gateway+v.expand(route))
		require.Equal(t, http.StatusOK, status, "%s: %s", route, body)
		var answer any
		require.NoError(t, json.Unmarshal(body, &answer), route)
		results["GET "+route] = answer
	}
	return results
}

// keptIn checks that each result still has every field that it had, with the same value. Only a mirror's age moves.
func (was transcript) keptIn(t *testing.T, is transcript) {
	t.Helper()
	for line, result := range was {
		assert.Empty(t, jsontest.Differences(result, is[line], "age"), line)
	}
}

// shapeKeptIn checks that each result still has every field that it had, with the same type.
func (was transcript) shapeKeptIn(t *testing.T, is transcript) {
	t.Helper()
	for line, result := range was {
		assert.Empty(t, jsontest.Differences(jsontest.Shape(result), jsontest.Shape(is[line])), line)
	}
}
