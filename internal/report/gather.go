package report

import (
	"cmp"
	"context"
	"image/color"
	"math"
	"slices"
	"strings"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/internal/bootstrap"
	"github.com/gridverify/gridverify/internal/report/figure"
	"github.com/gridverify/gridverify/internal/report/page"
	"github.com/gridverify/gridverify/metrics"
	"github.com/gridverify/gridverify/pipeline"
)

// A score is a metric at one threshold and window.
type score struct {
	metric, threshold string
	window            int
}

func (s score) diff() score { s.metric += "_diff"; return s }

// A curveKey picks the rows that one series draws. lead is a label, or "" for all leads.
type curveKey struct {
	level               float64
	region, model, lead string
	score
}

// curves are a query's rows, in their order, sorted into series.
type curves struct {
	rows   map[curveKey][]pipeline.Row
	scores []score // those with a value somewhere, in order
}

func (c *curves) add(rows []pipeline.Row, lead func(pipeline.Row) string) {
	if c.rows == nil {
		c.rows = map[curveKey][]pipeline.Row{}
	}
	for _, r := range rows {
		key := curveKey{r.Level, r.Region, r.Model, lead(r), score{r.Metric, r.Threshold, r.Window}}
		if c.rows[key] = append(c.rows[key], r); !math.IsNaN(r.Value) && !slices.Contains(c.scores, key.score) {
			c.scores = append(c.scores, key.score)
		}
	}
}

// of returns the scores of one metric.
func (c curves) of(metric string) []score {
	return slices.DeleteFunc(slices.Clone(c.scores), func(s score) bool { return s.metric != metric })
}

func anyLead(pipeline.Row) string { return "" }

// gathered is all that a variable's figures need but the intervals.
type gathered struct {
	byStart, byHour, byMonth, diagrams, spread curves
	sketches                                   []pipeline.Sketch
}

var diagramMetrics = []string{
	"pod", "far", "fss", "fss_useful", "rank_histogram", "pit_histogram",
	"reliability", "reliability_probability", "reliability_count", "roc_pod", "roc_pofd", "roc_area",
}

