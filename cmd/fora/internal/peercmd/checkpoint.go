package peercmd

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/peer"
)

// checkpointOptions is the command line of `checkpoint`.
type checkpointOptions struct {
	deltaWriter
	keep, void, deleted, added, roles []string
	authenticates                     bool
}

func (g *group) checkpoint() *cobra.Command {
	c := &checkpointOptions{deltaWriter: deltaWriter{group: g}}
	cmd := &cobra.Command{
		Use:   "checkpoint DID",
		Short: "Use the recovery keys to make a history final, and to replace stolen or lost keys",
		Long: `Sign a checkpoint with the DID's recovery keys. It keeps the history that this store has, or with --keep, the history up
to the deltas that you name. Every other delta that does not build on the checkpoint is void for good, on every peer that
imports it. It can also delete and add keys.

Import from your other devices first, since their changes are void too unless the checkpoint keeps them. "fora peer history"
lists the deltas.`,
		Example: `  fora peer checkpoint $DID --sign-with safe
  fora peer checkpoint $DID --keep $LAST_GOOD --delete laptop --add-key new-laptop --authentication --sign-with safe
  fora peer checkpoint $DID --sign-with safe --sign-to checkpoint.json`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd, args[0]) },
	}
	c.flags(cmd, "write the checkpoint to `FILE`, for other recovery keys to sign, and store nothing")
	cmd.MarkFlagsOneRequired("sign-with", "sign-to")
	flags := cmd.Flags()
	flags.StringArrayVar(&c.keep, "keep", nil, "keep this `DELTA` and its ancestors; repeat for more (default: the latest deltas)")
	flags.StringArrayVar(&c.void, "void", nil, "leave out this `DELTA` and what depends on it, though a kept delta comes after it; repeat for more")
	flags.StringArrayVar(&c.deleted, "delete", nil, "delete this `KEY`, which may be given by its id in the document; repeat for more")
	flags.StringArrayVar(&c.added, "add-key", nil, "add this `KEY`; repeat for more")
	flags.StringSliceVar(&c.roles, "role", []string{peer.AdminRole}, "a `ROLE` of the added keys; repeat for more")
	flags.BoolVar(&c.authenticates, "authentication", false, "let each added key alone log in as the DID")
	return cmd
}

func (c *checkpointOptions) run(cmd *cobra.Command, did string) error {
	if c.added == nil && (c.authenticates || cmd.Flags().Changed("role")) {
		return cli.Usagef("--role and --authentication describe the keys of --add-key, and none is given")
	}
	r, err := c.load(did)
	if err != nil {
		return err
	}
	plan, err := r.PlanCheckpoint(c.keep, c.void)
	if errors.Is(err, peer.ErrUndecided) {
		return fmt.Errorf("%w\nChoose with --keep DELTA or --void DELTA; `fora peer history` shows who signed each", err)
	}
	if err != nil {
		return err
	}
	c.view = plan.View
	f, err := c.keyChanges()
	if err != nil {
		return err
	}
	delta, err := plan.Draft(f, time.Now())
	if err != nil {
		return err
	}
	c.previewCheckpoint(did, delta)
	if err := c.loadSigners(); err != nil {
		return err
	}
	return c.finish(cmd, delta)
}

// keyChanges returns the fragment that deletes and adds the keys on the command line.
func (c *checkpointOptions) keyChanges() (peer.Fragment, error) {
	var f peer.Fragment
	for _, name := range c.deleted {
		id, err := c.keyID(c.view, name)
		if err != nil {
			return f, fmt.Errorf("--delete %s, in the history that the checkpoint keeps: %w", name, err)
		}
		f.Deleted = append(f.Deleted, id)
	}
	for _, name := range c.added {
		key, err := c.publicKey(name)
		if err != nil {
			return f, err
		}
		added, err := c.view.AddKey(key, c.roles, c.authenticates)
		if err != nil {
			return f, fmt.Errorf("--add-key %s: %w", name, err)
		}
		f.PublicKey = append(f.PublicKey, added.PublicKey...)
		f.Authentication = append(f.Authentication, added.Authentication...)
		f.Authorization.Profiles = append(f.Authorization.Profiles, added.Authorization.Profiles...)
	}
	return f, nil
}

// previewCheckpoint says which keys a checkpoint leaves, since its fragment shows only hashes. It returns that document,
// or nil if the store cannot tell.
func (g *group) previewCheckpoint(did string, checkpoint peer.Delta) *peer.View {
	var view *peer.View
	r, err := g.load(did)
	if err == nil {
		view, err = r.PreviewCheckpoint(checkpoint)
	}
	if err != nil {
		g.Warn("this store cannot show what the checkpoint keeps: %v", err)
		return nil
	}
	g.Progress("After this checkpoint, the document's keys are: %s", strings.Join(view.KeyIDs(), ", "))
	return view
}

func (g *group) warnOfRivals(r *peer.Replica) {
	if rivals := r.RivalCheckpoints(); rivals != nil {
		g.Warn("the checkpoints %s are concurrent, so none of them stands. Choose one with `fora peer checkpoint --keep`.", strings.Join(rivals, ", "))
	}
}
