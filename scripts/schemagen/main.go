// Command schemagen prints the Go types for a contract's schema, as cosmwasm-schema writes it, or what in a folder
// of new schemas would break a caller of the old ones.
//
//	schemagen PACKAGE API.json [OTHER.json…]
//	schemagen -compare OLD_FOLDER NEW_FOLDER
//	schemagen -tables CHECKOUT OUT      the error codes and the limits; see writeTables
//
// General JSON Schema generators turn serde's enums into untyped values, and those are most of a contract's interface.
// Here an enum is a struct with one field for each variant, of which one is set.
package main

import (
	"errors"
	"fmt"
	"os"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "schemagen:", err)
		os.Exit(1)
	}
}

func run(args []string) error {
	if len(args) == 3 && args[0] == "-compare" {
		return printBreaks(args[1], args[2])
	}
	if len(args) == 3 && args[0] == "-tables" {
		return writeTables(args[1], args[2])
	}
	if len(args) < 2 {
		return errors.New("usage: schemagen PACKAGE API.json [OTHER.json…]")
	}
	var contract api
	if err := load(args[1], &contract); err != nil {
		return err
	}
	others := make([]*schema, len(args[2:]))
	for i, path := range args[2:] {
		if err := load(path, &others[i]); err != nil {
			return err
		}
	}
	source, err := generate(args[0], contract, others)
	if err != nil {
		return fmt.Errorf("%s: %w", args[1], err)
	}
	_, err = os.Stdout.Write(source)
	return err
}
