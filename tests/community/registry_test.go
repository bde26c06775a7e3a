package community_test

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/types/fora"
)

// oddities makes input that is close to what a registry takes, on either side of the line. It names no channel and no
// DID of the home network, since only the home can know whether those exist.
type oddities struct {
	*rand.Rand
	count int
}

func oneOf[T any](o *oddities, options ...T) T { return options[o.IntN(len(options))] }

func jwkDID(key string) string { return "did:jwk:" + base64.RawURLEncoding.EncodeToString([]byte(key)) }

const (
	publicKey = "z6MkhaXgBZDvotDkL5257faiztiGiC2QtKLGpbnnEGta2doK"
	// privateKey is the multicodec of an Ed25519 seed of 32 times the byte 1.
	privateKey = "z3u2RHj5hRUAqd2AGVStkvCty1KjGWyk5SeUkBjfVp51Wh3e"
	address    = "cosmos1qypqxpq9qcrsszg2pvxq6rs0zqg3yyc5lzv7xu"
)

func (o *oddities) did() string {
	o.count++
	fresh := stranger(o.count)
	return oneOf(o, fresh, fresh, fresh+":a.b_c-d%20", fresh+text(2000), fresh+text(2030), fresh+"#key", fresh+"/path", fresh+"~1", fresh+":",
		"did:key:"+publicKey, "did:key:"+privateKey, "did:key:z", privateJWK, jwkDID(fmt.Sprintf(`{"kty":"oct","k":"A%d"}`, o.count)),
		jwkDID(fmt.Sprintf(`{"kty":"OKP","crv":"X25519","x":"A%d"}`, o.count)), jwkDID("no key"), "did:pkh:eip155:1:0xAB",
		"did:fora:local-3:far", "did:fora:Local:x", "did:fora:local-1:a%20b", "did:fora:local-1", "DID:example:1", "-", "")
}

func (o *oddities) name() string {
	return oneOf(o, "note", "note", "a/b", "a~b", "-", "0", "#x", "", " ", "é", text(300), "id", "type", "member", "members", "membersCount",
		"controller", "@context", "kty", "d", "privateKeyHex", "secretKeyMultibase", "publicKeyJwk", "publicKeyMultibase", "publicKeyPem")
}

func (o *oddities) value(depth int) any {
	switch kind := o.IntN(8); {
	case kind == 0 && depth > 0:
		return []any{o.value(depth - 1), o.value(depth - 1)}
	case kind <= 2 && depth > 0:
		return o.properties(depth - 1)
	case kind == 3:
		return o.did()
	case kind == 4:
		levels := 10 + o.IntN(7)
		return json.RawMessage(strings.Repeat("[", levels) + strings.Repeat("]", levels))
	}
	return oneOf[any](o, nil, true, 0, -1.5, json.Number("1e19"), json.Number("18446744073709551615"), json.Number("1e-400"), "", "text", "\x00",
		"https://a.example", privateKey, publicKey, "-----BEGIN PRIVATE KEY-----", text(990), []any{}, object{}, object{"kty": "OKP", "d": "AA"},
		[]any{object{"member": "a"}}, []any{object{"id": "#a"}, object{"id": "#a"}})
}

func (o *oddities) properties(depth int) object {
	properties := object{}
	for range 1 + o.IntN(2) {
		properties[o.name()] = o.value(depth)
	}
	return properties
}

// spoil sometimes adds or overwrites a property.
func (o *oddities) spoil(entry object) object {
	if o.IntN(3) == 0 {
		entry[o.name()] = o.value(2)
	}
	return entry
}

func (o *oddities) id() string {
	o.count++
	fresh := fmt.Sprint("#x", o.count)
	return oneOf(o, fresh, fresh, fresh, fresh, fresh, "#shared", fresh+"/a", fresh+"?b", fresh+" c", fresh+"#d", fresh+"%", fresh+"é", fresh+"~0")
}

func (o *oddities) method() object {
	account := oneOf[any](o, address, "cosmos:hub-4:"+address, address[:20], "eip155:1:0xab", "", nil, 5)
	method := oneOf(o,
		object{"type": "CosmosAccount", "blockchainAccountId": account},
		object{"type": "ObjectCapability", "blockchainAccountId": account},
		object{"type": "CosmosAccount"},
		object{"type": "IBCPacket", "channelName": oneOf[any](o, "channel-0", "", nil, 7), "sender": "*"},
		object{"type": "IBCPacket", "channelName": "channel-0/port", "sender": oneOf[any](o, "", nil, 7)},
		object{"type": "Multikey", "publicKeyMultibase": oneOf(o, publicKey, privateKey, "z", "")},
		object{"type": "JsonWebKey2020", "publicKeyJwk": o.value(1)},
		object{"type": "UserDID", "authority": o.did()},
		object{"type": "Other", "controller": o.did()},
		object{"type": oneOf[any](o, "Other", "", []string{"Other"})},
	)
	method["id"] = o.id()
	return o.spoil(method)
}

func (o *oddities) service() object {
	return o.spoil(object{
		"id": o.id(), "type": oneOf[any](o, "Inbox", "Inbox", "Inbox", []string{"A", "B"}, []string{}, ""),
		"serviceEndpoint": oneOf(o, "https://a.example", "https://a.example", "a.example", o.value(1)),
	})
}

