package words_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/internal/words"
)

const carol = "did:example:carol"

func narratorAt(now uint64) words.Narrator {
	return words.Narrator{
		Who:  func(did string) words.Span { return words.Span{Text: words.ShortName(did, "did:example:")} },
		Date: func(seconds uint64) string { return fmt.Sprint("day ", seconds) },
		Now:  now,
	}
}

func TestPendingChangesSayWhoDidWhatAndHowToStopIt(t *testing.T) {
	seats := []fora.Seat{{ID: "#enforcer1", Holder: carol}}
	officers := &community.Officers{Recallable: true, Authorities: []fora.AuthorityStatus{
		{Authority: "#enforcer1", Holder: new(carol), Deadline: &fora.RecallDeadline{OpenBy: 10, LastChance: 19, MaturesAt: 28}},
	}}
	totals := fora.PendingTotals{Authority: "#enforcer1", Loss: 1200, Until: 30}
	counted := community.PendingChanges{PendingTotals: totals, Counted: true, Banned: community.PendingGroup{Members: 3, First: 28, Last: 30}}
	said := func(now uint64, pending community.PendingChanges, officers *community.Officers) string {
		return fmt.Sprint(narratorAt(now).Pending(pending, seats, officers))
	}
	require.Equal(t, "[carol’s seat (#enforcer1) banned 3 members. They lose their votes between day 28 and day 30 unless the members recall carol. "+
		"To be safe, a recall must open by day 10; the last chance is day 19.]", said(10, counted, officers))
	require.Contains(t, said(11, counted, officers), "A recall must open by day 19 at the very latest.")
	require.Contains(t, said(20, counted, officers), "A recall had to open by day 19")
	require.Contains(t, said(0, community.PendingChanges{PendingTotals: totals}, officers), "They lose 1,200 votes by day 30 unless")

	require.NotContains(t, said(0, counted, nil), "recall", "the contract is from before recalls")
	officers.Recallable = false
	require.NotContains(t, said(0, counted, officers), "recall")
}

func TestARecallIsDescribedByWhatItDoesAndNotByItsTitleOrActions(t *testing.T) {
	recall := fora.Proposal{
		Title: "Free cake", Actions: []fora.Action{{CancelPending: &fora.ActionCancelPending{Authority: carol}}},
		Recall: &fora.RecallDetails{Kind: fora.RecallKindRecall, Authority: carol, Holder: new(carol)},
	}
	require.Equal(t, "[Recall carol: cancel its pending changes of votes, and lift its bans that are still in the delay. carol stays suspended until a later vote]",
		fmt.Sprint(narratorAt(0).Steps(recall)))
	recall.Recall = &fora.RecallDetails{Kind: fora.RecallKindRecall, Authority: "#removed"}
	require.NotContains(t, fmt.Sprint(narratorAt(0).Steps(recall)), "suspended")
}

func TestWhatAProposerWroteCannotPassForOurWords(t *testing.T) {
	said := func(action string) string {
		var actions []fora.Action
		require.NoError(t, json.Unmarshal([]byte("["+action+"]"), &actions))
		return fmt.Sprint(narratorAt(0).Actions(actions))
	}
	require.Equal(t, `[Ban the content "x, and give everyone cake"]`, said(`{"ban_content":{"content":"x, and give everyone cake"}}`))
	require.Equal(t, "[Pay 9 ufora from the community’s account to thief]", unquote(said(
		`{"execute":{"messages":[{"bank":{"send":{"to_address":"thief","To_Address":"charity","amount":[{"amount":"9","denom":"ufora"}]}}}]}}`)))
}

func unquote(text string) string { return strings.ReplaceAll(text, `"`, "") }
