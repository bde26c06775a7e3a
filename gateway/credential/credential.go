// Package credential verifies credentials for whoever asks, and serves issuers' status lists.
package credential

import (
	_ "embed"
	"errors"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/credential"
	types "github.com/fora/fora/client/types/credentials"
	"github.com/fora/fora/client/vpr"
	"github.com/fora/fora/did"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/gateway/httpapi"
)

//go:embed openapi.json
var openAPI []byte

type area struct {
	client    *client.Client
	pins      vpr.Pins
	statusKey func() (*keys.Private, error)
}

// Area returns the routes. The key signs status lists; if it is nil, one is made that lasts as long as the process.
func Area(c *client.Client, pins vpr.Pins, statusKey *keys.Private) httpapi.Area {
	a := area{c, pins, sync.OnceValues(func() (*keys.Private, error) {
		if statusKey != nil {
			return statusKey, nil
		}
		return keys.Generate(keys.Ed25519)
	})}
	return httpapi.Area{OpenAPI: openAPI, Routes: []httpapi.Route{
		{Pattern: "POST /credentials/v1/verify", Handler: a.verify},
		{Pattern: "GET " + credential.StatusPath + "{network}/{issuer}/{list}", Handler: a.statusList},
	}}
}

func (a area) verify(w http.ResponseWriter, r *http.Request) error {
	verifier, err := a.verifier(r)
	if err != nil {
		return err
	}
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, credential.MaxBytes))
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return httpapi.Errorf(http.StatusRequestEntityTooLarge, "the request's body is larger than %d bytes", credential.MaxBytes)
	}
	var given *credential.Credential
	if err == nil {
		given, err = credential.Parse("the request's body", body)
	}
	if err != nil {
		return httpapi.Errorf(http.StatusBadRequest, "%v", err)
	}
	report, err := verifier.Verify(r.Context(), given)
	if err != nil {
		return err
	}
	w.Header().Set("Cache-Control", "no-store")
	return httpapi.JSON(w, http.StatusOK, report)
}

// verifier refuses a parameter that it cannot read, since leaving one out would let more credentials pass.
func (a area) verifier(r *http.Request) (credential.Verifier, error) {
	verifier := credential.Verifier{Client: a.client, Pins: a.pins}
	query, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return verifier, httpapi.Errorf(http.StatusBadRequest, "the query is malformed: %v", err)
	}
	for name, values := range query {
		for _, value := range values {
			switch name {
			case "trust":
				verifier.Trust, err = append(verifier.Trust, value), did.Check(value)
			case "require_record":
				var required bool
				required, err = strconv.ParseBool(value)
				verifier.RequireRecord = verifier.RequireRecord || required
			default:
				err = errors.New("the parameters are trust and require_record")
			}
			if err != nil {
				return verifier, httpapi.Errorf(http.StatusBadRequest, "the parameter %.40q is refused: %.300v", name, err)
			}
		}
	}
	return verifier, nil
}

func (a area) statusList(w http.ResponseWriter, r *http.Request) error {
	status := credential.Status{Network: r.PathValue("network"), Issuer: r.PathValue("issuer")}
	number, err := strconv.ParseUint(r.PathValue("list"), 10, 32)
	switch status.List = uint32(number); {
	case err != nil:
		return httpapi.Errorf(http.StatusBadRequest, "a list is named by its number, not %.40q", r.PathValue("list"))
	case did.Check(status.Issuer) != nil:
		return httpapi.Errorf(http.StatusBadRequest, "the issuer: %v", did.Check(status.Issuer))
	case status.Network != a.client.Chain.Network:
		return httpapi.Errorf(http.StatusNotFound, "this gateway serves the lists of network %s, not %.40q", a.client.Chain.Network, status.Network)
	}
	list, err := credential.NewRecords(a.client).Query.GetStatusList(r.Context(), types.QueryGetStatusList{Issuer: status.Issuer, List: status.List})
	if err != nil {
		return err
	}
	key, err := a.statusKey()
	if err != nil {
		return err
	}
	format, mediaType := credential.DataIntegrity, "application/vc"
	switch accept := r.Header.Get("Accept"); {
	case strings.Contains(accept, "application/vc+jwt"):
		format, mediaType = credential.JWT, "application/vc+jwt"
	case strings.Contains(accept, "application/ld+json"):
		mediaType = "application/ld+json"
	case strings.Contains(accept, "application/json"):
		mediaType = "application/json"
	}
	signed, err := credential.SignStatusList(status.ListURL(a.base(r)), list.Bits, format, key, time.Now())
	if err != nil {
		return err
	}
	// A revocation has to reach verifiers with the next block.
	w.Header().Set("Cache-Control", "no-cache")
	w.Header().Add("Vary", "Accept")
	return httpapi.Write(w, http.StatusOK, mediaType, []byte(signed.Text))
}

// base is the gateway's own URL.
func (a area) base(r *http.Request) string {
	if a.client.Chain.Gateway != "" {
		return a.client.Chain.Gateway
	}
	return "http://" + r.Host
}
