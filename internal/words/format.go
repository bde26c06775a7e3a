package words

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"unicode"
)

// Number writes a number with commas between its thousands.
func Number(n uint64) string {
	digits := strconv.FormatUint(n, 10)
	for at := len(digits) - 3; at > 0; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

// Count writes a number with a noun, as in "1 vote" or "3 votes".
func Count(n uint64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Number(n) + " " + noun
}

var timeUnits = []struct {
	name    string
	seconds uint64
}{{"day", 86400}, {"hour", 3600}, {"minute", 60}, {"second", 1}}

// Period spells a number of seconds exactly.
func Period(seconds uint64) string {
	var parts []string
	for _, unit := range timeUnits {
		if seconds >= unit.seconds {
			parts, seconds = append(parts, Count(seconds/unit.seconds, unit.name)), seconds%unit.seconds
		}
	}
	if parts == nil {
		return "0 seconds"
	}
	return strings.Join(parts, " ")
}

// Relative rounds a distance from now, in the largest unit of which it has two.
func Relative(seconds int64) string {
	form, distance := "in %s", uint64(max(seconds, -seconds)) //nolint:gosec // not negative
	if seconds < 0 {
		form = "%s ago"
	}
	for _, unit := range timeUnits {
		if distance >= 2*unit.seconds {
			return fmt.Sprintf(form, Count((distance+unit.seconds/2)/unit.seconds, unit.name))
		}
	}
	if seconds > 0 {
		return "in a moment"
	}
	return "just now"
}

// Percent writes a decimal share exactly.
func Percent(share string) string {
	value, ok := new(big.Rat).SetString(share)
	if !ok {
		return share
	}
	places, _ := value.Mul(value, big.NewRat(100, 1)).FloatPrec()
	return value.FloatString(places) + "%"
}

// Visible escapes, as JSON would, the characters that reorder the text around them.
func Visible(text string) string {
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

// Indented lays out JSON for reading. What is not JSON stays as it is.
func Indented(data []byte) string {
	var out bytes.Buffer
	if json.Indent(&out, data, "", "  ") != nil {
		return Visible(string(data))
	}
	return Visible(out.String())
}
