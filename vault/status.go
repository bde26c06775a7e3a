package vault

import "fmt"

// Status says who may change a stored credential, and what is pending. An issuer chooses the low four bits.
type Status uint8

// The bits of a Status.
const (
	AudienceMayDelete Status = 1 << iota
	UpdateNeedsConsent
	IssuerMayDelete
	IssuerMayUpdate
	NoUpdatePending
	NoDeletePending
)

// Describe explains the status to a person.
func (s Status) Describe() string {
	update := map[Status]string{
		0:                                    "no updates",
		IssuerMayUpdate:                      "the issuer updates",
		IssuerMayUpdate | UpdateNeedsConsent: "the issuer updates with consent",
		UpdateNeedsConsent:                   "no updates",
	}[s&(IssuerMayUpdate|UpdateNeedsConsent)]
	if s&NoUpdatePending == 0 {
		update = "an update awaits the audience"
	}
	deletion := map[Status]string{
		NoDeletePending:                                       "nobody deletes",
		NoDeletePending | IssuerMayDelete:                     "the issuer deletes",
		NoDeletePending | AudienceMayDelete:                   "the audience deletes",
		NoDeletePending | IssuerMayDelete | AudienceMayDelete: "both delete together",
		IssuerMayDelete:                                       "a delete awaits the issuer",
		AudienceMayDelete:                                     "a delete awaits the audience",
	}[s&(NoDeletePending|IssuerMayDelete|AudienceMayDelete)]
	return fmt.Sprintf("%s; %s", update, deletion)
}
