package vpr

import (
	"context"
	"time"

	types "github.com/fora/fora/client/types/vpr"
	"github.com/fora/fora/internal/paging"
	"github.com/fora/fora/schema/limits"
)

// Branch is a permission with those that it granted or has been asked for.
type Branch struct {
	types.Permission
	// Status is one of valid, pending, scheduled, expired, revoked, terminated and withdrawn.
	Status   string    `json:"status"`
	Children []*Branch `json:"children"`
}

// Tree returns the roots of a schema's permissions, all read in one block. It stops after limit permissions, and then
// reports that the tree is not complete; every permission that it has is under its parent.
func (r *Registry) Tree(ctx context.Context, schema types.Whole, limit int) (roots []*Branch, complete bool, err error) {
	if r, err = r.pinned(ctx); err != nil {
		return nil, false, err
	}
	status, err := r.client.Status(ctx)
	if err != nil {
		return nil, false, err
	}
	query := types.ListSchemaPermissions{SchemaID: schema, ResponseMaxSize: new(uint32(limits.VPRMaxPageSize))}
	// One more than the limit shows whether the tree is complete.
	permissions, err := paging.Collect(limit+1, nil, func(after *string) ([]types.Permission, *string, error) {
		query.After = after
		page, err := r.Query.ListSchemaPermissions(ctx, query)
		return page.Permissions, page.Next, classify(err)
	})
	if err != nil {
		return nil, false, err
	}
	top := &Branch{Children: []*Branch{}}
	byID := map[types.Whole]*Branch{}
	for _, permission := range permissions {
		if len(byID) == limit {
			return top.Children, false, nil
		}
		branch, parent := &Branch{permission, StatusAt(permission, status.Time), []*Branch{}}, top
		if permission.ValidatorPermID != nil {
			parent = byID[*permission.ValidatorPermID]
		}
		byID[permission.ID], parent.Children = branch, append(parent.Children, branch)
	}
	return top.Children, true, nil
}

// StatusAt says in a word where a permission stands, as in Branch.Status.
func StatusAt(p types.Permission, now time.Time) string {
	switch {
	case p.Revoked != nil:
		return "revoked"
	case p.Terminated != nil:
		return "terminated"
	case p.EffectiveFrom == nil && p.VPState == types.ValidationStatePending:
		return "pending"
	case p.EffectiveFrom == nil:
		return "withdrawn"
	case now.Before(*p.EffectiveFrom):
		return "scheduled"
	case p.EffectiveUntil != nil && !now.Before(*p.EffectiveUntil):
		return "expired"
	default:
		return "valid"
	}
}
