package release_test

import (
	"encoding/hex"
	"encoding/json"
	"flag"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	wasmkeeper "github.com/CosmWasm/wasmd/x/wasm/keeper"
	wasmtypes "github.com/CosmWasm/wasmd/x/wasm/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fora/fora/chain"
	"github.com/fora/fora/chain/chaintest"
	"github.com/fora/fora/internal/jsontest"
)

// A release adds its fixture with
//
//	go test ./tests/release -run StoredState -save-state VERSION
//
// and never changes an earlier one.
var saveState = flag.String("save-state", "", "save the state that today's wasm stores as the fixture of this `version`")

const stateDir = "testdata/state"

// snapshot is one chain of a fixture: all that its contracts stored, and what they must then do.
type snapshot struct {
	Height    int64             `json:"height"`
	Time      time.Time         `json:"time"`
	Contracts map[string]stored `json:"contracts"`
	Steps     []step            `json:"steps"`
}

type stored struct {
	Address string `json:"address"`
	Balance int64  `json:"balance,omitempty"`
	// State has keys in hex.
	State map[string][]byte `json:"state"`
}

// step is a query with its answer, or a transaction that has to succeed.
type step struct {
	From     string          `json:"from,omitempty"`
	Contract string          `json:"contract"`
	Msg      json.RawMessage `json:"msg"`
	Answer   json.RawMessage `json:"answer,omitempty"`
}

func TestTheStoredStateOfEveryReleaseStillOpens(t *testing.T) {
	if *saveState != "" {
		home, away := tour(t)
		fixture := []snapshot{home.snapshot(homeSteps), away.snapshot(awaySteps)}
		require.False(t, t.Failed(), "nothing was saved")
		data := append(must(json.MarshalIndent(fixture, "", "\t")), '\n')
		require.NoError(t, os.WriteFile(filepath.Join(stateDir, *saveState+".json"), data, 0o600))
	}

	opened := map[string]bool{}
	for _, path := range must(filepath.Glob(filepath.Join(stateDir, "*.json"))) {
		var fixture []snapshot
		require.NoError(t, json.Unmarshal(must(os.ReadFile(path)), &fixture), path)
		// Under other network names, the chains' own suites keep clear of the fixture's addresses.
		chains := chaintest.NewChains(t, len(fixture), chaintest.Networks("spare-1", "spare-2"), chaintest.StartAt(fixture[0].Time.Add(-day)))
		for i, s := range fixture {
			w := newWorld(t, chains[i], map[string]int64{})
			w.restore(s)
			w.replay(path, s.Steps)
			for name := range s.Contracts {
				opened[name] = true
			}
		}
	}
	require.Subset(t, slices.Collect(maps.Keys(opened)), contracts, "a contract has no fixture")
}

func (w world) snapshot(steps []script) snapshot {
	// The margin leaves restore room for its blocks on the clock that the chains share.
	w.Advance(0)
	w.Advance(time.Hour)
	s := snapshot{Height: w.Height(), Time: w.Now(), Contracts: map[string]stored{}}
	for name, address := range w.Profile.Contracts {
		state := map[string][]byte{}
		w.App.WasmKeeper.IterateContractState(w.IBC.GetContext(), sdk.MustAccAddressFromBech32(address), func(key, value []byte) bool {
			state[hex.EncodeToString(key)] = value
			return false
		})
		s.Contracts[name] = stored{Address: address, Balance: w.BalanceOf(address), State: state}
	}
	for _, each := range steps {
		done := step{From: each.from, Contract: each.contract, Msg: w.encode(each.msg)}
		if done.From == "" {
			done.Answer = w.ask(done.Contract, done.Msg)
		} else {
			w.send(done.From, done.Contract, done.Msg)
		}
		s.Steps = append(s.Steps, done)
	}
	return s
}

// restore puts a snapshot's contracts at their addresses, migrates them to today's wasm as an upgrade would, and
// brings the chain to the snapshot's height and time.
func (w world) restore(s snapshot) {
	governance := chain.Governance().String()
	genesis := wasmtypes.GenesisState{Params: wasmtypes.DefaultParams()}
	var migrations []sdk.Msg
	for _, name := range slices.Sorted(maps.Keys(s.Contracts)) {
		old := s.Contracts[name]
		code, inSuite := w.Suite.Codes[name]
		if !inSuite {
			code = w.Store(name)
		}
		created := &wasmtypes.AbsoluteTxPosition{BlockHeight: 1}
		contract := wasmtypes.Contract{
			ContractAddress: old.Address,
			ContractInfo:    wasmtypes.ContractInfo{CodeID: code, Creator: governance, Admin: governance, Label: name, Created: created},
			ContractCodeHistory: []wasmtypes.ContractCodeHistoryEntry{
				{Operation: wasmtypes.ContractCodeHistoryOperationTypeInit, CodeID: code, Updated: created, Msg: []byte(`{}`)},
			},
		}
		for key, value := range old.State {
			contract.ContractState = append(contract.ContractState, wasmtypes.Model{Key: must(hex.DecodeString(key)), Value: value})
		}
		genesis.Contracts = append(genesis.Contracts, contract)
		migrations = append(migrations, &wasmtypes.MsgMigrateContract{Sender: governance, Contract: old.Address, CodeID: code, Msg: []byte(`{}`)})
		w.define(name, old.Address)
		if old.Balance > 0 {
			w.Fund(old.Address, old.Balance)
		}
	}
	_, err := w.Direct(func(ctx sdk.Context) error {
		_, err := wasmkeeper.InitGenesis(ctx, &w.App.WasmKeeper, genesis)
		return err
	})
	require.NoError(w.t, err)
	_, err = w.Govern(migrations...)
	require.NoError(w.t, err)

	for w.Height() < s.Height-1 {
		w.Advance(0)
	}
	w.AdvanceTo(s.Time)
	require.Equal(w.t, []any{s.Height, s.Time}, []any{w.Height(), w.Now()})
}

func (w world) replay(path string, steps []step) {
	require.NotEmpty(w.t, steps, path)
	for _, each := range steps {
		if each.From != "" {
			w.send(each.From, each.Contract, each.Msg)
		} else if answer := w.ask(each.Contract, each.Msg); answer != nil {
			var was, is any
			require.NoError(w.t, json.Unmarshal(each.Answer, &was))
			require.NoError(w.t, json.Unmarshal(answer, &is))
			assert.Empty(w.t, jsontest.Differences(was, is), "%s: %s %s", path, each.Contract, w.encode(each.Msg))
		}
	}
}
