package outpost

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/fora/fora/did"
)

// RecoveryWarning returns a warning if nothing but IBC packets could move a DID to another channel, and else "". The
// document is the one given at creation, which may be nil, or a later one.
func RecoveryWarning(subject string, document json.RawMessage) string {
	// A document that cannot be read names no delegate.
	if read, err := did.ReadDocument(subject, document); err == nil && actsOnHomeChain(read) {
		return ""
	}
	return fmt.Sprintf("%s has no delegate on its home chain, so it is lost if the light client between the chains expires. "+
		"Name a key or a DID of its own network in capabilityDelegation.", subject)
}

// actsOnHomeChain reports whether someone can change the DID's authority without IBC. It assumes that another DID can,
// because that DID's document may change at any time.
func actsOnHomeChain(document *did.Document) bool {
	// Where there are delegates, they alone can change who has authority.
	holders := document.Entries(string(did.CapabilityDelegation))
	if len(holders) == 0 {
		holders = slices.Concat(document.Entries(string(did.CapabilityInvocation)), document.Entries("controller"))
	}
	return slices.ContainsFunc(holders, func(holder did.Entry) bool {
		if holder.Properties == nil && did.Owner(holder.ID) == document.DID {
			method, defined := document.Method(holder.ID)
			return defined && !method.HasType("IBCPacket")
		}
		return !holder.HasType("IBCPacket")
	})
}
