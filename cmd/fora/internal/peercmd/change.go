package peercmd

import (
	"encoding/json"
	"errors"
	"net/url"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client/types/wire"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/internal/input"
	"github.com/fora/fora/peer"
)

func (g *group) addKey() *cobra.Command {
	var roles []string
	var authenticates bool
	cmd := g.changeCommand(&cobra.Command{
		Use:     "add-key DID KEY",
		Short:   "Add a key, with the roles that it will always have",
		Example: "  fora peer add-key $DID phone --role edge --sign-with laptop\n  fora peer add-key $DID did:key:z6Mk… --role admin --authentication --sign-with laptop",
		Args:    cobra.ExactArgs(2),
	}, func(w *deltaWriter, args []string) (peer.Fragment, error) {
		key, err := g.publicKey(args[0])
		if err != nil {
			return peer.Fragment{}, err
		}
		return w.view.AddKey(key, roles, authenticates)
	})
	cmd.Flags().StringSliceVar(&roles, "role", nil, "a `ROLE` of the key; repeat for more")
	cmd.Flags().BoolVar(&authenticates, "authentication", false, "let the key alone log in as the DID")
	return cmd
}

func (g *group) addRule() *cobra.Command {
	var grant []string
	var when string
	cmd := g.changeCommand(&cobra.Command{
		Use:     "add-rule DID ID",
		Short:   "Add a rule that grants privileges",
		Example: `  fora peer add-rule $DID signers --grant sign,plaintext --when '{"roles":"edge"}' --sign-with laptop`,
		Args:    cobra.ExactArgs(2),
	}, func(_ *deltaWriter, args []string) (peer.Fragment, error) {
		rule := peer.Rule{ID: args[0]}
		for _, privilege := range grant {
			rule.Grant = append(rule.Grant, peer.Privilege(strings.TrimSpace(privilege)))
		}
		err := input.Decode("--when", []byte(when), &rule.When)
		return peer.Fragment{Authorization: peer.Authorization{Rules: []peer.Rule{rule}}}, err
	})
	cmd.Flags().StringSliceVar(&grant, "grant", nil, "the `PRIVILEGES`: route, authcrypt, plaintext, sign, key_admin, se_admin, rules_admin, rotate")
	cmd.Flags().StringVar(&when, "when", "", "the `CONDITION` that keys must meet, in SGL")
	cobra.CheckErr(cmd.MarkFlagRequired("grant"))
	cobra.CheckErr(cmd.MarkFlagRequired("when"))
	return cmd
}

func (g *group) addService() *cobra.Command {
	var serviceType string
	cmd := g.changeCommand(&cobra.Command{
		Use:     "add-service DID ID URL",
		Short:   "Add a service",
		Example: "  fora peer add-service $DID agent https://example.com/agent --type AgentService --sign-with laptop",
		Args:    cobra.ExactArgs(3),
	}, func(_ *deltaWriter, args []string) (peer.Fragment, error) {
		service, err := newService(args[0], serviceType, args[1])
		return peer.Fragment{Service: []json.RawMessage{service}}, err
	})
	cmd.Flags().StringVar(&serviceType, "type", defaultServiceType, "the service's `TYPE`")
	return cmd
}

func newService(id, serviceType, endpoint string) (json.RawMessage, error) {
	if parsed, err := url.Parse(endpoint); err != nil || parsed.Scheme == "" {
		return nil, cli.Usagef("the service's endpoint %q is not a whole URL, such as https://example.com/inbox", endpoint)
	}
	return wire.Marshal(cli.Fields{cli.F("id", "#"+strings.TrimPrefix(id, "#")), cli.F("type", serviceType), cli.F("serviceEndpoint", endpoint)})
}

func (g *group) delete() *cobra.Command {
	return g.changeCommand(&cobra.Command{
		Use:   "delete DID ID...",
		Short: "Delete keys, rules or services, for good",
		Long: `Delete keys, or rules, or services. A deleted id never returns.

What a deleted key did stands only if this store has it by now, so import from your other devices first. To discard what a
thief did with a key, name the last good delta with --after.`,
		Example: "  fora peer delete $DID H3C2AVvL --sign-with laptop\n  fora peer delete $DID H3C2AVvL --after 040aaa5e-1a27-40d8-8d53-13a00b82d235 --sign-with paper",
		Args:    cobra.MinimumNArgs(2),
	}, func(w *deltaWriter, args []string) (peer.Fragment, error) {
		for i, name := range args {
			if w.view.Has(name) {
				continue
			}
			switch id, err := g.keyID(w.view, name); {
			case err == nil:
				args[i] = id
			case errors.Is(err, peer.ErrRecoveryKey):
				return peer.Fragment{}, err
			}
		}
		return peer.Fragment{Deleted: args}, nil
	})
}

func (g *group) rotate() *cobra.Command {
	return g.changeCommand(&cobra.Command{
		Use:   "rotate DID KEY",
		Short: "Replace the first signing key with a new one that has the same roles",
		Long: `Replace the first --sign-with key with KEY, which gets exactly its roles and authentication status.

Destroy the old key afterwards. Whoever finds it can sign a backdated change. Peers that have seen this rotation hold that back,
but others can be deceived until the recovery keys sign a checkpoint.`,
		Example: "  fora peer rotate $DID laptop-2 --sign-with laptop",
		Args:    cobra.ExactArgs(2),
	}, func(w *deltaWriter, args []string) (peer.Fragment, error) {
		if len(w.signers) == 0 {
			return peer.Fragment{}, cli.Usagef("name the key to replace: --sign-with KEY")
		}
		id, err := w.view.KeyID(w.signers[0].Public)
		if err != nil {
			return peer.Fragment{}, err
		}
		successor, err := g.publicKey(args[0])
		if err != nil {
			return peer.Fragment{}, err
		}
		return w.view.RotateKey(id, successor)
	})
}

func (g *group) change() *cobra.Command {
	return g.changeCommand(&cobra.Command{
		Use:     "change DID FILE",
		Short:   "Make any change that needs one privilege, from a change fragment",
		Example: "  fora peer change $DID fragment.json --sign-with laptop",
		Args:    cobra.ExactArgs(2),
	}, func(_ *deltaWriter, args []string) (peer.Fragment, error) {
		var f peer.Fragment
		if err := g.Decode(args[0], &f); err != nil {
			return f, err
		}
		if f.Parents != nil {
			return f, cli.Usagef("leave parents out of the fragment: they are the store's latest deltas, or --after")
		}
		if f.Checkpoint != nil {
			return f, cli.Usagef("the fragment is a checkpoint; make one with `fora peer checkpoint`")
		}
		return f, nil
	})
}
