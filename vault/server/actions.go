package server

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/fora/fora/vault"
	"github.com/fora/fora/vault/store"
)

const (
	pageRecords = 100
	pageBytes   = 4 << 20
)

var cursorSyntax = regexp.MustCompile(`^([0-9a-f]{64})?$`)

var sentences = map[vault.Outcome]string{
	vault.Created:       "the credential is stored",
	vault.Updated:       "the credential is updated",
	vault.Deleted:       "the credential is deleted",
	vault.UpdatePending: "the update awaits the audience's consent",
	vault.DeletePending: "the delete awaits the other party's confirmation",
}

func result(outcome vault.Outcome, status vault.Status) vault.Result {
	return vault.Result{Action: sentences[outcome], Outcome: outcome, Status: status}
}

func errNoCredential() error {
	return refuse(http.StatusNotFound, "no credential here has the token's jwt_iss, jwt_aud, jwt_sub and jwt_jti")
}

func (c *call) read(ctx context.Context, header http.Header) (any, error) {
	if c.selector.Audience = cmp.Or(c.selector.Audience, c.caller); c.selector.Audience != c.caller {
		return nil, refuse(http.StatusForbidden, "only a credential's audience can read it")
	}
	if !cursorSyntax.MatchString(c.Cursor) {
		return nil, refuse(http.StatusBadRequest, "cursor must be what the header %s of the page before had", vault.CursorHeader)
	}
	records, more, err := c.Store.List(ctx, c.selector, store.Page{After: c.Cursor, Records: pageRecords, Bytes: pageBytes})
	if err != nil {
		return nil, err
	}
	if c.selector.ID != "" {
		record, err := only(records, more, "jwt_iss and jwt_sub")
		if err != nil {
			return nil, err
		}
		return record.Entry, nil
	}
	entries := make([]vault.Entry, len(records))
	for i, record := range records {
		entries[i] = record.Entry
	}
	if more {
		header.Set(vault.CursorHeader, records[len(records)-1].ID)
	}
	return entries, nil
}

func only(records []store.Record, more bool, claims string) (*store.Record, error) {
	if len(records) == 0 {
		return nil, errNoCredential()
	}
	if more || len(records) > 1 {
		return nil, refuse(http.StatusConflict, "several credentials match; name one by %s", claims)
	}
	return &records[0], nil
}

// step is the part of a write that runs alone among those to the issuer's credentials.
type step func(ctx context.Context, tx *store.Tx) (vault.Result, error)

func (c *call) write(ctx context.Context) (answer vault.Result, err error) {
	run, refusal := c.plan(ctx)
	if _, final := errors.AsType[*vault.ProblemError](refusal); refusal != nil && !final {
		return answer, refusal
	}
	// A token is known by what was signed, since its envelope and even its signature can be spelt in many ways.
	err = c.Store.Write(ctx, c.token.Message, time.Unix(c.token.Expiration, 0), c.selector.Issuer, func(tx *store.Tx) (err error) {
		if refusal != nil {
			return refusal
		}
		answer, err = run(ctx, tx)
		return err
	})
	if errors.Is(err, store.ErrSpent) {
		return answer, refuse(http.StatusUnauthorized, "the token was used already; make another, with a nonce or a later expiration")
	}
	return answer, err
}

// plan does all that needs no stored credential. So a stranger learns nothing of what exists, and no lock waits for a chain.
func (c *call) plan(ctx context.Context) (step, error) {
	action := c.token.Action
	// Whoever issues to itself has nothing to confirm.
	confirms := action == vault.Update && partyOf(c.caller, c.selector) == audience && c.selector.Issuer != ""
	if action == vault.Delete || confirms {
		switch {
		case c.selector.Issuer == "" || c.selector.Audience == "" || c.selector.Subject == "":
			return nil, refuse(http.StatusBadRequest, "a token to %s needs jwt_iss, jwt_aud and jwt_sub", action)
		case partyOf(c.caller, c.selector) == 0:
			return nil, refuse(http.StatusForbidden, "only a credential's issuer and its audience can ask to delete it")
		case confirms:
			return c.confirm, nil
		}
		return c.delete, nil
	}
	if c.selector.Issuer != "" && c.selector.Issuer != c.caller {
		return nil, refuse(http.StatusForbidden, "only a credential's issuer can store it or propose an update")
	}
	credential, err := c.issued(ctx)
	if err != nil {
		return nil, err
	}
	c.selector = credential.Selector
	if action == vault.Update {
		return func(ctx context.Context, tx *store.Tx) (vault.Result, error) { return c.update(ctx, tx, credential) }, nil
	}
	if c.Issuers != nil && !slices.Contains(c.Issuers, c.caller) {
		return nil, refuse(http.StatusForbidden, "this vault takes credentials only from the issuers that its operator listed")
	}
	return func(ctx context.Context, tx *store.Tx) (vault.Result, error) { return c.create(ctx, tx, credential) }, nil
}

