// Package paging reads a list that comes in pages, where each page gives the cursor of the next. A nil cursor asks for
// the first page, and a page that gives none is the last.
package paging

import "errors"

// ErrStuck means that a page gave its own cursor as that of the next, so that reading on would never end.
var ErrStuck = errors.New("the list gives the same page again and again")

// Walk calls read for each page from cursor on, until the list ends or read says that it has enough. It returns the
// cursor at which to go on, which is nil at the end of the list.
func Walk[C comparable](cursor *C, read func(cursor *C) (next *C, enough bool, err error)) (*C, error) {
	for {
		next, enough, err := read(cursor)
		switch {
		case err != nil:
			return nil, err
		case next == nil || enough:
			return next, nil
		case cursor != nil && *next == *cursor:
			return nil, ErrStuck
		}
		cursor = next
	}
}

// Collect returns the items from cursor on: at most limit, or all of them if limit is 0. With no items the result is
// empty, not nil, so that it is a list in JSON too.
func Collect[T any, C comparable](limit int, cursor *C, read func(cursor *C) (items []T, next *C, err error)) ([]T, error) {
	all := []T{}
	_, err := Walk(cursor, func(cursor *C) (*C, bool, error) {
		items, next, err := read(cursor)
		all = append(all, items...)
		return next, limit > 0 && len(all) >= limit, err
	})
	if err != nil {
		return nil, err
	}
	if limit > 0 {
		all = all[:min(limit, len(all))]
	}
	return all, nil
}

// All returns every item of a list.
func All[T any, C comparable](read func(cursor *C) (items []T, next *C, err error)) ([]T, error) {
	return Collect(0, nil, read)
}
