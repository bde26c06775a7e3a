package vpr_test

import (
	"testing"

	wasmtypes "github.com/CosmWasm/wasmd/x/wasm/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain"
	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/client"
	"github.com/fora/fora/client/suite"
)

// payFee makes a block whose fees are 200,000, and returns how much of that the contract got.
func (w *world) payFee() int64 {
	w.t.Helper()
	const fee = 200_000
	contract, priced := w.Profile.Contracts[suite.VPR], w.Profile
	priced.GasPrice = "1"
	before := w.BalanceOf(contract)
	payment := &banktypes.MsgSend{FromAddress: w.Address("erin"), ToAddress: w.Address("dave"), Amount: sdk.NewCoins(chaintest.Coin(1))}
	_, err := client.New(priced, w.Chain).WithSigner(chaintest.Key("erin")).WithGas(fee).Send(w.t.Context(), payment)
	require.NoError(w.t, err)

	yield := w.BalanceOf(contract) - before
	require.Equal(w.t, fee-yield, w.BalanceOf(authtypes.NewModuleAddress(authtypes.FeeCollectorName).String()), "the rest is the validators'")
	return yield
}

func TestTheChainSendsItsPartOfFeesToTheYield(t *testing.T) {
	w := newWorld(t)
	require.Zero(t, w.payFee(), "with no deposit, there is nobody to pay")

	w.send("alice", "add_did", with{"did": "did:a:b"})
	require.EqualValues(t, 60_000, w.payFee())
	require.Equal(t, "60000", w.deposit("alice").Interest)

	w.setParams(with{"network_fee_yield_rate": "1"})
	require.EqualValues(t, 200_000, w.payFee())
	w.setParams(with{"network_fee_yield_rate": "0"})
	require.Zero(t, w.payFee())
}

func TestAFailingYieldHaltsNoBlock(t *testing.T) {
	w := newWorld(t)
	w.send("alice", "add_did", with{"did": "did:a:b"})
	contract := sdk.MustAccAddressFromBech32(w.Profile.Contracts[suite.VPR])

	t.Run("the payment fails", func(t *testing.T) {
		_, err := w.Govern(&banktypes.MsgSetSendEnabled{Authority: chain.Governance().String(), SendEnabled: []*banktypes.SendEnabled{{Denom: chain.Denom}}})
		require.NoError(t, err)
		_, err = w.Direct(func(ctx sdk.Context) error {
			return w.App.BankKeeper.SendCoinsFromAccountToModule(ctx, sdk.MustAccAddressFromBech32(w.Address("erin")), authtypes.FeeCollectorName, sdk.NewCoins(chaintest.Coin(1000)))
		})
		require.NoError(t, err)
		require.Equal(t, "0", w.deposit("alice").Interest)
		_, err = w.Govern(&banktypes.MsgSetSendEnabled{Authority: chain.Governance().String(), UseDefaultFor: []string{chain.Denom}})
		require.NoError(t, err)
		require.EqualValues(t, 60_000, w.payFee(), "it works again once it can")
	})
	t.Run("the contract fails", func(t *testing.T) {
		_, err := w.Direct(func(ctx sdk.Context) error {
			ctx.KVStore(w.App.StoreKey(wasmtypes.StoreKey)).Delete(append(wasmtypes.GetContractStorePrefix(contract), 'B'))
			return nil
		})
		require.NoError(t, err)
		require.Zero(t, w.payFee())
	})
}

// inflate is what the first depositor can do: leave one base coin in the pool, fund a yield of 900,000 coins, and take
// it back as interest.
func (w *world) inflate() {
	w.t.Helper()
	w.setParams(with{"trust_unit_price": "1", "did_directory_trust_deposit": "1"})
	w.send("frank", "add_did", with{"did": "did:a:first"})
	w.moves(changes{}, func() {
		w.fundYield(900_000 * unit)
		w.send("frank", "reclaim_trust_deposit_interests", nil)
	})
	w.setParams(with{"trust_unit_price": "1000000", "did_directory_trust_deposit": "5"})
	w.send("alice", "add_did", with{"did": "did:a:alice"})
	w.send("bob", "add_did", with{"did": "did:a:bob", "years": 3})
}

// requireYield requires that alice and bob share a block's yield 1 to 3, and can take out all that is theirs.
func (w *world) requireYield() {
	w.t.Helper()
	require.EqualValues(w.t, 60_000, w.payFee())
	for name, want := range map[string]int64{"alice": 15_000, "bob": 45_000} {
		interest := number(w.t, w.deposit(name).Interest)
		require.InDelta(w.t, want, interest, 1, name)
		w.moves(changes{name: {wallet: interest}}, func() { w.send(name, "reclaim_trust_deposit_interests", nil) })
		w.send(name, "remove_did", with{"did": "did:a:" + name})
		w.send(name, "reclaim_trust_deposit", with{"claimed": w.deposit(name).Amount})
	}
}

func TestTheFirstDepositorCannotSwitchOffTheYield(t *testing.T) {
	w := newWorld(t)
	w.inflate()
	w.requireYield()
}

func TestAPoolWhoseYieldWasSwitchedOffRecoversWithTheUpgrade(t *testing.T) {
	w := newWorld(t)
	w.RunRelease(suite.VPR, "0.1.0")
	w.inflate()
	require.Zero(t, w.payFee())
	w.moves(changes{}, func() { w.Upgrade(suite.VPR) })
	w.requireYield()
}
