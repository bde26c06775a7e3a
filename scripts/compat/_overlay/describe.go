// The command check compiles this file into cmd/fora of each tree that it compares. The program then describes its
// commands and ends. Unlike the help text, the description includes the hidden and deprecated names.
package main

import (
	"encoding/json"
	"maps"
	"os"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func init() {
	described := map[string]any{}
	describeCommand(described, "fora", newApp().Root(groups...))
	cobra.CheckErr(json.NewEncoder(os.Stdout).Encode(described))
	os.Exit(0)
}

func describeCommand(described map[string]any, path string, cmd *cobra.Command) {
	var counts []int
	for count := range 10 {
		if cmd.ValidateArgs(make([]string, count)) == nil && !cmd.HasSubCommands() {
			counts = append(counts, count)
		}
	}
	flags := describeFlags(cmd.InheritedFlags())
	maps.Copy(flags, describeFlags(cmd.LocalFlags()))
	described[path] = map[string]any{"ArgumentCounts": counts, "Flags": flags}
	for _, sub := range cmd.Commands() {
		for _, name := range append([]string{sub.Name()}, sub.Aliases...) {
			describeCommand(described, path+" "+name, sub)
		}
	}
}

func describeFlags(set *pflag.FlagSet) map[string]any {
	flags := map[string]any{}
	set.VisitAll(func(flag *pflag.Flag) {
		described := map[string]any{
			"Type": flag.Value.Type(), "Default": flag.DefValue, "TakesValue": flag.NoOptDefVal == "",
			"Required": flag.Annotations[cobra.BashCompOneRequiredFlag] != nil,
		}
		flags["--"+flag.Name] = described
		if flag.Shorthand != "" {
			flags["-"+flag.Shorthand] = described
		}
	})
	return flags
}
