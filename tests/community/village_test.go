package community_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/proof"
	"github.com/fora/fora/client/types/didregistry"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/did"
	"github.com/fora/fora/did/keys"
)

const (
	yes     = fora.ChoiceYes
	no      = fora.ChoiceNo
	abstain = fora.ChoiceAbstain

	// The periods in seconds, as the contract gives times.
	period       = uint64(7 * 24 * 3600)
	delaySeconds = 4 * period

	enforcer = "#enforcer1"
	// ampleGas spares a transaction its simulation, which runs a second before the block.
	ampleGas = 20_000_000
)

// silent holds the power of those who never vote.
const silent = "did:example:silent"

type powers = map[string]uint64

// village is a community with a total power of 1,000, so a recall needs a yes of 50. Alice (30) and Bob (20) admit,
// 2 of 2, and Carol (45) bans. Dave (40) and Erin (60) hold no seat, and the rest never votes. Frank is no member, and
// stands in for the ordinary votes: he is in `authentication` beside the members.
func village(t testing.TB, edits ...func(document)) world {
	t.Helper()
	return newWorld(t).village(edits...)
}

// village founds one more on the world's chain. Its DID lives on the world's home.
func (w world) village(edits ...func(document)) world {
	w.t.Helper()
	usual := withPowers(powers{"alice": 30, "bob": 20, "carol": 45, "dave": 40, "erin": 60})
	doc := encode(w.t, example(w.t, append([]func(document){ruledByFrank, usual}, edits...)...))
	founding := community.Founding{
		Name: fmt.Sprint("village", w.Height()), Document: json.RawMessage(strings.ReplaceAll(string(doc), "local-1", w.Profile.Network)),
	}
	if w.link != nil {
		founding.Home = w.home.Profile.Network
	}
	created, err := community.New(w.As("frank")).Create(w.t.Context(), founding)
	require.NoError(w.t, err)
	w.did = created.DID
	w.relay()
	return w
}

// withPowers makes these users the members, and gives the rest of 1,000 to one who never votes.
func withPowers(given powers) func(document) {
	return func(d document) {
		list, rest := []any{}, uint64(1000)
		for _, name := range slices.Sorted(maps.Keys(given)) {
			list, rest = append(list, object{"member": did.Fora("local-1", name), "power": given[name]}), rest-given[name]
		}
		d.method("#members")["members"] = append(list, object{"member": silent, "power": rest})
	}
}

func withParameter(name string, value any) func(document) {
	return func(d document) { d.method("#members")[name] = value }
}

// heldBy gives a service to these entities. A user's name stands for the plain DID.
func heldBy(service string, entities ...string) func(document) {
	return func(d document) {
		list := slices.Clone(entities)
		for i, entity := range list {
			if !strings.HasPrefix(entity, "#") {
				list[i] = did.Fora("local-1", entity)
			}
		}
		d.service(service)["authentication"] = list
	}
}

// eachAdmitsAlone lets either admittor admit anyone with any power.
func eachAdmitsAlone(d document) {
	withoutBudgets(d)
	d.method("#admittors")["threshold"] = 1
}

// removeEnforcer takes Carol's seat out of the document, and leaves bans to the members.
func (w world) removeEnforcer() {
	w.t.Helper()
	w.byFrank(w.set("/service/#banMember/authentication", []string{"#members"}),
		unset("/verificationMethod/#enforcers"), unset("/verificationMethod/"+enforcer))
}

// everywhere runs a test in a world whose communities live on its own chain, in one whose communities live on another,
// and in one whose users sign proofs that Frank submits.
func everywhere(t *testing.T, test func(t *testing.T, w world)) {
	t.Run("at home", func(t *testing.T) { test(t, newWorld(t)) })
	t.Run("abroad", func(t *testing.T) { test(t, newAbroad(t).world) })
	t.Run("by proof", func(t *testing.T) { test(t, newWorld(t).byProofs()) })
}

func (w world) byProofs() world {
	w.t.Helper()
	w.signers = map[string]*client.Client{}
	for _, user := range chaintest.Users[:5] {
		key, err := keys.Generate(keys.Ed25519)
		require.NoError(w.t, err)
		method := encode(w.t, key.Method("#phone", w.id(user)))
		_, err = didclient.New(w.As(user)).AddMethod(w.t.Context(), w.id(user), method, didregistry.RelationshipCapabilityInvocation)
		require.NoError(w.t, err)
		w.signers[user] = proof.With(w.As("frank"), key)
	}
	return w
}

func (w world) relay() {
	if w.link != nil {
		w.link.Flush()
	}
}

func (w world) now() uint64 { return uint64(w.Now().Unix()) }

// readAt has queries see that time.
func (w world) readAt(seconds uint64) {
	w.t.Helper()
	// A relayer keeps working meanwhile, or the chains' clients of each other would expire.
	for w.link != nil && seconds > w.now()+period {
		w.relay()
		w.Advance(votingPeriod / 2)
		require.NoError(w.t, errors.Join(w.link.Near.UpdateClient(), w.link.Far.UpdateClient()))
	}
	w.AdvanceTo(didclient.Time(seconds))
}

