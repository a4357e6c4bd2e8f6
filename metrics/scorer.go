package metrics

import (
	"maps"
	"math"
	"slices"
	"sync"
)

// A Scorer makes the sums that some metrics need, and their scores from those
// sums. It is safe for concurrent use.
type Scorer struct {
	options     Options
	needs       Inputs
	percentiles bool // some threshold comes from the fields themselves
	outputs     []output
	requests    []request
	requested   map[string]int // family to index in requests

	plans    sync.Map // planKey to *plan
	bindings sync.Map // *Layout to [][]block, by request
}

// An output is a metric at one threshold and window.
type output struct {
	metric    *Metric
	threshold string
	window    int
	request   int      // if it has sums of its own
	parts     []output // otherwise
	weight    float64  // as a part of a sum
}

// A Value is one number of the results.
type Value struct {
	Metric    string
	Threshold string // empty if the metric has none
	Window    int    // 0 if the metric has none
	Bin       string // empty unless the metric is a histogram or a curve
	// Value is NaN if the score is undefined, and never infinite.
	Value float64
	// Cases and Pairs count this score's own sample.
	Cases, Pairs int64
}

// NewScorer returns a scorer for the named metrics. Repeated names, thresholds
// and windows count once.
func NewScorer(names []string, o Options) (*Scorer, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	o.Thresholds, o.Windows, o.Objective = distinct(o.Thresholds), distinct(o.Windows), maps.Clone(o.Objective)
	if len(o.Objective) > 0 {
		names = append(slices.Clone(names), objective.Name)
	}
	s := &Scorer{options: o, requested: map[string]int{}}
	s.request(sampleSums, 0, 0)
	for _, name := range distinct(names) {
		m, err := Lookup(name)
		if err == nil {
			err = m.check(&o, nil)
		}
		if err != nil {
			return nil, err
		}
		s.outputs = append(s.outputs, s.expand(&m)...)
	}
	for _, r := range s.requests {
		s.needs.include(r.needs)
		s.needs.include(r.optional)
		s.needs.include(Inputs{Members: r.forms&single == 0, Sigma: r.forms&(single|gaussian) == gaussian})
		if r.scope != once {
			s.needs.Quantiles, s.percentiles = o.has(ofClimate), o.has(ofField)
		}
	}
	return s, nil
}

// A variant is an index into the thresholds (-1 for none) and a window.
type variant struct{ threshold, window int }

func (m Metric) variants(o *Options) []variant {
	if m.sums.scope == once || m.sums.scope == allThresholds {
		return []variant{{-1, 0}}
	}
	windows := []int{0}
	if m.sums.scope == eachWindow {
		windows = distinct(o.Windows)
	}
	var all []variant
	for t := range distinct(o.Thresholds) {
		for _, n := range windows {
			all = append(all, variant{t, n})
		}
	}
	return all
}

// expand returns the outputs of a checked metric, and requests their sums.
func (s *Scorer) expand(m *Metric) []output {
	var outputs []output
	switch m.combine {
	case skill, difference:
		s.needs.Baseline = true
		for _, o := range s.expand(m.base) {
			outputs = append(outputs, output{metric: m, threshold: o.threshold, window: o.window, parts: []output{o}})
		}
		return outputs
	case weightedSum:
		for _, name := range slices.Sorted(maps.Keys(s.options.Objective)) {
			term, _ := Lookup(name)
			part := s.expand(&term)[0]
			part.weight = s.options.Objective[name]
			outputs = append(outputs, part)
		}
		return []output{{metric: m, parts: outputs}}
	}
	s.needs.include(m.needs)
	variants := m.variants(&s.options)
	for _, v := range variants {
		o := output{metric: m, window: v.window, request: s.request(m.sums, v.threshold, v.window), weight: 1 / float64(len(variants))}
		if v.threshold >= 0 {
			o.threshold = s.options.Thresholds[v.threshold].String()
		}
		outputs = append(outputs, o)
	}
	if m.combine == overThresholds {
		return []output{{metric: m, parts: outputs}}
	}
	return outputs
}

