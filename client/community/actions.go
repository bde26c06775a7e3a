package community

import (
	"encoding/json"

	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/client/types/wire"
)

// Admit is the action that admits a member.
func Admit(member string, power uint64) fora.Action {
	admit := fora.ActionAdmit{Member: member}
	if power != 1 { // the contract's default, which costs no storage
		admit.Power = &power
	}
	return fora.Action{Admit: &admit}
}

// Update is the action that changes a member's power.
func Update(member string, power uint64) fora.Action {
	return fora.Action{Update: &fora.ActionUpdate{Member: member, Power: &power}}
}

// Revoke is the action that removes a member who is still in the first delay.
func Revoke(member string) fora.Action {
	return fora.Action{Revoke: &fora.ActionRevoke{Member: member}}
}

// Ban is the action that bans a member.
func Ban(member string) fora.Action { return fora.Action{Ban: &fora.ActionBan{Member: member}} }

// Unban is the action that lifts a member's ban.
func Unban(member string) fora.Action { return fora.Action{Unban: &fora.ActionUnban{Member: member}} }

// Replace is the action that gives a seat to another DID. With malice, it also cancels what the seat has pending.
func Replace(seat, holder string, malice bool) fora.Action {
	return fora.Action{ReplaceHolder: &fora.ActionReplaceHolder{Seat: seat, Holder: holder, Malice: malice}}
}

// Pay is the action by which the community's account sends coins.
func Pay(to, amount, denom string) fora.Action {
	coins := []object{{"amount": amount, "denom": denom}}
	message, _ := wire.Marshal(object{"bank": object{"send": object{"to_address": to, "amount": coins}}}) // texts always encode
	return Send(message)
}

// Call is the action by which the community's account sends a message to a contract, and so acts as the community's DID.
func Call(contract string, msg any) (fora.Action, error) {
	message, err := wire.WasmExecute(contract, msg, []any{})
	return Send(message), err
}

// Send is the action by which the community's account sends messages, each a CosmosMsg of CosmWasm.
func Send(messages ...json.RawMessage) fora.Action {
	return fora.Action{Execute: &fora.ActionExecute{Messages: messages}}
}

// ContractCall is a message that a community's account is to send to a contract.
type ContractCall struct {
	Contract string `json:"contract_addr"`
	Msg      []byte `json:"msg"`
}

// Calls returns the calls to contracts among a proposal's actions, with each message decoded from its base64.
func Calls(actions []fora.Action) (calls []ContractCall) {
	for _, action := range actions {
		if action.Execute == nil {
			continue
		}
		for _, raw := range action.Execute.Messages {
			var message struct {
				Wasm struct{ Execute *ContractCall }
			}
			if json.Unmarshal(raw, &message) == nil && message.Wasm.Execute != nil {
				calls = append(calls, *message.Wasm.Execute)
			}
		}
	}
	return calls
}

type object = map[string]any
