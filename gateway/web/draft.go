package web

import (
	"cmp"
	"encoding/json"
	"errors"
	"net/http"
	"time"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/proof"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/client/types/wire"
	"github.com/fora/fora/gateway/httpapi"
	"github.com/fora/fora/internal/words"
)

// proofLife leaves time to read what is to be signed.
const proofLife = 15 * time.Minute

// A draft is the answer to a form: the unsigned proof of what it asks for, and the same in words.
type draft struct {
	Heading string `json:"heading"`
	// Steps are what is signed, and Notes what follows from it.
	Steps []sentence `json:"steps"`
	Notes []string   `json:"notes,omitempty"`
	// Signed is the proof's signed bytes, and Shown the same laid out for reading.
	Signed string `json:"signed"`
	Shown  string `json:"shown"`
	// Page is where the result will show. A new community has none yet.
	Page string `json:"page,omitempty"`

	contract string
	message  any
}

// draft changes nothing, so it does not matter who asks.
func (s *site) draft(w http.ResponseWriter, r *http.Request) error {
	r.Body = http.MaxBytesReader(w, r.Body, httpapi.MaxBody)
	if err := r.ParseForm(); err != nil {
		return httpapi.Errorf(http.StatusBadRequest, "the form cannot be read: %v", err)
	}
	v, err := s.begin(r)
	switch {
	case err != nil:
		return err
	case !s.Sponsored:
		return httpapi.Errorf(http.StatusNotImplemented, "this gateway has no sponsor, so its pages are only for reading")
	case v.Viewer == "":
		return httpapi.Errorf(http.StatusBadRequest, "you are signed out; sign in, and try again")
	}
	f := &form{visit: v, values: r.PostForm}
	d, err := f.draft()
	if err = cmp.Or(f.fault, err); err != nil {
		if problem := problemOf(err); problem.Status < http.StatusInternalServerError {
			return problem
		}
		return err
	}
	message, err := wire.Marshal(d.message)
	if err != nil {
		return err
	}
	chain := s.client.Chain
	call := client.Call{Contract: chain.Contracts[cmp.Or(d.contract, client.Fora)], DID: v.Viewer, Msg: message}
	signed, err := proof.New(chain.ID, call, f.text("verification_method"), v.now.Add(proofLife)).Bytes()
	if err != nil {
		return httpapi.Errorf(http.StatusBadRequest, "%v", err)
	}
	d.Signed, d.Shown = string(signed), indented(signed)
	w.Header().Set("Cache-Control", "no-store")
	return httpapi.JSON(w, http.StatusOK, d)
}

func (f *form) draft() (*draft, error) {
	kind := f.text("kind")
	switch kind {
	case "create_community":
		return f.founding()
	case "add_passkey":
		return f.newPasskey()
	}
	p, err := f.readCommunity(f.text("community"))
	if err != nil {
		return nil, err
	}
	switch kind {
	case "vote", "withdraw", "execute":
		return f.decision(p, kind)
	case "recall":
		return f.recall(p, fora.RecallKindRecall)
	case "reinstate":
		return f.recall(p, fora.RecallKindReinstatement)
	default:
		return f.proposal(p, kind)
	}
}

func (f *form) decision(p *communityView, kind string) (*draft, error) {
	found, err := p.proposal(f.text("proposal"))
	if err != nil {
		return nil, err
	}
	d := &draft{Page: found.URL()}
	var verb string
	switch choice := fora.Choice(f.text("choice")); {
	case kind == "withdraw":
		verb, d.message = "Withdraw", fora.ExecuteMsg{Withdraw: &fora.ExecuteWithdraw{Community: p.DID, Proposal: found.ID}}
	case kind == "execute":
		verb, d.message = "Carry out", fora.ExecuteMsg{Execute: &fora.ExecuteExecute{Community: p.DID, Proposal: found.ID}}
	case choiceWords[choice] == "":
		f.refuse("vote yes, no or abstain")
	default:
		verb, d.Notes = choiceWords[choice], []string{"A vote is public and final."}
		if found.Recall != nil {
			d.Notes = []string{"A vote is public. You can change this one until the vote ends."}
		}
		d.message = fora.ExecuteMsg{Vote: &fora.ExecuteVote{Community: p.DID, Proposal: found.ID, Voter: f.Viewer, Choice: choice}}
	}
	d.Heading = verb + " proposal " + words.Number(found.ID)
	d.Steps = append([]sentence{say("In ", f.Who(p.DID), ", ", f.Who(found.Proposer), " proposes to:")}, found.Steps...)
	return d, nil
}

