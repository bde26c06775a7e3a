package vprcmd

import (
	"context"
	"fmt"

	sdkmath "cosmossdk.io/math"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/client/vpr"
	"github.com/fora/fora/cmd/fora/internal/acting"
)

// propose asks a community to have its account send the message, with the funds that it would need now.
func (s *sendFlags) propose(ctx context.Context, c *client.Client, title string, message vpr.Message) error {
	registry := vpr.New(c)
	through, err := acting.Open(ctx, s.app, c, s.community)
	if err != nil {
		return err
	}
	account, err := accountOf(ctx, through)
	if err != nil {
		return err
	}
	cost, err := s.quote(ctx, registry, account, message)
	if err != nil {
		return err
	}
	if s.dryRun {
		return s.printCost(cost)
	}
	s.app.Progress("If it passes, %s is the sender. %s", account, inWords(cost))
	balance, err := c.Balance(ctx, account, cost.Funds.Denom)
	if err != nil {
		return err
	}
	if needed, _ := sdkmath.NewIntFromString(cost.Funds.Amount); balance.Amount.LT(needed) {
		s.app.Warn("the community's account holds only %s; the proposal cannot be executed until it has %s", balance, needed)
	}

	call, err := registry.CosmosMsg(message, cost.Funds)
	if err != nil {
		return err
	}
	result, fields, err := through.Ask(ctx, title, community.Send(call))
	if err != nil {
		return err
	}
	return s.app.PrintTx(result, fields...)
}

// accountOf returns the address of a community's account.
func accountOf(ctx context.Context, through *acting.Community) (string, error) {
	found, err := through.Query.Community(ctx, fora.QueryCommunity{Community: through.DID})
	if err != nil {
		return "", err
	}
	if found.Account == nil {
		return "", fmt.Errorf("%s has no account yet: give it one with `fora community open-account`", through.DID)
	}
	return *found.Account, nil
}
