package kernel

import (
	"errors"
	"fmt"
	"net"
	"net/netip"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"
)

// Network returns a prefix in the form that netlink takes.
func Network(p netip.Prefix) *net.IPNet {
	return &net.IPNet{IP: p.Addr().AsSlice(), Mask: net.CIDRMask(p.Bits(), p.Addr().BitLen())}
}

func byIndex(index int) netlink.Link {
	return &netlink.Device{LinkAttrs: netlink.LinkAttrs{Index: index}}
}

// A device is a TUN device that is up.
type device struct{ index, mtu int }

func (d device) String() string { return fmt.Sprintf("an MTU of %d", d.mtu) }
func (d device) remove() error  { return nil }

// add goes through netlink, because a service may not write to /proc/sys.
func (d device) add() error {
	const reversePathFilter, loose, acceptLocal = 8, 2, 23 // linux/ip.h
	link := nl.NewIfInfomsg(unix.AF_UNSPEC)
	link.Index, link.Flags, link.Change = int32(d.index), unix.IFF_UP, unix.IFF_UP
	families := nl.NewRtAttr(unix.IFLA_AF_SPEC, nil)
	ipv4 := families.AddRtAttr(unix.AF_INET, nil).AddRtAttr(unix.IFLA_INET_CONF, nil)
	ipv4.AddRtAttr(acceptLocal, nl.Uint32Attr(1))           // the router's ICMP errors come from the host's own address
	ipv4.AddRtAttr(reversePathFilter, nl.Uint32Attr(loose)) // answers to flagged traffic come by the main device

	request := nl.NewNetlinkRequest(unix.RTM_SETLINK, unix.NLM_F_ACK)
	request.AddData(link)
	request.AddData(nl.NewRtAttr(unix.IFLA_MTU, nl.Uint32Attr(uint32(d.mtu))))
	request.AddData(families)
	_, err := request.Execute(unix.NETLINK_ROUTE, 0)
	return err
}

type address struct {
	device int
	addr   netip.Addr
}

func (a address) String() string { return "the address " + a.addr.String() }
func (a address) add() error     { return netlink.AddrReplace(byIndex(a.device), a.netlink()) }
func (a address) remove() error  { return netlink.AddrDel(byIndex(a.device), a.netlink()) }

func (a address) netlink() *netlink.Addr {
	return &netlink.Addr{IPNet: Network(netip.PrefixFrom(a.addr, a.addr.BitLen())), Flags: unix.IFA_F_NODAD}
}

type route struct {
	table  int
	device int // 0 sends the search on to the next table
	to     netip.Prefix
	source netip.Addr
}

func (r route) String() string { return "the route to " + r.to.String() }
func (r route) add() error     { return netlink.RouteReplace(r.netlink()) }
func (r route) remove() error  { return netlink.RouteDel(r.netlink()) }

func (r route) netlink() *netlink.Route {
	n := &netlink.Route{
		Table: r.table, LinkIndex: r.device, Dst: Network(r.to), Src: r.source.AsSlice(),
		Protocol: protocol, Priority: routeMetric,
	}
	if r.device == 0 {
		n.Type = unix.RTN_THROW
	}
	return n
}

type rule struct {
	family  int
	ingress string
	table   int
}

func (r rule) String() string { return "the rule for " + r.ingress }
func (r rule) remove() error  { return netlink.RuleDel(r.netlink()) }

func (r rule) add() error {
	err := netlink.RuleAdd(r.netlink())
	// A kernel without IPv6 has no such traffic to steer.
	if errors.Is(err, unix.EEXIST) || errors.Is(err, unix.EAFNOSUPPORT) {
		return nil
	}
	return err
}

func (r rule) netlink() *netlink.Rule {
	n := netlink.NewRule()
	n.Family, n.IifName, n.Table, n.Priority, n.Protocol = r.family, r.ingress, r.table, rulePriority, protocol
	return n
}
