// Package vpr serves the Verifiable Public Registry's REST routes and the Trust Registry Query Protocol.
package vpr

import (
	"errors"
	"net/http"

	"github.com/fora/fora/client"
	"github.com/fora/fora/client/vpr"
	"github.com/fora/fora/gateway/httpapi"
)

// Area returns the routes. The pins tell TRQP which trust registry belongs to a DID.
func Area(c *client.Client, pins vpr.Pins) httpapi.Area {
	registry := vpr.New(c)
	area := httpapi.Area{OpenAPI: describe(), Routes: []httpapi.Route{
		{Pattern: "POST /authorization", Handler: trqp(registry.Authorization, "authorized", pins)},
		{Pattern: "POST /recognition", Handler: trqp(registry.Recognition, "recognized", pins)},
	}}
	for _, e := range endpoints() {
		area.Routes = append(area.Routes, httpapi.Route{Pattern: "GET " + e.path, Handler: e.handler(registry)})
	}
	return area
}

// problem gives a 4xx status only to what the registry itself refused.
func problem(err error) error {
	switch {
	case errors.Is(err, vpr.ErrNotFound):
		return httpapi.Errorf(http.StatusNotFound, "%v", err)
	case errors.Is(err, vpr.ErrInvalid):
		return httpapi.Errorf(http.StatusBadRequest, "%v", err)
	default:
		return err
	}
}
