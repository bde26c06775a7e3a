// Package server is a credential vault over HTTP, in the protocol of 2vid.
package server

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/fora/fora/did"
	"github.com/fora/fora/internal/problem"
	"github.com/fora/fora/vault"
	"github.com/fora/fora/vault/store"
)

const (
	requestTimeout  = 30 * time.Second
	shutdownTimeout = 5 * time.Second
)

// Limits bound what is stored. A zero stands for the default.
type Limits struct {
	// CredentialBytes is the size of one JWT.
	CredentialBytes int64
	// IssuerCredentials and IssuerBytes are what one issuer can store in all. A proposed update counts towards the bytes.
	IssuerCredentials, IssuerBytes int64
}

// DefaultLimits returns the limits that hold unless others are given.
func DefaultLimits() Limits {
	return Limits{CredentialBytes: 256 << 10, IssuerCredentials: 100_000, IssuerBytes: 256 << 20}
}

// maxCredentialBytes keeps a credential and its proposed update within what a client reads.
const maxCredentialBytes = 16 << 20

// Config describes a vault.
type Config struct {
	// URL is where clients reach the vault, which their tokens must name. Servers that share a database share it too.
	URL   string
	Store *store.Store
	// Resolver, if set, adds to the DIDs that describe themselves.
	Resolver Resolver
	Limits   Limits
	// Issuers, if any are listed, are the only ones that can add credentials. A DID costs nothing to make, so the quota
	// alone does not bound a vault that is open to the public.
	Issuers []string
	// Log gets the causes of 5xx answers. The default is slog's.
	Log *slog.Logger
}

type server struct {
	Config
	resolver did.Resolver
	// swept is when spent tokens were last dropped, in Unix seconds.
	swept atomic.Int64
}

// New returns the vault's routes: vault.Path, and /healthz.
func New(config Config) (http.Handler, error) {
	u, err := url.Parse(config.URL)
	if err != nil || (u.Scheme != "http" && u.Scheme != "https") || u.Host == "" || strings.ContainsAny(config.URL, "?#") {
		return nil, fmt.Errorf("the vault's URL is %q, expected one such as https://vault.example.com", config.URL)
	}
	s, given, defaults := &server{Config: config, resolver: newResolver(config.Resolver)}, config.Limits, DefaultLimits()
	if min(given.CredentialBytes, given.IssuerCredentials, given.IssuerBytes) < 0 || given.CredentialBytes > maxCredentialBytes {
		return nil, fmt.Errorf("no limit can be negative, and that of one credential is at most %d bytes", maxCredentialBytes)
	}
	s.URL, s.Log, s.Issuers = vault.Endpoint(s.URL), cmp.Or(s.Log, slog.Default()), nil
	s.Limits = Limits{
		CredentialBytes:   cmp.Or(given.CredentialBytes, defaults.CredentialBytes),
		IssuerCredentials: cmp.Or(given.IssuerCredentials, defaults.IssuerCredentials),
		IssuerBytes:       cmp.Or(given.IssuerBytes, defaults.IssuerBytes),
	}
	for _, issuer := range config.Issuers {
		if !isDID(issuer) {
			return nil, fmt.Errorf("the issuer %q is not a DID", issuer)
		}
		s.Issuers = append(s.Issuers, canonical(issuer))
	}
	return s, nil
}

func (s *server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	// Passkeys and wallets live in browsers. No cookie carries authority here, so any origin may ask.
	header := w.Header()
	header.Set("Access-Control-Allow-Origin", "*")
	header.Set("Access-Control-Expose-Headers", vault.CursorHeader)
	header.Set("Cache-Control", "no-store")
	header.Set("X-Content-Type-Options", "nosniff")
	if r.Method == http.MethodOptions {
		header.Set("Access-Control-Allow-Headers", "Authentication, Authorization, Content-Type")
		header.Set("Access-Control-Allow-Methods", "GET, POST")
		w.WriteHeader(http.StatusNoContent)
		return
	}
	ctx, cancel := context.WithTimeout(r.Context(), requestTimeout)
	defer cancel()
	answer, err := s.route(w, r.WithContext(ctx))
	if err != nil {
		s.fail(w, err)
		return
	}
	header.Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(answer) // this fails only when the caller has gone
}

func (s *server) route(w http.ResponseWriter, r *http.Request) (any, error) {
	switch path := strings.TrimSuffix(r.URL.Path, "/"); {
	case path == "/healthz":
		return map[string]string{"status": "ok"}, s.Store.Ping(r.Context())
	case path != vault.Path:
		return nil, refuse(http.StatusNotFound, "a vault has only the routes %s and /healthz", vault.Path)
	case r.Method != http.MethodGet && r.Method != http.MethodPost:
		w.Header().Set("Allow", "GET, POST, OPTIONS")
		return nil, refuse(http.StatusMethodNotAllowed, "use GET or POST; the token's action picks the operation")
	}
	fields, err := readFields(w, r, s.Limits.CredentialBytes)
	if err != nil {
		return nil, err
	}
	call, err := s.authenticate(r.Context(), fields)
	if err != nil {
		return nil, err
	}
	if call.token.Action == vault.Read {
		return call.read(r.Context(), w.Header())
	}
	s.sweep(r.Context())
	return call.write(r.Context())
}

// sweep keeps spent tokens well past their expiry, for the sake of a server whose clock is behind.
func (s *server) sweep(ctx context.Context) {
	const interval, grace = 60, time.Hour
	now, last := time.Now(), s.swept.Load()
	if now.Unix()-last < interval || !s.swept.CompareAndSwap(last, now.Unix()) {
		return
	}
	if err := s.Store.Forget(ctx, now.Add(-grace)); err != nil {
		s.Log.Warn("dropping spent tokens", "error", err)
	}
}

func refuse(status int, format string, args ...any) error {
	return (*vault.ProblemError)(problem.New(status, format, args...))
}

// fail keeps the cause of an outage in the log, since it may name private hosts.
func (s *server) fail(w http.ResponseWriter, err error) {
	refusal, ok := errors.AsType[*vault.ProblemError](err)
	if !ok {
		s.Log.Error("request failed", "error", err)
		s.fail(w, refuse(http.StatusServiceUnavailable, "the vault cannot reach its database or a DID's chain; try again with a new token"))
		return
	}
	if refusal.Status == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", vault.Scheme)
	}
	(*problem.Document)(refusal).Write(w)
}

// Serve answers requests until ctx ends, and then gives those in progress a few seconds to finish.
func Serve(ctx context.Context, listener net.Listener, handler http.Handler) error {
	srv := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       requestTimeout,
		WriteTimeout:      2 * requestTimeout,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    vault.MaxToken + 8<<10,
	}
	failed := make(chan error, 1)
	go func() { failed <- srv.Serve(listener) }()
	select {
	case err := <-failed:
		return fmt.Errorf("serving on %s: %w", listener.Addr(), err)
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownTimeout)
	defer cancel()
	if err := srv.Shutdown(grace); !errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return srv.Close()
}
