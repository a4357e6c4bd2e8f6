package climatology

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Fitting N harmonics to the mean, and then to the squared residuals, sums only
// waves of up to 3N cycles a year. For those, 6N+1 evenly spaced nodes stand in
// exactly for all the slots, each slot being shared among them by trigonometric
// interpolation. So the year is never held whole, and folds still subtract.

func (b *builder) nodeCount() int { return 6*b.smoother.harmonics + 1 }

// shares returns the part of a position's sums that goes to each node.
func (b *builder) shares(position int) []float64 {
	n, order := b.nodeCount(), 3*b.smoother.harmonics
	here := waves(order, position, b.positions)
	shares := make([]float64, n)
	for node := range shares {
		shares[node] = (2*floats.Dot(here, waves(order, node, n)) - 1) / float64(n)
	}
	return shares
}

// waves returns 1, then the cosine and sine of each harmonic, at step i of n round the year.
func waves(harmonics, i, n int) []float64 {
	w := append(make([]float64, 0, 2*harmonics+1), 1)
	for k := 1; k <= harmonics; k++ {
		sin, cos := math.Sincos(2 * math.Pi * float64(k*i%n) / float64(n))
		w = append(w, cos, sin)
	}
	return w
}

// condense returns the nodes' sums of all years at one hour.
func (b *builder) condense(ctx context.Context, hour int) ([]sums, error) {
	nodes := make([]sums, b.nodeCount())
	for j := range nodes {
		nodes[j] = make(sums, b.series.Points)
	}
	for first := 0; first < b.positions; first += b.abreast {
		parts, err := b.gather(ctx, min(b.abreast, b.positions-first), func(k int) int { return b.shift(hour, first+k) })
		if err != nil {
			return nil, err
		}
		for k, part := range parts {
			shares := b.shares(first + k)
			err := forTiles(ctx, len(part), func(begin, end int) {
				for j, node := range nodes {
					node[begin:end].addSums(part[begin:end], shares[j])
				}
			})
			if err != nil {
				return nil, err
			}
		}
	}
	return nodes, nil
}

func (b *builder) nodesWithout(ctx context.Context, hour, year int) ([]sums, error) {
	if year == 0 {
		return b.condense(ctx, hour)
	}
	total, err := b.nodes.get(hour, func() ([]sums, error) { return b.condense(ctx, hour) })
	if err != nil {
		return nil, err
	}
	rest := make([]sums, len(total))
	for j := range rest {
		rest[j] = slices.Clone(total[j])
	}
	for position := range b.positions {
		shares := b.shares(position)
		err := b.eachField(ctx, b.membersIn(b.shift(hour, position), year), func(field []float32) {
			for j, node := range rest {
				node.add(field, -shares[j])
			}
		})
		if err != nil {
			return nil, err
		}
	}
	return rest, nil
}

// A fit has the coefficients of three curves for each point.
type fit struct {
	terms        int // 2N+1
	coefficients []float64
}

// curves returns a point's coefficients. The leverage is the variance of the
// fitted mean over that of one value, and has twice the harmonics.
func (f *fit) curves(point int) (mean, variance, leverage []float64) {
	c := f.coefficients[point*(4*f.terms-1):][:4*f.terms-1]
	return c[:f.terms], c[f.terms : 2*f.terms], c[2*f.terms:]
}

func (b *builder) harmonicSummary(ctx context.Context, f fold) (summary, error) {
	hour, position := f.index%b.perPosition(), f.index/b.perPosition()
	fitted, err := b.fits.get(fold{hour, f.without}, func() (*fit, error) {
		nodes, err := b.nodesWithout(ctx, hour, f.without)
		if err != nil {
			return nil, err
		}
		return fitHarmonics(ctx, nodes, b.smoother.harmonics)
	})
	if err != nil {
		return summary{}, err
	}

	w := waves(2*b.smoother.harmonics, position, b.positions)
	out := newSummary(b.series.Points)
	return out, forTiles(ctx, b.series.Points, func(begin, end int) {
		for i := begin; i < end; i++ {
			mean, variance, leverage := fitted.curves(i)
			// A date with data is always worth one value. One worth less is an extrapolation.
			worth := 1 / floats.Dot(leverage, w)
			if !finite(worth) || worth < 0.999 {
				out[Mean][i], out[Deviation][i] = missing, missing
				continue
			}
			out[Mean][i] = float32(floats.Dot(mean, w[:len(mean)]))
			out[Deviation][i] = float32(math.Sqrt(max(0, floats.Dot(variance, w[:len(variance)]))))
			out[Count][i] = float32(worth)
		}
	})
}

func fitHarmonics(ctx context.Context, nodes []sums, harmonics int) (*fit, error) {
	points := len(nodes[0])
	f := &fit{terms: 2*harmonics + 1}
	f.coefficients = make([]float64, points*(4*f.terms-1))
	return f, forTiles(ctx, points, func(begin, end int) {
		r := newRegression(harmonics, len(nodes))
		data := make([]moments, len(nodes))
		for i := begin; i < end; i++ {
			for j := range data {
				data[j] = nodes[j][i]
			}
			mean, variance, leverage := f.curves(i)
			if r.weigh(data) {
				r.fit(mean, variance, data)
				copy(leverage, r.leverage)
			}
		}
	})
}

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
func (r *regression) weigh(data []moments) bool {
	if slices.EqualFunc(data, r.counts, func(m moments, count float64) bool { return m.count == count }) {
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

func (r *regression) fit(mean, variance []float64, data []moments) {
	var all moments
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
