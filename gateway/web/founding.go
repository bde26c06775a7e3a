package web

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/did"
	"github.com/fora/fora/internal/words"
	"github.com/fora/fora/schema/limits"
)

func (f *form) founding() (*draft, error) {
	name := f.text("name")
	subject, err := community.New(f.client).DID(f.ctx, name)
	switch {
	case err != nil:
		return nil, err
	case strings.Contains(name, ":") || did.Check(subject) != nil:
		f.refuse("a short name has 1 to %d letters, digits, dots, hyphens or underscores, and starts with a letter or digit", limits.DIDMaxNameBytes)
	case f.isCommunity(subject):
		f.refuse("there is a community called %q already", name)
	}
	plan, founders := f.plan()
	hasRecalls, err := f.completeSecondQuorum(&plan)
	if err != nil {
		return nil, err
	}
	document, err := plan.Document()
	if err != nil {
		f.refuse("%v", err)
	}
	create := &fora.CreateCommunity{Name: name, Document: document, Metadata: f.metadata(nil)}
	d := &draft{Heading: "Found a community", message: fora.ExecuteMsg{CreateCommunity: create}}
	said := aboutOf(subject, create.Metadata)
	d.Steps = []sentence{
		say("Found ", code(subject), ":"),
		say("It is called ", code(said.Name)).Listing(f.lines("description")),
		f.naming("Its founders, with one vote each: ", founders),
		f.naming("Who admits, by a majority of them: ", plan.Admittors),
		f.naming("Who bans, each alone: ", plan.Enforcers),
		say("How it votes").Listing(describeVoting(plan)),
	}
	if len(plan.Rules) > 0 {
		d.Steps = append(d.Steps, say("Its written rules").Listing(plan.Rules))
	}
	d.Notes = []string{"The short name is permanent, and all of this is public."}
	if len(community.Warnings(document)) > 0 {
		d.Notes = append(d.Notes, "Someone who admits or bans has so many of the votes that the others could not replace them, until more members join.")
	}
	d.Notes = append(d.Notes, community.VotingWarnings(document)...)
	if !hasRecalls {
		d.Notes = append(d.Notes, "It has no recalls and no second quorum until this chain’s Fora contract is upgraded.")
	}
	return d, nil
}

// completeSecondQuorum gives a plan the usual second quorum, unless the form named one or the contract has none.
func (f *form) completeSecondQuorum(plan *community.Plan) (hasRecalls bool, err error) {
	err = community.New(f.client).CheckRecalls(f.ctx)
	if errors.Is(err, client.ErrNeedsUpgrade) && plan.RecallThreshold == "" && cmp.Or(plan.SecondQuorum, community.Off) == community.Off {
		return false, nil
	}
	plan.SecondQuorum = cmp.Or(plan.SecondQuorum, community.DefaultSecondQuorum(plan.Participation))
	return err == nil, err
}

func describeVoting(plan community.Plan) []string {
	said := words.Parameters(fora.ActionSetParameters{
		VotingPeriod: new(uint64(plan.VotingPeriod)), DelayPeriod: new(uint64(plan.DelayPeriod)),
		ParticipationThreshold: &plan.Participation, YesThreshold: &plan.Yes,
	})
	if cmp.Or(plan.SecondQuorum, community.Off) != community.Off {
		said = append(said, words.SecondQuorum(plan.SecondQuorum))
	}
	if plan.RecallThreshold != "" {
		said = append(said, words.RecallThreshold(plan.RecallThreshold))
	}
	return said
}

// plan fills in every default, so that the words can name them.
func (f *form) plan() (plan community.Plan, founders []string) {
	plan = community.Plan{
		Admittors: f.people("admittors"), Enforcers: f.people("enforcers"), Rules: f.lines("rules"),
		VotingPeriod:  cmp.Or(f.period("voting_period", "the length of a vote"), community.Week),
		Participation: cmp.Or(f.share("participation", "the quorum"), "0.5"),
		Yes:           cmp.Or(f.share("yes", "the share of yes"), "0.5"),
		SecondQuorum:  f.secondQuorum(), RecallThreshold: f.share("recall_threshold", "the recall threshold"),
	}
	plan.DelayPeriod = cmp.Or(f.period("delay_period", "the delay"), 4*plan.VotingPeriod)
	for _, founder := range append([]string{f.Viewer}, f.people("founders")...) {
		if !slices.Contains(founders, founder) {
			founders = append(founders, founder)
			plan.Founders = append(plan.Founders, community.Entry{Member: founder, Power: 1})
		}
	}
	return plan, founders
}

func (v *visit) naming(role string, people []string) sentence {
	if len(people) == 0 {
		role, _, _ = strings.Cut(role, ",")
		return say(role, ": the members, by vote")
	}
	parts := []any{role}
	for _, person := range people {
		parts = append(parts, v.Who(person), ", ")
	}
	return say(parts[:len(parts)-1]...)
}
