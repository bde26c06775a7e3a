package did

import (
	"context"
	"encoding/json"
	"fmt"
	"net/url"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/types/didregistry"
	"github.com/fora/fora/client/types/wire"
	"github.com/fora/fora/did"
	"github.com/fora/fora/internal/paging"
)

const (
	// InlineMembers is the most members in a resolved method, and in a page.
	InlineMembers = 1000
	// MembersPath follows a DID in the URL of a page of its members.
	MembersPath = "/members"
	// MembersMethod is the method that holds a community's members.
	MembersMethod = "#members"

	// The registry's own pages end early on large or deleted elements. This many hold 1,000 of the largest.
	maxQueriesForPage = 32
)

// MemberPage is a part of a method's members, in the order of their first arrival.
type MemberPage struct {
	Members []json.RawMessage `json:"members"`
	// Count is the length of the whole list.
	Count uint64 `json:"membersCount"`
	// Next is the DID URL of the next page, at the same version. It is empty on the last.
	Next string `json:"membersNext,omitempty"`
}

// PageQuery names a page of members.
type PageQuery struct {
	DID string
	// Method is the id of the method that has the list.
	Method string
	// Version must be the same for every page of one reading.
	Version uint64
	// Cursor is the "cursor" in the URL of the page; nil for the first.
	Cursor *uint64
}

// Members returns a page of up to InlineMembers members.
func (r *Registry) Members(ctx context.Context, q PageQuery) (*MemberPage, error) {
	page, err := r.members(ctx, q)
	return page, markNotFound(err)
}

func (r *Registry) members(ctx context.Context, q PageQuery) (*MemberPage, error) {
	page := &MemberPage{Members: []json.RawMessage{}}
	queries := 0
	next, err := paging.Walk(q.Cursor, func(cursor *uint64) (*uint64, bool, error) {
		part, err := r.Query.GetListPage(ctx, didregistry.QueryGetListPage{
			DID: q.DID, MethodID: q.Method, VersionID: &q.Version, Cursor: cursor,
			Limit: new(uint32(InlineMembers - len(page.Members))), //nolint:gosec // 1 to 1,000
		})
		page.Members, page.Count = append(page.Members, part.Elements...), part.Count
		queries++
		return part.Next, len(page.Members) >= InlineMembers || queries == maxQueriesForPage, err
	})
	if err != nil {
		return nil, err
	}
	if next == nil {
		return page, nil
	}
	page.Next = fmt.Sprintf("%s%s?versionId=%d&cursor=%d", q.DID, MembersPath, q.Version, *next)
	if q.Method != MembersMethod {
		page.Next += "&method=" + url.QueryEscape(q.Method)
	}
	return page, nil
}

type object = map[string]json.RawMessage

// withMembers returns a stored document with the first page of each of its lists in place.
func (r *Registry) withMembers(ctx context.Context, subject string, stored didregistry.Resolution) (json.RawMessage, error) {
	pages := map[string]*MemberPage{}
	for _, list := range stored.Lists {
		if list.Count == 0 {
			continue
		}
		page, err := r.members(ctx, PageQuery{DID: subject, Method: list.MethodID, Version: stored.Metadata.VersionID})
		if client.IsNotFound(err) {
			return nil, fmt.Errorf("%w: it no longer has the version that it gave a moment ago", client.ErrUnavailable)
		}
		if err != nil {
			return nil, err
		}
		pages[did.Absolute(subject, list.MethodID)] = page
	}
	if len(pages) == 0 {
		return stored.Document, nil
	}
	document, methods, err := splitMethods(stored.Document)
	if err != nil {
		return nil, err
	}
	filled := make([]any, len(methods))
	for i, method := range methods {
		filled[i] = fill(method, pages[did.Absolute(subject, textOf(method["id"]))])
	}
	if document["verificationMethod"], err = wire.Marshal(filled); err != nil {
		return nil, err
	}
	return wire.Marshal(document)
}

func fill(method object, page *MemberPage) map[string]any {
	filled := make(map[string]any, len(method))
	for property, value := range method {
		filled[property] = value
	}
	if page != nil {
		filled["members"] = page.Members
		if page.Next != "" && uint64(len(page.Members)) < page.Count {
			filled["membersCount"], filled["membersNext"] = page.Count, page.Next
		}
	}
	return filled
}

// checkWhole refuses a resolved document that holds only the first page of a list: writing it back would drop the rest.
func checkWhole(data json.RawMessage) error {
	_, methods, _ := splitMethods(data) // the registry says what is wrong with a malformed one
	for _, method := range methods {
		if method["membersNext"] != nil {
			return fmt.Errorf("method %s holds only its first page of members, so this document would drop the others; "+
				"change single values by path instead", method["id"])
		}
	}
	return nil
}

func splitMethods(data json.RawMessage) (document object, methods []object, err error) {
	if err = json.Unmarshal(data, &document); err == nil {
		err = json.Unmarshal(document["verificationMethod"], &methods)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("reading the document's methods: %w", err)
	}
	return document, methods, nil
}

func textOf(value json.RawMessage) (text string) {
	_ = json.Unmarshal(value, &text) // anything else counts as empty
	return text
}
