package main

import (
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

type files map[string]string

func (f files) write(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	for name, content := range f {
		require.NoError(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o750))
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	return dir
}

// with replaces text, which must occur, in every file.
func (f files) with(t *testing.T, from, to string) files {
	t.Helper()
	changed := files{}
	for name, content := range f {
		changed[name] = strings.ReplaceAll(content, from, to)
	}
	require.False(t, from != "" && maps.Equal(f, changed), "no file has %q", from)
	return changed
}

const (
	goMod = "module example.test/m\ngo 1.26\n"
	user  = `package user
		import ("iter"; "example.test/m/old")
		type Page[T any] struct{ Items []T }
		func (p *Page[T]) First() T { return p.Items[0] }
		type Resolver interface{ Resolve(old.URL) error }
		const Limit = 5
		func List(Resolver) Page[old.URL] { panic(0) }
		func Walk() iter.Seq[*old.URL] { panic(0) }`
)

var released = files{"go.mod": goMod, "user/user.go": user, "internal/x/x.go": "package x\nfunc Private() {}", "old/old.go": `package old
	type URL struct{ DID string "json:\"did\""; Next *URL }
	func (u URL) String() string { return u.DID }
	func Parse(string) (URL, error) { panic(0) }`}

// moved has the type in a new package, under a new name, and an alias where it was.
var moved = files{"go.mod": goMod, "user/user.go": user, "old/old.go": `package old
	import "example.test/m/did"
	type URL = did.Address
	func Parse(string) (did.Address, error) { panic(0) }`, "did/did.go": `package did
	type Address struct{ DID string "json:\"did\""; Next *Address; Added bool }
	func (u Address) String() string { return "" }`}

func TestAGoTypeMayMoveBehindAnAliasButNotChange(t *testing.T) {
	before := released.write(t)
	for _, c := range []struct{ from, to, want string }{
		{"", "", ""},
		{"type URL = did.Address", "type URL did.Address", "old.Parse: changed from"},
		{"func Parse(string)", "func Parse(string, bool)", "old.Parse: changed from"},
		{"func Parse", "func Read", "old.Parse: removed"},
		{"DID string", "DID int", "old.URL.DID: changed from string to int"},
		{"String() string", "Text() string", "old.URL.String: removed"},
		{"Added bool", "Added []bool", "old.URL: old is comparable, new is not"},
		{`json:\"did\"`, `json:\"id\"`, "old.URL: the JSON field .did is gone"},
		{"error }", "error; Close() }", "user.Resolver.Close: added"},
		{"Seq[*old.URL]", "Seq[old.URL]", "user.Walk: changed from"},
		{"Page[old.URL]", "Page[string]", "user.List: changed from"},
		{"First()", "First(int)", "First: changed from"},
		{"Limit = 5", "Limit = 4", "user.Limit: value changed from 5 to 4"},
	} {
		breaks, err := goBreaks(before, moved.with(t, c.from, c.to).write(t))
		require.NoError(t, err)
		if c.want == "" {
			require.Empty(t, breaks)
		}
		require.Contains(t, strings.Join(breaks, "\n"), c.want, c.to)
	}
}
