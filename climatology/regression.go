package climatology

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A cell has the sums of one point at one node.
type cell struct{ count, sum, squares float64 }

// A regression fits harmonics by least squares, weighted by count. Neighbouring
// points mostly have the same counts, and then share one inverse.
type regression struct {
	terms    int
	waves    [][]float64 // at each node, for twice the harmonics
	counts   []float64   // at each node
	solvable bool
	inverse  mat.SymDense // of the normal equations
	leverage []float64
	right    []float64 // scratch
}

func newRegression(harmonics, nodes int) *regression {
	terms := 2*harmonics + 1
	r := &regression{terms: terms, counts: make([]float64, nodes), leverage: make([]float64, 2*terms-1), right: make([]float64, terms)}
	for j := range nodes {
		r.waves = append(r.waves, waves(2*harmonics, j, nodes))
	}
	return r
}

// weigh takes the counts of a point's data, and reports whether they settle a fit.
func (r *regression) weigh(data []cell) bool {
	if slices.EqualFunc(data, r.counts, func(m cell, count float64) bool { return m.count == count }) {
		return r.solvable
	}
	normal := mat.NewSymDense(r.terms, nil)
	for j, m := range data {
		r.counts[j] = m.count
		normal.SymRankOne(normal, m.count, mat.NewVecDense(r.terms, r.waves[j][:r.terms]))
	}
	const worstCondition = 1e11
	var factors mat.Cholesky
	r.solvable = math.Round(floats.Sum(r.counts)) >= float64(r.terms) &&
		factors.Factorize(normal) && factors.Cond() < worstCondition && factors.InverseTo(&r.inverse) == nil
	if !r.solvable {
		return false
	}
	clear(r.leverage)
	for _, w := range r.waves {
		v := mat.NewVecDense(r.terms, w[:r.terms])
		floats.AddScaled(r.leverage, 2*mat.Inner(v, &r.inverse, v)/float64(len(r.waves)), w)
	}
	r.leverage[0] /= 2
	return true
}

func (r *regression) fit(mean, variance []float64, data []cell) {
	var all cell
	for _, m := range data {
		all.count += m.count
		all.sum += m.sum
	}
	// Fitting departures from the overall mean keeps a large mean from swamping the waves.
	centre := all.sum / all.count
	r.solve(mean, func(j int) float64 { return data[j].sum - centre*data[j].count })
	mean[0] += centre

	freedom := math.Round(all.count) - float64(r.terms)
	if freedom == 0 {
		variance[0] = math.NaN()
		return
	}
	r.solve(variance, func(j int) float64 {
		m, d := floats.Dot(mean, r.waves[j][:r.terms]), data[j]
		return (d.squares - 2*m*d.sum + m*m*d.count) * all.count / freedom
	})
}

// solve fits coefficients to values whose sum at each node is given.
func (r *regression) solve(coefficients []float64, sum func(node int) float64) {
	clear(r.right)
	for j, w := range r.waves {
		floats.AddScaled(r.right, sum(j), w[:r.terms])
	}
	for a := range coefficients {
		for b, v := range r.right {
			coefficients[a] += r.inverse.At(a, b) * v
		}
	}
}
