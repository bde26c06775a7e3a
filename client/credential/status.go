package credential

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/base64"
	"errors"
	"fmt"
	"net/url"
	"strconv"
	"strings"
	"time"

	types "github.com/fora/fora/client/types/credentials"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/schema/limits"
)

const (
	// StatusPath is where a gateway serves status lists, before <network>/<issuer>/<list>.
	StatusPath = "/credentials/v1/status/"

	listEntries = limits.CredentialsStatusListEntries
	entryType   = "BitstringStatusListEntry"
	revocation  = "revocation"
)

// Status is an index in one of an issuer's status lists, on the chain of a network.
type Status struct {
	Network, Issuer string
	types.StatusEntry
}

// ListURL is where a gateway serves the list.
func (s Status) ListURL(gateway string) string {
	return fmt.Sprintf("%s%s%s/%s/%d", strings.TrimRight(gateway, "/"), StatusPath, s.Network, url.PathEscape(s.Issuer), s.List)
}

func (s Status) entry(gateway string) object {
	list, index := s.ListURL(gateway), strconv.FormatUint(uint64(s.Index), 10)
	return object{
		"id": list + "#" + index, "type": entryType, "statusPurpose": revocation,
		"statusListIndex": index, "statusListCredential": list,
	}
}

// parseStatus reads the network, list and index from an entry's URL. The URL's host does not matter: the chain is asked, never the gateway.
func parseStatus(entry object, issuer string) (Status, error) {
	address := text(entry, "statusListCredential")
	_, path, _ := strings.Cut(address, StatusPath)
	parts := strings.Split(path, "/")
	if !hasType(entry, entryType) || text(entry, "statusPurpose") != revocation || len(parts) != 3 {
		return Status{}, findingf("its status is kept outside Fora, at %.200q, and nothing is fetched", cmp.Or(address, idOf(entry)))
	}
	owner, ownerErr := url.PathUnescape(parts[1])
	number, numberErr := strconv.ParseUint(parts[2], 10, 32)
	index, indexErr := strconv.ParseUint(fmt.Sprint(entry["statusListIndex"]), 10, 32)
	switch {
	case errors.Join(ownerErr, numberErr, indexErr) != nil || index >= listEntries || parts[0] == "":
		return Status{}, findingf("its status entry is malformed: expected a list's URL and an index below %d", listEntries)
	case owner != issuer:
		return Status{}, findingf("its status list is that of %.200q, not the issuer's", owner)
	}
	return Status{parts[0], issuer, types.StatusEntry{List: uint32(number), Index: uint32(index)}}, nil
}

// status returns the credential's first entry in a list of Fora's.
func (c *Credential) status() (Status, bool) {
	for _, entry := range c.statuses {
		if status, err := parseStatus(entry, c.Issuer); err == nil {
			return status, true
		}
	}
	return Status{}, false
}

// SignStatusList returns the BitstringStatusListCredential at a URL, issued by the key's did:key.
func SignStatusList(address string, bits []byte, format Format, key *keys.Private, now time.Time) (*Credential, error) {
	// A list is as old as its signature. The margins let verifiers' clocks differ, and keep a copy from passing for new.
	const early, lifetime = 5 * time.Minute, time.Hour
	var compressed bytes.Buffer
	writer := gzip.NewWriter(&compressed)
	_, err := writer.Write(bits)
	if err := errors.Join(err, writer.Close()); err != nil {
		return nil, err
	}
	draft := Draft{object{
		"@context": []any{contextV2}, "id": address, "type": []any{baseType, "BitstringStatusListCredential"},
		"issuer": key.DID(), "validFrom": stamp(now.Add(-early)), "validUntil": stamp(now.Add(lifetime)),
		"credentialSubject": object{
			"id": address + "#list", "type": "BitstringStatusList", "statusPurpose": revocation,
			"encodedList": "u" + base64.RawURLEncoding.EncodeToString(compressed.Bytes()),
		},
	}}
	return draft.Sign(format, key, key.MethodID(), now)
}
