package did_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/types/didregistry"
	"github.com/fora/fora/did"
)

// guarded is a document that alice may update, and in which only bob may change who has authority. #later is named
// but not defined.
func (w world) guarded() object {
	return object{
		"verificationMethod":   list{w.account("#alice", "alice"), w.account("#bob", "bob"), w.account("#carol", "carol")},
		"capabilityInvocation": list{"#alice", "#later"},
		"capabilityDelegation": list{"#bob"},
	}
}

type batch = []didregistry.Operation

// takeovers are the ways in which alice might gain authority, give it to carol, or take it from bob.
func (w world) takeovers(id, accomplice string) map[string]batch {
	with := func(property string, value any) object {
		document := w.guarded()
		if document[property] = value; value == nil {
			delete(document, property)
		}
		return document
	}
	swapped := list{w.account("#alice", "alice"), w.account("#bob", "alice")}
	return map[string]batch{
		"join the delegates":                {w.set("/capabilityDelegation/-", "#alice")},
		"join by absolute id":               {w.set(did.Path("capabilityDelegation", id+"#alice"), id+"#alice")},
		"embed a delegate":                  {w.set("/capabilityDelegation/-", w.account("#new", "alice"))},
		"name the DID itself as a delegate": {w.set("/capabilityDelegation/-", id)},
		"replace the delegates":             {w.set("/capabilityDelegation", list{"#alice"})},
		"empty the delegates":               {w.set("/capabilityDelegation", list{})},
		"delete the delegates":              {remove("/capabilityDelegation")},
		"delete the one delegate":           {remove("/capabilityDelegation/#bob")},
		"add an invoker":                    {w.set("/capabilityInvocation/-", "#carol")},
		"add an agent":                      {w.set("/capabilityAgent/-", "#carol")},
		"add a controller":                  {w.set("/controller", accomplice)},
		"append a controller":               {w.set("/controller/-", accomplice)},
		"change the delegate's address":     {w.set("/verificationMethod/#bob/blockchainAccountId", w.Address("alice"))},
		"change it by absolute id":          {w.set(did.Path("verificationMethod", id+"#bob", "blockchainAccountId"), w.Address("alice"))},
		"change the delegate's type":        {w.set("/verificationMethod/#bob/type", "Unknown")},
		"change her own address":            {w.set("/verificationMethod/#alice/blockchainAccountId", w.Address("carol"))},
		"replace the delegate's method":     {w.set("/verificationMethod/#bob", w.account("#bob", "alice"))},
		"delete the delegate's method":      {remove("/verificationMethod/#bob")},
		"replace all methods":               {w.set("/verificationMethod", swapped)},
		"define the missing method":         {w.set("/verificationMethod/-", w.account("#later", "carol"))},
		"define it in another relationship": {w.set("/authentication/-", w.account("#later", "carol"))},
		"rename a method to it":             {w.set("/verificationMethod/#carol/id", "#later")},
		"swap ids in a batch":               {w.set("/verificationMethod/#bob/id", "#old"), w.set("/verificationMethod/#carol/id", "#bob")},
		"move the id elsewhere":             {remove("/verificationMethod/#bob"), w.set("/keyAgreement/-", w.account(id+"#bob", "alice"))},
		"unguard, change and guard again":   {remove("/capabilityDelegation"), w.set("/capabilityInvocation/-", "#carol"), w.set("/capabilityDelegation", list{"#bob"})},
		"hide among harmless steps":         {w.set("/note", 1), w.set("/capabilityDelegation/-", "#alice"), w.set("/note", 2)},
		"whole document, no delegates":      {w.set("", with("capabilityDelegation", nil))},
		"whole document, other methods":     {w.set("", with("verificationMethod", swapped))},
		"whole document, a controller":      {w.set("", with("controller", accomplice))},
		"deactivate":                        {{Deactivate: &didregistry.OperationDeactivate{}}},
	}
}

