package control

import (
	"github.com/waymark-routing/waymark/internal/router/binding"
	"github.com/waymark-routing/waymark/internal/router/wire"
)

// messageBudget is how many bytes of advertisements, and of labels, go in one
// message before the last item of each.
const messageBudget = 64 << 10

// A message is all that one router tells a neighbour. Each part is a list:
//
//	message = adverts{sealed} asks{path wanted} grants{path label}
type message struct {
	adverts [][]byte
	asks    []binding.Ask
	grants  []binding.Grant
}

func (m message) encode() []byte {
	b := wire.AppendList(nil, m.adverts, wire.AppendBytes)
	b = wire.AppendList(b, m.asks, func(b []byte, a binding.Ask) []byte {
		return wire.AppendBool(wire.AppendBytes(b, a.Path), a.Wanted)
	})
	return wire.AppendList(b, m.grants, func(b []byte, g binding.Grant) []byte {
		return wire.AppendUint(wire.AppendBytes(b, g.Path), uint64(g.Label))
	})
}

func decode(b []byte) (message, error) {
	r := wire.NewReader(b)
	m := message{
		adverts: wire.List(r, (*wire.Reader).Bytes),
		asks: wire.List(r, func(r *wire.Reader) binding.Ask {
			return binding.Ask{Path: binding.Path(r.Text()), Wanted: r.Bool()}
		}),
		grants: wire.List(r, func(r *wire.Reader) binding.Grant {
			return binding.Grant{Path: binding.Path(r.Text()), Label: binding.Label(r.Uint(uint64(binding.MaxLabel)))}
		}),
	}
	return m, r.Close()
}
