package vprcmd

import (
	"errors"
	"fmt"
	"io/fs"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/vpr"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/internal/input"
)

const digestSuffix = "_digest_sri"

// form collects an operation's parameters from the command line.
type form struct {
	app       *cli.App
	operation vpr.Operation
	values    map[string]string
	// files holds, by parameter, a file whose digest is meant.
	files map[string]string
}

// newForm gives a command one flag for each parameter.
func newForm(app *cli.App, cmd *cobra.Command, operation vpr.Operation) *form {
	f := &form{app: app, operation: operation, values: map[string]string{}, files: map[string]string{}}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.SetNormalizeFunc(func(_ *pflag.FlagSet, name string) pflag.NormalizedName {
		if parameter, known := operation.Parameter(strings.ReplaceAll(name, "-", "_")); known {
			return pflag.NormalizedName(kebab(parameter.Name))
		}
		return pflag.NormalizedName(name)
	})
	for _, parameter := range operation.Parameters {
		value := &textFlag{f.values, parameter.Name, parameter.Kind}
		if parameter.Name == "json_schema" {
			value.kind, parameter.Description = "FILE", strings.Replace(parameter.Description, ", as text", "", 1)
		}
		flag := flags.VarPF(value, kebab(parameter.Name), "", usage(parameter))
		if parameter.Kind == vpr.KindBool {
			flag.NoOptDefVal = "true"
		}
		if parameter.Choices != nil {
			cobra.CheckErr(cmd.RegisterFlagCompletionFunc(flag.Name, cobra.FixedCompletions(parameter.Choices, cobra.ShellCompDirectiveNoFileComp)))
		}
		if subject, isDigest := strings.CutSuffix(parameter.Name, digestSuffix); isDigest {
			flags.Var(&textFlag{f.files, parameter.Name, "FILE"}, kebab(subject)+"-file", "A local copy, to take --"+flag.Name+" from.")
		}
	}
	cmd.Args = func(_ *cobra.Command, args []string) error { return f.takeArguments(args) }
	return f
}

func usage(p vpr.Parameter) string {
	text := strings.ReplaceAll(p.Description, "`", "") // pflag would take a quoted word for the value's name
	if p.Choices != nil {
		text += " One of " + strings.Join(p.Choices, ", ") + "."
	}
	if p.Required {
		text += " Required."
	}
	return wrap(text)
}

// textFlag is a flag that keeps its text under a name.
type textFlag struct {
	values map[string]string
	name   string
	kind   vpr.Kind
}

func (s *textFlag) String() string { return s.values[s.name] }
func (s *textFlag) Type() string   { return string(s.kind) }

func (s *textFlag) Set(text string) error {
	if earlier, given := s.values[s.name]; given {
		if s.kind != vpr.KindPairs {
			return errors.New("it is given twice")
		}
		text = earlier + "," + text
	}
	s.values[s.name] = text
	return nil
}

// takeArguments reads what stands without a flag: the value of `--archive false`, which pflag leaves over, and the
// one required parameter of an operation that has only one.
func (f *form) takeArguments(args []string) error {
	var switches, required []string
	for _, p := range f.operation.Parameters {
		if _, given := f.values[p.Name]; given && p.Kind == vpr.KindBool {
			switches = append(switches, p.Name)
		}
		if p.Required {
			required = append(required, p.Name)
		}
	}
	for _, arg := range args {
		word := strings.ToLower(arg)
		switch {
		case word == "true" && len(switches) > 0:
		case word == "false" && len(switches) == 1:
			f.values[switches[0]] = word
		case word == "false" && len(switches) > 1:
			return errors.New("say which flag is false, as in --" + kebab(switches[0]) + "=false")
		case len(required) == 1 && f.values[required[0]] == "":
			f.values[required[0]] = arg
		default:
			return fmt.Errorf("unexpected argument %q: parameters are flags", arg)
		}
	}
	return nil
}

var looksLikeDigest = regexp.MustCompile(`(?i)^(sha|md)\d+-[^.]*$`)

// message reads the files that the flags name, and returns the message.
func (f *form) message() (vpr.Message, error) {
	var missing []string
	for _, p := range f.operation.Parameters {
		if err := f.resolve(p.Name); err != nil {
			return vpr.Message{}, err
		}
		if _, given := f.values[p.Name]; p.Required && !given {
			missing = append(missing, "--"+kebab(p.Name))
		}
	}
	if len(missing) > 0 {
		return vpr.Message{}, cli.Usagef("give %s", strings.Replace(strings.Join(missing, ", "), "--doc-digest-sri", "--doc-digest-sri or --doc-file", 1))
	}
	message, err := f.operation.Message(f.values)
	if err != nil {
		return message, cli.Usagef("%w", err)
	}
	return message, nil
}

// resolve puts in a parameter's place what its value stands for: a file's content or digest, or an account's address.
func (f *form) resolve(name string) (err error) {
	value, given := f.values[name]
	file, hasFile := f.files[name]
	switch {
	case given && hasFile:
		return cli.Usagef("give --%s or its file, not both", kebab(name))
	case hasFile:
		f.values[name], err = f.digest(file)
	case !given:
	case strings.HasSuffix(name, digestSuffix) && !looksLikeDigest.MatchString(value):
		if f.values[name], err = f.digest(value); errors.Is(err, fs.ErrNotExist) {
			return cli.Usagef("--%s: %q is neither a digest, such as sha384-<base64>, nor a file", kebab(name), value)
		}
	case name == "json_schema":
		f.values[name], err = f.schema(value)
	case slices.Contains([]string{"account", "controller"}, name):
		if net, err := client.LoadNet(f.app.NetDir()); err == nil && net.Accounts[value] != "" {
			f.values[name] = net.Accounts[value]
		}
	}
	return err
}

// digest takes the bytes as they are, since that is how a reader will download them.
func (f *form) digest(path string) (string, error) {
	document, err := f.app.ReadFile(path)
	return vpr.Digest(document), err
}

func (f *form) schema(path string) (string, error) {
	text, err := f.app.ReadJSON(path)
	if err != nil {
		return "", err
	}
	external, err := vpr.CheckSchema(text)
	if err != nil {
		return "", fmt.Errorf("%s: %w", input.Name(path), err)
	}
	if external != "" {
		f.app.Warn("%s refers to %s, which can change, and which verifiers may not fetch", input.Name(path), external)
	}
	return string(text), nil
}
