package peer_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/peer"
)

// FuzzFragment signs whatever it is given with a key that has no privilege, so the input gets past the signature check.
func FuzzFragment(f *testing.F) {
	base := family(f, 1)
	for _, change := range []peer.Fragment{
		addKey("new", "admin"), rotate("phone", "new", "edge"), remove("a", "#inbox"), addService("s", "https://example.com"),
		addRule("r", peer.Condition{Any: []peer.Condition{{ID: "a"}, {All: []peer.Condition{role("edge", 1)}}}}, peer.KeyAdmin),
		{Checkpoint: &peer.Checkpoint{}}, withRecovery(addKey("new"), 1, "r1"),
	} {
		text, err := write(f, base, change).Fragment()
		require.NoError(f, err)
		f.Add(text)
		f.Add(encode(f, change))
	}
	f.Fuzz(func(t *testing.T, fragment []byte) {
		r := fork(t, base)
		r.Add(signed(t, fragment, "phone"))
		before, after := now(t, base), now(t, r)
		require.Equal(t, before.Document().Authorization.Rules, after.Document().Authorization.Rules)
		require.Equal(t, before.Core().CapabilityInvocation, after.Core().CapabilityInvocation)
		require.Equal(t, before.Core().Service, after.Core().Service)
		require.Len(t, after.KeyIDs(), 4)
		encode(t, r.History())

		if genesis, err := peer.Create(fragment, key("new"), epoch); err == nil {
			encode(t, []any{now(t, genesis).Core(), now(t, genesis).Document()})
		}
	})
}

func FuzzBundle(f *testing.F) {
	base := family(f, 1)
	delta := write(f, base, remove("a"), "phone")
	f.Add(encode(f, base.Export(peer.Summary{})))
	f.Add(encode(f, []peer.Delta{delta}))
	f.Add(encode(f, delta))
	f.Fuzz(func(t *testing.T, data []byte) {
		if bundle, err := peer.ParseBundle("bundle.json", data); err == nil {
			r := fork(t, base)
			require.GreaterOrEqual(t, len(r.Add(bundle.Deltas...)), len(bundle.Deltas))
			require.Equal(t, now(t, base).Document(), now(t, r).Document())
		}
	})
}
