package pipeline

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/gridverify/gridverify/metrics"
	"github.com/gridverify/gridverify/pipeline/internal/store"
)

// Results are the sums in a store, ready to be grouped into scores.
type Results struct {
	db      *store.Store
	scopes  []scope
	control Control
}

// A Description says what the latest run of a variable asked for. Stores keep it as JSON.
type Description struct {
	Variable            string             `json:"variable"`
	Units               string             `json:"units"`
	StandardName        string             `json:"standard_name,omitempty"`
	Height              float64            `json:"height,omitempty"` // m above ground
	AccumulationSeconds int64              `json:"accumulation_seconds,omitempty"`
	Truth               string             `json:"truth"` // its paths
	Format              Format             `json:"format"`
	Models              []string           `json:"models"`
	Baseline            string             `json:"baseline,omitempty"`
	Regions             []string           `json:"regions"`
	ByStation           bool               `json:"by_station,omitempty"`
	Metrics             []string           `json:"metrics"`
	Thresholds          []string           `json:"thresholds,omitempty"`
	Windows             []int              `json:"windows,omitempty"`
	ObsError            float64            `json:"obs_error,omitempty"`
	Objective           map[string]float64 `json:"objective,omitempty"`
	Scheme              string             `json:"scheme,omitempty"` // of a hindcast
	Command             string             `json:"command,omitempty"`
	Unpaired            map[string]int     `json:"unpaired,omitempty"` // that run's cases, by reason
	Settings            map[string]string  `json:"-"`                  // all that shapes the sums, by flag
}

// A scope is the part of a store's variable that results show.
type scope struct {
	Description
	Filter
	levels []float64
	exact  bool // only cases that these very models shared
}

// Open opens a store that runs have written. Of c, only Workers and Note matter.
func Open(path string, c Control) (*Results, error) {
	db, err := store.Open(path)
	if err != nil {
		return nil, err
	}
	r := &Results{db: db, control: c}
	descriptions, err := describeStore(db)
	if err == nil && len(descriptions) == 0 {
		err = fmt.Errorf("%s holds no cases yet", path)
	}
	if err != nil {
		db.Close()
		return nil, err
	}
	for _, d := range descriptions {
		r.scopes = append(r.scopes, scope{Description: d})
	}
	if shard, err := db.Shard(); err == nil && shard.Parts > 1 {
		r.note("%s is only shard %d/%d: `gridverify merge` joins them all", path, shard.Part, shard.Parts)
	}
	return r, nil
}

func describeStore(db *store.Store) ([]Description, error) {
	variables, err := db.Variables()
	if err != nil {
		return nil, err
	}
	descriptions := make([]Description, len(variables))
	for i, v := range variables {
		if err := json.Unmarshal(v.Description, &descriptions[i]); err != nil {
			return nil, fmt.Errorf("the store's description of %s is damaged: %w", v.Name, err)
		}
		descriptions[i].Settings = v.Settings
	}
	return descriptions, nil
}

// Close releases the store.
func (r *Results) Close() { r.db.Close() }

// Variables describes what the results hold.
func (r *Results) Variables() []Description {
	descriptions := make([]Description, len(r.scopes))
	for i, s := range r.scopes {
		descriptions[i] = s.Description
	}
	return descriptions
}

func (r *Results) note(format string, args ...any) {
	if r.control.Note != nil {
		r.control.Note(fmt.Sprintf(format, args...))
	}
}

// Merge adds the cases of other stores to one, making it if need be. The order of
// the parts, and repeating one, change nothing. Shards must be the whole of one
// run, and all parts must share their settings; otherwise nothing is added.
func Merge(ctx context.Context, path string, parts []string, wait time.Duration) error {
	var stores []*store.Store
	for _, part := range parts {
		if sameFile(part, path) {
			continue // as when a glob catches the result of an earlier merge
		}
		db, err := store.Open(part)
		if err != nil {
			return err
		}
		defer db.Close()
		stores = append(stores, db)
	}
	if err := cmp.Or(refuse(stores == nil, "no stores to merge into %s", path), store.CheckShards(stores)); err != nil {
		return err
	}
	all, err := store.Create(ctx, path, wait)
	if err != nil {
		return err
	}
	if err := all.Merge(ctx, stores); err != nil {
		all.Abandon()
		return err
	}
	all.Close()
	return nil
}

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
	among := func(levels []float64, level float64) bool { return len(levels) == 0 || slices.Contains(levels, level) }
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
