// Package peer keeps up the link to one neighbour: BFD, the TLS session that
// lives while BFD is up, and the sockets for labelled packets.
//
// A link runs in goroutines of its own, so BFD keeps time however long the
// router computes. It reports through an unbuffered channel and holds one
// outgoing message, so a neighbour that floods or stalls only slows itself.
package peer
