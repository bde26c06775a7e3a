package resolver

import (
	"mime"
	"slices"
	"strconv"
	"strings"

	"github.com/fora/fora/internal/dereference"
)

// The media types beside those of package dereference.
const (
	mediaResolution    = "application/did-resolution"
	mediaDereferencing = "application/did-url-dereferencing"
	mediaDIDJSON       = "application/did+json"
	mediaDIDLinked     = "application/did+ld+json"
	mediaLinked        = "application/ld+json"
	// The standard's drafts had these for the two results, and many clients still ask for them.
	mediaDraftResolution    = `application/ld+json;profile="https://w3id.org/did-resolution"`
	mediaDraftDereferencing = `application/ld+json;profile="https://w3id.org/did-url-dereferencing"`
)

// offers lists the media types in which a resource is available, the default first.
func offers(resource *dereference.Resource, isResolution bool) []string {
	results := []string{mediaResolution, mediaDereferencing, mediaDraftResolution, mediaDraftDereferencing}
	documents := []string{dereference.MediaDID, mediaDIDJSON, mediaDIDLinked, mediaLinked, dereference.MediaJSON}
	switch {
	case isResolution:
		return append(results, documents...)
	case resource.MediaType == dereference.MediaJSON:
		return append([]string{dereference.MediaJSON}, results...)
	case len(resource.Endpoints) > 0:
		return append(append([]string{dereference.MediaURIList}, documents...), results...)
	default:
		return append(documents, results...)
	}
}

type mediaRange struct {
	name, profile string
	quality       float64
}

// readRanges skips what it cannot read, as RFC 9110 lets it.
func readRanges(accept string) []mediaRange {
	var ranges []mediaRange
	for text := range strings.SplitSeq(accept, ",") {
		// Clients often leave the profile's URL without its quotes, which the mime package refuses.
		name, rest, _ := strings.Cut(text, ";")
		name, _, err := mime.ParseMediaType(name)
		r := mediaRange{name: name, quality: 1}
		for parameter := range strings.SplitSeq(rest, ";") {
			key, value, _ := strings.Cut(strings.TrimSpace(parameter), "=")
			switch value = strings.Trim(value, `"`); strings.ToLower(key) {
			case "profile":
				r.profile = value
			case "q":
				r.quality, _ = strconv.ParseFloat(value, 64) // a broken weight counts as 0
			}
		}
		if err == nil {
			ranges = append(ranges, r)
		}
	}
	return ranges
}

// specificity is 0 if the range leaves the offer out, and grows with how exactly it names it.
func (r mediaRange) specificity(offer mediaRange) int {
	kind, _, _ := strings.Cut(offer.name, "/")
	switch {
	case r.name == offer.name && r.profile == offer.profile:
		return 3
	case r.name == kind+"/*":
		return 2
	case r.name == "*/*":
		return 1
	}
	return 0
}

// negotiate picks the offer of the highest weight; among equals the one named most exactly, and then the one named
// first. It returns "" if none is acceptable.
func negotiate(accept string, offers []string) string {
	if strings.TrimSpace(accept) == "" {
		return offers[0]
	}
	ranges := readRanges(accept)
	var best string
	var bestRank []float64
	for _, offer := range offers {
		parsed, rank := readRanges(offer)[0], []float64{0, 0, 0}
		for position, r := range ranges {
			if specificity := float64(r.specificity(parsed)); specificity > rank[1] {
				rank = []float64{r.quality, specificity, float64(-position)}
			}
		}
		if rank[0] > 0 && slices.Compare(rank, bestRank) > 0 {
			best, bestRank = offer, rank
		}
	}
	return best
}
