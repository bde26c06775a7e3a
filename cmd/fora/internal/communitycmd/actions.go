package communitycmd

import (
	"encoding/json"
	"fmt"
	"strings"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/spf13/cobra"

	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/internal/input"
)

// proposingFromArgs completes a command whose action follows from its arguments alone.
func proposingFromArgs(app *cli.App, cmd *cobra.Command, build func(*session) fora.Action) *cobra.Command {
	return proposing(app, cmd, func(s *session) (fora.Action, error) { return build(s), nil })
}

func update(app *cli.App) *cobra.Command {
	cmd := command("update COMMUNITY MEMBER", "Change a member's power or properties", "update gardeners dave --power 8 --from alice")
	power := cmd.Flags().Uint64("power", 0, "the member's voting power after the delay")
	properties := cmd.Flags().String("properties", "", "a JSON `FILE` that replaces the further properties of the member's entry")
	cmd.MarkFlagsOneRequired("power", "properties")
	return proposing(app, cmd, func(s *session) (action fora.Action, err error) {
		if action = community.Update(s.party(s.args[0]), *power); !cmd.Flags().Changed("power") {
			action.Update.Power = nil
		}
		if *properties != "" {
			action.Update.Properties, err = readObject(app, *properties)
		}
		return action, err
	})
}

func revoke(app *cli.App) *cobra.Command {
	cmd := command("revoke COMMUNITY MEMBER", "Remove a member who is still in the first delay", "revoke gardeners dave --from alice")
	return proposingFromArgs(app, cmd, func(s *session) fora.Action { return community.Revoke(s.party(s.args[0])) })
}

func ban(app *cli.App) *cobra.Command {
	cmd := command("ban COMMUNITY MEMBER", "Ban a member, whose power leaves after the delay", "ban gardeners dave --from carol")
	return proposingFromArgs(app, cmd, func(s *session) fora.Action { return community.Ban(s.party(s.args[0])) })
}

func unban(app *cli.App) *cobra.Command {
	cmd := command("unban COMMUNITY MEMBER", "Lift a member's ban", "unban gardeners dave --from carol")
	return proposingFromArgs(app, cmd, func(s *session) fora.Action { return community.Unban(s.party(s.args[0])) })
}

func banContent(app *cli.App) *cobra.Command {
	cmd := command("ban-content COMMUNITY CONTENT", "Tell hosts to drop the content with an id or hash",
		"ban-content gardeners https://gardeners.example/notes/17 --from carol")
	return proposingFromArgs(app, cmd, func(s *session) fora.Action {
		return fora.Action{BanContent: &fora.ActionBanContent{Content: s.args[0]}}
	})
}

func unbanContent(app *cli.App) *cobra.Command {
	cmd := command("unban-content COMMUNITY CONTENT", "Lift the ban of content",
		"unban-content gardeners https://gardeners.example/notes/17 --from carol")
	return proposingFromArgs(app, cmd, func(s *session) fora.Action {
		return fora.Action{UnbanContent: &fora.ActionUnbanContent{Content: s.args[0]}}
	})
}

func replace(app *cli.App) *cobra.Command {
	cmd := command("replace COMMUNITY SEAT DID", "Give a seat to another DID", "replace gardeners enforcer1 dave --malice --from alice")
	malice := cmd.Flags().Bool("malice", false, "also cancel every grant and ban that the seat has pending")
	return proposingFromArgs(app, cmd, func(s *session) fora.Action {
		return community.Replace(reference(s.args[0]), s.party(s.args[1]), *malice)
	})
}

func cancel(app *cli.App) *cobra.Command {
	cmd := command("cancel COMMUNITY AUTHORITY", "Cancel what a seat, or a DID that acted as an entity, has pending",
		"cancel gardeners admittor2 --from alice")
	return proposingFromArgs(app, cmd, func(s *session) fora.Action {
		return fora.Action{CancelPending: &fora.ActionCancelPending{Authority: reference(s.args[0])}}
	})
}

func setHosts(app *cli.App) *cobra.Command {
	cmd := command("set-hosts COMMUNITY [URL...]", "Replace the default hosts", "set-hosts gardeners https://gardeners.example --from alice")
	return proposingFromArgs(app, cmd, func(s *session) fora.Action { return fora.Action{SetHosts: &fora.ActionSetHosts{Hosts: s.args}} })
}

func setRules(app *cli.App) *cobra.Command {
	cmd := command("set-rules COMMUNITY [RULE...]", "Replace the text rules", `set-rules gardeners "Be kind." "No adverts." --from alice`)
	return proposingFromArgs(app, cmd, func(s *session) fora.Action { return fora.Action{SetRules: &fora.ActionSetRules{Rules: s.args}} })
}

func setMetadata(app *cli.App) *cobra.Command {
	cmd := command("set-metadata COMMUNITY FILE", "Replace the metadata", "set-metadata gardeners metadata.json --from alice")
	return proposing(app, cmd, func(s *session) (fora.Action, error) {
		metadata, err := readObject(app, s.args[0])
		return fora.Action{SetMetadata: &fora.ActionSetMetadata{Metadata: metadata}}, err
	})
}

// The help of the flags that init and set-parameters share.
const (
	participationHelp   = "the quorum: the `SHARE` of the power that must vote"
	yesHelp             = "the `SHARE` of yes and no that the yes votes must exceed"
	secondQuorumHelp    = "the second quorum, or off: the `SHARE` of the power whose yes passes a proposal that missed the quorum, one voting period later"
	recallThresholdHelp = "the `SHARE` of the power that must vote yes in a recall"
)

