package lab

import (
	"cmp"
	"fmt"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"slices"

	"github.com/vishvananda/netlink"

	"github.com/waymark-routing/waymark/internal/router/config"
	"github.com/waymark-routing/waymark/internal/router/kernel"
)

// blackhole is the queueing discipline that discards all it is given.
const blackhole = "blackhole"

// hardwareAddress is locally administered, and made from the IP address.
func (e End) hardwareAddress() net.HardwareAddr {
	return append(net.HardwareAddr{2, 0}, e.Address.AsSlice()...)
}

// connect makes a link's veth pair, which never appears outside the lab.
func (l *Lab) connect(link *Link) error {
	a, b := link.Ends[0], link.Ends[1]
	far, err := os.Open(filepath.Join(namespaceHome, l.Nodes[b.Node].Namespace))
	if err != nil {
		return err
	}
	defer far.Close()
	err = l.Nodes[a.Node].Enter(func() error {
		veth := netlink.NewVeth(netlink.NewLinkAttrs())
		veth.Name, veth.HardwareAddr = a.Interface, a.hardwareAddress()
		veth.PeerName, veth.PeerHardwareAddr, veth.PeerNamespace = b.Interface, b.hardwareAddress(), netlink.NsFd(far.Fd())
		if err := netlink.LinkAdd(veth); err != nil {
			return err
		}
		return raise(a, b)
	})
	if err != nil {
		return err
	}
	return l.Nodes[b.Node].Enter(func() error { return raise(b, a) })
}

// raise sets up one end. Its neighbour entry is permanent, because all
// namespaces share one limit on those that are learnt.
func raise(near, far End) error {
	device, err := netlink.LinkByName(near.Interface)
	if err != nil {
		return err
	}
	return cmp.Or(
		netlink.AddrAdd(device, &netlink.Addr{IPNet: kernel.Network(netip.PrefixFrom(near.Address, config.LinkPrefixBits))}),
		netlink.LinkSetUp(device),
		netlink.NeighSet(&netlink.Neigh{
			LinkIndex: device.Attrs().Index, State: netlink.NUD_PERMANENT, IP: far.Address.AsSlice(), HardwareAddr: far.hardwareAddress(),
		}),
	)
}

func setSilent(iface string, silent bool) error {
	device, err := netlink.LinkByName(iface)
	if err != nil {
		return err
	}
	if was, err := isSilent(iface); err != nil || was == silent {
		return err
	}
	discipline := &netlink.GenericQdisc{
		QdiscAttrs: netlink.QdiscAttrs{LinkIndex: device.Attrs().Index, Parent: netlink.HANDLE_ROOT}, QdiscType: blackhole,
	}
	if silent {
		return netlink.QdiscReplace(discipline)
	}
	return netlink.QdiscDel(discipline)
}

func isSilent(iface string) (bool, error) {
	device, err := netlink.LinkByName(iface)
	if err != nil {
		return false, fmt.Errorf("interface %s: %w", iface, err)
	}
	disciplines, err := netlink.QdiscList(device)
	return slices.ContainsFunc(disciplines, func(q netlink.Qdisc) bool { return q.Type() == blackhole }), err
}
