package peer

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/gofrs/flock"
)

const (
	logExtension = ".jsonl"
	lockRetry    = 10 * time.Millisecond
)

// Store is a folder with one append-only log for each DID. Any number of processes can share it.
type Store struct{ Dir string }

func (s Store) path(did string) string {
	return filepath.Join(s.Dir, strings.TrimPrefix(did, didPrefix)+logExtension)
}

// DIDs lists the DIDs in the store.
func (s Store) DIDs() ([]string, error) {
	files, err := os.ReadDir(s.Dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	dids := []string{}
	for _, file := range files {
		hash, isLog := strings.CutSuffix(file.Name(), logExtension)
		if _, err := NewReplica(didPrefix + hash); isLog && err == nil {
			dids = append(dids, didPrefix+hash)
		}
	}
	return dids, nil
}

// Load returns a DID's replica, with every signature checked again. Changes to it are not stored.
func (s Store) Load(did string) (*Replica, error) {
	r, log, err := s.load(did)
	if err == nil && log.size == 0 {
		return nil, fmt.Errorf("%w: %s is not in the store %s; import its deltas first", ErrNotFound, did, s.Dir)
	}
	return r, err
}

func (s Store) load(did string) (*Replica, *deltaLog, error) {
	r, err := NewReplica(did) // which also keeps a DID from naming a path outside the folder
	if err != nil {
		return nil, nil, err
	}
	log := &deltaLog{path: s.path(did), did: did}
	deltas, err := log.read()
	if err != nil {
		return nil, nil, err
	}
	r.Add(deltas...)
	return r, log, nil
}

// Update runs change on a DID's replica, which is empty if the DID is new here, while other writers wait. If change
// returns nil, the deltas that it added are on disk when Update returns; a crash before that keeps all of them or none.
func (s Store) Update(ctx context.Context, did string, change func(*Replica) error) (err error) {
	if err := os.MkdirAll(s.Dir, 0o700); err != nil {
		return err
	}
	lock := flock.New(filepath.Join(s.Dir, ".lock"))
	if _, err := lock.TryLockContext(ctx, lockRetry); err != nil {
		return fmt.Errorf("locking the store %s: %w", s.Dir, err)
	}
	defer func() { err = errors.Join(err, lock.Unlock()) }()

	r, log, err := s.load(did)
	if err != nil {
		return err
	}
	stored := make(map[*received]bool, len(r.deltas))
	for _, d := range r.deltas {
		stored[d] = true
	}
	if err := change(r); err != nil {
		return err
	}
	var added []Delta
	for _, d := range r.deltas {
		if !stored[d] {
			added = append(added, d.Delta)
		}
	}
	if added == nil {
		return nil
	}
	return log.append(added)
}
