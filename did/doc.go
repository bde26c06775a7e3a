// Package did parses, resolves and reads decentralized identifiers (DIDs). It needs no chain, no Cosmos SDK and no cgo.
//
//   - [Parse] takes a DID URL apart.
//   - A [Resolver] finds a DID's document. A [Router] picks one by the DID's method, and itself resolves the DIDs that
//     contain their document: did:key, did:jwk, did:pkh and did:peer. An [HTTPResolver] asks a gateway. The Registry of
//     package client/did asks a node.
//   - A [Document] reads a document's methods and services, and [Document.MethodsUnder] says which keys count for it.
//
// Package did/keys reads the keys and checks signatures, and package did/peerdid makes peer DIDs.
//
// The contracts apply the same rules, and both run the same test tables.
package did
