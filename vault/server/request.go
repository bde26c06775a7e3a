package server

import (
	"bytes"
	"cmp"
	"encoding/json"
	"encoding/xml"
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"net/url"
	"strings"

	"github.com/fora/fora/internal/input"
	"github.com/fora/fora/vault"
)

// fields are all that a request carries, wherever in it each was.
type fields struct {
	Token  string `json:"token" xml:"token"`
	JWT    string `json:"jwt" xml:"jwt"`
	Cursor string `json:"cursor" xml:"cursor"`
}

func fieldsOf(values url.Values) fields {
	return fields{values.Get("token"), values.Get("jwt"), values.Get("cursor")}
}

func readFields(w http.ResponseWriter, r *http.Request, maxCredential int64) (fields, error) {
	const wrapping = 16 << 10
	limit := maxCredential + vault.MaxToken + wrapping
	data, err := io.ReadAll(http.MaxBytesReader(w, r.Body, limit))
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return fields{}, refuse(http.StatusRequestEntityTooLarge, "the request's body is larger than %d bytes; a credential has at most %d", limit, maxCredential)
	}
	var body fields
	if err == nil && len(data) > 0 {
		body, err = parseBody(r.Header.Get("Content-Type"), data)
	}
	if err != nil {
		return fields{}, refuse(http.StatusBadRequest, "%v", err)
	}
	query := fieldsOf(r.URL.Query())
	f := fields{
		Token:  cmp.Or(headerToken(r.Header.Get("Authentication")), headerToken(r.Header.Get("Authorization")), body.Token, query.Token),
		JWT:    strings.TrimSpace(cmp.Or(body.JWT, query.JWT)),
		Cursor: cmp.Or(body.Cursor, query.Cursor),
	}
	if int64(len(f.JWT)) > maxCredential {
		return fields{}, refuse(http.StatusRequestEntityTooLarge, "the credential has %d bytes, and the limit is %d", len(f.JWT), maxCredential)
	}
	return f, nil
}

// headerToken passes over other schemes, which a proxy in front may use.
func headerToken(value string) string {
	if scheme, _, _ := strings.Cut(value, " "); strings.EqualFold(scheme, vault.Scheme) {
		return value
	}
	return ""
}

// parseBody goes by the content where it can, since curl calls every body a form.
func parseBody(contentType string, data []byte) (f fields, err error) {
	const name = "the request's body"
	if mediaType, params, _ := mime.ParseMediaType(contentType); mediaType == "multipart/form-data" {
		return parseMultipart(multipart.NewReader(bytes.NewReader(data), params["boundary"]))
	}
	text, err := input.Text(name, data)
	if err != nil {
		return f, err
	}
	switch start := bytes.TrimSpace(text); {
	case bytes.HasPrefix(start, []byte("{")):
		if text, err = input.JSON(name, text); err == nil && json.Unmarshal(text, &f) != nil {
			err = errors.New("the fields token, jwt and cursor must be strings")
		}
	case bytes.HasPrefix(start, []byte("<")):
		decoder := xml.NewDecoder(bytes.NewReader(text))
		// The text is UTF-8 by now, whatever its declaration says.
		decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
		err = decoder.Decode(&f)
	default:
		var values url.Values
		values, err = url.ParseQuery(string(start))
		f = fieldsOf(values)
	}
	return f, err
}

func parseMultipart(parts *multipart.Reader) (fields, error) {
	values := url.Values{}
	for {
		part, err := parts.NextPart()
		if err == io.EOF { //nolint:errorlint // a wrapped EOF is a form that was cut short
			return fieldsOf(values), nil
		}
		if err != nil {
			return fields{}, err
		}
		data, err := io.ReadAll(part)
		if err == nil {
			data, err = input.Text("a field of the form", data)
		}
		if err != nil {
			return fields{}, err
		}
		values.Add(part.FormName(), string(data))
	}
}
