package communitycmd

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/internal/input"
)

func admit(app *cli.App) *cobra.Command {
	cmd := command("admit COMMUNITY [MEMBER]", "Admit a member, or everyone in a file",
		"admit gardeners dave --power 5 --from alice", "admit gardeners --file members.csv --from alice")
	cmd.Long = cmd.Short + `.

A file is CSV with the columns member and power, or a JSON list of DIDs or of {"member", "power", "properties"}. It is
proposed in batches. Run the same file again to go on where it stopped. When another admittor runs it, the open
proposals that match it get that admittor's yes.`
	power := cmd.Flags().Uint64("power", 1, "the member's voting power; in a file, of those who have none")
	file := cmd.Flags().String("file", "", "a CSV or JSON `FILE` of members")
	properties := cmd.Flags().String("properties", "", "a JSON `FILE` of further properties for the member's entry")
	cmd.MarkFlagsMutuallyExclusive("file", "properties")
	m := addProposalFlags(cmd)
	return previewing(app, cmd, func(s *session) (err error) {
		if (len(s.args) == 0) == (*file == "") {
			return cli.Usagef("give either MEMBER or --file FILE")
		}
		if *file != "" {
			return s.admitAll(m, *file, *power)
		}
		action := community.Admit(s.party(s.args[0]), *power)
		if *properties != "" {
			if action.Admit.Properties, err = readObject(app, *properties); err != nil {
				return err
			}
		}
		return m.propose(s, fora.Propose{Actions: []fora.Action{action}})
	})
}

func readRoster(app *cli.App, file string, power uint64) ([]community.Entry, error) {
	data, err := app.ReadFile(file)
	if err != nil {
		return nil, err
	}
	roster, err := community.ReadRoster(file, data, power)
	if err != nil {
		return nil, err
	}
	if len(roster.Ignored) > 0 {
		app.Warn("%s: ignoring %s.", input.Name(file), strings.Join(roster.Ignored, ", "))
	}
	return roster.Entries, nil
}

func (s *session) admitAll(m *proposalFlags, file string, power uint64) error {
	entries, err := readRoster(s.app, file, power)
	if err != nil {
		return err
	}
	proposal, err := m.complete(s, fora.Propose{})
	if err != nil {
		return err
	}
	admission := community.Admission{Proposal: proposal, Entries: entries}
	if s.dryRun {
		return s.previewAdmission(admission)
	}
	bar := newBar(s.app.Err, len(entries))
	admission.Progress = func(report community.Report) {
		if bar.drawn < 0 {
			warnAll(s.app, report.Warnings)
		}
		bar.show(len(entries) - report.Remaining)
	}
	report, err := s.AdmitAll(s.ctx, admission)
	bar.end()
	switch {
	case errors.Is(err, client.ErrNotSent):
		s.app.Warn("only the first batch was signed; submit it, and run the same file again.")
		return err
	case err != nil && report.Last != nil:
		return fmt.Errorf("%w\n%d were admitted and %d await votes; run the same file again to go on", err, report.Admitted, report.Waiting)
	case err != nil:
		return err
	case report.Remaining > 0 && report.Last == nil && report.Waiting == 0:
		return fmt.Errorf("%d of the file's members cannot be proposed now: %s", report.Remaining, report.Reason)
	case report.Remaining > 0:
		s.app.Warn("%d remain, because %s. Run the same file again later.", report.Remaining, report.Reason)
	}
	if len(report.Excluded) > 0 {
		s.app.Warn("%d of the file's members are banned or revoked, and stay so.", len(report.Excluded))
	}
	fields := []cli.Field{
		cli.F("admitted", report.Admitted), cli.F("already", report.Already), cli.F("excluded", report.Excluded),
		cli.F("waiting", report.Waiting), cli.F("open", report.Open), cli.F("remaining", report.Remaining),
	}
	if s.app.JSON() && len(report.Warnings) > 0 {
		fields = append(fields, cli.F("warnings", report.Warnings))
	}
	if report.Last == nil {
		return s.app.PrintFields(fields...)
	}
	total := *report.Last
	total.GasUsed = report.GasUsed
	return s.app.PrintTx(&total, fields...)
}

// bar redraws one line on a terminal. Elsewhere, such as in a log, it writes a line whenever it has grown.
type bar struct {
	out          io.Writer
	total, drawn int
	terminal     bool
}

const barWidth = 30

func newBar(out io.Writer, total int) *bar {
	b := &bar{out: out, total: total, drawn: -1}
	if file, ok := out.(*os.File); ok {
		info, err := file.Stat()
		b.terminal = err == nil && info.Mode()&os.ModeCharDevice != 0
	}
	return b
}

func (b *bar) show(done int) {
	filled := done * barWidth / b.total
	line := fmt.Sprintf("[%-*s] %d/%d", barWidth, strings.Repeat("=", filled), done, b.total)
	if b.terminal {
		_, _ = fmt.Fprint(b.out, "\r"+line)
	} else if filled != b.drawn {
		_, _ = fmt.Fprintln(b.out, line)
	}
	b.drawn = filled
}

func (b *bar) end() {
	if b.terminal && b.drawn >= 0 {
		_, _ = fmt.Fprintln(b.out)
	}
}
