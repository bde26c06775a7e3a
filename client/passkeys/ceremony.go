package passkeys

import (
	"context"

	types "github.com/fora/fora/client/types/passkeys"
)

const millisecondsInSecond = 1000

// Ticket holds the parameters with which a ceremony started, for the request that ends it. It needs no protection,
// because the challenge covers all of it.
type Ticket struct {
	DID     string        `json:"did"`
	Session types.Session `json:"session"`

	// Username and the three fields after it are set for a sign-up.
	Username        string  `json:"username,omitempty"`
	AssertionDID    *string `json:"assertion_did,omitempty"`
	Controller      *string `json:"controller,omitempty"`
	AutoCreateVault bool    `json:"auto_create_vault,omitempty"`

	// Nonce is set for a login.
	Nonce uint64 `json:"nonce,omitempty"`
}

// Started is a ceremony that waits for the browser.
type Started[Options any] struct {
	DID     string  `json:"did"`
	Options Options `json:"options"`
	Ticket  Ticket  `json:"ticket"`
}

// StartRegistration starts a sign-up, or the addition of a passkey to a DID.
func (p *Client) StartRegistration(ctx context.Context, request types.RegisterStart) (*Started[CreationOptions], error) {
	answer, err := p.Query.RegisterStart(ctx, request)
	if err != nil {
		return nil, err
	}
	options := CreationOptions{
		Challenge:  answer.Challenge,
		Algorithms: []map[string]any{{"type": publicKeyType, "alg": es256}, {"type": publicKeyType, "alg": rs256}},
		Exclude:    descriptors(answer.ExcludeCredentialIDs),
		// With a discoverable passkey, its owner can sign in without typing a name.
		Selection:   map[string]string{"residentKey": "preferred", "userVerification": verification},
		Attestation: "none",
		Timeout:     answer.TimeoutSeconds * millisecondsInSecond,
	}
	options.RP.ID, options.RP.Name = answer.RelyingPartyID, "Fora"
	options.User.ID, options.User.Name, options.User.DisplayName = answer.User.ID, answer.User.Name, answer.User.DisplayName
	ticket := Ticket{
		DID: answer.DID, Session: answer.Session,
		AssertionDID: request.AssertionDID, Controller: request.Controller, AutoCreateVault: request.AutoCreateVault,
	}
	if request.Username != nil {
		ticket.Username = *request.Username
	}
	return &Started[CreationOptions]{DID: answer.DID, Options: options, Ticket: ticket}, nil
}

// Registration is the browser's answer that completes a ceremony begun by StartRegistration.
type Registration struct {
	Ticket     Ticket     `json:"ticket"`
	Credential Credential `json:"credential"`
	// Confirmation answers Credential.Confirmation. Only a packed self-attestation needs none.
	Confirmation *Credential `json:"confirmation,omitempty"`
}

// Msg returns the sign-up, or the addition.
func (r Registration) Msg() types.ExecuteMsg {
	t, response := r.Ticket, r.Credential.Response
	credential := types.NewCredential{
		CredentialID: r.Credential.ID, ClientDataJSON: response.ClientDataJSON, AttestationObject: response.AttestationObject,
	}
	if r.Confirmation != nil {
		credential.Confirmation = new(r.Confirmation.assertion())
	}
	if t.Username == "" {
		return types.ExecuteMsg{AddWebauthnCredential: &types.Addition{DID: t.DID, Session: t.Session, WebauthnCredential: credential}}
	}
	return types.ExecuteMsg{RegisterWebauthnCredential: &types.SignUp{
		Username: t.Username, AssertionDID: t.AssertionDID, Controller: t.Controller, AutoCreateVault: t.AutoCreateVault,
		Session: t.Session, WebauthnCredential: credential,
	}}
}

// StartLogin starts a login for a DID, or for the one that an assertion DID points at.
func (p *Client) StartLogin(ctx context.Context, request types.QueryLoginStart) (*Started[RequestOptions], error) {
	answer, err := p.Query.LoginStart(ctx, request)
	if err != nil {
		return nil, err
	}
	options := RequestOptions{
		Challenge: answer.Challenge, RPID: answer.RelyingPartyID, Allow: descriptors(answer.CredentialIDs),
		UserVerification: verification, Timeout: answer.TimeoutSeconds * millisecondsInSecond,
	}
	ticket := Ticket{DID: answer.DID, Session: answer.Session, Nonce: answer.Nonce}
	return &Started[RequestOptions]{DID: answer.DID, Options: options, Ticket: ticket}, nil
}

// Login is the browser's answer that completes a ceremony begun by StartLogin.
type Login struct {
	Ticket     Ticket     `json:"ticket"`
	Credential Credential `json:"credential"`
}

// Msg returns the login.
func (l Login) Msg() types.ExecuteMsg {
	return types.ExecuteMsg{Login: &types.Login{
		DID: l.Ticket.DID, Session: l.Ticket.Session, Nonce: l.Ticket.Nonce,
		CredentialID: l.Credential.ID, Assertion: l.Credential.assertion(),
	}}
}
