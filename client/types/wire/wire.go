// Package wire holds what the generated contract types need in order to match serde's JSON.
package wire

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"

	"github.com/fora/fora/internal/plainjson"
)

// Marshal is json.Marshal without the escaping of <, > and &, which would cost gas and obscure URLs.
func Marshal(v any) (json.RawMessage, error) {
	return plainjson.Marshal(v)
}

// WasmExecute encodes the CosmosMsg by which one contract calls another. funds is a list of coins.
func WasmExecute(contract string, msg, funds any) (json.RawMessage, error) {
	inner, err := Marshal(msg)
	if err != nil {
		return nil, err
	}
	call := map[string]any{"contract_addr": contract, "msg": []byte(inner), "funds": funds}
	return Marshal(map[string]any{"wasm": map[string]any{"execute": call}})
}

// MarshalEnum encodes an enum held as a struct with one field set. The variants named in units carry no data: they are
// bool fields in Go and plain strings in JSON.
func MarshalEnum(enum any, units ...string) ([]byte, error) {
	data, err := Marshal(enum)
	for _, unit := range units {
		if string(data) == `{"`+unit+`":true}` {
			return json.Marshal(unit)
		}
	}
	return data, err
}

// UnmarshalEnum is the inverse of MarshalEnum.
func UnmarshalEnum(data []byte, enum any, units ...string) error {
	if !bytes.HasPrefix(data, []byte(`"`)) {
		return json.Unmarshal(data, enum)
	}
	var unit string
	if err := json.Unmarshal(data, &unit); err != nil {
		return err
	}
	if !slices.Contains(units, unit) {
		return fmt.Errorf("unknown variant %q; expected an object or one of %q", unit, units)
	}
	return json.Unmarshal([]byte(`{"`+unit+`":true}`), enum)
}

// Uint64 is a number that JSON carries as a decimal string.
type Uint64 uint64

func (n Uint64) String() string { return strconv.FormatUint(uint64(n), 10) }

// MarshalText implements encoding.TextMarshaler.
func (n Uint64) MarshalText() ([]byte, error) { return []byte(n.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (n *Uint64) UnmarshalText(text []byte) error {
	parsed, err := strconv.ParseUint(string(text), 10, 64)
	if err != nil {
		return fmt.Errorf("%q is not a whole number of at most 64 bits", text)
	}
	*n = Uint64(parsed)
	return nil
}
