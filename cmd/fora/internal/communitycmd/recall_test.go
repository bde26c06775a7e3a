package communitycmd_test

import (
	"bytes"
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/client"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/cmd/fora/internal/cli/clitest"
)

const day = 24 * time.Hour

// club has Alice (20), Bob (15), Carol (10), Dave (25) and Erin (30). Carol both admits and bans; a vote lasts 7 days,
// and the delay 28.
type club struct {
	clitest.Shell
	*chaintest.Chain
	t *testing.T
}

func newClub(t *testing.T, flags string) club {
	t.Helper()
	sh, chain := newShell(t)
	document := sh.OK(t, words("init --founder alice=20,bob=15,carol=10,dave=25,erin=30 --admittor carol --enforcer carol "+flags)...).Stdout
	sh.OK(t, words("create --name club --from frank", file(t, document))...)
	return club{sh, chain, t}
}

func (c club) ok(line string, more ...string) clitest.Result {
	c.t.Helper()
	return c.OK(c.t, words(line, more...)...)
}

func (c club) json(line string, more ...string) map[string]any {
	c.t.Helper()
	return c.JSON(c.t, words(line, more...)...)
}

func (c club) fails(line string, more ...string) string {
	c.t.Helper()
	return c.Fails(c.t, words(line, more...)...)
}

func (c club) date(fromNow time.Duration) string {
	return c.Now().Add(fromNow).UTC().Format("2 January 2006, 15:04:05 UTC")
}

func list(count int) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, "did:example:%d\n", i)
	}
	return text.String()
}

func TestARecallIsFollowedFromTheBanToTheReinstatement(t *testing.T) {
	c := newClub(t, "")
	c.ok("ban club alice --from carol")
	deadline := "a recall must open by " + c.date(28*day-35*day/2)
	shown := c.ok("show club").Stdout
	require.Contains(t, shown, "carol’s seat (#enforcer1) banned 1 member. They lose their votes on "+c.date(28*day)+" unless the members recall carol.")
	require.Contains(t, shown, deadline)
	require.Contains(t, c.ok("member club alice").Stdout, deadline)
	require.Contains(t, c.json("member club alice"), "recall_deadline")

	require.Contains(t, c.ok("recall club enforcer1 --from alice --title", "Free cake").Stderr, "It is not ahead")
	joined := c.json("recall club #enforcer1 --from bob")
	require.Equal(t, []any{2.0, "open"}, []any{joined["proposal"], joined["status"]})
	require.Regexp(t, `2 +open \(ahead\) .* Recall carol \(#enforcer1\) +Free cake`, c.ok("proposals club").Stdout)
	require.Contains(t, c.ok("show club").Stdout, "carol is suspended while a recall, proposal 2, is ahead.")
	require.Contains(t, c.fails("ban club bob --entity enforcers --from carol"), "suspended")

	require.Contains(t, c.ok("vote club 2 no --from bob").Stderr, "It is not ahead")
	require.NotContains(t, c.json("member club carol"), "suspended_by")
	c.ok("vote club 2 yes --from bob")
	c.Advance(7 * day)

	require.Contains(t, c.ok("member club alice").Stdout, "A recall, proposal 2, lifted the ban on alice.")
	require.Contains(t, c.ok("member club carol").Stdout, "carol is suspended: the members passed a recall, in proposal 2.")
	require.Equal(t, true, c.json("show club")["catching_up"])
	for _, restored := range []float64{1, 0} {
		executed := c.json("execute club 2 --from frank")
		require.Equal(t, []any{"executed", restored}, []any{executed["status"], executed["members"]})
	}
	require.Equal(t, 0.0, c.json("catch-up club --from frank")["members"])
	require.Contains(t, c.ok("proposal club 3").Stdout, "- Record the bans that the recall of #enforcer1 lifted\n- Lift the ban on alice\n")
	require.Contains(t, c.ok("changes club").Stdout, "Recall carol (#enforcer1)")

	reinstated := c.json("reinstate club carol --from dave")
	require.Len(t, reinstated["proposals"], 1, "only one of her seats was recalled")
	require.Contains(t, c.ok("proposal club 4").Stdout, "- Reinstate carol (#enforcer1): end the suspension.")
	require.Equal(t, "executed", c.json("reinstate club enforcer1 --from erin")["status"])
	require.Equal(t, "executed", c.json("ban club bob --from carol")["status"])
}

