package web

import (
	"cmp"
	"encoding/json"
	"errors"
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"unicode"

	"github.com/fora/fora/client/community"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/client/types/wire"
	"github.com/fora/fora/did"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/gateway/httpapi"
	"github.com/fora/fora/schema/limits"
)

// thousands finds the separator in "3,650 days", as the pages themselves write it.
var thousands = regexp.MustCompile(`(\d),(\d{3}\b)`)

// A form reads what a person typed, and keeps the first fault.
type form struct {
	*visit
	values url.Values
	fault  error
}

func (f *form) fail(err error) { f.fault = cmp.Or(f.fault, err) }

func (f *form) refuse(format string, args ...any) {
	f.fail(httpapi.Errorf(http.StatusBadRequest, format, args...))
}

func (f *form) text(name string) string {
	return strings.TrimSpace(strings.ReplaceAll(f.values.Get(name), "\r\n", "\n"))
}

func (f *form) optional(name string) *string {
	if text := f.text(name); text != "" {
		return &text
	}
	return nil
}

func (f *form) lines(name string) (lines []string) {
	for line := range strings.Lines(f.text(name)) {
		if line = strings.TrimSpace(line); line != "" {
			lines = append(lines, line)
		}
	}
	return lines
}

func (f *form) votes() uint64 {
	votes, err := whole("the number of votes", cmp.Or(f.text("power"), "1"))
	f.fail(err)
	return votes
}

func (f *form) period(name, what string) (length community.Period) {
	if text := f.text(name); text != "" {
		if err := length.Set(thousands.ReplaceAllString(text, "$1$2")); err != nil {
			f.refuse("%s: %v", what, err)
		} else if length == 0 {
			f.refuse("%s must be at least a second", what)
		}
	}
	return length
}

// share reads a field that is labelled as a percentage.
func (f *form) share(name, what string) string {
	text := f.text(name)
	if text == "" {
		return ""
	}
	share, err := community.Share(strings.TrimSuffix(text, "%") + "%")
	if err != nil {
		f.refuse("%s must be a percentage above 0 and at most 100, not %.40q", what, text)
	}
	return share.String()
}

// person reads a DID, or a name on this network. A mistake is named before anyone is asked to sign.
func (f *form) person(typed string) string {
	subject := typed
	if !strings.HasPrefix(typed, "did:") {
		subject = did.Fora(f.Network, typed)
	}
	parsed, err := did.ParseDID(subject)
	switch {
	case err != nil:
		f.refuse("%.80q is neither a name nor a DID", typed)
	case keys.IsSelfDescribing(subject):
		if _, err := did.Load(f.ctx, did.Router{}, subject); errors.Is(err, did.ErrInvalid) {
			f.refuse("%v", err)
		}
	case parsed.Network == f.Network:
		if _, err := didclient.New(f.client).Outline(f.ctx, subject, did.Version{}); errors.Is(err, did.ErrNotFound) {
			f.refuse("nobody has signed up as %q; capital letters matter", parsed.Name)
		} else {
			f.fail(err)
		}
	}
	return subject
}

func (f *form) people(name string) (people []string) {
	const most = limits.CommunityFounders // each costs a query
	for _, typed := range strings.FieldsFunc(f.text(name), func(r rune) bool { return r == ',' || unicode.IsSpace(r) }) {
		if len(people) == most {
			f.refuse("name at most %d people; admit the others afterwards", most)
			break
		}
		people = append(people, f.person(typed))
	}
	return people
}

// actions reads the form whose kind is an action's name.
func (f *form) actions(p *communityView, kind string) []fora.Action {
	if kind == "set_parameters" {
		return f.parameters(p)
	}
	return []fora.Action{f.action(p, kind)}
}

func (f *form) action(p *communityView, kind string) fora.Action {
	member := func() string { return f.person(f.text("member")) }
	switch kind {
	case "admit":
		return community.Admit(member(), f.votes())
	case "update":
		return community.Update(member(), f.votes())
	case "ban":
		return community.Ban(member())
	case "unban":
		return community.Unban(member())
	case "revoke":
		return community.Revoke(member())
	case "replace_holder":
		return community.Replace(f.text("seat"), member(), f.text("malice") != "")
	case "cancel_pending":
		return fora.Action{CancelPending: &fora.ActionCancelPending{Authority: f.text("authority")}}
	case "set_rules":
		return fora.Action{SetRules: &fora.ActionSetRules{Rules: f.lines("rules")}}
	case "set_metadata":
		return fora.Action{SetMetadata: &fora.ActionSetMetadata{Metadata: f.metadata(decode(p.Metadata))}}
	default:
		f.refuse("there is no form of the kind %.40q", kind)
		return fora.Action{}
	}
}

// metadata changes the name and the description, and keeps whatever else there is.
func (f *form) metadata(present object) []byte {
	metadata := object{}
	maps.Copy(metadata, present)
	for key, field := range map[string]string{"name": "display_name", "description": "description"} {
		if metadata[key] = f.text(field); metadata[key] == "" {
			delete(metadata, key)
		}
	}
	data, err := wire.Marshal(metadata)
	f.fail(err)
	return data
}

// parameters holds only what differs from the present ones, so that voters see what changes.
func (f *form) parameters(p *communityView) []fora.Action {
	present := p.Parameters
	share := func(typed, present string) json.RawMessage {
		return json.RawMessage(*cmp.Or(changed(typed, present), new("")))
	}
	change := community.Parameters{
		VotingPeriod:  changed(f.period("voting_period", "the length of a vote"), community.Period(present.VotingPeriod)),
		DelayPeriod:   changed(f.period("delay_period", "the delay"), community.Period(present.DelayPeriod)),
		Participation: share(f.share("participation", "the quorum"), present.ParticipationThreshold),
		Yes:           share(f.share("yes", "the share of yes"), present.YesThreshold),
		SecondQuorum:  share(f.secondQuorum(), *cmp.Or(present.SecondParticipationThreshold, new(community.Off))),
	}
	var recallThreshold string
	if p.Officers != nil {
		recallThreshold = *cmp.Or(present.RecallThreshold, &p.Officers.RecallThreshold)
	}
	change.RecallThreshold = share(f.share("recall_threshold", "the recall threshold"), recallThreshold)
	actions, err := change.Actions()
	if err != nil {
		f.refuse("%v", err)
	} else if only := actions[0].SetParameters; only != nil && *only == (fora.ActionSetParameters{}) {
		f.refuse("that would change nothing")
	}
	return actions
}

// secondQuorum reads a share, community.Off, or "" if the field is empty.
func (f *form) secondQuorum() string {
	if community.IsOff(f.text("second_participation")) {
		return community.Off
	}
	return f.share("second_participation", "the second quorum")
}

func changed[T comparable](typed, present T) *T {
	var none T
	if typed == none || typed == present {
		return nil
	}
	return &typed
}
