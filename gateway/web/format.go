package web

import (
	"bytes"
	"encoding/json"
	"fmt"
	"html/template"
	"math/big"
	"net/url"
	"reflect"
	"strconv"
	"strings"
	"unicode"

	"github.com/fora/fora/client/types/wire"
	"github.com/fora/fora/internal/plainjson"
)

var functions = template.FuncMap{
	"number": number, "count": count, "period": period, "percent": percent, "link": link, "json": indented,
	"communityURL": communityURL, "didURL": didURL, "sentenceCase": sentenceCase, "join": strings.Join,
}

// plain prints a value, or what it points at.
func plain(value any) string { return fmt.Sprint(reflect.Indirect(reflect.ValueOf(value))) }

func number(n uint64) string {
	digits := strconv.FormatUint(n, 10)
	for at := len(digits) - 3; at > 0; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

func count(n uint64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return number(n) + " " + noun
}

var timeUnits = []struct {
	name    string
	seconds uint64
}{{"day", 86400}, {"hour", 3600}, {"minute", 60}, {"second", 1}}

// period spells a number of seconds exactly.
func period(seconds uint64) string {
	var parts []string
	for _, unit := range timeUnits {
		if seconds >= unit.seconds {
			parts, seconds = append(parts, count(seconds/unit.seconds, unit.name)), seconds%unit.seconds
		}
	}
	if parts == nil {
		return "0 seconds"
	}
	return strings.Join(parts, " ")
}

// relative rounds a distance from now, in the largest unit of which it has two.
func relative(seconds int64) string {
	form, distance := "in %s", uint64(max(seconds, -seconds)) //nolint:gosec // not negative
	if seconds < 0 {
		form = "%s ago"
	}
	for _, unit := range timeUnits {
		if distance >= 2*unit.seconds {
			return fmt.Sprintf(form, count((distance+unit.seconds/2)/unit.seconds, unit.name))
		}
	}
	if seconds > 0 {
		return "in a moment"
	}
	return "just now"
}

// percent writes a decimal share exactly.
func percent(share string) string {
	value, ok := new(big.Rat).SetString(share)
	if !ok {
		return share
	}
	places, _ := value.Mul(value, big.NewRat(100, 1)).FloatPrec()
	return value.FloatString(places) + "%"
}

func sentenceCase(text string) string {
	if text == "" || text[0] >= unicode.MaxASCII || strings.HasPrefix(text, "did:") {
		return text
	}
	return strings.ToUpper(text[:1]) + text[1:]
}

// link makes a link of a web address, and leaves any other URI as text. So does it one with a user name, which could
// pass for the host.
func link(uri string) span {
	parsed, err := url.Parse(uri)
	if err != nil || (parsed.Scheme != "https" && parsed.Scheme != "http") || parsed.Host == "" || parsed.User != nil {
		return code(uri)
	}
	return span{Text: visible(uri), Href: uri}
}

// visible escapes, as JSON would, the characters that reorder the text around them.
func visible(text string) string {
	var shown strings.Builder
	for _, r := range text {
		if !unicode.Is(unicode.Bidi_Control, r) {
			shown.WriteRune(r)
			continue
		}
		fmt.Fprintf(&shown, `\u%04x`, r)
	}
	return shown.String()
}

// indented lays out JSON for reading. What is not JSON stays as it is.
func indented(value any) string {
	var data []byte
	switch value := value.(type) {
	case json.RawMessage:
		data = value
	case []byte:
		data = value
	default:
		data, _ = wire.Marshal(value) // it was decoded from JSON
	}
	var out bytes.Buffer
	if json.Indent(&out, data, "", "  ") != nil {
		return visible(string(data))
	}
	return visible(out.String())
}

// An object is JSON of a shape that its author chose. Unlike a struct it matches keys exactly, as the contracts do.
type object map[string]any

// decode gives no properties for what is not an object.
func decode(data []byte) (o object) {
	_ = plainjson.Unmarshal(data, &o)
	return o
}

func (o object) text(key string) string {
	text, _ := o[key].(string)
	return text
}

func (o object) object(key string) object {
	inner, _ := o[key].(map[string]any)
	return inner
}

func (o object) objects(key string) (objects []object) {
	for _, inner := range plainjson.Each[map[string]any](o[key]) {
		objects = append(objects, inner)
	}
	return objects
}
