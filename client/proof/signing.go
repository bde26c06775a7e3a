package proof

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/fora/fora/client"
	"github.com/fora/fora/did"
	"github.com/fora/fora/did/keys"
)

// sentLifetime is for a proof that is submitted at once. A contract remembers it that long.
const sentLifetime = 10 * time.Minute

// A Signer signs the bytes of a proof.
type Signer func(message []byte) (keys.Signature, error)

// Raw signs with a key's plain signature.
func Raw(key *keys.Private) Signer {
	return func(message []byte) (keys.Signature, error) {
		signature, err := key.Sign(message)
		return keys.Signature{Raw: signature}, err
	}
}

// AsWallet signs as the wallet whose key this is.
func AsWallet(wallet keys.Wallet, key *keys.Private) Signer {
	return func(message []byte) (keys.Signature, error) { return wallet.Sign(key, message) }
}

// SignerFor returns how key signs as a verification method, judged by the method's id alone.
func SignerFor(verificationMethod string, key *keys.Private) (Signer, error) {
	owner, _, _ := strings.Cut(verificationMethod, "#")
	if !keys.IsSelfDescribing(owner) {
		return Raw(key), nil
	}
	_, method, err := keys.SigningMethod(owner)
	if err != nil {
		return nil, err
	}
	if signer := match(method, key); signer != nil {
		return signer, nil
	}
	return nil, fmt.Errorf("%s is not the key of %s", key.DID(), owner)
}

// Signing says how calls become proofs.
type Signing struct {
	// Key signs. With none, envelopes are left for a wallet or another machine to sign.
	Key *keys.Private
	// Method is the verification method that signs: a DID URL, a fragment of the DID acted for, or a
	// self-describing DID. With none, the registry is asked which one holds Key.
	Method string
	// Lifetime is how long a proof stays valid. Wrapper has a default for it.
	Lifetime time.Duration
}

// With returns a client that sends each contract call as a proof by key. The proof is for the DID
// that Contract.For names, or else for the key's own did:key.
func With(c *client.Client, key *keys.Private) *client.Client {
	return c.WithWrapper(Signing{Key: key}.Wrapper(c))
}

// Wrapper puts each call into submit_signed. Its lifetime counts from the chain's own clock.
func (s Signing) Wrapper(c *client.Client) client.Wrapper {
	s.Lifetime = cmp.Or(s.Lifetime, sentLifetime)
	return func(ctx context.Context, call client.Call) (client.Call, error) {
		status, err := c.Status(ctx)
		if err != nil {
			return call, err
		}
		envelope, err := s.Envelope(ctx, c, call, status.Time)
		if err != nil {
			return call, err
		}
		call.Msg, err = envelope.SubmitMsg()
		return call, err
	}
}

// Envelope makes the proof for a call at the time now. It reads the chain only to look up a Method
// that was not given, for a DID that does not describe itself.
func (s Signing) Envelope(ctx context.Context, c *client.Client, call client.Call, now time.Time) (*Envelope, error) {
	if s.Lifetime < time.Second || s.Lifetime > MaxLifetime {
		return nil, fmt.Errorf("a proof lasts from a second to 30 days, not %s", s.Lifetime)
	}
	if err := keys.CheckPublic(call.Msg); err != nil {
		return nil, fmt.Errorf("the message to sign: %w", err)
	}
	method, signer, err := s.choose(ctx, c, call)
	if err != nil {
		return nil, err
	}
	owner, _, _ := strings.Cut(method, "#")
	call.DID = cmp.Or(call.DID, owner)
	envelope := New(c.Chain.ID, call, method, now.Add(s.Lifetime))
	if signer == nil {
		_, err = envelope.Bytes()
		return envelope, err
	}
	return envelope, envelope.Sign(signer)
}

func (s Signing) choose(ctx context.Context, c *client.Client, call client.Call) (string, Signer, error) {
	if s.Method == "" {
		if s.Key == nil {
			return "", nil, errors.New("a proof needs a key, or the verification method that will sign it")
		}
		return findMethod(ctx, c, call, s.Key)
	}
	method, err := wholeMethod(call.DID, s.Method)
	if err != nil || s.Key == nil {
		return method, nil, err
	}
	signer, err := SignerFor(method, s.Key)
	return method, signer, err
}

func wholeMethod(actor, method string) (string, error) {
	switch {
	case strings.HasPrefix(method, "#") && actor == "":
		return "", fmt.Errorf("the message is for no DID, so the method %s needs its DID in front", method)
	case strings.HasPrefix(method, "#"):
		method = actor + method
	case keys.IsSelfDescribing(method) && !strings.Contains(method, "#"):
		id, _, err := keys.SigningMethod(method)
		return id, err
	}
	url, err := did.Parse(method)
	if err == nil && url.DID == method {
		err = fmt.Errorf("%s is a DID; name one of its verification methods, as in %[1]s#key-1", method)
	}
	return method, err
}
