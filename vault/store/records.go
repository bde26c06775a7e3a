package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"

	"github.com/fora/fora/vault"
)

// ErrSpent is the answer to a token that was used before.
var ErrSpent = errors.New("the token was used already")

// Record is a stored credential.
type Record struct {
	// ID is what Key returns for its claims. Pages are in this order.
	ID string
	vault.Entry
}

// Size is what the record counts towards its issuer's quota.
func (r Record) Size() int64 { return int64(len(r.Credential) + len(r.Proposed)) }

// Key returns the id of the credential with exactly these claims.
func Key(s vault.Selector) string {
	return vault.Hash(vault.Hash(s.Issuer) + vault.Hash(s.Audience) + vault.Hash(s.Subject) + vault.Hash(s.ID))
}

// Page bounds a list. It has one record at least, if any matches.
type Page struct {
	// After is the id of the last record of the page before.
	After   string
	Records int
	Bytes   int64
}

// List returns a page of one audience's credentials, and whether more follow.
func (s *Store) List(ctx context.Context, selector vault.Selector, page Page) ([]Record, bool, error) {
	return list(ctx, s.readers, selector, page)
}

func list(ctx context.Context, q querier, s vault.Selector, page Page) (records []Record, more bool, err error) {
	query := `SELECT id, status, credential, proposed FROM vault_credentials WHERE audience = $1 AND id > $2`
	args := []any{vault.Hash(s.Audience), page.After}
	match := func(column, value string, wanted bool) {
		if wanted {
			args = append(args, value)
			query += fmt.Sprintf(" AND %s = $%d", column, len(args))
		}
	}
	match("issuer", vault.Hash(s.Issuer), s.Issuer != "")
	match("subject", vault.Hash(s.Subject), s.Subject != "")
	match("jti", vault.Hash(s.ID), s.ID != "")
	match("id", Key(s), s.Issuer != "" && s.Subject != "" && s.ID != "")
	rows, err := q.QueryContext(ctx, query+fmt.Sprintf(" ORDER BY id LIMIT %d", page.Records+1), args...)
	if err != nil {
		return nil, false, err
	}
	defer rows.Close()
	for size := int64(0); rows.Next(); {
		var r Record
		if err := rows.Scan(&r.ID, &r.Status, &r.Credential, &r.Proposed); err != nil {
			return nil, false, err
		}
		if size += r.Size(); len(records) == page.Records || (size > page.Bytes && records != nil) {
			return records, true, nil
		}
		records = append(records, r)
	}
	return records, false, rows.Err()
}

// Tx is a write to one issuer's credentials. No other runs beside it.
type Tx struct {
	tx     *sql.Tx
	issuer string
}

// Write spends a token and runs change. If change fails it has no effect, but the token stays spent: a request that was
// refused must not work later, for someone who intercepted it.
func (s *Store) Write(ctx context.Context, token string, expires time.Time, issuer string, change func(*Tx) error) error {
	var refusal error
	err := s.transact(ctx, issuer, func(tx *sql.Tx) error {
		var spent string
		err := tx.QueryRowContext(ctx, `INSERT INTO vault_spent_tokens (id, expires) VALUES ($1, $2) ON CONFLICT DO NOTHING RETURNING id`,
			vault.Hash(token), expires.Unix()).Scan(&spent)
		if errors.Is(err, sql.ErrNoRows) {
			return ErrSpent
		}
		if err == nil {
			_, err = tx.ExecContext(ctx, `SAVEPOINT spent`)
		}
		if err != nil {
			return err
		}
		if refusal = change(&Tx{tx, vault.Hash(issuer)}); refusal != nil {
			_, err = tx.ExecContext(ctx, `ROLLBACK TO SAVEPOINT spent`)
		}
		return err
	})
	if err != nil {
		return err
	}
	return refusal
}

// Forget drops the spent tokens that expired before t.
func (s *Store) Forget(ctx context.Context, t time.Time) error {
	return s.transact(ctx, "forget", func(tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, `DELETE FROM vault_spent_tokens WHERE expires < $1`, t.Unix())
		return err
	})
}

// Get returns the credential with exactly these claims, or nil.
func (t *Tx) Get(ctx context.Context, s vault.Selector) (*Record, error) {
	r := &Record{ID: Key(s)}
	err := t.tx.QueryRowContext(ctx, `SELECT status, credential, proposed FROM vault_credentials WHERE id = $1`, r.ID).
		Scan(&r.Status, &r.Credential, &r.Proposed)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, nil
	}
	return r, err
}

// List is Store.List within the write.
func (t *Tx) List(ctx context.Context, selector vault.Selector, page Page) ([]Record, bool, error) {
	return list(ctx, t.tx, selector, page)
}

// Usage is what one issuer stores.
type Usage struct{ Credentials, Bytes int64 }

// Insert adds a credential, and returns its issuer's new usage.
func (t *Tx) Insert(ctx context.Context, s vault.Selector, entry vault.Entry) (Usage, error) {
	_, err := t.tx.ExecContext(ctx, `INSERT INTO vault_credentials (id, issuer, audience, subject, jti, status, credential, proposed)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8)`,
		Key(s), t.issuer, vault.Hash(s.Audience), vault.Hash(s.Subject), vault.Hash(s.ID), int(entry.Status), entry.Credential, entry.Proposed)
	if err != nil {
		return Usage{}, err
	}
	return t.count(ctx, 1, Record{Entry: entry}.Size())
}

// Replace changes a record, and returns its issuer's new usage.
func (t *Tx) Replace(ctx context.Context, old *Record, entry vault.Entry) (Usage, error) {
	_, err := t.tx.ExecContext(ctx, `UPDATE vault_credentials SET status = $1, credential = $2, proposed = $3 WHERE id = $4`,
		int(entry.Status), entry.Credential, entry.Proposed, old.ID)
	if err != nil {
		return Usage{}, err
	}
	return t.count(ctx, 0, Record{Entry: entry}.Size()-old.Size())
}

// Delete removes a record.
func (t *Tx) Delete(ctx context.Context, old *Record) error {
	if _, err := t.tx.ExecContext(ctx, `DELETE FROM vault_credentials WHERE id = $1`, old.ID); err != nil {
		return err
	}
	usage, err := t.count(ctx, -1, -old.Size())
	if err == nil && usage.Credentials == 0 {
		_, err = t.tx.ExecContext(ctx, `DELETE FROM vault_usage WHERE issuer = $1`, t.issuer)
	}
	return err
}

func (t *Tx) count(ctx context.Context, credentials, bytes int64) (usage Usage, err error) {
	err = t.tx.QueryRowContext(ctx, `INSERT INTO vault_usage (issuer, credentials, bytes) VALUES ($1, $2, $3)
		ON CONFLICT (issuer) DO UPDATE
		SET credentials = vault_usage.credentials + excluded.credentials, bytes = vault_usage.bytes + excluded.bytes
		RETURNING credentials, bytes`, t.issuer, credentials, bytes).Scan(&usage.Credentials, &usage.Bytes)
	return usage, err
}
