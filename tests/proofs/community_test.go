package proofs_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/client"
	"github.com/fora/fora/client/outpost"
	"github.com/fora/fora/client/proof"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/client/types/wire"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/tests/ibc/ibctest"
)

const circle = "did:fora:local-1:fora:circle"

// foundCircle makes a community whose members each hold a seat, and in which threshold of them decide everything.
func (w world) foundCircle(threshold int, friends []holder) {
	w.t.Helper()
	var members, seats, methods, services list
	for i, friend := range friends {
		seat := fmt.Sprint("#friend", i+1)
		members, seats = append(members, object{"member": friend.did, "power": 1}), append(seats, object{"seat": seat})
		methods = append(methods, object{"id": seat, "type": "UserDID", "authority": friend.did})
	}
	for _, name := range []string{"Admit", "Ban", "UpdateMetadata"} {
		services = append(services, object{"id": "#" + name, "type": "Fora" + name + "Service", "authentication": list{"#friends"}})
	}
	methods = append(methods,
		object{"id": "#friends", "type": "forav1:KofNMultiSig", "total": len(friends), "threshold": threshold, "seats": seats},
		object{
			"id": "#members", "type": "forav1:WeightedForaVote", "members": members,
			"votingPeriod": 604800, "delayPeriod": 2419200, "participationThreshold": 0.8, "yesThreshold": 0.5,
		})
	document := object{"verificationMethod": methods, "authentication": list{"#friends"}, "service": services}
	_, err := w.As("alice").Contract(suite.Fora).Execute(w.t.Context(), object{"create_community": object{"name": "circle", "document": document}})
	require.NoError(w.t, err)
}

// inCommunity sends a message to the Fora contract by a holder's proof.
func (w world) inCommunity(h holder, message object) error {
	_, err := proof.With(w.As(payer), h.key).Contract(suite.Fora).For(h.did).Execute(w.t.Context(), message)
	return err
}

func propose(proposer holder, action object) object {
	return object{"propose": object{"community": circle, "proposer": proposer.did, "actions": list{action}}}
}

func voteYes(voter holder) object {
	return object{"vote": object{"community": circle, "proposal": 1, "voter": voter.did, "choice": "yes"}}
}

func (w world) status() any {
	w.t.Helper()
	var proposal object
	query := object{"proposal": object{"community": circle, "proposal": 1}}
	require.NoError(w.t, w.Client().Contract(suite.Fora).Query(w.t.Context(), query, &proposal))
	return proposal["status"]
}

func TestThreeOfFiveFriendsReplaceALostKey(t *testing.T) {
	w, lost, replacement := newWorld(t, suite.Fora), newKey(keys.Ed25519), newKey(keys.P256)
	registered, registeredKey := w.withKey("friend")
	friends := append(selfDescribing(), holder{registered, registeredKey})
	w.foundCircle(3, friends)
	document := invokedBy(lost.Method("", ""))
	document["capabilityDelegation"] = list{circle}
	subject := w.create("alice", document)

	// Whoever finds the key can write, but can neither lock the friends out nor end the DID.
	finder := w.by(lost)
	must(finder.Set(t.Context(), subject, "/note", "defaced"))
	_, err := finder.Delete(t.Context(), subject, "/capabilityDelegation")
	require.ErrorContains(t, err, "capabilityDelegation")
	_, err = finder.Deactivate(t.Context(), subject)
	require.ErrorContains(t, err, "capabilityDelegation")

	// Neither can one friend alone.
	replace := object{"set": object{"did": subject, "path": "/verificationMethod/#key", "value": replacement.Method("#key", "")}}
	require.ErrorContains(t, w.submit(w.signed(w.request(subject, registered+"#key", replace), proof.Raw(registeredKey))), "capabilityInvocation")

	call := object{"contract_addr": w.Profile.Contracts[suite.Registry], "msg": []byte(must(wire.Marshal(replace))), "funds": list{}}
	action := object{"execute": object{"messages": list{object{"wasm": object{"execute": call}}}}}
	require.NoError(t, w.inCommunity(friends[4], propose(friends[4], action)))
	require.NoError(t, w.inCommunity(friends[1], voteYes(friends[1])))
	stranger := selfDescribing()[0]
	require.Error(t, w.inCommunity(stranger, voteYes(stranger)))
	require.Equal(t, "open", w.status())
	require.ErrorContains(t, w.write(subject, subject+"#key", proof.Raw(replacement), "early"), notSigned)

	require.NoError(t, w.inCommunity(friends[2], voteYes(friends[2])))
	require.Equal(t, "executed", w.status())
	require.NoError(t, w.write(subject, subject+"#key", proof.Raw(replacement), "recovered"))
	require.ErrorContains(t, w.write(subject, subject+"#key", proof.Raw(lost), "again"), notSigned)
}

