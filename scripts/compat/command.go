package main

import (
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

//go:embed _overlay/describe.go
var describeSource []byte

// command is one command of `fora`, as _overlay/describe.go prints it.
type command struct {
	ArgumentCounts []int
	Flags          map[string]flag
}

type flag struct {
	Type, Default        string
	TakesValue, Required bool
}

// commandBreaks compares what a script sees of `fora`: commands, arguments and flags, JSON fields and exit codes.
func commandBreaks(oldTree, newTree string) ([]string, error) {
	before, err := describeCommands(oldTree)
	if err != nil {
		return nil, err
	}
	after, err := describeCommands(newTree)
	if err != nil {
		return nil, err
	}
	breaks, err := outputBreaks(oldTree, newTree)
	for path, was := range before {
		if is, ok := after[path]; ok {
			breaks = append(breaks, was.breaks(path, is)...)
		} else {
			breaks = append(breaks, path+" is gone")
		}
	}
	return breaks, err
}

func (c command) breaks(path string, now command) (found []string) {
	report := func(format string, args ...any) { found = append(found, path+" "+fmt.Sprintf(format, args...)) }
	if lost := slices.IndexFunc(c.ArgumentCounts, func(n int) bool { return !slices.Contains(now.ArgumentCounts, n) }); lost >= 0 {
		report("no longer takes %d arguments", c.ArgumentCounts[lost])
	}
	for name, was := range c.Flags {
		switch is, ok := now.Flags[name]; {
		case !ok:
			report("%s is gone", name)
		// A type that extends the old one's name, such as int64 or stringArray, takes the old values too.
		case !strings.HasPrefix(is.Type, was.Type) || is.TakesValue != was.TakesValue:
			report("%s was of type %s, and is now of type %s", name, was.Type, is.Type)
		case strings.Trim(is.Default, "[]") != strings.Trim(was.Default, "[]"):
			report("%s had the default %q, and now has %q", name, was.Default, is.Default)
		}
	}
	for name, is := range now.Flags {
		if is.Required && !c.Flags[name].Required {
			report("%s is now required", name)
		}
	}
	return found
}

func describeCommands(tree string) (map[string]command, error) {
	work, err := os.MkdirTemp("", "compat-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(work)
	source, overlay := filepath.Join(work, "describe.go"), filepath.Join(work, "overlay.json")
	replacements, err := json.Marshal(map[string]any{"Replace": map[string]string{"cmd/fora/describe_for_compat.go": source}})
	if err := errors.Join(err, os.WriteFile(source, describeSource, 0o600), os.WriteFile(overlay, replacements, 0o600)); err != nil {
		return nil, err
	}
	describe := exec.Command("go", "run", "-overlay", overlay, "./cmd/fora")
	describe.Dir, describe.Stderr = tree, os.Stderr
	printed, err := describe.Output()
	if err != nil {
		return nil, fmt.Errorf("describing the commands of %s: %w", tree, err)
	}
	var commands map[string]command
	err = json.Unmarshal(printed, &commands)
	return commands, err
}
