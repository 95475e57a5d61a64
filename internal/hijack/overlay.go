package hijack

import "slices"

// maxRelays bounds the members that relay for others, because each costs a routing of its own. The
// thesis' groups have at most 35 members.
const maxRelays = 64

// buildOverlay lists the members of the SBone and marks those that reach the victim through it
// (Suchara 3.6). The attackers hijack every tunnel endpoint as well. Endpoints lie in prefixes
// that cannot be split (3.8.1) and members filter ideally, so a tunnel works if and only if its
// near end has a route to the far one.
func (p *plain) buildOverlay() {
	p.members = append(p.members[:0], p.Victim)
	for _, u := range p.Largest() {
		if u != p.Victim && p.adopts(u) {
			p.members = append(p.members, u)
		}
	}
	hijacks := make([]Claim, len(p.Attackers))
	for i := range p.Attackers {
		hijacks[i] = Claim{Path: p.Attackers[i : i+1], Refused: fromAnyone}
	}
	relays := p.members[:min(len(p.members), maxRelays)]
	cutOff := slices.Clone(p.members[1:])
	reached := []int32{p.Victim}
	for i := 0; i < len(reached) && len(cutOff) > 0; i++ {
		p.covering.start(reached[i:i+1], hijacks)
		cutOff = slices.DeleteFunc(cutOff, func(u int32) bool {
			p.tunneled[u] = p.covering.lookup(u).class != noRoute
			if p.tunneled[u] && slices.Contains(relays, u) {
				reached = append(reached, u)
			}
			return p.tunneled[u]
		})
	}
}

// stretch is the mean, over all sources, of the hops to the member that Shout draws the source to
// and on to the victim, over the hops without Shout (Suchara 3.7.2). Nobody attacks.
func (p *plain) stretch() int32 {
	direct, shouted := p.covering, p.specific
	direct.start(p.members[:1], nil)
	direct.finish()
	shouted.start(p.members, nil)
	shouted.finish()
	var sum, sources int64
	for _, u := range direct.routed[1:] {
		entry := u
		for shouted.routes[entry].class != ownRoute {
			entry = shouted.routes[entry].next
		}
		if tunnel := direct.routes[entry]; tunnel.class != noRoute {
			sum += StretchScale * int64(shouted.routes[u].hops+tunnel.hops) / int64(direct.routes[u].hops)
			sources++
		}
	}
	if sources == 0 {
		return StretchScale
	}
	return int32(sum / sources)
}
