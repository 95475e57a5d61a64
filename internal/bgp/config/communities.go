package config

import (
	"regexp"
	"slices"
	"strings"

	"github.com/waymark-routing/waymark/internal/bgp"
	"github.com/waymark-routing/waymark/internal/bgp/config/device"
	"github.com/waymark-routing/waymark/internal/bgp/config/policy"
)

// readers says which domains test which communities. Tags that each AS adds
// would make every path a kind of route of its own, and leave a large network
// undecided, so a route sheds those that no router further on can test.
type readers struct {
	plain reading[uint32]
	large reading[string]
	// loose says that a route can get back into an AS that it has left.
	loose bool
}

// A reading has the one domain that tests each community, or everyone if several do.
type reading[C comparable] struct {
	of    map[C]uint32
	used  map[C]string // all that are set or announced anywhere, as expressions see them
	whole audience     // the domains whose expressions or exact matches see every community
}

func (r *reading[C]) add(c C, domain uint32) {
	if other, tested := r.of[c]; tested && other != domain {
		domain = everyone
	}
	r.of[c] = domain
}

func (r *reading[C]) addMatches(expression *regexp.Regexp, domain uint32) {
	for c, text := range r.used {
		if expression.MatchString(text) {
			r.add(c, domain)
		}
	}
}

func newReading[C comparable]() reading[C] {
	return reading[C]{of: map[C]uint32{}, used: map[C]string{}, whole: audience{}}
}

// spent reports whether a community can decide nothing outside a domain; with
// everyone for the domain, whether it can decide nothing at all.
func (r *reading[C]) spent(c C, domain uint32) bool {
	reader, tested := r.of[c]
	return (!tested || reader == domain && domain != everyone) && (len(r.whole) == 0 || len(r.whole) == 1 && r.whole[domain])
}

func (n *Network) findReaders() {
	r := &n.readers
	r.plain, r.large = newReading[uint32](), newReading[string]()
	for _, s := range n.speakers {
		for e := range s.Entries() {
			for _, set := range e.Sets {
				r.use(set.Communities, policy.Extra{}.WithLarge(set.Large))
			}
		}
	}
	for _, o := range n.origins {
		for _, a := range o.announced {
			r.use(a.attrs.Communities, policy.ExtraOf(&a.attrs))
		}
	}
	for _, known := range device.WellKnownCommunities() {
		r.plain.add(known.Value, everyone)
	}
	for _, s := range n.speakers {
		for e := range s.Entries() {
			for _, m := range e.Matches {
				if m.Kind == device.MatchCommunity {
					r.addLists(s, m)
				}
			}
			r.loose = r.loose || slices.ContainsFunc(e.Sets, func(set device.Set) bool {
				return set.Kind == device.Exclude || set.Kind == device.ExcludeList || set.Kind == device.Replace
			})
		}
		for _, peer := range s.BGP.Peers {
			for _, f := range peer.Families {
				r.loose = r.loose || peer.ReplaceAS || f.AllowASIn > 0 || f.AllowASOrigin || f.ASOverride || f.RemovePrivate || f.KeepASPath
			}
		}
	}
}

func (r *readers) use(plain bgp.Communities, extra policy.Extra) {
	for _, c := range plain.Values() {
		r.plain.used[c] = policy.CommunityText(c)
	}
	for c := range strings.FieldsSeq(extra.Large) {
		r.large.used[c] = c
	}
}

func (r *readers) addLists(s *speaker, m device.Match) {
	whole := r.plain.whole
	if m.List == device.LargeCommunityList {
		whole = r.large.whole
	}
	for _, name := range m.Words {
		l := s.List(m.List, name)
		if l == nil {
			continue
		}
		for _, rule := range l.Rules {
			switch {
			case m.Exact || rule.Regexp != nil && !rule.OneWord:
				whole[s.domain()] = true
			case rule.Regexp != nil && m.List == device.LargeCommunityList:
				r.large.addMatches(rule.Regexp, s.domain())
			case rule.Regexp != nil:
				r.plain.addMatches(rule.Regexp, s.domain())
			}
			for _, c := range rule.Communities {
				r.plain.add(c, s.domain())
			}
			for _, c := range rule.Large {
				r.large.add(policy.LargeText(c), s.domain())
			}
		}
	}
}

// shed removes the spent communities of a route that leaves a domain.
func (r *readers) shed(attrs *bgp.Attrs, domain uint32) {
	if r.loose {
		domain = everyone
	}
	if attrs.Communities.Len() > 0 {
		attrs.Communities = attrs.Communities.Without(func(c uint32) bool { return r.plain.spent(c, domain) })
	}
	if extra := policy.ExtraOf(attrs); extra.Large != "" {
		extra.WithoutLarge(func(c string) bool { return r.large.spent(c, domain) }).Store(attrs)
	}
}
