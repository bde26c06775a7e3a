package community

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"slices"

	"github.com/fora/fora/client/types/wire"
	"github.com/fora/fora/schema/limits"
)

const (
	membersID    = "#members"
	weightedVote = "forav1:WeightedForaVote"
	multisig     = "forav1:KofNMultiSig"
	userDID      = "UserDID"
	admitService = "ForaAdmitService"

	maxPeriod Period = limits.CommunityPeriodSeconds
)

// Plan holds the choices from which a founding document is written. A zero field takes its default.
type Plan struct {
	Founders []Entry
	// Admittors admit, update and revoke members, and set the hosts. Enforcers ban. With none, the members do.
	Admittors, Enforcers []string
	// AdmitThreshold is a majority of the admittors by default, and BanThreshold 1.
	AdmitThreshold, BanThreshold int
	// Budget is the share of the total power that each admittor may have pending in grants. By default there is no bound.
	Budget string
	// VotingPeriod is a week by default, and DelayPeriod four voting periods.
	VotingPeriod, DelayPeriod Period
	// Participation is the quorum, and Yes the share of yes and no that the yes votes must exceed. Each is 0.5 by default.
	Participation, Yes string
	Hosts, Rules       []string
	// RecallThreshold is the share of the total power that has to vote yes in a recall. The contract's default is 0.05.
	RecallThreshold string
	// SecondQuorum is the share of the total power whose yes passes a proposal that missed the quorum, after one more
	// voting period. By default, and if it is Off, there is none. DefaultSecondQuorum gives a good value.
	SecondQuorum string
}

// The parts of a founding document that this package writes and reads.
type (
	document struct {
		Methods        []method  `json:"verificationMethod"`
		Authentication []string  `json:"authentication"`
		Services       []service `json:"service"`
		Rules          []string  `json:"rules,omitempty"`
	}
	method struct {
		ID            string      `json:"id"`
		Type          string      `json:"type"`
		VotingPeriod  Period      `json:"votingPeriod,omitempty"`
		DelayPeriod   Period      `json:"delayPeriod,omitempty"`
		Participation json.Number `json:"participationThreshold,omitempty"`
		Yes           json.Number `json:"yesThreshold,omitempty"`
		Second        json.Number `json:"secondParticipationThreshold,omitempty"`
		Recall        json.Number `json:"recallThreshold,omitempty"`
		Members       []object    `json:"members,omitempty"`
		Threshold     int         `json:"threshold,omitempty"`
		Seats         []any       `json:"seats,omitempty"`
		Authority     string      `json:"authority,omitempty"`
	}
	service struct {
		ID             string   `json:"id"`
		Type           any      `json:"type"`
		Hosts          []string `json:"hosts,omitzero"`
		Authentication []string `json:"authentication"`
	}
)

// Document writes the founding document.
func (p Plan) Document() (json.RawMessage, error) {
	members, err := p.members()
	if err != nil {
		return nil, err
	}
	if len(p.Admittors)+len(p.Enforcers) > limits.CommunitySeats {
		return nil, fmt.Errorf("%d seats, and the limit is %d", len(p.Admittors)+len(p.Enforcers), limits.CommunitySeats)
	}
	for _, host := range p.Hosts {
		if parsed, err := url.Parse(host); err != nil || !parsed.IsAbs() {
			return nil, fmt.Errorf("the host %q is not a URL such as https://example.org", host)
		}
	}
	doc := document{Methods: []method{members}, Authentication: []string{membersID}, Rules: p.Rules}
	admittors, err := doc.addSeats("admittor", p.Admittors, cmp.Or(p.AdmitThreshold, len(p.Admittors)/2+1), p.Budget)
	if err != nil {
		return nil, err
	}
	enforcers, err := doc.addSeats("enforcer", p.Enforcers, cmp.Or(p.BanThreshold, 1), "")
	if err != nil {
		return nil, err
	}
	doc.Services = []service{
		{ID: "#admitMember", Type: admitService, Authentication: admittors},
		{ID: "#updateMember", Type: "ForaUpdateService", Authentication: admittors},
		{ID: "#revokeMember", Type: "ForaRevokeService", Authentication: admittors},
		{ID: "#banMember", Type: "ForaBanService", Authentication: enforcers},
		{ID: "#defaultHosts", Type: "ForaHostDiscoveryService", Authentication: admittors, Hosts: append([]string{}, p.Hosts...)},
		{ID: "#updateMetadata", Type: "ForaUpdateMetadataService", Authentication: doc.Authentication},
	}
	return wire.Marshal(doc)
}

