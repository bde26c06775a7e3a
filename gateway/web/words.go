package web

import (
	"github.com/fora/fora/internal/words"
)

// The pages draw the spans and sentences of package words.
type (
	span     = words.Span
	sentence = words.Sentence
)

func code(text string) span { return words.Code(text) }

func say(parts ...any) sentence { return words.Say(parts...) }

// narrator links the DIDs that it names, and tells time by the block that the visit reads.
func (v *visit) narrator() words.Narrator {
	return words.Narrator{
		Who:       v.Who,
		Date:      func(seconds uint64) string { return v.At(seconds).Exact },
		Now:       uint64(max(v.now.Unix(), 0)), //nolint:gosec // not negative
		Contracts: v.client.Chain.Contracts,
	}
}

// Entity names who decides or acts: the members, a group of seats, a seat or a DID.
func (v *visit) Entity(id string) span { return v.narrator().Entity(id) }
