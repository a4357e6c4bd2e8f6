package metrics

import (
	"context"
	"slices"

	"github.com/gridverify/gridverify/internal/kernel"
	"github.com/gridverify/gridverify/internal/parallel"
)

var fractionMetrics = []Metric{
	{Name: "fss", Description: "Fractions skill score", Formula: "1 − ⟨(Pf − Po)²⟩/⟨Pf² + Po²⟩", Source: "Roberts and Lean 2008",
		Better: Higher, sums: fractionSums, score: func(t terms) float64 { return 1 - t.body()[0]/t.body()[1] }},
	{Name: "fss_useful", Description: "The fractions skill score above which a forecast is useful", Formula: "0.5 + base_rate/2", Source: "Roberts and Lean 2008",
		Better: Neither, sums: tableSums, score: func(t terms) float64 { return 0.5 + baseRate(t)/2 }},
}

var fractionSums = &statistic{
	name: "fractions", scope: eachWindow, terms: []string{"error", "reference", "forecast_events", "truth_events"},
	forms: valued, needs: Inputs{Rows: true}, optional: Inputs{Members: true},
}

// A sweep goes north through a strip of rows for one model and threshold. It
// builds summed-area tables a row at a time, keeping only the rows that its
// largest window spans, and scores a row of centres for each window as soon as
// the tables reach that window's top.
type sweep struct {
	job              *job
	model, threshold int
	slots            []*slot   // a window each
	sample           bitset    // the common sample where the threshold is known; nil if that is everywhere
	centres          []bitset  // by window: the points that missing cells leave as centres
	events           eventBits // nil unless plainTables will do
	south, north     int       // the reach of the largest window; also west and east
}

// A strip is the centres in the rows from lo and below hi.
type strip struct{ lo, hi int }

// reach returns how far a window extends to the south (and west) and to the
// north (and east) of its centre.
func reach(window int) (south, north int) { return window / 2, (window - 1) / 2 }

// tables are the summed-area tables of a sweep. Level k sums the rows below k.
type tables interface {
	// push adds a row.
	push(t *tile, row int)
	// score adds the windows between two levels, centred on the tile's spans of a row.
	score(t *tile, s *slot, row, bottom, top int)
}

