package ascmd

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/spf13/pflag"

	"github.com/waymark-routing/waymark/internal/asgraph"
	"github.com/waymark-routing/waymark/internal/cli/command"
	"github.com/waymark-routing/waymark/internal/cli/graphload"
	"github.com/waymark-routing/waymark/internal/report"
)

type statsFlags struct {
	graph          graphload.Flags
	samples, cones int
}

func statsCommand() command.Spec {
	f := &statsFlags{}
	return command.Spec{
		Name: "as stats", Args: "GRAPH", HTML: true,
		Short: "Measure tiers, customer cones, and what policy costs in hops",
		Long: `Gives the graph's tiers and largest customer cones, the path lengths under each rule of
'as paths', and for each tier how much longer BGP's and SCLP's paths are than the shortest
legal ones. The lengths are exact, over all pairs of ASes, unless --samples is given.`,
		Example: `waymark as stats examples/as/internet.txt
waymark as stats examples/as/internet.txt --samples 10 --html stats.html`,
		Flags: func(flags *pflag.FlagSet) {
			flags.IntVar(&f.samples, "samples", 0, "measure the paths to `N` random origins (default all)")
			flags.IntVar(&f.cones, "cones", 10, "list the `N` largest customer cones")
			f.graph.Register(flags)
		},
		Run: f.run,
	}
}

// slowWithCosts is the number of origins times links above which a survey with costs takes minutes.
const slowWithCosts = 2e9

func (f *statsFlags) run(ctx context.Context, run *command.Run) error {
	if run.Given("samples") && f.samples < 1 {
		return errors.New("--samples must be at least 1")
	}
	if f.cones < 0 {
		return errors.New("--cones must be at least 0")
	}
	g, err := f.graph.Load(run)
	if err != nil {
		return err
	}
	origins := g.Sample(cmp.Or(f.samples, g.Len()), run.Seed)
	if links := g.LinkCounts(); g.HasCosts() && float64(len(origins))*float64(links.Transit+links.Peer) > slowWithCosts {
		run.Notef("with link costs each origin is routed on its own, which takes long; --samples 1000 gives an estimate")
	}
	const steps = 1000
	bar, shown := run.Progress("measuring paths", steps), 0
	survey, err := g.Survey(ctx, origins, asgraph.SurveyOptions{Threads: run.Threads, Progress: func(done, total int) {
		bar.Add(done*steps/total - shown)
		shown = done * steps / total
	}})
	bar.Stop()
	if err != nil {
		return err
	}
	s := newStats(g, survey, len(origins))
	if s.Cones, err = largestCones(ctx, g, f.cones); err != nil {
		return err
	}
	if err := run.WriteHTML(s.page(run.Args[0]).Write); err != nil {
		return err
	}
	return run.Print(report.Result{JSON: s, Table: s.tierTable(), Text: s.text})
}

type stats struct {
	ASes           int             `json:"ases"`
	TransitLinks   int             `json:"provider_customer_links"`
	PeerLinks      int             `json:"peer_links"`
	SiblingLinks   int             `json:"sibling_links"`
	ProviderCycles [][]asgraph.ASN `json:"provider_cycles"`
	Origins        int             `json:"origins"`
	lengths
	Histograms map[string]map[int]int64 `json:"histograms"`
	Tiers      []tier                   `json:"tiers"`
	Cones      []cone                   `json:"cones"`

	survey      *asgraph.Survey
	byCustomers []lengths // by entry of customerBands
}

// lengths describe the paths from some ASes.
type lengths struct {
	Pairs int64                  `json:"pairs"`
	Rules map[string]ruleLengths `json:"rules"`
}

// ruleLengths has the columns of Table 4.1, which sets a rule beside the shortest legal paths.
type ruleLengths struct {
	MeanHops    float64 `json:"mean_hops"`
	ShareLonger float64 `json:"share_longer"`
	ExtraHops   float64 `json:"extra_hops"`
	Saving      float64 `json:"saving"`
}

