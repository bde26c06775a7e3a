package community

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"

	"github.com/fora/fora/client/types/fora"
)

// Where the two parameters that set_parameters does not take stand in a community's document.
const (
	RecallThresholdPath = "/verificationMethod/" + membersID + "/recallThreshold"
	SecondQuorumPath    = "/verificationMethod/" + membersID + "/secondParticipationThreshold"
)

// Off, in place of a second quorum, means that there is none.
const Off = "off"

// IsOff reports whether a text is one of the ways in which people switch the second quorum off.
func IsOff(text string) bool {
	return slices.Contains([]string{Off, "none", "0", "0%"}, strings.ToLower(strings.TrimSpace(text)))
}

// DefaultSecondQuorum returns the second quorum that suits a new community with this quorum: 0.1 if that is lower, and
// otherwise Off.
func DefaultSecondQuorum(quorum string) string {
	const usual = "0.1"
	if first, err := Share(quorum); err == nil && isBelow(usual, first) {
		return usual
	}
	return Off
}

// isBelow compares two results of Share.
func isBelow(a, b json.Number) bool {
	left, _ := new(big.Rat).SetString(a.String())
	right, _ := new(big.Rat).SetString(b.String())
	return left.Cmp(right) < 0
}

var shareText = regexp.MustCompile(`^(\d*\.?\d+) *(%?)$`)

// Share reads a share above 0 and at most 1, such as "0.8" or "80%", as an exact decimal.
func Share(text string) (json.Number, error) {
	if match := shareText.FindStringSubmatch(strings.TrimSpace(text)); match != nil {
		share, _ := new(big.Rat).SetString("0" + match[1] + strings.Replace(match[2], "%", "e-2", 1))
		if places, _ := share.FloatPrec(); share.Sign() > 0 && share.Cmp(big.NewRat(1, 1)) <= 0 && places <= 15 {
			return json.Number(share.FloatString(places)), nil
		}
	}
	return "", fmt.Errorf("%.40q is not a share above 0 and at most 1, such as 0.8 or 80%%", text)
}

// Parameters are a community's periods and thresholds as people write them. What is zero stays as it is.
type Parameters struct {
	VotingPeriod    *Period         `json:"voting_period"`
	DelayPeriod     *Period         `json:"delay_period"`
	MaxMirrorAge    *Period         `json:"max_mirror_age"`
	Participation   json.RawMessage `json:"participation_threshold"`
	Yes             json.RawMessage `json:"yes_threshold"`
	RecallThreshold json.RawMessage `json:"recall_threshold"`
	// SecondQuorum is a share, or Off.
	SecondQuorum json.RawMessage `json:"second_participation_threshold"`
}

// Action returns the set_parameters action. That cannot hold RecallThreshold or SecondQuorum: use Actions for those.
func (p Parameters) Action() (fora.Action, error) {
	if unquoted(p.RecallThreshold) != "" || unquoted(p.SecondQuorum) != "" {
		return fora.Action{}, errors.New("the recall threshold and the second quorum each take an action of their own")
	}
	set := fora.ActionSetParameters{
		VotingPeriod: (*uint64)(p.VotingPeriod), DelayPeriod: (*uint64)(p.DelayPeriod), MaxMirrorAge: (*uint64)(p.MaxMirrorAge),
	}
	var err error
	if set.ParticipationThreshold, err = optionalShare(p.Participation); err != nil {
		return fora.Action{}, fmt.Errorf("the participation threshold: %w", err)
	}
	if set.YesThreshold, err = optionalShare(p.Yes); err != nil {
		return fora.Action{}, fmt.Errorf("the yes threshold: %w", err)
	}
	return fora.Action{SetParameters: &set}, nil
}

// Actions returns the actions of one proposal that changes all the parameters that are given.
func (p Parameters) Actions() ([]fora.Action, error) {
	recall, second := unquoted(p.RecallThreshold), unquoted(p.SecondQuorum)
	p.RecallThreshold, p.SecondQuorum = nil, nil
	others, err := p.Action()
	if err != nil {
		return nil, err
	}
	var actions []fora.Action
	// A lower quorum can remove the second one, so that is unset before it, and set after it.
	if IsOff(second) {
		actions, second = append(actions, fora.Action{Unset: &fora.ActionUnset{Path: SecondQuorumPath}}), ""
	}
	if *others.SetParameters != (fora.ActionSetParameters{}) || (len(actions) == 0 && recall+second == "") {
		actions = append(actions, others)
	}
	for _, property := range []struct{ name, path, text string }{
		{"the recall threshold", RecallThresholdPath, recall}, {"the second quorum", SecondQuorumPath, second},
	} {
		if property.text == "" {
			continue
		}
		share, err := Share(property.text)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", property.name, err)
		}
		actions = append(actions, fora.Action{Set: &fora.ActionSet{Path: property.path, Value: json.RawMessage(share)}})
	}
	return actions, nil
}

// SetsRecallParameters reports whether the actions change the recall threshold or the second quorum. See CheckRecalls.
func SetsRecallParameters(actions []fora.Action) bool {
	paths := []string{RecallThresholdPath, SecondQuorumPath}
	return slices.ContainsFunc(actions, func(action fora.Action) bool {
		return (action.Set != nil && slices.Contains(paths, action.Set.Path)) || (action.Unset != nil && slices.Contains(paths, action.Unset.Path))
	})
}

// HasRecallParameters reports whether a founding document sets the recall threshold or the second quorum.
func HasRecallParameters(founding json.RawMessage) bool {
	_, members := readFounding(founding)
	return members != nil && (members.Recall != "" || members.Second != "")
}

// HasSecondQuorum reports whether a community's document has the property of the second quorum, whatever its value.
func HasSecondQuorum(document json.RawMessage) bool {
	var doc struct{ VerificationMethod []map[string]any }
	_ = json.Unmarshal(document, &doc) // what has the wrong type is skipped, and the rest is read
	return slices.ContainsFunc(doc.VerificationMethod, func(method map[string]any) bool {
		_, has := method["secondParticipationThreshold"]
		return has && method["type"] == weightedVote
	})
}

func unquoted(given json.RawMessage) string {
	if string(given) == "null" {
		return ""
	}
	return strings.Trim(string(given), `"`)
}

func optionalShare(given json.RawMessage) (text *string, err error) {
	if len(given) > 0 && string(given) != "null" {
		var share json.Number
		share, err = Share(unquoted(given))
		text = new(share.String())
	}
	return text, err
}
