package paging_test

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fora/fora/internal/paging"
)

// pages reads a list whose cursor is the page's number.
func pages(all ...[]string) func(*int) ([]string, *int, error) {
	return func(cursor *int) ([]string, *int, error) {
		if cursor == nil {
			cursor = new(0)
		}
		if *cursor == len(all)-1 {
			return all[*cursor], nil, nil
		}
		return all[*cursor], new(*cursor + 1), nil
	}
}

func TestAnEmptyPageDoesNotEndAListButALimitDoes(t *testing.T) {
	for limit, want := range map[int][]string{0: {"a", "b", "c"}, 1: {"a"}, 2: {"a", "b"}, 9: {"a", "b", "c"}} {
		got, err := paging.Collect(limit, nil, pages([]string{"a"}, nil, []string{"b", "c"}))
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
	got, err := paging.All(pages(nil))
	require.NoError(t, err)
	require.Equal(t, []string{}, got)
}

func TestAListThatFailsOrNeverEndsGivesNoItems(t *testing.T) {
	outage := errors.New("outage")
	for cause, want := range map[error]error{outage: outage, nil: paging.ErrStuck} {
		got, err := paging.All(func(*int) ([]string, *int, error) { return []string{"a"}, new(1), cause })
		require.ErrorIs(t, err, want)
		require.Nil(t, got)
	}
}
