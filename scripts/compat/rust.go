package main

import (
	"fmt"
	"slices"
	"strings"
)

// An outline is what a caller can use of one public item, as text: the item itself under the key "", and its fields,
// variants, methods and traits under keys such as ".power", "::Vote.choice", "::name()" and " as Clone".
type outline struct {
	parts map[string]string
	// fields and variants list those parts whose addition a caller can notice, in a literal or in a match, and
	// obligations the parts that an implementation of a trait has to have.
	fields, variants, obligations []string
	// optional holds the fields that JSON may leave out.
	optional map[string]bool
	// holds lists the types in the fields.
	holds []export
}

// rustBreaks compares two folders of rustdoc's JSON. Whatever a release exports has to keep its path and its type.
// An enum that callers send, or an error, may gain variants; an answer may gain optional fields; nothing else may gain
// what an exhaustive match or a struct literal would miss.
func rustBreaks(oldFolder, newFolder string) (breaks []string, err error) {
	before, err := loadCrates(oldFolder)
	if err != nil {
		return nil, err
	}
	after, err := loadCrates(newFolder)
	if err != nil {
		return nil, err
	}
	oldNames, newNames, sent := before.names(before), after.names(before), before.sent()
	for path, old := range before.exports {
		now, exists := after.exports[path]
		if !exists {
			breaks = append(breaks, path+" is gone")
			continue
		}
		was, is := before.outline(old, oldNames), after.outline(now, newNames)
		for _, change := range append(was.losses(is), was.additions(is, sent[old.definition])...) {
			breaks = append(breaks, path+change)
		}
	}
	return breaks, nil
}

// sent returns the definitions of the messages and packets, and of all that they hold.
func (c *crates) sent() map[string]bool {
	found := map[string]bool{}
	var visit func(export)
	visit = func(e export) {
		if !found[e.definition] {
			found[e.definition] = true
			for _, held := range c.outline(e, nil).holds {
				visit(held)
			}
		}
	}
	for path, e := range c.exports {
		if strings.HasSuffix(path, "Msg") || strings.HasSuffix(path, "::Packet") {
			visit(e)
		}
	}
	return found
}

func (o outline) losses(now outline) (found []string) {
	for part, was := range o.parts {
		if is, exists := now.parts[part]; !exists {
			found = append(found, part+" is gone")
		} else if is != was {
			found = append(found, fmt.Sprintf("%s was `%s`, and is now `%s`", part, was, is))
		}
	}
	return found
}

func (o outline) additions(now outline, isSent bool) (found []string) {
	implements := func(trait string) bool { return o.parts[" as "+trait] != "" }
	isNew := func(part string) bool { return o.parts[part] == "" }
	for _, variant := range now.variants {
		if isNew(variant) && o.variants != nil && !isSent && !implements("Error") {
			found = append(found, variant+" is a new variant of an enum that callers match in full")
		}
	}
	isAnswer := !isSent && (implements("serde_core::Deserialize<'de>") || implements("serde::Deserialize<'de>"))
	for _, field := range now.fields {
		owner, _, _ := strings.Cut(field, ".")
		switch {
		case !isNew(field) || isNew(owner+" literal"):
		case !isAnswer:
			found = append(found, field+" is a new field of a type that callers construct")
		case !now.optional[field]:
			found = append(found, field+" is a new field of an answer, and has to be optional")
		}
	}
	for _, part := range now.obligations {
		if !slices.Contains(o.obligations, part) {
			found = append(found, part+" is now required of every implementation")
		}
	}
	return found
}

func (c *crates) outline(e export, names map[string]string) outline {
	o := outline{parts: map[string]string{}, optional: map[string]bool{}}
	s := speller{crates: c, names: names, from: e.item}
	kind, data := e.item.kind()
	o.parts[""] = kind + s.spell(data.get("generics"))
	switch kind {
	case "":
		o.parts[""] = e.definition[strings.LastIndex(e.definition, ":")+1:]
	case "function", "constant", "static", "type_alias":
		o.parts[""] = s.member(e.item)
	case "struct":
		o.addFields(s, "", e.item)
	case "enum":
		o.addVariants(s, data.get("variants").list())
	case "trait":
		o.parts[""] += s.spell(data.get("bounds"))
		for _, id := range data.get("items").list() {
			member := e.item.at(id)
			part := "::" + member.get("name").String() + "()"
			o.parts[part] = s.member(member)
			if _, declared := member.kind(); declared.get("has_body").value != true && !declared.get("value").exists() {
				o.obligations = append(o.obligations, part)
			}
		}
	}
	for _, id := range data.get("impls").list() {
		o.addImpl(s, e.item.at(id).get("inner", "impl"))
	}
	return o
}

// member spells a function, or what has a type: a constant or an alias.
func (s speller) member(it item) string {
	kind, data := it.kind()
	if kind == "function" {
		return s.function(data)
	}
	return kind + s.spell(data.get("generics")) + " " + s.spell(data.get("type"))
}

func (o *outline) addVariants(s speller, ids []node) {
	open := s.from.hasAttribute("non_exhaustive")
	if !open {
		o.parts[" match in full"] = "possible"
	}
	for _, id := range ids {
		variant := s.from.at(id)
		part := "::" + variant.get("name").String()
		o.parts[part], _ = variant.get("inner", "variant", "kind").variant()
		o.addFields(s, part, variant)
		if !open {
			o.variants = append(o.variants, part)
		}
	}
}

// addFields adds those of a struct or a variant. A caller can write its literal if none is hidden.
func (o *outline) addFields(s speller, owner string, it item) {
	_, data := it.kind()
	form, shape := data.get("kind").variant()
	ids := shape.get("fields").list()
	if form == "tuple" {
		ids = shape.list()
	}
	whole := shape.get("has_stripped_fields").value != true && !it.hasAttribute("non_exhaustive")
	s.mentions = &o.holds
	for _, id := range ids {
		field := it.at(id)
		if !field.exists() {
			whole = false
			continue
		}
		part := owner + "." + field.get("name").String()
		o.parts[part] = s.spell(field.get("inner", "struct_field"))
		o.optional[part] = strings.HasPrefix(o.parts[part], "Option<") || field.hasAttribute("serde(default") || field.hasAttribute(", default")
		o.fields = append(o.fields, part)
	}
	if whole {
		o.parts[owner+" literal"] = "possible"
	}
}

// unstableTraits are implemented by the compiler, and no stable program can name them.
var unstableTraits = []string{"Freeze", "StructuralPartialEq", "UnsafeUnpin", "TrivialClone"}

func (o *outline) addImpl(s speller, impl node) {
	if impl.get("blanket_impl").exists() || impl.get("is_negative").value == true {
		return
	}
	if trait := impl.get("trait"); trait.exists() {
		if name := s.spell(trait); !slices.Contains(unstableTraits, name) {
			o.parts[" as "+name] = "implemented"
		}
		return
	}
	for _, id := range impl.get("items").list() {
		if member := s.from.at(id); member.exists() {
			o.parts["::"+member.get("name").String()+"()"] = s.member(member)
		}
	}
}
