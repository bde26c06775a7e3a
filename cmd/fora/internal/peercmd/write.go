package peercmd

import (
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/cmd/fora/internal/keycmd"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/internal/atomicfile"
	"github.com/fora/fora/peer"
)

// deltaWriter signs one delta, and then stores it or writes it to a file for others to sign.
type deltaWriter struct {
	*group
	signerNames []string
	file        string

	signers []*keys.Private
	view    *peer.View
}

func (w *deltaWriter) flags(cmd *cobra.Command, fileUsage string) {
	cmd.Flags().StringArrayVar(&w.signerNames, "sign-with", nil, "sign with this `KEY`; repeat for more")
	cmd.Flags().StringVar(&w.file, "sign-to", "", fileUsage)
}

// changeCommand completes a command whose first argument is a DID. Build gets the other arguments.
func (g *group) changeCommand(cmd *cobra.Command, build func(*deltaWriter, []string) (peer.Fragment, error)) *cobra.Command {
	w, after := &deltaWriter{group: g}, ""
	w.flags(cmd, "write the delta to `FILE`, for other devices to sign, and store nothing")
	cmd.Flags().StringVar(&after, "after", "", "write on top of this `DELTA`, as if no later one were known")
	cmd.MarkFlagsOneRequired("sign-with", "sign-to")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := w.open(args[0], after); err != nil {
			return err
		}
		f, err := build(w, args[1:])
		if err == nil {
			err = checkRules(f.Authorization.Rules)
		}
		if err != nil {
			return err
		}
		delta, err := w.view.Draft(f, time.Now())
		if err != nil {
			return err
		}
		return w.finish(cmd, delta)
	}
	return cmd
}

// finish signs a new delta, and stores it or writes it to the file.
func (w *deltaWriter) finish(cmd *cobra.Command, delta peer.Delta) error {
	delta, err := w.signed(delta)
	if err != nil {
		return err
	}
	if w.file != "" {
		return w.save(delta)
	}
	err = w.commit(cmd, delta)
	if errors.Is(err, peer.ErrUnauthorized) {
		return fmt.Errorf("%w\nGive --sign-with for each key, or --sign-to FILE to collect signatures on other devices", err)
	}
	return err
}

// open runs before the store is locked, since it may wait for a passphrase.
func (w *deltaWriter) open(did, at string) error {
	r, err := w.load(did)
	if err != nil {
		return err
	}
	if w.view, err = (version{delta: at}).view(r); err != nil {
		return err
	}
	return w.loadSigners()
}

func (w *deltaWriter) loadSigners() error {
	for _, name := range w.signerNames {
		key, err := keycmd.Load(w.App, name)
		if err != nil {
			return err
		}
		w.signers = append(w.signers, key)
	}
	return nil
}

func (w *deltaWriter) signed(delta peer.Delta) (peer.Delta, error) {
	for _, key := range w.signers {
		var err error
		if delta, err = w.view.Sign(delta, key); err != nil {
			return delta, err
		}
	}
	return delta, nil
}

func (w *deltaWriter) write(delta peer.Delta) error {
	text, err := json.MarshalIndent(peer.Bundle{DID: w.view.DID(), Deltas: []peer.Delta{delta}}, "", "  ")
	if err != nil {
		return err
	}
	if w.file == "-" {
		_, err = fmt.Fprintf(w.Out, "%s\n", text)
		return err
	}
	return atomicfile.Write(w.file, append(text, '\n'), 0o600)
}

func (w *deltaWriter) save(delta peer.Delta) error {
	if err := w.write(delta); err != nil || w.file == "-" {
		return err
	}
	signers := []string{}
	for _, signature := range delta.By {
		signers = append(signers, signature.Key)
	}
	return w.PrintFields(cli.F("did", w.view.DID()), cli.F("state", "draft"), cli.F("by", signers), cli.F("file", w.file))
}

