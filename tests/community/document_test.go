package community_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/did"
)

func TestAuthenticationChangesAnyPartOfTheDocument(t *testing.T) {
	w := gardeners(t)
	w.byAdmittors(w.action(`{"admit":{"member":%q,"properties":{"plot":7}}}`, w.id("dave")))
	w.byMembers(
		w.set("/verificationMethod/#admittor3", object{"type": "UserDID", "authority": w.id("erin")}),
		w.set("/verificationMethod/#admittors/seats/-", object{"seat": "#admittor3"}),
		w.set("/service/#forum", object{"type": "LinkedDomains", "serviceEndpoint": "https://gardeners.example/<b>"}),
		w.set("/verificationMethod/#members/note", "kept"),
		unset("/service/#revokeMember"),
		setRules("Water in the morning."),
		w.action(`{"set_parameters":{"yes_threshold":"0.66","max_mirror_age":600}}`),
		w.action(`{"set_metadata":{"metadata":{"name":"Gardeners","share":0.1}}}`),
	)
	w.agrees()
	require.EqualValues(t, 3, w.resolved().method("#admittors")["total"])
	require.InDelta(t, 0.66, w.resolved().method("#members")["yesThreshold"], 0)
	require.JSONEq(t, `{"name":"Gardeners","share":0.1}`, string(w.info().Metadata))
	w.enact("#admittors", []string{"erin", "bob"}, w.admit("frank", 1))
	w.refuses("not #admittors", "alice", "#admittors", community.Revoke(w.id("frank")))

	// The whole document, with its methods in another order.
	whole := example(t, func(d document) {
		delete(d.method("#members"), "members")
		methods := d["verificationMethod"].([]any)
		methods[0], methods[5] = methods[5], methods[0]
	})
	w.byMembers(w.set("", whole))
	require.Len(t, w.members(), 5)
	w.agrees()
}

func TestNoChangeBreaksWhatAlwaysHolds(t *testing.T) {
	w := gardeners(t)
	w.byMembers(w.action(`{"open_account":{}}`))
	for _, c := range []struct {
		cause  string
		action fora.Action
	}{
		{"needs the verification method #members", unset("/verificationMethod/#members")},
		{"must name at least one entity", unset("/authentication")},
		{"needs a service of type ForaUpdateMetadataService", unset("/service/#updateMetadata")},
		{"is not a UserDID method", unset("/verificationMethod/#admittor1")},
		{"names #enforcers, which is not", unset("/verificationMethod/#enforcers")},
		{"names #key, which is not in it", w.set("/assertionMethod", []string{"#key"})},
		{"names nothing in the document", unset("/motto")},
		{"from 1 to 2, not 3", w.set("/verificationMethod/#admittors/threshold", 3)},
		{"above 0 and at most 1", w.action(`{"set_parameters":{"participation_threshold":"0"}}`)},
		{"at least twice", w.action(`{"set_parameters":{"voting_period":1209601}}`)},
		{"would hold two of its seats", community.Replace("#admittor1", w.id("bob"), false)},
		{"#admittors is not a seat", community.Replace("#admittors", w.id("dave"), false)},
		{"is not registered", community.Replace("#admittor1", w.id("nobody"), false)},
		{"changes only by admit", w.set("/verificationMethod/#members/members/"+frank, object{"power": 99})},
		{"changes only by admit", w.set("/verificationMethod/#members", example(t).method("#members"))},
		{"changes only by admit", unset("/verificationMethod/" + w.did + "#members/members")},
		{`"controller" is the Fora contract's`, w.set("/controller", frank)},
		{`"controller" is the Fora contract's`, unset("/controller")},
		{`"id" is the Fora contract's`, w.set("/id", w.id("fora"))},
		{`"capabilityInvocation" is the Fora contract's`, w.set("/capabilityInvocation/-", frank)},
		{`"capabilityDelegation" is the Fora contract's`, w.set("", object{"capabilityDelegation": []string{frank}})},
		{`"capabilityAgent" is the Fora contract's`, w.set("/capabilityAgent", []string{frank})},
		{"kept for the community's account", w.set("/verificationMethod/#account", object{"type": "CosmosAccount", "blockchainAccountId": w.Address("frank")})},
		{"private", w.action(`{"update":{"member":%q,"properties":{"key":{"kty":"OKP","d":"AA"}}}}`, w.id("bob"))},
		{"private", w.set("/backup", object{"privateKeyHex": "00"})},
		{"is the contract's to write", w.action(`{"update":{"member":%q,"properties":{"status":"banned"}}}`, w.id("bob"))},
	} {
		w.refuses(c.cause, "alice", "#members", c.action)
	}
}

func TestTheHostsAndMetadataServicesDoOnlyTheirOwn(t *testing.T) {
	w := gardeners(t)
	hosts, metadata := w.action(`{"set_hosts":{"hosts":["https://a.example"]}}`), w.action(`{"set_metadata":{"metadata":{"a":1}}}`)
	w.refuses("not #enforcers", "carol", "#enforcers", hosts)
	w.refuses("not #admittors", "alice", "#admittors", metadata)
	w.refuses("is not a URI", "alice", "", w.action(`{"set_hosts":{"hosts":["a.example"]}}`))
	w.byAdmittors(hosts)
	require.Equal(t, []string{"https://a.example"}, w.info().Hosts)
	w.agrees()
}

