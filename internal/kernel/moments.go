package kernel

import (
	"math"
	"slices"
)

// Ones are equal weights. Given as the weights, they select a faster kernel.
var Ones = slices.Repeat([]float64{1}, 4096)

// Moments are weighted means, and weighted sums of products about those means,
// of the anomalies F = f-c and O = o-c and of the error E = f-o.
type Moments struct {
	Weight              float64
	MeanF, MeanO, MeanE float64
	FF, OO, FO, EE      float64
	AbsoluteE           float64 // the weighted sum of |E|
}

// momentLanes are sums about a pivot. The generator relies on the field order.
type momentLanes struct {
	w, f, o, e, ff, oo, fo, ee, absolute lanes
}

// Set computes the moments over f, in one pass. A value that is not finite
// spoils MeanF or MeanO, unless no point has weight.
//
// The pass sums about the first point that has weight, so a large mean costs no
// precision and a constant field has exactly no variance.
func (m *Moments) Set(f, o, c []float32, w []float64) {
	o, c, w = o[:len(f)], c[:len(f)], w[:len(f)]
	first := 0
	for first < len(w) && w[first] == 0 {
		first++
	}
	if first == len(w) {
		*m = Moments{}
		return
	}
	f0, o0, c0 := float64(f[first]), float64(o[first]), float64(c[first])
	pf, po, pe := f0-c0, o0-c0, f0-o0
	if len(f) == 1 { // every point of a map
		*m = Moments{Weight: w[0], MeanF: pf, MeanO: po, MeanE: pe, AbsoluteE: w[0] * math.Abs(pe)}
		return
	}

	var s momentLanes
	done := vectorPart(len(f), 4)
	if done > 0 {
		pivots := [3]lanes{{pf, pf, pf, pf}, {po, po, po, po}, {pe, pe, pe, pe}}
		if quarter := float64(done / 4); &w[0] == &Ones[0] {
			equalMomentsAVX2(&s.w[0], &pivots[0][0], &f[0], &o[0], &c[0], &w[0], done)
			s.w = lanes{quarter, quarter, quarter, quarter}
		} else {
			momentsAVX2(&s.w[0], &pivots[0][0], &f[0], &o[0], &c[0], &w[0], done)
		}
	}
	for i := done; i < len(f); i++ {
		x, y, z, l := float64(f[i]), float64(o[i]), float64(c[i]), i%4
		a, b, e := x-z-pf, y-z-po, x-y-pe
		wa, wb, we := float64(w[i]*a), float64(w[i]*b), float64(w[i]*e)
		s.w[l] += w[i]
		s.f[l] = math.FMA(w[i], a, s.f[l])
		s.o[l] = math.FMA(w[i], b, s.o[l])
		s.e[l] = math.FMA(w[i], e, s.e[l])
		s.ff[l] = math.FMA(wa, a, s.ff[l])
		s.oo[l] = math.FMA(wb, b, s.oo[l])
		s.fo[l] = math.FMA(wa, b, s.fo[l])
		s.ee[l] = math.FMA(we, e, s.ee[l])
		s.absolute[l] = math.FMA(w[i], math.Abs(x-y), s.absolute[l])
	}

	weight, sf, so, se := s.w.total(), s.f.total(), s.o.total(), s.e.total()
	df, do, de := sf/weight, so/weight, se/weight
	*m = Moments{
		Weight: weight, MeanF: pf + df, MeanO: po + do, MeanE: pe + de,
		FF:        max(0, math.FMA(-df, sf, s.ff.total())),
		OO:        max(0, math.FMA(-do, so, s.oo.total())),
		FO:        math.FMA(-df, so, s.fo.total()),
		EE:        max(0, math.FMA(-de, se, s.ee.total())),
		AbsoluteE: s.absolute.total(),
	}
}
