package main

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

var smallCommand = files{
	"cmd/fora/main.go": `package main
		import ("github.com/spf13/cobra"; "github.com/fora/fora/cmd/fora/internal/didcmd")
		type app struct{}
		var groups = didcmd.New()
		func newApp() app { return app{} }
		func (app) Root(groups ...*cobra.Command) *cobra.Command { root := &cobra.Command{}; root.AddCommand(groups...); return root }
		func main() {}`,
	"cmd/fora/internal/cli/cli.go": `package cli
		const ExitUsage = 2
		func F(string, any) {}
		func Print(any, func()) {}`,
	"cmd/fora/internal/didcmd/did.go": `package didcmd
		import ("github.com/spf13/cobra"; "github.com/fora/fora/cmd/fora/internal/cli")
		type page struct{ Items []struct{ Power int "json:\"power\"" } "json:\"items\"" }
		func New() []*cobra.Command {
			show := &cobra.Command{Use: "show", Args: cobra.MaximumNArgs(1)}
			show.Flags().IntP("limit", "l", 10, "")
			show.Flags().Bool("all", false, "")
			show.Flags().String("name", "", "")
			cli.F("version", 1)
			cli.F("did", "")
			cli.Print(page{}, nil)
			return []*cobra.Command{show, {Use: "list"}}
		}`,
}

func TestTheCommandMayGrowAndKeepsWhatScriptsUse(t *testing.T) {
	for _, name := range []string{"go.mod", "go.sum"} {
		content, err := os.ReadFile("../../" + name)
		require.NoError(t, err)
		smallCommand[name] = string(content)
	}
	before := smallCommand.write(t)

	grown := smallCommand.with(t, `Use: "show"`, `Use: "get", Aliases: []string{"show"}`).
		with(t, "MaximumNArgs(1)", "MaximumNArgs(2)").
		with(t, `String("name", "", "")`, `StringArray("name", nil, ""); show.Flags().Int("new", 0, ""); cli.F("new", 0)`)
	breaks, err := commandBreaks(before, grown.write(t))
	require.NoError(t, err)
	require.Empty(t, breaks)

	broken := smallCommand
	var want []string
	for _, c := range []struct{ from, to, want string }{
		{`"list"`, `"ls"`, "fora list is gone"},
		{"MaximumNArgs(1)", "ExactArgs(1)", "fora show no longer takes 0 arguments"},
		{`"l", 10`, `"", 20`, "fora show -l is gone\n" + `fora show --limit had the default "10", and now has "20"`},
		{`Bool("all", false`, `String("all", ""`, "fora show --all was of type bool, and is now of type string"},
		{`"name", "", "")`, `"name", "", ""); _ = show.MarkFlagRequired("name")`, "fora show --name is now required"},
		{`F("did"`, `F("id"`, "didcmd: the JSON field .did is gone"},
		{`"version", 1`, `"version", "1"`, "didcmd: the JSON field .version was a number, and is now a string"},
		{`\"power\"`, `\"weight\"`, "didcmd: the JSON field .items[].power is gone"},
		{"ExitUsage = 2", "ExitUsage = 64", "the exit code ExitUsage is no longer 2"},
	} {
		broken, want = broken.with(t, c.from, c.to), append(want, strings.Split(c.want, "\n")...)
	}
	breaks, err = commandBreaks(before, broken.write(t))
	require.NoError(t, err)
	require.ElementsMatch(t, want, breaks)
}
