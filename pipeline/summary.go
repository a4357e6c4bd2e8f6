package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/internal/bootstrap"
	"github.com/gridverify/gridverify/internal/parallel"
	"github.com/gridverify/gridverify/metrics"
	"github.com/gridverify/gridverify/pipeline/internal/store"
)

// A Row is one score of one model over one group of cases. What is undefined is NaN.
type Row struct {
	Model, Variable string
	Level           float64 // Pa, or 0
	Region          string
	Group
	Threshold string
	Window    int
	Bin       string
	Metric    string

	Value, Lower, Upper float64
	// P is the two-sided p-value of a _diff or _skill, and Q the same after control of
	// the false discovery rate over all rows of the query.
	P, Q         float64
	Cases, Pairs int64
	Units        string
}

// limitMetric is the one score that is a function of several leads' sums.
const limitMetric = "deterministic_limit"

// Rows groups the cases and scores each group.
func (r *Results) Rows(ctx context.Context, q Query) ([]Row, error) {
	ctx = parallel.WithWorkers(ctx, r.control.Workers)
	keys, err := newGrouping(q.By)
	if err = cmp.Or(err, refuse(q.Confidence < 0 || q.Confidence >= 1, "--ci is a percentage, such as 95")); err != nil {
		return nil, err
	}
	views, err := r.views(q)
	if err != nil {
		return nil, err
	}
	var rows []Row
	for _, v := range views {
		names, err := v.storedMetrics(ctx)
		if err != nil {
			return nil, err
		}
		plain := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == limitMetric })
		if len(plain) > 0 || v.options.Objective != nil {
			if rows, err = v.appendRows(ctx, rows, keys, plain, false); err != nil {
				return nil, err
			}
		}
		if len(plain) < len(names) {
			v.options.Objective = nil
			overLeads := slices.DeleteFunc(slices.Clone(keys), func(k groupKey) bool { return k.name == "lead" })
			if rows, err = v.appendRows(ctx, rows, overLeads, []string{limitMetric}, true); err != nil {
				return nil, err
			}
		}
	}
	p := make([]float64, len(rows))
	for i, row := range rows {
		p[i] = row.P
	}
	for i, adjusted := range bootstrap.FalseDiscovery(p) {
		rows[i].Q = adjusted
	}
	return rows, nil
}

// Compares reports whether the row's metric sets its model against the baseline.
func (r Row) Compares() bool {
	return strings.HasSuffix(r.Metric, "_diff") || strings.HasSuffix(r.Metric, "_skill") && r.Metric != "spread_skill"
}

// storedMetrics returns the view's metrics, having checked that they can be given.
func (v *view) storedMetrics(ctx context.Context) ([]string, error) {
	if len(v.query.Metrics) == 0 && v.exact {
		return v.Metrics, nil
	}
	shapes := map[*store.Shape]bool{}
	if err := v.each(ctx, store.Heads, func(c store.Case) error { shapes[c.Shape] = true; return nil }); err != nil {
		return nil, err
	}
	have := metrics.Inputs{
		Rows: true, Climatology: true, ClimatologySigma: true, Seeps: true, Members: true, Sigma: true, Wind: true, Quantiles: true,
		Baseline: slices.Contains(v.Models, v.Baseline), Pointwise: v.byStation,
	}
	options := v.options
	options.Objective = nil
	var names []string
	for _, name := range v.Metrics {
		err := asUsage(metrics.Check(name, options, have))
		if err == nil && len(shapes) > 0 {
			scorer, invalid := metrics.NewScorer([]string{name}, options)
			err = asUsage(invalid)
			holds := newCoverage(scorer, v.Models, v.Regions, v.byStation)
			if err == nil && !slices.ContainsFunc(slices.Collect(maps.Keys(shapes)), func(s *store.Shape) bool { return holds.of(s) != nil }) {
				err = fmt.Errorf("the store has no sums of %s for %s in %s with these thresholds and windows: run `score` with them first",
					v.Variable, name, strings.Join(v.Regions, ", "))
			}
		}
		if err == nil {
			names = append(names, name)
		} else if !v.query.IfStored {
			return nil, err
		}
	}
	return names, nil
}

// A cell is one group of cases in one region, for all models.
type cell struct {
	cellKey
	total  []metrics.Sums               // for each model; or, across leads, for each lead and model
	starts map[grid.Time][]metrics.Sums // the same for each start, if intervals are wanted
	leads  []grid.Lead                  // across leads
}

type cellKey struct {
	level  float64
	region int
	Group
}

func addAt(sums []metrics.Sums, slot int, s metrics.Sums) []metrics.Sums {
	if slot >= len(sums) {
		sums = append(sums, make([]metrics.Sums, slot+1-len(sums))...)
	}
	sums[slot].Add(s)
	return sums
}

