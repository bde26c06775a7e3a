// Package problem writes and reads the problem documents of RFC 9457, in which the gateway and the vault report errors.
package problem

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strconv"

	"github.com/fora/fora/internal/plainjson"
)

// maxBytes bounds the problem document that Read takes from a server.
const maxBytes = 1 << 20

// Document is a problem document.
type Document struct {
	Type   string `json:"type"`
	Title  string `json:"title"`
	Status int    `json:"status"`
	Detail string `json:"detail"`
}

// New returns a problem that has no type of its own, because its HTTP status describes it well enough.
func New(status int, format string, args ...any) *Document {
	return &Document{Type: "about:blank", Title: http.StatusText(status), Status: status, Detail: fmt.Sprintf(format, args...)}
}

// Write answers a request with the problem.
func (d *Document) Write(w http.ResponseWriter) {
	body, _ := plainjson.Marshal(d) // strings and a number always encode
	body = append(body, '\n')
	SetHeaders(w, d.Status)
	w.Header().Set("Content-Type", "application/problem+json")
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	w.WriteHeader(d.Status)
	_, _ = w.Write(body) // this fails only when the caller has gone
}

// SetHeaders sets the headers of any error: no cache may keep it, and after an outage the caller should try again.
func SetHeaders(w http.ResponseWriter, status int) {
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Del("ETag")
	if status == http.StatusServiceUnavailable {
		w.Header().Set("Retry-After", "1")
	}
}

// Read returns the problem in a response, with the response's own status. Where the body is something else, such as a
// proxy's error page, the detail is fallback.
func Read(response *http.Response, fallback string) *Document {
	d := New(response.StatusCode, "")
	if json.NewDecoder(io.LimitReader(response.Body, maxBytes)).Decode(d) != nil || d.Detail == "" {
		d = New(response.StatusCode, "%s", fallback)
	}
	d.Status = response.StatusCode
	return d
}
