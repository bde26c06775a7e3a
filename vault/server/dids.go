package server

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/fora/fora/did"
	"github.com/fora/fora/did/peerdid"
	"github.com/fora/fora/vault"
)

// Resolver returns a DID's document as it is now. It must not cache, since a rotation counts at once. An error that does
// not wrap ErrNoDocument is an outage.
type Resolver func(ctx context.Context, did string) (json.RawMessage, error)

// ErrNoDocument marks a DID that is malformed, unknown, deactivated, or of a method that is not resolved here.
var ErrNoDocument = did.ErrNoDocument

// maxMethods bounds the signature checks that one request can cause.
const maxMethods = 64

// didSyntax is wider than DID Core's, because some agents pad the services in a did:peer:2 with "=".
var didSyntax = regexp.MustCompile(`^did:[a-z0-9]+:[A-Za-z0-9._:%=-]+$`)

func isDID(text string) bool { return len(text) <= peerdid.MaxDIDLength && didSyntax.MatchString(text) }

// canonical gives all the spellings of one DID the same one. Stored rows are found by it, so it must not change.
func canonical(subject string) string {
	if _, isWallet := vault.WalletOf(subject); isWallet {
		address := strings.LastIndexByte(subject, ':')
		return subject[:address] + strings.ToLower(subject[address:])
	}
	if parts := strings.SplitN(subject, ":", 4); len(parts) == 4 && parts[1] == "fora" {
		return strings.Join(parts[:3], ":") + ":" + strings.ToLower(parts[3]) // names are unique without regard to case
	}
	if strings.HasPrefix(subject, "did:peer:4") {
		return peerdid.Short(subject)
	}
	return subject
}

// canonicalURL is canonical for the DID that a URL starts with.
func canonicalURL(url string) string {
	owner := did.Owner(url)
	return canonical(owner) + url[len(owner):]
}

func canonicalSelector(s vault.Selector) vault.Selector {
	s.Issuer, s.Audience = canonical(s.Issuer), canonical(s.Audience)
	return s
}

// newResolver returns the resolver of a vault's parties. Others may be nil.
func newResolver(others Resolver) did.Resolver {
	router := did.Router{
		Methods: map[string]did.Resolver{"idhub": did.ResolverFunc(expandIDHub)},
		Fallback: did.ResolverFunc(func(ctx context.Context, subject string, _ did.Version) (*did.Resolution, error) {
			if others == nil {
				return nil, fmt.Errorf("%w: this vault has no chain, and resolves only did:key, did:jwk, did:pkh, did:peer and did:idhub", did.ErrMethod)
			}
			document, err := others(ctx, subject)
			return &did.Resolution{Document: document}, err
		}),
	}
	return did.ResolverFunc(func(ctx context.Context, subject string, at did.Version) (*did.Resolution, error) {
		if !isDID(subject) {
			return nil, did.Mark(errors.New("it is not a DID"), did.ErrInvalid)
		}
		return router.Resolve(ctx, subject, at)
	})
}

// expandIDHub resolves a did:idhub, which is 2vid's name for an Ethereum account.
func expandIDHub(_ context.Context, subject string, _ did.Version) (*did.Resolution, error) {
	wallet, isWallet := vault.WalletOf(subject)
	if !isWallet {
		return nil, did.Mark(errors.New("a did:idhub is 0x and 40 hex digits"), did.ErrInvalid)
	}
	const document = `{"authentication":[{"id":"#account","type":"EcdsaSecp256k1RecoveryMethod2020","blockchainAccountId":%q}]}`
	return &did.Resolution{Document: fmt.Appendf(nil, document, wallet.AccountID())}, nil
}

// signedBy returns nil if check accepts a method that counts for the document's DID under one of the relationships, and
// otherwise an *unsignedError or an outage. A keyID that is a DID URL or starts with # narrows it to that method.
func (s *server) signedBy(ctx context.Context, doc *did.Document, relationships []did.Relationship, keyID string, check func(json.RawMessage) error) error {
	tried, cause := 0, errors.New("it lists no such method")
	for method, outage := range doc.MethodsUnder(ctx, s.resolver, relationships...) {
		if outage != nil {
			return outage
		}
		if strings.Contains(keyID, "#") && canonicalURL(method.ID) != canonicalURL(doc.Absolute(keyID)) {
			continue
		}
		if tried++; tried > maxMethods {
			cause = fmt.Errorf("only its first %d methods are tried", maxMethods)
			break
		}
		if cause = check(method.JSON()); cause != nil {
			continue
		}
		if cause = method.CheckInForce(time.Now()); cause == nil {
			return nil
		}
	}
	names := make([]string, len(relationships))
	for i, relationship := range relationships {
		names[i] = string(relationship)
	}
	return &unsignedError{fmt.Errorf("no %s of %.200s signed it: %w", strings.Join(names, " or "), doc.DID, cause)}
}

// unsignedError is a signature that is certainly not the DID's.
type unsignedError struct{ error }
