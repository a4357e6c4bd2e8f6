// Package bootstrap gives confidence intervals and p-values for scores of
// autocorrelated series of starts, and controls false discoveries among them.
package bootstrap

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// MinStarts is the fewest starts that give an interval.
const MinStarts = 10

const (
	// Replicates give only a standard error, not tail quantiles, so few will do.
	replicates = 200
	// A statistic that is undefined on more resamples than this rests on about
	// three starts or fewer, and gets no interval.
	maxUndefined = replicates / 20
	// Variation below this fraction of a value is rounding error.
	rounding = 1e-12
	seed     = 0x6772696476657269
)

// An Interval is a confidence interval with the two-sided p-value for "the
// statistic is 0". It excludes 0 exactly when P is under 1 - level. All three
// are NaN where there is no interval.
type Interval struct{ Lower, Upper, P float64 }

var none = Interval{math.NaN(), math.NaN(), math.NaN()}

// Intervals returns an interval at the given level (such as 0.95) for each
// statistic of a group of n starts in time order, or nil if n < [MinStarts].
//
// score puts every statistic of the given starts into dst, NaN where undefined.
// Starts are indices and may repeat. It is called a few hundred times, on the
// calling goroutine, and must keep neither slice.
//
// The interval is Student's, around the statistic of all starts. Its standard
// error comes from a stationary bootstrap (Politis and Romano 1994), inflated for
// the autocorrelation that blocks lose at their joins. Resamples depend on n and
// the block length alone, and each statistic picks its own length from a short
// ladder, so that its interval never depends on the other statistics.
func Intervals(n, statistics int, level float64, score func(dst []float64, starts []int)) []Interval {
	if n < MinStarts {
		return nil
	}
	g := group{n: n, score: score, values: make([]float64, statistics), starts: make([]int, 0, n)}
	estimates := slices.Clone(g.scoreWithout(0, 0))
	influences := g.influences(estimates)
	resampled := map[int][][]float64{} // by block length

	intervals := make([]Interval, statistics)
	for s, estimate := range estimates {
		intervals[s] = none
		if !finite(estimate) {
			continue
		}
		d := dependenceOf(influences[s])
		if resampled[d.block] == nil {
			resampled[d.block] = g.resample(float64(d.block*n) / float64(g.batches()))
		}
		values := resampled[d.block][s]
		if len(values) < replicates-maxUndefined {
			continue
		}
		se := stat.StdDev(values, nil) * math.Sqrt(d.inflation)
		if se <= rounding*math.Abs(estimate) {
			intervals[s] = certain(estimate)
			continue
		}
		t := distuv.StudentsT{Sigma: 1, Nu: d.freedom}
		q := t.Quantile((1 + level) / 2)
		intervals[s] = Interval{
			Lower: min(estimate, g.attainable(s, estimate-se*d.stretch(q, -1), -1, values, influences[s])),
			Upper: max(estimate, g.attainable(s, estimate+se*d.stretch(q, +1), +1, values, influences[s])),
			P:     2 * t.CDF(-d.shrink(math.Abs(estimate)/se, -math.Copysign(1, estimate))),
		}
	}
	return intervals
}

// certain is the interval of a statistic that no resample changes.
func certain(estimate float64) Interval {
	if estimate == 0 {
		return Interval{P: 1}
	}
	return Interval{Lower: estimate, Upper: estimate}
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// A group scores selections of its starts, reusing its buffers.
type group struct {
	n      int
	score  func(dst []float64, starts []int)
	values []float64
	starts []int
}

// batches returns the number of runs of neighbouring starts whose influence is
// measured. Each costs a call of score, so long series share about a hundred.
func (g *group) batches() int {
	const most = 100
	return g.n / ((g.n + most - 1) / most)
}

func (g *group) batch(b int) (begin, end int) {
	return b * g.n / g.batches(), (b + 1) * g.n / g.batches()
}

func (g *group) scoreWithout(begin, end int) []float64 {
	g.starts = g.starts[:0]
	for i := range g.n {
		if i < begin || i >= end {
			g.starts = append(g.starts, i)
		}
	}
	g.score(g.values, g.starts)
	return g.values
}

// influences returns, for each statistic, how far each batch pulls it: the
// jackknife's series, which exists even for scores that no single start defines.
func (g *group) influences(estimates []float64) [][]float64 {
	series := table(len(estimates), g.batches())
	for b := range g.batches() {
		for s, without := range g.scoreWithout(g.batch(b)) {
			pull := estimates[s] - without
			if !finite(pull) {
				pull = 0
			}
			series[s] = append(series[s], pull)
		}
	}
	return series
}

// resample returns each statistic's defined values over resamples made of
// blocks whose lengths are geometric with the given mean, wrapping at the end.
func (g *group) resample(block float64) [][]float64 {
	random := rand.New(rand.NewPCG(seed, uint64(g.n))) //nolint:gosec // must be repeatable
	values := table(len(g.values), replicates)
	spread := -1 / math.Log1p(-1/block) // an exponential with this mean rounds down to a geometric
	g.starts = g.starts[:g.n]
	for range replicates {
		next, left := 0, 0
		for i := range g.starts {
			if left == 0 {
				next, left = random.IntN(g.n), 1
				if block > 1 {
					left += int(random.ExpFloat64() * spread)
				}
			} else if next == g.n {
				next = 0
			}
			g.starts[i] = next
			next, left = next+1, left-1
		}
		g.score(g.values, g.starts)
		for s, v := range g.values {
			if finite(v) {
				values[s] = append(values[s], v)
			}
		}
	}
	return values
}

// attainable pulls a lower (side -1) or upper (+1) limit of statistic s back to
// the furthest value that some selection of starts gives, which keeps it within
// the score's range without knowing that range. Every range includes 0.
func (g *group) attainable(s int, limit, side float64, resampled, influence []float64) float64 {
	furthest := 0.0
	reaches := func(v float64) bool {
		if finite(v) && side*v > side*furthest {
			furthest = v
		}
		return side*furthest >= side*limit
	}
	if slices.ContainsFunc(resampled, reaches) {
		return limit
	}
	order := make([]int, len(influence))
	for b := range order {
		order[b] = b
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(side*influence[b], side*influence[a]) })
	for keep := len(order) / 2; keep > 0; keep /= 3 {
		if reaches(g.scoreOnly(order[:keep])[s]) {
			return limit
		}
	}
	return furthest
}

// scoreOnly scores some batches, repeated to make n starts.
func (g *group) scoreOnly(batches []int) []float64 {
	g.starts = g.starts[:0]
	for k := 0; len(g.starts) < g.n; k++ {
		begin, end := g.batch(batches[k%len(batches)])
		for i := begin; i < end && len(g.starts) < g.n; i++ {
			g.starts = append(g.starts, i)
		}
	}
	g.score(g.values, g.starts)
	return g.values
}

// table returns empty rows of the given capacity, in one allocation.
func table(rows, capacity int) [][]float64 {
	cells := make([]float64, rows*capacity)
	t := make([][]float64, rows)
	for r := range t {
		t[r] = cells[r*capacity : r*capacity : (r+1)*capacity]
	}
	return t
}
