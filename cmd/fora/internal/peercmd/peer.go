// Package peercmd is `fora peer`.
package peercmd

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mr-tron/base58"
	"github.com/spf13/cobra"

	"github.com/fora/fora/client"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/cmd/fora/internal/keycmd"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/internal/input"
	"github.com/fora/fora/peer"
)

// group holds what all the `fora peer` commands share.
type group struct {
	*cli.App
	dir string
}

// New returns the group of commands.
func New(app *cli.App) *cobra.Command {
	g := &group{App: app}
	cmd := cli.Group("peer", "Make, change and exchange peer DIDs, which need no chain",
		g.create(), g.list(), g.resolve(), g.history(), g.can(),
		g.addKey(), g.addRule(), g.addService(), g.delete(), g.rotate(), g.change(), g.checkpoint(), g.sign(),
		g.summary(), g.compare(), g.export(), g.importDeltas())
	cmd.Long = cmd.Short + `.

A did:peer:1 is a set of signed deltas, which devices write apart and exchange as files. A did:peer:0, 2 or 4 carries its
whole document and never changes. A KEY is one from "fora key", or a key file; where it does not sign, also a did:key.`
	cmd.PersistentFlags().StringVar(&g.dir, "store", "", "keep the deltas in `DIR` (default: $FORA_HOME/peer)")
	return cmd
}

func (g *group) store() (peer.Store, error) {
	if g.dir != "" {
		return peer.Store{Dir: g.dir}, nil
	}
	home, err := client.Home()
	return peer.Store{Dir: filepath.Join(home, "peer")}, err
}

func (g *group) load(did string) (*peer.Replica, error) {
	store, err := g.store()
	if err != nil {
		return nil, err
	}
	return store.Load(did)
}

func (g *group) update(cmd *cobra.Command, did string, change func(*peer.Replica) error) error {
	store, err := g.store()
	if err != nil {
		return err
	}
	return store.Update(cmd.Context(), did, change)
}

// publicKey reads the public part of a KEY. It asks for no passphrase if the key is a stored one or a did:key.
func (g *group) publicKey(name string) (*keys.Public, error) {
	if multibase, ok := strings.CutPrefix(name, "did:key:"); ok {
		if _, err := keys.Expand(name); err != nil {
			return nil, err
		}
		if raw, err := base58.Decode(multibase[1:]); err == nil && raw[0] == 0xec { // X25519, which FromMethod refuses
			return keys.NewPublic(keys.X25519, raw[2:])
		}
		return keys.FromMethod(json.RawMessage(fmt.Sprintf(`{"type":"Multikey","publicKeyMultibase":%q}`, multibase)))
	}
	if keys.IsName(name) {
		home, err := client.Home()
		if err != nil {
			return nil, err
		}
		key, _, err := keys.Store{Dir: filepath.Join(home, "keys")}.Public(name)
		return key, err
	}
	key, err := keycmd.Load(g.App, name)
	if err != nil {
		return nil, err
	}
	return key.Public, nil
}

// keyID returns the document's id for a key that is given by that id or as a KEY.
func (g *group) keyID(view *peer.View, name string) (string, error) {
	if id := strings.TrimPrefix(strings.TrimPrefix(name, view.DID()), "#"); slices.Contains(view.KeyIDs(), id) {
		return id, nil
	}
	key, err := g.publicKey(name)
	if err != nil {
		return "", fmt.Errorf("%q is none of the document's keys (%s), and as a key of yours: %w", name, strings.Join(view.KeyIDs(), ", "), err)
	}
	return view.KeyID(key)
}

// checkPrivilege refuses what looks like a misspelling of one of the specification's privileges. An application's own
// privileges pass.
func checkPrivilege(privilege peer.Privilege) error {
	var names []string
	for _, known := range peer.Privileges() {
		names = append(names, string(known))
	}
	if meant := input.Suggest(string(privilege), names); meant != "" && meant != string(privilege) {
		return fmt.Errorf("unknown privilege %q; did you mean %q?", privilege, meant)
	}
	return nil
}

func checkRules(rules []peer.Rule) error {
	for _, rule := range rules {
		for _, privilege := range rule.Grant {
			if err := checkPrivilege(privilege); err != nil {
				return err
			}
		}
	}
	return nil
}
