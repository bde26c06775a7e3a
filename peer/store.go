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
	writes, err := log.read()
	if err != nil {
		return nil, nil, err
	}
	r.restore(writes)
	return r, log, nil
}

// restore fills an empty replica from its log. The last write that has a delta says whether it is held back.
func (r *Replica) restore(writes []logWrite) {
	var pool []*received
	reasons := map[string]heldError{}
	note := func(delta Delta, reason heldError) {
		d, err := receive(delta)
		if err != nil {
			return // it was well formed for the version that wrote it, and is refused now
		}
		if _, known := reasons[d.fingerprint]; !known {
			pool = append(pool, d)
		}
		reasons[d.fingerprint] = reason
	}
	for _, write := range writes {
		for _, delta := range write.deltas {
			note(delta, "")
		}
		for _, h := range write.held {
			note(h.Delta, h.Reason)
		}
	}
	for _, d := range pool {
		if reason := reasons[d.fingerprint]; reason != "" {
			r.held = append(r.held, heldDelta{d, reason})
		} else {
			r.deltas = append(r.deltas, d)
		}
	}
	r.merged = merge(r.DID(), r.deltas)
	r.deltas = r.merged.keep(r.deltas)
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
	before := *r
	if err := change(r); err != nil {
		return err
	}
	write := r.writeSince(&before)
	if len(write.deltas)+len(write.held) == 0 {
		return nil
	}
	return log.append(write)
}

// writeSince returns what the log lacks, given that it holds the replica as it was before.
func (r *Replica) writeSince(before *Replica) logWrite {
	write := logWrite{needsFormat2: r.merged.recovery != nil}
	merged, reasons := make(map[*received]bool, len(before.deltas)), map[*received]heldError{}
	for _, d := range before.deltas {
		merged[d] = true
	}
	for _, h := range before.held {
		reasons[h.received] = h.reason
	}
	nowHeld := map[*received]heldError{}
	for _, h := range r.held {
		if reasons[h.received] != h.reason {
			write.held, nowHeld[h.received] = append(write.held, loggedHold{h.Delta, h.reason}), h.reason
			write.needsFormat2 = write.needsFormat2 || merged[h.received]
		}
	}
	// The log can have further copies of a merged delta, and must hold them back with it.
	for _, d := range before.merged.admissionOrder {
		if kept := before.merged.admitted[d].delta; kept != d && nowHeld[kept] != "" {
			write.held = append(write.held, loggedHold{d.Delta, nowHeld[kept]})
		}
	}
	for _, d := range r.deltas {
		if !merged[d] {
			write.deltas = append(write.deltas, d.Delta)
		}
	}
	// A held copy of a delta that is now merged is no longer in either list, and the log must release it too.
	for _, h := range before.held {
		if w := r.merged.admitted[h.received]; w != nil && w.delta != h.received {
			write.deltas = append(write.deltas, h.Delta)
		}
	}
	return write
}
