package peer

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/did/peerdid"
	"github.com/fora/fora/internal/input"
)

// Fragment is a change fragment: what one delta appends to the document's lists.
type Fragment struct {
	// Context is for the genesis only.
	Context json.RawMessage `json:"@context,omitempty"`
	// DID keeps the signatures from being replayed onto another DID that has the same key.
	DID string `json:"did,omitempty"`
	// Parents are the hashes of the latest fragments that the writer had.
	Parents []string `json:"parents,omitempty"`
	// Privilege is the one authorization that the change claims. If it is absent, the content decides.
	Privilege Privilege `json:"privilege,omitempty"`

	PublicKey      []json.RawMessage `json:"publicKey,omitempty"`
	Authentication []string          `json:"authentication,omitempty"`
	Authorization  Authorization     `json:"authorization,omitzero"`
	Service        []json.RawMessage `json:"service,omitempty"`
	Deleted        []string          `json:"deleted,omitempty"`

	// Recovery is for the genesis only. Every later fragment of a DID that has it must name its parents.
	Recovery *Recovery `json:"recovery,omitempty"`
	// Checkpoint makes the fragment a checkpoint. Replica.PlanCheckpoint works it out.
	Checkpoint *Checkpoint `json:"checkpoint,omitempty"`
}

// Authorization is the section that gives keys their roles, and roles their privileges.
type Authorization struct {
	Profiles []Profile `json:"profiles,omitempty"`
	Rules    []Rule    `json:"rules,omitempty"`
}

// Profile is the roles of one key.
type Profile struct {
	Key   string   `json:"key"`
	Roles []string `json:"roles"`
}

// kind tells keys, rules and services apart. When items of several kinds claim one id, the first kind keeps it.
type kind int

const (
	keyKind kind = iota
	ruleKind
	serviceKind
)

func (k kind) String() string   { return [...]string{"key", "rule", "service"}[k] }
func (k kind) admin() Privilege { return [...]Privilege{KeyAdmin, RulesAdmin, SEAdmin}[k] }

// entry is a key, a rule or a service as a fragment gives it.
type entry struct {
	kind kind
	// id has no leading #.
	id         string
	properties map[string]json.RawMessage
	rule       Rule

	// public is nil, and material empty, for a key that cannot sign.
	public        *keys.Public
	material      string
	roles         []string
	authenticates bool
}

const (
	maxIDLength = 128
	// self is the controller of a key that belongs to the DID, whose value the fragment cannot know.
	self = "#id"
)

var (
	localID    = regexp.MustCompile(`^[A-Za-z0-9._+/=-]{1,128}$`)
	externalID = regexp.MustCompile(`^did:[a-z0-9]+:[A-Za-z0-9._:%-]{1,900}#[A-Za-z0-9._+/=-]{1,900}$`)
)

func bare(id string) string { return strings.TrimPrefix(id, "#") }

func reference(id string) string {
	if strings.HasPrefix(id, "did:") {
		return id
	}
	return "#" + id
}

// parseFragment checks all that can be checked without knowing the document.
func parseFragment(data []byte) (*Fragment, []*entry, error) {
	if len(data) > MaxFragment {
		return nil, nil, fmt.Errorf("%w: a fragment has at most %d bytes, and this one has %d", ErrLimit, MaxFragment, len(data))
	}
	var f Fragment
	if err := input.Decode("the fragment", data, &f); err != nil {
		return nil, nil, fmt.Errorf("%w: %w", ErrMalformed, err)
	}
	if f.Parents != nil && len(f.Parents) == 0 || slices.ContainsFunc(f.Parents, func(p string) bool { return !peerdid.IsHash(p) }) {
		return nil, nil, fmt.Errorf("%w: parents must list the SHA-256 multihashes of one or more fragments", ErrMalformed)
	}
	entries, err := f.entries()
	if err != nil {
		return nil, nil, err
	}
	if f.Checkpoint != nil {
		return &f, entries, f.checkCheckpoint()
	}
	if len(entries)+len(f.Deleted) == 0 {
		return nil, nil, fmt.Errorf("%w: the fragment adds and deletes nothing", ErrMalformed)
	}
	return &f, entries, nil
}