func TestTheVoteThatPassesARecallAtOnceGoesOnToCatchUp(t *testing.T) {
	for _, deciding := range []string{"vote club %v yes", "recall club enforcer1 --description %v"} {
		c := newClub(t, "")
		c.ok("admit club --power 0 --from carol --file", file(t, list(130)))
		for _, batch := range [][2]int{{0, 100}, {100, 130}} {
			var bans []string
			for i := batch[0]; i < batch[1]; i++ {
				bans = append(bans, fmt.Sprintf(`{"ban": {"member": "did:example:%d"}}`, i))
			}
			c.ok("propose club --from carol", file(t, "["+strings.Join(bans, ",")+"]"))
		}
		id := c.json("recall club enforcer1 --from dave")["proposal"]
		require.Contains(t, c.ok(fmt.Sprintf(deciding, id)+" --from erin").Stderr, "130 members restored")
		shown := c.json("show club")
		require.Equal(t, []any{false, 0.0}, []any{shown["catching_up"], shown["members"].(map[string]any)["banned"]})
	}
}

// droppingCatchUps is a node that goes down whenever it is sent a catch-up step.
type droppingCatchUps struct{ client.Node }

func (n droppingCatchUps) Broadcast(ctx context.Context, tx []byte) (*client.Receipt, error) {
	if bytes.Contains(tx, []byte(`"catch_up"`)) {
		return nil, client.ErrUnavailable
	}
	return n.Node.Broadcast(ctx, tx)
}

func TestACatchUpThatFailsDoesNotFailTheVote(t *testing.T) {
	c := newClub(t, "")
	c.ok("ban club alice --from carol")
	c.ok("recall club enforcer1 --from dave")
	c.Clients = []*client.Client{client.New(c.Profile, droppingCatchUps{c.Chain})}
	voted := c.ok("vote club 2 yes --from erin")
	require.Regexp(t, `status: +executed`, voted.Stdout)
	require.Contains(t, voted.Stderr, "Warning: the recall has passed and counts")
	require.Equal(t, "active", c.json("member club alice")["status"])
	require.Contains(t, c.fails("catch-up club --from erin"), "unavailable")
}

func TestAHolderNamesEverySeatThatTheyHold(t *testing.T) {
	c := newClub(t, "")
	require.Contains(t, c.ok("recall club carol --dry-run --as alice").Stdout, "- Open a vote. Recall carol (#admittor1)")
	require.Equal(t, []any{
		map[string]any{"authority": "#admittor1", "proposal": 1.0, "status": "open"},
		map[string]any{"authority": "#enforcer1", "proposal": 2.0, "status": "open"},
	}, c.json("recall club did:fora:local-1:carol enforcer1 --from alice")["proposals"])
	require.Contains(t, c.ok("recall club did:fora:local-1:fora:club#enforcer1 --dry-run --from bob").Stdout, "Vote yes on proposal 2, with 15 votes")

	require.Contains(t, c.fails("recall club enforcer1 enforcers --from bob"), "the authorities are #admittor1, #enforcer1")
	require.Equal(t, 20.0, c.json("proposal club 2")["tally"].(map[string]any)["yes"], "a mistake in one name sends nothing")
	require.Contains(t, c.fails("recall club carol --from frank"), "unauthorized")
	require.Contains(t, c.fails("recall club carol --from frank --as bob"), "does not hold capabilityInvocation")
	require.Contains(t, c.fails("reinstate club carol --from bob"), "#enforcer1: wrong status")
}

func TestWhoeverCancelsIsToldThatARecallWouldServeBetter(t *testing.T) {
	c := newClub(t, "")
	const advice = "To open one: fora community recall did:fora:local-1:fora:club enforcer1"
	for _, line := range []string{"replace club enforcer1 dave --malice", "cancel club enforcer1"} {
		result := c.ok(line + " --from alice")
		require.Contains(t, result.Stderr, advice)
		require.Regexp(t, `status: +open`, result.Stdout)
	}
	require.Empty(t, c.ok("replace club enforcer1 dave --from alice").Stderr)
	c.ok("recall club enforcer1 --from bob")
	require.Contains(t, c.ok("cancel club enforcer1 --from alice").Stderr, "One is open, as proposal 4")
}