func setParameters(app *cli.App) *cobra.Command {
	cmd := command("set-parameters COMMUNITY", "Change the periods and thresholds that are given",
		"set-parameters gardeners --voting-period 3d --participation 60% --from alice",
		"set-parameters gardeners --second-participation off --recall-threshold 10% --from alice")
	flags := cmd.Flags()
	period := func(name, usage string) func() *community.Period {
		var value community.Period
		flags.Var(&value, name, usage)
		return func() *community.Period {
			if !flags.Changed(name) {
				return nil
			}
			return &value
		}
	}
	voting := period("voting-period", "how long a proposal is open")
	delay := period("delay-period", "how long a seat's change of power waits")
	mirror := period("max-mirror-age", "how old the mirror of another network's DID may be when it acts")
	participation := flags.String("participation", "", participationHelp)
	yes := flags.String("yes", "", yesHelp)
	second := flags.String("second-participation", "", secondQuorumHelp)
	recall := flags.String("recall-threshold", "", recallThresholdHelp)
	cmd.MarkFlagsOneRequired("voting-period", "delay-period", "max-mirror-age", "participation", "yes", "second-participation", "recall-threshold")
	m := addProposalFlags(cmd)
	return previewing(app, cmd, func(s *session) error {
		actions, err := community.Parameters{
			VotingPeriod: voting(), DelayPeriod: delay(), MaxMirrorAge: mirror(),
			Participation: json.RawMessage(*participation), Yes: json.RawMessage(*yes),
			SecondQuorum: json.RawMessage(*second), RecallThreshold: json.RawMessage(*recall),
		}.Actions()
		if err == nil {
			err = s.checkParameters(actions)
		}
		if err != nil {
			return err
		}
		return m.propose(s, fora.Propose{Actions: actions})
	})
}

func set(app *cli.App) *cobra.Command {
	cmd := command("set COMMUNITY PATH JSON", "Set any part of the document but the member list",
		"set gardeners '/verificationMethod/#admittors/threshold' 1 --from alice")
	return proposing(app, cmd, func(s *session) (fora.Action, error) {
		value, err := input.JSON("the value", []byte(s.args[1]))
		return fora.Action{Set: &fora.ActionSet{Path: s.args[0], Value: value}}, err
	})
}

func unset(app *cli.App) *cobra.Command {
	cmd := command("unset COMMUNITY PATH", "Remove a part of the document", "unset gardeners '/service/#revokeMember' --from alice")
	return proposingFromArgs(app, cmd, func(s *session) fora.Action { return fora.Action{Unset: &fora.ActionUnset{Path: s.args[0]}} })
}

func openAccount(app *cli.App) *cobra.Command {
	cmd := command("open-account COMMUNITY", "Give the community an address of its own", "open-account gardeners --from alice")
	return proposingFromArgs(app, cmd, func(*session) fora.Action { return fora.Action{OpenAccount: &fora.ActionOpenAccount{}} })
}

func pay(app *cli.App) *cobra.Command {
	cmd := command("pay COMMUNITY ADDRESS AMOUNT", "Have the community's account send coins", "pay gardeners fora1… 500ufora --from alice")
	return proposing(app, cmd, func(s *session) (fora.Action, error) {
		if _, err := sdk.GetFromBech32(s.args[0], s.connection.Chain.AddressPrefix()); err != nil {
			return fora.Action{}, fmt.Errorf("%q is not an address of %s: %w", s.args[0], s.connection.Chain.ID, err)
		}
		coin, err := sdk.ParseDecCoin(s.args[1])
		if err != nil || !coin.Amount.IsInteger() || !coin.IsPositive() {
			return fora.Action{}, cli.Usagef("AMOUNT is a whole number above 0 and its coin, such as 500%s, not %q", s.connection.Chain.Denom, s.args[1])
		}
		return community.Pay(s.args[0], coin.Amount.TruncateInt().String(), coin.Denom), nil
	})
}

func call(app *cli.App) *cobra.Command {
	cmd := command("call COMMUNITY CONTRACT FILE", "Have the community's account send a contract the message in a file",
		"call gardeners did_registry set-service.json --from alice")
	cmd.Long = cmd.Short + `.

CONTRACT is an address, or a name in the chain's profile such as did_registry or fora. The account counts as the
community's DID, so this is how a community controls other DIDs and votes in other communities.`
	return proposing(app, cmd, func(s *session) (fora.Action, error) {
		contract, named := s.connection.Chain.Contracts[strings.ReplaceAll(s.args[0], "-", "_")]
		if !named {
			contract = s.args[0]
		}
		if _, err := sdk.GetFromBech32(contract, s.connection.Chain.AddressPrefix()); err != nil {
			return fora.Action{}, fmt.Errorf("%q is neither a contract in the profile of %s nor an address there", contract, s.connection.Chain.ID)
		}
		message, err := app.ReadJSON(s.args[1])
		if err != nil {
			return fora.Action{}, err
		}
		return community.Call(contract, message)
	})
}

func deleteCommand(app *cli.App) *cobra.Command {
	cmd := command("delete COMMUNITY", "Delete the community, and deactivate its DID for good", "delete gardeners --from alice")
	return proposing(app, cmd, func(s *session) (fora.Action, error) {
		found, err := s.Query.Community(s.ctx, fora.QueryCommunity{Community: s.DID})
		if found.Account != nil {
			app.Warn("whatever the account %s still holds will be out of reach.", *found.Account)
		}
		return fora.Action{DeleteCommunity: &fora.ActionDeleteCommunity{}}, err
	})
}
