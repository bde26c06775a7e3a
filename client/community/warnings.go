package community

import (
	"encoding/json"
	"fmt"
	"math/big"
	"slices"

	"github.com/fora/fora/schema/limits"
)

// Few members of a large community vote. The warnings expect a fifth of them, and never fewer than ten.
const (
	likelyVotersDivisor = 5
	fewestLikelyVoters  = 10
)

// safeDelay is the number of voting periods that leaves members time for a recall after an officer has opened one
// first to use up time.
const safeDelay = 3

// readFounding reads what it can of a founding document. Its faults are the contract's to name.
func readFounding(founding json.RawMessage) (doc document, members *method) {
	_ = json.Unmarshal(founding, &doc) // what has the wrong type is skipped, and the rest is read
	if at := slices.IndexFunc(doc.Methods, func(m method) bool { return m.Type == weightedVote }); at >= 0 {
		members = &doc.Methods[at]
	}
	return doc, members
}

// powers returns the power of each active founder.
func (m *method) powers() map[string]uint64 {
	powers := map[string]uint64{}
	for _, member := range m.Members {
		power, _ := member["power"].(float64)
		if name, named := member["member"].(string); named && power > 0 && power <= limits.CommunityMemberPower && (member["status"] == nil || member["status"] == "active") {
			powers[name] = uint64(power)
		}
	}
	return powers
}

// Warnings names each holder of a seat in a founding document whom the other members could not outvote, and so could
// not replace.
func Warnings(founding json.RawMessage) (warnings []string) {
	doc, members := readFounding(founding)
	if members == nil {
		return nil
	}
	needed, ok := new(big.Rat).SetString(members.Yes.String())
	powers, total := members.powers(), uint64(0)
	for _, power := range powers {
		total += power
	}
	for _, seat := range doc.Methods {
		held := powers[seat.Authority]
		if ok && seat.Type == userDID && held > 0 && new(big.Rat).Quo(exactly(total-held), exactly(total)).Cmp(needed) <= 0 {
			warnings = append(warnings, fmt.Sprintf(
				"%s holds the seat %s and %d of the %d votes, so at a yes threshold of %s the other members could not replace that holder.",
				seat.Authority, seat.ID, held, total, members.Yes))
		}
	}
	return warnings
}

// VotingWarnings says where a founding document's delay is too short for a recall to be safe, and where its quorum
// needs more voters than such a community is likely to have.
func VotingWarnings(founding json.RawMessage) (warnings []string) {
	_, members := readFounding(founding)
	if members == nil {
		return nil
	}
	if voting, delay := members.VotingPeriod, members.DelayPeriod; delay > 0 && delay/safeDelay < voting {
		warnings = append(warnings, fmt.Sprintf("The delay (%s) is less than three voting periods (%s). A recall is sure to stop a change "+
			"only if it opens two and a half voting periods before the change matures, so the members have little or no time to notice an abuse.",
			delay, safeDelay*voting))
	}
	var powers []uint64
	for _, power := range members.powers() {
		powers = append(powers, power)
	}
	return append(warnings, quorumWarnings(powers, members.Participation.String(), members.Second.String())...)
}

// quorumWarnings warns if even the members with the most power are too many to expect. second may be empty.
func quorumWarnings(powers []uint64, quorum, second string) []string {
	powers = slices.DeleteFunc(slices.Sorted(slices.Values(powers)), func(power uint64) bool { return power == 0 })
	likely := max(len(powers)/likelyVotersDivisor, fewestLikelyVoters)
	needed := fewestVoters(powers, quorum)
	if needed <= likely {
		return nil
	}
	warning := fmt.Sprintf("The quorum of %s needs at least %d of the %d members to vote, and about %d are likely to.", quorum, needed, len(powers), likely)
	switch supporters := fewestVoters(powers, second); {
	case supporters == 0:
		warning += " A proposal that misses it fails, and so does one to lower it. While the quorum can be reached, lower it or set a second quorum."
	case supporters > likely:
		warning += fmt.Sprintf(" The second quorum of %s needs a yes from at least %d, so lower that while the members can.", second, supporters)
	default:
		warning += fmt.Sprintf(" Expect most proposals to take a second voting period, in which a yes from %s of the power passes them.", second)
	}
	return []string{warning}
}

// fewestVoters counts how many members hold a share of the power, if the strongest are taken first. The powers ascend.
// It returns 0 for a share that is no number.
func fewestVoters(powers []uint64, share string) (voters int) {
	missing, ok := new(big.Rat).SetString(share)
	if !ok {
		return 0
	}
	total := new(big.Rat)
	for _, power := range powers {
		total.Add(total, exactly(power))
	}
	missing.Mul(missing, total)
	for ; voters < len(powers) && missing.Sign() > 0; voters++ {
		missing.Sub(missing, exactly(powers[len(powers)-1-voters]))
	}
	return voters
}

func exactly(n uint64) *big.Rat { return new(big.Rat).SetUint64(n) }
