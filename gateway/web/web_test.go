package web

import (
	"net/url"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client/community"
	"github.com/fora/fora/internal/words"
)

func TestAPeriodIsExactAndAFormReadsItBack(t *testing.T) {
	for seconds, want := range map[uint64]string{1: "1 second", 3660: "1 hour 1 minute", 604800: "7 days", 315360000: "3,650 days"} {
		require.Equal(t, want, words.Period(seconds))
		f := form{values: url.Values{"length": {want}}}
		require.Equal(t, community.Period(seconds), f.period("length", ""), f.fault)
	}
}

func TestADistanceInTimeIsRoundedInAUnitOfWhichItHasTwo(t *testing.T) {
	for seconds, want := range map[int64]string{
		0: "just now", 1: "in a moment", 119: "in 119 seconds", -120: "2 minutes ago", 172799: "in 48 hours", 604799: "in 7 days",
	} {
		require.Equal(t, want, words.Relative(seconds))
	}
}

func TestOnlyAPlainWebAddressBecomesALink(t *testing.T) {
	require.Equal(t, "https://a.example/x?y", link("https://a.example/x?y").Href)
	for _, uri := range []string{
		"javascript:alert(1)", "JAVASCRIPT://a.example/%0Aalert(1)", " https://a.example", "data:text/html,x", "//a.example",
		"https:/sign-up", "https://a.example@b.example", "/found",
	} {
		require.Empty(t, link(uri).Href, uri)
	}
}

func TestNoNamePassesForAnotherDID(t *testing.T) {
	v := &visit{Network: "local-1"}
	require.Equal(t, "alice", v.Who("did:fora:local-1:alice").Text)
	for _, subject := range []string{"did:fora:local-10:alice", "did:fora:local-1:did:web:a.example", "did:web:a.example"} {
		require.Equal(t, subject, v.Who(subject).Text)
	}
}

func TestASearchStopsAfterItsPagesAndSaysWhereToGoOn(t *testing.T) {
	for pages, want := range map[int]*string{searchPages: nil, searchPages + 1: new(strconv.Itoa(searchPages))} {
		read := 0
		next, err := (&homePage{visit: &visit{}, Search: "rare"}).scan("after", func(*string, uint32) (int, *string, error) {
			if read++; read == pages {
				return 0, nil, nil
			}
			return 0, new(strconv.Itoa(read)), nil
		})
		require.NoError(t, err)
		require.Equal(t, []any{searchPages, want}, []any{read, next})
	}
}
