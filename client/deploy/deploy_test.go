package deploy_test

import (
	"context"
	"encoding/json"
	"errors"
	"strings"
	"testing"

	wasmtypes "github.com/CosmWasm/wasmd/x/wasm/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain"
	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/client"
	"github.com/fora/fora/client/deploy"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/contracts/artifacts"
	"github.com/fora/fora/internal/wasmtest"
)

var registryOnly = deploy.Options{Parts: []string{suite.Registry}}

func as(c *chaintest.Chain, profile client.Chain, key string) *client.Client {
	return client.New(profile, c).WithSigner(chaintest.Key(key))
}

func run(t *testing.T, signer *client.Client, options deploy.Options) *deploy.Result {
	t.Helper()
	result, err := deploy.Run(t.Context(), signer, options)
	require.NoError(t, err)
	return result
}

func steps(result *deploy.Result) (described []string) {
	for _, step := range result.Steps {
		described = append(described, step.Action+" "+strings.Join(step.Parts, " "))
	}
	return described
}

// pass runs each proposal from its file, as the chain would after a vote.
func pass(t *testing.T, c *chaintest.Chain, result *deploy.Result) {
	t.Helper()
	require.NotEmpty(t, result.Proposals)
	for _, proposal := range result.Proposals {
		content, err := proposal.File(t.Context(), c.Client())
		require.NoError(t, err)
		var file struct {
			Deposit  string
			Messages []json.RawMessage
		}
		require.NoError(t, json.Unmarshal(content, &file))
		require.Equal(t, "10000000ufora", file.Deposit, "the SDK's default")
		msgs := make([]sdk.Msg, len(file.Messages))
		for i, encoded := range file.Messages {
			require.NoError(t, c.App.Codec.UnmarshalInterfaceJSON(encoded, &msgs[i]))
		}
		_, err = c.Govern(msgs...)
		require.NoError(t, err)
	}
}

func restrict(t *testing.T, c *chaintest.Chain, upload wasmtypes.AccessConfig, instantiate wasmtypes.AccessType) {
	t.Helper()
	_, err := c.Govern(&wasmtypes.MsgUpdateParams{
		Authority: chain.Governance().String(),
		Params:    wasmtypes.Params{CodeUploadAccess: upload, InstantiateDefaultPermission: instantiate},
	})
	require.NoError(t, err)
}

func createDID(t *testing.T, signer *client.Client, name string) string {
	t.Helper()
	written, err := didclient.New(signer).Create(t.Context(), didclient.Creation{Name: name})
	require.NoError(t, err)
	return written.DID
}

// rebuilt supplies another build of the named parts.
func rebuilt(t *testing.T, parts ...string) func(string) (artifacts.Code, error) {
	t.Helper()
	dir := wasmtest.Rebuild(t, parts...)
	return func(part string) (artifacts.Code, error) { return artifacts.LoadFrom(dir, part) }
}

// lossy delivers each transaction and loses the answer, which is the worst moment for a run to end.
type lossy struct{ client.Node }

var errLost = errors.New("the connection was lost")

func (l lossy) Broadcast(ctx context.Context, tx []byte) (*client.Receipt, error) {
	_, err := l.Node.Broadcast(ctx, tx)
	return nil, errors.Join(err, errLost)
}

func TestARunCutShortAfterAnyTransactionGoesOnWithoutRepeatingOne(t *testing.T) {
	c := chaintest.New(t, chaintest.Bare())
	options := deploy.Options{Parts: []string{suite.Outpost}}
	planned := run(t, c.As("alice"), deploy.Options{Parts: options.Parts, DryRun: true})
	require.Equal(t, []string{"store did_registry", "store did_outpost", "instantiate did_registry", "instantiate did_outpost"}, steps(planned))
	require.Empty(t, planned.Chain.Contracts)

	before := c.Height()
	for range planned.Steps {
		_, err := deploy.Run(t.Context(), client.New(c.Profile, lossy{c}).WithSigner(chaintest.Key("alice")), options)
		require.ErrorIs(t, err, errLost)
	}
	result := run(t, c.As("alice"), options)
	require.Empty(t, result.Steps)
	require.EqualValues(t, len(planned.Steps), c.Height()-before)
	require.Equal(t, map[string]uint64{suite.Registry: 1, suite.Outpost: 2}, result.Chain.Codes)
	require.Equal(t, "did:fora:local-1:bob", createDID(t, as(c, result.Chain, "bob"), "bob"))
}

func TestAStrangersContractsUnderOurLabelsAreNotAdopted(t *testing.T) {
	c := chaintest.New(t, chaintest.Bare())
	theirs := run(t, c.As("frank"), registryOnly)
	ours := run(t, c.As("alice"), registryOnly)
	require.Equal(t, []string{"instantiate did_registry"}, steps(ours), "the same wasm is not stored twice")
	require.NotEqual(t, theirs.Chain.Contracts, ours.Chain.Contracts)
	require.Equal(t, c.Address("alice"), ours.Admin)
}