func TestAnInvokerCannotGetRoundTheDelegate(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	accomplice, id := w.create("carol", "carol", nil), w.create("alice", "guarded", w.guarded())
	for name, operations := range w.takeovers(id, accomplice) {
		_, err := w.as("alice").Apply(ctx, id, operations...)
		require.ErrorContains(t, err, "does not hold capabilityDelegation", name)

		msg, err := w.As("bob").Contract(client.DIDRegistry).Msg(didregistry.ExecuteMsg{Apply: &didregistry.Apply{DID: id, Operations: operations}})
		require.NoError(t, err)
		_, err = w.As("bob").Simulate(ctx, msg)
		require.NoError(t, err, "the delegate may %s", name)
	}
	for name, write := range map[string]func() (*didclient.Written, error){
		"update": func() (*didclient.Written, error) {
			return w.as("alice").Update(ctx, id, w.raw(object{"controller": accomplice}))
		},
		"deactivate":    func() (*didclient.Written, error) { return w.as("alice").Deactivate(ctx, id) },
		"remove method": func() (*didclient.Written, error) { return w.as("alice").RemoveMethod(ctx, id, "#bob") },
		"add method": func() (*didclient.Written, error) {
			return w.as("alice").AddMethod(ctx, id, w.raw(w.account("#new", "alice")), didregistry.RelationshipCapabilityDelegation)
		},
	} {
		_, err := write()
		require.ErrorContains(t, err, "does not hold capabilityDelegation", name)
	}
	_, err := w.as("alice").Set(ctx, id, "/authentication/-", w.account(id+"#bob", "alice"))
	require.ErrorContains(t, err, "has the id of another", "a second method cannot shadow the delegate's")

	whole := w.guarded()
	whole["note"] = "all else is the invoker's to change"
	w.must(w.as("alice").Update(ctx, id, w.raw(whole)))
}

func TestAControllerIsAnInvokerAndNoDelegate(t *testing.T) {
	w := newWorld(t)
	document := w.guarded()
	document["controller"] = w.create("dave", "dave", object{"capabilityDelegation": list{w.account("#dave", "dave")}, "capabilityInvocation": list{"#dave"}})
	id := w.create("alice", "guarded", document)
	require.NoError(t, w.touch("dave", id))
	_, err := w.as("dave").Delete(t.Context(), id, "/capabilityDelegation")
	require.ErrorContains(t, err, "does not hold capabilityDelegation")
}

func TestNoMixOfStepsByAnInvokerChangesWhoHasAuthority(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	accomplice, id := w.create("carol", "carol", nil), w.create("alice", "guarded", w.guarded())
	takeovers := w.takeovers(id, accomplice)
	var steps batch
	for _, name := range slices.Sorted(maps.Keys(takeovers)) {
		steps = append(steps, takeovers[name]...)
	}
	random, accepted := rand.New(rand.NewPCG(3, 5)), 0
	for range 150 {
		// Putting parts back makes batches whose steps cancel out, wholly or nearly.
		operations := batch{steps[random.IntN(len(steps))], steps[random.IntN(len(steps))]}
		for _, property := range []string{"verificationMethod", "capabilityInvocation", "capabilityDelegation"} {
			if random.IntN(4) > 0 {
				operations = append(operations, w.set("/"+property, w.guarded()[property]))
			}
		}
		if _, err := w.as("alice").Apply(ctx, id, operations...); err != nil {
			continue
		}
		accepted++
		var holders []string
		for _, user := range []string{"alice", "bob", "carol"} {
			for _, relationship := range []didregistry.Relationship{didregistry.RelationshipCapabilityInvocation, didregistry.RelationshipCapabilityDelegation} {
				verdict, err := w.as(user).Query.Authorize(ctx, didregistry.QueryAuthorize{DID: id, Relationship: relationship, Sender: w.Address(user)})
				require.NoError(t, err)
				if verdict.Authorized {
					holders = append(holders, fmt.Sprint(user, " ", relationship))
				}
			}
		}
		require.Equal(t, []string{"alice capabilityInvocation", "bob capabilityDelegation"}, holders, "%s", w.raw(operations))
	}
	require.Greater(t, accepted, 10, "too few batches were harmless for this to show anything")
}
