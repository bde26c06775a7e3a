package peer_test

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/peer"
)

func TestRefusedEachWithItsReason(t *testing.T) {
	r := family(t, 1)
	commit(t, r, addService("old", "https://example.com"), "a")
	commit(t, r, remove("#old"), "a")
	inferred := func(f peer.Fragment) peer.Fragment { f.Privilege = ""; return f }
	claiming := func(p peer.Privilege, f peer.Fragment) peer.Fragment { f.Privilege = p; return f }
	authenticating := rotate("phone", "new", "edge")
	authenticating.Authentication = []string{"#new"}

	for name, c := range map[string]struct {
		fragment peer.Fragment
		signers  string
		reason   error
	}{
		"no signature":                   {addKey("new"), "", peer.ErrUnauthorized},
		"a stranger":                     {addKey("new"), "mallory", peer.ErrUnauthorized},
		"a key that adds itself":         {addKey("new", "admin"), "new", peer.ErrUnauthorized},
		"a key without key_admin":        {addKey("new"), "phone", peer.ErrUnauthorized},
		"a key without se_admin":         {remove("#inbox"), "phone", peer.ErrUnauthorized},
		"a key without rules_admin":      {addRule("r", role("edge", 1), peer.KeyAdmin), "phone", peer.ErrUnauthorized},
		"a plain key deleting itself":    {remove("phone"), "phone", peer.ErrUnauthorized},
		"rotating another's key":         {rotate("a", "new", "admin"), "phone", peer.ErrUnauthorized},
		"a changed service":              {addService("inbox", "https://example.org"), "a", peer.ErrImmutable},
		"a changed key":                  {addKey("phone", "admin"), "a", peer.ErrImmutable},
		"a changed rule":                 {addRule("admins", role("edge", 1), peer.KeyAdmin), "a", peer.ErrImmutable},
		"a changed profile":              {peer.Fragment{Authorization: addKey("phone", "admin").Authorization}, "a", peer.ErrImmutable},
		"authentication given later":     {peer.Fragment{Authentication: []string{"#phone"}}, "a", peer.ErrImmutable},
		"replaced under the same id":     {join(remove("#inbox"), addService("inbox", "https://example.org")), "a", peer.ErrImmutable},
		"a returning id":                 {addService("old", "https://example.com"), "a", peer.ErrReturningID},
		"an id returning as a key":       {addKey("old"), "a", peer.ErrReturningID},
		"a key and a service":            {join(addKey("new"), addService("s", "https://example.com")), "a", peer.ErrMixed},
		"deleting a key and a rule":      {remove("phone", "admins"), "a", peer.ErrMixed},
		"a claim that does not fit":      {claiming(peer.SEAdmin, addKey("new")), "a", peer.ErrMixed},
		"a rotation that adds two":       {claiming(peer.Rotate, join(rotate("phone", "new", "edge"), addKey("more"))), "phone", peer.ErrMixed},
		"a rotation that gains a role":   {rotate("phone", "new", "edge", "admin"), "phone", peer.ErrRotationGains},
		"the same, with no claim":        {inferred(rotate("phone", "new", "admin")), "phone", peer.ErrRotationGains},
		"a rotation that drops a role":   {rotate("phone", "new"), "phone", peer.ErrRotationGains},
		"a rotation that authenticates":  {authenticating, "phone", peer.ErrRotationGains},
		"deleting what is not there":     {remove("nothing"), "a", peer.ErrNotFound},
		"a rule for a key yet to come":   {addRule("r", peer.Condition{ID: "new"}, peer.Sign), "a", peer.ErrNotFound},
		"nothing":                        {peer.Fragment{}, "a", peer.ErrMalformed},
		"one id twice":                   {join(addKey("new"), addKey("new")), "a", peer.ErrMalformed},
		"an absolute id for its own key": {addKey(r.DID() + "#new"), "a", peer.ErrMalformed},
		"a private key": {peer.Fragment{PublicKey: []json.RawMessage{
			fmt.Appendf(nil, `{"id":"new","type":"JsonWebKey2020","controller":"#id","publicKeyJwk":%s}`, key("new").PrivateJWK()),
		}}, "a", keys.ErrPrivateKey},
	} {
		t.Run(name, func(t *testing.T) {
			before := r.Export(peer.Summary{})
			expect(t, r, write(t, r, c.fragment, strings.Fields(c.signers)...), peer.Refused, c.reason)
			require.Equal(t, before, r.Export(peer.Summary{}))
		})
	}
}

func TestForgedDeltasAreRefused(t *testing.T) {
	r := family(t, 1)
	honest := write(t, r, addService("s", "https://example.com"), "a")

	altered := honest
	altered.Change = write(t, r, addService("s", "https://evil.example"), "a").Change
	expect(t, r, altered, peer.Refused, peer.ErrForged)

	impostor, err := honest.SignedAs("b", key("mallory"))
	require.NoError(t, err)
	expect(t, r, impostor, peer.Refused, peer.ErrForged)

	genesis := deltas(r)[0]
	genesis.By[0].Key = "a"
	expect(t, replicaOf(t, r.DID()), genesis, peer.Refused, peer.ErrForged)

	_, err = peer.Create(encode(t, addKey("a")), key("mallory"), epoch)
	require.ErrorIs(t, err, peer.ErrUnauthorized)
}

