package did_test

import (
	"testing"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/client/types/didregistry"
	"github.com/fora/fora/did"
)

// oldVersionGas makes a DID with that many versions, and returns the most gas that an old one takes, by its number and
// by its time.
func oldVersionGas(w world, name string, versions uint64) (byID, byTime uint64) {
	id := w.create("alice", name, object{"service": list{object{"id": "#files", "type": "Files", "serviceEndpoint": "https://a.example"}}})
	w.Load(suite.Registry, int(versions-1), func(i int) (string, any, sdk.Coins) {
		return w.Address("alice"), didregistry.ExecuteMsg{Set: &didregistry.Set{DID: id, Path: "/service/#files/priority", Value: w.raw(i)}}, nil
	})
	w.Advance(time.Minute)
	require.NoError(w.t, w.touch("alice", id))
	for _, version := range []uint64{1, 2, versions / 2, versions - 1} {
		old, err := didclient.New(w.Client()).Resolve(w.t.Context(), id, did.Version{ID: version})
		require.NoError(w.t, err)
		require.Equal(w.t, version, old.Metadata.VersionID)
		made := uint64(max(old.Metadata.Created.Unix(), old.Metadata.Updated.Unix()))
		byID = max(byID, w.QueryGas(suite.Registry, didregistry.QueryMsg{ResolveDID: &didregistry.QueryResolveDID{DID: id, VersionID: &version}}))
		byTime = max(byTime, w.QueryGas(suite.Registry, didregistry.QueryMsg{ResolveDID: &didregistry.QueryResolveDID{DID: id, VersionTime: &made}}))
	}
	return byID, byTime
}

func BenchmarkOldVersionAfter10000Versions(b *testing.B) {
	w := newWorld(b)
	fewID, fewTime := oldVersionGas(w, "few1", 10)
	manyID, manyTime := oldVersionGas(w, "many", 10_000)
	b.ReportMetric(0, "ns/op")
	for unit, gas := range map[string][2]uint64{"by-id": {fewID, manyID}, "by-time": {fewTime, manyTime}} {
		ratio := float64(gas[1]) / float64(gas[0])
		b.ReportMetric(float64(gas[0]), unit+"-gas@10")
		b.ReportMetric(float64(gas[1]), unit+"-gas@10000")
		b.ReportMetric(ratio, unit+"-ratio")
		require.LessOrEqual(b, ratio, 1.5, unit)
	}
}
