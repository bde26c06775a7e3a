package jsontest

import (
	"testing"

	"github.com/stretchr/testify/require"
)

type object = map[string]any

func TestAnAnswerMayGainAFieldAndChangeNothingElse(t *testing.T) {
	was := object{"list": []any{object{"n": 1}}}
	require.Empty(t, Differences(was, object{"list": []any{object{"n": 1, "new": 2}}}))
	require.Equal(t, []string{"/list/0/n was 1, and is 2"}, Differences(was, object{"list": []any{object{"n": 2}}}))
	require.NotEmpty(t, Differences(was, object{"list": []any{object{"n": 1}, object{"n": 1}}}))
	require.NotEmpty(t, Differences(was, object{}))
}

func TestAnIgnoredFieldMayChangeButNotGo(t *testing.T) {
	require.Empty(t, Differences(object{"at": 1}, object{"at": 2}, "at"))
	require.NotEmpty(t, Differences(object{"at": 1}, object{}, "at"))
}

func TestAShapeKeepsNamesAndTypes(t *testing.T) {
	was := Shape(object{"list": []any{object{"n": 1}}})
	require.Empty(t, Differences(was, Shape(object{"list": []any{object{"n": 2}}})))
	require.Equal(t, []string{"/list/0/n was int, and is string"}, Differences(was, Shape(object{"list": []any{object{"n": "1"}}})))
}