type tier struct {
	Tier int `json:"tier"`
	ASes int `json:"ases"`
	lengths
}

type cone struct {
	AS        asgraph.ASN `json:"as"`
	Size      int32       `json:"size"`
	Customers int         `json:"customers"`
	Peers     int         `json:"peers"`
	Providers int         `json:"providers"`
}

func newLengths(t asgraph.Tally) lengths {
	l := lengths{Pairs: t.Pairs, Rules: map[string]ruleLengths{}}
	for rule := range asgraph.Rule(asgraph.RuleCount) {
		extra := t.Hops[rule] - t.Hops[asgraph.Shortest]
		l.Rules[rule.String()] = ruleLengths{
			MeanHops: ratio(t.Hops[rule], t.Pairs), ShareLonger: ratio(t.Longer[rule], t.Pairs),
			ExtraHops: ratio(extra, t.Pairs), Saving: ratio(extra, t.Hops[rule]),
		}
	}
	return l
}

func (l lengths) under(rule asgraph.Rule) ruleLengths { return l.Rules[rule.String()] }

// customerBands are the most customers in each band of Figs. 4.2 and 4.4 but the last.
var customerBands = [...]int{0, 2, 10, 50, 500}

func newStats(g *asgraph.Graph, survey *asgraph.Survey, origins int) *stats {
	links := g.LinkCounts()
	s := &stats{
		ASes: g.Len(), TransitLinks: links.Transit, PeerLinks: links.Peer, SiblingLinks: links.Sibling,
		ProviderCycles: [][]asgraph.ASN{}, Origins: origins, Histograms: map[string]map[int]int64{}, survey: survey,
	}
	cycles := g.ProviderCycles()
	for _, cycle := range cycles {
		s.ProviderCycles = append(s.ProviderCycles, g.ASNs(cycle))
	}
	for rule, histogram := range survey.Histogram {
		counts := map[int]int64{}
		for hops, pairs := range histogram {
			if pairs > 0 {
				counts[hops] = pairs
			}
		}
		s.Histograms[asgraph.Rule(rule).String()] = counts
	}
	s.groupSources(g)
	return s
}

func (s *stats) groupSources(g *asgraph.Graph) {
	tiers := g.Tiers()
	var all asgraph.Tally
	var byBand [len(customerBands) + 1]asgraph.Tally
	byTier, members := make([]asgraph.Tally, slices.Max(tiers)+1), make([]int, slices.Max(tiers)+1)
	for u, tally := range s.survey.From {
		band, _ := slices.BinarySearch(customerBands[:], len(g.Customers(int32(u))))
		all.Add(tally)
		byBand[band].Add(tally)
		byTier[tiers[u]].Add(tally)
		members[tiers[u]]++
	}
	s.lengths = newLengths(all)
	for number, tally := range byTier {
		if members[number] > 0 {
			s.Tiers = append(s.Tiers, tier{Tier: number, ASes: members[number], lengths: newLengths(tally)})
		}
	}
	for _, tally := range byBand {
		s.byCustomers = append(s.byCustomers, newLengths(tally))
	}
}

func largestCones(ctx context.Context, g *asgraph.Graph, count int) ([]cone, error) {
	if count == 0 {
		return []cone{}, nil
	}
	sizes, err := g.Cones(ctx)
	if err != nil {
		return nil, err
	}
	cones := make([]cone, g.Len())
	for u := range int32(g.Len()) {
		cones[u] = cone{AS: g.ASN(u), Size: sizes[u], Customers: len(g.Customers(u)), Peers: len(g.Peers(u)), Providers: len(g.Providers(u))}
	}
	slices.SortFunc(cones, func(a, b cone) int { return cmp.Or(cmp.Compare(b.Size, a.Size), cmp.Compare(a.AS, b.AS)) })
	return cones[:min(count, len(cones))], nil
}