// part is a place in a document, as a path and as an edit of a founding document, and what to put there.
func (o *oddities) part() (path string, value any, edit func(document)) {
	escape := strings.NewReplacer("~", "~0", "/", "~1").Replace
	name, value := o.name(), o.value(2)
	switch o.IntN(8) {
	case 0, 1, 2:
		method := o.method()
		return "/verificationMethod/-", method, func(d document) { d.add("verificationMethod", method) }
	case 3:
		service := o.service()
		return "/service/-", service, func(d document) { d.add("service", service) }
	case 4:
		id := oneOf(o, "#members", "#members", "#admittors", enforcer)
		return "/verificationMethod/" + id + "/" + escape(name), value, func(d document) { d.method(id)[name] = value }
	case 5:
		name, value = oneOf(o, "assertionMethod", "keyAgreement", "alsoKnownAs", "@context"), []any{oneOf(o, o.did(), o.did()+"#key", enforcer)}
	case 6:
		name, value = "authentication", []any{"#members", "did:fora:local-2:frank", o.did()}
	}
	return "/" + escape(name), value, func(d document) { d[name] = value }
}

func (o *oddities) member() object {
	if o.IntN(2) == 0 {
		return object{"member": o.did()}
	}
	o.count++
	return object{"member": stranger(o.count), "properties": o.properties(2)}
}

func (o *oddities) action() object {
	switch o.IntN(8) {
	case 0, 1:
		return object{"admit": o.member()}
	case 2:
		return oneOf(o, object{"update": object{"member": silent, "properties": o.properties(2)}},
			object{"replace_holder": object{"seat": enforcer, "holder": o.did()}},
			object{"set_hosts": object{"hosts": []string{oneOf(o, "https://a.example", "a:", o.did())}}},
			object{"set_rules": object{"rules": []any{o.value(0)}}})
	}
	path, value, _ := o.part()
	return object{"set": object{"path": path, "value": value}}
}

// Abroad, a write that the registry refuses halts the community, so that is where the two contracts have to agree.
func TestWhateverChangeForaAcceptsTheRegistryAccepts(t *testing.T) {
	t.Parallel()
	w, o := newAbroad(t), &oddities{Rand: rand.New(rand.NewPCG(1, 0))}
	taken, refused := 0, 0
	for range 3 {
		w.world = w.village()
		var sent []string
		for range 100 {
			action := o.action()
			msg := object{"propose": object{"community": w.did, "proposer": w.id("frank"), "actions": []any{action}}}
			if _, err := w.As("frank").WithGas(ampleGas).Contract(client.Fora).Execute(t.Context(), msg); w.causeOf(err) != "" {
				refused++
				continue
			}
			sent = append(sent, fmt.Sprintf("%.300s", encode(t, action)))
		}
		taken += len(sent)
		w.relay()
		if !assert.Equal(t, fora.SyncStateCurrent, w.sync().State, "%s after\n%s", encode(t, w.sync()), strings.Join(sent, "\n")) {
			continue
		}
		// A resync sends the same parts in another form.
		w.byFrank(w.set("/verificationMethod/#bridge", unknownChannel))
		w.byFrank(unset("/verificationMethod/#bridge"))
		for w.relay(); w.sync().State != fora.SyncStateCurrent; w.relay() {
			require.NoError(t, second(w.as("erin").Resync(t.Context(), w.did)))
			w.relay()
			require.NotEqual(t, fora.SyncStateHalted, w.sync().State, "%s", encode(t, w.sync()))
		}
	}
	t.Logf("Fora took %d changes and refused %d", taken, refused)
	require.Greater(t, min(taken, refused), 75)
}

func TestWhateverFoundingDocumentForaAcceptsTheRegistryAccepts(t *testing.T) {
	t.Parallel()
	w, o := newAbroad(t), &oddities{Rand: rand.New(rand.NewPCG(2, 0))}
	taken, refused := 0, 0
	for i := range 75 {
		doc := w.localFounders()
		path, value, edit := o.part()
		if i%3 == 0 {
			founder := o.member()
			if properties, ok := founder["properties"].(object); ok {
				properties["member"], founder = founder["member"], properties
			}
			founder["power"], path, value = 1, "a founder", founder
			edit = func(d document) { d.method("#members")["members"] = []any{founder} }
		}
		edit(doc)
		create := fora.CreateCommunity{Name: fmt.Sprint("odd", i), Document: encode(t, doc), Home: new("local-1")}
		_, err := w.As("frank").WithGas(ampleGas).Contract(client.Fora).Execute(t.Context(), fora.ExecuteMsg{CreateCommunity: &create})
		if w.causeOf(err) != "" {
			refused++
			continue
		}
		taken++
		w.relay()
		w.did = w.module + ":" + create.Name
		assert.Equal(t, fora.CommunityStatusActive, w.info().Status, "%s: %.300s\n%s", path, encode(t, value), encode(t, w.sync()))
	}
	t.Logf("Fora took %d documents and refused %d", taken, refused)
	require.Greater(t, min(taken, refused), 15)
}

func TestAMemberWhoseDIDHoldsAPrivateKeyIsRefusedAtHomeAndAbroad(t *testing.T) {
	t.Parallel()
	w := club(t)
	for _, w := range []world{w.world, w.found("local", w.localFounders())} {
		for _, member := range []string{privateJWK, "did:key:" + privateKey} {
			require.ErrorContains(t, w.admitUnchecked(member), "private")
			require.NotNil(t, w.preview("frank", "", admitOne(member)).Error)
		}
	}
	w.catchesUp()
}
