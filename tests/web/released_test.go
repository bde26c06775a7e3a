package web_test

import (
	"context"
	"log/slog"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client/community"
	"github.com/fora/fora/gateway/sponsor"
	"github.com/fora/fora/internal/wasmtest"
)

func TestAGatewayServesAContractFromBeforeRecalls(t *testing.T) {
	w := worldOn(t, wasmtest.ChainWithReleasedFora(t, "0.1.0"))
	w.found("club", clubPlan(), object{"name": "The Club"})
	w.propose("carol", "", community.Ban(id("bob")))
	w.send("alice", "kind", "set_rules", "rules", "New")

	page := w.as("bob").page(clubPage)
	page.one("#pending").says("banned 1 member", "unless a vote cancels that")
	require.Empty(t, page.all("#recall"))
	require.Equal(t, "Vote yes Vote no Abstain", page.one("#proposal-2").one("form").text())
	require.Equal(t, "You voted yes.Withdraw", w.as("alice").page(clubPage).one("#proposal-2").one("form").text())

	founded := w.send("alice", "kind", "create_community", "name", "second")
	require.Contains(t, founded.words(), "no second quorum until")
	require.NotContains(t, founded.Signed, "secondParticipationThreshold")
	for _, fields := range [][]string{
		{"kind", "create_community", "name", "third", "second_participation", "10"},
		{"kind", "set_parameters", "recall_threshold", "10"},
		{"kind", "recall", "authority", "#enforcer1"},
	} {
		require.Contains(t, w.as("alice").post(http.StatusNotImplemented, fields...).Detail, "needs an upgrade")
	}
	w.call(http.StatusNotImplemented, clubRoute+"/authorities", nil)

	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	logged, height := make(lines, 10), w.Height()
	sponsor.New(w.As("frank"), sponsor.Quotas{}).CatchUp(ctx, slog.New(slog.NewTextHandler(logged, nil)))
	require.Equal(t, []any{0, height}, []any{len(logged), w.Height()}, "the sponsor is quiet")
}
