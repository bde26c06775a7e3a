package peer_test

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"time"

	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/peer"
)

// must keeps the examples short. A real program handles the error.
func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func newKey() *keys.Private { return must(keys.Generate(keys.Ed25519)) }

// Create a DID, add a key to it, and send the deltas to a peer.
func Example() {
	laptop, phone := newKey(), newKey()
	genesis := must(json.Marshal(peer.NewGenesis([]*keys.Public{laptop.Public}, 1)))
	mine := must(peer.Create(genesis, laptop, time.Now()))

	view := must(mine.Now())
	draft := must(view.Draft(must(view.AddKey(phone.Public, []string{"edge"}, false)), time.Now()))
	check(mine.Commit(must(view.Sign(draft, laptop))))

	theirs := must(peer.NewReplica(mine.DID()))
	for _, outcome := range theirs.Import(mine.Export(theirs.Summary()).Deltas...) {
		fmt.Println(outcome.State)
	}
	view = must(theirs.Now())
	fmt.Println("the phone can add keys:", must(view.Holds(peer.KeyAdmin, must(view.KeyID(phone.Public)))))
	// Output:
	// applied
	// applied
	// the phone can add keys: false
}

// rotation returns a delta that replaces a key, on top of what a replica has.
func rotation(r *peer.Replica, old, successor *keys.Private) peer.Delta {
	view := must(r.Now())
	fragment := must(view.RotateKey(must(view.KeyID(old.Public)), successor.Public))
	return must(view.Sign(must(view.Draft(fragment, time.Now())), old))
}

// A thief finds a retired key, and backdates a rotation. A replica that saw the true rotation holds it back.
func ExampleReplica_Import() {
	old := newKey()
	r := must(peer.Create(must(json.Marshal(peer.NewGenesis([]*keys.Public{old.Public}, 1))), old, time.Now()))
	backdated := rotation(r, old, newKey())
	check(r.Commit(rotation(r, old, newKey())))

	fmt.Println(r.Import(backdated)[0].State)
	fmt.Println(r.Force(backdated)[0].State)
	// Output:
	// held
	// contested
}

// A thief takes the only key. The recovery key goes back to the last good delta, and replaces the stolen key.
func ExampleReplica_PlanCheckpoint() {
	stolen, safe, replacement := newKey(), newKey(), newKey()
	genesis := peer.NewGenesis([]*keys.Public{stolen.Public}, 1).WithRecovery([]*keys.Public{safe.Public}, 1)
	r := must(peer.Create(must(json.Marshal(genesis)), stolen, time.Now()))
	lastGood := must(r.Now()).Heads()
	r.Import(rotation(r, stolen, newKey()))

	plan := must(r.PlanCheckpoint(lastGood, nil))
	fragment := must(plan.AddKey(replacement.Public, []string{peer.AdminRole}, true))
	fragment.Deleted = []string{must(plan.KeyID(stolen.Public))}
	check(r.Commit(must(plan.Sign(must(plan.Draft(fragment, time.Now())), safe))))

	view := must(r.Now())
	fmt.Println("keys:", len(view.KeyIDs()))
	fmt.Println("the replacement administers:", must(view.Holds(peer.KeyAdmin, must(view.KeyID(replacement.Public)))))
	// Output:
	// keys: 1
	// the replacement administers: true
}

// Keep a peer's DID on disk.
func ExampleStore_Update() {
	theirKey := newKey()
	theirs := must(peer.Create(must(json.Marshal(peer.NewGenesis([]*keys.Public{theirKey.Public}, 1))), theirKey, time.Now()))
	bundle := theirs.Export(peer.Summary{})

	store := peer.Store{Dir: must(os.MkdirTemp("", "peer"))}
	defer os.RemoveAll(store.Dir)
	check(store.Update(context.Background(), bundle.DID, func(r *peer.Replica) error {
		r.Import(bundle.Deltas...)
		return nil
	}))
	fmt.Println(must(store.Load(bundle.DID)).History()[0].State)
	// Output: applied
}
