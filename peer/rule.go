package peer

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/fora/fora/internal/input"
)

// Privilege is something that rules grant. A rule may also grant names that only its application knows.
type Privilege string

// The privileges of the specification.
const (
	Route      Privilege = "route"
	Authcrypt  Privilege = "authcrypt"
	Plaintext  Privilege = "plaintext"
	Sign       Privilege = "sign"
	KeyAdmin   Privilege = "key_admin"
	SEAdmin    Privilege = "se_admin"
	RulesAdmin Privilege = "rules_admin"
	Rotate     Privilege = "rotate"
)

// Recover is the privilege that the history shows for a checkpoint. Only the recovery keys have it, whatever rules grant.
const Recover Privilege = "recover"

// Privileges lists those of the specification.
func Privileges() []Privilege {
	return []Privilege{Route, Authcrypt, Plaintext, Sign, KeyAdmin, SEAdmin, RulesAdmin, Rotate}
}

// Rule grants privileges to any keys that together meet a condition, in the Simple Grant Language.
type Rule struct {
	ID    string      `json:"id,omitempty"`
	Grant []Privilege `json:"grant"`
	When  Condition   `json:"when"`
}

// Condition has one of ID, Roles, All and Any. No key counts towards two of its parts.
type Condition struct {
	// ID names a key, and follows it through rotations.
	ID string `json:"id,omitempty"`
	// Roles names one role that N keys must have.
	Roles string      `json:"roles,omitempty"`
	All   []Condition `json:"all,omitempty"`
	// Any must be met N times, by the same alternative or by different ones.
	Any []Condition `json:"any,omitempty"`
	// N is 1 if absent.
	N *Count `json:"n,omitempty"`
}

// Count is a whole number, which SGL also lets a rule write as 2.0.
type Count int

// UnmarshalJSON implements json.Unmarshaler.
func (n *Count) UnmarshalJSON(data []byte) error {
	value, err := strconv.ParseFloat(string(data), 64)
	if err != nil || value != math.Trunc(value) || math.Abs(value) > math.MaxInt32 {
		return fmt.Errorf("n is %.40s, expected a whole number from 1 to %d", data, MaxSigners)
	}
	*n = Count(value)
	return nil
}

// ParseRule reads one rule. Errors call the data by name.
func ParseRule(name string, data []byte) (Rule, error) {
	var rule Rule
	if err := input.Decode(name, data, &rule); err != nil {
		return Rule{}, fmt.Errorf("%w: %w", ErrMalformed, err)
	}
	return rule, rule.check()
}

func (r Rule) check() error {
	if len(r.Grant) == 0 {
		return fmt.Errorf("%w: a rule must grant at least one privilege", ErrMalformed)
	}
	for _, privilege := range r.Grant {
		if err := checkToken("privilege", string(privilege)); err != nil {
			return err
		}
	}
	budget := MaxRuleConditions
	return r.When.check(1, &budget)
}

func (c Condition) check(depth int, budget *int) error {
	if depth > MaxRuleDepth {
		return fmt.Errorf("%w: a rule's conditions nest at most %d deep", ErrLimit, MaxRuleDepth)
	}
	if *budget--; *budget < 0 {
		return fmt.Errorf("%w: a rule has at most %d conditions", ErrLimit, MaxRuleConditions)
	}
	if c.times() > MaxSigners {
		return fmt.Errorf("%w: n is %d, but at most %d keys act together", ErrLimit, c.times(), MaxSigners)
	}
	if err := c.checkForm(); err != nil {
		return fmt.Errorf("%w: %w", ErrMalformed, err)
	}
	if c.Roles != "" {
		return checkToken("role", c.Roles)
	}
	for _, part := range c.parts() {
		if err := part.check(depth+1, budget); err != nil {
			return err
		}
	}
	return nil
}

func (c Condition) checkForm() error {
	forms := 0
	for _, present := range []bool{c.ID != "", c.Roles != "", c.All != nil, c.Any != nil} {
		if present {
			forms++
		}
	}
	switch {
	case forms != 1:
		return errors.New("a condition must have exactly one of id, roles, all and any")
	case c.ID == "" && c.Roles == "" && len(c.parts()) == 0:
		return errors.New("the list in all or any must not be empty")
	case c.times() < 1:
		return fmt.Errorf("n is %d, expected 1 or more", c.times())
	case c.times() > 1 && (c.ID != "" || c.All != nil):
		return errors.New("n goes only with roles or any")
	}
	return nil
}

func checkToken(what, token string) error {
	odd := func(r rune) bool { return unicode.IsSpace(r) || !unicode.IsPrint(r) }
	if token == "" || len(token) > maxIDLength || strings.ContainsFunc(token, odd) {
		return fmt.Errorf("%w: the %s %.140q must be 1 to %d bytes with no spaces", ErrMalformed, what, token, maxIDLength)
	}
	return nil
}

func (c Condition) times() int {
	if c.N == nil {
		return 1
	}
	return int(*c.N)
}

func (c Condition) parts() []Condition {
	if c.All != nil {
		return c.All
	}
	return c.Any
}

// keyIDs lists the keys that the condition names.
func (c Condition) keyIDs() []string {
	if c.ID != "" {
		return []string{bare(c.ID)}
	}
	var ids []string
	for _, part := range c.parts() {
		ids = append(ids, part.keyIDs()...)
	}
	return ids
}

// renamed returns a copy in which each key is called what name says.
func (c Condition) renamed(name func(id string) string) Condition {
	if c.ID != "" {
		c.ID = name(c.ID)
	}
	c.All, c.Any = slices.Clone(c.All), slices.Clone(c.Any)
	for i, part := range c.parts() {
		c.parts()[i] = part.renamed(name)
	}
	return c
}
