// Package community serves communities to the servers that host them, and to anyone else. Each route is one query of
// the Fora contract, and answers as the contract does.
package community

import (
	"context"
	_ "embed"
	"errors"
	"net/http"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/gateway/httpapi"
	"github.com/fora/fora/schema/errcode"
)

//go:embed openapi.json
var openAPI []byte

const root = "/fora/v1/communities"

// Area returns the routes.
func Area(c *client.Client) httpapi.Area {
	q := community.New(c).Query
	return httpapi.Area{OpenAPI: openAPI, Routes: []httpapi.Route{
		route("", q.Communities, func(r *request) fora.QueryCommunities {
			return fora.QueryCommunities{StartAfter: r.text("after"), Limit: r.limit()}
		}),
		route("/{community}", q.Community, func(r *request) fora.QueryCommunity {
			return fora.QueryCommunity{Community: r.community()}
		}),
		route("/{community}/check/{did}", q.HostCheck, func(r *request) fora.QueryHostCheck {
			return fora.QueryHostCheck{Community: r.community(), DID: r.PathValue("did"), Content: r.text("content")}
		}),
		route("/{community}/changes", q.Changes, func(r *request) fora.QueryChanges {
			return fora.QueryChanges{Community: r.community(), After: r.number("after"), Limit: r.limit()}
		}),
		route("/{community}/banned-content", q.BannedContent, func(r *request) fora.QueryBannedContent {
			return fora.QueryBannedContent{Community: r.community(), StartAfter: r.text("after"), Limit: r.limit()}
		}),
		route("/{community}/members", q.Members, func(r *request) fora.QueryMembers {
			status := oneOf(r, "status", fora.MemberStatusValues())
			return fora.QueryMembers{Community: r.community(), Status: status, StartAfter: r.text("after"), Limit: r.limit()}
		}),
		route("/{community}/members/{did}", q.Member, func(r *request) fora.QueryMember {
			return fora.QueryMember{Community: r.community(), Member: r.PathValue("did")}
		}),
		route("/{community}/proposals", q.Proposals, func(r *request) fora.QueryProposals {
			return fora.QueryProposals{
				Community: r.community(), Status: oneOf(r, "status", fora.ProposalStatusValues()), Member: r.text("member"),
				StartBefore: r.number("before"), Limit: r.limit(),
			}
		}),
		route("/{community}/proposals/{proposal}", q.Proposal, func(r *request) fora.QueryProposal {
			return fora.QueryProposal{Community: r.community(), Proposal: r.proposal()}
		}),
		route("/{community}/proposals/{proposal}/votes", q.Votes, func(r *request) fora.QueryVotes {
			return fora.QueryVotes{Community: r.community(), Proposal: r.proposal(), StartAfter: r.text("after"), Limit: r.limit()}
		}),
		route("/{community}/proposals/{proposal}/preview-vote/{did}", q.PreviewVote, func(r *request) fora.QueryPreviewVote {
			return fora.QueryPreviewVote{Community: r.community(), Proposal: r.proposal(), Voter: r.PathValue("did")}
		}),
		route("/{community}/authorities", q.Authorities, func(r *request) fora.QueryAuthorities {
			return fora.QueryAuthorities{Community: r.community(), StartAfter: r.text("after"), Limit: r.limit()}
		}),
		routeAt("POST "+root+"/{community}/preview", q.Preview, func(r *request) fora.QueryPreview {
			var body struct {
				Proposer string        `json:"proposer"`
				Entity   *string       `json:"entity"`
				Actions  []fora.Action `json:"actions"`
			}
			r.body(&body)
			if body.Proposer == "" {
				r.refuse("name the proposer, by its DID")
			}
			r.checkActions(body.Actions)
			return fora.QueryPreview{Community: r.community(), Proposer: body.Proposer, Entity: body.Entity, Actions: body.Actions}
		}),
		routeAt("GET /fora/v1/catching-up", q.CatchingUp, func(r *request) fora.QueryCatchingUp {
			return fora.QueryCatchingUp{StartAfter: r.number("after"), Limit: r.limit()}
		}),
	}}
}

// route answers a GET below root.
func route[Q, A any](path string, ask func(context.Context, Q) (A, error), read func(*request) Q) httpapi.Route {
	return routeAt("GET "+root+path, ask, read)
}

func routeAt[Q, A any](pattern string, ask func(context.Context, Q) (A, error), read func(*request) Q) httpapi.Route {
	return httpapi.Route{Pattern: pattern, Handler: func(w http.ResponseWriter, raw *http.Request) error {
		r := newRequest(w, raw)
		query := read(r)
		if err := r.check(); err != nil {
			return err
		}
		answer, err := ask(raw.Context(), query)
		switch {
		case client.IsNotFound(err):
			return httpapi.Errorf(http.StatusNotFound, "%v", err)
		case errors.Is(err, errcode.InvalidDID), errors.Is(err, errcode.LimitExceeded):
			return httpapi.Errorf(http.StatusBadRequest, "%v", err)
		case err != nil:
			return err
		}
		// A ban has to reach hosts with the next block.
		w.Header().Set("Cache-Control", "no-cache")
		return httpapi.JSON(w, http.StatusOK, answer)
	}}
}
