package community_test

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
)

func equals(count int) (founders []community.Entry) {
	for i := range count {
		founders = append(founders, community.Entry{Member: fmt.Sprint("did:example:", i), Power: 1})
	}
	return founders
}

func TestAPlanWarnsOfAQuorumThatNeedsMoreVotersThanAreLikely(t *testing.T) {
	warnings := func(plan community.Plan) string {
		document, err := plan.Document()
		require.NoError(t, err)
		return fmt.Sprint(community.VotingWarnings(document))
	}
	require.Equal(t, "[]", warnings(community.Plan{Founders: equals(20)}))
	require.Contains(t, warnings(community.Plan{Founders: equals(21)}), "at least 11 of the 21 members to vote, and about 10")
	require.Equal(t, "[]", warnings(community.Plan{Founders: equals(200), Participation: "0.2"}))
	require.Contains(t, warnings(community.Plan{Founders: equals(200), Participation: "0.201"}), "lower it or set a second quorum")
	require.Contains(t, warnings(community.Plan{Founders: equals(200), SecondQuorum: "0.1"}), "a second voting period")
	require.Contains(t, warnings(community.Plan{Founders: equals(200), SecondQuorum: "0.3"}), "needs a yes from at least 60")
	require.Equal(t, "[]", warnings(community.Plan{Founders: append(equals(100), community.Entry{Member: ann, Power: 90})}), "a few hold half")

	require.Equal(t, "[]", warnings(community.Plan{Founders: equals(3), DelayPeriod: 21 * community.Day}))
	require.Contains(t, warnings(community.Plan{Founders: equals(3), DelayPeriod: 21*community.Day - 1}), "less than three voting periods")
}

func TestTheSecondQuorumIsTheDefaultOnlyBelowTheQuorum(t *testing.T) {
	for quorum, want := range map[string]string{"0.5": "0.1", "10.5%": "0.1", "10%": community.Off, "0.05": community.Off, "many": community.Off} {
		require.Equal(t, want, community.DefaultSecondQuorum(quorum), quorum)
	}
}

func TestAProposalFileSetsTheRecallThresholdAndTheSecondQuorum(t *testing.T) {
	const second = `"path":"/verificationMethod/#members/secondParticipationThreshold"`
	for parameters, want := range map[string]string{
		`"recall_threshold":"7%"`:                                   `[{"set":{"path":"/verificationMethod/#members/recallThreshold","value":0.07}}]`,
		`"second_participation_threshold":0.2,"voting_period":60`:   `[{"set_parameters":{"voting_period":60}},{"set":{` + second + `,"value":0.2}}]`,
		`"second_participation_threshold":"Off","voting_period":60`: `[{"unset":{` + second + `}},{"set_parameters":{"voting_period":60}}]`,
	} {
		proposal, err := community.ReadProposal("file", []byte(`{"set_parameters":{`+parameters+`}}`))
		require.NoError(t, err)
		read, err := json.Marshal(proposal.Actions)
		require.NoError(t, err)
		require.JSONEq(t, want, string(read))
		require.True(t, community.SetsRecallParameters(proposal.Actions))
	}
	_, err := community.ReadProposal("file", []byte(`{"set_parameters":{"recall_threshold":"off"}}`))
	require.ErrorContains(t, err, "the recall threshold")
	_, err = community.Parameters{SecondQuorum: []byte("0.1")}.Action()
	require.Error(t, err, "one action cannot hold it, and must not drop it")
}

func TestAnAuthorityIsFoundByItsIdOrByItsHolder(t *testing.T) {
	officers := community.Officers{Authorities: []fora.AuthorityStatus{
		{Authority: "#admittor1", Holder: new(ann)}, {Authority: "#enforcer1", Holder: new(ben)}, {Authority: "#removed"}, {Authority: ben, Holder: new(ben)},
	}}
	find := func(name, holder string) (ids []string) {
		found, err := officers.Find(name, holder)
		require.NoError(t, err)
		for _, status := range found {
			ids = append(ids, status.Authority)
		}
		return ids
	}
	require.Equal(t, []string{"#removed"}, find("removed", "did:example:removed"))
	require.Equal(t, []string{"#admittor1"}, find("#admittor1", ""))
	require.Equal(t, []string{"#enforcer1", ben}, find("ben", ben))
	require.Equal(t, []string{"#admittor1"}, find("admittor1", ben), "a seat's id wins over a holder's name")
	_, err := officers.Find("cat", "did:example:cat")
	require.ErrorContains(t, err, "the authorities are #admittor1, #enforcer1, #removed, "+ben)
}
