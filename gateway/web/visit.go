package web

import (
	"context"
	"maps"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/fora/fora/client"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/did"
	"github.com/fora/fora/gateway/httpapi"
	"github.com/fora/fora/internal/words"
)

// A visit is one request for a page. All its reads are of one block, so the page's parts agree.
type visit struct {
	Options
	Network string
	Height  int64
	// Viewer is the DID that the browser says it is signed in as. That only chooses what to show: every act is signed.
	Viewer string

	ctx     context.Context
	request *http.Request
	query   url.Values
	client  *client.Client
	now     time.Time
}

// begin returns a visit that is enough for an error page even if it fails.
func (s *site) begin(r *http.Request) (*visit, error) {
	v := &visit{Options: s.Options, Network: s.client.Chain.Network, ctx: r.Context(), request: r, query: r.URL.Query()}
	if cookie, err := r.Cookie(v.Cookie()); err == nil {
		if viewer, _, _ := strings.Cut(cookie.Value, "|"); did.Check(viewer) == nil {
			v.Viewer = viewer
		}
	}
	status, err := s.client.Status(v.ctx)
	if err != nil {
		return v, err
	}
	v.Height, v.now = status.Height, status.Time
	v.client, err = s.client.Pinned(v.ctx)
	return v, err
}

// Cookie names the cookie that holds "<DID>|<credential id>". Gateways on one host share cookies whatever their ports,
// so the name has the network in it.
func (v *visit) Cookie() string { return "fora-" + v.Network }

// CanAct says whether to show forms.
func (v *visit) CanAct() bool { return v.Sponsored && v.Viewer != "" }

// SignUpURL leads to signing up or in, and from there back to this page.
func (v *visit) SignUpURL() string {
	return "/sign-up?" + url.Values{"next": {v.request.URL.RequestURI()}}.Encode()
}

// With returns this page's address with one parameter changed.
func (v *visit) With(name string, value any) string {
	query := maps.Clone(v.query)
	query.Set(name, plain(value))
	return v.request.URL.EscapedPath() + "?" + query.Encode()
}

// Who names a DID, and links it if its page can be shown. Only one of this network is shortened.
func (v *visit) Who(subject string) span {
	prefix := did.Fora(v.Network, "")
	who := span{Text: words.ShortName(subject, prefix), Title: subject}
	if strings.HasPrefix(subject, prefix) || did.ResolvesOffline(subject) {
		who.Href = didURL(subject)
	}
	return who
}

// A moment is a time, and how far it is from the chain's clock.
type moment struct{ ISO, Exact, Relative string }

// At describes a time in Unix seconds.
func (v *visit) At(seconds uint64) moment { return v.On(didclient.Time(seconds)) }

// On describes a time.
func (v *visit) On(t time.Time) moment {
	t = t.UTC()
	return moment{t.Format(time.RFC3339), t.Format("2 Jan 2006, 15:04 UTC"), words.Relative(t.Unix() - v.now.Unix())}
}

func (v *visit) cursor(name string) *string {
	if text := v.query.Get(name); text != "" {
		return &text
	}
	return nil
}

func (v *visit) numberCursor(name string) (*uint64, error) {
	text := v.cursor(name)
	if text == nil {
		return nil, nil
	}
	number, err := whole(name, *text)
	return &number, err
}

func whole(what, text string) (uint64, error) {
	number, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return 0, httpapi.Errorf(http.StatusBadRequest, "%s must be a whole number, not %.40q", what, text)
	}
	return number, nil
}

func didURL(subject string) string       { return "/did/" + url.PathEscape(subject) }
func communityURL(subject string) string { return "/community/" + url.PathEscape(subject) }
