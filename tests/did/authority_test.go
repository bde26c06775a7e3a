package did_test

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/client/types/didregistry"
)

func TestEveryWriteRefusesAStranger(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	service := object{"id": "#files", "type": "Files", "serviceEndpoint": "https://a.example"}
	for name, write := range map[string]func(r *didclient.Registry, id string) (*didclient.Written, error){
		"set": func(r *didclient.Registry, id string) (*didclient.Written, error) { return r.Set(ctx, id, "/a", 1) },
		"delete": func(r *didclient.Registry, id string) (*didclient.Written, error) {
			return r.Delete(ctx, id, "/service")
		},
		"apply": func(r *didclient.Registry, id string) (*didclient.Written, error) {
			return r.Apply(ctx, id, w.set("/a", 1))
		},
		"deactivate": func(r *didclient.Registry, id string) (*didclient.Written, error) { return r.Deactivate(ctx, id) },
		"remove-method": func(r *didclient.Registry, id string) (*didclient.Written, error) {
			return r.RemoveMethod(ctx, id, "#spare")
		},
		"remove-service": func(r *didclient.Registry, id string) (*didclient.Written, error) {
			return r.RemoveService(ctx, id, "#files")
		},
		"add-method": func(r *didclient.Registry, id string) (*didclient.Written, error) {
			return r.AddMethod(ctx, id, w.raw(w.account("#bob", "bob")), didregistry.RelationshipCapabilityInvocation)
		},
		"add-service": func(r *didclient.Registry, id string) (*didclient.Written, error) {
			return r.AddService(ctx, id, w.raw(object{"id": "#more", "type": "Files", "serviceEndpoint": "https://b.example"}))
		},
		"update": func(r *didclient.Registry, id string) (*didclient.Written, error) {
			return r.Update(ctx, id, w.raw(object{"capabilityInvocation": list{w.account("#bob", "bob")}}))
		},
		"member": func(r *didclient.Registry, id string) (*didclient.Written, error) {
			return r.Set(ctx, id, "/verificationMethod/#members/members/did:example:1", object{})
		},
		"child": func(r *didclient.Registry, _ string) (*didclient.Written, error) {
			return r.Create(ctx, didclient.Creation{Name: "child:one"})
		},
	} {
		// Bob is in the document, though in no relationship.
		methods := list{w.account("#spare", "bob"), object{"id": "#members", "type": "Club", "members": list{}}}
		id := w.create("alice", name, object{"service": list{service}, "verificationMethod": methods})
		_, err := write(w.as("bob"), id)
		require.ErrorContains(t, err, "unauthorized", name)
		_, err = write(w.as("alice"), id)
		require.NoError(t, err, name)
	}
}

func TestOnlyTheCapabilitiesLetAMethodUpdate(t *testing.T) {
	w := newWorld(t)
	for relationship, updates := range map[string]bool{
		"authentication": false, "assertionMethod": false, "keyAgreement": false, "capabilityAgent": false,
		"capabilityInvocation": true, "capabilityDelegation": true,
	} {
		id := w.create("alice", relationship, object{relationship: list{w.account("#bob", "bob")}})
		if updates {
			require.NoError(t, w.touch("bob", id), relationship)
			require.ErrorContains(t, w.touch("alice", id), "unauthorized", "a creator whom the document leaves out keeps nothing")
		} else {
			require.ErrorContains(t, w.touch("bob", id), "unauthorized", relationship)
			require.NoError(t, w.touch("alice", id), "the creator is added where nobody could update")
		}
	}
}

func TestRelativeAndAbsoluteIDsAreTheSameKey(t *testing.T) {
	w := newWorld(t)
	for name, ids := range map[string][2]string{"a": {named("a") + "#key-1", "#key-1"}, "b": {"#key-1", named("b") + "#key-1"}} {
		id := w.create("alice", name, object{
			"verificationMethod": list{w.account(ids[0], "bob")}, "authentication": list{ids[1]}, "capabilityInvocation": list{ids[1]},
		})
		for user, want := range map[string]bool{"bob": true, "carol": false} {
			verdict, err := w.as(user).Query.Authorize(t.Context(),
				didregistry.QueryAuthorize{DID: id, Relationship: didregistry.RelationshipAuthentication, Sender: w.Address(user)})
			require.NoError(t, err)
			require.Equal(t, want, verdict.Authorized)
		}
		require.NoError(t, w.touch("bob", id))
	}
}