// gather adds up the cases of each cell, in the store's fixed order.
func (v *view) gather(ctx context.Context, keys grouping, scorer *metrics.Scorer, acrossLeads bool) ([]*cell, error) {
	cells := map[cellKey]map[string]*cell{} // and by station, which is "" if they are pooled
	holds, lacking := newCoverage(scorer, v.Models, v.Regions, v.byStation), 0
	var all []*cell
	sizes := ensembleSizes{}
	add := func(key *cellKey, stations map[string]*cell, id string, c *store.Case, slot int, s metrics.Sums) {
		at := stations[id]
		if at == nil {
			at = &cell{cellKey: *key}
			if at.Station, stations[id], all = id, at, append(all, at); v.query.Confidence > 0 {
				at.starts = map[grid.Time][]metrics.Sums{}
			}
		}
		if acrossLeads {
			if !slices.Contains(at.leads, c.Lead) {
				at.leads = append(at.leads, c.Lead)
			}
			slot += slices.Index(at.leads, c.Lead) * len(v.Models)
		}
		if at.total = addAt(at.total, slot, s); at.starts != nil && s.Pairs() > 0 {
			start := cmp.Or(c.Init, c.Valid)
			at.starts[start] = addAt(at.starts[start], slot, s)
		}
	}
	err := v.each(ctx, store.WithSums, func(c store.Case) error {
		blocks := holds.of(c.Shape)
		if blocks == nil {
			lacking++
		}
		key := cellKey{level: c.Level, Group: keys.of(&c)}
		for k, index := range blocks {
			b, model := c.Blocks[index], k%len(v.Models)
			if key.region = k / len(v.Models); cells[key] == nil {
				cells[key] = map[string]*cell{}
			}
			if key.region == 0 {
				sizes.add(b.Model, b.Members, c.Valid)
			}
			stations := cells[key]
			if !b.ByStation {
				add(&key, stations, "", &c, model, b.Sums(0))
			}
			for i, id := range b.Stations {
				add(&key, stations, id, &c, model, b.Sums(i))
			}
		}
		return nil
	})
	sizes.warn(v.note)
	if lacking > 0 {
		v.note("%d stored cases of %s lack some of these scores or regions, and are left out of all: run `score` over their dates", lacking, v.Variable)
	}
	return slices.SortedFunc(slices.Values(all), func(a, b *cell) int {
		return cmp.Or(cmp.Compare(a.level, b.level), a.region-b.region, keys.compare(a.Group, b.Group))
	}), err
}

func (v *view) appendRows(ctx context.Context, rows []Row, keys grouping, names []string, acrossLeads bool) ([]Row, error) {
	scorer, err := metrics.NewScorer(names, v.options)
	if err != nil {
		return nil, asUsage(err)
	}
	cells, err := v.gather(ctx, keys, scorer, acrossLeads)
	if err != nil {
		return nil, err
	}
	e := evaluator{view: v, scorer: scorer, baseline: slices.Index(v.Models, v.Baseline), units: map[string]string{"objective": ""}}
	for _, name := range names {
		m, _ := metrics.Lookup(name)
		e.units[name] = m.Units(v.Units)
	}
	scored := make([][]Row, len(cells))
	err = parallel.For(ctx, len(cells), func(i int) error { scored[i] = e.rows(cells[i]); return nil })
	if few := slices.IndexFunc(cells, func(c *cell) bool { return len(c.starts) < bootstrap.MinStarts }); few >= 0 && v.query.Confidence > 0 {
		v.note("groups of %s with fewer than %d starts get no interval (one has %d)", v.Variable, bootstrap.MinStarts, len(cells[few].starts))
	}
	v.noteUnequalSamples(scored)
	first := len(rows)
	rows = append(rows, slices.Concat(scored...)...)
	slices.SortStableFunc(rows[first:], func(a, b Row) int {
		if a.Level == b.Level && a.Region == b.Region {
			return slices.Index(v.Models, a.Model) - slices.Index(v.Models, b.Model)
		}
		return cmp.Or(cmp.Compare(a.Level, b.Level), slices.Index(v.Regions, a.Region)-slices.Index(v.Regions, b.Region))
	})
	return rows, err
}

// noteUnequalSamples warns of scores that skip pairs by what each model forecast,
// as direction_mae skips light winds, where that gave the models different samples.
func (v *view) noteUnequalSamples(cells [][]Row) {
	var names []string
	for _, rows := range cells {
		pairs := map[metrics.Value]int64{}
		for _, row := range rows {
			score := metrics.Value{Metric: row.Metric, Threshold: row.Threshold, Window: row.Window}
			if pairs[score] = cmp.Or(pairs[score], row.Pairs); row.Pairs > 0 && row.Pairs != pairs[score] && !slices.Contains(names, row.Metric) {
				names = append(names, row.Metric)
			}
		}
	}
	if names != nil {
		v.note("the models of %s have different pairs for %s, since what a model forecasts decides which are skipped: compare them with care", v.Variable, strings.Join(names, ", "))
	}
}
