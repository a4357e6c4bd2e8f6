package climatology

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gridverify/gridverify/climatology/internal/moments"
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
func (b *builder) condense(ctx context.Context, hour int) ([]moments.Sums, error) {
	nodes := make([]moments.Sums, b.nodeCount())
	for j := range nodes {
		nodes[j] = moments.New(b.series.Points)
	}
	for first := 0; first < b.positions; first += b.abreast {
		parts, err := b.gather(ctx, min(b.abreast, b.positions-first), func(k int) int { return b.shift(hour, first+k) })
		if err != nil {
			return nil, err
		}
		for k, part := range parts {
			shares := b.shares(first + k)
			err := forTiles(ctx, b.series.Points, func(begin, end int) {
				for j, node := range nodes {
					node.AddSums(begin, end, shares[j], part)
				}
			})
			if err != nil {
				return nil, err
			}
		}
	}
	return nodes, nil
}

func (b *builder) nodesWithout(ctx context.Context, hour, year int) ([]moments.Sums, error) {
	if year == 0 {
		return b.condense(ctx, hour)
	}
	total, err := b.nodes.get(hour, func() ([]moments.Sums, error) { return b.condense(ctx, hour) })
	if err != nil {
		return nil, err
	}
	rest := make([]moments.Sums, len(total))
	for j := range rest {
		rest[j] = total[j].Clone()
	}
	for position := range b.positions {
		shares := b.shares(position)
		err := b.eachField(ctx, b.membersIn(b.shift(hour, position), year), func(field []float32) {
			for j, node := range rest {
				node.Add(0, len(field), -shares[j], field)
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
			m, v := floats.Dot(mean, w[:len(mean)]), floats.Dot(variance, w[:len(variance)])
			if v <= moments.RoundingError*m*m {
				v = 0
			}
			out[Mean][i], out[Deviation][i], out[Count][i] = float32(m), float32(math.Sqrt(v)), float32(worth)
		}
	})
}

func fitHarmonics(ctx context.Context, nodes []moments.Sums, harmonics int) (*fit, error) {
	points := len(nodes[0].Count)
	f := &fit{terms: 2*harmonics + 1}
	f.coefficients = make([]float64, points*(4*f.terms-1))
	return f, forTiles(ctx, points, func(begin, end int) {
		r := newRegression(harmonics, len(nodes))
		data := make([]cell, len(nodes))
		for i := begin; i < end; i++ {
			for j, s := range nodes {
				data[j] = cell{s.Count[i], s.Sum[i], s.Squares[i]}
			}
			mean, variance, leverage := f.curves(i)
			if r.weigh(data) {
				r.fit(mean, variance, data)
				copy(leverage, r.leverage)
			}
		}
	})
}
