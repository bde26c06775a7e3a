package web

import (
	"cmp"
	"encoding/json"
	"net/http"
	"slices"
	"strings"

	types "github.com/fora/fora/client/types/vpr"
	"github.com/fora/fora/client/vpr"
	"github.com/fora/fora/gateway/httpapi"
	"github.com/fora/fora/internal/words"
)

const (
	schemasPerPage uint32 = 5
	// treeSize is how many permissions of a schema are drawn.
	treeSize = 200
)

type registryPage struct {
	*visit
	Registry    *types.TrustRegistry
	Claim       vpr.Claim
	ClaimReason string
	Schemas     []schemaView
	NextSchemas *string
}

type schemaView struct {
	types.CredentialSchema
	Title, Description string
	Text               json.RawMessage
	Issuers, Verifiers string
	Tree               []node
	Complete           bool
}

// A node is a permission in the picture.
type node struct {
	*vpr.Branch
	Role, Class string
	Holder      span
	Until       *moment
	Fees        []string
	Below       []node
}

var modeWords = map[types.PermissionManagementMode]string{
	types.PermissionManagementModeOpen:      "anyone may become one",
	types.PermissionManagementModeGrantor:   "accredited by a grantor",
	types.PermissionManagementModeEcosystem: "accredited by the ecosystem",
}

func showRegistry(v *visit) (any, error) {
	id, err := whole("a trust registry’s number", v.request.PathValue("id"))
	if err != nil {
		return nil, err
	}
	registry := vpr.New(v.client)
	found, err := registry.Query.GetTrustRegistry(v.ctx, types.GetTrustRegistry{ID: types.Whole(id)})
	if err != nil {
		return nil, err
	}
	if found.TrustRegistry == nil {
		return nil, httpapi.Errorf(http.StatusNotFound, "there is no trust registry %d", id)
	}
	page := &registryPage{visit: v, Registry: found.TrustRegistry}
	if page.Registry.NextVersion != nil {
		// The versions do not fit in one answer, and the one in force matters most.
		query := types.GetTrustRegistry{ID: types.Whole(id), FromVersion: &page.Registry.ActiveVersion}
		if found, err = registry.Query.GetTrustRegistry(v.ctx, query); err != nil {
			return nil, err
		}
		page.Registry.Versions = found.TrustRegistry.Versions
	}
	slices.Reverse(page.Registry.Versions)
	if page.Claim, page.ClaimReason, err = registry.CheckClaim(v.ctx, *page.Registry, v.Pins); err != nil {
		return nil, err
	}
	return page, page.readSchemas(registry)
}

func (p *registryPage) readSchemas(registry *vpr.Registry) error {
	query := types.ListCredentialSchemas{TrID: &p.Registry.ID, After: p.cursor("schemas"), ResponseMaxSize: new(schemasPerPage)}
	found, err := registry.Query.ListCredentialSchemas(p.ctx, query)
	if err != nil {
		return err
	}
	p.NextSchemas = found.Next
	for _, schema := range found.Schemas {
		roots, complete, err := registry.Tree(p.ctx, schema.ID, treeSize)
		if err != nil {
			return err
		}
		said := decode([]byte(schema.JSONSchema))
		p.Schemas = append(p.Schemas, schemaView{
			CredentialSchema: schema, Text: json.RawMessage(schema.JSONSchema),
			Title: cmp.Or(said.text("title"), "Schema "+schema.ID.String()), Description: said.text("description"),
			Issuers: modeWords[schema.IssuerPermManagementMode], Verifiers: modeWords[schema.VerifierPermManagementMode],
			Tree: p.nodes(roots), Complete: complete,
		})
	}
	return nil
}

func (v *visit) nodes(branches []*vpr.Branch) (nodes []node) {
	for _, branch := range branches {
		role := strings.ToLower(string(branch.Type))
		n := node{
			Branch: branch, Role: sentenceCase(strings.ReplaceAll(role, "_", " ")), Class: strings.TrimSuffix(role, "_grantor"),
			Holder: code(branch.Grantee), Below: v.nodes(branch.Children),
		}
		if branch.DID != nil {
			n.Holder = v.Who(*branch.DID)
		}
		if branch.EffectiveUntil != nil && branch.Status == "valid" {
			n.Until = new(v.On(*branch.EffectiveUntil))
		}
		for i, fee := range []types.Whole{branch.ValidationFees, branch.IssuanceFees, branch.VerificationFees} {
			if fee > 0 {
				n.Fees = append(n.Fees, words.Number(uint64(fee))+" to "+[]string{"validate", "issue", "verify"}[i])
			}
		}
		nodes = append(nodes, n)
	}
	return nodes
}