var choiceWords = map[fora.Choice]string{fora.ChoiceYes: "Vote yes on", fora.ChoiceNo: "Vote no on", fora.ChoiceAbstain: "Abstain on"}

func (f *form) proposal(p *communityView, kind string) (*draft, error) {
	var propose fora.Propose
	if kind == "actions" {
		var err error
		if propose, err = community.ReadProposal("the proposal", []byte(f.text("actions"))); err != nil {
			f.refuse("%v", err)
		}
	} else {
		propose.Actions = f.actions(p, kind)
	}
	if p.Officers == nil && community.SetsRecallParameters(propose.Actions) {
		f.fail(p.communities.CheckRecalls(f.ctx))
	}
	propose.Community, propose.Proposer = p.DID, f.Viewer
	propose.Title = cmp.Or(f.optional("title"), propose.Title)
	propose.Description = cmp.Or(f.optional("reason"), propose.Description)
	propose.Entity = cmp.Or(f.optional("entity"), propose.Entity)

	d := &draft{Heading: "Make a proposal", Page: communityURL(p.DID), message: fora.ExecuteMsg{Propose: &propose}}
	d.Steps = append([]sentence{say("In ", f.Who(p.DID), ", you propose to:")}, f.narrator().Actions(propose.Actions)...)
	if propose.Title != nil {
		d.Notes = append(d.Notes, "Its title: "+words.Visible(*propose.Title))
	}
	if propose.Description != nil {
		d.Notes = append(d.Notes, "Your reason: "+words.Visible(*propose.Description))
	}
	if f.fault != nil {
		return nil, f.fault
	}
	note, err := f.outlook(p, propose)
	d.Notes = append(d.Notes, note)
	return d, err
}

// outlook says what the contract would do with a proposal now.
func (f *form) outlook(p *communityView, propose fora.Propose) (string, error) {
	preview, err := p.ask.Preview(f.ctx, fora.QueryPreview{Community: p.DID, Proposer: f.Viewer, Entity: propose.Entity, Actions: propose.Actions})
	switch {
	case errors.Is(err, client.ErrNeedsUpgrade) && propose.Entity != nil:
		return "It is put to " + f.Entity(*propose.Entity).Text + ", and counts as your yes. If that is enough, it takes effect at once.", nil
	case errors.Is(err, client.ErrNeedsUpgrade):
		return "It counts as your yes. If that is enough, it takes effect at once.", nil
	case preview.Error != nil:
		return "As things stand, it would be refused: " + words.Visible(*preview.Error), nil
	default:
		return f.narrator().Preview(preview).String(), err
	}
}

// newPasskey has an existing passkey approve the registry message that a second one's registration answered with.
func (f *form) newPasskey() (*draft, error) {
	message := json.RawMessage(f.text("approve"))
	if decode(message) == nil || !json.Valid(message) {
		f.refuse("the new passkey's approval is missing")
	}
	return &draft{
		Heading: "Approve the new passkey", Page: didURL(f.Viewer), contract: client.DIDRegistry, message: message,
		Steps: []sentence{say("Change the document of ", f.Who(f.Viewer), " so that the new passkey can act for you:").Showing(message)},
		Notes: []string{"Sign with the passkey that you already had."},
	}, nil
}
