package server

import (
	"net/http"

	"github.com/fora/fora/vault"
)

const (
	nothingPending = vault.NoDeletePending | vault.NoUpdatePending
	bothMayDelete  = vault.IssuerMayDelete | vault.AudienceMayDelete
)

// party is a caller's place in a credential, as the delete bits that are its own. Whoever issues to itself has both.
type party vault.Status

const (
	issuer   = party(vault.IssuerMayDelete)
	audience = party(vault.AudienceMayDelete)
)

func partyOf(caller string, s vault.Selector) (p party) {
	if caller == s.Issuer {
		p |= issuer
	}
	if caller == s.Audience {
		p |= audience
	}
	return p
}

func afterDelete(status vault.Status, by party) (vault.Status, vault.Outcome, error) {
	own := vault.Status(by)
	switch {
	case status&own == 0 && status&vault.NoDeletePending == 0:
		return 0, "", refuse(http.StatusConflict, "you have asked to delete this credential already; the other party has to confirm")
	case status&own == 0:
		return 0, "", refuse(http.StatusForbidden, "the credential's status, %#x, does not let you delete it: %s", uint8(status), status.Describe())
	case status&bothMayDelete&^own != 0:
		return status &^ (vault.NoDeletePending | own), vault.DeletePending, nil
	default:
		return 0, vault.Deleted, nil
	}
}

// afterUpdate is for the issuer, whose new credential has the status next.
func afterUpdate(status, next vault.Status, by party) (vault.Status, vault.Outcome, error) {
	switch {
	case status&vault.NoUpdatePending == 0:
		return 0, "", refuse(http.StatusConflict, "an earlier update still awaits the audience's consent")
	case status&vault.IssuerMayUpdate == 0:
		return 0, "", refuse(http.StatusForbidden, "the credential's status, %#x, allows no update", uint8(status))
	case by&audience == 0 && (status&vault.UpdateNeedsConsent != 0 || weakensAudience(status, next)):
		return status &^ (vault.NoUpdatePending | vault.IssuerMayUpdate), vault.UpdatePending, nil
	default:
		return replaced(status, next), vault.Updated, nil
	}
}

// weakensAudience reports an audience that could delete and no longer could, or could alone and no longer could alone.
func weakensAudience(status, next vault.Status) bool {
	granted := status & bothMayDelete
	if status&vault.NoDeletePending == 0 {
		granted = bothMayDelete // one of them was cleared by asking
	}
	return granted&vault.AudienceMayDelete != 0 && next&bothMayDelete != granted && next&bothMayDelete != vault.AudienceMayDelete
}

// replaced is the status once an update takes effect. A request to delete outlives it, if deleting still takes both.
func replaced(status, next vault.Status) vault.Status {
	next |= nothingPending
	if status&vault.NoDeletePending == 0 && next&bothMayDelete == bothMayDelete {
		return next&^(vault.NoDeletePending|bothMayDelete) | status&bothMayDelete
	}
	return next
}
