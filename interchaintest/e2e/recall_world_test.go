package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/proof"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/did/keys"
)

// A story has to fit about ten runs of the command into one voting period, on a slow machine and beside five others.
const (
	storyPeriod = 40 * time.Second
	storyDelay  = 3 * storyPeriod
)

// A participant has a key and no coins, and acts by proofs.
type participant struct {
	key *keys.Private
	did string
}

func newPeople(t *testing.T, count int) []participant {
	t.Helper()
	people := make([]participant, count)
	for i := range people {
		key, err := keys.Generate(keys.Ed25519)
		require.NoError(t, err)
		people[i] = participant{key, key.DID()}
	}
	return people
}

func (p participant) holding(power int) string { return fmt.Sprintf("%s=%d", p.did, power) }

// A story is one community on a real node, and the account that pays for all that its people send.
type story struct {
	*network
	t          *testing.T
	payer, did string
}

func (s story) file(content []byte) string {
	s.t.Helper()
	path := filepath.Join(s.t.TempDir(), "file.json")
	require.NoError(s.t, os.WriteFile(path, content, 0o600))
	return path
}

func (s story) jsonFile(value any) string {
	s.t.Helper()
	data, err := json.Marshal(value)
	require.NoError(s.t, err)
	return s.file(data)
}

// document runs init with the stories' periods.
func (s story) document(founders []string, flags ...string) map[string]any {
	s.t.Helper()
	periods := []string{"--voting-period", storyPeriod.String(), "--delay-period", storyDelay.String()}
	return s.ok(s.t, slices.Concat([]string{"community", "init", "--founder", strings.Join(founders, ",")}, periods, flags)...)
}

func (s *story) found(document map[string]any) {
	s.t.Helper()
	s.did = s.ok(s.t, "community", "create", s.jsonFile(document), "--name", "story-of-"+s.payer, "--from", s.payer)["did"].(string)
}

func (s story) signed(p participant, verb string, rest ...string) []string {
	return append([]string{"community", verb, s.did, "--sign-with", s.file(p.key.PrivateJWK()), "--as", p.did}, rest...)
}

func (s story) does(p participant, verb string, rest ...string) map[string]any {
	s.t.Helper()
	return s.ok(s.t, append(s.signed(p, verb, rest...), "--from", s.payer)...)
}

func (s story) cannot(p participant, verb string, rest ...string) string {
	s.t.Helper()
	return s.fails(s.t, append(s.signed(p, verb, rest...), "--from", s.payer)...)
}

// opens runs a command that has to leave a proposal open, and returns its number.
func (s story) opens(p participant, verb string, rest ...string) string {
	s.t.Helper()
	printed := s.does(p, verb, rest...)
	require.Equal(s.t, "open", printed["status"])
	return fmt.Sprint(printed["proposal"])
}

// doesOnly sends a command's message through a signed file, so that no catch-up step follows it.
func (s story) doesOnly(p participant, verb string, rest ...string) {
	s.t.Helper()
	path := filepath.Join(s.t.TempDir(), "signed.json")
	s.ok(s.t, append(s.signed(p, verb, rest...), "--sign-to", path)...)
	s.ok(s.t, "submit", path, "--from", s.payer)
}

// crowdVotesYes has many people sign a vote each, and sends the votes fifty to a transaction.
func (s story) crowdVotesYes(crowd []participant, proposal string) {
	s.t.Helper()
	c, ctx := s.as(s.t, "fora-1", s.payer), s.t.Context()
	contract := c.Contract(client.Fora)
	for group := range slices.Chunk(crowd, 50) {
		var votes []sdk.Msg
		now := s.now()
		for _, p := range group {
			vote := fmt.Appendf(nil, `{"vote":{"community":%q,"proposal":%s,"voter":%q,"choice":"yes"}}`, s.did, proposal, p.did)
			signing := proof.Signing{Key: p.key, Lifetime: time.Hour}
			envelope, err := signing.Envelope(ctx, c, client.Call{Contract: contract.Address(), DID: p.did, Msg: vote}, now)
			require.NoError(s.t, err)
			submit, err := envelope.SubmitMsg()
			require.NoError(s.t, err)
			msg, err := contract.Msg(submit)
			require.NoError(s.t, err)
			votes = append(votes, msg)
		}
		_, err := c.WithGas(20_000_000).Send(ctx, votes...)
		require.NoError(s.t, err)
	}
}

// bans has an enforcer ban, or unban, a hundred people to a proposal.
func (s story) bans(enforcer participant, action string, people []participant) {
	s.t.Helper()
	for group := range slices.Chunk(people, 100) {
		var actions []any
		for _, p := range group {
			actions = append(actions, map[string]any{action: map[string]any{"member": p.did}})
		}
		require.Equal(s.t, "executed", s.does(enforcer, "propose", s.jsonFile(actions))["status"])
	}
}

// printedBy decodes what a command that reads the community prints.
func printedBy[T any](s story, verb string, rest ...string) (answer T) {
	s.t.Helper()
	data, err := json.Marshal(s.ok(s.t, append([]string{"community", verb, s.did}, rest...)...))
	require.NoError(s.t, err)
	require.NoError(s.t, json.Unmarshal(data, &answer))
	return answer
}

type shown struct {
	fora.Community
	fora.AuthorityPage
}

func (s story) show() shown                      { return printedBy[shown](s, "show") }
func (s story) member(p participant) fora.Member { return printedBy[fora.Member](s, "member", p.did) }
func (s story) proposal(id string) fora.Proposal { return printedBy[fora.Proposal](s, "proposal", id) }

func (s story) isActiveWith(power uint64, p participant) {
	s.t.Helper()
	member := s.member(p)
	require.Equal(s.t, []any{fora.MemberStatusActive, power}, []any{member.Status, member.VotingPower})
	require.True(s.t, printedBy[fora.HostCheck](s, "check", p.did).Active)
}

// statusInDocument reads a member's status from the DID document, as a resolver serves it.
func (s story) statusInDocument(p participant) string {
	s.t.Helper()
	code, body := s.get(s.t, "fora-1", "/1.0/identifiers/"+s.did)
	require.Equal(s.t, http.StatusOK, code, string(body))
	type document struct {
		VerificationMethod []struct {
			Members []struct{ Member, Status string }
		}
	}
	var answer struct {
		document
		DIDDocument document
	}
	require.NoError(s.t, json.Unmarshal(body, &answer))
	for _, method := range append(answer.VerificationMethod, answer.DIDDocument.VerificationMethod...) {
		for _, entry := range method.Members {
			if entry.Member == p.did {
				return entry.Status
			}
		}
	}
	return ""
}

func (s story) now() time.Time {
	s.t.Helper()
	status, err := s.as(s.t, "fora-1", s.payer).Status(s.t.Context())
	require.NoError(s.t, err)
	return status.Time
}

// waitUntil returns when the chain's clock has passed a time in Unix seconds.
func (s story) waitUntil(seconds uint64) {
	s.t.Helper()
	due, giveUp := time.Unix(int64(seconds)+1, 0), time.Now().Add(storyDelay+5*time.Minute)
	for !s.now().After(due) {
		require.True(s.t, time.Now().Before(giveUp), "the chain's clock never reached %s", due)
		time.Sleep(500 * time.Millisecond)
	}
}

// lastMaturity is when the last of the changes that are pending now would mature.
func (s story) lastMaturity() (last uint64) {
	s.t.Helper()
	for _, pending := range s.show().Pending {
		last = max(last, pending.Until)
	}
	require.NotZero(s.t, last, "nothing is pending")
	return last
}