func TestFillingTheHostsLeavesRoomForASuccessor(t *testing.T) {
	w := gardeners(t)
	w.byMembers(setRules(strings.Repeat("x", 24<<10-len(w.info().Document)-200)))
	hosts := make([]string, 32)
	for i := range hosts {
		hosts[i] = "https://" + strings.Repeat("h", 248)
	}
	w.byAdmittors(fora.Action{SetHosts: &fora.ActionSetHosts{Hosts: hosts}})
	w.byMembers(community.Replace("#admittor1", "did:example:"+strings.Repeat("a", 100), true))
}

func TestDeletionDeactivatesTheDIDAndKeepsTheHistory(t *testing.T) {
	w := gardeners(t, func(d document) {
		d.add("service", object{"id": "#delete", "type": "ForaDeleteService", "authentication": []any{frank}})
	})
	deletion := w.action(`{"delete_community":{}}`)
	id := w.propose("alice", "", w.admit("dave", 1)).Proposal
	w.refuses("not #enforcers", "carol", "#enforcers", deletion)
	w.refuses("has to be the last action", "alice", "", deletion, setRules("a"))
	w.byFrank(deletion)

	resolution, err := didclient.New(w.Client()).Resolve(t.Context(), w.did, did.Version{})
	require.NoError(t, err)
	require.Contains(t, string(encode(t, resolution.Metadata)), `"deactivated":true`)
	require.Equal(t, fora.RejectionCommunityDeleted, *w.proposal(id).Rejection)
	w.refuses("was deleted", "alice", "", setRules("a"))
	_, err = w.create("gardeners", example(t))
	require.ErrorContains(t, err, "name taken")

	byMembers := w.found("other", example(t))
	byMembers.byMembers(deletion)
	require.Equal(t, fora.CommunityStatusDeleted, byMembers.info().Status)
}

func TestNobodyWritesTheDocumentPastTheContract(t *testing.T) {
	w := gardeners(t, ruledByFrank)
	for _, user := range []string{"frank", "alice"} {
		registry := didclient.New(w.As(user))
		_, err := registry.Set(t.Context(), w.did, "/motto", "mine")
		require.ErrorContains(t, err, "unauthorized")
		_, err = registry.Create(t.Context(), didclient.Creation{Name: "fora:" + user})
		require.ErrorContains(t, err, "unauthorized")
	}
}

func TestNoProposalTouchesAnotherCommunityTheModuleOrItsOwnDocument(t *testing.T) {
	victim := gardeners(t)
	w := victim.found("rivals", example(t, ruledByFrank))
	w.byFrank(w.action(`{"open_account":{}}`))
	victim.byMembers(w.action(`{"open_account":{}}`))
	pending := victim.propose("alice", "", victim.admit("dave", 1)).Proposal
	before := victim.resolved()

	registry, contract, module := w.Profile.Contracts[client.DIDRegistry], w.Profile.Contracts[client.Fora], w.id("fora")
	type call struct {
		to  string
		msg object
	}
	calls := []call{
		{contract, object{"vote": object{"community": victim.did, "proposal": pending, "voter": w.id("bob"), "choice": "yes"}}},
		{contract, object{"propose": object{"community": victim.did, "proposer": w.did, "actions": []any{w.ban("bob")}}}},
		{contract, object{"propose": object{"community": victim.did, "proposer": module, "actions": []any{w.ban("bob")}}}},
		{contract, object{"update_config": object{}}},
		{*victim.info().Account, object{"execute": object{"messages": []any{}}}},
	}
	for _, target := range []string{victim.did, module, w.did} {
		calls = append(calls,
			call{registry, object{"set": object{"did": target, "path": "/motto", "value": "ours"}}},
			call{registry, object{"deactivate_did": object{"did": target}}},
			call{registry, object{"create_did": object{"did": target + ":child"}}})
	}
	for _, c := range calls {
		action, err := community.Call(c.to, c.msg)
		require.NoError(t, err)
		outcome := w.propose("frank", frank, action)
		require.Equal(t, passed, outcome.Status, c.msg)
		require.Contains(t, outcome.Failure, "unauthorized", c.msg)
	}
	w.refuses("must be a fragment", "frank", frank,
		w.set("/service/-", object{"id": victim.did + "#x", "type": "X", "serviceEndpoint": "https://x.example"}))

	// A community that names another's DID as a controller of a method gains nothing by it, and gives nothing.
	w.byFrank(w.set("/verificationMethod/#key", object{"type": "CosmosAccount", "controller": module, "blockchainAccountId": w.Address("frank")}))
	_, err := didclient.New(w.As("frank")).Set(t.Context(), module, "/motto", json.RawMessage(`"mine"`))
	require.ErrorContains(t, err, "unauthorized")
	require.Equal(t, before, victim.resolved())
	w.agrees()
}
