package metrics

import (
	"math"

	"github.com/gridverify/gridverify/internal/kernel"
)

// values returns f: the one value at each point that stands for the forecast.
func (t *tile) values() []float32 {
	switch {
	case t.f != nil:
	case t.forecast.Climatology:
		t.f = t.cut(t.job.Climatology)
	case len(t.members) > 1 && !t.job.options.Median:
		t.f, _ = t.distribution() // shares the pass with the spread
	default:
		t.f = t.centre(t.members)
	}
	return t.f
}

// centre returns the mean or the median of some members, as the options say.
func (t *tile) centre(members [][]float32) []float32 {
	if len(members) == 1 {
		return members[0]
	}
	if !t.job.options.Median || t.forecast.Climatology {
		mean, _ := t.describe(members)
		return mean
	}
	median := t.kept.field()
	t.eachSorted(members, func(rows []kernel.Row, present []uint16, lo int) {
		for i, m := range present {
			if m > 0 {
				median[lo+i] = float32((float64(rows[(m-1)/2][i]) + float64(rows[m/2][i])) / 2)
			}
		}
	})
	return median
}

// memberCounts returns the number of members present at each point.
func (t *tile) memberCounts() []uint16 {
	if t.present == nil {
		t.present = t.kept.counter()
		for _, x := range t.members {
			kernel.CountWithin(t.present, x, -math.MaxFloat32, math.MaxFloat32)
		}
	}
	return t.present
}

// describe returns the mean and the variance, with divisor m-1, of members that
// are present where the tile's are. The variance of one member is NaN.
func (t *tile) describe(members [][]float32) (mean []float32, variance []float64) {
	present := t.memberCounts()
	mean, variance = t.kept.field(), t.kept.column()
	// Summing about a member keeps the variance of equal members exactly 0.
	copy(mean, members[0])
	for i := range mean {
		for k := 1; present[i] > 0 && !kernel.IsFinite(mean[i]) && k < len(members); k++ {
			mean[i] = members[k][i]
		}
	}
	sum := t.kept.column()
	for _, x := range members {
		kernel.AddDeviations(sum, variance, x, mean)
	}
	for i, count := range present {
		shift := sum[i] / float64(count)
		mean[i] = float32(float64(mean[i]) + shift)
		variance[i] = max(0, variance[i]-shift*sum[i]) / (float64(count) - 1)
	}
	return mean, variance
}

// distribution returns the forecast's mean and variance. The variance is NaN
// where there is none.
func (t *tile) distribution() (mean []float32, variance []float64) {
	if t.mean != nil {
		return t.mean, t.variance
	}
	var sigma []float32
	switch t.forecast.form() {
	case ensemble:
		t.mean, t.variance = t.describe(t.members)
		return t.mean, t.variance
	case gaussian:
		t.mean, sigma = t.members[0], t.cut(t.forecast.Sigma)
	default:
		t.mean, sigma = t.values(), t.cut(t.job.ClimatologySigma)
	}
	t.variance = t.kept.column()
	for i := range t.variance {
		t.variance[i] = math.NaN()
		if sigma != nil && kernel.IsFinite(sigma[i]) {
			t.variance[i] = float64(sigma[i]) * float64(sigma[i])
		}
	}
	return t.mean, t.variance
}

// eachSorted visits the tile a few points at a time, from lo, with the members
// at each point in ascending order and the missing ones last.
func (t *tile) eachSorted(members [][]float32, visit func(rows []kernel.Row, present []uint16, lo int)) {
	counts := t.scratch.counts.getStale(kernel.Width)
	for lo := 0; lo < t.len(); lo += kernel.Width {
		present := counts[:min(kernel.Width, t.len()-lo)]
		visit(t.sorter.Sort(present, members, lo), present, lo)
	}
}
