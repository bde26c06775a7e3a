package community_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/did"
)

func TestTheContractFillsInWhatFollowsFromTheRest(t *testing.T) {
	w := newWorld(t)
	doc := example(t, func(d document) {
		d.method("#members")["delayPeriod"] = "4weeks"
		enforcers := d.method("#enforcers")
		enforcers["enforcers"] = []any{"#enforcer1"}
		delete(enforcers, "seats")
		delete(enforcers, "total")
		d["motto"] = object{"share": 0.25}
	})
	created, err := w.as("frank").Create(t.Context(), community.Founding{
		Name: "Gardeners", Document: encode(t, doc), Metadata: json.RawMessage(`{"name":"Gardeners"}`),
	})
	require.NoError(t, err)
	require.Equal(t, "did:fora:local-1:fora:Gardeners", created.DID)
	w.did = created.DID

	published := w.resolved()
	require.Equal(t, "did:fora:local-1:fora", published["controller"])
	require.Nil(t, published["capabilityInvocation"], "the founder gets no way in")
	require.Equal(t, object{"share": 0.25}, published["motto"])
	require.Equal(t, w.did+"/admitMember", published.service("#admitMember")["serviceEndpoint"])
	require.EqualValues(t, 2419200, published.method("#members")["delayPeriod"])
	require.Equal(t, []any{object{"seat": w.did + "#enforcer1"}}, published.method("#enforcers")["seats"])
	require.JSONEq(t, `{"name":"Gardeners"}`, string(w.info().Metadata))
	require.EqualValues(t, 30, w.info().TotalPower)
	w.is("bob", fora.MemberStatusActive, 12, 12)
	w.agrees()
}

func TestAFaultyFoundingDocumentIsRefusedByItsCauseAndChangesNothing(t *testing.T) {
	w := newWorld(t)
	members := func(key string, value any) func(document) {
		return func(d document) { d.method("#members")[key] = value }
	}
	only := func(entries ...object) func(document) { return members("members", entries) }
	alice := w.id("alice")
	for cause, edit := range map[string]func(document){
		"needs the verification method #members":          func(d document) { d.remove("verificationMethod", "#members") },
		`"authentication" must name at least one`:         func(d document) { delete(d, "authentication") },
		"needs a service of type ForaBanService":          func(d document) { d.remove("service", "#banMember") },
		"its seat #enforcer1 is not a UserDID":            func(d document) { d.remove("verificationMethod", "#enforcer1") },
		"names #admittors, which is not":                  func(d document) { d.remove("verificationMethod", "#admittors") },
		"from 1 to 2, not 3":                              func(d document) { d.method("#admittors")["threshold"] = 3 },
		"from 1 to 2, not 0":                              func(d document) { d.method("#admittors")["threshold"] = 0 },
		`"total" is 5, but 2 seats`:                       func(d document) { d.method("#admittors")["total"] = 5 },
		"would hold two of its seats":                     func(d document) { d.method("#admittor2")["authority"] = alice },
		`"controller" is the Fora contract's`:             func(d document) { d["controller"] = frank },
		`"capabilityInvocation" is the Fora contract's`:   func(d document) { d["capabilityInvocation"] = []any{frank} },
		`"capabilityDelegation" is the Fora contract's`:   func(d document) { d["capabilityDelegation"] = []any{frank} },
		`"capabilityAgent" is the Fora contract's`:        func(d document) { d["capabilityAgent"] = []any{frank} },
		`did you mean "ForaBanService"`:                   func(d document) { d.service("#banMember")["type"] = "ForaBannService" },
		`did you mean "yesThreshold"`:                     members("yesTreshold", 0.5),
		`"yesThreshold" must be a number above 0`:         members("yesThreshold", 0),
		`"participationThreshold" must be a number above`: members("participationThreshold", 1.01),
		"must be at least twice":                          members("delayPeriod", 1209599),
		`"1month" is not a period`:                        members("delayPeriod", "1month"),
		alice + " is listed twice":                        only(object{"member": alice, "power": 1}, object{"member": alice, "power": 2}),
		"the total power is 0":                            only(object{"member": alice, "power": 0}),
		"not 18446744073709551615":                        only(object{"member": alice, "power": uint64(1<<64 - 1)}),
		"did:fora:local-1:nobody is not registered":       only(object{"member": w.id("nobody"), "power": 1}),
		"cannot be a member":                              only(object{"member": w.id("fora"), "power": 1}),
		// Only the registry knows its channels, so this one fails after the Fora contract has stored everything.
		"channel-9": func(d document) {
			d.add("verificationMethod", object{"id": "#remote", "type": "IBCPacket", "channelName": "channel-9/port", "sender": "x"})
		},
	} {
		_, err := w.create("gardeners", example(t, edit))
		require.ErrorContains(t, err, cause)
	}
	w.found("gardeners", example(t)).agrees()
}

func TestANameIsOnePartAndIsTakenInAnyCase(t *testing.T) {
	w := gardeners(t)
	for name, cause := range map[string]string{
		"GARDENERS": "name taken", "gardeners:shed": "is not a name", "": "is not a name", strings.Repeat("a", 65): "is not a name",
	} {
		_, err := w.create(name, example(t))
		require.ErrorContains(t, err, cause, name)
	}
	_, err := w.query().Community(t.Context(), fora.QueryCommunity{Community: "did:fora:local-1:fora:GARDENERS"})
	require.True(t, client.IsNotFound(err), err)
}

func TestAFounderCanBeBannedFromTheStart(t *testing.T) {
	w := gardeners(t, func(d document) {
		d.method("#members")["members"] = append(d.method("#members")["members"].([]any),
			object{"member": stranger(1), "power": 3, "status": "banned", "nickname": "weed"})
	})
	w.is(stranger(1), fora.MemberStatusBanned, 3, 0)
	w.byEnforcer(w.unban(stranger(1)))
	w.Advance(delay)
	w.is(stranger(1), fora.MemberStatusActive, 3, 3)
	require.JSONEq(t, `{"nickname":"weed"}`, string(w.member(stranger(1)).Properties))
	w.agrees()
}

func TestOnlyTheAdminAdministersAndNoMessageTakesFunds(t *testing.T) {
	w := gardeners(t)
	contract := w.As("alice").Contract(client.Fora)
	for _, msg := range []string{
		`{"register_module":{"name":"other"}}`, `{"register_module":{"network":"local-2","name":"other"}}`, `{"update_config":{}}`,
		`{"propose_admin":{}}`, `{"accept_admin":{}}`,
		`{"did_callback":{"did":"did:fora:local-1:fora:gardeners","requests":[1],"outcome":{"applied":{"version":1}}}}`,
	} {
		_, err := contract.Execute(t.Context(), json.RawMessage(msg))
		require.ErrorContains(t, err, "unauthorized", msg)
	}
	_, err := contract.Execute(t.Context(), object{"execute": object{"community": w.did, "proposal": 1}}, chaintest.Coin(1))
	require.ErrorContains(t, err, "takes no funds")

	_, err = w.Admin(client.Fora, object{"register_module": object{"name": "other"}})
	require.ErrorContains(t, err, "already has did:fora:local-1:fora")
	_, err = w.Admin(client.Fora, object{"update_config": object{"account_code_id": 99}})
	require.ErrorContains(t, err, "no code 99")

	module, err := didclient.New(w.Client()).Resolve(t.Context(), w.id("fora"), did.Version{})
	require.NoError(t, err)
	require.Contains(t, string(module.Document), `"capabilityDelegation":["did:fora:local-1:governance#admin"]`)
}