func (p Plan) members() (m method, err error) {
	m = method{ID: membersID, Type: weightedVote, VotingPeriod: cmp.Or(p.VotingPeriod, Week)}
	m.DelayPeriod = cmp.Or(p.DelayPeriod, 4*m.VotingPeriod)
	switch {
	case max(m.VotingPeriod, m.DelayPeriod) > maxPeriod:
		return m, fmt.Errorf("a period of %s, and the limit is %s", max(m.VotingPeriod, m.DelayPeriod), maxPeriod)
	case m.DelayPeriod < 2*m.VotingPeriod:
		return m, fmt.Errorf("the delay (%s) must be at least twice the voting period (%s): time to notice, and time to vote", m.DelayPeriod, m.VotingPeriod)
	case len(p.Founders) > limits.CommunityFounders:
		return m, fmt.Errorf("%d founders, and the limit is %d; admit the others afterwards", len(p.Founders), limits.CommunityFounders)
	case !slices.ContainsFunc(p.Founders, func(founder Entry) bool { return founder.Power > 0 }):
		return m, errors.New("a community needs a founder with power")
	}
	if err := p.setThresholds(&m); err != nil {
		return m, err
	}
	for _, founder := range p.Founders {
		entry := object{}
		if founder.Properties != nil {
			var properties map[string]json.RawMessage
			if err := json.Unmarshal(founder.Properties, &properties); err != nil {
				return m, fmt.Errorf("the properties of %s: %w", founder.Member, err)
			}
			for key, value := range properties {
				entry[key] = value
			}
		}
		entry["member"], entry["power"] = founder.Member, founder.Power
		m.Members = append(m.Members, entry)
	}
	return m, checkEntries(p.Founders)
}

func (p Plan) setThresholds(m *method) (err error) {
	if m.Participation, err = Share(cmp.Or(p.Participation, "0.5")); err != nil {
		return fmt.Errorf("the participation threshold: %w", err)
	}
	if m.Yes, err = Share(cmp.Or(p.Yes, "0.5")); err != nil {
		return fmt.Errorf("the yes threshold: %w", err)
	}
	if p.RecallThreshold != "" {
		if m.Recall, err = Share(p.RecallThreshold); err != nil {
			return fmt.Errorf("the recall threshold: %w", err)
		}
	}
	if p.SecondQuorum == "" || IsOff(p.SecondQuorum) {
		return nil
	}
	if m.Second, err = Share(p.SecondQuorum); err != nil {
		return fmt.Errorf("the second quorum: %w", err)
	}
	if !isBelow(m.Second, m.Participation) {
		return fmt.Errorf("the second quorum (%s) must be lower than the quorum (%s)", m.Second, m.Participation)
	}
	return nil
}

// addSeats adds a multisig with its seats, and returns who holds its services.
func (d *document) addSeats(role string, holders []string, threshold int, budget string) (entities []string, err error) {
	if threshold < 1 || threshold > max(len(holders), 1) {
		return nil, fmt.Errorf("a threshold of %d cannot be met by %d %ss", threshold, len(holders), role)
	}
	if len(holders) == 0 {
		return []string{membersID}, nil
	}
	group, seats := method{ID: "#" + role + "s", Type: multisig, Threshold: threshold}, []method{}
	for i, holder := range holders {
		if err := checkParty(holder); err != nil {
			return nil, err
		}
		if slices.Index(holders, holder) < i {
			return nil, fmt.Errorf("%s is named twice as an %s, and may hold one of those seats", holder, role)
		}
		id := fmt.Sprintf("#%s%d", role, i+1)
		seat := object{"seat": id}
		if budget != "" {
			if seat["power"], err = Share(budget); err != nil {
				return nil, fmt.Errorf("the budget: %w", err)
			}
		}
		group.Seats, seats = append(group.Seats, seat), append(seats, method{ID: id, Type: userDID, Authority: holder})
	}
	d.Methods = append(append(d.Methods, group), seats...)
	return []string{group.ID}, nil
}
