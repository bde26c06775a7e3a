package web

import (
	"encoding/json"
	"fmt"
	"html/template"
	"net/url"
	"reflect"
	"strings"
	"unicode"

	"github.com/fora/fora/client/types/wire"
	"github.com/fora/fora/internal/plainjson"
	"github.com/fora/fora/internal/words"
	"github.com/fora/fora/schema/limits"
)

var functions = template.FuncMap{
	"number": words.Number, "count": words.Count, "period": words.Period, "percent": words.Percent, "link": link, "json": indented,
	"communityURL": communityURL, "didURL": didURL, "sentenceCase": sentenceCase, "join": strings.Join,
	"maxName":        func() int { return limits.DIDMaxNameBytes },
	"maxPower":       func() uint64 { return limits.CommunityMemberPower },
	"maxTitle":       func() int { return limits.CommunityTitleBytes },
	"maxDescription": func() int { return limits.CommunityDescriptionBytes },
}

// plain prints a value, or what it points at.
func plain(value any) string { return fmt.Sprint(reflect.Indirect(reflect.ValueOf(value))) }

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
	return span{Text: words.Visible(uri), Href: uri}
}

// indented lays out JSON for reading. What is not JSON stays as it is.
func indented(value any) string {
	switch value := value.(type) {
	case json.RawMessage:
		return words.Indented(value)
	case []byte:
		return words.Indented(value)
	default:
		data, _ := wire.Marshal(value) // it was decoded from JSON
		return words.Indented(data)
	}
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
