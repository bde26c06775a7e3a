package deploy

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"

	wasmtypes "github.com/CosmWasm/wasmd/x/wasm/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	"github.com/cosmos/cosmos-sdk/types/query"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"
	"github.com/cosmos/gogoproto/proto"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/internal/paging"
)

// pageSize is the most that wasmd returns at once.
const pageSize = 100

// contract is a part of the suite as the chain has it.
type contract struct {
	address, admin string
	codeID         uint64
	checksum       []byte
}

// Describe returns the profile of the client's chain, with the id, address prefix and coin that it lacks filled in from
// the node. It refuses a node of another chain.
func Describe(ctx context.Context, c *client.Client) (client.Chain, error) {
	chain := c.Chain
	status, err := c.Status(ctx)
	if err != nil {
		return chain, err
	}
	if chain.ID != "" && chain.ID != status.ChainID {
		return chain, fmt.Errorf("the node is on chain %s, but the profile is for %s", status.ChainID, chain.ID)
	}
	chain.ID = status.ChainID
	if chain.Prefix == "" {
		var answer authtypes.Bech32PrefixResponse
		if err := c.QueryProto(ctx, "/cosmos.auth.v1beta1.Query/Bech32Prefix", &authtypes.Bech32PrefixRequest{}, &answer); err != nil {
			return chain, fmt.Errorf("asking for the chain's address prefix: %w", err)
		}
		chain.Prefix = answer.Bech32Prefix
	}
	if price, err := sdk.ParseDecCoin(chain.GasPrice); err == nil && chain.Denom == "" {
		chain.Denom = price.Denom
	}
	if chain.Denom == "" {
		var answer stakingtypes.QueryParamsResponse
		if err := c.QueryProto(ctx, "/cosmos.staking.v1beta1.Query/Params", &stakingtypes.QueryParamsRequest{}, &answer); err != nil {
			return chain, fmt.Errorf("the chain does not say what its coin is, so name one: %w", err)
		}
		chain.Denom = answer.Params.BondDenom
	}
	if err := sdk.ValidateDenom(chain.Denom); err != nil {
		return chain, err
	}
	_, err = chain.Fee(1)
	return chain, err
}

func (r *run) queryWasm(ctx context.Context, method string, request, response proto.Message) error {
	err := r.client.QueryProto(ctx, "/cosmwasm.wasm.v1.Query/"+method, request, response)
	if refused, ok := errors.AsType[*client.RefusedError](err); ok && errors.Is(err, sdkerrors.ErrUnknownRequest) &&
		refused.Cause == "unknown query path" {
		return fmt.Errorf("chain %s has no CosmWasm module", r.Chain.ID)
	}
	return err
}

// findContracts finds the parts that exist: those that the profile lists, and those that the admin made under the
// suite's labels. A label alone proves nothing, since anyone can give any.
func (r *run) findContracts(ctx context.Context) error {
	r.live = map[string]contract{}
	r.Admin = r.client.Address()
	if r.Governance {
		r.Admin = r.governance
	}
	wanted := r.Admin
	// Backwards, so that the first part, which the others depend on, names the admin.
	for _, name := range slices.Backward(suite.Names()) {
		address := r.Chain.Contracts[name]
		if address == "" {
			continue
		}
		info, err := r.contractInfo(ctx, address)
		if err != nil {
			return fmt.Errorf("the profile's %s contract, %s: %w", name, address, err)
		}
		if part, network, ours := suite.ParseLabel(info.Label); ours && (part != name || network != r.Chain.Network) {
			return fmt.Errorf("the profile's %s contract is the %s of network %s, and the profile is for network %s",
				name, part, network, r.Chain.Network)
		}
		if err := r.found(ctx, name, address, info); err != nil {
			return err
		}
		r.Admin = info.Admin
	}
	if r.Governance && r.Admin != wanted {
		return fmt.Errorf("this deployment exists, and its admin is %s, not governance", r.Admin)
	}
	if r.Admin == "" {
		return nil
	}
	if err := r.adoptFrom(ctx, r.Admin); err != nil || len(r.live) > 0 || r.Admin == r.governance {
		return err
	}
	// A network that governance has set up must not get a second registry because a flag was left out.
	err := r.adoptFrom(ctx, r.governance)
	if len(r.live) > 0 {
		r.Admin = r.governance
	}
	return err
}

