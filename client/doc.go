// Package client reads from and writes to a chain that runs the Fora contracts.
//
// A [Client] pairs a [Chain], which says where things are, with a [Node], which reaches them. It uses none of the
// SDK's global address configuration, so one process can talk to chains with different address prefixes.
//
//	c, err := client.Dial(chain)
//	…
//	created, err := didclient.New(c.WithSigner(key)).Create(ctx, didclient.Creation{Name: "alice"})
//
// Each contract has a package beside this one, and its messages are generated into a package under types/.
package client
