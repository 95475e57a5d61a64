// Package keys holds a router's Ed25519 key and the keys of the routers that it
// trusts. The same key signs advertisements and authenticates TLS sessions.
package keys

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"errors"
)

// protocol names the routers' protocol and its version in the TLS handshake.
const protocol = "waymark/1"

// ErrWrongKey reports a neighbour that does not hold the key on file for it.
var ErrWrongKey = errors.New("the neighbour's key is not the one on file")

// Trust is the public key of each router, by name.
type Trust map[string]ed25519.PublicKey

// A Ring is the keys of one router.
type Ring struct {
	Owner   string
	Private ed25519.PrivateKey
	Trust   Trust
}

// Public returns the key of a router, or nil. The owner's is the one it signs with.
func (r *Ring) Public(router string) ed25519.PublicKey {
	if router == r.Owner {
		return r.Private.Public().(ed25519.PublicKey)
	}
	return r.Trust[router]
}

// Sign signs a message as the owner.
func (r *Ring) Sign(message []byte) []byte { return ed25519.Sign(r.Private, message) }

// Trusts reports whether a key is on file for a router.
func (r *Ring) Trusts(router string) bool { return r.Public(router) != nil }

// Verify reports whether a router signed a message.
func (r *Ring) Verify(router string, message, signature []byte) bool {
	key := r.Public(router)
	return key != nil && ed25519.Verify(key, message, signature)
}

// TLS returns the settings for either end of a session with one neighbour.
// Certificates only carry the keys: no authority, name or date counts.
func (r *Ring) TLS(neighbor string) (*tls.Config, error) {
	template := new(x509.Certificate)
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, r.Private.Public(), r.Private)
	if err != nil {
		return nil, err
	}
	want := r.Public(neighbor)
	return &tls.Config{
		MinVersion:             tls.VersionTLS13,
		NextProtos:             []string{protocol},
		Certificates:           []tls.Certificate{{Certificate: [][]byte{certificate}, PrivateKey: r.Private}},
		ClientAuth:             tls.RequireAnyClientCert,
		SessionTicketsDisabled: true,
		InsecureSkipVerify:     true, // VerifyConnection takes its place
		VerifyConnection: func(state tls.ConnectionState) error {
			if len(state.PeerCertificates) == 0 || !want.Equal(state.PeerCertificates[0].PublicKey) {
				return ErrWrongKey
			}
			return nil
		},
	}, nil
}
