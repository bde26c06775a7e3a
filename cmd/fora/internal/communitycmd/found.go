package communitycmd

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/cmd/fora/internal/acting"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/internal/atomicfile"
	"github.com/fora/fora/internal/input"
)

func initCommand(app *cli.App) *cobra.Command {
	cmd := command("init [FILE]", "Write a founding document, to FILE or to standard output",
		"init club.json --founder alice=10,bob=12,carol=8 --admittor alice,bob --enforcer carol",
		"init --founders founders.csv --voting-period 3d --delay-period 2weeks --participation 60%")
	var (
		plan     community.Plan
		founders []string
		file     string
		force    bool
	)
	flags := cmd.Flags()
	flags.StringSliceVar(&founders, "founder", nil, "founding members, each as `DID[=POWER]`; the power is 1 if left out")
	flags.StringVar(&file, "founders", "", "a CSV or JSON `FILE` of founding members")
	flags.StringSliceVar(&plan.Admittors, "admittor", nil, "the `DID`s that admit, update and revoke members (default: the members vote)")
	flags.StringSliceVar(&plan.Enforcers, "enforcer", nil, "the `DID`s that ban (default: the members vote)")
	flags.IntVar(&plan.AdmitThreshold, "admit-threshold", 0, "how many admittors must agree (default: a majority)")
	flags.IntVar(&plan.BanThreshold, "ban-threshold", 0, "how many enforcers must agree (default: 1)")
	flags.StringVar(&plan.Budget, "budget", "", "the `SHARE` of the total power that each admittor may have pending (default: no bound)")
	flags.Var(&plan.VotingPeriod, "voting-period", "how long a proposal is open (default: 7d)")
	flags.Var(&plan.DelayPeriod, "delay-period", "how long a seat's change of power waits (default: four voting periods)")
	flags.StringVar(&plan.Participation, "participation", "0.5", participationHelp)
	flags.StringVar(&plan.Yes, "yes", "0.5", yesHelp)
	flags.StringVar(&plan.SecondQuorum, "second-participation", "", secondQuorumHelp+" (default: 0.1, if that is below the quorum)")
	flags.StringVar(&plan.RecallThreshold, "recall-threshold", "", recallThresholdHelp+" (default: 0.05)")
	flags.StringArrayVar(&plan.Hosts, "host", nil, "a default host's `URL`; may be repeated")
	flags.StringArrayVar(&plan.Rules, "rule", nil, "a rule, as `TEXT` for people; may be repeated")
	flags.BoolVar(&force, "force", false, "replace FILE if it exists")

	cmd.RunE = func(_ *cobra.Command, args []string) error {
		for _, name := range []string{"admit-threshold", "ban-threshold", "voting-period", "delay-period"} {
			if flags.Changed(name) && flags.Lookup(name).Value.String() == "0" {
				return cli.Usagef("--%s must be above 0", name)
			}
		}
		if err := addFounders(app, &plan, founders, file); err != nil {
			return err
		}
		if err := completeNames(app, &plan); err != nil {
			return err
		}
		plan.SecondQuorum = cmp.Or(plan.SecondQuorum, community.DefaultSecondQuorum(plan.Participation))
		document, err := plan.Document()
		if err != nil {
			return err
		}
		warnings := warn(app, document)
		if len(args) == 0 || args[0] == "-" {
			return app.Print(document, nil)
		}
		if err := writeDocument(args[0], document, force); err != nil {
			return err
		}
		if app.JSON() {
			return app.PrintFields(cli.F("file", args[0]), cli.F("warnings", warnings))
		}
		return app.PrintFields(cli.F("file", args[0]))
	}
	return cmd
}

func addFounders(app *cli.App, plan *community.Plan, founders []string, file string) (err error) {
	if len(founders) == 0 && file == "" {
		return cli.Usagef("name the founders, with --founder DID[=POWER] or --founders FILE")
	}
	if file != "" {
		if plan.Founders, err = readRoster(app, file, 1); err != nil {
			return err
		}
	}
	for _, founder := range founders {
		name, power, given := strings.Cut(founder, "=")
		entry := community.Entry{Member: name, Power: 1}
		if given {
			if entry.Power, err = strconv.ParseUint(strings.TrimSpace(power), 10, 64); err != nil {
				return cli.Usagef("--founder %s: the power is a whole number, not %q", name, power)
			}
		}
		plan.Founders = append(plan.Founders, entry)
	}
	return nil
}

