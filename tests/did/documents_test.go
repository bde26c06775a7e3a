package did_test

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/types/didregistry"
	"github.com/fora/fora/did"
	"github.com/fora/fora/internal/vectors"
)

// exact keeps numbers as they are written.
func exact(t *testing.T, data []byte) (document object) {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	require.NoError(t, decoder.Decode(&document))
	return document
}

// withoutCreator undoes the one change that the registry may make.
func withoutCreator(document object) object {
	for _, property := range []string{"verificationMethod", "capabilityInvocation"} {
		entries, _ := document[property].(list)
		kept := slices.DeleteFunc(slices.Clone(entries), func(entry any) bool {
			method, _ := entry.(object)
			return entry == "#creator" || method["id"] == "#creator"
		})
		if len(kept) < len(entries) {
			document[property] = kept
		}
	}
	return document
}

func TestOtherMethodsDocumentsAreStoredUnalteredOrRefusedWithAReason(t *testing.T) {
	paths, stored := vectors.Glob(t, "did-documents/*.json"), 0
	w := newWorld(t)
	for _, path := range paths {
		name := strings.TrimSuffix(filepath.Base(path), ".json")
		data, err := os.ReadFile(path)
		require.NoError(t, err)
		theirs, _ := exact(t, data)["id"].(string)
		data = bytes.ReplaceAll(data, []byte(theirs), []byte(named(name)))

		if _, err := w.as("alice").Create(t.Context(), didclient.Creation{Name: name, Document: data}); err != nil {
			require.Regexp(t, `^invalid document: /\S+ \S+`, err.Error(), name)
			t.Logf("%s: %v", name, err)
			continue
		}
		stored++
		resolution, err := didclient.New(w.Client()).Resolve(t.Context(), named(name), did.Version{})
		require.NoError(t, err)
		want, got := exact(t, data), withoutCreator(exact(t, resolution.Document))
		for property, value := range got {
			if entries, isList := value.(list); isList && len(entries) == 0 && want[property] == nil {
				delete(got, property) // it held only the creator
			}
		}
		assert.Equal(t, want, got, name)
	}
	t.Logf("stored %d of %d", stored, len(paths))
	require.GreaterOrEqual(t, 100*stored, 85*len(paths))
}

func TestUnknownPropertiesAndKeyTypesComeBackAsGiven(t *testing.T) {
	w := newWorld(t)
	given := json.RawMessage(`{"id": "did:fora:local-1:odd",
		"verificationMethod": [{"id": "#q", "type": "Lattice2040", "controller": "did:example:1", "matrix": [[1, -2], [0.25, 9007199254740993]]}],
		"note": {"text": "<b>\"Zoë\" & 🌱\u0000\n", "": null, "a/b~": [true, {}, []]}}`)
	w.must(w.as("alice").Create(t.Context(), didclient.Creation{Name: "odd", Document: given}))
	resolution, err := didclient.New(w.Client()).Resolve(t.Context(), named("odd"), did.Version{})
	require.NoError(t, err)
	got := withoutCreator(exact(t, resolution.Document))
	delete(got, "capabilityInvocation")
	require.Equal(t, exact(t, given), got)
}

func TestARefusalNamesItsCauseAndChangesNothing(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	alice := w.create("alice", "alice", nil)
	before, _ := w.resolve(alice)
	height, balance := w.Height(), w.BalanceOf(w.Address("bob"))
	refused := func(cause string) func(*didclient.Written, error) {
		return func(_ *didclient.Written, err error) {
			t.Helper()
			require.ErrorContains(t, err, cause)
		}
	}
	refused("invalid document: /service/#a needs a serviceEndpoint")(w.tryCreate("bob", "bob", object{"service": list{object{"id": "#a", "type": "T"}}}))
	refused("invalid document: /id")(w.tryCreate("bob", "bob", object{"id": alice}))
	refused("has a bad name")(w.tryCreate("bob", "bob smith", nil))
	refused("name taken: did:fora:local-1:ALICE")(w.tryCreate("bob", "ALICE", nil))
	refused("name reserved")(w.tryCreate("bob", "fora", nil))
	refused("not found: did:fora:local-1:nobody")(w.tryCreate("bob", "bob", object{"controller": named("nobody")}))
	refused("not found: did:fora:local-1:nobody")(w.as("bob").Set(ctx, named("nobody"), "/a", 1))
	refused("unauthorized: " + w.Address("bob") + " does not hold capabilityInvocation of " + alice)(w.as("bob").Set(ctx, alice, "/a", 1))
	refused("wrong network")(w.as("alice").Set(ctx, "did:fora:local-2:alice", "/a", 1))
	refused("names nothing in the document")(w.as("alice").Apply(ctx, alice, w.set("/a", 1), remove("/b")))
	refused("locked out")(w.as("alice").Delete(ctx, alice, "/capabilityInvocation"))
	refused("nothing was sent")(w.as("alice").AddMethod(ctx, alice, w.raw(object{"id": "#k", "type": "T", "privateKeyBase58": "abc"})))
	require.Equal(t, []int64{height, balance}, []int64{w.Height(), w.BalanceOf(w.Address("bob"))}, "no transaction was even sent")

	// With a gas limit there is no simulation, so this batch fails in a block.
	refused("names nothing")(didclient.New(w.As("alice").WithGas(1_000_000)).Apply(ctx, alice, w.set("/a", 1), remove("/b")))
	after, metadata := w.resolve(alice)
	require.Equal(t, before, after)
	require.EqualValues(t, 1, metadata.VersionID)
	_, err := didclient.New(w.Client()).Resolve(ctx, named("bob"), did.Version{})
	require.ErrorIs(t, err, did.ErrNotFound)
}