// plotted returns the metrics that the reader can switch between, the default first.
func (v *variable) plotted() (names []string) {
	wanted := v.Metrics
	if len(v.query.Metrics) == 0 {
		wanted = slices.Concat([]string{"rmse"}, wanted, []string{"bias"})
	}
	for _, name := range wanted {
		name = strings.TrimSuffix(name, "_diff")
		single := singleValued(strings.TrimSuffix(name, "_skill")) || singleValued(name)
		if single && name != "deterministic_limit" && name != "objective" && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// singleValued reports whether a metric has one value, which can be set against a baseline's.
func singleValued(metric string) bool {
	_, err := metrics.Lookup(metric + "_diff")
	return err == nil
}

func (v *variable) gather(ctx context.Context, results *pipeline.Results) (g gathered, err error) {
	ask := func(into *curves, names []string, leads []grid.Lead, by ...string) {
		q, lead := v.query, anyLead
		if q.Metrics, q.By = names, by; leads != nil {
			q.Leads, q.By = leads, append(by, "lead")
			lead = func(r pipeline.Row) string { return v.leads.label(r.Lead) }
		}
		if err == nil && len(names) > 0 {
			var rows []pipeline.Row
			rows, err = results.Rows(ctx, q)
			into.add(rows, lead)
		}
	}
	var seriesLeads []grid.Lead
	for _, f := range v.fields {
		if len(v.leads.all) > 1 {
			seriesLeads = slices.Concat(seriesLeads, v.offered, []grid.Lead{f.typicalLead()})
		}
	}
	if v.first != v.last {
		ask(&g.byStart, v.plotted(), seriesLeads, map[bool]string{true: "init", false: "valid"}[v.hasInit])
	}
	if len(v.hours) > 1 {
		ask(&g.byHour, []string{"bias"}, nil, "hour")
	}
	if len(v.months) > 2 {
		ask(&g.byMonth, []string{"bias"}, nil, "month")
	}
	if ask(&g.diagrams, diagramMetrics, nil); g.diagrams.scores != nil && v.offered != nil {
		ask(&g.diagrams, diagramMetrics, v.offered)
	}
	if ask(&g.spread, []string{"spread"}, nil, "lead"); g.spread.scores != nil {
		ask(&g.spread, []string{"rmse"}, nil, "lead")
	}
	if err != nil {
		return g, err
	}
	err = results.EachSketch(ctx, v.query, func(k pipeline.Sketch) error { g.sketches = append(g.sketches, k); return nil })
	return g, err
}

// A sheet makes the items of one field.
type sheet struct {
	*field
	gathered
	byLeadRows curves
	scores     []score // that the reader can switch between
	palette    []string
	confidence float64
}

// scoreByLead makes the one query that needs the bootstrap. It takes a level at a
// time, since it holds the sums of every start.
func (s *sheet) scoreByLead(ctx context.Context, results *pipeline.Results) error {
	q, names := s.query, s.plotted()
	q.By, q.Levels, q.Metrics, q.Objective = []string{"lead"}, []float64{s.level}, slices.Clone(names), s.Objective
	if len(s.starts) >= bootstrap.MinStarts {
		q.Confidence = s.confidence
	}
	for _, name := range names {
		if s.Baseline != "" && singleValued(name) {
			q.Metrics = append(q.Metrics, name+"_diff")
		}
	}
	if len(names) == 0 {
		return nil
	}
	rows, err := results.Rows(ctx, q)
	s.byLeadRows.add(rows, anyLead)
	for _, name := range append(names, "objective") {
		s.scores = append(s.scores, s.byLeadRows.of(name)...)
	}
	return err
}

func (s *sheet) curve(c curves, region, model, lead string, of score) []pipeline.Row {
	return c.rows[curveKey{s.level, region, model, lead, of}]
}

func (s *sheet) colour(model string) color.NRGBA {
	return figure.Colour(slices.Index(s.palette, model))
}

// series draws a model's rows, with their intervals.
func (s *sheet) series(model string, rows []pipeline.Row, x func(pipeline.Row) float64) figure.Series {
	series := figure.Series{Name: model, Colour: s.colour(model)}
	for _, r := range rows {
		series.X, series.Y = append(series.X, x(r)), append(series.Y, r.Value)
		series.Lower, series.Upper = append(series.Lower, r.Lower), append(series.Upper, r.Upper)
	}
	return series
}

// A pick is a choice in the menu of leads.
type pick struct {
	menu string // its name there
	lead string // the key of its curves
}

func (s *sheet) picks() []pick {
	picks := []pick{{menu: "all leads"}}
	if len(s.leads.all) == 1 {
		picks[0].menu = s.leads.label(s.leads.all[0])
	}
	for _, lead := range s.offered {
		if s.byLead[lead] > 0 {
			picks = append(picks, pick{s.leads.label(lead), s.leads.label(lead)})
		}
	}
	return picks
}

// eachPick calls add for each region and choice of lead, and files what it returns under them.
func (s *sheet) eachPick(add func(region string, p pick) []item) (items []item) {
	for _, region := range s.Regions {
		for _, p := range s.picks() {
			for _, it := range add(region, p) {
				it.Region, it.Lead, it.subject = region, p.menu, cmp.Or(it.subject, s.subject(region, p.menu))
				items = append(items, it)
			}
		}
	}
	return items
}

// subject says what a figure is of. Either part may be "".
func (s *sheet) subject(region, lead string) string {
	parts := []string{s.name}
	if region != "" && region != "all" {
		parts = append(parts, region)
	}
	if lead == "all leads" {
		parts = append(parts, lead)
	} else if lead != "" && s.leads.known {
		parts = append(parts, "lead "+lead)
	}
	return strings.Join(parts, " · ")
}

func (s *sheet) menu() page.Menu {
	m := page.Menu{Name: s.name, Regions: s.Regions}
	for _, of := range s.scores {
		m.Metrics = append(m.Metrics, of.label(s.Units))
	}
	if m.Metrics == nil {
		m.Metrics = []string{"none"}
	}
	for _, p := range s.picks() {
		m.Leads = append(m.Leads, p.menu)
	}
	return m
}
