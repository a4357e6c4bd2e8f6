package metrics

import (
	"context"
	"math"

	"github.com/gridverify/gridverify/internal/kernel"
	"github.com/gridverify/gridverify/internal/parallel"
)

// The fields that a model's events are found in. Member k is firstMember+k.
const (
	truthField = iota
	valueField
	firstMember
)

// fieldLimits are one model's percentiles, by field and then by threshold.
type fieldLimits [][]float32

// event makes a threshold concrete for the tile's part of one field.
func (t *tile) event(threshold, field int) event {
	e := event{Threshold: t.job.options.Thresholds[threshold]}
	switch e.basis {
	case fixed:
		e.limit = float32(e.value)
	case ofField:
		e.limit = t.job.limits[t.model][field][threshold]
	case ofClimate:
		e.limits = t.cut(t.job.Quantiles[e.quantile()])
	}
	return e
}

// eventSpans returns the spans over which some thresholds are known.
func (t *tile) eventSpans(thresholds ...Threshold) []span {
	var fields [][]float32
	for _, threshold := range thresholds {
		if q, ok := threshold.ClimateQuantile(); ok {
			fields = append(fields, t.cut(t.job.Quantiles[q]))
		}
	}
	return t.having(fields...)
}

// findPercentiles takes the percentile thresholds of each field over the common
// sample, and those of each member if they are wanted.
func (j *job) findPercentiles(ctx context.Context, members bool) error {
	j.limits = make([]fieldLimits, len(j.Forecasts))
	for m := range j.limits {
		n := firstMember
		if members {
			n += len(j.Forecasts[m].Members)
		}
		fields, err := j.gather(ctx, m, n)
		if err != nil {
			return err
		}
		j.limits[m] = make(fieldLimits, n)
		err = parallel.For(ctx, n, func(k int) error {
			j.limits[m][k] = percentiles(fields[k], j.options.Thresholds)
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// gather copies a model's first n fields, with NaN outside the common sample.
func (j *job) gather(ctx context.Context, model, n int) ([][]float32, error) {
	fields := make([][]float32, n)
	for k := range fields {
		fields[k] = make([]float32, j.domain.points)
	}
	return fields, parallel.For(ctx, j.tasks(), func(task int) error {
		return j.eachTile(task, func(t *tile) error {
			t.load(model)
			for k, x := range append([][]float32{t.o, t.values()}, t.members...)[:n] {
				for i, v := range x {
					if !t.inSample(i) {
						v = float32(math.NaN())
					}
					fields[k][t.lo+i] = v
				}
			}
			return nil
		})
	})
}

// percentiles interpolates linearly between order statistics. It overwrites field.
func percentiles(field []float32, thresholds []Threshold) []float32 {
	x := field[:0]
	for _, v := range field {
		if kernel.IsFinite(v) {
			x = append(x, v)
		}
	}
	limits := make([]float32, len(thresholds))
	for i, t := range thresholds {
		if t.basis == ofField && len(x) > 0 {
			rank, fraction := math.Modf(t.quantile() * float64(len(x)-1))
			below := float64(nth(x, int(rank)))
			above := float64(nth(x, min(int(rank)+1, len(x)-1)))
			limits[i] = float32(below + fraction*(above-below))
		}
	}
	return limits
}

// nth returns the value that sorting would put at x[n], and reorders x.
func nth(x []float32, n int) float32 {
	for seed := uint64(1); len(x) > 1; {
		seed = seed*6364136223846793005 + 1 // scattered pivots, so that no pattern in a field is slow
		pivot, i, j := x[(seed>>32)%uint64(len(x))], 0, len(x)-1
		for i <= j {
			for x[i] < pivot {
				i++
			}
			for x[j] > pivot {
				j--
			}
			if i <= j {
				x[i], x[j] = x[j], x[i]
				i, j = i+1, j-1
			}
		}
		switch {
		case n <= j:
			x = x[:j+1]
		case n >= i:
			x, n = x[i:], n-i
		default:
			return pivot
		}
	}
	return x[0]
}
