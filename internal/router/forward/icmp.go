package forward

import (
	"net/netip"
	"time"
)

// An icmpError is one complaint, as the type and code of RFC 792 and of RFC 4443.
type icmpError struct{ v4, v6 [2]byte }

var (
	icmpNoRoute    = icmpError{v4: [2]byte{3, 0}, v6: [2]byte{1, 0}}
	icmpNoHost     = icmpError{v4: [2]byte{3, 1}, v6: [2]byte{1, 3}}
	icmpProhibited = icmpError{v4: [2]byte{3, 13}, v6: [2]byte{1, 1}}
	icmpTooBig     = icmpError{v4: [2]byte{3, 4}, v6: [2]byte{2, 0}}
	icmpExpired    = icmpError{v4: [2]byte{11, 0}, v6: [2]byte{3, 0}}
)

const (
	// icmpInterval and icmpBurst limit each worker's errors (RFC 4443 section 2.4 f).
	icmpInterval = time.Millisecond
	icmpBurst    = 100
	// icmpQuote is how much of the transport header is quoted. The error may
	// cross links that the packet must not, so it carries none of the payload.
	icmpQuote = 8
	icmpTTL   = 64
	// MinMTU is the least that a path must carry (RFC 8200 section 5).
	MinMTU = 1280
)

// complaint returns the ICMP error about the packet p, whose headers are in
// w.header, or nil if none may be sent. It lies in w.scratch.
func (w *Worker) complaint(t *Table, p []byte, e icmpError, mtu int) []byte {
	h := &w.header
	source := t.source(h.Src.Is4())
	if !source.IsValid() || !answerable(h, p, e) || !w.mayComplain() {
		return nil
	}
	quote := p[:min(len(p), max(h.transport, ipv6Header+8)+icmpQuote, MinMTU-ipv6Header-8)]
	size, kind := ipv6Header, e.v6
	if h.Src.Is4() {
		size, kind, quote = ipv4Header, e.v4, p[:min(len(p), h.transport+icmpQuote)]
	}
	out := w.scratch[:size+8]
	clear(out)
	out = append(out, quote...)
	message := out[size:]
	copy(message, kind[:])
	be.PutUint32(message[4:], uint32(mtu))

	var sum uint32
	if h.Src.Is4() {
		out[0], out[8], out[9] = 0x45, icmpTTL, protoICMP
		be.PutUint16(out[2:], uint16(len(out)))
		*(*[4]byte)(out[12:]), *(*[4]byte)(out[16:]) = source.As4(), h.Src.As4()
		setHeaderChecksum(out[:size])
	} else {
		out[0], out[6], out[7] = 0x60, protoICMPv6, icmpTTL
		be.PutUint16(out[4:], uint16(len(message)))
		*(*[16]byte)(out[8:]), *(*[16]byte)(out[24:]) = source.As16(), h.Src.As16()
		sum = add(uint32(len(message))+protoICMPv6, out[8:size])
	}
	be.PutUint16(message[2:], fold(add(sum, message)))
	return out
}

// source returns the address that errors come from, if there is one.
func (t *Table) source(v4 bool) netip.Addr {
	for _, a := range t.Sources {
		if a.Is4() == v4 {
			return a
		}
	}
	if v4 {
		return netip.AddrFrom4([4]byte{192, 0, 0, 8}) // RFC 7600 section 4.8
	}
	return netip.Addr{}
}

// answerable applies RFC 1812 section 4.3.2.7 and RFC 4443 section 2.4 e.
func answerable(h *header, p []byte, e icmpError) bool {
	v6TooBig := e == icmpTooBig && h.Dst.Is6()
	switch {
	case !h.Src.IsGlobalUnicast():
		return false
	case !h.Dst.IsGlobalUnicast() && !v6TooBig, h.transport == 0 && !v6TooBig:
		return false
	case h.transport == 0 || h.transport == len(p):
		return true
	}
	kind := p[h.transport]
	if h.Src.Is4() {
		return h.Proto != protoICMP || kind == 0 || kind == 8 || kind > 12 // queries and their replies
	}
	return h.Proto != protoICMPv6 || kind >= 128
}

func (w *Worker) mayComplain() bool {
	now := time.Now()
	if earliest := now.Add(-icmpBurst * icmpInterval); w.complained.Before(earliest) {
		w.complained = earliest
	}
	if !w.complained.Before(now) {
		return false
	}
	w.complained = w.complained.Add(icmpInterval)
	return true
}
