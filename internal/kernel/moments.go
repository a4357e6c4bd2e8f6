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
		part.add(f[first:whole], o[first:], c[first:], 1, w[first:], &s.pivots)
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
	s.sums.add(f[whole:], o[whole:], c[whole:], scale, w[whole:], &s.pivots)
}

func (l *lanes) addScaled(scale, x float64) {
	for i := range l {
		l[i] = math.FMA(scale, x, l[i])
	}
}

// add adds point i to lane i%4, a lane at a time so that its sums stay in registers.
func (s *momentLanes) add(f, o, c []float32, scale float64, w []float64, pivots *[3]lanes) {
	o, c, w = o[:len(f)], c[:len(f)], w[:len(f)]
	for l := range min(4, len(f)) {
		sw, sf, so, se, absolute := s[sumW][l], s[sumF][l], s[sumO][l], s[sumE][l], s[sumAbsolute][l]
		ff, oo, fo, ee := s[sumFF][l], s[sumOO][l], s[sumFO][l], s[sumEE][l]
		for i := l; i < len(f); i += 4 {
			x, y, z, k := float64(f[i]), float64(o[i]), float64(c[i]), float64(scale*w[i])
			a, b, e := x-z-pivots[0][0], y-z-pivots[1][0], x-y-pivots[2][0]
			sw, sf, so, se = sw+k, math.FMA(k, a, sf), math.FMA(k, b, so), math.FMA(k, e, se)
			ff, oo, fo, ee = math.FMA(k*a, a, ff), math.FMA(k*b, b, oo), math.FMA(k*a, b, fo), math.FMA(k*e, e, ee)
			absolute = math.FMA(k, math.Abs(x-y), absolute)
		}
		s[sumW][l], s[sumF][l], s[sumO][l], s[sumE][l], s[sumAbsolute][l] = sw, sf, so, se, absolute
		s[sumFF][l], s[sumOO][l], s[sumFO][l], s[sumEE][l] = ff, oo, fo, ee
	}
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