// Needs returns the inputs that the scorer would use, so that the rest need not
// be read. Any score can take an ensemble's mean or a wind's speed, so that use
// sets neither Members nor Wind. [Check] says which inputs it cannot do without.
func (s *Scorer) Needs() Inputs { return s.needs }

// Covers reports whether sums with this layout hold all that the scorer needs.
// They do so even where a score has no meaning for their model.
func (s *Scorer) Covers(l *Layout) bool {
	return l != nil && !slices.ContainsFunc(s.bind(l), func(family []block) bool { return family == nil })
}

func (s *Scorer) bind(l *Layout) [][]block {
	if known, ok := s.bindings.Load(l); ok {
		return known.([][]block)
	}
	families := make([][]block, len(s.requests))
	for i, r := range s.requests {
		if l != nil {
			families[i] = l.family(r.family)
		}
	}
	s.bindings.Store(l, families)
	return families
}

// bound are sums, and where each of a scorer's requests lies in them.
type bound struct {
	values   []float64
	families [][]block
}

// terms returns the terms of a request, or nil if the sums lack them.
func (s *Scorer) terms(b *bound, request int) terms {
	switch family := b.families[request]; len(family) {
	case 0:
		return nil
	case 1:
		return family[0].of(b.values)
	default:
		return s.requests[request].join(family, b.values)
	}
}

// Scores appends the scores of sums to dst, by metric, threshold, window and
// bin. Which values there are depends only on the layout of sums. baseline is
// for METRIC_skill and METRIC_diff, which are undefined if it is empty.
func (s *Scorer) Scores(dst []Value, sums, baseline Sums) []Value {
	own, base := bound{sums.values, s.bind(sums.layout)}, bound{values: baseline.values}
	if s.needs.Baseline {
		base.families = s.bind(baseline.layout)
	}
	for i := range s.outputs {
		o := &s.outputs[i]
		if o.metric.curve != nil {
			dst = s.appendCurve(dst, o, s.terms(&own, o.request))
			continue
		}
		value, cases, pairs := s.evaluate(o, &own, &base)
		dst = append(dst, Value{o.metric.Name, o.threshold, o.window, "", value, int64(cases), int64(pairs)})
	}
	return dst
}

func (s *Scorer) appendCurve(dst []Value, o *output, t terms) []Value {
	if t == nil {
		r := s.requests[o.request]
		t = make(terms, len(r.names(r.family, 0)))
	}
	o.metric.curve(t, func(bin string, value float64) {
		dst = append(dst, Value{o.metric.Name, o.threshold, o.window, bin, t.defined(value), int64(t[casesTerm]), int64(t[pairsTerm])})
	})
	return dst
}

//nolint:unparam // base becomes own one call down
func (s *Scorer) evaluate(o *output, own, base *bound) (value, cases, pairs float64) {
	m := o.metric
	switch {
	case m.base != nil:
		value, cases, pairs = s.evaluate(&o.parts[0], own, base)
		reference, _, _ := s.evaluate(&o.parts[0], base, base)
		if value -= reference; m.combine == skill {
			value /= m.base.perfect() - reference
		}
	case o.parts != nil:
		cases, pairs = math.Inf(1), math.Inf(1)
		for i := range o.parts {
			v, c, p := s.evaluate(&o.parts[i], own, base)
			value, cases, pairs = value+o.parts[i].weight*v, min(cases, c), min(pairs, p)
		}
	default:
		t := s.terms(own, o.request)
		if t == nil {
			return math.NaN(), 0, 0
		}
		value, cases, pairs = t.defined(m.score(t)), t[casesTerm], t[pairsTerm]
		if m.combine == lessObsError {
			value = math.Sqrt(value - s.options.ObsError*s.options.ObsError)
		}
	}
	return tidy(value), cases, pairs
}

// defined returns a score of t, or NaN if nothing in t has weight.
func (t terms) defined(value float64) float64 {
	if t[weightTerm] > 0 {
		return tidy(value)
	}
	return math.NaN()
}

// tidy makes infinity undefined, and -0 plain 0.
func tidy(value float64) float64 {
	switch {
	case math.IsInf(value, 0):
		return math.NaN()
	case value == 0:
		return 0
	}
	return value
}