func (c *call) create(ctx context.Context, tx *store.Tx, credential *vault.Credential) (vault.Result, error) {
	existing, err := tx.Get(ctx, c.selector)
	if err != nil {
		return vault.Result{}, err
	}
	if existing != nil {
		return vault.Result{}, refuse(http.StatusConflict, "a credential with this iss, aud, sub and jti is stored already; update it, or use another jti")
	}
	entry := vault.Entry{Credential: credential.JWT, Status: nothingPending | credential.Status}
	usage, err := tx.Insert(ctx, c.selector, entry)
	if err == nil && usage.Credentials > c.Limits.IssuerCredentials {
		err = refuse(http.StatusForbidden, "over the quota: an issuer can store %d credentials here", c.Limits.IssuerCredentials)
	}
	return result(vault.Created, entry.Status), cmp.Or(err, c.checkBytes(usage))
}

func (c *call) checkBytes(usage store.Usage) error {
	if usage.Bytes > c.Limits.IssuerBytes {
		return refuse(http.StatusForbidden, "over the quota: an issuer can store %d bytes here, and this would make %d", c.Limits.IssuerBytes, usage.Bytes)
	}
	return nil
}

// find takes a token with no jwt_jti to mean the credential that has none, or else the only one that matches.
func (c *call) find(ctx context.Context, tx *store.Tx) (*store.Record, error) {
	record, err := tx.Get(ctx, c.selector)
	if record != nil || err != nil {
		return record, err
	}
	records, more, err := tx.List(ctx, c.selector, store.Page{Records: 1})
	if err != nil {
		return nil, err
	}
	return only(records, more, "jwt_jti")
}

func (c *call) update(ctx context.Context, tx *store.Tx, credential *vault.Credential) (vault.Result, error) {
	record, err := tx.Get(ctx, c.selector)
	if err != nil || record == nil {
		return vault.Result{}, cmp.Or(err, errNoCredential())
	}
	status, outcome, err := afterUpdate(record.Status, credential.Status, partyOf(c.caller, c.selector))
	if err != nil {
		return vault.Result{}, err
	}
	entry := vault.Entry{Credential: credential.JWT, Status: status}
	if outcome == vault.UpdatePending {
		entry.Credential, entry.Proposed = record.Credential, credential.JWT
	}
	usage, err := tx.Replace(ctx, record, entry)
	// An issuer that a lowered quota left above it can still shrink.
	if err == nil && (store.Record{Entry: entry}).Size() > record.Size() {
		err = c.checkBytes(usage)
	}
	return result(outcome, status), err
}

func (c *call) confirm(ctx context.Context, tx *store.Tx) (vault.Result, error) {
	record, err := c.find(ctx, tx)
	switch {
	case err != nil:
		return vault.Result{}, err
	case record.Proposed == "":
		return vault.Result{}, refuse(http.StatusForbidden, "no update awaits consent, and only the issuer can propose one")
	case c.JWT != "" && c.JWT != record.Proposed, c.token.Hash != "" && !strings.EqualFold(c.token.Hash, vault.Hash(record.Proposed)):
		return vault.Result{}, refuse(http.StatusConflict, "the update that awaits consent is another one; read it first")
	}
	proposed, err := vault.ParseCredential(record.Proposed)
	if err != nil {
		return vault.Result{}, err
	}
	entry := vault.Entry{Credential: record.Proposed, Status: replaced(record.Status, proposed.Status)}
	_, err = tx.Replace(ctx, record, entry)
	return result(vault.Updated, entry.Status), err
}

func (c *call) delete(ctx context.Context, tx *store.Tx) (vault.Result, error) {
	record, err := c.find(ctx, tx)
	if err != nil {
		return vault.Result{}, err
	}
	entry := record.Entry
	var outcome vault.Outcome
	if entry.Status, outcome, err = afterDelete(record.Status, partyOf(c.caller, c.selector)); err != nil {
		return vault.Result{}, err
	}
	if outcome == vault.Deleted {
		return result(outcome, 0), tx.Delete(ctx, record)
	}
	_, err = tx.Replace(ctx, record, entry)
	return result(outcome, entry.Status), err
}
