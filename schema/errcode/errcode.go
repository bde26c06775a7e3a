// Package errcode holds the codes that the contracts' errors start with. A code is a target for errors.Is:
//
//	if errors.Is(err, errcode.NotFound) { … }
//
// That works on the errors of the client's queries and transactions. For an error that is kept as text, such as a
// proposal's or an acknowledgement's, use Of.
package errcode

import (
	"regexp"
	"strings"
	"sync"
)

// Code is the kind of a contract's error.
type Code string //nolint:errname // It names a kind of error, as syscall.Errno does.

func (c Code) Error() string { return string(c) }

// Is reports whether target is this code or a coarser one. InvalidPath is also Invalid, for example.
func (c Code) Is(target error) bool {
	coarser, ok := target.(Code)
	return ok && coarser.starts(string(c))
}

func (c Code) starts(text string) bool {
	rest, ok := strings.CutPrefix(text, string(c))
	return ok && (rest == "" || rest[0] == ':' || rest[0] == ' ')
}

type entry struct {
	code Code
	// earlierText is a regular expression for the words of a contract that is older than the code.
	earlierText string
}

var earlierTexts = sync.OnceValue(func() map[Code]*regexp.Regexp {
	patterns := map[Code]*regexp.Regexp{}
	for _, each := range known {
		if each.earlierText != "" {
			patterns[each.code] = regexp.MustCompile(each.earlierText)
		}
	}
	return patterns
})

// Of returns the finest code of a contract's error, and Failed for a text that has none. It also knows the errors of
// contracts that have not been upgraded.
func Of(text string) Code {
	var finest Code
	for _, each := range known {
		earlier := earlierTexts()[each.code]
		if len(each.code) > len(finest) && (each.code.starts(text) || earlier != nil && earlier.MatchString(text)) {
			finest = each.code
		}
	}
	if finest == "" {
		return Failed
	}
	return finest
}
