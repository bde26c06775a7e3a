package did_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/did"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/internal/didtest"
)

const network = "did:fora:net:"

type object = map[string]any

var errOutage = errors.New("the node is down")

// registry resolves documents by name, and records what it was asked. It cannot answer for the name "down".
type registry struct {
	documents   map[string]object
	deactivated []string
	asked       []string
}

func (r *registry) Resolve(_ context.Context, subject string, _ did.Version) (*did.Resolution, error) {
	name := subject[len(network):]
	r.asked = append(r.asked, name)
	switch document, found := r.documents[name]; {
	case name == "down":
		return nil, errOutage
	case !found:
		return nil, did.ErrNotFound
	case slices.Contains(r.deactivated, name):
		return &did.Resolution{Metadata: did.Metadata{Deactivated: true}}, nil
	default:
		data, err := json.Marshal(document)
		return &did.Resolution{Document: data}, err
	}
}

func (r *registry) load(t *testing.T) (*did.Document, did.Resolver) {
	resolver := did.Router{Methods: map[string]did.Resolver{"fora": r}}
	document, err := did.Load(t.Context(), resolver, network+"a")
	require.NoError(t, err)
	return document, resolver
}

func ids(methods func(func(did.Entry, error) bool)) (found []string, err error) {
	found = []string{}
	for method, err := range methods {
		if err != nil {
			return found, err
		}
		found = append(found, method.ID)
	}
	return found, nil
}

func TestGoAndRustAgreeOnWhichKeysCount(t *testing.T) {
	signed := didtest.Table[struct {
		Message   []byte
		Signature keys.Signature
	}](t, "fora-did", "relationships.json")
	for _, c := range didtest.RelationshipCases(t, network) {
		t.Run(c.Name, func(t *testing.T) {
			document, resolver := (&registry{documents: c.Documents, deactivated: c.Deactivated}).load(t)
			counted := []string{}
			for method, err := range document.MethodsUnder(t.Context(), resolver, did.Relationship(c.Relationship)) {
				require.NoError(t, err)
				require.NoError(t, keys.VerifyMethod(method.JSON(), signed.Message, signed.Signature))
				require.Equal(t, c.Ended, method.CheckInForce(time.Now()) != nil)
				counted = append(counted, method.ID)
			}
			require.Equal(t, c.Counts, counted)
		})
	}
}

func TestAnOutageHidesNoOtherMethodAndIsReportedLast(t *testing.T) {
	document, resolver := (&registry{documents: map[string]object{
		"a": {"authentication": []string{network + "down", network + "missing", network + "b"}},
		"b": {"authentication": []object{{"id": "#1"}}},
	}}).load(t)
	found, err := ids(document.MethodsUnder(t.Context(), resolver, did.Authentication))
	require.Equal(t, []string{network + "b#1"}, found)
	require.ErrorIs(t, err, errOutage)
	require.NotErrorIs(t, err, did.ErrNoDocument)
}

func TestOtherDIDsAreResolvedOnceAndOnlyWhenTheLoopGetsToThem(t *testing.T) {
	listed := []any{network + "b#1", network + "b", object{"id": "#1"}}
	r := &registry{documents: map[string]object{
		"a": {"authentication": listed, "assertionMethod": listed},
		"b": {"authentication": []object{{"id": "#1"}}},
	}}
	document, resolver := r.load(t)
	methods := document.MethodsUnder(t.Context(), resolver, did.Authentication, did.AssertionMethod)
	for _, err := range methods {
		require.NoError(t, err)
		break
	}
	require.Equal(t, []string{"a"}, r.asked)
	found, err := ids(methods)
	require.NoError(t, err)
	require.Equal(t, []string{network + "a#1", network + "b#1"}, found)
	require.Equal(t, []string{"a", "b"}, r.asked)
}

func TestASearchEndsAfter64DIDs(t *testing.T) {
	var links []string
	for i := range 100 {
		links = append(links, fmt.Sprint(network, i))
	}
	r := &registry{documents: map[string]object{"a": {"authentication": links}}}
	document, resolver := r.load(t)
	_, err := ids(document.MethodsUnder(t.Context(), resolver, did.Authentication))
	require.NoError(t, err)
	require.Len(t, r.asked, 64)
}

func TestAnAgentActsButIsNoDelegate(t *testing.T) {
	document, resolver := (&registry{documents: map[string]object{"a": {"capabilityAgent": []object{{"id": "#1"}}}}}).load(t)
	for relationship, want := range map[did.Relationship][]string{did.CapabilityInvocation: {network + "a#1"}, did.CapabilityDelegation: {}} {
		found, err := ids(document.ActingMethodsUnder(t.Context(), resolver, relationship))
		require.NoError(t, err)
		require.Equal(t, want, found)
	}
}
