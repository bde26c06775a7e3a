package main

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// A node is a value in rustdoc's JSON. That format changes from one Rust to the next, so only its outline is read by
// name; one rustdoc describes both trees, and the rest is compared as it comes.
type node struct{ value any }

func (n node) get(keys ...string) node {
	for _, key := range keys {
		members, _ := n.value.(map[string]any)
		n = node{members[key]}
	}
	return n
}

func (n node) list() (nodes []node) {
	values, _ := n.value.([]any)
	for _, value := range values {
		nodes = append(nodes, node{value})
	}
	return nodes
}

func (n node) exists() bool { return n.value != nil }

func (n node) String() string {
	if n.value == nil {
		return ""
	}
	return fmt.Sprint(n.value)
}

// variant reads a Rust enum: a string, or an object with one member.
func (n node) variant() (name string, data node) {
	members, _ := n.value.(map[string]any)
	for name, data := range members {
		return name, node{data}
	}
	return n.String(), node{}
}

// An item is a declaration, and the description of the crate that holds it.
type item struct {
	node
	crate node
}

func (it item) kind() (name string, data node) { return it.get("inner").variant() }

// at returns the item with an id. It does not exist if it is private, or another crate's.
func (it item) at(id node) item { return item{it.crate.get("index", id.String()), it.crate} }

// definition is the path, through private modules too, at which the item with an id is declared.
func (it item) definition(id node) string {
	var path []string
	for _, part := range it.crate.get("paths", id.String(), "path").list() {
		path = append(path, part.String())
	}
	return strings.Join(path, "::")
}

func (it item) hasAttribute(text string) bool {
	return strings.Contains(it.get("attrs").String(), text)
}

// An export is what one public path, such as fora_did::write::WriteMsg, leads to.
type export struct {
	// item does not exist for what another project's crate declares.
	item       item
	definition string
}

// crates is the public interface of a folder of crates.
type crates struct {
	exports map[string]export
	// declared holds the crates' items by their definitions.
	declared map[string]item
}

func loadCrates(folder string) (*crates, error) {
	names, err := fs.Glob(os.DirFS(folder), "*.json")
	if err != nil || len(names) == 0 {
		return nil, fmt.Errorf("%s holds no description of a crate", folder)
	}
	all := &crates{exports: map[string]export{}, declared: map[string]item{}}
	var roots []item
	for _, name := range names {
		crate, err := readNode(filepath.Join(folder, name))
		if err != nil {
			return nil, err
		}
		root := item{crate: crate}.at(crate.get("root"))
		paths, _ := crate.get("paths").value.(map[string]any)
		if kind, _ := root.kind(); kind != "module" || paths == nil {
			return nil, fmt.Errorf("%s is in a format of rustdoc, version %s, that this check cannot read", name, crate.get("format_version"))
		}
		for id := range paths {
			if it := root.at(node{id}); it.exists() {
				all.declared[namespace(it)+it.definition(node{id})] = it
			}
		}
		roots = append(roots, root)
	}
	for _, root := range roots {
		all.addModule(root.get("name").String(), root)
	}
	return all, nil
}

func readNode(path string) (n node, err error) {
	file, err := os.Open(path)
	if err != nil {
		return n, err
	}
	defer file.Close()
	decoder := json.NewDecoder(file)
	decoder.UseNumber()
	err = decoder.Decode(&n.value)
	return n, err
}

// namespace keeps a function or a macro apart from a module or a type of the same name.
func namespace(it item) string {
	switch kind, _ := it.kind(); kind {
	case "function":
		return "fn "
	case "macro", "proc_macro":
		return "macro "
	default:
		return ""
	}
}

func (c *crates) addModule(path string, module item) {
	_, contents := module.kind()
	for _, id := range contents.get("items").list() {
		member := module.at(id)
		switch kind, use := member.kind(); {
		case kind != "use":
			c.add(path+"::"+member.get("name").String(), c.resolve(module, id))
		case use.get("is_glob").value == true:
			c.addModule(path, c.resolve(module, use.get("id")).item)
		default:
			c.add(path+"::"+use.get("name").String(), c.resolve(module, use.get("id")))
		}
	}
}

func (c *crates) add(path string, target export) {
	if kind, _ := target.item.kind(); kind == "module" {
		c.addModule(path, target.item)
	} else if target.definition != "" {
		c.exports[namespace(target.item)+path] = target
	}
}

// resolve follows an id into whichever crate declares it, and through aliases that only rename a type.
func (c *crates) resolve(from item, id node) export {
	found := export{item: from.at(id), definition: from.definition(id)}
	if !found.item.exists() {
		prefixes := map[string]string{"function": "fn ", "macro": "macro ", "proc_derive": "macro "}
		found.item = c.declared[prefixes[from.crate.get("paths", id.String(), "kind").String()]+found.definition]
	}
	if kind, alias := found.item.kind(); kind == "type_alias" && len(alias.get("generics", "params").list()) == 0 {
		target := alias.get("type", "resolved_path")
		if target.exists() && len(target.get("args", "angle_bracketed", "args").list()) == 0 {
			return c.resolve(found.item, target.get("id"))
		}
	}
	return found
}

// names gives each definition the first of its public paths that the release has too, so that a type is called the
// same in both trees wherever it has moved.
func (c *crates) names(release *crates) map[string]string {
	names := map[string]string{}
	for _, path := range slices.Backward(sortedKeys(c.exports)) {
		if _, released := release.exports[path]; released && namespace(c.exports[path].item) == "" {
			names[c.exports[path].definition] = path
		}
	}
	return names
}
