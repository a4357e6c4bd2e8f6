package metrics

import (
	"context"
	"slices"

	"github.com/gridverify/gridverify/internal/kernel"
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
	slots            []*slot // a window each
	sample           bitset  // the common sample where the threshold is known; nil if that is everywhere
	small            bool    // 16-bit tables will do
	south, north     int     // the reach of the largest window; also west and east
}

// reach returns how far a window extends to the south (and west) and to the
// north (and east) of its centre.
func reach(window int) (south, north int) { return window / 2, (window - 1) / 2 }

// tables are the summed-area tables of a sweep. Level k sums the rows below k.
type tables interface {
	// push adds a row, given as the padded counts of forecast events and true
	// events at each cell.
	push(t *tile, row int, forecast, truth []uint16)
	// score adds the windows between two levels, centred on spans of a row.
	score(t *tile, s *slot, spans []span, row, bottom, top int)
}

func (j *job) sumFractions(ctx context.Context) error {
	sweeps := j.sweeps()
	if len(sweeps) == 0 {
		return nil
	}
	// Each strip rebuilds the rows that its windows overhang, so tall windows get tall strips.
	rows := j.domain.rows()
	strips := max(1, rows/max(128, 4*slices.Max(j.options.Windows)))
	return j.reduce(ctx, strips*len(sweeps), func(task int, sums [][]float64) error {
		s, strip := sweeps[task%len(sweeps)], task/len(sweeps)
		return s.run(ctx, sums[s.model], strip*rows/strips, (strip+1)*rows/strips)
	})
}

func (j *job) sweeps() []*sweep {
	var sweeps []*sweep
	for k, threshold := range j.options.Thresholds {
		sample := j.sample
		if q, ok := threshold.ClimateQuantile(); ok {
			if j.Quantiles[q] == nil {
				continue
			}
			sample = slices.Clone(sample)
			sample.keepFinite(j.Quantiles[q])
		}
		if sample.covers(0, j.domain.points) {
			sample = nil
		}
		for m, p := range j.plans {
			plain := len(j.Forecasts[m].Members) == 1 && j.domain.pointWeights == nil && !j.countsCells(sample)
			for _, small := range []bool{true, false} {
				s := &sweep{job: j, model: m, threshold: k, sample: sample, small: small}
				for i := range p.slots {
					if w := &p.slots[i]; w.statistic == fractionSums && w.threshold == k &&
						small == (plain && w.window*w.window <= kernel.MaxCount) {
						south, north := reach(w.window)
						s.slots, s.south, s.north = append(s.slots, w), max(s.south, south), max(s.north, north)
					}
				}
				if s.slots != nil {
					sweeps = append(sweeps, s)
				}
			}
		}
	}
	return sweeps
}

// countsCells reports whether the edge rule needs each window's valid cells.
func (j *job) countsCells(sample bitset) bool {
	return j.options.Edge == validEdge || j.options.Edge != zeroEdge && sample != nil
}

// width is that of a row with its padding, which lets every window be read
// without a test for the edge.
func (s *sweep) width() int { return s.south + s.job.domain.columns + s.north }

func (s *sweep) levels() int { return min(s.south+s.north+1, s.job.domain.rows()) + 1 }

// run scores the centres in rows from lo and below hi.
func (s *sweep) run(ctx context.Context, sums []float64, lo, hi int) error {
	rows := s.job.domain.rows()
	t, store := newTile(s.job), newTile(s.job) // the second lends the memory that outlasts a row
	defer t.release()
	defer store.release()
	store.kept.reset()
	var sat tables
	if s.small {
		sat = newSmallTables(s, &store.kept)
	} else {
		sat = newWideTables(s, &store.kept)
	}
	forecast, truth := store.kept.counts.get(s.width()), store.kept.counts.get(s.width())
	for row := max(0, lo-s.south); row < hi+s.north; row++ {
		if row%64 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if row < rows {
			t.loadRow(s.model, row)
			t.plan, t.out = s.job.plans[s.model], sums
			s.countEvents(t, forecast, truth)
			sat.push(t, row, forecast, truth)
		}
		for _, w := range s.slots {
			south, north := reach(w.window)
			if centre := row - north; lo <= centre && centre < hi {
				if t.spans = s.centres(t.spans[:0], centre, w.window); len(t.spans) > 0 {
					sat.score(t, w, t.spans, centre, max(0, centre-south), min(rows, row+1))
				}
			}
		}
	}
	return nil
}

func (s *sweep) countEvents(t *tile, forecast, truth []uint16) {
	clear(forecast)
	clear(truth)
	if len(t.members) == 1 {
		t.event(s.threshold, valueField).count(forecast[s.south:], t.values())
	} else {
		for k, x := range t.members {
			t.event(s.threshold, firstMember+k).count(forecast[s.south:], x)
		}
	}
	t.event(s.threshold, truthField).count(truth[s.south:], t.o)
	s.complete(t, forecast)
	s.complete(t, truth)
}

// complete zeroes a padded row's cells that are not in the sample, and fills
// the padding from the far side if the grid wraps.
func (s *sweep) complete(t *tile, padded []uint16) {
	cells := padded[s.south:][:t.len()]
	for gap := t.lo; gap < t.hi; {
		start, end := s.sample.run(gap, t.hi)
		clear(cells[gap-t.lo : start-t.lo])
		gap = end
	}
	if s.job.domain.wraps {
		for i := s.south - 1; i >= 0; i-- {
			padded[i] = padded[i+len(cells)]
		}
		for i := s.south + len(cells); i < len(padded); i++ {
			padded[i] = padded[i-len(cells)]
		}
	}
}

// centres appends the spans of a row that the edge rule allows, but for the
// full rule's test for missing cells, which needs the tables.
func (s *sweep) centres(dst []span, row, window int) []span {
	d := s.job.domain
	lo, hi := row*d.columns, (row+1)*d.columns
	switch s.job.options.Edge {
	case zeroEdge:
		return d.spans(dst, lo, lo, hi, nil)
	case validEdge:
		return d.spans(dst, lo, lo, hi, s.sample)
	}
	south, north := reach(window)
	if row < south || row+north >= d.rows() {
		return dst
	}
	if d.wraps {
		return d.spans(dst, lo, lo, hi, s.sample)
	}
	return d.spans(dst, lo, lo+south, hi-north, s.sample)
}
