package proof

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/fora/fora/client"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/client/types/didregistry"
	"github.com/fora/fora/did"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/did/peerdid"
)

// findMethod looks for a key among those that act for a call's DID. It only picks the method that the proof will name;
// the contract decides whether that method has authority.
func findMethod(ctx context.Context, c *client.Client, call client.Call, key *keys.Private) (string, Signer, error) {
	relationships, actor := []did.Relationship{did.CapabilityInvocation}, call.DID
	searched := "capabilityInvocation, controller, capabilityAgent"
	if call.Contract == c.Chain.Contracts[client.DIDRegistry] {
		// A delegate may make any write, so its method is the better one where the key is both.
		relationships, searched = []did.Relationship{did.CapabilityDelegation, did.CapabilityInvocation}, "capabilityDelegation, "+searched
		if creates(call.Msg) {
			actor = parentOf(actor)
		}
	}
	if actor == "" {
		return key.MethodID(), Raw(key), nil
	}
	method, signer, err := (&search{client: c, key: key}).find(ctx, actor, relationships)
	if err != nil {
		return "", nil, fmt.Errorf("looking up the key's verification method in %s: %w", actor, err)
	}
	if signer == nil {
		return "", nil, fmt.Errorf("the key %s does not act for %s: it is not under %s there, or in a DID named there", key.DID(), actor, searched)
	}
	return method, signer, nil
}

func creates(message json.RawMessage) bool {
	var msg didregistry.ExecuteMsg
	if json.Unmarshal(message, &msg) != nil {
		return false
	}
	return msg.CreateDID != nil || msg.Apply != nil && len(msg.Apply.Operations) > 0 && msg.Apply.Operations[0].Create != nil
}

// parentOf returns "" for a DID that is nobody's child.
func parentOf(child string) string {
	if url, err := did.Parse(child); err != nil || !strings.Contains(url.Name, ":") {
		return ""
	}
	return child[:strings.LastIndexByte(child, ':')]
}

// search is one look for a key. As a did.Resolver it resolves what the contracts can: this network's DIDs, did:key,
// did:jwk and did:pkh.
type search struct {
	client *client.Client
	key    *keys.Private
	// foreign lists the DIDs of other networks that were met on the way.
	foreign []string
}

func (s *search) Resolve(ctx context.Context, subject string, at did.Version) (*did.Resolution, error) {
	if peerdid.Handles(subject) {
		return nil, fmt.Errorf("%w: a did:peer cannot act on a chain", did.ErrMethod)
	}
	resolution, err := didclient.New(s.client).Resolver().Resolve(ctx, subject, at)
	if errors.Is(err, did.ErrOtherNetwork) {
		s.foreign = append(s.foreign, subject)
	}
	return resolution, err
}

// find returns a nil Signer if the key is not among the actor's methods.
func (s *search) find(ctx context.Context, actor string, relationships []did.Relationship) (string, Signer, error) {
	document, err := did.Load(ctx, s, actor)
	if errors.Is(err, did.ErrOtherNetwork) {
		return s.askMirror(ctx, actor)
	}
	if err != nil {
		return "", nil, err
	}
	for method, err := range document.ActingMethodsUnder(ctx, s, relationships...) {
		if err != nil {
			return "", nil, err
		}
		if signer := match(method.JSON(), s.key); signer != nil {
			return method.ID, signer, nil
		}
	}
	for _, foreign := range s.foreign {
		// The contracts pass over a DID on the way that they cannot read. An outage is different: it may hide the key.
		if method, signer, err := s.askMirror(ctx, foreign); signer != nil || errors.Is(err, client.ErrUnavailable) {
			return method, signer, err
		}
	}
	return "", nil, nil
}

// askMirror has the registry name the method, because only the registry reads the mirrors of other networks' DIDs.
func (s *search) askMirror(ctx context.Context, foreign string) (string, Signer, error) {
	probe := []byte("Which verification method is this key?")
	signature, err := Raw(s.key)(probe)
	if err != nil {
		return "", nil, err
	}
	verdict, err := Verify(ctx, s.client, Claim{DID: foreign, Relationship: string(did.CapabilityInvocation), Message: probe, Signature: signature})
	if err != nil || !verdict.Verified {
		return "", nil, err
	}
	return verdict.MethodID, Raw(s.key), nil
}

// match returns how key signs as a method, or nil if the method is not the key's.
func match(method json.RawMessage, key *keys.Private) Signer {
	if public, err := keys.FromMethod(method); err == nil {
		if public.Equal(key.Public) {
			return Raw(key)
		}
		return nil
	}
	if wallet, ok := keys.WalletOf(method); ok && wallet.HeldBy(key.Public) {
		return AsWallet(wallet, key)
	}
	return nil
}
