package community

import (
	"cmp"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"

	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/gateway/httpapi"
)

// request reads parameters, and keeps the first fault for check.
type request struct {
	*http.Request
	writer http.ResponseWriter
	unread url.Values
	known  []string
	fault  error
}

func newRequest(w http.ResponseWriter, raw *http.Request) *request {
	r := &request{Request: raw, writer: w}
	var err error
	if r.unread, err = url.ParseQuery(raw.URL.RawQuery); err != nil {
		r.refuse("the query string is malformed: %v", err)
	}
	return r
}

func (r *request) refuse(format string, args ...any) {
	if r.fault == nil {
		r.fault = httpapi.Errorf(http.StatusBadRequest, format, args...)
	}
}

// check also refuses unknown parameters: a misspelt "content" would otherwise read as content that is not banned.
func (r *request) check() error {
	for name := range r.unread {
		r.refuse("unknown parameter %.40q; this route takes %q", name, r.known)
	}
	return r.fault
}

// body reads the request's JSON into v.
func (r *request) body(v any) { r.fault = cmp.Or(r.fault, httpapi.ReadJSON(r.writer, r.Request, v)) }

// checkActions refuses an object that names no action or several, which the contract could not even read.
func (r *request) checkActions(actions []fora.Action) {
	for i, action := range actions {
		if _, _, err := community.Describe(action); err != nil {
			r.refuse("action %d: %v", i+1, err)
		}
	}
}

func (r *request) community() string { return r.PathValue("community") }

func (r *request) proposal() uint64 { return r.whole("the proposal", r.PathValue("proposal")) }

func (r *request) text(name string) *string {
	values := r.unread[name]
	r.known = append(r.known, name)
	if delete(r.unread, name); len(values) > 1 {
		r.refuse("%s is given %d times", name, len(values))
	}
	if len(values) == 0 || values[0] == "" {
		return nil
	}
	return &values[0]
}

func (r *request) number(name string) *uint64 {
	if text := r.text(name); text != nil {
		return new(r.whole(name, *text))
	}
	return nil
}

func (r *request) limit() *uint32 {
	if limit := r.number("limit"); limit != nil {
		return new(uint32(min(*limit, math.MaxUint32)))
	}
	return nil
}

func (r *request) whole(name, text string) uint64 {
	number, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		r.refuse("%s must be a whole number, not %.40q", name, text)
	}
	return number
}

func oneOf[T ~string](r *request, name string, options []T) *T {
	text := r.text(name)
	if text == nil {
		return nil
	}
	if !slices.Contains(options, T(*text)) {
		r.refuse("%s must be one of %q, not %.40q", name, options, *text)
	}
	return new(T(*text))
}
