package config

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/waymark-routing/waymark/internal/bgp"
	"github.com/waymark-routing/waymark/internal/bgp/config/device"
	"github.com/waymark-routing/waymark/internal/bgp/config/policy"
)

// sendDefaults adds the routes of default-originate. They pass no outbound
// filter and are in no table of the sender, so they start at the receiver.
func (t *transfer) sendDefaults(ctx context.Context) error {
	if t.Prefix.Bits() > 0 {
		return nil
	}
	for i := range t.mesh.sessions {
		s := &t.mesh.sessions[i]
		if !s.out.DefaultOriginate {
			continue
		}
		t.anchored = false
		r := policy.Route{Attrs: bgp.Attrs{NextHop: s.self, LocalPref: s.from.BGP.LocalPref, HasMED: s.from.Dialect == device.FRR}}
		if s.out.DefaultMap.Name != "" {
			t.doubt(policy.AllGaps(s.from.Device, s.out.DefaultMap.Name)...)
			judge, err := t.trigger(ctx, s)
			if err != nil {
				return err
			}
			if judge == nil {
				continue
			}
			if shaped := r; judge.Run(s.from.Device, s.out.DefaultMap.Name, &shaped) {
				r = shaped
			}
		}
		t.instance.Doubts = append(t.instance.Doubts, s.doubts...)
		t.doubt(t.FiltersReach(s.to.Device, &s.in.In).Gaps...)
		if s.seal(&r); t.receive(s, &r) {
			if r.Cause == nil {
				r.Cause = device.SourceOf(s.out.DefaultPos)
			}
			t.instance.Originate(s.to.id, r.Attrs)
		}
	}
	return nil
}

// trigger looks for a route that the route-map of default-originate permits:
// in the BGP table, and on IOS in the routing table too. It returns a judge for
// that route's prefix, or nil.
func (t *transfer) trigger(ctx context.Context, s *session) (*policy.Judge, error) {
	d, name := s.from.Device, s.out.DefaultMap.Name
	if d.Dialect == device.IOS {
		for _, prefix := range slices.SortedFunc(maps.Keys(t.plant.Prefixes()), comparePrefixes) {
			judge := &policy.Judge{Prefix: prefix}
			if device.FamilyOf(prefix.Addr()) != t.family || !judge.MapReach(d, name).MayPermit {
				continue
			}
			source, routed := t.tables.RoutesTo(prefix)[s.from.router]
			if r := source.ForPolicy(); routed && judge.Run(d, name, &r) {
				return judge, nil
			}
		}
	}
	var doubts []bgp.Doubt
	for class, prefixes := range t.classes {
		judge := &policy.Judge{Prefix: prefixes[0]}
		if device.FamilyOf(judge.Prefix.Addr()) != t.family || !judge.MapReach(d, name).MayPermit {
			continue
		}
		o := &outcome{} // the default route itself is what is being worked out
		if judge.Prefix.Bits() > 0 {
			var err error
			if o, err = t.outcome(ctx, class); err != nil {
				return nil, err
			}
		}
		holds := slices.ContainsFunc(o.held[s.from.speaker], func(a bgp.Attrs) bool { return judge.Run(d, name, &policy.Route{Attrs: a}) })
		if holds && o.settled {
			return judge, nil
		}
		if !o.settled {
			doubts = []bgp.Doubt{{Source: device.SourceOf(s.out.DefaultPos),
				Text: fmt.Sprintf("the default route depends on %s, which is not known to settle", judge.Prefix)}}
		}
	}
	t.instance.Doubts = append(t.instance.Doubts, doubts...)
	return nil, nil
}
