package vault

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/fora/fora/internal/paging"
	"github.com/fora/fora/internal/problem"
)

const (
	// CursorHeader is on a page that another follows. Its value goes into the next request's field cursor.
	CursorHeader = "Next-Cursor"

	tokenLifetime = 2 * time.Minute
	maxAnswer     = 64 << 20
)

// Outcome is what a write did.
type Outcome string

// The outcomes.
const (
	Created       Outcome = "created"
	Updated       Outcome = "updated"
	Deleted       Outcome = "deleted"
	UpdatePending Outcome = "update_pending"
	DeletePending Outcome = "delete_pending"
)

// Result is the answer to a write.
type Result struct {
	// Action is the outcome as a sentence.
	Action  string  `json:"Action"`
	Outcome Outcome `json:"outcome"`
	// Status is 0 once the credential is deleted.
	Status Status `json:"status,omitempty"`
}

// Entry is a stored credential.
type Entry struct {
	Credential string `json:"credential"`
	Status     Status `json:"status"`
	// Proposed is the update that awaits the audience's consent, if there is one.
	Proposed string `json:"proposed,omitempty"`
}

// ProblemError is a vault's refusal: an RFC 9457 problem document, with the fields Type, Title, Status and Detail.
type ProblemError problem.Document

func (p *ProblemError) Error() string { return fmt.Sprintf("%s (%d %s)", p.Detail, p.Status, p.Title) }

// Client talks to one vault as one DID. A refusal is a *ProblemError.
type Client struct {
	// URL is the vault's own, since tokens name it.
	URL string
	Identity
	// HTTP, if set, replaces a client that waits a minute and follows no redirect.
	HTTP *http.Client
}

var defaultHTTP = &http.Client{
	Timeout: time.Minute,
	// A redirect would hand the token and the credential to a server that they were not meant for.
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// Token returns a fresh token. If jwt is not "", the token is good for that credential alone.
func (c Client) Token(action Action, selector Selector, jwt string) (string, error) {
	claims := Claims{
		DID: c.DID, Action: action, Destination: Endpoint(c.URL), Expiration: time.Now().Add(tokenLifetime).Unix(),
		Selector: selector, Nonce: rand.Text(),
	}
	if jwt != "" {
		claims.Hash = Hash(jwt)
	}
	return NewToken(claims, c.Sign)
}

// Create stores a credential, as its issuer.
func (c Client) Create(ctx context.Context, jwt string) (Result, error) {
	return c.send(ctx, Create, jwt)
}

// Update replaces, as its issuer, the credential that has the same iss, aud, sub and jti, or proposes to.
func (c Client) Update(ctx context.Context, jwt string) (Result, error) {
	return c.send(ctx, Update, jwt)
}

// Confirm consents, as the audience, to the update that Entry.Proposed showed, and to no other.
func (c Client) Confirm(ctx context.Context, proposed string) (Result, error) {
	return c.send(ctx, Update, proposed)
}

func (c Client) send(ctx context.Context, action Action, jwt string) (result Result, err error) {
	credential, err := ParseCredential(jwt)
	if err != nil {
		return result, err
	}
	_, err = c.post(ctx, action, credential.Selector, credential.JWT, "", &result)
	return result, err
}

// Delete deletes one credential, or asks the other party to, or confirms what that party asked. The selector needs its
// Issuer, Audience and Subject.
func (c Client) Delete(ctx context.Context, selector Selector) (result Result, err error) {
	_, err = c.post(ctx, Delete, selector, "", "", &result)
	return result, err
}

// Read returns all the client's credentials that match. Only their audience can read them.
func (c Client) Read(ctx context.Context, selector Selector) ([]Entry, error) {
	selector.Audience = cmp.Or(selector.Audience, c.DID)
	if selector.ID != "" {
		entries := make([]Entry, 1)
		if _, err := c.post(ctx, Read, selector, "", "", &entries[0]); err != nil {
			return nil, err
		}
		return entries, nil
	}
	return paging.All(func(cursor *string) (page []Entry, _ *string, err error) {
		current := *cmp.Or(cursor, new(""))
		next, err := c.post(ctx, Read, selector, "", current, &page)
		switch {
		case err != nil || next == "":
			return page, nil, err
		case next == current || len(page) == 0:
			return nil, nil, fmt.Errorf("the vault at %s gives pages without end", c.URL)
		}
		return page, &next, nil
	})
}

func (c Client) post(ctx context.Context, action Action, selector Selector, jwt, cursor string, answer any) (next string, err error) {
	token, err := c.Token(action, selector, jwt)
	if err != nil {
		return "", err
	}
	// In the body, since proxies cut off a header that names long DIDs.
	body, err := json.Marshal(map[string]string{"token": Scheme + " " + token, "jwt": jwt, "cursor": cursor})
	if err != nil {
		return "", err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, Endpoint(c.URL), bytes.NewReader(body))
	if err != nil {
		return "", err
	}
	request.Header.Set("Content-Type", "application/json")
	response, err := cmp.Or(c.HTTP, defaultHTTP).Do(request)
	if err != nil {
		return "", fmt.Errorf("no answer from the vault: %w", err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		refusal := problem.Read(response, "the server at "+Endpoint(c.URL)+" did not answer as a vault does")
		refusal.Title = http.StatusText(response.StatusCode)
		return "", (*ProblemError)(refusal)
	}
	if err := json.NewDecoder(io.LimitReader(response.Body, maxAnswer)).Decode(answer); err != nil {
		return "", fmt.Errorf("reading the answer of the vault at %s: %w", c.URL, err)
	}
	return response.Header.Get(CursorHeader), nil
}
