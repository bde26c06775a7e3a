package vpr

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"

	"github.com/fora/fora/client/types/wire"
	"github.com/fora/fora/internal/paging"
	"github.com/fora/fora/schema/limits"
)

// maxRounds bounds the queries behind one answer, where a filter lets few entries through.
const maxRounds = 128

// Answer is the contract's own JSON, by its top-level keys. Unlike the generated types, it keeps every null.
type Answer map[string]json.RawMessage

// Ask runs a query. An entry that does not exist is ErrNotFound, and a refused parameter ErrInvalid. The contract cuts
// a list short where bytes or gas run out; Ask goes on, in the same block, until response_max_size is reached.
func (r *Registry) Ask(ctx context.Context, query Message) (Answer, error) {
	r, err := r.pinned(ctx)
	if err != nil {
		return nil, err
	}
	var answer Answer
	if err := r.contract.Query(ctx, query, &answer); err != nil {
		return nil, classify(err)
	}
	for _, key := range []string{"trust_registries", "schemas", "permissions", "sessions", "dids"} {
		if _, isList := answer[key]; isList {
			return answer, r.fill(ctx, query, answer, key)
		}
	}
	for key, subject := range subjects {
		if string(answer[key]) == "null" {
			return nil, notFoundf("there is no "+subject[0], query.fields[subject[1]])
		}
	}
	return answer, nil
}

// subjects names what a null answer did not find, and the parameter that was its key.
var subjects = map[string][2]string{
	"trust_registry": {"trust registry %v", "id"},
	"schema":         {"credential schema %v", "id"},
	"json_schema":    {"credential schema %v", "id"},
	"permission":     {"permission %v", "id"},
	"session":        {"session %v", "id"},
	"did_entry":      {"%v in the DID directory", "did"},
	"trust_deposit":  {"trust deposit of %v", "account"},
}

func (r *Registry) fill(ctx context.Context, query Message, answer Answer, key string) error {
	wanted, given := query.fields["response_max_size"].(uint64)
	if !given {
		wanted = limits.VPRDefaultPageSize
	}
	query.fields = maps.Clone(query.fields)
	all, rounds := []json.RawMessage{}, 0
	// The first page is in the answer already. A cursor is the JSON of "next", whose type depends on the query.
	_, err := paging.Walk(nil, func(after *string) (*string, bool, error) {
		if after != nil {
			query.fields["after"], query.fields["response_max_size"] = json.RawMessage(*after), wanted-uint64(len(all))
			if err := r.contract.Query(ctx, query, &answer); err != nil {
				return nil, false, err
			}
		}
		var page []json.RawMessage
		if err := json.Unmarshal(answer[key], &page); err != nil {
			return nil, false, fmt.Errorf("decoding %s: %w", key, err)
		}
		all, rounds = append(all, page...), rounds+1
		next := string(answer["next"])
		return &next, next == "null" || uint64(len(all)) >= wanted || rounds == maxRounds, nil
	})
	if err != nil {
		return err
	}
	answer[key], err = wire.Marshal(all)
	return err
}
