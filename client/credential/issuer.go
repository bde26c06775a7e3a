package credential

import (
	"context"
	"errors"

	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/did"
	"github.com/fora/fora/did/keys"
)

// maxTried bounds the signature checks for a JWT that does not name its key.
const maxTried = 64

// Resolve implements did.Resolver. It gives a document as it was when the credential was recorded, or else as it is now.
// Every error but an outage is a findingError.
func (r *verification) Resolve(ctx context.Context, subject string, _ did.Version) (*did.Resolution, error) {
	if known := r.resolutions[subject]; known != nil {
		return known, nil
	}
	u, err := did.ParseDID(subject)
	if err != nil {
		return nil, findingf("%.200q is not a DID", subject)
	}
	resolution, err := did.Router{Methods: map[string]did.Resolver{"fora": did.ResolverFunc(r.registered)}}.Resolve(ctx, subject, did.Version{})
	switch {
	case err == nil:
		r.resolutions[subject] = resolution
	case u.Network != "":
	case did.ResolvesOffline(subject):
		err = findingf("%.200s cannot be resolved: %v", subject, err)
	default:
		err = findingf("%.200s cannot be resolved: a did:%s would have to be fetched", subject, u.Method)
	}
	return resolution, err
}

// registered resolves a did:fora on the chain of its own network.
func (r *verification) registered(ctx context.Context, subject string, _ did.Version) (*did.Resolution, error) {
	u, err := did.ParseDID(subject)
	if err != nil {
		return nil, err
	}
	c, err := r.chainOf(ctx, u.Network)
	if err != nil {
		return nil, err
	}
	at, inWords := r.judgedAt()
	registry := didclient.New(c)
	found, err := registry.Outline(ctx, u.DID, did.Version{Time: at})
	// Versions are dated to the second, and a later block can fall in the same one.
	for err == nil && r.report.Record != nil && u.Network == r.recordNetwork && found.Metadata.BlockHeight > r.report.Record.Recorded.Height {
		if found.Metadata.VersionID == 1 {
			err = did.ErrNotFound
			break
		}
		found, err = registry.Outline(ctx, u.DID, did.Version{ID: found.Metadata.VersionID - 1})
	}
	switch {
	case errors.Is(err, did.ErrNotFound), errors.Is(err, did.ErrInvalid):
		return nil, findingf("%s is not registered %s", u.DID, inWords)
	case err != nil:
		return nil, err
	case found.Document == nil:
		return nil, findingf("%s is deactivated", u.DID)
	}
	return found, nil
}

// method reads a verification method from the document of the DID that its id starts with.
func (r *verification) method(ctx context.Context, id string) (did.Entry, error) {
	document, err := did.Load(ctx, r, did.Owner(id))
	if err != nil {
		return did.Entry{}, err
	}
	method, found := document.Method(id)
	if !found {
		_, inWords := r.judgedAt()
		return did.Entry{}, findingf("there is no key %.300s %s", id, inWords)
	}
	return method, nil
}

// search returns the first method that fits among those that count for the issuer under a relationship. Its ID is "" if
// there is none.
func (r *verification) search(ctx context.Context, relationship did.Relationship, fits func(did.Entry) bool) (did.Entry, error) {
	issuer, err := did.Load(ctx, r, r.Issuer)
	if err != nil {
		return did.Entry{}, err
	}
	for method, err := range issuer.MethodsUnder(ctx, r, relationship) {
		if err != nil || fits(method) {
			return method, err
		}
	}
	return did.Entry{}, nil
}

// MethodOf returns the DID URL under which a DID now lists a key in a relationship, such as "assertionMethod", or "".
func (v Verifier) MethodOf(ctx context.Context, subject, relationship string, key *keys.Public) (string, error) {
	found, err := v.start(&Credential{Issuer: subject}).search(ctx, did.Relationship(relationship), func(method did.Entry) bool {
		listed, err := keys.FromMethod(method.JSON())
		return err == nil && listed.Equal(key)
	})
	return found.ID, err
}

func (r *verification) checkSignature(ctx context.Context) (Check, error) {
	if r.signer = r.securing.method; r.signer == "" {
		tried := 0
		found, err := r.search(ctx, did.AssertionMethod, func(method did.Entry) bool {
			tried++
			return tried <= maxTried && r.securing.verify(method.JSON()) == nil
		})
		if r.signer = found.ID; r.signer == "" {
			return failed("the JWT names no key, and none of the issuer's assertion methods signed it"), err
		}
	}
	method, err := r.method(ctx, r.signer)
	if err != nil {
		return Check{}, err
	}
	switch err := r.securing.verify(method.JSON()); {
	case errors.Is(err, keys.ErrBadSignature):
		return failed("the signature does not match: the credential was changed, or %.300s did not sign it", r.signer), nil
	case err != nil:
		return failed("%v", err), nil
	}
	return passed("signed by %s", r.signer), nil
}

func (r *verification) checkIssuer(ctx context.Context) (Check, error) {
	method, err := r.search(ctx, did.AssertionMethod, func(method did.Entry) bool { return method.ID == r.signer })
	if finding, ok := errors.AsType[findingError](err); ok {
		return failed("the key cannot be tied to the issuer: %s", finding), nil
	} else if err != nil {
		return Check{}, err
	}
	at, inWords := r.judgedAt()
	switch {
	case r.securing.purpose != assertionMethod:
		return failed("the proof's purpose is %.40q, not %s", r.securing.purpose, assertionMethod), nil
	case r.signer == "":
		return failed("no key of the issuer's is known to have signed"), nil
	case method.ID == "":
		return failed("%.300s is not an %s of %s %s", r.signer, assertionMethod, r.Issuer, inWords), nil
	}
	if ended := method.CheckInForce(earlier(at, r.now)); ended != nil {
		return failed("%v", ended), nil //nolint:nilerr // a verdict on the credential, not a failure to check it
	}
	return passed("the key is an %s of %s %s", assertionMethod, r.Issuer, inWords), nil
}