func TestAFalseCopyThatWaitsDoesNotKeepTheTrueDeltaOut(t *testing.T) {
	writer := family(t, 1)
	reader := fork(t, writer)
	parent := commit(t, writer, addKey("d"), "a")
	child := commit(t, writer, addKey("e"), "a")
	copied := child
	copied.By = []peer.Signature{{Key: "a", Sig: base64.StdEncoding.EncodeToString(make([]byte, 64))}}
	expect(t, reader, copied, peer.Waiting, peer.ErrNotFound)
	expect(t, reader, child, peer.Waiting, peer.ErrNotFound)

	outcomes := reader.Add(parent)
	require.Equal(t, []peer.State{peer.Applied, peer.Refused, peer.Applied}, []peer.State{outcomes[0].State, outcomes[1].State, outcomes[2].State})
	require.Equal(t, writer.Summary(), reader.Summary())
}

func TestADeltaCannotBeReplayedOntoAnotherDID(t *testing.T) {
	ours, theirs := family(t, 1), family(t, 2)
	expect(t, ours, write(t, theirs, remove("phone"), "a", "b"), peer.Refused, peer.ErrOtherDID)
	_, err := now(t, ours).Sign(write(t, theirs, remove("phone")), key("a"))
	require.ErrorIs(t, err, peer.ErrOtherDID)
}

func TestChangingRulesNeedsRulesAdminAndNotKeyAdmin(t *testing.T) {
	r := family(t, 1)
	commit(t, r, addRule("phones", role("edge", 1), peer.KeyAdmin), "a")
	commit(t, r, addKey("tablet"), "phone")
	expect(t, r, write(t, r, remove("admins"), "phone"), peer.Refused, peer.ErrUnauthorized)
}

func TestOneKeyCountsOnceTowardsAQuorum(t *testing.T) {
	r := family(t, 2)
	expect(t, r, write(t, r, addKey("new"), "a"), peer.Refused, peer.ErrUnauthorized)

	twice := write(t, r, addKey("new"), "a")
	twice.By = append(twice.By, twice.By[0])
	expect(t, r, twice, peer.Refused, peer.ErrUnauthorized)

	twin := addKey("twin", "admin")
	twin.PublicKey[0] = key("a").Method("twin", "#id")
	commit(t, r, twin, "a", "b")
	twice, err := write(t, r, addKey("new"), "a").SignedAs("twin", key("a"))
	require.NoError(t, err)
	expect(t, r, twice, peer.Refused, peer.ErrUnauthorized)
	require.False(t, holds(t, r, peer.KeyAdmin, "a", "twin"))

	r.Add(write(t, r, rotate("c", "c1", "admin"), "c"), write(t, r, rotate("c", "c2", "admin"), "c"))
	expect(t, r, write(t, r, remove("a"), "c1", "c2"), peer.Refused, peer.ErrUnauthorized)
}

func TestLimitsJustBelowAndAbove(t *testing.T) {
	padded := func(r *peer.Replica, size int) peer.Delta {
		text, err := write(t, r, addKey("new")).Fragment()
		require.NoError(t, err)
		return signed(t, append(text, strings.Repeat(" ", size-len(text))...), "a")
	}
	rules := func(r *peer.Replica, n int) peer.Delta {
		var f peer.Fragment
		for i := range n {
			f = join(f, addRule(fmt.Sprint("r", i), role("edge", 1), peer.Sign))
		}
		return write(t, r, f, "a")
	}
	signers := func(r *peer.Replica, n int) peer.Delta {
		names, f := []string{}, peer.Fragment{}
		for i := range n {
			names = append(names, fmt.Sprint("k", n, "-", i))
			f = join(f, addKey(names[i], "admin"))
		}
		commit(t, r, f, "a")
		return write(t, r, addKey("new"), names...)
	}
	for limit, build := range map[int]func(*peer.Replica, int) peer.Delta{peer.MaxFragment: padded, peer.MaxRules: rules, peer.MaxSigners: signers} {
		r := family(t, 1)
		expect(t, r, build(r, limit+1), peer.Refused, peer.ErrLimit)
		expect(t, r, build(r, limit), peer.Applied, nil)
	}
}

func TestOnlySoManyDeltasWait(t *testing.T) {
	r, history := family(t, 1), chain(t, family(t, 1), peer.MaxWaiting+2)
	outcomes := r.Add(history[1:]...)
	require.Equal(t, peer.Waiting, outcomes[peer.MaxWaiting-1].State)
	require.ErrorIs(t, outcomes[peer.MaxWaiting].Reason, peer.ErrLimit)
	r.Add(history[0])
	require.Len(t, r.Summary().Deltas, peer.MaxWaiting+2)
}
