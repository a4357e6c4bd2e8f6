package kernel

import "math"

// AddRunningSum sets dst[i] to below[i] plus the sum of cells[:i+1], modulo
// 2¹⁶, over cells: one row of a summed-area table.
func AddRunningSum(dst, below, cells []uint16) {
	dst, below = dst[:len(cells)], below[:len(cells)]
	var run uint16
	done := vectorPart(len(cells), 16)
	if done > 0 {
		addRunningSumAVX2(&dst[0], &below[0], &cells[0], done)
		run = dst[done-1] - below[done-1]
	}
	for i := done; i < len(cells); i++ {
		run += cells[i]
		dst[i] = below[i] + run
	}
}

// A Band is two rows of a summed-area table. Its window i of a given width
// holds Top[i+width] - Top[i] - Bottom[i+width] + Bottom[i].
type Band[T uint16 | float64] struct{ Top, Bottom []T }

// Window returns the sum in one window.
func (b Band[T]) Window(i, width int) T {
	return (b.Top[i+width] - b.Bottom[i+width]) - (b.Top[i] - b.Bottom[i])
}

// From returns the band without its first i windows.
func (b Band[T]) From(i int) Band[T] { return Band[T]{b.Top[i:], b.Bottom[i:]} }

func (b Band[T]) check(n, width int) { _, _ = b.Top[width:][n-1], b.Bottom[width:][n-1] }

// MaxCount is the largest window sum that [WindowProducts] takes.
const MaxCount = math.MaxInt16

// WindowProducts returns the sums of (p-q)² and of pq over the first n windows
// p of f and q of o.
func WindowProducts(f, o Band[uint16], width, n int) (squares, products uint64) {
	done := vectorPart(n, 16)
	if done > 0 {
		f.check(n, width)
		o.check(n, width)
		squares, products = windowProductsAVX2(&f.Top[0], &f.Bottom[0], &o.Top[0], &o.Bottom[0], width, done)
	}
	for i := done; i < n; i++ {
		p, q := int64(f.Window(i, width)), int64(o.Window(i, width))
		squares += uint64((p - q) * (p - q))
		products += uint64(p * q)
	}
	return squares, products
}

// WindowSums fills dst with the first windows of b.
func WindowSums(dst []float64, b Band[float64], width int) {
	done := vectorPart(len(dst), 4)
	if done > 0 {
		b.check(done, width)
		windowSumsAVX2(&dst[0], &b.Top[0], &b.Bottom[0], width, done)
	}
	for i := done; i < len(dst); i++ {
		dst[i] = b.Window(i, width)
	}
}

// Windows describes a run of window centres, an element a centre.
type Windows struct {
	F, O             []float64 // events in the window
	Cells            []float64 // what F and O are divided by to give fractions
	CentreF, CentreO []float64 // events at the centre
}

// Fractions are sums over window centres. All but Centres are weighted.
type Fractions struct {
	Centres, Weight   float64
	Squares, Products float64 // of the difference of the two fractions; of the two
	CentreF, CentreO  float64
}

// SumFractions sums over the len(w) centres that begin at from, leaving out
// those with fewer than least cells. least must be positive.
func SumFractions(x *Windows, from int, w []float64, least float64) Fractions {
	n := len(w)
	f, o, cells := x.F[from:][:n], x.O[from:][:n], x.Cells[from:][:n]
	centreF, centreO := x.CentreF[from:][:n], x.CentreO[from:][:n]
	var s [6]lanes
	done := vectorPart(n, 4)
	if done > 0 {
		sumFractionsAVX2(&s[0][0], &f[0], &o[0], &cells[0], &centreF[0], &centreO[0], &w[0], least, done)
	}
	for i := done; i < n; i++ {
		if cells[i] < least {
			continue
		}
		scaled, d, l := w[i]/(cells[i]*cells[i]), f[i]-o[i], i%4
		s[0][l]++
		s[1][l] += w[i]
		s[2][l] = math.FMA(scaled, d*d, s[2][l])
		s[3][l] = math.FMA(scaled, f[i]*o[i], s[3][l])
		s[4][l] = math.FMA(w[i], centreF[i], s[4][l])
		s[5][l] = math.FMA(w[i], centreO[i], s[5][l])
	}
	return Fractions{s[0].total(), s[1].total(), s[2].total(), s[3].total(), s[4].total(), s[5].total()}
}
