package main

import (
	"slices"
	"strings"
)

// A speller writes the types in an item's signature as text that is equal exactly when they are the same to a caller.
type speller struct {
	crates *crates
	// names maps definitions to their released names.
	names map[string]string
	from  item
	// mentions collects the items that the text names.
	mentions *[]export
}

func (s speller) spell(n node) string {
	members, isObject := n.value.(map[string]any)
	if _, isList := n.value.([]any); isList {
		return s.spellAll(n.list())
	}
	if !isObject {
		return n.String()
	}
	if n.get("id").exists() {
		return s.path(n)
	}
	kind, data := n.variant()
	switch {
	case len(members) > 1:
	case slices.Contains([]string{"resolved_path", "primitive", "generic", "type", "lifetime"}, kind):
		return s.spell(data)
	case kind == "tuple":
		return "(" + s.spell(data) + ")"
	case kind == "slice":
		return "[" + s.spell(data) + "]"
	case kind == "borrowed_ref":
		return "&" + when(data.get("lifetime").String() == "'static", "'static ") +
			when(data.get("is_mutable").value == true, "mut ") + s.spell(data.get("type"))
	}
	var parts []string
	for _, key := range sortedKeys(members) {
		if text := s.spell(n.get(key)); text != "" && text != "false" {
			parts = append(parts, key+": "+text)
		}
	}
	return when(parts != nil, "{"+strings.Join(parts, ", ")+"}")
}

func (s speller) spellAll(nodes []node) string {
	parts := make([]string, len(nodes))
	for i, each := range nodes {
		parts[i] = s.spell(each)
	}
	return strings.Join(parts, ", ")
}

// path spells a reference to a type or a trait.
func (s speller) path(n node) string {
	target := s.crates.resolve(s.from, n.get("id"))
	if s.mentions != nil {
		*s.mentions = append(*s.mentions, target)
	}
	name, released := s.names[target.definition]
	if !released {
		name = target.definition
		// Another project may move a declaration between its private modules, or within the standard library.
		if parts := strings.Split(name, "::"); !target.item.exists() {
			name = when(!slices.Contains([]string{"core", "alloc", "std"}, parts[0]), parts[0]+"::") + parts[len(parts)-1]
		}
	}
	arguments := s.spell(n.get("args"))
	if plain := n.get("args", "angle_bracketed"); plain.exists() {
		arguments = s.spellAll(append(plain.get("args").list(), plain.get("constraints").list()...))
	}
	return name + when(arguments != "", "<"+arguments+">")
}

// function leaves out the names of the parameters, which no caller writes.
func (s speller) function(f node) string {
	var inputs []string
	for _, input := range f.get("sig", "inputs").list() {
		pair := input.list()
		inputs = append(inputs, when(pair[0].String() == "self", "self: ")+s.spell(pair[1]))
	}
	output := s.spell(f.get("sig", "output"))
	return when(f.get("header", "is_unsafe").value == true, "unsafe ") + when(f.get("header", "is_async").value == true, "async ") +
		"fn" + s.spell(f.get("generics")) + "(" + strings.Join(inputs, ", ") + ")" + when(output != "", " -> "+output)
}

func when(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}