func (r *run) adoptFrom(ctx context.Context, creator string) error {
	request := wasmtypes.QueryContractsByCreatorRequest{CreatorAddress: creator, Pagination: &query.PageRequest{Limit: pageSize}}
	_, err := paging.Walk(new(""), func(key *string) (*string, bool, error) {
		var page wasmtypes.QueryContractsByCreatorResponse
		request.Pagination.Key = []byte(*key)
		if err := r.queryWasm(ctx, "ContractsByCreator", &request, &page); err != nil {
			return nil, false, err
		}
		next := string(page.Pagination.GetNextKey())
		return &next, next == "", r.adopt(ctx, page.ContractAddresses)
	})
	return err
}

func (r *run) adopt(ctx context.Context, addresses []string) error {
	for _, address := range addresses {
		info, err := r.contractInfo(ctx, address)
		if err != nil {
			return err
		}
		part, network, ours := suite.ParseLabel(info.Label)
		if _, known := r.live[part]; ours && network == r.Chain.Network && !known && slices.Contains(suite.Names(), part) {
			if err := r.found(ctx, part, address, info); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *run) contractInfo(ctx context.Context, address string) (wasmtypes.ContractInfo, error) {
	var answer wasmtypes.QueryContractInfoResponse
	err := r.queryWasm(ctx, "ContractInfo", &wasmtypes.QueryContractInfoRequest{Address: address}, &answer)
	return answer.ContractInfo, err
}

func (r *run) found(ctx context.Context, name, address string, info wasmtypes.ContractInfo) error {
	// Unlike the query for one code, the list does not send the wasm along.
	var page wasmtypes.QueryCodesResponse
	request := wasmtypes.QueryCodesRequest{Pagination: &query.PageRequest{Key: sdk.Uint64ToBigEndian(info.CodeID), Limit: 1}}
	if err := r.queryWasm(ctx, "Codes", &request, &page); err != nil {
		return err
	}
	if len(page.CodeInfos) == 0 || page.CodeInfos[0].CodeID != info.CodeID {
		return fmt.Errorf("the node does not list code %d, which %s runs", info.CodeID, name)
	}
	r.live[name] = contract{address: address, admin: info.Admin, codeID: info.CodeID, checksum: page.CodeInfos[0].DataHash}
	r.target.Contracts[name] = address
	return nil
}

// findCode finds each part's wasm on the chain by its checksum, whoever stored it. The oldest copy wins, so that a
// stranger's new one changes nothing.
func (r *run) findCode(ctx context.Context) error {
	for name, code := range r.code {
		if live := r.live[name]; bytes.Equal(live.checksum, code.Checksum) {
			r.target.Codes[name] = live.codeID
		}
	}
	request := wasmtypes.QueryCodesRequest{Pagination: &query.PageRequest{Limit: pageSize}}
	for len(r.target.Codes) < len(r.parts) {
		var page wasmtypes.QueryCodesResponse
		if err := r.queryWasm(ctx, "Codes", &request, &page); err != nil {
			return err
		}
		for _, info := range page.CodeInfos {
			for _, part := range r.parts {
				if r.target.Codes[part.Name] == 0 && bytes.Equal(info.DataHash, r.code[part.Name].Checksum) && r.canAdopt(part, info) {
					r.target.Codes[part.Name] = info.CodeID
				}
			}
		}
		if request.Pagination.Key = page.Pagination.GetNextKey(); len(request.Pagination.Key) == 0 {
			break
		}
	}
	return nil
}

// canAdopt refuses a stranger's copy of code that a contract instantiates for years to come, because whoever stored
// code can later forbid that.
func (r *run) canAdopt(part suite.Part, info wasmtypes.CodeInfoResponse) bool {
	trusted := slices.Contains([]string{r.client.Address(), r.Admin, r.governance}, info.Creator)
	return r.canUse(part, info.InstantiatePermission) && (trusted || part.Instantiate != nil)
}

// canUse reports whether a permission lets those instantiate a part's code who have to. Governance needs none.
func (r *run) canUse(part suite.Part, permission wasmtypes.AccessConfig) bool {
	if part.Instantiate == nil {
		return permission.Permission == wasmtypes.AccessTypeEverybody
	}
	return r.Admin == r.governance || allows(permission, r.Admin)
}

// allows compares text, because wasmd's own check assumes the address prefix of the process.
func allows(permission wasmtypes.AccessConfig, address string) bool {
	return permission.Permission == wasmtypes.AccessTypeEverybody ||
		permission.Permission == wasmtypes.AccessTypeAnyOfAddresses && slices.Contains(permission.Addresses, address)
}
