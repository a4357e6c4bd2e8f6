package climatology

import (
	"context"
	"math"

	"github.com/gridverify/gridverify/internal/parallel"
)

// moments are the sums of one point's values.
//
// They need no shift for a large mean such as pressure in Pa: the square of a
// float32 is exact in float64, so cancellation loses less than the data resolve.
type moments struct{ count, sum, squares float64 }

const momentBytes = 24

// sums has the moments of each point.
type sums []moments

// add adds the values that a field has, with a weight that is negative to take them away.
func (s sums) add(field []float32, weight float64) {
	s = s[:len(field)]
	for i, value := range field {
		if v := float64(value); finite(v) {
			m := &s[i]
			m.count += weight
			m.sum += weight * v
			m.squares += weight * (v * v)
		}
	}
}

// addFour is add for four fields in turn, with weight 1, in one pass over the sums.
func (s sums) addFour(f0, f1, f2, f3 []float32) {
	s, f1, f2, f3 = s[:len(f0)], f1[:len(f0)], f2[:len(f0)], f3[:len(f0)]
	for i := range f0 {
		m := &s[i]
		a, b, c, d := float64(f0[i]), float64(f1[i]), float64(f2[i]), float64(f3[i])
		if sum := m.sum + a + b + c + d; finite(sum) {
			m.count += 4
			m.sum = sum
			m.squares = m.squares + a*a + b*b + c*c + d*d
			continue
		}
		for _, v := range [...]float64{a, b, c, d} {
			if finite(v) {
				m.count++
				m.sum += v
				m.squares += v * v
			}
		}
	}
}

func (s sums) addSums(other sums, weight float64) {
	s = s[:len(other)]
	for i, o := range other {
		m := &s[i]
		m.count += weight * o.count
		m.sum += weight * o.sum
		m.squares += weight * o.squares
	}
}

// finite is false for infinities too, since they could never be subtracted again.
func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// A summary has one slot's Mean, Deviation and Count fields.
type summary [Count + 1][]float32

const summaryBytes = 12

func newSummary(points int) (s summary) {
	for i := range s {
		s[i] = make([]float32, points)
	}
	return s
}

func (s sums) summarise(ctx context.Context) (summary, error) {
	out := newSummary(len(s))
	return out, forTiles(ctx, len(s), func(begin, end int) {
		for i := begin; i < end; i++ {
			out[Mean][i], out[Deviation][i] = s[i].meanAndDeviation()
			out[Count][i] = float32(s[i].count)
		}
	})
}

func (m moments) meanAndDeviation() (mean, deviation float32) {
	if m.count == 0 {
		return missing, missing
	}
	average := m.sum / m.count
	if m.count == 1 {
		return float32(average), missing
	}
	scatter := m.squares - m.sum*average
	if scatter < 1e-15*m.squares { // rounding error, so the values are all the same
		return float32(average), 0
	}
	return float32(average), float32(math.Sqrt(scatter / (m.count - 1)))
}

// forTiles shares the points among the workers, in runs whose sums stay in a core's cache.
func forTiles(ctx context.Context, points int, task func(begin, end int)) error {
	const tile = 8192
	return parallel.For(ctx, (points+tile-1)/tile, func(i int) error {
		task(i*tile, min(points, (i+1)*tile))
		return nil
	})
}
