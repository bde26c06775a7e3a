package web

import (
	"cmp"
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/types/fora"
	types "github.com/fora/fora/client/types/vpr"
	"github.com/fora/fora/client/vpr"
	"github.com/fora/fora/did"
	"github.com/fora/fora/internal/paging"
)

const (
	listSize = 24
	// The chain has no index of words, so a search reads this many pages of this size, and offers to go on.
	searchPages, searchPageSize = 10, 100
)

type homePage struct {
	*visit
	Search string
	// Person is the DID whose name was searched for.
	Person                        string
	Communities                   []communityCard
	Registries                    []types.TrustRegistry
	NextCommunities, NextRegistry *string
}

type communityCard struct {
	fora.CommunitySummary
	About about
}

// about is what a community says of itself.
type about struct{ Name, Description string }

func aboutOf(subject string, metadata json.RawMessage) about {
	said := decode(metadata)
	name := strings.TrimSpace(said.text("name"))
	return about{cmp.Or(name, subject[strings.LastIndexByte(subject, ':')+1:]), said.text("description")}
}

func home(v *visit) (any, error) {
	page := &homePage{visit: v, Search: strings.TrimSpace(v.query.Get("q"))}
	if parsed, err := did.Parse(page.Search); err == nil {
		if v.isCommunity(parsed.DID) {
			return redirect(communityURL(parsed.DID)), nil
		}
		return redirect(didURL(parsed.DID)), nil
	}
	for _, find := range []func() error{page.findPerson, page.findCommunities, page.findRegistries} {
		if err := find(); err != nil && !errors.Is(err, client.ErrNotDeployed) {
			return nil, err
		}
	}
	return page, nil
}

// isCommunity only chooses a link, so a failure may count as no.
func (v *visit) isCommunity(subject string) bool {
	_, err := community.New(v.client).Query.Community(v.ctx, fora.QueryCommunity{Community: subject})
	return err == nil
}

// matches says whether each word of the search is in one of the texts.
func (p *homePage) matches(texts ...string) bool {
	all := strings.ToLower(strings.Join(texts, " "))
	return !slices.ContainsFunc(strings.Fields(strings.ToLower(p.Search)), func(word string) bool { return !strings.Contains(all, word) })
}

func (p *homePage) findPerson() error {
	// A phone's keyboard starts a word with a capital.
	for _, name := range slices.Compact([]string{p.Search, strings.ToLower(p.Search)}) {
		subject := did.Fora(p.Network, name)
		_, err := didclient.New(p.client).Outline(p.ctx, subject, did.Version{})
		if err == nil {
			p.Person = subject
			return nil
		}
		if !errors.Is(err, did.ErrNotFound) && !errors.Is(err, did.ErrInvalid) {
			return err
		}
	}
	return nil
}

func (p *homePage) findCommunities() (err error) {
	p.NextCommunities, err = p.scan("communities", func(after *string, size uint32) (int, *string, error) {
		found, err := community.New(p.client).Query.Communities(p.ctx, fora.QueryCommunities{StartAfter: after, Limit: &size})
		for _, summary := range found.Communities {
			said := aboutOf(summary.DID, summary.Metadata)
			if p.matches(aboutOf(summary.DID, nil).Name, said.Name, said.Description) {
				p.Communities = append(p.Communities, communityCard{summary, said})
			}
		}
		return len(p.Communities), found.Next, err
	})
	return err
}

func (p *homePage) findRegistries() (err error) {
	p.NextRegistry, err = p.scan("registries", func(after *string, size uint32) (int, *string, error) {
		query := types.ListTrustRegistries{After: after, ResponseMaxSize: &size, ActiveGfOnly: new(true), PreferredLanguage: new("en")}
		found, err := vpr.New(p.client).Query.ListTrustRegistries(p.ctx, query)
		for _, registry := range found.TrustRegistries {
			if p.Search == registry.ID.String() || p.matches(p.Who(registry.DID).Text, *cmp.Or(registry.Aka, new(""))) {
				p.Registries = append(p.Registries, registry)
			}
		}
		return len(p.Registries), found.Next, err
	})
	return err
}

// scan reads pages from the cursor in a parameter until it has enough, and returns where to go on.
func (p *homePage) scan(parameter string, read func(after *string, size uint32) (have int, next *string, err error)) (*string, error) {
	size, after := uint32(listSize), p.cursor(parameter)
	if p.Search != "" {
		size = searchPageSize
	}
	pages := 0
	return paging.Walk(after, func(after *string) (*string, bool, error) {
		have, next, err := read(after, size)
		pages++
		return next, have >= listSize || pages == searchPages, err
	})
}
