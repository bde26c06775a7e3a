package main

import (
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"
)

// A role is what a caller does with a message. It decides what the message may gain.
type role struct {
	// sending is set for what callers send, and clear for what they read.
	sending bool
	// closed is set where a reader fails on a variant that it does not know.
	closed bool
	// optionalOnly is set where a new field has to be optional, because older programs go on writing the message.
	optionalOnly bool
}

var (
	sent = role{sending: true, optionalOnly: true}
	// A contract that was not upgraded gives its old answers to new callers.
	answered = role{closed: true, optionalOnly: true}
)

// comparison finds what a program that was written for an old schema would trip over in a new one.
type comparison struct {
	role
	oldRoot, newRoot *schema
	// visited stops the descent into a recursive type.
	visited map[[2]*schema]bool
	breaks  []string
}

func newComparison(oldRoot, newRoot *schema, as role) *comparison {
	return &comparison{role: as, oldRoot: oldRoot, newRoot: newRoot, visited: map[[2]*schema]bool{}}
}

func breaksOf(place string, before, after *schema, as role) []string {
	if before == nil {
		return nil
	}
	c := newComparison(before, after, as)
	c.compare(place, before, after)
	return c.breaks
}

func contractBreaks(before, after api) []string {
	breaks := slices.Concat(
		breaksOf("instantiate", before.Instantiate, after.Instantiate, sent),
		breaksOf("execute", before.Execute, after.Execute, sent),
		breaksOf("query", before.Query, after.Query, sent),
		breaksOf("migrate", before.Migrate, after.Migrate, sent),
		breaksOf("sudo", before.Sudo, after.Sudo, sent),
	)
	for _, query := range sortedKeys(before.Responses) {
		breaks = append(breaks, breaksOf("the answer to "+query, before.Responses[query], after.Responses[query], answered)...)
	}
	return breaks
}

// messageBreaks is for a schema that stands alone, which others both write and read. A packet is a request, so it may
// gain operations as a contract gains messages; an acknowledgement or a callback is an answer.
func messageBreaks(before, after *schema, isRequest bool) []string {
	breaks := append(breaksOf(before.Title, before, after, sent), breaksOf(before.Title, before, after, role{closed: !isRequest})...)
	slices.Sort(breaks)
	return slices.Compact(breaks)
}

func (c *comparison) report(place, format string, args ...any) {
	c.breaks = append(c.breaks, place+" "+fmt.Sprintf(format, args...))
}

func (c *comparison) compare(place string, before, after *schema) {
	if after == nil {
		c.report(place, "is gone")
		return
	}
	before, wasNullable := follow(c.oldRoot, before)
	after, isNullable := follow(c.newRoot, after)
	if c.sending && kind(after) == anyJSON || !c.sending && kind(before) == anyJSON {
		return
	}
	if c.sending && wasNullable && !isNullable {
		c.report(place, "no longer takes null")
	} else if !c.sending && isNullable && !wasNullable {
		c.report(place, "may now be null")
	}
	if c.visited[[2]*schema{before, after}] {
		return
	}
	c.visited[[2]*schema{before, after}] = true
	if kind(before) != kind(after) {
		c.report(place, "was %s, and is now %s", kind(before), kind(after))
		return
	}
	c.compareVariants(place, before, after)
	c.compareProperties(place, before, after)
	if values := before.values(); values != nil {
		c.compare(place+"[]", values, after.values())
	}
	for i, item := range before.Items {
		c.compare(place+"[]", item, after.Items[i])
	}
}

func (c *comparison) compareVariants(place string, before, after *schema) {
	remaining := namedVariants(after)
	old := namedVariants(before)
	for _, name := range sortedKeys(old) {
		switch now := remaining[name]; {
		case now == nil || (now.Enum == nil) != (old[name].Enum == nil):
			c.report(place+"."+name, "is gone")
		case now.Enum == nil:
			c.compareProperties(place, old[name], now)
		}
	}
	for _, name := range sortedKeys(remaining) {
		if c.closed && old[name] == nil {
			c.report(place+"."+name, "is a new variant, which a released reader cannot decode")
		}
	}
}

func (c *comparison) compareProperties(place string, before, after *schema) {
	for _, key := range sortedKeys(before.Properties) {
		c.compare(place+"."+key, before.Properties[key], after.Properties[key])
	}
	for _, key := range sortedKeys(after.Properties) {
		was, is := slices.Contains(before.Required, key), slices.Contains(after.Required, key)
		switch {
		case c.sending && is && !was:
			c.report(place+"."+key, "is now required")
		case c.optionalOnly && is && before.Properties[key] == nil:
			c.report(place+"."+key, "is new, and has to be optional")
		case !c.sending && was && !is:
			c.report(place+"."+key, "may now be absent")
		}
	}
}

// follow looks through references, so that renaming a Rust type breaks nothing.
func follow(root, s *schema) (inner *schema, nullable bool) {
	if s.Properties != nil {
		// An object that extends others has their properties too.
		for _, base := range s.AllOf {
			base, _ = follow(root, base)
			maps.Copy(s.Properties, base.Properties)
			s.Required, s.Type = slices.Concat(s.Required, base.Required), base.Type
		}
		s.AllOf = nil
	}
	inner, nullable = s.unwrap()
	if target := root.Definitions[path.Base(inner.Ref)]; target != nil {
		inner, further := follow(root, target)
		return inner, nullable || further
	}
	return inner, nullable
}

const anyJSON = "any JSON"

func kind(s *schema) string {
	types := slices.DeleteFunc(slices.Clone(s.Type), func(name string) bool { return name == "null" })
	switch {
	case s.OneOf != nil || s.Enum != nil:
		return "an enum"
	case len(types) == 0:
		return anyJSON
	case len(s.Items) > 1:
		return fmt.Sprintf("a tuple of %d", len(s.Items))
	case len(s.Items) == 1:
		return "a list"
	default:
		return strings.TrimSpace(strings.Join(types, " or ") + " " + s.Format)
	}
}

func namedVariants(s *schema) map[string]*schema {
	named, tag := map[string]*schema{}, s.tag()
	for _, variant := range s.variants() {
		switch {
		case variant.Enum != nil:
			named[variant.Enum[0]] = variant
		case tag != "":
			named[variant.Properties[tag].Enum[0]] = variant
		default:
			named[strings.Join(variant.Required, "+")] = variant
		}
	}
	return named
}
