package hijackcmd

import (
	"fmt"
	"slices"
	"strings"

	"github.com/waymark-routing/waymark/internal/asgraph"
	"github.com/waymark-routing/waymark/internal/hijack"
	"github.com/waymark-routing/waymark/internal/page"
	"github.com/waymark-routing/waymark/internal/report"
)

const (
	pageRows   = 200 // the least that a page lists of a long table
	mostMapped = 150 // ASes; more would be a hairball
)

func (s *simulation) newPage(title string, outcomes []hijack.Outcome) *page.Page {
	p := &page.Page{Title: title, Subtitle: fmt.Sprintf("%s. %s", s.run.Args[0], s.setting())}
	total := hijack.Sum(outcomes)
	for fate, label := range []string{"To attacker", "To victim", "Unreachable"} {
		if len(outcomes) > 1 {
			label += ", mean"
		}
		p.Figures = append(p.Figures, page.Figure{Label: label, Value: report.Percent(total.Share(hijack.Fate(fate))).String()})
	}
	return p
}

// damageChart draws trials that are sorted worst first.
func damageChart(p played, what string) page.Chart {
	const most = 200
	n := len(p.outcomes)
	curve := page.Series{Name: "to attacker"}
	for i, points := 0, min(n, most); i < points; i++ {
		at := i * (n - 1) / max(points-1, 1)
		curve.Points = append(curve.Points, page.Point{X: float64(at+1) / float64(n), Y: p.outcomes[at].All.Share(hijack.ToAttacker)})
	}
	return page.Chart{
		Title: "How much an attacker draws", Series: []page.Series{curve},
		X: page.Axis{Label: what + ", worst first", Percent: true, Zero: true, Max: 1},
		Y: page.Axis{Label: "ASes that send to the attacker", Percent: true, Zero: true, Max: 1},
	}
}

func (s *simulation) pairsPage(worstFirst played) *page.Page {
	p := s.newPage(report.Count(len(worstFirst.trials), "hijack"), worstFirst.outcomes)
	p.Blocks = []page.Block{damageChart(worstFirst, "Pairs"), page.TableOf("The worst pairs", worstFirst.table(max(s.top, pageRows)))}
	return p
}

func (e *exposure) page() *page.Page {
	p := e.newPage(e.headline(), e.Trials.outcomes)
	p.Blocks = []page.Block{damageChart(e.Trials, "Attackers"), e.Comparison.chart()}
	if len(e.Advice.Adopters) > 0 {
		p.Blocks = append(p.Blocks, page.TableOf(e.adviceTable()))
	}
	p.Blocks = append(p.Blocks, page.TableOf(e.Comparison.title, e.Comparison.table()),
		page.TableOf("The worst attackers", e.Trials.table(max(e.top, pageRows))))
	return p
}

func (c *oneCase) page() *page.Page {
	p := c.newPage(c.headline(), c.Trials.outcomes)
	fooled := page.TableOf("Who is fooled", c.fooledTable(max(c.top, pageRows)))
	fooled.Note = fmt.Sprintf("%d of %d. An AS carries its own packets and those of the ASes that send through it.", len(fooled.Rows), len(c.Fooled))
	p.Blocks = []page.Block{page.Text{Body: strings.Join(c.story(), "\n\n")}, page.TableOf("Where packets end", c.fateTable()), fooled}
	if c.net.Len() <= mostMapped {
		p.Map = graphMap(c.net.Graph)
		for i, attack := range c.scenario.Attack.Parts() {
			p.Map.Add(c.view(attack, c.parts[i]))
		}
	}
	return p
}

func graphMap(g *asgraph.Graph) *page.Map {
	m := &page.Map{}
	for u := range int32(g.Len()) {
		m.Nodes = append(m.Nodes, page.Node{Name: number(g.ASN(u))})
		for _, v := range g.Adjacent(u) {
			if role, _ := g.Role(u, v); u < v {
				m.Links = append(m.Links, page.Link{From: int(u), To: int(v), Detail: fmt.Sprintf("%v is a %v of %v", g.ASN(v), role, g.ASN(u))})
			}
		}
	}
	return m
}

// view draws every AS's next hop, coloured by where its packets end.
func (c *oneCase) view(attack hijack.Attack, e hijack.Explanation) page.View {
	t := c.Trials.trials[0]
	view := page.View{Name: attack.String(), Text: "Each arrow is an AS's next hop towards the victim's addresses."}
	colors := [...]int{hijack.ToVictim: 0, hijack.ToAttacker: 1, hijack.Unreachable: 2}
	for u, step := range e.Steps {
		switch {
		case int32(u) == t.Victim:
			view.Nodes = append(view.Nodes, page.Marked{Index: u, Mark: page.Destination, Note: "victim"})
		case slices.Contains(t.Attackers, int32(u)):
			view.Nodes = append(view.Nodes, page.Marked{Index: u, Mark: page.Highlighted, Note: "attacker"})
		case step.Fate == hijack.Unreachable:
			view.Nodes = append(view.Nodes, page.Marked{Index: u, Mark: page.Unreachable})
		case c.scenario.Defense.Acts() && c.scenario.Adopters[u]:
			view.Nodes = append(view.Nodes, page.Marked{Index: u, Note: c.scenario.Defense.Name})
		}
		if step.Next != hijack.Nowhere {
			view.Paths = append(view.Paths, page.Path{
				Nodes: []int{u, int(step.Next)}, Color: colors[step.Fate], Dashed: step.Tunneled, Label: fateLabels[step.Fate],
			})
		}
	}
	return view
}
