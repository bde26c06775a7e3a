package peer_test

import (
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/peer"
)

// T is what testing and rapid have in common.
type T interface {
	require.TestingT
	Helper()
}

var epoch = time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)

// key returns the same key for the same name. In these tests a key's name is also its id.
func key(name string) *keys.Private {
	if known, ok := keysByName.Load(name); ok {
		return known.(*keys.Private)
	}
	seed := sha256.Sum256([]byte(name))
	private, err := keys.NewPrivate(ed25519.NewKeyFromSeed(seed[:]))
	if err != nil {
		panic(err)
	}
	keysByName.Store(name, private)
	return private
}

var keysByName sync.Map

func addKey(name string, roles ...string) peer.Fragment {
	return peer.Fragment{
		PublicKey:     []json.RawMessage{key(name).Method(name, "#id")},
		Authorization: peer.Authorization{Profiles: []peer.Profile{{Key: "#" + name, Roles: roles}}},
	}
}

func rotate(from, to string, roles ...string) peer.Fragment {
	f := addKey(to, roles...)
	f.Deleted, f.Privilege = []string{from}, peer.Rotate
	return f
}

func addService(id, endpoint string) peer.Fragment {
	return peer.Fragment{Service: []json.RawMessage{fmt.Appendf(nil, `{"id":"#%s","type":"Agent","serviceEndpoint":%q}`, id, endpoint)}}
}

func addRule(id string, when peer.Condition, grant ...peer.Privilege) peer.Fragment {
	return peer.Fragment{Authorization: peer.Authorization{Rules: []peer.Rule{{ID: id, Grant: grant, When: when}}}}
}

func remove(ids ...string) peer.Fragment { return peer.Fragment{Deleted: ids} }

func role(name string, n int) peer.Condition {
	return peer.Condition{Roles: name, N: new(peer.Count(n))}
}

func join(fragments ...peer.Fragment) (all peer.Fragment) {
	for _, f := range fragments {
		all.PublicKey = append(all.PublicKey, f.PublicKey...)
		all.Authorization.Profiles = append(all.Authorization.Profiles, f.Authorization.Profiles...)
		all.Authorization.Rules = append(all.Authorization.Rules, f.Authorization.Rules...)
		all.Service, all.Deleted = append(all.Service, f.Service...), append(all.Deleted, f.Deleted...)
	}
	return all
}

func encode(t T, v any) []byte {
	t.Helper()
	data, err := json.Marshal(v)
	require.NoError(t, err)
	return data
}

// family has the admins a, b and c, of whom quorum administer; the plain key phone; and the service inbox.
func family(t T, quorum int) *peer.Replica {
	t.Helper()
	r, err := peer.Create(encode(t, familyGenesis(quorum)), key("phone"), epoch)
	require.NoError(t, err)
	return r
}

func familyGenesis(quorum int) peer.Fragment {
	return join(addKey("a", "admin"), addKey("b", "admin"), addKey("c", "admin"), addKey("phone", "edge"),
		addRule("admins", role("admin", quorum), peer.KeyAdmin, peer.SEAdmin, peer.RulesAdmin), addService("inbox", "https://example.com"))
}

func now(t T, r *peer.Replica) *peer.View {
	t.Helper()
	view, err := r.Now()
	require.NoError(t, err)
	return view
}

func signed(t T, fragment []byte, signers ...string) peer.Delta {
	t.Helper()
	delta := peer.NewDelta(fragment, epoch)
	for _, name := range signers {
		var err error
		delta, err = delta.SignedAs(name, key(name))
		require.NoError(t, err)
	}
	return delta
}

// write signs a change on top of what r has, and checks nothing, as a hostile or careless writer would.
func write(t T, r *peer.Replica, f peer.Fragment, signers ...string) peer.Delta {
	t.Helper()
	f.DID, f.Parents = r.DID(), now(t, r).Heads()
	return signed(t, encode(t, f), signers...)
}

func commit(t T, r *peer.Replica, f peer.Fragment, signers ...string) peer.Delta {
	t.Helper()
	delta := write(t, r, f, signers...)
	require.NoError(t, r.Commit(delta))
	return delta
}

func replicaOf(t T, did string, deltas ...peer.Delta) *peer.Replica {
	t.Helper()
	r, err := peer.NewReplica(did)
	require.NoError(t, err)
	r.Add(deltas...)
	return r
}

func deltas(r *peer.Replica) []peer.Delta { return r.Export(peer.Summary{}).Deltas }

func fork(t T, r *peer.Replica) *peer.Replica { return replicaOf(t, r.DID(), deltas(r)...) }

// ids lists the keys, rules and services of the document, sorted.
func ids(t T, r *peer.Replica) []string {
	t.Helper()
	view := now(t, r)
	all, doc := view.KeyIDs(), view.Document()
	for _, rule := range doc.Authorization.Rules {
		all = append(all, rule.ID)
	}
	for _, service := range doc.Service {
		var id string
		require.NoError(t, json.Unmarshal(service["id"], &id))
		all = append(all, id)
	}
	slices.Sort(all)
	return all
}

func holds(t T, r *peer.Replica, privilege peer.Privilege, keyIDs ...string) bool {
	t.Helper()
	held, err := now(t, r).Holds(privilege, keyIDs...)
	require.NoError(t, err)
	return held
}

// expect adds a delta, and checks its state and the reason for it.
func expect(t T, r *peer.Replica, delta peer.Delta, state peer.State, reason error) {
	t.Helper()
	outcome := r.Add(delta)[0]
	require.Equal(t, state, outcome.State, "reason: %v", outcome.Reason)
	require.ErrorIs(t, outcome.Reason, reason)
}
