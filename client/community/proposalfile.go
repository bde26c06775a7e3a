package community

import (
	"encoding/json"
	"fmt"

	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/client/types/wire"
	"github.com/fora/fora/internal/input"
)

// writtenAction is an action in a file, where periods and thresholds may take any of their forms.
type writtenAction struct {
	fora.Action
	SetParameters *Parameters `json:"set_parameters"`
}

// ReadProposal reads one action, a list of actions, or an object with "actions" and perhaps "title", "description"
// and "entity". The community and the proposer are left for the caller to set.
func ReadProposal(name string, data []byte) (proposal fora.Propose, err error) {
	compact, err := input.JSON(name, data)
	if err != nil {
		return proposal, err
	}
	var file struct {
		Title       *string         `json:"title"`
		Description *string         `json:"description"`
		Entity      *string         `json:"entity"`
		Actions     []writtenAction `json:"actions"`
	}
	var keys map[string]json.RawMessage
	var into any = &file
	if json.Unmarshal(compact, &keys) != nil {
		into = &file.Actions
	} else if isSingleAction(keys) {
		file.Actions = make([]writtenAction, 1)
		into = &file.Actions[0]
	}
	if err := input.Decode(name, data, into); err != nil {
		return proposal, err
	}
	proposal = fora.Propose{Title: file.Title, Description: file.Description, Entity: file.Entity}
	for i, written := range file.Actions {
		actions, err := written.read()
		if err != nil {
			return proposal, fmt.Errorf("%s: action %d: %w", input.Name(name), i+1, err)
		}
		proposal.Actions = append(proposal.Actions, actions...)
	}
	return proposal, nil
}

func isSingleAction(keys map[string]json.RawMessage) bool {
	for key := range keys {
		if input.Suggest(key, []string{"title", "description", "entity", "actions"}) != "" {
			return false
		}
	}
	return len(keys) > 0
}

// read returns one action, or the few that a change of parameters takes.
func (w writtenAction) read() ([]fora.Action, error) {
	if w.SetParameters != nil {
		w.Action.SetParameters = &fora.ActionSetParameters{}
	}
	if _, _, err := Describe(w.Action); err != nil || w.SetParameters == nil {
		return []fora.Action{w.Action}, err
	}
	return w.SetParameters.Actions()
}

// Describe returns an action's name, and what it is given as a JSON object.
func Describe(action fora.Action) (name string, details json.RawMessage, err error) {
	var variants map[string]json.RawMessage
	encoded, err := wire.Marshal(action)
	if err == nil {
		err = json.Unmarshal(encoded, &variants)
	}
	for name, details = range variants {
		if len(variants) == 1 {
			return name, details, nil
		}
	}
	if err == nil {
		err = fmt.Errorf(`it names %d actions; give each an object of its own, as in [{"ban": …}, {"admit": …}]`, len(variants))
	}
	return "", nil, err
}