func TestRestrictedCodeIsStoredByProposal(t *testing.T) {
	bob := client.Chain{Prefix: chain.Prefix}.Address(chaintest.Key("bob").PubKey().Address())
	for name, rules := range map[string]wasmtypes.Params{
		"only others may upload": {
			CodeUploadAccess:             wasmtypes.AccessConfig{Permission: wasmtypes.AccessTypeAnyOfAddresses, Addresses: []string{bob}},
			InstantiateDefaultPermission: wasmtypes.AccessTypeEverybody,
		},
		"nobody may instantiate an upload": {CodeUploadAccess: wasmtypes.AllowEverybody, InstantiateDefaultPermission: wasmtypes.AccessTypeNobody},
	} {
		t.Run(name, func(t *testing.T) {
			c := chaintest.New(t, chaintest.Bare())
			restrict(t, c, rules.CodeUploadAccess, rules.InstantiateDefaultPermission)
			waiting := run(t, c.As("alice"), registryOnly)
			require.Empty(t, waiting.Steps)
			require.Empty(t, waiting.Chain.Contracts)

			pass(t, c, waiting)
			done := run(t, c.As("alice"), registryOnly)
			require.Equal(t, []string{"instantiate did_registry"}, steps(done))
			require.Empty(t, done.Proposals)
		})
	}
}

func TestGovernanceBecomesTheAdminOfAWholeSuiteByOneProposal(t *testing.T) {
	c := chaintest.New(t, chaintest.Bare())
	waiting := run(t, c.As("alice"), deploy.Options{Governance: true})
	require.Len(t, waiting.Proposals, 1)
	require.Empty(t, waiting.Chain.Contracts, "the profile names no address that is still empty")

	pass(t, c, waiting)
	done := run(t, as(c, waiting.Chain, "alice"), deploy.Options{})
	require.Equal(t, chain.Governance().String(), done.Admin, "leaving the option out makes no second suite")
	require.Empty(t, done.Steps)
	require.Empty(t, done.Proposals)
	require.Equal(t, chaintest.New(t).Profile.Contracts, done.Chain.Contracts, "it is the suite that a genesis holds")
}

func TestOnlyTheAdminUpgradesAndTheStateStays(t *testing.T) {
	c := chaintest.New(t, chaintest.Bare())
	first := run(t, c.As("alice"), registryOnly)
	kept := createDID(t, as(c, first.Chain, "bob"), "bob")
	upgrade := deploy.Options{Parts: registryOnly.Parts, Code: rebuilt(t, suite.Registry)}

	before := c.Height()
	_, err := deploy.Run(t.Context(), as(c, first.Chain, "frank"), upgrade)
	require.ErrorContains(t, err, "only the deployment's admin, "+c.Address("alice"))
	require.Equal(t, before, c.Height(), "the wrong key pays for no upload")

	second := run(t, as(c, first.Chain, "alice"), upgrade)
	require.Equal(t, []string{"store did_registry", "upgrade did_registry"}, steps(second))
	require.Equal(t, first.Chain.Contracts, second.Chain.Contracts)
	require.EqualValues(t, 2, second.Chain.Codes[suite.Registry])
	_, err = didclient.New(as(c, second.Chain, "bob")).Deactivate(t.Context(), kept)
	require.NoError(t, err)
}

func TestAnotherContractsCodeIsRefusedAsAnUpgrade(t *testing.T) {
	c := chaintest.New(t, chaintest.Bare())
	first := run(t, c.As("alice"), registryOnly)
	result, err := deploy.Run(t.Context(), as(c, first.Chain, "alice"), deploy.Options{
		Parts: registryOnly.Parts, Code: func(string) (artifacts.Code, error) { return artifacts.Load(suite.Outpost) },
	})
	require.ErrorContains(t, err, "cannot upgrade did_registry")
	require.Equal(t, first.Chain.Codes, result.Chain.Codes)
}

func TestAProfileOfAnotherChainOrNetworkIsRefused(t *testing.T) {
	c := chaintest.New(t, chaintest.Parts(suite.Registry))
	described, err := deploy.Describe(t.Context(), client.New(client.Chain{}, c))
	require.NoError(t, err)
	require.Equal(t, client.Chain{ID: "fora-1", Prefix: "fora", Denom: "ufora"}, described)

	_, err = deploy.Describe(t.Context(), client.New(client.Chain{ID: "juno-1"}, c))
	require.ErrorContains(t, err, "the node is on chain fora-1, but the profile is for juno-1")

	profile := c.Profile
	profile.Network = "other"
	_, err = deploy.Run(t.Context(), as(c, profile, "alice"), registryOnly)
	require.ErrorContains(t, err, "of network local-1, and the profile is for network other")
}
