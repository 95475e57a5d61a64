// Package peer keeps up the link to one neighbour: BFD, the TLS session that
// lives while BFD is up, and the sockets for labelled packets.
//
// BFD and each link run in goroutines of their own, so they keep time however
// long the router computes. A link reports through an unbuffered channel and holds one
// outgoing message, so a neighbour that floods or stalls only slows itself.
package peer
