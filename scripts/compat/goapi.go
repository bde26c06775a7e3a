package main

import (
	"errors"
	"fmt"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/packages"
)

// goBreaks compares the packages that another module can import: by apidiff's rules, and by the JSON of their types.
func goBreaks(oldTree, newTree string) ([]string, error) {
	before, err := loadPublic(oldTree)
	if err != nil {
		return nil, err
	}
	after, err := loadPublic(newTree)
	if err != nil {
		return nil, err
	}
	var breaks []string
	for _, change := range apidiff.Changes(before, after).Changes {
		if !change.Compatible {
			breaks = append(breaks, change.Message)
		}
	}
	for _, name := range before.Scope().Names() {
		was, isType := before.Scope().Lookup(name).(*types.TypeName)
		if is := after.Scope().Lookup(name); isType && is != nil && hasJSONTags(was.Type()) {
			old, now := jsonShape{}, jsonShape{}
			old.add("", was.Type())
			now.add("", is.Type())
			breaks = append(breaks, old.breaks(name, now)...)
		}
	}
	for i, line := range breaks {
		breaks[i] = strings.ReplaceAll(line, exportedMark, "")
	}
	return breaks, nil
}

// loadPublic returns the importable packages of the module in a tree, merged into one.
func loadPublic(tree string) (*types.Package, error) {
	listed, err := load(tree, packages.NeedFiles, "./...")
	if err != nil {
		return nil, err
	}
	var paths []string
	for _, p := range listed {
		if p.Name != "main" && len(p.GoFiles) > 0 && isPublic(p.PkgPath) {
			paths = append(paths, p.PkgPath)
		}
	}
	if len(paths) == 0 {
		return nil, fmt.Errorf("%s has no package to import", tree)
	}
	loaded, err := load(tree, packages.NeedTypes|packages.NeedModule, paths...)
	if err != nil {
		return nil, err
	}
	merged := newMerger(loaded[0].Module.Path)
	for _, p := range loaded {
		merged.addPackage(p.Types)
	}
	return merged.into, nil
}

func isPublic(path string) bool {
	return !slices.ContainsFunc(strings.Split(path, "/"), func(part string) bool { return part == "internal" || part == "node_modules" })
}

func load(tree string, mode packages.LoadMode, patterns ...string) ([]*packages.Package, error) {
	loaded, err := packages.Load(&packages.Config{Dir: tree, Mode: mode | packages.NeedName}, patterns...)
	for _, p := range loaded {
		for _, fault := range p.Errors {
			err = errors.Join(err, fault)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("loading the Go packages of %s: %w", tree, err)
	}
	return loaded, nil
}