// completeNames needs a chain only if some DID is given by its name.
func completeNames(app *cli.App, plan *community.Plan) error {
	var names []*string
	for i := range plan.Founders {
		names = append(names, &plan.Founders[i].Member)
	}
	for _, holders := range [][]string{plan.Admittors, plan.Enforcers} {
		for i := range holders {
			names = append(names, &holders[i])
		}
	}
	for _, name := range names {
		if *name = strings.TrimSpace(*name); !strings.HasPrefix(*name, "did:") {
			chain, err := app.Chain()
			if err != nil {
				return fmt.Errorf("%q is not a whole DID, and there is no network to complete it: %w", *name, err)
			}
			*name = acting.CompleteName(chain.Network, *name)
		}
	}
	return nil
}

func writeDocument(path string, document json.RawMessage, force bool) error {
	if _, err := os.Lstat(path); !force && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s exists already; use --force to replace it", path)
	}
	var indented bytes.Buffer
	if err := json.Indent(&indented, document, "", "  "); err != nil {
		return err
	}
	return atomicfile.Write(path, append(indented.Bytes(), '\n'), 0o644)
}

// warn prints and returns the warnings about a founding document.
func warn(app *cli.App, document json.RawMessage) []string {
	warnings := append(append([]string{}, community.Warnings(document)...), community.VotingWarnings(document)...)
	warnAll(app, warnings)
	return warnings
}

func warnAll(app *cli.App, warnings []string) {
	for _, warning := range warnings {
		app.Warn("%s", warning)
	}
}

func create(app *cli.App) *cobra.Command {
	cmd := command("create FILE", "Create a community from its founding document",
		"create examples/community.json --name gardeners --from alice",
		"create club.json --name club --home local-1 --chain fora-2 --from alice")
	var (
		founding community.Founding
		metadata string
	)
	cmd.Flags().StringVar(&founding.Name, "name", "", "the `NAME` that ends the community's DID")
	cmd.Flags().StringVar(&metadata, "metadata", "", "a JSON `FILE` of metadata, such as a name and a description")
	cmd.Flags().StringVar(&founding.Home, "home", "", "the `NETWORK` on which the DID is to live (default: the chain's own)")
	cobra.CheckErr(cmd.MarkFlagRequired("name"))
	app.WriteFlags(cmd)
	app.AsFlag(cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if founding.Document, err = readObject(app, args[0]); err != nil {
			return err
		}
		if metadata != "" {
			if founding.Metadata, err = readObject(app, metadata); err != nil {
				return err
			}
		}
		c, err := app.Writer()
		if err != nil {
			return err
		}
		founding.As = acting.CompleteName(c.Chain.Network, app.As())
		return createCommunity(cmd.Context(), app, c, founding)
	}
	return cmd
}

func createCommunity(ctx context.Context, app *cli.App, c *client.Client, founding community.Founding) error {
	communities := community.New(c)
	if founding.Home != "" && founding.Home != c.Chain.Network {
		exists, err := communities.RegisterModule(ctx, founding.Home)
		if err == nil && !exists {
			app.Progress("Waiting for %s to give this chain's Fora contract a DID; this happens once.", founding.Home)
			err = communities.WaitForModule(ctx, founding.Home)
		}
		if err != nil {
			return err
		}
	}
	created, err := communities.Create(ctx, founding)
	if err != nil {
		return err
	}
	warn(app, founding.Document)
	if community.HasRecallParameters(founding.Document) {
		if err := communities.CheckRecalls(ctx); errors.Is(err, client.ErrNeedsUpgrade) {
			app.Warn("the community is created, but has no recalls and no second quorum yet: %v\n"+
				"After the upgrade, `fora community show` tells which thresholds are in force.", err)
		}
	}
	if created.Status == fora.CommunityStatusPending {
		app.Progress("%s is pending; waiting for %s to create it.", created.DID, founding.Home)
		if err := communities.WaitForCreation(ctx, created.DID); err != nil {
			return err
		}
	}
	return app.PrintTx(created.TxResult, cli.F("did", created.DID))
}

func readObject(app *cli.App, path string) (json.RawMessage, error) {
	value, err := app.ReadJSON(path)
	if err == nil && !bytes.HasPrefix(value, []byte("{")) {
		err = fmt.Errorf("%s must hold a JSON object", input.Name(path))
	}
	return value, err
}