func (w *deltaWriter) commit(cmd *cobra.Command, delta peer.Delta) error {
	fields := []cli.Field{cli.F("did", w.view.DID()), cli.F("delta", delta.ID), cli.F("state", peer.Applied)}
	err := w.update(cmd, w.view.DID(), func(r *peer.Replica) error {
		outcomes := r.Force(delta)
		if outcomes[0].State != peer.Applied {
			return outcomes[0].Reason
		}
		for _, other := range outcomes[1:] {
			w.Warn("delta %s was %s and is now %s", other.ID, other.Was, other.State)
		}
		if delta.IsCheckpoint() {
			w.warnOfLockout(nil, r)
		} else {
			w.warnOfLockout(w.view, r)
		}
		for _, record := range r.History() {
			if record.ID == delta.ID && record.Added != nil {
				fields = append(fields, cli.F("added", record.Added))
				break
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return w.PrintFields(fields...)
}

// warnOfLockout warns when all the keys together no longer hold a privilege that changes the document.
func (g *group) warnOfLockout(before *peer.View, r *peer.Replica) {
	after, err := r.Now()
	if err != nil {
		return
	}
	held := func(view *peer.View, privilege peer.Privilege) bool {
		ok, err := view.Holds(privilege, view.KeyIDs()...)
		return ok || err != nil // too many keys to ask about
	}
	for _, privilege := range []peer.Privilege{peer.KeyAdmin, peer.RulesAdmin} {
		if !held(after, privilege) && (before == nil || held(before, privilege)) {
			g.Warn("not even all the keys of this DID together hold %s", privilege)
		}
	}
}

func (g *group) sign() *cobra.Command {
	w := &deltaWriter{group: g}
	cmd := &cobra.Command{
		Use:   "sign FILE",
		Short: "Add signatures to a delta that --sign-to wrote, and store it once it has enough",
		Long: `Show a delta that --sign-to wrote, add signatures to it in its file, and store it once it has enough.

With no --sign-with, only show it. The finished file is one that "fora peer import" takes on the other devices.`,
		Example: "  fora peer sign delta.json\n  fora peer sign delta.json --sign-with paper",
		Args:    cobra.ExactArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return w.countersign(cmd, args[0]) },
	}
	w.flags(cmd, "write the signed delta to another `FILE`")
	return cmd
}

func (w *deltaWriter) countersign(cmd *cobra.Command, path string) error {
	bundle, err := w.readBundle(path, "")
	if err != nil {
		return err
	}
	if len(bundle.Deltas) != 1 {
		return fmt.Errorf("%s has %d deltas; expected the one that --sign-to wrote", path, len(bundle.Deltas))
	}
	fragment, err := bundle.Deltas[0].Fragment()
	if err != nil {
		return err
	}
	fields := cli.Fields{cli.F("did", bundle.DID), cli.F("fragment", json.RawMessage(fragment)), cli.F("by", bundle.Deltas[0].By)}
	if bundle.Deltas[0].IsCheckpoint() {
		if after := w.previewCheckpoint(bundle.DID, bundle.Deltas[0]); after != nil {
			fields = append(fields, cli.F("document_after", after.Document()))
		}
	}
	if w.signerNames == nil {
		return w.Print(fields, nil)
	}
	if w.file == "" {
		w.file = path
	}
	if w.file == "-" {
		return cli.Usagef("say where the signed delta goes: --sign-to FILE")
	}
	w.Progress("Signing %s", fragment)
	if err := w.open(bundle.DID, ""); err != nil {
		return err
	}
	delta, err := w.signed(bundle.Deltas[0])
	if err != nil {
		return err
	}
	r, err := w.load(bundle.DID)
	if err != nil {
		return err
	}
	// The draft came from elsewhere, so one more signature must not carry it past the check that import makes.
	switch outcome := r.Import(delta)[0]; {
	case outcome.State == peer.Applied:
		if err := w.write(delta); err != nil {
			return err
		}
		return w.commit(cmd, delta)
	case outcome.State == peer.Waiting, errors.Is(outcome.Reason, peer.ErrUnauthorized):
		w.Progress("Not stored yet: %v", outcome.Reason)
		return w.save(delta)
	case outcome.State == peer.Held:
		return fmt.Errorf("the delta is not signed or stored: %w", outcome.Reason)
	default:
		return outcome.Reason
	}
}
