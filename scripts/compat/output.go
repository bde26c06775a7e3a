package main

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/types"
	"path"
	"strings"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/types/typeutil"
)

// output is what the sources of `fora` say about its results.
type output struct {
	// fields holds, for the package of each group of commands, what any of them prints.
	fields    map[string]jsonShape
	exitCodes map[string]string
}

// outputBreaks sees a field that a group of commands no longer prints anywhere. Whether each single command still
// prints its own is for the end-to-end test, which runs the released program beside today's.
func outputBreaks(oldTree, newTree string) (breaks []string, err error) {
	before, err := readOutput(oldTree)
	if err != nil {
		return nil, err
	}
	after, err := readOutput(newTree)
	if err != nil {
		return nil, err
	}
	for group, shape := range before.fields {
		breaks = append(breaks, shape.breaks(group, after.fields[group])...)
	}
	for name, code := range before.exitCodes {
		if after.exitCodes[name] != code {
			breaks = append(breaks, fmt.Sprintf("the exit code %s is no longer %s", name, code))
		}
	}
	return breaks, nil
}

func readOutput(tree string) (output, error) {
	found := output{fields: map[string]jsonShape{}, exitCodes: map[string]string{}}
	loaded, err := load(tree, packages.NeedTypes|packages.NeedSyntax|packages.NeedTypesInfo|packages.NeedImports, "./cmd/fora/internal/...")
	if err != nil {
		return found, err
	}
	for _, p := range loaded {
		shape := jsonShape{}
		found.fields[path.Base(p.PkgPath)] = shape
		// A group may leave some of its printing to a package that it imports.
		for _, source := range loaded {
			if source == p || p.Imports[source.PkgPath] != nil {
				addPrinted(shape, source)
			}
		}
		for _, name := range p.Types.Scope().Names() {
			if code, ok := p.Types.Scope().Lookup(name).(*types.Const); ok && p.Name == "cli" && strings.HasPrefix(name, "Exit") {
				found.exitCodes[name] = code.Val().String()
			}
		}
	}
	return found, nil
}

// addPrinted records the values that a package passes to cli.F and to App.Print.
func addPrinted(shape jsonShape, p *packages.Package) {
	for _, file := range p.Syntax {
		for node := range ast.Preorder(file) {
			call, ok := node.(*ast.CallExpr)
			if !ok {
				continue
			}
			callee := typeutil.StaticCallee(p.TypesInfo, call)
			if callee == nil || callee.Pkg().Name() != "cli" || len(call.Args) != 2 {
				continue
			}
			first := p.TypesInfo.Types[call.Args[0]]
			switch {
			case callee.Name() == "F" && first.Value != nil:
				shape.add("."+constant.StringVal(first.Value), p.TypesInfo.TypeOf(call.Args[1]))
			case callee.Name() == "Print":
				shape.add("", first.Type)
			}
		}
	}
	delete(shape, "")
}
