package peer

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/fora/fora/internal/input"
)

// Summary is what one replica tells another, so that they can find what differs.
type Summary struct {
	DID string `json:"did"`
	// Digest is the SHA-256, in hex, of the ids, each followed by a line feed. Replicas with one digest have one document.
	Digest string `json:"digest"`
	// Deltas are the sorted ids, as derived from each delta's content. Those that wait are left out: they may be false.
	Deltas []string `json:"deltas"`
	// Held are the sorted ids of the deltas that the replica holds back. They are not in Deltas or in the digest.
	Held []string `json:"held,omitempty"`
}

// Bundle is some deltas of one DID, as a file.
type Bundle struct {
	DID    string  `json:"did"`
	Deltas []Delta `json:"deltas"`
}

// Summary describes what the replica holds.
func (r *Replica) Summary() Summary {
	ids := []string{}
	for _, d := range r.deltas {
		if r.merged.admitted[d] != nil {
			ids = append(ids, r.merged.syncID(d))
		}
	}
	slices.Sort(ids)
	digest := sha256.Sum256([]byte(strings.Join(append(slices.Clip(ids), ""), "\n")))
	var held []string
	for _, h := range r.held {
		held = append(held, h.contentID)
	}
	slices.Sort(held)
	return Summary{DID: r.DID(), Digest: hex.EncodeToString(digest[:]), Deltas: ids, Held: slices.Compact(held)}
}

// syncID is the delta's content id, unless other keys have the ids of its signers and could make a delta with the same one.
func (m *merged) syncID(d *received) string {
	w := m.admitted[d]
	for _, name := range d.signerIDs() {
		rivals := m.named[name]
		if w != nil && slices.ContainsFunc(rivals, func(it *item) bool { return it.material != rivals[0].material }) {
			return contentID(d.hash+"\n"+w.signerKeys(), d.By)
		}
	}
	return d.contentID
}

// Without returns the ids that s has merged and other has not seen. Those that other holds back are in other.Held.
func (s Summary) Without(other Summary) []string {
	theirs := setOf(slices.Concat(other.Deltas, other.Held))
	return slices.DeleteFunc(append([]string{}, s.Deltas...), func(id string) bool { return theirs[id] })
}

// Export returns the deltas that a peer has not merged. For the zero Summary that is all of them. Deltas that are held
// back here are not passed on.
func (r *Replica) Export(peer Summary) Bundle {
	theirs := setOf(peer.Deltas)
	return r.bundle(slices.DeleteFunc(r.ordered(), func(d *received) bool { return theirs[r.merged.syncID(d)] }))
}

// ExportHeld returns the deltas that are held back, to examine them or to give them to Force.
func (r *Replica) ExportHeld() Bundle { return r.bundle(r.heldDeltas()) }

func (r *Replica) bundle(deltas []*received) Bundle {
	bundle := Bundle{DID: r.DID(), Deltas: make([]Delta, len(deltas))}
	for i, d := range deltas {
		bundle.Deltas[i] = d.Delta
		bundle.Deltas[i].By = slices.Clone(d.By)
	}
	return bundle
}

// ParseBundle reads a bundle, a bare list of deltas or a single delta. In the last two, the DID is "" unless a fragment
// names it. Errors call the data by name.
func ParseBundle(name string, data []byte) (Bundle, error) {
	text, err := input.JSON(name, data)
	if err != nil {
		return Bundle{}, err
	}
	var bundle Bundle
	var members object
	switch {
	case bytes.HasPrefix(text, []byte("[")):
		err = input.Decode(name, data, &bundle.Deltas)
	case json.Unmarshal(text, &members) == nil && members["change"] != nil:
		bundle.Deltas = make([]Delta, 1)
		err = input.Decode(name, data, &bundle.Deltas[0])
	case members["digest"] != nil:
		err = fmt.Errorf("%s is a summary, which holds no deltas; expected an export", input.Name(name))
	default:
		if err = input.Decode(name, data, &bundle); err == nil && bundle.Deltas == nil {
			err = fmt.Errorf("%s has no list of deltas", input.Name(name))
		}
	}
	if err != nil {
		return Bundle{}, err
	}
	for i := 0; i < len(bundle.Deltas) && bundle.DID == ""; i++ {
		var named struct {
			DID string `json:"did"`
		}
		if text, err := bundle.Deltas[i].Fragment(); err == nil && json.Unmarshal(text, &named) == nil {
			bundle.DID = named.DID
		}
	}
	return bundle, nil
}
