package did

import (
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/fora/fora/schema/limits"
)

// Relationship is a purpose for which a document lists verification methods.
type Relationship string

// The relationships of DID Core, and the one that did:fora adds.
const (
	// Authentication proves that one is the DID's subject.
	Authentication Relationship = "authentication"
	// AssertionMethod signs claims, such as credentials.
	AssertionMethod Relationship = "assertionMethod"
	// KeyAgreement receives encrypted messages.
	KeyAgreement Relationship = "keyAgreement"
	// CapabilityInvocation updates the document and acts for the DID.
	CapabilityInvocation Relationship = "capabilityInvocation"
	// CapabilityDelegation, where a document has it, alone changes who holds authority, and alone deactivates.
	CapabilityDelegation Relationship = "capabilityDelegation"
	// CapabilityAgent acts for the DID everywhere except in writes to it and its children.
	CapabilityAgent Relationship = "capabilityAgent"
)

// Relationships returns them all.
func Relationships() []Relationship {
	return []Relationship{Authentication, AssertionMethod, KeyAgreement, CapabilityInvocation, CapabilityDelegation, CapabilityAgent}
}

// MethodsUnder yields, once each and nearest first, the methods whose signatures count for the DID under any of the
// relationships. It follows the rules of the registry's verify_signature:
//
//   - A relationship lists the DID's own methods, methods of other DIDs, and other DIDs as a whole.
//   - A method is read from the document of the DID that its id starts with. A copy in another document does not count.
//   - A whole DID stands for its own methods under the same relationship. In capabilityDelegation, it stands for those
//     under capabilityInvocation.
//   - A controller counts as if capabilityInvocation listed it.
//   - At most 4 links in a row are followed, and at most 64 in all.
//
// A DID on the way that has no document is passed over. After an outage the search goes on, and its last element is
// the error, because a method may then be missing. Other DIDs are resolved only as the loop gets to them.
//
// It does not look at a method's "revoked" or "expires": see [Entry.CheckInForce].
func (d *Document) MethodsUnder(ctx context.Context, resolver Resolver, relationships ...Relationship) iter.Seq2[Entry, error] {
	return d.search(ctx, resolver, relationships, false)
}

// ActingMethodsUnder is MethodsUnder for a key that signs a message to a contract. There a capabilityAgent also counts,
// under every relationship but capabilityDelegation. The contract still refuses an agent's write to its own DID.
func (d *Document) ActingMethodsUnder(ctx context.Context, resolver Resolver, relationships ...Relationship) iter.Seq2[Entry, error] {
	return d.search(ctx, resolver, relationships, true)
}

func (d *Document) search(ctx context.Context, resolver Resolver, relationships []Relationship, agents bool) iter.Seq2[Entry, error] {
	return func(yield func(Entry, error) bool) {
		s := &search{resolver: resolver, agents: agents, documents: map[string]*Document{d.DID: d}, yielded: map[string]bool{}, yield: yield}
		for _, relationship := range relationships {
			if !s.follow(ctx, link{d.DID, relationship}) {
				return
			}
		}
		if s.outage != nil {
			yield(Entry{}, s.outage)
		}
	}
}

// link is a DID, or one method of it, with the relationship that it has to hold.
type link struct {
	url    string
	wanted Relationship
}

type search struct {
	resolver Resolver
	agents   bool
	// documents holds nil for a DID that could not be resolved.
	documents map[string]*Document
	outage    error
	yielded   map[string]bool
	yield     func(Entry, error) bool
}

// follow goes breadth first, as the registry does, so that both reach their limits at the same place. It returns false
// when the caller has left its loop.
func (s *search) follow(ctx context.Context, start link) bool {
	queue, steps := []link{start}, map[link]int{start: 0}
	for i := 0; i < len(queue); i++ {
		from := queue[i]
		document := s.load(ctx, Owner(from.url))
		if document == nil {
			continue
		}
		for _, entry := range s.entries(document, from) {
			method, defined := document.Method(entry.ID)
			next := link{entry.ID, from.wanted.onward()}
			_, seen := steps[next]
			switch own := Owner(entry.ID) == document.DID; {
			case own && defined && !s.yielded[method.ID]:
				if s.yielded[method.ID] = true; !s.yield(method, nil) {
					return false
				}
			case !own && !defined && !seen && entry.ID != "" && steps[from] < limits.DIDMaxSteps && len(queue) < limits.DIDMaxVisits:
				queue, steps[next] = append(queue, next), steps[from]+1
			}
		}
	}
	return true
}

func (s *search) entries(document *Document, from link) []Entry {
	if from.url != document.DID {
		return []Entry{{ID: from.url}}
	}
	entries := document.Entries(string(from.wanted))
	if from.wanted == CapabilityInvocation {
		entries = slices.Concat(entries, document.Entries("controller"))
	}
	if s.agents && from.wanted != CapabilityDelegation {
		entries = slices.Concat(entries, document.Entries(string(CapabilityAgent)))
	}
	return entries
}

func (s *search) load(ctx context.Context, did string) *Document {
	document, known := s.documents[did]
	if !known {
		var err error
		if document, err = Load(ctx, s.resolver, did); s.outage == nil && !errors.Is(err, ErrNoDocument) {
			s.outage = err
		}
		s.documents[did] = document
	}
	return document
}

// onward is what another DID has to hold in its own document. A delegate is asked to act, not to delegate.
func (r Relationship) onward() Relationship {
	if r == CapabilityDelegation {
		return CapabilityInvocation
	}
	return r
}
