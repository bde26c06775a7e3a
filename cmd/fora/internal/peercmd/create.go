package peercmd

import (
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client/types/wire"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/cmd/fora/internal/keycmd"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/did/peerdid"
	"github.com/fora/fora/internal/input"
	"github.com/fora/fora/peer"
)

const defaultServiceType = "DIDCommMessaging"

// createOptions is the command line of `create`.
type createOptions struct {
	*group
	method, threshold         int
	file, signer, serviceType string
	keyNames, endpoints       []string
	recoveryNames             []string
	recoveryThreshold         int

	keys, recoveryKeys []*keys.Public
	services           []json.RawMessage
}

func (g *group) create() *cobra.Command {
	c := createOptions{group: g}
	cmd := &cobra.Command{
		Use:   "create [FILE]",
		Short: "Make a peer DID",
		Long: `Make a peer DID, from keys and services or from a file.

FILE is the genesis fragment of a did:peer:1, the input document of a did:peer:4, or a list of services for a did:peer:2.
Only a did:peer:1 is stored: the others are their own documents.

Give a did:peer:1 one or more --recovery keys, and keep them offline. Only they can undo a theft, with "fora peer checkpoint",
and they cannot be added or replaced later.`,
		Example: `  fora peer create --key laptop --recovery safe --service https://example.com/inbox
  fora peer create --key laptop --key phone --key paper --threshold 2 --recovery safe --recovery lawyer --recovery-threshold 2
  fora peer create genesis.json --sign-with laptop
  fora peer create --method 4 --key laptop`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 1 {
				c.file = args[0]
			}
			if err := c.read(); err != nil {
				return err
			}
			did, err := c.createDID(cmd)
			if err != nil {
				return err
			}
			if c.method == 4 {
				return g.PrintFields(cli.F("did", did), cli.F("short_form", peerdid.Short(did)))
			}
			return g.PrintFields(cli.F("did", did))
		},
	}
	flags := cmd.Flags()
	flags.IntVar(&c.method, "method", 1, "the `DIGIT` after did:peer: 0, 1, 2 or 4")
	flags.StringArrayVar(&c.keyNames, "key", nil, "a `KEY` of the DID; repeat for more")
	flags.IntVar(&c.threshold, "threshold", 1, "how many of the keys, `N`, must sign a change to a did:peer:1")
	flags.StringArrayVar(&c.recoveryNames, "recovery", nil, "a recovery `KEY` of a did:peer:1, which signs checkpoints; repeat for more")
	flags.IntVar(&c.recoveryThreshold, "recovery-threshold", 1, "how many of the recovery keys, `N`, must sign a checkpoint")
	flags.StringArrayVar(&c.endpoints, "service", nil, "the `URL` of a service; repeat for more")
	flags.StringVar(&c.serviceType, "service-type", defaultServiceType, "the `TYPE` of those services")
	flags.StringVar(&c.signer, "sign-with", "", "the `KEY` that signs the genesis of a did:peer:1 (default: the first --key)")
	return cmd
}

func (c *createOptions) read() error {
	fromFile := c.file != "" && c.method != 2
	if c.keyNames == nil && c.signer != "" && !fromFile {
		c.keyNames = []string{c.signer}
	}
	switch {
	case !slices.Contains([]int{0, 1, 2, 4}, c.method):
		return cli.Usagef("--method is %d, expected 0, 1, 2 or 4", c.method)
	case c.method == 0 && (len(c.keyNames) != 1 || c.file != "" || c.endpoints != nil):
		return cli.Usagef("a did:peer:0 is one --key and nothing else")
	case fromFile && (c.keyNames != nil || c.endpoints != nil || c.threshold != 1):
		return cli.Usagef("the file is the whole document, so --key, --service and --threshold do not go with it")
	case fromFile && c.method == 1 && c.signer == "":
		return cli.Usagef("say which key of the genesis signs it: --sign-with KEY")
	case !fromFile && c.keyNames == nil:
		return cli.Usagef("give the DID at least one --key; `fora key new NAME` makes one")
	case c.method != 1 && c.threshold != 1:
		return cli.Usagef("only a did:peer:1 has a --threshold")
	}
	if err := c.checkRecovery(); err != nil {
		return err
	}
	for i, endpoint := range c.endpoints {
		service, err := newService(fmt.Sprintf("service-%d", i+1), c.serviceType, endpoint)
		if err != nil {
			return err
		}
		c.services = append(c.services, service)
	}
	var all []*keys.Public
	for _, name := range slices.Concat(c.keyNames, c.recoveryNames) {
		key, err := c.publicKey(name)
		if err != nil {
			return err
		}
		switch at := slices.IndexFunc(all, key.Equal); {
		case at >= 0 && at < len(c.keyNames) && len(all) >= len(c.keyNames):
			return cli.Usagef("the key %s is both a --key and a --recovery key; a recovery key must be kept apart from those in daily use", name)
		case at >= 0:
			return cli.Usagef("the key %s is given twice", name)
		}
		all = append(all, key)
	}
	c.keys, c.recoveryKeys = all[:len(c.keyNames)], all[len(c.keyNames):]
	return nil
}

