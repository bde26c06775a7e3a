package sponsor

import (
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"

	wasmtypes "github.com/CosmWasm/wasmd/x/wasm/types"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/passkeys"
	"github.com/fora/fora/client/proof"
	"github.com/fora/fora/client/suite"
	"github.com/fora/fora/client/types/wire"
	"github.com/fora/fora/did"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/gateway/httpapi"
	"github.com/fora/fora/internal/input"
)

//go:embed openapi.json
var openAPI []byte

type routes struct {
	client  *client.Client
	sponsor *Sponsor
}

// Area returns the sponsor's routes. With a nil sponsor they say that there is none.
func Area(c *client.Client, s *Sponsor) httpapi.Area {
	r := routes{c, s}
	area := httpapi.Area{OpenAPI: openAPI, Routes: []httpapi.Route{
		{Pattern: "GET /sponsor/v1/info", Handler: r.info},
		{Pattern: "POST /sponsor/v1/submit", Handler: r.submit},
	}}
	if s != nil {
		area.Metrics = append(area.Metrics, s.paid)
	}
	return area
}

func (a routes) info(w http.ResponseWriter, r *http.Request) error {
	status, err := a.client.Status(r.Context())
	if err != nil {
		return err
	}
	chain := a.client.Chain
	signUp := chain.Contracts[suite.Passkeys] != ""
	if signUp && a.sponsor == nil {
		if signUp, err = passkeys.New(a.client).HasFreeSignUp(r.Context()); err != nil {
			return err
		}
	}
	w.Header().Set("Cache-Control", "no-store")
	return httpapi.JSON(w, http.StatusOK, map[string]any{
		"chain_id": chain.ID, "network": chain.Network, "time": status.Time.Unix(), "contracts": chain.Contracts,
		"sign_up": signUp, "proofs": a.sponsor != nil,
	})
}

func (a routes) submit(w http.ResponseWriter, r *http.Request) error {
	envelope, err := readEnvelope(w, r)
	if err != nil {
		return err
	}
	msg, err := envelope.SubmitMsg()
	switch chain := a.client.Chain; {
	case err != nil:
		return httpapi.Errorf(http.StatusBadRequest, "%v", err)
	case envelope.ChainID != chain.ID:
		return httpapi.Errorf(http.StatusBadRequest, "the proof is for chain %.60q, and this gateway serves %s", envelope.ChainID, chain.ID)
	case !slices.Contains(slices.Collect(maps.Values(chain.Contracts)), envelope.Contract):
		return httpapi.Errorf(http.StatusForbidden, "the sponsor pays only for Fora's own contracts, and %.100q is none", envelope.Contract)
	}
	// The quota is the signer's. A message that anyone may send, such as executing a proposal, could name any DID.
	signer, err := did.Parse(envelope.VerificationMethod)
	if err != nil {
		return httpapi.Errorf(http.StatusBadRequest, "%v", err)
	}
	result, err := a.sponsor.Pay(w, r, Job{
		Contract: a.client.ContractAt(envelope.Contract), Msg: msg, DID: signer.DID,
		Once: fmt.Sprintf("proof %q %q %q %d", envelope.Contract, envelope.VerificationMethod, envelope.Nonce, envelope.Expires),
	})
	if err != nil {
		return Refusal(err)
	}
	return httpapi.JSON(w, http.StatusOK, describe(result))
}

// readEnvelope reads a signed file, whose signature may also be as a passkey or a wallet gave it.
func readEnvelope(w http.ResponseWriter, r *http.Request) (*proof.Envelope, error) {
	var fields map[string]json.RawMessage
	if err := httpapi.ReadJSON(w, r, &fields); err != nil {
		return nil, err
	}
	signature, err := keys.ParseSignature(string(fields["signature"]))
	if fields["signature"] == nil {
		err = errors.New("the proof has no signature")
	}
	if err != nil {
		return nil, httpapi.Errorf(http.StatusBadRequest, "%v", err)
	}
	delete(fields, "signature")
	unsigned, err := wire.Marshal(fields)
	if err != nil {
		return nil, err
	}
	envelope := &proof.Envelope{}
	if err := input.Decode("the proof", unsigned, envelope); err != nil {
		return nil, httpapi.Errorf(http.StatusBadRequest, "%v", err)
	}
	envelope.Signature = &signature
	return envelope, nil
}

type submitted struct {
	client.TxInfo
	Data   json.RawMessage `json:"data"`
	Events []event         `json:"events"`
}

type event struct {
	Type       string            `json:"type"`
	Contract   string            `json:"contract"`
	Attributes map[string]string `json:"attributes"`
}

// describe keeps the data and the events of the contracts, and drops the chain's own.
func describe(result *client.TxResult) submitted {
	answer := submitted{TxInfo: result.TxInfo, Events: []event{}}
	if result.Data(&answer.Data) != nil {
		answer.Data = nil // not every message has an answer
	}
	for _, e := range result.Events {
		name, ok := strings.CutPrefix(e.Type, wasmtypes.CustomContractEventPrefix)
		if !ok {
			continue
		}
		attributes := map[string]string{}
		for _, attribute := range e.Attributes {
			attributes[attribute.Key] = attribute.Value
		}
		delete(attributes, wasmtypes.AttributeKeyContractAddr)
		delete(attributes, "msg_index")
		answer.Events = append(answer.Events, event{name, e.Contract(), attributes})
	}
	return answer
}
