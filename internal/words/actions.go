package words

import (
	"encoding/base64"
	"encoding/json"
	"strings"

	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
)

// Actions says what each action does. One that has the community's account send messages gets a sentence for each.
func (n Narrator) Actions(actions []fora.Action) (sentences []Sentence) {
	for _, action := range actions {
		if action.Execute == nil || len(action.Execute.Messages) == 0 {
			sentences = append(sentences, n.action(action))
			continue
		}
		for _, message := range action.Execute.Messages {
			sentences = append(sentences, n.message(message))
		}
	}
	return sentences
}

func (n Narrator) action(a fora.Action) Sentence {
	switch {
	case a.Admit != nil:
		power := uint64(1)
		if a.Admit.Power != nil {
			power = *a.Admit.Power
		}
		return Say("Admit ", n.Who(a.Admit.Member), " with ", Count(power, "vote")).Showing(a.Admit.Properties)
	case a.Update != nil && a.Update.Power != nil:
		return Say("Give ", n.Who(a.Update.Member), " ", Count(*a.Update.Power, "vote"), " in all").Showing(a.Update.Properties)
	case a.Update != nil:
		return Say("Change the entry of ", n.Who(a.Update.Member)).Showing(a.Update.Properties)
	case a.Revoke != nil:
		return Say("Revoke the membership of ", n.Who(a.Revoke.Member))
	case a.Ban != nil:
		return Say("Ban ", n.Who(a.Ban.Member))
	case a.Unban != nil:
		return Say("Lift the ban on ", n.Who(a.Unban.Member))
	case a.BanContent != nil:
		return Say("Ban the content ", Code(a.BanContent.Content))
	case a.UnbanContent != nil:
		return Say("Lift the ban on the content ", Code(a.UnbanContent.Content))
	case a.SetHosts != nil:
		return replacing("default hosts", a.SetHosts.Hosts)
	case a.SetRules != nil:
		return replacing("written rules", a.SetRules.Rules)
	case a.SetMetadata != nil:
		return Say("Replace the metadata, which is what the community says about itself").Showing(a.SetMetadata.Metadata)
	case a.DeleteCommunity != nil:
		return Say("Delete the community for good; whatever its account holds is lost")
	case a.ReplaceHolder != nil:
		return n.replacement(*a.ReplaceHolder)
	case a.CancelPending != nil:
		return Say("Cancel every pending change of votes made by ", n.Entity(a.CancelPending.Authority))
	case a.SetParameters != nil:
		return Say("Change how the community votes").Listing(Parameters(*a.SetParameters))
	case a.Set != nil:
		return setting(*a.Set)
	case a.Unset != nil:
		return unsetting(a.Unset.Path)
	case a.OpenAccount != nil, a.Execute != nil:
		return Say("Open the community’s account")
	default:
		return Say("Take an action that this version of Fora is too old to describe")
	}
}

func (n Narrator) replacement(a fora.ActionReplaceHolder) Sentence {
	said := Say("Give the seat ", Code(a.Seat), " to ", n.Who(a.Holder))
	if a.Seat == a.Holder {
		said = Say("End the suspension of ", n.Who(a.Holder))
	}
	if a.Malice {
		return Say(said, ", and cancel all that the seat has pending")
	}
	return said
}

func replacing(what string, items []string) Sentence {
	if len(items) == 0 {
		return Say("Remove all the ", what)
	}
	return Say("Replace the ", what, " with:").Listing(items)
}

func setting(a fora.ActionSet) Sentence {
	share, err := community.Share(string(a.Value))
	switch {
	case err == nil && a.Path == community.RecallThresholdPath:
		return Say("Change the recall threshold").Listing([]string{RecallThreshold(share.String())})
	case err == nil && a.Path == community.SecondQuorumPath:
		return Say("Set the second quorum").Listing([]string{SecondQuorum(share.String())})
	default:
		return Say("Set ", Code(a.Path), " in the community’s document").Showing(a.Value)
	}
}

func unsetting(path string) Sentence {
	switch path {
	case community.RecallThresholdPath:
		return Say("Put the recall threshold back to its default")
	case community.SecondQuorumPath:
		return Say("Switch off the second quorum, so that a proposal which misses the quorum fails")
	default:
		return Say("Remove ", Code(path), " from the community’s document")
	}
}

// Parameters says what each of the periods and thresholds that are given means.
func Parameters(p fora.ActionSetParameters) (changes []string) {
	if p.VotingPeriod != nil {
		changes = append(changes, "A vote lasts "+Period(*p.VotingPeriod))
	}
	if p.DelayPeriod != nil {
		changes = append(changes, "The delay is "+Period(*p.DelayPeriod))
	}
	if p.ParticipationThreshold != nil {
		changes = append(changes, "At least "+Percent(*p.ParticipationThreshold)+" of the votes must be cast")
	}
	if p.YesThreshold != nil {
		changes = append(changes, "Passing takes "+Majority(*p.YesThreshold))
	}
	if p.MaxMirrorAge != nil {
		changes = append(changes, "The mirror of another network’s DID may be "+Period(*p.MaxMirrorAge)+" old")
	}
	return changes
}

// RecallThreshold says what a recall threshold means.
func RecallThreshold(share string) string {
	return "A recall takes more yes than no, and a yes from " + Percent(share) + " of all votes"
}

// SecondQuorum says what a second quorum means.
func SecondQuorum(share string) string {
	return "A proposal that wins but misses the quorum stays open for one more voting period, and then passes with a yes from " +
		Percent(share) + " of all votes"
}

// Majority says what a yes threshold means.
func Majority(share string) string {
	if Percent(share) == "100%" {
		return "a yes, and nobody against"
	}
	return "more than " + Percent(share) + " yes, not counting abstentions"
}

// fields is a JSON object. Unlike a struct it matches keys exactly, as the contracts do, so that a key in another
// letter case cannot show voters something that will not happen.
type fields map[string]json.RawMessage

func fieldsOf(data json.RawMessage) (f fields) {
	_ = json.Unmarshal(data, &f) // what is no object has no fields
	return f
}

func (f fields) text(key string) (text string) {
	_ = json.Unmarshal(f[key], &text) // what is no string reads as empty
	return text
}

// variant opens an enum, and returns nil unless it has just that key.
func (f fields) variant(key string) fields {
	if len(f) != 1 {
		return nil
	}
	return fieldsOf(f[key])
}

func (f fields) coins(key string) string {
	var list []fields
	_ = json.Unmarshal(f[key], &list) // the contract refuses what is no list of coins
	texts := make([]string, len(list))
	for i, coin := range list {
		texts[i] = coin.text("amount") + " " + coin.text("denom")
	}
	return strings.Join(texts, ", ")
}

// message says what the community's account is to send. A call's message is in base64, so it is shown decoded.
func (n Narrator) message(raw json.RawMessage) Sentence {
	if send := fieldsOf(raw).variant("bank").variant("send"); send != nil {
		return Say("Pay ", Code(send.coins("amount")), " from the community’s account to ", Code(send.text("to_address")))
	}
	call := fieldsOf(raw).variant("wasm").variant("execute")
	inner, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(call.text("msg"), "="))
	if call == nil || err != nil {
		return Say("Have the community’s account send this message:").Showing(raw)
	}
	said := Say("Have the community’s account call ", Code(call.text("contract_addr")))
	for name, address := range n.Contracts {
		if address == call.text("contract_addr") {
			said = Say(said, " (Fora’s ", name, " contract)")
		}
	}
	if funds := call.coins("funds"); funds != "" {
		said = Say(said, " and pay it ", Code(funds))
	}
	return said.Showing(inner)
}