func TestSelfDescribingSeatHoldersVoteByProofsThatWorkOnceAndOnlyForThem(t *testing.T) {
	w, friends := newWorld(t, suite.Fora), selfDescribing()
	w.foundCircle(len(friends), friends)
	first, second, contract := friends[0], friends[1], w.Profile.Contracts[suite.Fora]
	by := func(actor holder, message object) *proof.Envelope {
		call := client.Call{Contract: contract, DID: actor.did, Msg: must(wire.Marshal(message))}
		return w.signed(proof.New(w.Profile.ID, call, first.key.MethodID(), w.Now().Add(time.Hour)), proof.Raw(first.key))
	}
	proposal := by(first, propose(first, object{"set_rules": object{"rules": list{"Be kind."}}}))
	forRegistry := *proposal
	forRegistry.Contract = w.Profile.Contracts[suite.Registry]
	w.signed(&forRegistry, proof.Raw(first.key)).Contract = contract
	require.ErrorContains(t, w.submit(&forRegistry), notSigned)
	require.NoError(t, w.submit(proposal))
	require.ErrorContains(t, w.submit(proposal), "used already")

	require.ErrorContains(t, w.submit(by(second, voteYes(second))), "capabilityInvocation", "another's key")
	require.ErrorContains(t, w.submit(by(first, voteYes(second))), "proof", "a proof for another DID")
	for _, friend := range friends[1:] {
		require.Equal(t, "open", w.status())
		require.NoError(t, w.inCommunity(friend, voteYes(friend)), friend.did)
	}
	require.Equal(t, "executed", w.status())
}

func TestAKeyOfAnotherNetworkSignsUntilItsMirrorSaysOtherwise(t *testing.T) {
	chains := chaintest.NewChains(t, 2, chaintest.Parts(suite.Fora, suite.Outpost))
	here, home := world{chains[0], t}, world{chains[1], t}
	link := ibctest.Join(t, here.Chain, home.Chain)
	visitor, key := home.withKey("visitor")
	refresh := func() {
		must(outpost.New(here.Client()).SendMirror(t.Context(), home.As(payer), visitor))
		link.Flush()
	}
	refresh()
	old, rotated := holder{visitor, key}, holder{visitor, newKey(keys.P256)}
	here.foundCircle(1, []holder{old})
	proposal := propose(old, object{"set_rules": object{"rules": list{"Be kind."}}})
	require.ErrorContains(t, here.inCommunity(rotated, proposal), "does not act for")
	require.NoError(t, here.inCommunity(old, proposal))

	must(home.by(key).Set(t.Context(), visitor, "/verificationMethod/#key", rotated.key.Method("#key", "")))
	refresh()
	stale := here.request(visitor, visitor+"#key", proposal)
	stale.Contract = here.Profile.Contracts[suite.Fora]
	require.ErrorContains(t, here.submit(here.signed(stale, proof.Raw(key))), notSigned)
	require.NoError(t, here.inCommunity(rotated, proposal))
}
