// Package resolver is the gateway's DID resolver: the HTTP binding of W3C DID Resolution, and its cache.
package resolver

import (
	"context"
	_ "embed"
	"net/http"
	"net/url"
	"strings"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/fora/fora/client"
	didclient "github.com/fora/fora/client/did"
	"github.com/fora/fora/gateway/httpapi"
	"github.com/fora/fora/internal/dereference"
)

const (
	prefix = "/1.0/identifiers/"
	// maxConcurrentQueries bounds the memory that answers take while they are made, and the load on the node.
	maxConcurrentQueries = 8
)

//go:embed openapi.json
var openAPI []byte

type resolver struct {
	client       *client.Client
	follower     *follower
	querySlots   chan struct{}
	hits, misses prometheus.Counter
}

// Area returns the resolver's routes.
func Area(c *client.Client) httpapi.Area {
	lookups := prometheus.NewCounterVec(prometheus.CounterOpts{
		Name: "fora_gateway_cache_lookups_total",
		Help: "Resolutions of this network's DIDs, by whether the cache had the answer.",
	}, []string{"result"})
	answers := newCache(maxCacheBytes)
	size := prometheus.NewGaugeFunc(prometheus.GaugeOpts{
		Name: "fora_gateway_cache_bytes",
		Help: "The size of the resolver's cache.",
	}, func() float64 { return float64(answers.size()) })
	s := &resolver{
		client:     c,
		follower:   &follower{client: c, cache: answers},
		querySlots: make(chan struct{}, maxConcurrentQueries),
		hits:       lookups.WithLabelValues("hit"),
		misses:     lookups.WithLabelValues("miss"),
	}
	return httpapi.Area{
		Routes: []httpapi.Route{
			{Pattern: "GET " + prefix + "{didURL...}", Handler: s.serve},
			{Pattern: "GET " + contextPath, Handler: serveContext},
		},
		OpenAPI: openAPI,
		Metrics: []prometheus.Collector{lookups, size},
	}
}

func (s *resolver) serve(w http.ResponseWriter, r *http.Request) error {
	w.Header().Set("Vary", "Accept")
	accept := strings.Join(r.Header.Values("Accept"), ",")
	didURL, options := splitTarget(r)
	request, err := dereference.Parse(didURL, options)
	var a *answer
	if err == nil {
		a, err = s.answer(r.Context(), request, didURL+"\n"+options+"\n"+accept, accept)
	}
	if err != nil {
		isResolution := !strings.ContainsAny(didURL, "/#") && (request == nil || request.IsResolution())
		if err := writeError(w, err, accept, isResolution); err != nil {
			return err
		}
		return httpapi.Answered(err)
	}
	return a.write(w, r)
}

// splitTarget takes a DID URL that is escaped whole, or in part, or not at all. HTTP carries no fragment, so one comes
// as %23, which may also follow a version in the query.
func splitTarget(r *http.Request) (didURL, options string) {
	didURL, options = r.PathValue("didURL"), r.URL.RawQuery
	last := options[strings.LastIndexByte(options, '&')+1:]
	if _, fragment, ok := strings.Cut(last, "%23"); ok && strings.HasPrefix(last, "version") {
		return didURL + "#" + fragment, strings.TrimSuffix(options, "%23"+fragment)
	}
	return didURL, options
}

func (s *resolver) answer(ctx context.Context, request *dereference.Request, key, accept string) (*answer, error) {
	read := func(ctx context.Context, height int64) (*answer, error) {
		select {
		case s.querySlots <- struct{}{}:
			defer func() { <-s.querySlots }()
		case <-ctx.Done():
			return nil, ctx.Err()
		}
		resource, err := request.Dereference(ctx, didclient.New(s.client.AtHeight(height)))
		if err != nil {
			return nil, err
		}
		return represent(resource, accept, request.IsResolution())
	}
	if request.Network == "" || request.Network != s.client.Chain.Network {
		resource, err := request.Dereference(ctx, didclient.New(s.client)) // asks nothing of the node, so it works in an outage
		if err != nil {
			return nil, err
		}
		return represent(resource, accept, request.IsResolution())
	}
	if request.NoCache {
		return read(ctx, 0)
	}
	if err := s.follower.catchUp(ctx); err != nil {
		return nil, err
	}
	a, hit, err := s.follower.cache.get(ctx, request.DID, key, read)
	if hit {
		s.hits.Inc()
	} else {
		s.misses.Inc()
	}
	return a, err
}

// route is where this gateway serves a DID URL that has no fragment.
func route(didURL string) string {
	path, query, _ := strings.Cut(didURL, "?")
	return (&url.URL{Path: prefix + path, RawQuery: query}).String()
}
