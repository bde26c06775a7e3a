package e2e

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/webauthn"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/require"

	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/did"
)

// signUp starts at the address that the gateway prints, and returns the one at which passkeys work.
func (p *person) signUp(gateway, name string) (site string) {
	p.t.Helper()
	site = strings.Replace(gateway, "127.0.0.1", "localhost", 1)
	p.open(gateway)
	p.press(".account a")
	p.until("the move to localhost", func() bool { return peek[string](p, "location.origin") == site })
	p.fill("#sign-up", "username", name)
	p.press("#sign-up button")
	p.sees("#notice", "Welcome")
	p.sees(".account", name)
	return site
}

// signs waits for the dialog to show some words, and signs.
func (p *person) signs(words string) {
	p.t.Helper()
	p.sees("dialog[open]", words)
	p.press("#review-sign")
}

func TestWebTwoPeopleWithNoCoinsFoundAdmitAndVote(t *testing.T) {
	const markup = `<img src=x onerror=alert(1)> Share the hose.`
	n := linked(t)
	for name, chainID := range map[string]string{"forad": "fora-1", "wasmd": "fora-2"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			chain := n.Chain(chainID)
			club, beaDID := did.Fora(chain.Profile.Network, "fora:web-plots"), did.Fora(chain.Profile.Network, "web-bea")
			ada, bea := newPerson(t), newPerson(t)
			site := ada.signUp(chain.Profile.Gateway, "web-ada")
			bea.signUp(chain.Profile.Gateway, "web-bea")
			page := site + "/community/" + club

			ada.press(`a[href="/found"]`)
			ada.fill("#found", "display_name", "Allotments", "name", "web-plots", "voting_period", "20 seconds", "delay_period", "30 seconds")
			ada.press("#found button")
			ada.sees("#found [role=alert]", "must be at least twice the voting period")
			ada.look("found")
			ada.fill("#found", "delay_period", "40 seconds")
			ada.press("#found button")
			ada.sees("dialog[open]", "The delay is 40 seconds")
			ada.look("review")
			ada.signs("Found " + club)
			ada.sees("#notice", "has been founded")

			ada.press("#admit summary")
			ada.fill("#admit", "member", "web-bea")
			ada.press("#admit button")
			ada.signs("Admit web-bea with 1 vote")
			ada.sees("#notice", "Proposal 1 has passed and taken effect")
			ada.sees("#pending", "admitted 1 member. They get 1 vote")
			bea.open(page)
			bea.sees("#standing", "You are a member, with 0 votes now. You will have 1 vote in")

			ada.open(page + "/propose")
			ada.press("#set-rules summary")
			ada.fill("#set-rules", "rules", markup, "title", "Water")
			ada.look("propose")
			bea.until("the delay to end", func() bool {
				time.Sleep(2 * time.Second)
				bea.open(page)
				return strings.Contains(bea.text("#standing"), "with 1 vote now")
			})
			ada.press("#set-rules button")
			ada.signs(markup)
			ada.sees("#proposal-2 .tally", "Yes 1 No 0")

			bea.open(page)
			bea.press("#proposal-2 [value=yes]")
			bea.sees("dialog[open]", "Vote yes on proposal 2")
			var shown struct{ Message fora.ExecuteMsg }
			require.NoError(t, json.Unmarshal([]byte(peek[string](bea, `document.getElementById("review-message").textContent`)), &shown))
			require.Equal(t, &fora.ExecuteVote{Community: club, Proposal: 2, Voter: beaDID, Choice: fora.ChoiceYes}, shown.Message.Vote)
			bea.signs(markup)
			bea.sees("#notice", "Proposal 2 has passed and taken effect")
			bea.sees("#proposal-2 .tally", "Yes 2 No 0")
			bea.look("proposal")

			decided, err := community.New(chain.Client()).Query.Proposal(t.Context(), fora.QueryProposal{Community: club, Proposal: 2})
			require.NoError(t, err)
			require.Equal(t, []any{fora.ProposalStatusExecuted, fora.Tally{Yes: 2, Total: 2}}, []any{decided.Status, decided.Tally})

			ada.open(page)
			ada.press("#ban summary")
			ada.fill("#ban", "member", "web-bea")
			ada.press("#ban button")
			ada.signs("Ban web-bea")
			ada.sees("#members", "banned")
			ada.sees("#rules", markup)
			ada.look("community")
		})
	}
}

func TestWebErrorsAreSaidInWordsAndASecondPasskeySignsIn(t *testing.T) {
	chain := single(t).Chain("fora-1")
	cleo := newPerson(t)
	site := cleo.signUp(chain.Profile.Gateway, "web-cleo")
	cleo.look("home")

	cleo.open(site + "/found")
	cleo.fill("#found", "display_name", "Choir", "name", "web-choir")
	cleo.press("#found button")
	cleo.sees("dialog[open]", "Found a community")
	cleo.do(chromedp.KeyEvent(kb.Escape))
	cleo.until("the dialog to close", func() bool { return peek[bool](cleo, `document.activeElement.matches("#found button")`) })
	cleo.press("#found button")
	command(cleo, webauthn.SetUserVerified, webauthn.SetUserVerifiedParams{AuthenticatorID: cleo.device, IsUserVerified: false})
	cleo.signs("Choir")
	cleo.sees("dialog [role=alert]", "Your device did not sign")
	command(cleo, webauthn.SetUserVerified, webauthn.SetUserVerifiedParams{AuthenticatorID: cleo.device, IsUserVerified: true})
	cleo.signs("Choir")
	cleo.sees("#notice", "has been founded")

	cleo.press("#admit summary")
	cleo.fill("#admit", "member", "web-cleo")
	cleo.press("#admit button")
	cleo.signs("Admit web-cleo")
	cleo.sees("dialog [role=alert]", "already")
	cleo.look("refusal")

	// She makes a second passkey on a security key, approves it with the first, and then loses the first.
	cleo.open(site + "/did/" + did.Fora(chain.Profile.Network, "web-cleo"))
	key := cleo.addDevice(webauthn.AuthenticatorTransportUsb)
	cleo.touches(cleo.device, false)
	cleo.press("#add-passkey button")
	cleo.sees("dialog[open]", "Approve the new passkey")
	cleo.touches(cleo.device, true)
	cleo.touches(key, false)
	cleo.press("#review-sign")
	cleo.sees("#history", "Version 2")
	cleo.look("did")
	cleo.touches(key, true)
	command(cleo, webauthn.RemoveVirtualAuthenticator, webauthn.RemoveVirtualAuthenticatorParams{AuthenticatorID: cleo.device})

	cleo.press("#sign-out")
	cleo.sees("#notice", "signed out")
	cleo.open(site + "/sign-up?next=//elsewhere.invalid/")
	cleo.fill("#sign-up", "username", "WEB-CLEO")
	cleo.press("#sign-up button")
	cleo.sees("#sign-up [role=alert]", "taken")
	cleo.look("sign-up")
	cleo.press("#sign-in button")
	cleo.sees(".account", "web-cleo")
	require.Equal(t, site, peek[string](cleo, "location.origin"))
}
