package forward

import (
	"encoding/binary"
	"net/netip"

	"github.com/waymark-routing/waymark/traffic"
)

const (
	ipv4Header = 20
	ipv6Header = 40

	protoHopByHop = 0
	protoICMP     = 1
	protoTCP      = 6
	protoUDP      = 17
	protoDCCP     = 33
	protoRouting  = 43
	protoFragment = 44
	protoICMPv6   = 58
	protoOptions  = 60
	protoSCTP     = 132
	protoUDPLite  = 136

	dontFragment  = 0x4000
	moreFragments = 0x2000
	offsetMask    = 0x1fff
)

var be = binary.BigEndian

// A header is a parsed IP packet.
type header struct {
	traffic.Packet
	transport int // where the transport header starts; 0 in a later fragment

	fragment bool
	id       uint32 // what the fragments of one packet share, with their addresses
}

// parse reads the packet's headers, and reports whether they are sound and
// the packet is exactly as long as they say.
func (h *header) parse(p []byte) bool {
	*h = header{}
	switch {
	case len(p) >= ipv4Header && p[0]>>4 == 4:
		return h.parse4(p) && h.parsePorts(p)
	case len(p) >= ipv6Header && p[0]>>4 == 6:
		return h.parse6(p) && h.parsePorts(p)
	}
	return false
}

func (h *header) parse4(p []byte) bool {
	size := int(p[0]&0xf) * 4
	if size < ipv4Header || size > len(p) || int(be.Uint16(p[2:])) != len(p) {
		return false
	}
	h.Src, h.Dst = netip.AddrFrom4([4]byte(p[12:])), netip.AddrFrom4([4]byte(p[16:]))
	h.Proto, h.DSCP = p[9], p[1]>>2
	field := be.Uint16(p[6:])
	h.fragment, h.id = field&(moreFragments|offsetMask) != 0, uint32(h.Proto)<<16|uint32(be.Uint16(p[4:]))
	if field&offsetMask == 0 {
		h.transport = size
	}
	return true
}

// parse6 walks the extension headers (RFC 8200 section 4), or a sender could
// hide its ports behind one.
func (h *header) parse6(p []byte) bool {
	h.Src, h.Dst = netip.AddrFrom16([16]byte(p[8:])), netip.AddrFrom16([16]byte(p[24:]))
	if int(be.Uint16(p[4:])) != len(p)-ipv6Header || h.Src.Is4In6() || h.Dst.Is4In6() {
		return false
	}
	h.Proto, h.DSCP = p[6], uint8(be.Uint16(p)>>6)&0x3f
	at := ipv6Header
	for h.Proto == protoHopByHop || h.Proto == protoRouting || h.Proto == protoOptions || h.Proto == protoFragment {
		if at+8 > len(p) {
			return false
		}
		size := 8 + 8*int(p[at+1])
		if h.Proto == protoFragment {
			h.fragment, h.id, size = true, be.Uint32(p[at+4:]), 8
			if be.Uint16(p[at+2:])>>3 != 0 {
				return true
			}
		}
		h.Proto = p[at]
		at += size
	}
	h.transport = at
	return at <= len(p)
}

func (h *header) parsePorts(p []byte) bool {
	if h.transport == 0 {
		return true
	}
	switch h.Proto {
	case protoTCP, protoUDP, protoDCCP, protoSCTP, protoUDPLite:
		if h.transport+4 > len(p) {
			return false
		}
		h.SrcPort, h.DstPort = be.Uint16(p[h.transport:]), be.Uint16(p[h.transport+2:])
	}
	return true
}

func isIPv4(p []byte) bool { return p[0]>>4 == 4 }

func ttlOf(p []byte) uint8 {
	if isIPv4(p) {
		return p[8]
	}
	return p[7]
}

// lowerTTL carries a label's TTL over to its packet (the uniform model of RFC 3443).
func lowerTTL(p []byte, ttl uint8) {
	switch {
	case ttl >= ttlOf(p):
	case isIPv4(p):
		// Updating the checksum (RFC 1624) keeps a damaged header detectable.
		sum := uint32(^be.Uint16(p[10:])) + uint32(^be.Uint16(p[8:]))
		p[8] = ttl
		be.PutUint16(p[10:], fold(sum+uint32(be.Uint16(p[8:]))))
	default:
		p[7] = ttl
	}
}

// add continues an Internet checksum (RFC 1071) over b.
func add(sum uint32, b []byte) uint32 {
	for ; len(b) >= 2; b = b[2:] {
		sum += uint32(be.Uint16(b))
	}
	if len(b) == 1 {
		sum += uint32(b[0]) << 8
	}
	return sum
}

// fold finishes an Internet checksum.
func fold(sum uint32) uint16 {
	sum = sum>>16 + sum&0xffff
	return ^uint16(sum>>16 + sum)
}

func setHeaderChecksum(header []byte) {
	be.PutUint16(header[10:], 0)
	be.PutUint16(header[10:], fold(add(0, header)))
}

// hashAddresses mixes two addresses and a word, by the finaliser of SplitMix64.
func hashAddresses(src, dst netip.Addr, word uint64) uint64 {
	s, d := src.As16(), dst.As16()
	var h uint64
	for _, w := range [...]uint64{be.Uint64(s[:]), be.Uint64(s[8:]), be.Uint64(d[:]), be.Uint64(d[8:]), word} {
		h += w + 0x9e3779b97f4a7c15
		h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
		h = (h ^ h>>27) * 0x94d049bb133111eb
		h ^= h >> 31
	}
	return h
}
