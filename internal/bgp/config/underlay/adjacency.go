package underlay

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/waymark-routing/waymark/internal/bgp/config/device"
	"github.com/waymark-routing/waymark/internal/bgp/config/policy"
)

// introduce makes neighbours of two members on one segment, or says why they are none.
func (p *Plant) introduce(a, b *member) {
	g, h := a.process, b.process
	if g.router == h.router || g.Protocol != h.Protocol || g.Family != h.Family {
		return
	}
	if g.Protocol == device.ISIS && (a.zone != b.zone || a.zone == uint32(device.Level1) && !g.sharesArea(h)) {
		return
	}
	if reason := cmp.Or(mismatch(a, b), p.filtered(a, b), p.filtered(b, a)); reason != "" {
		p.Warnings = append(p.Warnings, device.Warning{Pos: a.port.Pos, Text: fmt.Sprintf("%s between %s and %s cannot come up: %s",
			g.Protocol, p.Devices[g.router].Name, p.Devices[h.router].Name, reason)})
		return
	}
	g.inbound, h.inbound = append(g.inbound, adjacency{b, a}), append(h.inbound, adjacency{a, b})
}

func (g *process) sharesArea(h *process) bool {
	return slices.ContainsFunc(g.AreaAddresses, func(area string) bool { return slices.Contains(h.AreaAddresses, area) })
}

// mismatch returns what two ends disagree on (for OSPF: RFC 2328, 10.5 and 10.6).
func mismatch(a, b *member) string {
	g, h := a.process, b.process
	x, y := a.port.OSPF[g.Family], b.port.OSPF[g.Family]
	subnetA, seesB := a.port.Subnet(b.address)
	subnetB, seesA := b.port.Subnet(a.address)
	numbered := g.Family == device.IPv4 && !a.port.Own[0].IsSingleIP()
	mtuA, mtuB := cmp.Or(a.port.MTU, 1500), cmp.Or(b.port.MTU, 1500)
	helloA, helloB := cmp.Or(x.Hello, 10), cmp.Or(y.Hello, 10)
	switch {
	case numbered && (!seesA || !seesB):
		return "they are in different subnets"
	case g.Protocol != device.OSPF:
	case a.zone != b.zone:
		return fmt.Sprintf("they are in areas %d and %d", a.zone, b.zone)
	case g.Areas[a.zone].Stub != h.Areas[a.zone].Stub || g.Areas[a.zone].NSSA != h.Areas[a.zone].NSSA:
		return "they disagree on the type of the area"
	case numbered && !x.PointToPoint && subnetA.Bits() != subnetB.Bits():
		return "their masks differ"
	case x.PointToPoint != y.PointToPoint:
		return "only one end is point-to-point"
	case helloA != helloB || deadInterval(a, helloA) != deadInterval(b, helloB):
		return "their hello or dead intervals differ"
	case mtuA < mtuB && !x.IgnoreMTU || mtuB < mtuA && !y.IgnoreMTU:
		return fmt.Sprintf("their MTUs are %d and %d", mtuA, mtuB)
	}
	return ""
}

func deadInterval(m *member, hello uint32) uint32 {
	if dead := m.port.OSPF[m.process.Family].Dead; dead != 0 {
		return dead
	}
	if m.process.dialect == device.IOS {
		return 4 * hello
	}
	return 40
}

// filtered says so if an access list keeps what from sends from reaching to.
func (p *Plant) filtered(from, to *member) string {
	packet := policy.Packet{Source: from.address, Target: netip.AddrFrom4([4]byte{224, 0, 0, 5}), Protocol: "ospf"}
	switch from.process.Protocol {
	case device.ISIS:
		return ""
	case device.RIP:
		packet.Target, packet.Protocol, packet.SourcePort, packet.TargetPort = netip.AddrFrom4([4]byte{224, 0, 0, 9}), "udp", 520, 520
	}
	d, filter := p.Devices[to.port.Router], to.port.FilterIn[from.process.Family]
	if from.process.Family == device.IPv6 {
		packet.Target = netip.AddrFrom16([16]byte{0: 0xff, 1: 2, 15: packet.Target.As4()[3]})
	}
	passes, gaps := policy.Passes(d, filter, packet)
	if p.Gaps = append(p.Gaps, gaps...); passes {
		return ""
	}
	return fmt.Sprintf("access list %s of %s drops its packets", filter.Name, d.Name)
}
