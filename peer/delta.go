package peer

import (
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/did/peerdid"
)

// Delta is a change fragment and the signatures that authorize it, as peers exchange it. Nothing signs ID or When.
type Delta struct {
	ID string `json:"id"`
	// Change is the fragment's exact bytes, in base64.
	Change string      `json:"change"`
	By     []Signature `json:"by"`
	// When is in ISO 8601, by the writer's clock.
	When string `json:"when"`
}

// Signature is a key's plain signature over a fragment's bytes, in base64.
type Signature struct {
	Key string `json:"key"`
	Sig string `json:"sig"`
}

// NewDelta returns a delta that nobody has signed yet.
func NewDelta(fragment []byte, when time.Time) Delta {
	return Delta{
		ID:     contentID(peerdid.Hash(fragment), nil),
		Change: base64.StdEncoding.EncodeToString(fragment),
		By:     []Signature{},
		When:   when.UTC().Format("2006-01-02T15:04:05.000Z"),
	}
}

// Fragment returns the bytes that are signed.
func (d Delta) Fragment() ([]byte, error) {
	fragment, err := decodeBase64(d.Change)
	if err != nil {
		return nil, fmt.Errorf("%w: change is not base64", ErrMalformed)
	}
	return fragment, nil
}

// IsCheckpoint reports whether the delta is a well-formed checkpoint. It does not look at the signatures.
func (d Delta) IsCheckpoint() bool {
	text, err := d.Fragment()
	if err != nil {
		return false
	}
	f, _, err := parseFragment(text)
	return err == nil && f.Checkpoint != nil
}

// SignedAs returns the delta with one more signature, by the key that the document calls id. It does not check that the
// document has such a key; View.Sign does.
func (d Delta) SignedAs(id string, key *keys.Private) (Delta, error) {
	fragment, err := d.Fragment()
	if err != nil {
		return Delta{}, err
	}
	signature, err := key.Sign(fragment)
	if err != nil {
		return Delta{}, err
	}
	d.By = slices.DeleteFunc(slices.Clone(d.By), func(s Signature) bool { return bare(s.Key) == bare(id) })
	d.By = append(d.By, Signature{Key: bare(id), Sig: base64.StdEncoding.EncodeToString(signature)})
	d.ID = contentID(peerdid.Hash(fragment), d.By)
	return d, nil
}

// contentID derives a UUID from a fragment and who signed it. Stores compare these, and not the ids that deltas come
// with, which any relay could change.
func contentID(hash string, by []Signature) string {
	names := make([]string, len(by))
	for i, signature := range by {
		names[i] = bare(signature.Key)
	}
	slices.Sort(names)
	return uuid.NewHash(sha256.New(), uuid.Nil, []byte(hash+"\n"+strings.Join(names, "\n")), 8).String()
}

var urlAlphabet = strings.NewReplacer("+", "-", "/", "_")

// decodeBase64 takes either alphabet, padded or not, since the specification names none.
func decodeBase64(text string) ([]byte, error) {
	return base64.RawURLEncoding.DecodeString(strings.TrimRight(urlAlphabet.Replace(text), "="))
}

// received is a delta that has been read and is well formed.
type received struct {
	Delta
	text       []byte
	fragment   *Fragment
	entries    []*entry
	signatures [][]byte
	when       time.Time
	hash       string
	contentID  string
	// fingerprint differs between a delta and a copy with false signatures, so that a copy that waits cannot keep the
	// true one out.
	fingerprint string
	// verified caches the signature checks, so that later merges do not repeat them.
	verified map[verification]bool
	// recoveryKeys are those that a genesis names.
	recoveryKeys []*entry
	// preview marks an unsigned checkpoint that is merged only to show its effect.
	preview bool
}

type verification struct {
	signature int
	key       *keys.Public
}

func receive(d Delta) (*received, error) {
	if len(d.ID) != 36 || uuid.Validate(d.ID) != nil {
		return nil, fmt.Errorf("%w: the delta's id %.40q is not a UUID", ErrMalformed, d.ID)
	}
	when, err := parseTime(d.When)
	if err != nil {
		return nil, fmt.Errorf("%w: when is %.40q, expected a time such as 2019-07-18T15:49:22Z", ErrMalformed, d.When)
	}
	d.By = slices.Clone(d.By)
	r := &received{Delta: d, when: when, verified: map[verification]bool{}}
	if r.text, err = d.Fragment(); err != nil {
		return nil, err
	}
	if r.fragment, r.entries, err = parseFragment(r.text); err != nil {
		return nil, err
	}
	if r.fragment.Recovery != nil {
		if r.recoveryKeys, err = r.fragment.Recovery.parse(r.entries); err != nil {
			return nil, err
		}
	}
	if r.signatures, err = decodeSignatures(d.By); err != nil {
		return nil, err
	}
	r.hash = peerdid.Hash(r.text)
	r.contentID = contentID(r.hash, d.By)
	r.fingerprint = fmt.Sprintf("%s %x", r.hash, sha256.Sum256(fmt.Appendf(nil, "%q", d.By)))
	return r, nil
}

// parseTime takes the forms of ISO 8601 that other languages write. With no zone a time is UTC, as the specification has it.
func parseTime(text string) (when time.Time, err error) {
	for _, zone := range []string{"Z07:00", "Z0700", ""} {
		if when, err = time.Parse("2006-01-02T15:04:05"+zone, strings.Replace(text, " ", "T", 1)); err == nil {
			break
		}
	}
	if year := when.UTC().Year(); year < 0 || year > 9999 {
		return when, ErrLimit // JSON has no way to write it
	}
	return when, err
}

func decodeSignatures(by []Signature) ([][]byte, error) {
	const maxSignature, maxKeyName = 1024, 2048
	if len(by) == 0 {
		return nil, fmt.Errorf("%w: nobody signed the delta", ErrUnauthorized)
	}
	if len(by) > MaxSigners {
		return nil, fmt.Errorf("%w: a delta has at most %d signatures, and this one has %d", ErrLimit, MaxSigners, len(by))
	}
	signatures := make([][]byte, len(by))
	for i, signature := range by {
		var err error
		signatures[i], err = decodeBase64(signature.Sig)
		if err != nil || len(signatures[i]) > maxSignature || bare(signature.Key) == "" || len(signature.Key) > maxKeyName {
			return nil, fmt.Errorf("%w: entry %d of by must have a key's id and its signature in base64", ErrMalformed, i+1)
		}
	}
	return signatures, nil
}

func (r *received) signedBy(signature int, key *keys.Public) bool {
	asked := verification{signature, key}
	verdict, known := r.verified[asked]
	if !known {
		verdict = key != nil && key.Verify(r.text, r.signatures[signature]) == nil
		r.verified[asked] = verdict
	}
	return verdict
}

func (r *received) signerIDs() []string {
	ids := make([]string, len(r.By))
	for i, signature := range r.By {
		ids[i] = bare(signature.Key)
	}
	return ids
}
