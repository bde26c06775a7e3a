// Package jsontest compares a release's decoded JSON with today's, which may have gained fields.
package jsontest

import (
	"fmt"
	"maps"
	"slices"
)

// Differences lists where an answer no longer says what it did. Fields with the ignored names only have to exist.
func Differences(was, is any, ignored ...string) []string {
	return differences("", was, is, ignored)
}

func differences(path string, was, is any, ignored []string) (found []string) {
	switch was := was.(type) {
	case map[string]any:
		if is, ok := is.(map[string]any); ok {
			for _, key := range slices.Sorted(maps.Keys(was)) {
				if is[key] == nil || !slices.Contains(ignored, key) {
					found = append(found, differences(path+"/"+key, was[key], is[key], ignored)...)
				}
			}
			return found
		}
	case []any:
		if is, ok := is.([]any); ok && len(is) == len(was) {
			for i := range was {
				found = append(found, differences(fmt.Sprint(path, "/", i), was[i], is[i], ignored)...)
			}
			return found
		}
	default:
		if was == is {
			return nil
		}
	}
	return []string{fmt.Sprintf("%s was %v, and is %v", path, was, is)}
}

// Shape replaces each string, number and boolean in a value with the name of its type.
func Shape(value any) any {
	switch value := value.(type) {
	case map[string]any:
		shape := map[string]any{}
		for key, member := range value {
			shape[key] = Shape(member)
		}
		return shape
	case []any:
		shape := make([]any, len(value))
		for i, element := range value {
			shape[i] = Shape(element)
		}
		return shape
	default:
		return fmt.Sprintf("%T", value)
	}
}