func TestADryRunSaysWhatWouldHappenAndSendsNothing(t *testing.T) {
	c := newClub(t, "--budget 10%")
	height := c.Height()
	preview := c.json("admit club frank --power 4 --dry-run --as carol")
	require.Equal(t, []any{"#admittors", "#admittor1", true, true, 10.0},
		[]any{preview["entity"], preview["authority"], preview["decided_at_once"], preview["delayed"], preview["budget_left"]})
	require.Regexp(t, `(?s)entity: +#members.*decided at once: +false.*- Ban bob`, c.ok("ban club bob --dry-run --from alice").Stdout)

	refused := c.Run(t, words("admit club frank --power 11 --dry-run --from carol --output json")...)
	require.Equal(t, cli.ExitFailure, refused.Code)
	require.Contains(t, refused.Stdout, `"error": "over budget`)
	require.Contains(t, refused.Stderr, "it would be refused: over budget")

	bulk := c.json("admit club --dry-run --from carol --file", file(t, list(30)+"did:fora:local-1:bob"))
	require.Equal(t, []any{1.0, 30.0, 10.0}, []any{bulk["already"], bulk["remaining"], bulk["first_batch"].(map[string]any)["budget_left"]})
	require.Equal(t, height, c.Height())

	c.ok("set-rules club --from alice")
	require.Equal(t, 15.0, c.json("vote club 1 no --dry-run --as bob")["power"])
	require.Contains(t, c.fails("vote club 1 no --dry-run --from alice"), "already voted")
	require.Equal(t, 0.0, c.json("proposal club 1")["tally"].(map[string]any)["no"])
}

func TestAMissedQuorumIsShownWithItsNumbers(t *testing.T) {
	c := newClub(t, "")
	c.ok("set-rules club --from alice")
	c.ok("vote club 1 yes --from bob")
	c.ok("vote club 1 yes --from carol")
	c.Advance(7 * day)
	require.Contains(t, c.ok("proposals club").Stdout, "open (quorum missed: 45 cast, 50 needed; second period)")
	require.Contains(t, c.ok("proposal club 1").Stdout, "it needs 10 yes from three members or more, and it has 45 from 3 members")
	c.Advance(7 * day)
	require.Equal(t, "executed", c.json("execute club 1 --from frank")["status"])

	c = newClub(t, "--second-participation off")
	c.ok("set-rules club --from alice")
	c.Advance(7 * day)
	require.Contains(t, c.ok("proposals club").Stdout, "rejected (expired; quorum missed: 20 cast, 50 needed)")
	require.Contains(t, c.ok("proposal club 1").Stdout, "It missed the quorum: 20 of the 50 votes needed were cast.")
}

func TestTheRecallThresholdAndTheSecondQuorumAreSetAndSwitchedOff(t *testing.T) {
	c := newClub(t, "--recall-threshold 20%")
	thresholds := func() []any {
		parameters := c.json("show club")["parameters"].(map[string]any)
		return []any{parameters["participation_threshold"], parameters["second_participation_threshold"], parameters["recall_threshold"]}
	}
	require.Equal(t, []any{"0.5", "0.1", "0.2"}, thresholds())
	for _, step := range []struct {
		flags string
		want  []any
	}{
		{"--participation 0.55 --second-participation 0.52", []any{"0.55", "0.52", "0.2"}},
		{"--participation 0.3 --second-participation 0.2 --recall-threshold 0.07", []any{"0.3", "0.2", "0.07"}},
		{"--participation 0.15 --second-participation off", []any{"0.15", nil, "0.07"}},
	} {
		id := c.json("set-parameters club --from erin " + step.flags)["proposal"]
		c.ok(fmt.Sprintf("vote club %v yes --from dave", id))
		require.Equal(t, step.want, thresholds(), step.flags)
	}
	require.Contains(t, c.ok("proposal club 2").Stdout, "a yes from 7% of all votes")
	require.Contains(t, c.fails("set-parameters club --second-participation 0.15 --from erin"), "secondParticipationThreshold")
	require.Contains(t, c.fails("set-parameters club --second-participation off --from erin"), "no second quorum to switch off")

	require.NotContains(t, c.ok("init --founder alice --participation 0.1").Stdout, "secondParticipationThreshold")
	require.Contains(t, c.fails("init --founder alice --second-participation 0.5"), "must be lower than the quorum")
}

func TestAQuorumOutOfReachAndAShortDelayAreWarnedOf(t *testing.T) {
	c := newClub(t, "--second-participation off")
	require.Contains(t, c.ok("init --founder alice --voting-period 7d --delay-period 20d").Stderr, "less than three voting periods (21d)")
	require.Contains(t, c.ok("init --founders", file(t, list(200))).Stderr, "at least 100 of the 200 members to vote, and about 40 are likely to")

	// The founders' 100 and 100 newcomers make up half of the 400.
	warning := c.ok("admit club --from carol --file", file(t, list(300))).Stderr
	require.Contains(t, warning, "at least 105 of the 305 members to vote, and about 61 are likely to")
	require.Equal(t, 1, strings.Count(warning, "Warning"))
}
