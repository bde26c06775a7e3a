package main

import (
	"cmp"
	"path"
	"regexp"
	"strings"
)

// openAPI is the part of an OpenAPI 3.1 document on which a caller depends.
type openAPI struct {
	Paths      map[string]map[string]operation `json:"paths"`
	Components struct {
		Schemas    map[string]*schema    `json:"schemas"`
		Parameters map[string]*parameter `json:"parameters"`
		Responses  map[string]*body      `json:"responses"`
	} `json:"components"`
}

type operation struct {
	ID         string           `json:"operationId"`
	Parameters []*parameter     `json:"parameters"`
	Request    body             `json:"requestBody"`
	Responses  map[string]*body `json:"responses"`
}

type parameter struct {
	Ref      string `json:"$ref"`
	Name     string `json:"name"`
	In       string `json:"in"`
	Required bool   `json:"required"`
	Schema   schema `json:"schema"`
}

// body is a request's or a response's.
type body struct {
	Ref      string         `json:"$ref"`
	Required bool           `json:"required"`
	Headers  map[string]any `json:"headers"`
	Content  map[string]*struct {
		Schema schema `json:"schema"`
	} `json:"content"`
}

// placeholder matches a path's parameter, whose name no caller sends.
var placeholder = regexp.MustCompile(`\{[^}]*\}`)

func (d openAPI) operations() map[string]operation {
	all := map[string]operation{}
	for route, methods := range d.Paths {
		for method, op := range methods {
			all[strings.ToUpper(method)+" "+placeholder.ReplaceAllString(route, "{}")] = op
		}
	}
	return all
}

func (d openAPI) parameters(op operation) map[string]*parameter {
	all := map[string]*parameter{}
	for _, p := range op.Parameters {
		if p = cmp.Or(d.Components.Parameters[path.Base(p.Ref)], p); p.In != "path" {
			all[p.In+" parameter "+p.Name] = p
		}
	}
	return all
}

func (d openAPI) response(op operation, status string) *body {
	found := op.Responses[status]
	if found == nil && status >= "400" {
		found = op.Responses["default"]
	}
	if found == nil {
		return nil
	}
	return cmp.Or(d.Components.Responses[path.Base(found.Ref)], found)
}

// routeBreaks compares the gateway's routes: what a caller sends, and what it is answered.
func routeBreaks(before, after openAPI) []string {
	oldRoot, newRoot := &schema{Definitions: before.Components.Schemas}, &schema{Definitions: after.Components.Schemas}
	requests, responses := newComparison(oldRoot, newRoot, sent), newComparison(oldRoot, newRoot, role{closed: true})
	oldOperations, newOperations := before.operations(), after.operations()
	for _, route := range sortedKeys(oldOperations) {
		was := oldOperations[route]
		is, exists := newOperations[route]
		if !exists {
			requests.report(route, "is gone")
			continue
		}
		if is.ID != was.ID {
			requests.report(route, "is no longer named %s, as generated clients call it", was.ID)
		}
		requests.compareParameters(route, before.parameters(was), after.parameters(is))
		requests.compareBodies(route+" request", &was.Request, &is.Request)
		for _, status := range sortedKeys(was.Responses) {
			responses.compareBodies(route+" response "+status, before.response(was, status), after.response(is, status))
		}
	}
	return append(requests.breaks, responses.breaks...)
}

func (c *comparison) compareParameters(route string, before, after map[string]*parameter) {
	for _, name := range sortedKeys(before) {
		if after[name] == nil {
			c.report(route+" "+name, "is gone")
		} else {
			c.compare(route+" "+name, &before[name].Schema, &after[name].Schema)
		}
	}
	for _, name := range sortedKeys(after) {
		if after[name].Required && (before[name] == nil || !before[name].Required) {
			c.report(route+" "+name, "is now required")
		}
	}
}

func (c *comparison) compareBodies(place string, before, after *body) {
	if after == nil {
		c.report(place, "is gone")
		return
	}
	if after.Required && !before.Required {
		c.report(place, "is now required")
	}
	for _, name := range sortedKeys(before.Headers) {
		if after.Headers[name] == nil {
			c.report(place+" header "+name, "is gone")
		}
	}
	for _, mediaType := range sortedKeys(before.Content) {
		if after.Content[mediaType] == nil {
			c.report(place+" "+mediaType, "is gone")
		} else {
			c.compare(place+" "+mediaType, &before.Content[mediaType].Schema, &after.Content[mediaType].Schema)
		}
	}
}
