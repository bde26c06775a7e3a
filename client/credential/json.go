package credential

import (
	"encoding/json"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/gowebpki/jcs"

	"github.com/fora/fora/internal/input"
	"github.com/fora/fora/internal/plainjson"
)

// object is read in place of a struct, whose fields would also take "Issuer" for "issuer".
type object = map[string]any

// decode refuses a repeated key, which two readers could take differently, and keeps numbers as they are written.
func decode(name string, data []byte) (value any, err error) {
	text, err := input.JSON(name, data)
	if err != nil {
		return nil, err
	}
	err = plainjson.Unmarshal(text, &value)
	return value, err
}

func decodeObject(name string, data []byte) (object, error) {
	value, err := decode(name, data)
	if err != nil {
		return nil, err
	}
	fields, ok := value.(object)
	if !ok {
		return nil, fmt.Errorf("%s must be a JSON object", input.Name(name))
	}
	return fields, nil
}

// canonical writes a value by RFC 8785.
func canonical(value object) ([]byte, error) {
	if err := checkNumbers(value, checkSignable); err != nil {
		return nil, err
	}
	text, err := json.Marshal(value)
	if err != nil {
		return nil, err
	}
	return jcs.Transform(text)
}

// checkSignable refuses an integer that RFC 8785 would write as another: both would have the one signature.
func checkSignable(number json.Number) error {
	double, err := number.Float64()
	if err != nil {
		return fmt.Errorf("the number %.40s is out of range; write it as a string", number)
	}
	if strings.ContainsAny(number.String(), ".eE") {
		return nil
	}
	given, _ := new(big.Int).SetString(number.String(), 10)
	if given.String() != strconv.FormatFloat(double, 'f', -1, 64) && double != 0 {
		return fmt.Errorf("the integer %.40s is too long to be signed exactly; write it as a string", number)
	}
	return nil
}

// checkNumbers runs a check on every number in a value.
func checkNumbers(value any, check func(json.Number) error) error {
	switch value := value.(type) {
	case json.Number:
		return check(value)
	case object:
		for _, member := range value {
			if err := checkNumbers(member, check); err != nil {
				return err
			}
		}
	case []any:
		for _, element := range value {
			if err := checkNumbers(element, check); err != nil {
				return err
			}
		}
	}
	return nil
}

func text(fields object, key string) string {
	value, _ := fields[key].(string)
	return value
}

// idOf reads a property that is an id, or an object that has one.
func idOf(value any) string {
	if fields, ok := value.(object); ok {
		value = fields["id"]
	}
	id, _ := value.(string)
	return id
}

// contains is safe where elements are objects, since only those of the wanted type are compared.
func contains(value any, wanted string) bool {
	return slices.Contains(plainjson.List(value), any(wanted))
}

func hasType(fields object, name string) bool { return contains(fields["type"], name) }
