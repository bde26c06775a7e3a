// Package gateway serves a chain over HTTP. It keeps no state that a restart would lose, and fetches nothing but
// answers from its own node.
package gateway

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/fora/fora/client"
	vprclient "github.com/fora/fora/client/vpr"
	"github.com/fora/fora/did/keys"
	"github.com/fora/fora/gateway/community"
	"github.com/fora/fora/gateway/credential"
	"github.com/fora/fora/gateway/httpapi"
	"github.com/fora/fora/gateway/passkeys"
	"github.com/fora/fora/gateway/resolver"
	"github.com/fora/fora/gateway/sponsor"
	"github.com/fora/fora/gateway/vpr"
	"github.com/fora/fora/gateway/web"
)

var areas = []func(*client.Client) httpapi.Area{
	health,
	resolver.Area,
	community.Area,
}

const (
	// requestTimeout bounds the wait for the node, so that a hung node shows as an outage.
	requestTimeout  = 20 * time.Second
	shutdownTimeout = 5 * time.Second
)

type server struct {
	mux       *http.ServeMux
	log       *slog.Logger
	metrics   *metrics
	pins      vprclient.Pins
	sponsor   *sponsor.Sponsor
	statusKey *keys.Private
}

// Option changes how a gateway runs.
type Option func(*server)

// WithLogger names where the causes of 5xx answers go. The default is slog's.
func WithLogger(log *slog.Logger) Option { return func(s *server) { s.log = log } }

// WithPins says which trust registry speaks for a DID, for the answers of TRQP.
func WithPins(pins vprclient.Pins) Option { return func(s *server) { s.pins = pins } }

// WithSponsor names who pays for the sign-ups and proofs of people who have no coins. By default nobody does.
func WithSponsor(payer *sponsor.Sponsor) Option { return func(s *server) { s.sponsor = payer } }

// WithStatusKey names the key that signs status lists. By default one is made that lasts as long as the process.
func WithStatusKey(key *keys.Private) Option { return func(s *server) { s.statusKey = key } }

// New returns the gateway of the client's chain. It does not need the node to be up.
func New(c *client.Client, options ...Option) (http.Handler, error) {
	s := &server{mux: http.NewServeMux(), log: slog.Default(), metrics: newMetrics()}
	for _, option := range options {
		option(s)
	}
	built := buildAreas(c, s.pins, s.sponsor, s.statusKey)
	description, err := describe(built)
	if err != nil {
		return nil, err
	}
	for _, area := range built {
		s.metrics.registry.MustRegister(area.Metrics...)
		for _, route := range area.Routes {
			s.handle(route.Pattern, route.Handler)
		}
	}
	s.handle("GET /metrics", s.metrics.serve)
	s.handle("GET /openapi.json", func(w http.ResponseWriter, _ *http.Request) error {
		return httpapi.Write(w, http.StatusOK, "application/json", description)
	})
	return s, nil
}

func buildAreas(c *client.Client, pins vprclient.Pins, payer *sponsor.Sponsor, statusKey *keys.Private) []httpapi.Area {
	built := make([]httpapi.Area, len(areas))
	for i, build := range areas {
		built[i] = build(c)
	}
	pages := web.Area(c, web.Options{Pins: pins, Sponsored: payer != nil})
	return append(built, vpr.Area(c, pins), credential.Area(c, pins, statusKey), passkeys.Area(c, payer), sponsor.Area(c, payer), pages)
}

// Serve answers requests until ctx ends, and then gives those in progress a few seconds to finish. If handler is
// the result of New and has a sponsor, the sponsor's CatchUp runs meanwhile.
func Serve(ctx context.Context, listener net.Listener, handler http.Handler) error {
	if s, ok := handler.(*server); ok {
		background, stop := context.WithCancel(ctx)
		defer stop()
		go s.sponsor.CatchUp(background, s.log)
	}
	srv := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       30 * time.Second,
		WriteTimeout:      requestTimeout + time.Minute,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    32 << 10,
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
