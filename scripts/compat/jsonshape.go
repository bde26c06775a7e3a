package main

import (
	"cmp"
	"fmt"
	"go/types"
	"reflect"
	"slices"
	"strings"
)

// anyJSON is the kind of a value whose Go type does not say what it encodes to.
const anyJSON = "any JSON"

// A jsonShape holds what encoding/json can write at each path, such as ".members[].power".
type jsonShape map[string][]string

// add records the paths of a value of type t. Within lists the types being expanded, so that a recursive one ends.
func (s jsonShape) add(path string, t types.Type, within ...types.Type) {
	for {
		pointer, ok := t.Underlying().(*types.Pointer)
		if !ok {
			break
		}
		t = pointer.Elem()
	}
	kind := jsonKind(t)
	if !slices.Contains(s[path], kind) {
		s[path] = append(s[path], kind)
	}
	if kind != "an object" && kind != "a list" || slices.Contains(within, types.Unalias(t)) {
		return
	}
	within = append(slices.Clip(within), types.Unalias(t))
	switch t := t.Underlying().(type) {
	case *types.Struct:
		s.addFields(path, t, within)
	case interface{ Elem() types.Type }:
		s.add(path+"[]", t.Elem(), within...)
	}
}

func (s jsonShape) addFields(path string, t *types.Struct, within []types.Type) {
	for i := range t.NumFields() {
		field := t.Field(i)
		name, options, _ := strings.Cut(reflect.StructTag(t.Tag(i)).Get("json"), ",")
		switch {
		case name == "" && field.Embedded():
			s.add(path, field.Type(), within...)
		case name == "-" || !field.Exported():
		case slices.Contains(strings.Split(options, ","), "string"):
			s.add(path+"."+cmp.Or(name, field.Name()), types.Typ[types.String])
		default:
			s.add(path+"."+cmp.Or(name, field.Name()), field.Type(), within...)
		}
	}
}

func jsonKind(t types.Type) string {
	has := func(method string) bool {
		found, _, _ := types.LookupFieldOrMethod(t, true, nil, method)
		return found != nil
	}
	switch {
	// A tagged struct that encodes itself adds to its fields, or spells some of them another way.
	case has("MarshalJSON") && !hasJSONTags(t):
		return anyJSON
	case has("MarshalText") && !has("MarshalJSON"):
		return "a string"
	}
	switch t := t.Underlying().(type) {
	case *types.Struct, *types.Map:
		return "an object"
	case *types.Array:
		return "a list"
	case *types.Slice:
		if types.Identical(t.Elem(), types.Typ[types.Byte]) {
			return "a string"
		}
		return "a list"
	case *types.Basic:
		for info, kind := range map[types.BasicInfo]string{types.IsString: "a string", types.IsBoolean: "a boolean", types.IsNumeric: "a number"} {
			if t.Info()&info != 0 {
				return kind
			}
		}
	}
	return anyJSON
}

func hasJSONTags(t types.Type) bool {
	fields, ok := t.Underlying().(*types.Struct)
	for i := 0; ok && i < fields.NumFields(); i++ {
		if _, tagged := reflect.StructTag(fields.Tag(i)).Lookup("json"); tagged {
			return true
		}
	}
	return false
}

// breaks lists the paths that are gone or hold another kind of value, but nothing below such a path.
func (s jsonShape) breaks(subject string, now jsonShape) (found []string) {
	var settled []string
	for _, path := range sortedKeys(s) {
		below := func(parent string) bool {
			return strings.HasPrefix(path, parent+".") || strings.HasPrefix(path, parent+"[")
		}
		lost := slices.IndexFunc(s[path], func(kind string) bool { return kind != anyJSON && !slices.Contains(now[path], kind) })
		switch {
		case slices.ContainsFunc(settled, below):
			continue
		case now[path] == nil:
			found = append(found, fmt.Sprintf("%s: the JSON field %s is gone", subject, path))
		case lost < 0:
			continue
		case !slices.Contains(now[path], anyJSON):
			found = append(found, fmt.Sprintf("%s: the JSON field %s was %s, and is now %s", subject, path, s[path][lost], now[path][0]))
		}
		settled = append(settled, path)
	}
	return found
}
