package kernel

import (
	"math"
	"slices"
)

// Ones are equal weights. Given as the weights, they select a faster kernel.
var Ones = slices.Repeat([]float64{1}, 8192)

// Moments are weighted means, and weighted sums of products about those means,
// of the anomalies F = f-c and O = o-c and of the error E = f-o.
type Moments struct {
	Weight              float64
	MeanF, MeanO, MeanE float64
	FF, OO, FO, EE      float64
	AbsoluteE           float64 // the weighted sum of |E|
}

// PointMoments returns the moments of one point.
func PointMoments(f, o, c float32, w float64) Moments {
	x, y, z := float64(f), float64(o), float64(c)
	return Moments{Weight: w, MeanF: x - z, MeanO: y - z, MeanE: x - y, AbsoluteE: w * math.Abs(x-y)}
}

// MomentSums gather [Moments] in one pass. The zero value is empty.
//
// They are sums about the first point that has weight, so a large mean costs no
// precision and a constant field has exactly no variance.
type MomentSums struct {
	// The generator relies on the order of these two.
	sums    momentLanes
	pivots  [3]lanes // F, O and E, in every lane
	started bool
}

type momentLanes [9]lanes

// The sums in momentLanes.
const (
	sumW = iota
	sumF
	sumO
	sumE
	sumFF
	sumOO
	sumFO
	sumEE
	sumAbsolute
)

// Add adds the points of f, with weights of scale times w. A value that is not
// finite spoils MeanF or MeanO, whatever its weight.
func (s *MomentSums) Add(f, o, c []float32, scale float64, w []float64) {
	o, c, w = o[:len(f)], c[:len(f)], w[:len(f)]
	first := 0
	for ; !s.started && first < len(f); first++ {
		m := PointMoments(f[first], o[first], c[first], scale*w[first])
		if s.started = m.Weight > 0; s.started {
			for k, pivot := range [...]float64{m.MeanF, m.MeanO, m.MeanE} {
				s.pivots[k] = lanes{pivot, pivot, pivot, pivot}
			}
			break
		}
		s.sums[sumF][0] += 0 * (m.MeanF + m.MeanO)
	}
	equal := len(w) > 0 && &w[0] == &Ones[0]
	whole := len(f) - (len(f)-first)%4
	switch n := whole - first; {
	case n == 0:
	case !useAVX2:
		var part momentLanes
		for i := first; i < whole; i++ {
			part.add((i-first)%4, PointMoments(f[i], o[i], c[i], w[i]), &s.pivots)
		}
		for k := range part {
			for lane, x := range part[k] {
				s.sums[k][lane] = math.FMA(scale, x, s.sums[k][lane])
			}
		}
	case equal:
		equalMomentsAVX2(&s.sums[0][0], &f[first], &o[first], &c[first], nil, scale, n)
		s.sums[sumW].addScaled(scale, float64(n/4))
	default:
		momentsAVX2(&s.sums[0][0], &f[first], &o[first], &c[first], &w[first], scale, n)
	}
	for i := whole; i < len(f); i++ {
		s.sums.add(i-whole, PointMoments(f[i], o[i], c[i], scale*w[i]), &s.pivots)
	}
}

func (l *lanes) addScaled(scale, x float64) {
	for i := range l {
		l[i] = math.FMA(scale, x, l[i])
	}
}

func (s *momentLanes) add(lane int, point Moments, pivots *[3]lanes) {
	w, a, b, e := point.Weight, point.MeanF-pivots[0][0], point.MeanO-pivots[1][0], point.MeanE-pivots[2][0]
	add := func(sum int, x, y float64) { s[sum][lane&3] = math.FMA(x, y, s[sum][lane&3]) }
	add(sumW, w, 1)
	add(sumF, w, a)
	add(sumO, w, b)
	add(sumE, w, e)
	add(sumFF, w*a, a)
	add(sumOO, w*b, b)
	add(sumFO, w*a, b)
	add(sumEE, w*e, e)
	add(sumAbsolute, w, math.Abs(point.MeanE))
}

// Moments returns the moments of all that was added.
func (s *MomentSums) Moments() Moments {
	total := func(sum int) float64 { return s.sums[sum].total() }
	weight, f, o, e := total(sumW), total(sumF), total(sumO), total(sumE)
	if !s.started {
		return Moments{MeanF: f}
	}
	df, do, de := f/weight, o/weight, e/weight
	return Moments{
		Weight: weight, MeanF: s.pivots[0][0] + df, MeanO: s.pivots[1][0] + do, MeanE: s.pivots[2][0] + de,
		FF:        max(0, math.FMA(-df, f, total(sumFF))),
		OO:        max(0, math.FMA(-do, o, total(sumOO))),
		FO:        math.FMA(-df, o, total(sumFO)),
		EE:        max(0, math.FMA(-de, e, total(sumEE))),
		AbsoluteE: total(sumAbsolute),
	}
}