func (c *createOptions) checkRecovery() error {
	switch {
	case c.recoveryNames == nil && c.recoveryThreshold == 1:
		return nil
	case c.method != 1:
		return cli.Usagef("only a did:peer:1 has --recovery keys; the others never change")
	case c.file != "":
		return cli.Usagef(`the file is the whole genesis, so name the recovery keys in its "recovery" section`)
	case c.recoveryThreshold < 1 || c.recoveryThreshold > len(c.recoveryNames):
		return cli.Usagef("--recovery-threshold is %d, expected 1 to the number of --recovery keys, %d", c.recoveryThreshold, len(c.recoveryNames))
	}
	return nil
}

func (c *createOptions) createDID(cmd *cobra.Command) (string, error) {
	switch c.method {
	case 0:
		return peerdid.New0(c.keys[0]), nil
	case 1:
		return c.createMethod1(cmd)
	case 2:
		return c.createMethod2()
	default:
		return c.createMethod4()
	}
}

func onlyEncrypts(key *keys.Public) bool { return key.Algorithm() == keys.X25519 }

func (c *createOptions) genesis() ([]byte, error) {
	if c.file == "" {
		if signing := len(slices.DeleteFunc(slices.Clone(c.keys), onlyEncrypts)); c.threshold < 1 || c.threshold > signing {
			return nil, cli.Usagef("--threshold is %d, expected 1 to the number of signing keys, %d", c.threshold, signing)
		}
		f := peer.NewGenesis(c.keys, c.threshold)
		f.Service = c.services
		if len(c.recoveryKeys) > 0 {
			f = f.WithRecovery(c.recoveryKeys, c.recoveryThreshold)
		}
		return wire.Marshal(f)
	}
	// The DID is the hash of this text, which keeps its layout but not the editor's encoding and line ends.
	text, err := c.ReadText(c.file)
	if err != nil {
		return nil, err
	}
	var f peer.Fragment
	if err := input.Decode(c.file, text, &f); err != nil {
		return nil, err
	}
	return text, checkRules(f.Authorization.Rules)
}

func (c *createOptions) createMethod1(cmd *cobra.Command) (string, error) {
	genesis, err := c.genesis()
	if err != nil {
		return "", err
	}
	if c.signer == "" {
		c.signer = c.keyNames[0]
	}
	key, err := keycmd.Load(c.App, c.signer)
	if err != nil {
		return "", err
	}
	created, err := peer.Create(genesis, key, time.Now())
	if err != nil {
		return "", err
	}
	return created.DID(), c.update(cmd, created.DID(), func(r *peer.Replica) error {
		if _, err := r.Now(); err == nil {
			c.Warn("this DID exists already: the same genesis always makes the same DID. Use a new key for each relationship.")
			return nil
		}
		c.warnOfLockout(nil, created)
		if view, err := created.Now(); err == nil && view.Recovery() == nil {
			c.Warn("this DID has no recovery key, and cannot get one later. A thief with one of its keys, even a retired one, " +
				"may take it over for good. To be able to undo that, create the DID with --recovery KEY.")
		}
		return r.Commit(created.Export(peer.Summary{}).Deltas[0])
	})
}

func (c *createOptions) createMethod2() (string, error) {
	var list []peerdid.Key
	for _, key := range c.keys {
		if onlyEncrypts(key) {
			list = append(list, peerdid.Key{Purpose: peerdid.KeyAgreement, Public: key})
		} else {
			list = append(list, peerdid.Key{Purpose: peerdid.Authentication, Public: key}, peerdid.Key{Purpose: peerdid.Assertion, Public: key})
		}
	}
	var listed []json.RawMessage
	if c.file != "" {
		if err := c.Decode(c.file, &listed); err != nil {
			return "", err
		}
	}
	return peerdid.New2(list, append(c.services, listed...))
}

func (c *createOptions) createMethod4() (string, error) {
	if c.file != "" {
		document, err := c.ReadJSON(c.file)
		if err != nil {
			return "", err
		}
		return peerdid.New4(document)
	}
	lists := map[string][]any{"@context": {"https://www.w3.org/ns/did/v1", "https://w3id.org/security/multikey/v1"}}
	for i, key := range c.keys {
		id, relationships := fmt.Sprintf("#key-%d", i+1), []string{"authentication", "assertionMethod"}
		if onlyEncrypts(key) {
			relationships = []string{"keyAgreement"}
		}
		lists["verificationMethod"] = append(lists["verificationMethod"],
			map[string]string{"id": id, "type": "Multikey", "publicKeyMultibase": key.Multibase()})
		for _, relationship := range relationships {
			lists[relationship] = append(lists[relationship], id)
		}
	}
	for _, service := range c.services {
		lists["service"] = append(lists["service"], service)
	}
	document, err := wire.Marshal(lists)
	if err != nil {
		return "", err
	}
	return peerdid.New4(document)
}
