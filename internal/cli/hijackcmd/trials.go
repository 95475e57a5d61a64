package hijackcmd

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/waymark-routing/waymark/internal/asgraph"
	"github.com/waymark-routing/waymark/internal/hijack"
	"github.com/waymark-routing/waymark/internal/report"
)

// played is trials and their outcomes. There can be millions, so they are written as a stream.
type played struct {
	g        *asgraph.Graph
	trials   []hijack.Trial
	outcomes []hijack.Outcome
	shouts   bool
}

func (s *simulation) played(trials []hijack.Trial, outcomes []hijack.Outcome) played {
	return played{s.net.Graph, trials, outcomes, s.scenario.Defense.Shouts()}
}

func stretchOf(o hijack.Outcome) float64 { return float64(o.Stretch) / hijack.StretchScale }

func (p played) writeRows(w io.Writer, format report.Format) {
	columns := append([]string{"victim", "attacker"}, fateNames[:]...)
	if p.shouts {
		columns = append(columns, "stretch")
	}
	rows := report.NewRowWriter(w, format, columns)
	for i, t := range p.trials {
		var attacker any = int64(p.g.ASN(t.Attackers[0]))
		if len(t.Attackers) > 1 {
			attacker = joinASNs(p.g.ASNs(t.Attackers))
		}
		o := p.outcomes[i]
		cells := [...]any{
			int64(p.g.ASN(t.Victim)), attacker,
			int(o.All[hijack.ToAttacker]), int(o.All[hijack.ToVictim]), int(o.All[hijack.Unreachable]), nil,
		}
		if p.shouts {
			cells[len(cells)-1] = report.Fixed(stretchOf(o), 3)
		}
		rows.Row(cells[:len(columns)]...)
	}
	rows.Flush()
}

// writeJSON writes the list of trials, one a line.
func (p played) writeJSON(w io.Writer) error {
	var line []byte
	field := func(before, name string, value int64) {
		line = append(append(append(line, before...), name...), `": `...)
		line = strconv.AppendInt(line, value, 10)
	}
	fmt.Fprint(w, "[")
	for i, t := range p.trials {
		field("\n    {\"", "victim", int64(p.g.ASN(t.Victim)))
		field(`, "`, "attacker", int64(p.g.ASN(t.Attackers[0])))
		for fate, name := range fateNames {
			field(`, "`, name, int64(p.outcomes[i].All[fate]))
		}
		if len(t.Attackers) > 1 {
			separator := `, "attackers": [`
			for _, u := range t.Attackers {
				line, separator = fmt.Appendf(line, "%s%d", separator, p.g.ASN(u)), ", "
			}
			line = append(line, ']')
		}
		if p.shouts {
			line = report.AppendNumber(append(line, `, "stretch": `...), stretchOf(p.outcomes[i]))
		}
		if _, err := w.Write(append(line, '}')); err != nil {
			return err
		}
		line = append(line[:0], ',')
	}
	if len(p.trials) > 0 {
		fmt.Fprint(w, "\n  ")
	}
	_, err := fmt.Fprint(w, "]")
	return err
}

// MarshalJSON lets a few trials be part of a larger result.
func (p played) MarshalJSON() ([]byte, error) {
	var text bytes.Buffer
	err := p.writeJSON(&text)
	return text.Bytes(), err
}

// worstFirst sorts the trials by the ASes that lose their traffic. Equals keep their order.
func (p played) worstFirst() played {
	order := make([]int, len(p.trials))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int {
		a, b := p.outcomes[i].All, p.outcomes[j].All
		return cmp.Or(cmp.Compare(b[hijack.ToAttacker], a[hijack.ToAttacker]), cmp.Compare(a[hijack.ToVictim], b[hijack.ToVictim]), i-j)
	})
	sorted := played{p.g, make([]hijack.Trial, len(order)), make([]hijack.Outcome, len(order)), p.shouts}
	for to, from := range order {
		sorted.trials[to], sorted.outcomes[to] = p.trials[from], p.outcomes[from]
	}
	return sorted
}

// table shows the first n trials to people.
func (p played) table(n int) *report.Table {
	table := report.NewTable("victim", "attacker", "to attacker", "share", "to victim", "unreachable")
	for i, t := range p.trials[:min(n, len(p.trials))] {
		all := p.outcomes[i].All
		table.Add(number(p.g.ASN(t.Victim)), joinASNs(p.g.ASNs(t.Attackers)), int(all[hijack.ToAttacker]),
			report.Percent(all.Share(hijack.ToAttacker)), int(all[hijack.ToVictim]), int(all[hijack.Unreachable]))
	}
	return table
}

// print writes a report on the trials, whose CSV is the trials themselves.
func (s *simulation) print(p played, json any, text func(*report.Text)) error {
	if s.run.Format != report.CSV {
		return s.run.Print(report.Result{JSON: json, Text: text})
	}
	return s.run.Stream(func(w io.Writer) error {
		p.writeRows(w, report.CSV)
		return nil
	})
}