func (j *job) sumFractions(ctx context.Context) error {
	for m, p := range j.plans {
		if p.find(fractionSums) == nil {
			continue
		}
		// Each strip rebuilds the rows that its windows overhang, so tall windows get tall strips.
		rows, sweeps := j.domain.rows(), j.sweeps(m)
		strips := max(1, rows/max(128, 4*slices.Max(j.options.Windows)))
		err := j.reduce(ctx, strips, func(i int, sums [][]float64) error {
			return sweepStrip(ctx, sweeps, strip{i * rows / strips, (i + 1) * rows / strips}, sums[m])
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (j *job) sweeps(model int) []*sweep {
	var sweeps []*sweep
	var common []bitset // the centres of the thresholds that are known everywhere
	p, whole := j.plans[model], j.sample.covers(j.domain.points)
	for k, threshold := range j.options.Thresholds {
		sample := j.sample
		q, varies := threshold.ClimateQuantile()
		if varies {
			if j.Quantiles[q] == nil {
				continue
			}
			sample = slices.Clone(sample)
			sample.keepFinite(j.Quantiles[q])
		}
		if whole && (!varies || sample.covers(j.domain.points)) {
			sample = nil
		}
		s := &sweep{job: j, model: model, threshold: k, sample: sample}
		s.south, s.north = reach(slices.Max(j.options.Windows))
		if j.events[model] != nil {
			s.events = j.events[model][k]
		}
		for i := range p.slots {
			if w := &p.slots[i]; w.statistic == fractionSums && w.threshold == k {
				s.slots = append(s.slots, w)
			}
		}
		if !varies && common == nil {
			common = s.findCentres()
		}
		if s.centres = common; varies {
			s.centres = s.findCentres()
		}
		sweeps = append(sweeps, s)
	}
	return sweeps
}

func (s *sweep) findCentres() []bitset {
	centres := make([]bitset, len(s.slots))
	for i, w := range s.slots {
		switch edge := s.job.options.Edge; {
		case edge == validEdge:
			centres[i] = s.sample
		case edge != zeroEdge && s.sample != nil:
			centres[i] = s.complete(w.window)
		}
	}
	return centres
}

// weighsCentres reports whether the windows along a row count unequally.
func (j *job) weighsCentres() bool {
	return j.domain.pointWeights != nil || j.options.Edge == validEdge
}

// narrow reports whether 16 bits can count the cells of every window.
func (j *job) narrow() bool { return slices.Max(j.options.Windows) <= kernel.MaxWidth16 }

// sweepStrip runs one model's sweeps, which add to separate terms of sums.
func sweepStrip(ctx context.Context, sweeps []*sweep, st strip, sums []float64) error {
	return parallel.For(ctx, len(sweeps), func(i int) error {
		s, memory := sweeps[i], tableMemory.get()
		defer memory.release()
		var sat tables
		switch {
		case s.events[truthField] == nil:
			sat = newGeneralTables(s, st, memory)
		case s.job.narrow():
			sat = newPlainTables(s, st, &memory.counts, memory)
		default:
			sat = newPlainTables(s, st, &memory.longCounts, memory)
		}
		return s.run(ctx, sat, st, sums)
	})
}

// rows returns the rows that the windows of a strip cover.
func (s *sweep) rows(st strip) (first, end int) {
	return max(0, st.lo-s.south), min(s.job.domain.rows(), st.hi+s.north)
}

// margin is the padding on the west. It puts the table entry before the first
// cell, where every row of full windows starts, on a vector's boundary.
func (s *sweep) margin() int { return (s.south+14)/16*16 + 1 }

// width is that of a row with its padding, which lets every window be read
// without a test for the edge. It fills whole words.
func (s *sweep) width() int { return 64 * words(s.margin()+s.job.domain.columns+s.north) }

func (s *sweep) run(ctx context.Context, sat tables, st strip, sums []float64) error {
	t := newTile(s.job)
	defer t.release()
	first, end := s.rows(st)
	for row := first; row < st.hi+s.north; row++ {
		if row%64 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if row < end {
			sat.push(t, row)
		}
		t.plan, t.out = s.job.plans[s.model], sums
		for i, w := range s.slots {
			south, north := reach(w.window)
			if centre := row - north; st.lo <= centre && centre < st.hi {
				if t.spans = s.spans(t.spans[:0], centre, w.window, s.centres[i]); len(t.spans) > 0 {
					sat.score(t, w, centre, max(0, centre-south), min(end, row+1))
				}
			}
		}
	}
	return nil
}

// pad completes a padded row that holds the tile's cells. Cells outside the
// sample become none, and so does the padding unless the grid wraps.
func pad[T any](s *sweep, t *tile, padded []T, none T) {
	margin, wraps := s.margin(), s.job.domain.wraps
	cells := padded[margin:][:t.len()]
	for i := t.lo; i < t.hi; {
		start, end := s.sample.run(i, t.hi)
		for ; i < start; i++ {
			cells[i-t.lo] = none
		}
		i = end
	}
	for i := margin - 1; i >= 0; i-- {
		if padded[i] = none; wraps {
			padded[i] = padded[i+len(cells)]
		}
	}
	for i := margin + len(cells); i < len(padded); i++ {
		if padded[i] = none; wraps {
			padded[i] = padded[i-len(cells)]
		}
	}
}

// spans appends the centres of a row that the edge rule allows.
func (s *sweep) spans(dst []span, row, window int, centres bitset) []span {
	d := s.job.domain
	origin, west, east := row*d.columns, 0, d.columns
	if edge := s.job.options.Edge; edge != zeroEdge && edge != validEdge {
		south, north := reach(window)
		if row < south || origin+north*d.columns >= d.points {
			return dst
		}
		if !d.wraps {
			west, east = south, d.columns-north
		}
	}
	return d.spans(dst, origin, origin+west, origin+east, centres)
}