func (w world) wait(d time.Duration) {
	w.t.Helper()
	w.readAt(w.now() + uint64(d.Seconds()))
}

// sendAt has the next transaction run at that time.
func (w world) sendAt(seconds uint64) {
	w.t.Helper()
	w.readAt(seconds - 1)
}

// finish moves to the end of a proposal with no transaction, and reads it.
func (w world) finish(id uint64) fora.Proposal {
	w.t.Helper()
	w.readAt(w.proposal(id).EndsAt)
	return w.proposal(id)
}

// submit sends a message as a user, for a DID, with no simulation.
func (w world) submit(user, actsFor string, msg fora.ExecuteMsg) (*community.Outcome, error) {
	result, err := w.signer(user).WithGas(ampleGas).Contract(client.Fora).For(actsFor).Execute(w.t.Context(), msg)
	if err != nil {
		return nil, err
	}
	outcome := community.Outcome{TxResult: result}
	return &outcome, result.Data(&outcome)
}

func (w world) recallMsg(proposer, authority string) *fora.RecallMsg {
	return &fora.RecallMsg{Community: w.did, Proposer: w.id(proposer), Authority: authority}
}

func (w world) voteMsg(voter string, id uint64, choice fora.Choice) fora.ExecuteMsg {
	return fora.ExecuteMsg{Vote: &fora.ExecuteVote{Community: w.did, Proposal: id, Voter: w.id(voter), Choice: choice}}
}

func (w world) tryRecall(user, authority string) (*community.Outcome, error) {
	return w.submit(user, w.id(user), fora.ExecuteMsg{Recall: w.recallMsg(user, authority)})
}

func (w world) tryReinstate(user, authority string) (*community.Outcome, error) {
	return w.submit(user, w.id(user), fora.ExecuteMsg{Reinstate: w.recallMsg(user, authority)})
}

// recall has each user ask for the recall of an authority, and returns the one vote that they all take part in.
func (w world) recall(authority string, users ...string) uint64 {
	w.t.Helper()
	return w.together(w.tryRecall, authority, users)
}

func (w world) reinstate(authority string, users ...string) uint64 {
	w.t.Helper()
	return w.together(w.tryReinstate, authority, users)
}

func (w world) together(try func(user, authority string) (*community.Outcome, error), authority string, users []string) (id uint64) {
	w.t.Helper()
	for _, user := range users {
		outcome, err := try(user, authority)
		require.NoError(w.t, err, user)
		require.Contains(w.t, []uint64{0, outcome.Proposal}, id, "%s opened another vote", user)
		id = outcome.Proposal
	}
	return id
}

// recalled has Alice and Bob recall an authority with the least yes that will do, and waits for the end.
func (w world) recalled(authority string) uint64 {
	w.t.Helper()
	id := w.recall(authority, "alice", "bob")
	require.Equal(w.t, executed, w.finish(id).Status)
	return id
}

func (w world) authorities() fora.AuthorityPage {
	w.t.Helper()
	page, err := w.query().Authorities(w.t.Context(), fora.QueryAuthorities{Community: w.did, Limit: new(uint32(100))})
	require.NoError(w.t, err)
	return page
}

func (w world) authority(id string) fora.AuthorityStatus {
	w.t.Helper()
	all := w.authorities().Authorities
	at := slices.IndexFunc(all, func(each fora.AuthorityStatus) bool { return each.Authority == id })
	require.GreaterOrEqual(w.t, at, 0, "%s is not among %s", id, encode(w.t, all))
	return all[at]
}

func (w world) preview(user, entity string, actions ...fora.Action) fora.Preview {
	w.t.Helper()
	query := fora.QueryPreview{Community: w.did, Proposer: w.id(user), Actions: actions}
	if entity != "" {
		query.Entity = &entity
	}
	found, err := w.query().Preview(w.t.Context(), query)
	require.NoError(w.t, err)
	return found
}

// isSuspended checks that a member reads as suspended by a recall, and cannot ban through an entity.
func (w world) isSuspended(user, entity string, by uint64) {
	w.t.Helper()
	require.Equal(w.t, &by, w.member(user).SuspendedBy, "the recall that suspends %s", user)
	_, err := w.try(user, entity, banContent("refused"))
	w.refusedAs("suspended", err)
}

// mayAct checks that a member does not read as suspended, and can ban through an entity.
func (w world) mayAct(user, entity string) {
	w.t.Helper()
	require.Nil(w.t, w.member(user).SuspendedBy, "the recall that suspends %s", user)
	w.enact(entity, []string{user}, banContent(fmt.Sprint("post-", w.Height())))
}

// causeOf is what the contract said in a refusal, and "" for no error.
func (w world) causeOf(err error) string {
	w.t.Helper()
	if err == nil {
		return ""
	}
	refused, ok := errors.AsType[*client.RefusedError](err)
	require.True(w.t, ok && refused.ByContract, "not a contract's refusal: %v", err)
	return refused.Cause
}

// refusedAs checks that the contract refused a message with an error of that code.
func (w world) refusedAs(code string, err error) {
	w.t.Helper()
	require.Regexp(w.t, "^"+code+"[: ]", w.causeOf(err))
}

// second is the error of a call that also returns a value.
func second[T any](_ T, err error) error { return err }