func (f *Fragment) entries() ([]*entry, error) {
	if len(f.Authorization.Rules) > MaxRules {
		return nil, fmt.Errorf("%w: a fragment adds at most %d rules", ErrLimit, MaxRules)
	}
	var entries []*entry
	for _, data := range f.PublicKey {
		key, err := parseKey(data)
		if err != nil {
			return nil, err
		}
		entries = append(entries, key)
	}
	for _, rule := range f.Authorization.Rules {
		if err := rule.check(); err != nil {
			return nil, fmt.Errorf("rule %.140q: %w", rule.ID, err)
		}
		entries = append(entries, &entry{kind: ruleKind, id: bare(rule.ID), rule: rule})
	}
	for _, data := range f.Service {
		service, err := parseObject(serviceKind, data, "type", "serviceEndpoint")
		if err != nil {
			return nil, err
		}
		entries = append(entries, service)
	}
	byID := make(map[string]*entry, len(entries))
	for _, e := range entries {
		if valid := localID.MatchString(e.id) || (e.external() && externalID.MatchString(e.id)); !valid {
			return nil, invalidID(e)
		}
		if byID[e.id] != nil {
			return nil, fmt.Errorf("%w: the id %q appears twice", ErrMalformed, e.id)
		}
		byID[e.id] = e
	}
	return entries, f.describeKeys(byID)
}

func invalidID(e *entry) error {
	return fmt.Errorf("%w: a %s has the id %.140q; expected a relative id of 1 to %d letters, digits and ._+/=-",
		ErrMalformed, e.kind, e.id, maxIDLength)
}

func parseObject(k kind, data json.RawMessage, required ...string) (*entry, error) {
	if err := keys.CheckPublic(data); err != nil {
		return nil, fmt.Errorf("%w: a %s: %w", ErrMalformed, k, err)
	}
	e := &entry{kind: k}
	if json.Unmarshal(data, &e.properties) != nil || json.Unmarshal(e.properties["id"], &e.id) != nil {
		return nil, fmt.Errorf("%w: a %s must be an object with an id", ErrMalformed, k)
	}
	e.id = bare(e.id)
	for _, name := range required {
		if value := string(e.properties[name]); value == "" || value == "null" || value == `""` {
			return nil, fmt.Errorf("%w: the %s %.140q has no %s", ErrMalformed, k, e.id, name)
		}
	}
	return e, nil
}

func parseKey(data json.RawMessage) (*entry, error) {
	e, err := parseObject(keyKind, data, "type", "controller")
	if err != nil {
		return nil, err
	}
	if controller := e.text("controller"); controller != self && !strings.HasPrefix(controller, "did:") {
		return nil, fmt.Errorf("%w: the controller of key %.140q must be %q or a DID", ErrMalformed, e.id, self)
	}
	if e.public, err = keys.FromMethod(data); err == nil {
		e.material = e.public.Multibase()
	}
	// A key for encryption, or of a type unknown here, is kept as given and never signs.
	if err != nil && !errors.Is(err, keys.ErrCannotSign) && !errors.Is(err, keys.ErrUnsupported) {
		return nil, fmt.Errorf("%w: key %.140q: %w", ErrMalformed, e.id, err)
	}
	return e, nil
}

// describeKeys gives the fragment's keys their profiles and authentication status, which they get once or never.
func (f *Fragment) describeKeys(added map[string]*entry) error {
	for _, id := range f.Authentication {
		key := added[bare(id)]
		if key == nil || key.kind != keyKind {
			return fmt.Errorf("%w: authentication names %.140q, a key that this fragment does not add", ErrImmutable, id)
		}
		key.authenticates = true
	}
	for _, profile := range f.Authorization.Profiles {
		key := added[bare(profile.Key)]
		if key == nil || key.kind != keyKind {
			return fmt.Errorf("%w: a profile names %.140q, a key that this fragment does not add", ErrImmutable, profile.Key)
		}
		if key.roles != nil {
			return fmt.Errorf("%w: the key %q has two profiles", ErrMalformed, key.id)
		}
		for _, role := range profile.Roles {
			if err := checkToken("role", role); err != nil {
				return err
			}
		}
		key.roles = append([]string{}, profile.Roles...)
	}
	return nil
}

// text returns a property that is a string, or else "".
func (e *entry) text(property string) string {
	var text string
	if json.Unmarshal(e.properties[property], &text) != nil {
		return ""
	}
	return text
}

func (e *entry) external() bool { return e.kind == keyKind && e.text("controller") != self }

func (e *entry) sameKey(other *entry) bool {
	return e.kind == keyKind && other.kind == keyKind && e.id == other.id && e.material == other.material
}

func (e *entry) sameProfile(other *entry) bool {
	set := func(roles []string) []string { return slices.Compact(slices.Sorted(slices.Values(roles))) }
	return e.authenticates == other.authenticates && slices.Equal(set(e.roles), set(other.roles))
}

func (e *entry) sameContent(other *entry) bool {
	a, errA := json.Marshal([]any{e.kind, e.properties, e.rule})
	b, errB := json.Marshal([]any{other.kind, other.properties, other.rule})
	return errA == nil && errB == nil && bytes.Equal(a, b) && e.sameProfile(other)
}
