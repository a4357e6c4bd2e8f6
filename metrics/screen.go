package metrics

import (
	"math"
	"slices"
)

// Screen returns a copy of the case's truth without its outliers, and how many
// those were. An outlier lies more than k standard deviations of the error from
// every model, so that no model is favoured. Each model's deviation is its own
// over the common sample of this case, weighted; an ensemble stands at its mean
// and a wind is judged by its speed.
//
// Nothing is dropped if a model's errors do not vary, if a forecast is a
// probability, or if the case is one that [Scorer.Sum] would refuse.
func Screen(d *Domain, c *Case, k float64) (truth []float32, dropped int) {
	truth = slices.Clone(c.Truth)
	everywhere := *d
	everywhere.regions = []bitset{nil}
	j, err := newJob(&everywhere, c, &Options{})
	if err != nil || len(c.Forecasts) == 0 {
		return truth, 0
	}
	defer j.memory.release()
	eachTile := func(visit func(t *tile)) {
		for task := range j.tasks() {
			_ = j.eachTile(task, func(t *tile) error { visit(t); return nil })
		}
	}

	p := &plan{layout: layoutOf([][]string{errorSums.names(errorSums.name, 0)})}
	s := &slot{at: p.layout.blocks[0]}
	errs := make([]float64, len(c.Forecasts)*p.width())
	eachTile(func(t *tile) {
		t.findSpans()
		for m := range c.Forecasts {
			t.load(m)
			t.plan, t.out = p, p.terms(errs, m, s)
			errorSums.sum(t, s)
		}
	})

	eachTile(func(t *tile) {
		farFrom := t.scratch.counter()
		for m := range c.Forecasts {
			t.load(m)
			limit := k * math.Sqrt(p.terms(errs, m, s).mean(errorSquares))
			for i, f := range t.values() {
				if limit > 0 && !t.forecast.Probability && math.Abs(float64(f)-float64(t.o[i])) > limit {
					farFrom[i]++
				}
			}
		}
		for i, models := range farFrom {
			if int(models) == len(c.Forecasts) && t.inSample(i) {
				truth[t.lo+i] = float32(math.NaN())
				dropped++
			}
		}
	})
	return truth, dropped
}
