// Package communitycmd is `fora community`.
package communitycmd

import (
	"cmp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/cmd/fora/internal/cli"
)

// New returns the group.
func New(app *cli.App) *cobra.Command {
	group := cli.Group("community", "Found and govern communities")
	group.Long = group.Short + `.

COMMUNITY and MEMBER are DIDs. One of the chain's own network can be given by its name alone: gardeners for
did:fora:local-1:fora:gardeners, and dave for did:fora:local-1:dave. Every change is a proposal, which counts as its
proposer's yes and is executed by the vote that decides it.`
	for _, section := range []struct {
		title    string
		commands []cli.NewCommand
	}{
		{"Found", []cli.NewCommand{initCommand, create}},
		{"Propose for members and content", []cli.NewCommand{admit, update, revoke, ban, unban, banContent, unbanContent}},
		{"Propose for the community", []cli.NewCommand{
			replace, cancel, setHosts, setMetadata, setRules, setParameters, set, unset, openAccount, pay, call, deleteCommand, propose,
		}},
		{"Take power back", []cli.NewCommand{recall, reinstate}},
		{"Decide", []cli.NewCommand{vote, withdraw, execute}},
		{"Read", []cli.NewCommand{list, show, members, member, proposals, proposal, check, bannedContent, changes}},
		{"Maintain", []cli.NewCommand{catchUp, syncCommand, resync, upgradeAccount}},
	} {
		group.AddGroup(&cobra.Group{ID: section.title, Title: section.title + ":"})
		for _, newCommand := range section.commands {
			cmd := newCommand(app)
			cmd.GroupID = section.title
			group.AddCommand(cmd)
		}
	}
	return group
}

// command returns a command that takes the arguments in its use line. The examples leave out "fora community".
func command(use, short string, examples ...string) *cobra.Command {
	required, most := 0, 0
	for _, word := range strings.Fields(use)[1:] {
		if most++; !strings.HasPrefix(word, "[") {
			required++
		}
	}
	args := cobra.RangeArgs(required, most)
	if strings.HasSuffix(strings.TrimSuffix(use, "]"), "...") {
		args = cobra.MinimumNArgs(required)
	} else if required == most {
		args = cobra.ExactArgs(required)
	}
	example := "  fora community " + strings.Join(examples, " --net net\n  fora community ") + " --net net"
	return &cobra.Command{Use: use, Short: short, Args: args, Example: example}
}

// reference completes the id of a seat or an entity, since a shell takes a bare # for a comment.
func reference(id string) string {
	if strings.ContainsAny(id, "#:") {
		return id
	}
	return "#" + id
}

// oneOf reads a word from a fixed set.
func oneOf[T ~string](what, given string, options []T) (T, error) {
	word := T(strings.ToLower(given))
	if slices.Contains(options, word) {
		return word, nil
	}
	return "", cli.Usagef("%s is one of %q, not %q", what, options, given)
}

// filter reads an optional flag from a fixed set.
func filter[T ~string](what, given string, options []T) (word *T, err error) {
	if given != "" {
		word = new(T)
		*word, err = oneOf(what, given, options)
	}
	return word, err
}

// optional is nil for an empty text.
func optional(text string) *string {
	if text == "" {
		return nil
	}
	return &text
}

func orDash(text string) string { return cmp.Or(text, "-") }

func when(seconds uint64) string { return cli.Text(didclient.Time(seconds)) }
