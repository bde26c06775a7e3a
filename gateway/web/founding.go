package web

import (
	"cmp"
	"slices"
	"strings"

	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/did"
)

func (f *form) founding() (*draft, error) {
	name := f.text("name")
	subject, err := community.New(f.client).DID(f.ctx, name)
	switch {
	case err != nil:
		return nil, err
	case strings.Contains(name, ":") || did.Check(subject) != nil:
		f.refuse("a short name has 1 to 64 letters, digits, dots, hyphens or underscores, and starts with a letter or digit")
	case f.isCommunity(subject):
		f.refuse("there is a community called %q already", name)
	}
	plan, founders := f.plan()
	document, err := plan.Document()
	if err != nil {
		f.refuse("%v", err)
	}
	create := &fora.CreateCommunity{Name: name, Document: document, Metadata: f.metadata(nil)}
	d := &draft{Heading: "Found a community", message: fora.ExecuteMsg{CreateCommunity: create}}
	said := aboutOf(subject, create.Metadata)
	d.Steps = []sentence{
		say("Found ", code(subject), ":"),
		say("It is called ", code(said.Name)).listing(f.lines("description")),
		f.naming("Its founders, with one vote each: ", founders),
		f.naming("Who admits, by a majority of them: ", plan.Admittors),
		f.naming("Who bans, each alone: ", plan.Enforcers),
		say("How it votes").listing(describeParameters(fora.ActionSetParameters{
			VotingPeriod: new(uint64(plan.VotingPeriod)), DelayPeriod: new(uint64(plan.DelayPeriod)),
			ParticipationThreshold: &plan.Participation, YesThreshold: &plan.Yes,
		})),
	}
	if len(plan.Rules) > 0 {
		d.Steps = append(d.Steps, say("Its written rules").listing(plan.Rules))
	}
	d.Notes = []string{"The short name is for good, and all of this is public."}
	if len(community.Warnings(document)) > 0 {
		d.Notes = append(d.Notes, "Someone who admits or bans has so many of the votes that the others could not replace them, until more members join.")
	}
	return d, nil
}

// plan fills in every default, so that the words can name them.
func (f *form) plan() (plan community.Plan, founders []string) {
	plan = community.Plan{
		Admittors: f.people("admittors"), Enforcers: f.people("enforcers"), Rules: f.lines("rules"),
		VotingPeriod:  cmp.Or(f.period("voting_period", "the length of a vote"), community.Week),
		Participation: cmp.Or(f.share("participation", "the turnout"), "0.5"),
		Yes:           cmp.Or(f.share("yes", "the share of yes"), "0.5"),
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
