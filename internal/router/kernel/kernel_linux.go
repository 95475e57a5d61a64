package kernel

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"reflect"
	"slices"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

const (
	// protocol marks the router's routes and rules, so that it finds them after a crash.
	protocol = 87
	// routeMetric lets connected and static routes win.
	routeMetric = 2000
	// rulePriority is just ahead of the main table's.
	rulePriority = 32000
	// firstTable plus a device's index is the number of its table.
	firstTable = 87_000_000
)

// A Device is a TUN device that exists already.
type Device struct {
	Name    string
	Ingress string // the interface whose traffic it takes; empty for the main device
}

// State is what the kernel should hold.
type State struct {
	Devices   []Device // the main one first
	MTU       int
	Addresses []netip.Addr
	Own       []netip.Prefix // the router's prefixes
	Others    []netip.Prefix // those of other routers, and multicast groups
}

// A setting is one thing that the kernel holds. Settings are comparable.
type setting interface {
	add() error
	remove() error
}

// A Host is the kernel of the current network namespace.
type Host struct {
	applied []setting
	holds   *State // nil unless all of it was applied
	doubted bool
}

// Open returns the host, rid of what an earlier router left behind.
func Open() (*Host, error) {
	rules, err := netlink.RuleList(netlink.FAMILY_ALL)
	for _, r := range rules {
		if r.Protocol == protocol {
			err = errors.Join(err, netlink.RuleDel(&r))
		}
	}
	filter := &netlink.Route{Protocol: protocol, Table: unix.RT_TABLE_UNSPEC}
	routes, listErr := netlink.RouteListFiltered(netlink.FAMILY_ALL, filter, netlink.RT_FILTER_PROTOCOL|netlink.RT_FILTER_TABLE)
	for _, r := range routes {
		err = errors.Join(err, netlink.RouteDel(&r))
	}
	if err = errors.Join(err, listErr); err != nil {
		return nil, fmt.Errorf("removing old routes: %w", err)
	}
	return new(Host), nil
}

// Doubt makes the next Apply add everything again, in case another program removed some.
func (h *Host) Doubt() { h.doubted = true }

// Apply makes the kernel hold s. What fails is tried again by the next call.
// The zero State removes everything.
func (h *Host) Apply(s State) error {
	if !h.doubted && reflect.DeepEqual(h.holds, &s) {
		return nil
	}
	wanted, err := s.settings()
	if err != nil {
		return err
	}
	had, taken := map[setting]bool{}, map[setting]bool{}
	for _, item := range h.applied {
		had[item] = !h.doubted
	}
	var applied []setting
	for _, item := range wanted {
		if taken[place(item)] = true; !had[item] {
			if failure := item.add(); failure != nil {
				err = cmp.Or(err, fmt.Errorf("adding %v: %w", item, failure))
				continue
			}
		}
		applied = append(applied, item)
	}
	for _, item := range slices.Backward(h.applied) {
		if !taken[place(item)] {
			_ = item.remove() // it fails for what went with its device
		}
	}
	if h.applied, h.holds, h.doubted = applied, nil, false; err == nil {
		h.holds = &s
	}
	return err
}

// place is the same for settings that replace each other. To remove the old
// route after adding the new one would remove the new one.
func place(item setting) setting {
	if r, ok := item.(route); ok {
		return route{table: r.table, to: r.to}
	}
	return item
}

// settings lists the main table last. A route there before its twin in an
// interface's table would let traffic in without its flag.
func (s State) settings() ([]setting, error) {
	var first, rest []setting
	for _, d := range slices.Backward(s.Devices) {
		link, err := netlink.LinkByName(d.Name)
		if err != nil {
			return nil, fmt.Errorf("device %s: %w", d.Name, err)
		}
		index, table := link.Attrs().Index, unix.RT_TABLE_MAIN
		first = append(first, device{index, s.MTU})
		if d.Ingress == "" {
			for _, a := range s.Addresses {
				first = append(first, address{index, a})
			}
		} else {
			table = firstTable + index
			for _, p := range s.Own {
				rest = append(rest, route{table: table, to: p})
			}
			rest = append(rest, rule{unix.AF_INET, d.Ingress, table}, rule{unix.AF_INET6, d.Ingress, table})
		}
		for _, p := range s.Others {
			r := route{table: table, device: index, to: p, source: s.source(p)}
			if d.Ingress == "" && p.Addr().Is6() && p.Addr().IsMulticast() {
				r.table = unix.RT_TABLE_LOCAL // where every interface has a route for ff00::/8
			}
			rest = append(rest, r)
		}
	}
	return append(first, rest...), nil
}

// source returns the address that the host sends from to a prefix, if it has one.
func (s State) source(to netip.Prefix) netip.Addr {
	for _, a := range s.Addresses {
		if a.Is4() == to.Addr().Is4() {
			return a
		}
	}
	return netip.Addr{}
}