func TestAReferenceToAMissingMethodAuthorisesNothingAndEarnsAWarning(t *testing.T) {
	w := newWorld(t)
	written, err := w.tryCreate("alice", "a", object{"verificationMethod": list{w.account("#key", "bob")}, "capabilityInvocation": list{"#kye"}})
	require.NoError(t, err)
	require.Len(t, written.Warnings, 1)
	require.Contains(t, written.Warnings[0], "#kye")
	require.ErrorContains(t, w.touch("bob", written.DID), "unauthorized")
}

func TestControllersAreFollowedForFourStepsAsTheyStandNow(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	chain := []string{w.create("alice", "step0", nil)}
	for step := 1; step <= 5; step++ {
		document := object{"controller": chain[step-1], "capabilityInvocation": list{w.account("#own", []string{"bob", "carol"}[step/5])}}
		chain = append(chain, w.create("bob", "step"+strconv.Itoa(step), document))
	}
	require.NoError(t, w.touch("alice", chain[4]))
	require.ErrorContains(t, w.touch("alice", chain[5]), "followed for 4 steps")
	require.ErrorContains(t, w.touch("bob", chain[0]), "unauthorized", "authority does not flow back to a controller")

	w.must(w.as("alice").Set(ctx, chain[0], "/verificationMethod/#creator/blockchainAccountId", w.Address("dave")))
	require.ErrorContains(t, w.touch("alice", chain[1]), "unauthorized")
	require.NoError(t, w.touch("dave", chain[1]))
	w.must(w.as("dave").Deactivate(ctx, chain[0]))
	require.ErrorContains(t, w.touch("dave", chain[1]), "unauthorized")
}

func TestACircleOfControllersIsNobody(t *testing.T) {
	w := newWorld(t)
	a := w.create("alice", "a", nil)
	b := w.create("alice", "b", object{"controller": a})
	_, err := w.as("alice").Update(t.Context(), a, w.raw(object{"controller": b}))
	require.ErrorContains(t, err, "locked out")
	w.must(w.as("alice").Set(t.Context(), a, "/controller", b))
	require.ErrorContains(t, w.touch("bob", a), "unauthorized")
}

func TestAnAccountIsNamedByItsDIDPKHWithoutRegistering(t *testing.T) {
	w := newWorld(t)
	id := w.create("alice", "a", object{"controller": "did:pkh:cosmos:fora-1:" + w.Address("bob")})
	require.NoError(t, w.touch("bob", id))
	require.ErrorContains(t, w.touch("alice", id), "unauthorized")
}

func TestAnAccountDoesNotMatchAContractsCapability(t *testing.T) {
	w := newWorld(t)
	capability := w.account("#app", "bob")
	capability["type"] = "ObjectCapability"
	id := w.create("alice", "a", object{"capabilityInvocation": list{capability, w.account("#alice", "alice")}})
	require.ErrorContains(t, w.touch("bob", id), "unauthorized")
}

func TestDeactivationIsFinal(t *testing.T) {
	w := newWorld(t)
	id := w.create("alice", "a", nil)
	w.must(w.as("alice").Deactivate(t.Context(), id))
	require.ErrorContains(t, w.touch("alice", id), "deactivated")
	for name, cause := range map[string]string{"a": "name taken", "a:child": "deactivated"} {
		_, err := w.tryCreate("alice", name, nil)
		require.ErrorContains(t, err, cause)
	}
}

func TestOnlyTheAdminAdministers(t *testing.T) {
	w := newWorld(t)
	send := func(user string, msg object) error {
		_, err := w.As(user).Contract(client.DIDRegistry).Execute(t.Context(), msg)
		return err
	}
	for _, msg := range []object{
		{"reserve_name": object{"name": "bank", "holder": w.Address("bob")}},
		{"update_config": object{"wallet_needs_vault": true}},
		{"propose_admin": object{"admin": w.Address("bob")}},
	} {
		require.ErrorContains(t, send("bob", msg), "admin")
		_, err := w.Admin(suite.Registry, msg)
		require.NoError(t, err)
	}
	_, err := w.tryCreate("alice", "Bank", nil)
	require.ErrorContains(t, err, "name reserved")
	w.create("bob", "bank", nil)

	governed := w.create("alice", "governed", object{"controller": named("governance")})
	require.ErrorContains(t, w.touch("bob", governed), "unauthorized")
	require.ErrorContains(t, send("carol", object{"accept_admin": object{}}), w.Address("carol"))
	require.NoError(t, send("bob", object{"accept_admin": object{}}))
	require.NoError(t, w.touch("bob", governed))
}
