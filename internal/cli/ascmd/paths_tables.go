package ascmd

import (
	"github.com/waymark-routing/waymark/internal/asgraph"
	"github.com/waymark-routing/waymark/internal/report"
)

type summaryJSON struct {
	Reached     int           `json:"reached"`
	Unreachable int           `json:"unreachable"`
	SumHops     int64         `json:"sum_hops"`
	Histogram   map[int]int64 `json:"histogram"`
	Changed     *int          `json:"changed,omitempty"`
	Lost        *int          `json:"lost,omitempty"`
}

func (q *query) summary() report.Result {
	s := summaryJSON{Histogram: map[int]int64{}}
	var byHops []int64
	for _, u := range q.sources {
		if hops := int(q.routes.Internal[u].Hops); hops > 0 {
			for len(byHops) <= hops {
				byHops = append(byHops, 0)
			}
			byHops[hops]++
			s.Reached++
			s.SumHops += int64(hops)
		}
	}
	s.Unreachable = len(q.sources) - s.Reached
	table := report.NewTable("hops", "ases", "share")
	for hops, count := range byHops {
		if count > 0 {
			s.Histogram[hops] = count
			table.Add(hops, count, report.Percent(ratio(count, int64(s.Reached))))
		}
	}
	var changes string
	if q.before != nil {
		changed, lost := q.changed()
		s.Changed, s.Lost, changes = new(len(changed)-lost), &lost, changeSentence(len(changed), lost)
	}
	return report.Result{JSON: s, Table: table, Text: func(t *report.Text) {
		t.Linef("%d of %d ASes reach %v, in %.2f hops on average (rule %v).",
			s.Reached, len(q.sources), q.graph.ASN(q.to), ratio(s.SumHops, int64(s.Reached)), q.rule)
		if changes != "" {
			t.Linef("%s", changes)
		}
		t.Gap()
		t.Table(table)
	}}
}

type entryJSON struct {
	At  asgraph.ASN `json:"at"`
	To  asgraph.ASN `json:"to"`
	For string      `json:"for"`
	// The rest is the entry's value.
	NextHop asgraph.ASN `json:"next_hop"`
	Role    string      `json:"role"`
	Hops    int32       `json:"hops"`
	Cost    float64     `json:"cost"`
}

// entriesToOrigin gives the sources' forwarding entries for the origin.
func (q *query) entriesToOrigin() report.Result {
	var entries []entryJSON
	for _, u := range q.sources {
		entries = q.appendEntries(entries, u, q.to, q.routes.Internal[u], q.routes.External[u])
	}
	return entriesResult(entries)
}

// wholeTable gives the one source's forwarding entries for every destination.
func (q *query) wholeTable() report.Result {
	var entries []entryJSON
	at := q.sources[0]
	table := q.graph.Table(at, q.rule)
	for _, to := range q.allBut(at) {
		entries = q.appendEntries(entries, at, to, table.Internal[to], table.External[to])
	}
	return entriesResult(entries)
}

// appendEntries follows Fig. 3.3: SLP's extended table has a column for where the traffic comes
// from, and the standard table of the other rules has one entry for all.
func (q *query) appendEntries(entries []entryJSON, at, to int32, internal, external asgraph.Entry) []entryJSON {
	add := func(traffic string, e asgraph.Entry) {
		if e.Next != asgraph.NoRoute {
			entries = append(entries, entryJSON{
				At: q.graph.ASN(at), To: q.graph.ASN(to), For: traffic,
				NextHop: q.graph.ASN(e.Next), Role: e.Role.String(), Hops: e.Hops, Cost: costOf(e.Length),
			})
		}
	}
	if q.rule == asgraph.Shortest {
		add("internal", internal)
		add("external", external)
	} else {
		add("all", internal)
	}
	return entries
}

func entriesResult(entries []entryJSON) report.Result {
	table := report.NewTable("at", "to", "for", "next hop", "role", "hops", "cost")
	for _, e := range entries {
		table.Add(uint32(e.At), uint32(e.To), e.For, uint32(e.NextHop), e.Role, e.Hops, e.Cost)
	}
	return report.Result{JSON: map[string]any{"entries": report.List(entries)}, Table: table}
}
