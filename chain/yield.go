package chain

import (
	"encoding/json"
	"fmt"

	sdkmath "cosmossdk.io/math"
	wasmkeeper "github.com/CosmWasm/wasmd/x/wasm/keeper"
	sdk "github.com/cosmos/cosmos-sdk/types"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"

	"github.com/fora/fora/client/suite"
)

// payYield gives trust deposits their part of the block's fees. What it leaves, the next block hands to validators.
func (app *App) payYield(ctx sdk.Context) error {
	collector := authtypes.NewModuleAddress(authtypes.FeeCollectorName)
	fees := app.BankKeeper.GetAllBalances(ctx, collector)
	if fees.IsZero() {
		return nil
	}
	contract, deployed := app.SuiteContract(ctx, suite.VPR)
	if !deployed {
		return nil
	}
	// These are the chain's own types, because the generated ones change with the contracts, and a node has to read an
	// old block's answers as it did then.
	var config struct{ Denom string }
	var params struct{ Params map[string]string }
	var pool struct{ Shares string }
	for _, query := range []struct {
		msg    string
		answer any
	}{{`{"config":{}}`, &config}, {`{"params":{"module":"td"}}`, &params}, {`{"pool":{}}`, &pool}} {
		answer, err := app.WasmKeeper.QuerySmart(ctx, contract, []byte(query.msg))
		if err == nil {
			err = json.Unmarshal(answer, query.answer)
		}
		if err != nil {
			return fmt.Errorf("query %s: %w", query.msg, err)
		}
	}
	rate, err := sdkmath.LegacyNewDecFromStr(params.Params["network_fee_yield_rate"])
	if err != nil {
		return fmt.Errorf("read network_fee_yield_rate: %w", err)
	}
	shares, err := sdkmath.LegacyNewDecFromStr(pool.Shares)
	if err != nil {
		return fmt.Errorf("read the pool's shares: %w", err)
	}
	amount := rate.MulInt(fees.AmountOf(config.Denom)).TruncateInt()
	if amount.IsZero() || shares.LT(sdkmath.LegacyOneDec()) {
		return nil
	}
	yield := sdk.NewCoins(sdk.NewCoin(config.Denom, amount))
	_, err = wasmkeeper.NewDefaultPermissionKeeper(&app.WasmKeeper).Execute(ctx, contract, collector, []byte(`{"fund_yield":{}}`), yield)
	return err
}