func TestMethodsAndServicesComeAndGoOneVersionAtATime(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	id, alice := w.create("alice", "", nil), w.as("alice")
	first, _ := w.resolve(id)
	w.must(alice.AddMethod(ctx, id, w.raw(w.account("#bob", "bob")), didregistry.RelationshipCapabilityInvocation))
	w.must(w.as("bob").AddService(ctx, id, w.raw(object{"id": "#files", "type": "Files", "serviceEndpoint": "https://a.example"})))

	method, err := alice.Query.GetVerificationMethod(ctx, didregistry.QueryGetVerificationMethod{DID: id, MethodID: id + "#bob"})
	require.NoError(t, err)
	require.Equal(t, []didregistry.Relationship{didregistry.RelationshipCapabilityInvocation}, method.Relationships)
	service, err := alice.Query.GetService(ctx, didregistry.QueryGetService{DID: id, ServiceID: "#files"})
	require.NoError(t, err)
	require.Contains(t, string(service.Service), "https://a.example")

	w.must(alice.RemoveService(ctx, id, "#files"))
	written, err := alice.RemoveMethod(ctx, id, "#bob")
	require.NoError(t, err)
	require.EqualValues(t, 5, written.Version)
	removed, _ := written.Events.Attr("verification_method_removed", "method_id")
	require.Equal(t, id+"#bob", removed)
	require.ErrorContains(t, w.touch("bob", id), "unauthorized")
	last, _ := w.resolve(id)
	require.Equal(t, first, last)
}

func TestAnEmbeddedMethodIsRemovedLikeAListedOne(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	id := w.create("alice", "alice", object{
		"capabilityInvocation": list{w.account("#alice", "alice"), w.account("#bob", "bob")},
		"capabilityDelegation": list{w.account("#carol", "carol"), "#bob"},
		"authentication":       list{"#bob"},
	})
	_, err := w.as("alice").RemoveMethod(ctx, id, "#bob")
	require.ErrorContains(t, err, "does not hold capabilityDelegation")
	_, err = w.as("carol").RemoveMethod(ctx, id, "#bop")
	require.ErrorContains(t, err, "names nothing in the document")

	w.must(w.as("carol").RemoveMethod(ctx, id, id+"#bob"))
	document, _ := w.resolve(id)
	require.NotContains(t, string(w.raw(document)), "#bob")
	require.ErrorContains(t, w.touch("bob", id), "unauthorized")
	require.NoError(t, w.touch("alice", id))
}

func TestTheLargestDocumentResolvesWithinTheLimitsOfAQuery(t *testing.T) {
	w := newWorld(t)
	var services list
	for i := range 250 {
		services = append(services, object{"id": "#s" + strconv.Itoa(i), "type": "T", "serviceEndpoint": "https://a.example/" + strings.Repeat("x", 190)})
	}
	document, _ := w.resolve(w.create("alice", "large", object{"service": services}))
	require.Equal(t, services, document["service"])
	require.Greater(t, len(w.raw(document)), 62<<10)
	_, err := w.as("alice").Set(t.Context(), named("large"), "/note", strings.Repeat("x", 2<<10))
	require.ErrorContains(t, err, "bytes in a document, and the limit is 65536")
}
