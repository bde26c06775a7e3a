package suite

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"regexp"

	wasmtypes "github.com/CosmWasm/wasmd/x/wasm/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/address"
	"github.com/cosmos/cosmos-sdk/types/bech32"

	"github.com/fora/fora/schema/limits"
)

// A Deployment is the suite, or some parts of it, on one chain.
type Deployment struct {
	// Network is the part of each DID after "did:fora:".
	Network string `json:"network"`
	// Admin makes the contracts, sets them up and may upgrade them.
	Admin string `json:"admin"`
	// Denom is the coin of trust deposits and fees.
	Denom string `json:"denom"`
	// Codes and Contracts hold the code id and the address of each part.
	Codes     map[string]uint64 `json:"codes"`
	Contracts map[string]string `json:"contracts"`
}

var networkName = regexp.MustCompile(`^[a-z0-9][a-z0-9-]*$`)

// CheckNetwork refuses a network name that a registry would.
func CheckNetwork(network string) error {
	if len(network) > limits.DIDMaxNetworkBytes || !networkName.MatchString(network) {
		return fmt.Errorf("%q cannot name a network: use 1 to %d lower-case letters, digits and hyphens, such as local-1",
			network, limits.DIDMaxNetworkBytes)
	}
	return nil
}

// NewDeployment returns a deployment that has no part yet.
func NewDeployment(network, admin, denom string) (*Deployment, error) {
	if err := CheckNetwork(network); err != nil {
		return nil, err
	}
	return &Deployment{Network: network, Admin: admin, Denom: denom, Codes: map[string]uint64{}, Contracts: map[string]string{}}, nil
}

// Add records a part whose code is stored, and returns the admin's messages that make it and set it up. Its address
// is known beforehand, so they fit in one transaction or proposal: a part is there whole, or not at all.
func (d *Deployment) Add(part Part, codeID uint64, checksum []byte) ([]sdk.Msg, error) {
	d.Codes[part.Name] = codeID
	if part.Instantiate == nil {
		return nil, nil
	}
	label := Label(d.Network, part.Name)
	salt := sha256.Sum256([]byte(label))
	contract, err := predictAddress(checksum, d.Admin, salt[:])
	if err != nil {
		return nil, err
	}
	instantiate, err := json.Marshal(part.Instantiate(d))
	if err != nil {
		return nil, fmt.Errorf("the message that makes %s: %w", part.Name, err)
	}
	d.Contracts[part.Name] = contract
	messages := []sdk.Msg{&wasmtypes.MsgInstantiateContract2{
		Sender: d.Admin, Admin: d.Admin, CodeID: codeID, Label: label, Msg: instantiate, Salt: salt[:],
	}}
	if part.SetUp == nil {
		return messages, nil
	}
	for _, call := range part.SetUp(d) {
		message, err := d.Execute(call)
		if err != nil {
			return nil, err
		}
		messages = append(messages, message)
	}
	return messages, nil
}

// Execute returns a call as the admin's message to the chain.
func (d *Deployment) Execute(call Call) (sdk.Msg, error) {
	contract, ok := d.Contracts[call.To]
	if !ok {
		return nil, fmt.Errorf("network %s has no %s contract", d.Network, call.To)
	}
	encoded, err := json.Marshal(call.Msg)
	if err != nil {
		return nil, fmt.Errorf("a message to %s: %w", call.To, err)
	}
	return &wasmtypes.MsgExecuteContract{Sender: d.Admin, Contract: contract, Msg: encoded}, nil
}

// predictAddress is CosmWasm's instantiate2 address, under the creator's own prefix. wasmd's function for it lives in
// its keeper, which a client should not have to link.
func predictAddress(checksum []byte, creator string, salt []byte) (string, error) {
	prefix, creatorBytes, err := bech32.DecodeAndConvert(creator)
	if err != nil {
		return "", fmt.Errorf("the admin %q is not an address: %w", creator, err)
	}
	var key []byte
	for _, field := range [][]byte{checksum, creatorBytes, salt, nil} {
		key = append(binary.BigEndian.AppendUint64(key, uint64(len(field))), field...)
	}
	return bech32.ConvertAndEncode(prefix, address.Module(wasmtypes.ModuleName, key))
}
