// Package peer keeps did:peer:1 documents, which need no chain. Such a document is a set of signed deltas that devices
// write independently and merge in any order. Package did/peerdid has the peer DIDs that never change.
//
// A Replica holds one DID's deltas, a View is its document at some point, and a Store keeps replicas on disk. Use
// Replica.Commit for a delta that this device wrote, and Replica.Import for those from anywhere else.
//
// The document depends only on the set of merged deltas, and is computed in three steps:
//
//  1. Admission (admit.go) checks each delta against its own ancestors, so its answer never changes.
//  2. Checkpoints (checkpoint.go), which the recovery keys sign, decide all the deltas that do not come after them.
//  3. Settling (settle.go) weighs each remaining delta against the deletions that did not know of it.
//
// Before that, Import (hold.go) holds back the deltas by which old keys would undo what the replica has applied.
package peer

import "errors"

// The limits on what is read.
const (
	// MaxFragment is the size of a change fragment, in bytes.
	MaxFragment = 256 << 10
	// MaxSigners is how many keys can sign one delta, or be asked about together.
	MaxSigners = 12
	// MaxRules is how many rules one fragment can add.
	MaxRules = 64
	// MaxRuleDepth is how deeply a rule's conditions can nest.
	MaxRuleDepth = 8
	// MaxRuleConditions is how many conditions one rule can have, at all depths together.
	MaxRuleConditions = 64
	// MaxWaiting is how many deltas of one DID can wait for others.
	MaxWaiting = 1000
	// MaxHeld is how many held deltas of one DID are stored. Further ones are refused.
	MaxHeld = 1000
)

// The reasons for which a delta does not take effect. An Outcome's Reason wraps one of them.
var (
	ErrMalformed     = errors.New("malformed")
	ErrLimit         = errors.New("over a limit")
	ErrOtherDID      = errors.New("meant for another DID")
	ErrForged        = errors.New("forged")
	ErrUnauthorized  = errors.New("unauthorized")
	ErrImmutable     = errors.New("an item cannot change")
	ErrReturningID   = errors.New("a deleted id cannot return")
	ErrMixed         = errors.New("mixed authorizations")
	ErrRotationGains = errors.New("a rotation must keep the key's profile")
	ErrRevoked       = errors.New("its authority was withdrawn")
	// ErrHeld marks a delta that Import held back.
	ErrHeld = errors.New("held back")
	// ErrCheckpoint marks a delta that is void because the recovery keys did not keep it.
	ErrCheckpoint = errors.New("overruled by the recovery keys")
	// ErrRivalCheckpoints marks a checkpoint that is void for now, because another is concurrent with it.
	ErrRivalCheckpoints = errors.New("concurrent checkpoints")
	// ErrRecoveryKey marks an attempt to use a recovery key as a key of the document.
	ErrRecoveryKey = errors.New("not a key of the document")
)

// ErrNotFound marks a DID, a delta or an item that is not known here.
var ErrNotFound = errors.New("not found")

// ErrUndecided marks a plan for a checkpoint that does not say which side of a conflict stands.
var ErrUndecided = errors.New("the checkpoint must choose")
