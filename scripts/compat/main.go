// Command compat prints what would break a program that was written against an older tree, one break on each line.
// scripts/compat.sh runs it.
//
//	compat go OLD_TREE NEW_TREE
//	compat command OLD_TREE NEW_TREE
//	compat rust OLD_RUSTDOC_FOLDER NEW_RUSTDOC_FOLDER
//
// It is a module of its own, so that the product does not depend on the libraries that it needs.
package main

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
)

var checks = map[string]func(before, after string) ([]string, error){
	"go":      goBreaks,
	"command": commandBreaks,
	"rust":    rustBreaks,
}

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "compat:", err)
		os.Exit(1)
	}
}

func run(args []string) error {
	if len(args) != 3 || checks[args[0]] == nil {
		return errors.New("usage: compat CHECK OLD NEW")
	}
	breaks, err := checks[args[0]](args[1], args[2])
	slices.Sort(breaks)
	for _, line := range slices.Compact(breaks) {
		fmt.Println(line)
	}
	return err
}

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }
