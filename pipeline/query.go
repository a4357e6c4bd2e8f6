package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/gridverify/gridverify/metrics"
	"github.com/gridverify/gridverify/pipeline/internal/store"
)

// A Query picks and groups cases. What it leaves empty is as the latest run had it.
type Query struct {
	Variables []string
	Levels    []float64
	Models    []string
	Regions   []string
	Filter
	Scores // of its Options, only Thresholds, Windows, ObsError and Objective apply

	By         []string // any of [GroupKeys]; none pools everything
	Confidence float64  // of the intervals, such as 0.95; 0 for none
	// IfStored passes over the metrics whose sums a variable lacks, which are otherwise an error.
	IfStored bool
}

// A view is one variable as a query sees it.
type view struct {
	*Results
	scope
	query      Query
	comparison store.Comparison
	options    metrics.Options
	byStation  bool
}

// views resolves a query for each variable that it picks.
func (r *Results) views(q Query) ([]*view, error) {
	var views []*view
	var names []string
	for _, s := range r.scopes {
		if names = append(names, s.Variable); len(q.Variables) > 0 && !slices.Contains(q.Variables, s.Variable) {
			continue
		}
		v := &view{Results: r, scope: s, query: q, byStation: slices.Contains(q.By, "station")}
		if err := v.resolve(); err != nil {
			return nil, err
		}
		views = append(views, v)
	}
	for _, name := range q.Variables {
		if !slices.Contains(names, name) {
			return nil, fmt.Errorf("the store has no variable %q; it has %s", name, strings.Join(names, ", "))
		}
	}
	return views, nil
}

func or[T any](preferred, fallback []T) []T {
	if len(preferred) > 0 {
		return preferred
	}
	return fallback
}

func (v *view) resolve() (err error) {
	q := v.query
	v.Models, v.Regions, v.Metrics = or(q.Models, v.Models), or(q.Regions, v.Regions), or(q.Metrics, v.Metrics)
	v.options = metrics.Options{
		Thresholds: q.Thresholds, Windows: or(q.Windows, v.Windows), ObsError: cmp.Or(q.ObsError, v.ObsError), Objective: q.Objective,
		Edge: v.Settings["--fss-edge"], Median: v.Settings["--ensemble"] == "median",
	}
	if q.Objective == nil && len(q.Metrics) == 0 {
		v.options.Objective = v.Objective
	}
	if len(q.Thresholds) == 0 && len(v.Thresholds) > 0 {
		if v.options.Thresholds, err = metrics.ParseThresholds(strings.Join(v.Thresholds, ",")); err != nil {
			return err
		}
	}
	if q.Baseline != "" && !slices.Contains(v.Models, q.Baseline) && len(q.Models) > 0 {
		v.Models = append(slices.Clip(v.Models), q.Baseline)
	}
	if v.Baseline = cmp.Or(q.Baseline, v.Baseline); q.Baseline != "" && !slices.Contains(v.Models, q.Baseline) {
		return usage("--baseline %s is none of the models of %s: %s", q.Baseline, v.Variable, strings.Join(v.Models, ", "))
	}
	if v.byStation && !v.ByStation {
		return fmt.Errorf("the store keeps no sums of %s for each station: run `score` with --by station", v.Variable)
	}
	return v.findComparison()
}

// findComparison picks the cases that the models shared: with no others if there
// are such, else with the fewest others.
func (v *view) findComparison() error {
	all, err := v.db.Comparisons(v.Variable)
	if err != nil {
		return err
	}
	var sets []string
	for _, c := range all {
		sets = append(sets, strings.Join(c.Models, ","))
		shared := !slices.ContainsFunc(v.Models, func(m string) bool { return !slices.Contains(c.Models, m) })
		if shared && (v.comparison.ID == 0 || len(c.Models) < len(v.comparison.Models)) {
			v.comparison = c
		}
	}
	if v.comparison.ID == 0 {
		return fmt.Errorf("no run scored %s of %s together; the store has --models %s", v.Variable, strings.Join(v.Models, " and "), strings.Join(sets, ", and "))
	}
	if len(all) > 1 && !v.exact {
		v.note("%s is shown on the sample that %s share; the store has a sample each for --models %s",
			v.Variable, strings.Join(v.comparison.Models, ","), strings.Join(sets, ", and "))
	}
	return nil
}

// each visits the cases that both the run's scope and the query admit.
func (v *view) each(ctx context.Context, d store.Detail, visit func(store.Case) error) error {
	return v.db.Cases(v.comparison, max(v.From, v.query.From), cmp.Or(v.query.To, v.To), d, func(c store.Case) error {
		if v.admits(c.Key) && v.query.admits(c.Key) && among(v.levels, c.Level) && among(v.query.Levels, c.Level) {
			return cmp.Or(ctx.Err(), visit(c))
		}
		return nil
	})
}

// A coverage finds the blocks of stored cases that hold what is wanted.
type coverage struct {
	scorer          *metrics.Scorer // nil takes any sums
	models, regions []string
	byStation       bool
	known           map[*store.Shape][]int
}

func newCoverage(s *metrics.Scorer, models, regions []string, byStation bool) *coverage {
	return &coverage{s, models, regions, byStation, map[*store.Shape][]int{}}
}

// of returns the index of the block for each region and, within it, each model; or
// nil if one is lacking.
func (c *coverage) of(shape *store.Shape) []int {
	if blocks, ok := c.known[shape]; ok {
		return blocks
	}
	var blocks []int
	for _, region := range c.regions {
		for _, model := range c.models {
			blocks = append(blocks, slices.IndexFunc(shape.Parts, func(p store.Part) bool {
				return p.Model == model && p.Region == region && p.ByStation == c.byStation && (c.scorer == nil || c.scorer.Covers(p.Layout))
			}))
		}
	}
	if slices.Contains(blocks, -1) {
		blocks = nil
	}
	c.known[shape] = blocks
	return blocks
}
