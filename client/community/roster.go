package community

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/fora/fora/did"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/internal/input"
	"github.com/fora/fora/schema/limits"
)

// Entry is one member of a list.
type Entry struct {
	Member string `json:"member"`
	Power  uint64 `json:"power"`
	// Properties are further properties of the member's entry in the document: a JSON object, or nil.
	Properties json.RawMessage `json:"properties,omitempty"`

	// place says where in its file the entry stands.
	place string
}

// Roster is a member list as read from a file.
type Roster struct {
	Entries []Entry
	// Ignored describes what the file has beside members, such as a title or a column of names.
	Ignored []string
}

// ReadRoster reads a member list: JSON, or a table as any spreadsheet saves it. The argument power is
// for the members whose entry gives none.
func ReadRoster(name string, data []byte, power uint64) (*Roster, error) {
	text, err := input.Text(name, data)
	if err != nil {
		return nil, err
	}
	var roster Roster
	if start := bytes.TrimSpace(text); bytes.HasPrefix(start, []byte("[")) || bytes.HasPrefix(start, []byte("{")) {
		if err := roster.readJSON(name, text, power); err != nil {
			return nil, err
		}
	} else {
		err = roster.readTable(text, power)
	}
	if err == nil && len(roster.Entries) == 0 {
		err = errors.New(`it lists no member; give one DID a row, under a header such as "member,power"`)
	}
	if err = cmp.Or(err, checkEntries(roster.Entries)); err != nil {
		return nil, fmt.Errorf("%s: %w", input.Name(name), err)
	}
	return &roster, nil
}

func checkEntries(entries []Entry) error {
	first := map[string]string{}
	for i, entry := range entries {
		place := cmp.Or(entry.place, fmt.Sprintf("entry %d", i+1))
		if err := checkParty(entry.Member); err != nil {
			return fmt.Errorf("%s: %w", place, err)
		}
		if entry.Power > limits.CommunityMemberPower {
			return fmt.Errorf("%s: %s has a power of %d, and the limit is %d", place, entry.Member, entry.Power, uint64(limits.CommunityMemberPower))
		}
		if other, seen := first[spelling(entry.Member)]; seen {
			return fmt.Errorf("%s: %s is listed twice, first at %s", place, entry.Member, other)
		}
		first[spelling(entry.Member)] = place
	}
	return nil
}

// checkParty refuses a DID that is malformed, and a did:key, did:jwk or did:pkh that holds no key or account. The
// contract checks only the syntax, so a mistyped key would become a member that nobody can act for.
func checkParty(party string) error {
	if err := did.Check(party); err != nil || !keys.IsSelfDescribing(party) {
		return err
	}
	if _, err := keys.Expand(party); err != nil && !errors.Is(err, keys.ErrUnsupported) {
		return fmt.Errorf("%.120s: %w", party, err)
	}
	return nil
}

// spelling returns a DID as the contract stores it: an Ethereum address is one member in any letter case.
func spelling(member string) string {
	if strings.HasPrefix(member, "did:pkh:eip155:") {
		return strings.ToLower(member)
	}
	return member
}

// listed is an element of a JSON list: an object, or only the DID.
type listed struct {
	Member     string                     `json:"member"`
	Power      json.RawMessage            `json:"power"`
	Properties map[string]json.RawMessage `json:"properties"`
}

func (l *listed) UnmarshalJSON(data []byte) error {
	if bytes.HasPrefix(data, []byte(`"`)) {
		return json.Unmarshal(data, &l.Member)
	}
	type plain listed
	return json.Unmarshal(data, (*plain)(l))
}

// KeysFollowTags tells package input to refuse unknown keys, although this type decodes itself.
func (listed) KeysFollowTags() {}

func (r *Roster) readJSON(name string, text []byte, power uint64) (err error) {
	var file struct {
		Members []listed `json:"members"`
	}
	var into any = &file
	if bytes.TrimSpace(text)[0] == '[' {
		into = &file.Members
	}
	if err := input.Decode(name, text, into); err != nil {
		return err
	}
	for i, element := range file.Members {
		entry := Entry{Member: trim(element.Member)}
		given := strings.Trim(strings.TrimPrefix(string(element.Power), "null"), `"`)
		if entry.Power, err = readPower(trim(given), power); err != nil {
			return fmt.Errorf("%s: entry %d: %w", input.Name(name), i+1, err)
		}
		if len(element.Properties) > 0 {
			if entry.Properties, err = json.Marshal(element.Properties); err != nil {
				return err
			}
		}
		r.Entries = append(r.Entries, entry)
	}
	return nil
}
