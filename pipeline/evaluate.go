package pipeline

import (
	"maps"
	"math"
	"slices"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/internal/bootstrap"
	"github.com/gridverify/gridverify/metrics"
)

// An evaluator turns cells into rows.
type evaluator struct {
	*view
	scorer   *metrics.Scorer
	baseline int // or -1
	units    map[string]string
}

// scores appends one model's scores over a cell's sums, or a resample of them.
func (e evaluator) scores(dst []metrics.Value, c *cell, sums []metrics.Sums, model int) []metrics.Value {
	if c.leads != nil {
		return e.limits(dst, c.leads, sums, model)
	}
	var baseline metrics.Sums
	if e.baseline >= 0 {
		baseline = sums[e.baseline]
	}
	return e.scorer.Scores(dst, sums[model], baseline)
}

// limits finds, for each threshold, the lead at which csi falls to a half.
func (e evaluator) limits(dst []metrics.Value, leads []grid.Lead, sums []metrics.Sums, model int) []metrics.Value {
	var numbers []float64
	var byLead [][]metrics.Value
	for _, lead := range slices.SortedFunc(slices.Values(leads), compareLeads) {
		number, _ := lead.Number()
		numbers = append(numbers, number)
		byLead = append(byLead, e.scorer.Scores(nil, sums[slices.Index(leads, lead)*len(e.Models)+model], metrics.Sums{}))
	}
	for k, limit := range byLead[0] {
		csi := make([]float64, len(leads))
		limit.Cases, limit.Pairs = 0, 0
		for i, values := range byLead {
			csi[i], limit.Cases, limit.Pairs = values[k].Value, limit.Cases+values[k].Cases, limit.Pairs+values[k].Pairs
		}
		limit.Value = metrics.DeterministicLimit(numbers, csi)
		dst = append(dst, limit)
	}
	return dst
}

func (e evaluator) rows(c *cell) (rows []Row) {
	nan := math.NaN()
	for m, model := range e.Models {
		for _, v := range e.scores(nil, c, c.total, m) {
			row := Row{
				Model: model, Variable: e.Variable, Level: c.level, Region: e.Regions[c.region], Group: c.Group,
				Threshold: v.Threshold, Window: v.Window, Bin: v.Bin, Metric: v.Metric,
				Value: v.Value, Lower: nan, Upper: nan, P: nan, Cases: v.Cases, Pairs: v.Pairs, Units: e.units[v.Metric],
			}
			if c.leads != nil {
				_, row.Units = c.leads[0].Number()
			}
			rows = append(rows, row)
		}
	}
	for i, interval := range e.intervals(c, len(rows)) {
		if rows[i].Lower, rows[i].Upper = interval.Lower, interval.Upper; rows[i].Compares() && rows[i].Model != e.Baseline {
			rows[i].P = interval.P
		}
	}
	return rows
}

// intervals resamples a cell's starts, the same ones for every model.
func (e evaluator) intervals(c *cell, statistics int) []bootstrap.Interval {
	if c.starts == nil {
		return nil
	}
	var starts [][]metrics.Sums
	for _, t := range slices.Sorted(maps.Keys(c.starts)) {
		starts = append(starts, c.starts[t])
	}
	// A resample starts from zeros of every term, so that it has the bins of the
	// largest ensemble even if it draws only smaller ones.
	sums, zeros := make([]metrics.Sums, len(c.total)), make([]metrics.Sums, len(c.total))
	for slot, total := range c.total {
		zeros[slot] = total.Layout().Sums(make([]float64, len(total.Values())))
	}
	var values []metrics.Value
	return bootstrap.Intervals(len(starts), statistics, e.query.Confidence, func(dst []float64, drawn []int) {
		for slot := range sums {
			sums[slot].Reset()
			sums[slot].Add(zeros[slot])
			for _, i := range drawn {
				if slot < len(starts[i]) {
					sums[slot].Add(starts[i][slot])
				}
			}
		}
		values = values[:0]
		for m := range e.Models {
			values = e.scores(values, c, sums, m)
		}
		for i, v := range values {
			dst[i] = v.Value
		}
	})
}
