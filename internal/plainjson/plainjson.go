// Package plainjson reads and writes JSON of a shape that its author chose, such as a DID document, without changing it.
package plainjson

import (
	"bytes"
	"encoding/json"
)

// Marshal is json.Marshal without the escaping of <, > and &.
func Marshal(v any) (json.RawMessage, error) {
	var buf bytes.Buffer
	encoder := json.NewEncoder(&buf)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(v); err != nil {
		return nil, err
	}
	return bytes.TrimSuffix(buf.Bytes(), []byte("\n")), nil
}

// Unmarshal reads the first value in data, and keeps each number as it was written, in a json.Number.
func Unmarshal(data []byte, v any) error {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	return decoder.Decode(v)
}

// List reads a property that holds one value or several.
func List(value any) []any {
	if list, ok := value.([]any); ok || value == nil {
		return list
	}
	return []any{value}
}

// Each returns the values of one type in a property that holds one value or several.
func Each[T any](value any) (found []T) {
	for _, element := range List(value) {
		if typed, ok := element.(T); ok {
			found = append(found, typed)
		}
	}
	return found
}
