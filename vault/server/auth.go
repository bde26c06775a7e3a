package server

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/fora/fora/did"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/vault"
)

// call is a request whose signer is known.
type call struct {
	*server
	fields
	token *vault.Token
	// caller and selector have DIDs in their canonical spelling.
	caller   string
	selector vault.Selector
	document *did.Document
}

func (s *server) authenticate(ctx context.Context, f fields) (*call, error) {
	if f.Token == "" {
		return nil, refuse(http.StatusUnauthorized, "no token: send \"%s TOKEN\" in the header Authentication or in the field token", vault.Scheme)
	}
	token, err := vault.ParseToken(f.Token)
	if err != nil {
		return nil, refuse(http.StatusUnauthorized, "%v", err)
	}
	if err := s.checkClaims(token.Claims); err != nil {
		return nil, err
	}
	doc, err := did.Load(ctx, s.resolver, token.DID)
	if errors.Is(err, did.ErrNoDocument) {
		return nil, refuse(http.StatusUnauthorized, "the token's DID, %.200s, has no document: %s",
			token.DID, strings.TrimPrefix(err.Error(), "no document: "))
	}
	if err == nil {
		err = s.signedBy(ctx, doc, tokenSigners(doc, token.Action), "", func(method json.RawMessage) error {
			return keys.VerifyMethod(method, []byte(token.Message), token.Signature)
		})
	}
	if _, unsigned := errors.AsType[*unsignedError](err); unsigned {
		return nil, refuse(http.StatusUnauthorized, "the token: %v", err)
	}
	if err != nil {
		return nil, err
	}
	return &call{s, f, token, canonical(token.DID), canonicalSelector(token.Selector), doc}, nil
}

// tokenSigners names the relationships whose methods sign a DID's tokens. A community's "authentication" lists who votes
// and can hold no key, so the key that signs its credentials may also store them, and do nothing else.
func tokenSigners(doc *did.Document, action vault.Action) []did.Relationship {
	isVote := func(method did.Entry) bool { return method.HasType("forav1:WeightedForaVote") }
	if action == vault.Create && slices.ContainsFunc(doc.Entries("verificationMethod"), isVote) {
		return []did.Relationship{did.AssertionMethod}
	}
	return []did.Relationship{did.Authentication}
}

func (s *server) checkClaims(claims vault.Claims) error {
	switch now := time.Now(); {
	case !slices.Contains([]vault.Action{vault.Create, vault.Read, vault.Update, vault.Delete}, claims.Action):
		return refuse(http.StatusBadRequest, "the token's action is %.40q, expected CREATE, READ, UPDATE or DELETE", claims.Action)
	case vault.Endpoint(claims.Destination) != s.URL:
		return refuse(http.StatusUnauthorized, "the token is meant for %.200q, but this vault is %s", claims.Destination, s.URL)
	case claims.Expiration <= now.Unix():
		return refuse(http.StatusUnauthorized, "the token expired at %d; the time here is %d", claims.Expiration, now.Unix())
	case claims.Expiration > now.Add(vault.MaxLifetime).Unix():
		return refuse(http.StatusUnauthorized, "the token's expiration is %d, more than %.0f seconds after the time here, %d",
			claims.Expiration, vault.MaxLifetime.Seconds(), now.Unix())
	}
	return nil
}

// issued returns the request's credential, if the caller issued it and the token is meant for it.
func (c *call) issued(ctx context.Context) (*vault.Credential, error) {
	if c.JWT == "" {
		return nil, refuse(http.StatusBadRequest, "%s needs a credential, in the field jwt", c.token.Action)
	}
	credential, err := vault.ParseCredential(c.JWT)
	if err != nil {
		return nil, refuse(http.StatusBadRequest, "%v", err)
	}
	if !isDID(credential.Audience) {
		return nil, refuse(http.StatusBadRequest, "the credential's aud is %.200q, expected the DID of its holder", credential.Audience)
	}
	credential.Selector = canonicalSelector(credential.Selector)
	if credential.Issuer != c.caller {
		return nil, refuse(http.StatusForbidden, "only a credential's issuer, %.200s, can store it or propose it", credential.Issuer)
	}
	if err := c.meantFor(credential); err != nil {
		return nil, err
	}
	if !credential.Expires.After(time.Now()) {
		return nil, refuse(http.StatusBadRequest, "the credential expired at %s", credential.Expires.Format(time.RFC3339))
	}
	err = c.signedBy(ctx, c.document, []did.Relationship{did.AssertionMethod, did.Authentication}, credential.KeyID, credential.Verify)
	if _, unsigned := errors.AsType[*unsignedError](err); unsigned {
		return nil, refuse(http.StatusBadRequest, "the credential: %v", err)
	}
	return credential, err
}

// meantFor also keeps an update from changing the parties, since the token's claims name the credential that it replaces.
func (c *call) meantFor(credential *vault.Credential) error {
	for _, claim := range [][3]string{
		{"iss", c.selector.Issuer, credential.Issuer}, {"aud", c.selector.Audience, credential.Audience},
		{"sub", c.selector.Subject, credential.Subject}, {"jti", c.selector.ID, credential.ID},
		{"hash", strings.ToLower(c.token.Hash), vault.Hash(credential.JWT)},
	} {
		if name, meant, actual := claim[0], claim[1], claim[2]; meant != "" && meant != actual {
			return refuse(http.StatusForbidden, "the token's jwt_%s is %.200q, but the credential's is %.200q", name, meant, actual)
		}
	}
	return nil
}
