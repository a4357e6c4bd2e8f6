package pipeline

import (
	"context"
	"math"
	"slices"

	"github.com/gridverify/gridverify/internal/calibrate"
	"github.com/gridverify/gridverify/internal/parallel"
	"github.com/gridverify/gridverify/internal/quantile"
	"github.com/gridverify/gridverify/metrics"
	"github.com/gridverify/gridverify/pipeline/internal/source"
)

// A fit is one model's coefficients at each point: the mean is a + b·f, and under
// EMOS the variance is alpha + beta·s². It is nil unless they are to be written.
type fit [][]float32

var coefficientNames = []string{"a", "b", "alpha", "beta"}

func (f fit) set(i int, coefficients ...float64) {
	for k := range f {
		f[k][i] = float32(coefficients[k])
	}
}

// calibrate replaces a case's forecasts by calibrated ones, gives it the training
// years' climatology, and returns that as a forecast: where a distribution
// is scored, as the ensemble of those years.
func (t *trainer) calibrate(ctx context.Context, l *lease, c *planned, fields *metrics.Case) (climate metrics.Forecast, err error) {
	own, err := t.sample(ctx, l, c, fields)
	if err != nil {
		return climate, err
	}
	if err := t.moveTo(ctx, c); err != nil {
		return climate, err
	}
	t.weighCases()
	var teachers []sample
	if t.holdsTeachers() {
		if teachers, err = t.teachers(ctx, l); err != nil {
			return climate, err
		}
	}
	climate = t.describeClimate(l, fields, teachers)
	for m := range t.forecasts {
		f := &fields.Forecasts[m]
		for k, members := range []*[][]float32{&f.Members, &f.MembersV}[:len(t.components)] {
			coefficients := t.newFit(l)
			switch t.Hindcast.Calibrate {
			case "bias", "affine":
				*members = t.shift(l, *members, t.components[k], m, t.centreOf(own, k, m), coefficients)
			case "emos":
				*f, err = t.emos(ctx, l, teachers, own, m, coefficients)
			}
			if err != nil {
				return climate, err
			}
			if err := t.writeCoefficients(c, m, k, coefficients); err != nil {
				return climate, err
			}
		}
		if err := t.writeCalibrated(c, m, *f); err != nil {
			return climate, err
		}
	}
	return climate, nil
}

// holdsTeachers reports that the training cases are needed whole, and not only as sums.
func (p *plan) holdsTeachers() bool {
	return p.climateIsDistribution() || p.needs.Quantiles || p.Hindcast.Calibrate == "emos"
}

func (t *trainer) newFit(l *lease) (f fit) {
	for range t.coefficientCount() {
		f = append(f, l.field(t.target.Len()))
	}
	return f
}

func (p *plan) coefficientCount() int {
	if p.Hindcast.Coefficients == "" {
		return 0
	}
	return map[string]int{"bias": 2, "affine": 2, "emos": 4}[p.Hindcast.Calibrate]
}

// weighCases finds the share of one training case at each point, or NaN where the
// point lacks the years to be trained on.
func (t *trainer) weighCases() {
	least := t.Hindcast.MinYears
	shares := slices.Repeat([]float64{math.NaN()}, max(least, len(t.pool)+1))
	for n := least; n < len(shares); n++ {
		shares[n] = 1 / float64(n)
	}
	for _, s := range t.components {
		for i, n := range s.n {
			s.share[i] = shares[int(n)]
		}
		for i, years := range t.years {
			if int(years) < least {
				s.share[i] = math.NaN()
			}
		}
	}
}

func (t *trainer) tooFewYears(i int) bool { return math.IsNaN(t.components[0].share[i]) }

func (t *trainer) describeClimate(l *lease, fields *metrics.Case, teachers []sample) metrics.Forecast {
	n := t.target.Len()
	var members [2][][]float32
	for k, s := range t.components {
		mean := l.field(n)
		for i, share := range s.share {
			mean[i] = float32(s.o[i] * share)
		}
		if members[k] = [][]float32{mean}; !t.vector {
			fields.Climatology = mean
		}
		if s.oo != nil {
			fields.ClimatologySigma = l.field(n)
			for i, count := range s.n {
				fields.ClimatologySigma[i] = float32(math.Sqrt(max(0, s.oo[i]-s.o[i]*s.o[i]*s.share[i]) / (count - 1)))
			}
		}
		var years [][]float32
		for _, teacher := range teachers {
			years = append(years, t.truthOf(teacher, k))
		}
		if t.needs.Quantiles {
			fields.Quantiles = t.quantiles(l, years)
		}
		if t.climateIsDistribution() {
			members[k] = t.whereTrained(l, years)
		}
	}
	if t.speeds.o != nil {
		fields.Climatology = l.field(n)
		for i, sum := range t.speeds.o {
			fields.Climatology[i] = float32(sum / t.speeds.n[i])
		}
	}
	return metrics.Forecast{Members: members[0], MembersV: members[1], Climatology: true}
}

// whereTrained returns the years' fields, missing at the points that have too few of them,
// as the climatology's mean is: the sample must not depend on the scores asked for.
func (t *trainer) whereTrained(l *lease, years [][]float32) [][]float32 {
	var thin []int
	for i, n := range t.components[0].n {
		if n > 0 && t.tooFewYears(i) {
			thin = append(thin, i)
		}
	}
	if thin == nil {
		return years
	}
	masked := make([][]float32, len(years))
	for y, year := range years {
		masked[y] = l.field(len(year))
		copy(masked[y], year)
		for _, i := range thin {
			masked[y][i] = source.NaN
		}
	}
	return masked
}

// quantiles returns the training truths' quantiles that the thresholds name.
func (t *trainer) quantiles(l *lease, years [][]float32) map[float64][]float32 {
	fields := map[float64][]float32{}
	for _, threshold := range t.Thresholds {
		if q, ok := threshold.ClimateQuantile(); ok {
			fields[q] = l.field(t.target.Len())
		}
	}
	var present []float64
	for i := range t.target.Len() {
		present = sortedAt(present, years, i)
		for q, field := range fields {
			if field[i] = source.NaN; !t.tooFewYears(i) {
				field[i] = float32(quantile.Of(present, q))
			}
		}
	}
	return fields
}

// shift moves every member by the same amount, so that their f becomes
// c + α(f − training mean of f). α is 1 for a plain bias correction.
func (t *trainer) shift(l *lease, members [][]float32, s trainingSums, m int, centre []float32, coefficients fit) [][]float32 {
	n := len(centre)
	by, share, sumF, sumO := t.by[:n], s.share[:n], s.f[m][:n], s.o[:n]
	if s.ff[m] == nil {
		for i := range by {
			by[i] = (sumO[i] - sumF[i]) * share[i]
		}
		for i := 0; i < n && coefficients != nil; i++ {
			coefficients.set(i, by[i], 1+0*share[i]) // missing where untrained
		}
	} else {
		sumFF, sumFO := s.ff[m][:n], s.fo[m][:n]
		for i := range by {
			f, meanF, meanO, slope := float64(centre[i]), sumF[i]*share[i], sumO[i]*share[i], 0*share[i]
			// A forecast that varies by less than its own rounding says nothing.
			if v := sumFF[i]*share[i] - meanF*meanF; v > 1e-13*(meanF*meanF+f*f) {
				slope = (sumFO[i]*share[i] - meanF*meanO) / v
			}
			if by[i] = meanO + slope*(f-meanF) - f; coefficients != nil {
				coefficients.set(i, meanO-slope*meanF, slope)
			}
		}
	}
	var shifted [][]float32
	for _, member := range members {
		moved := l.field(n)[:n]
		for i, v := range member[:n] {
			moved[i] = float32(float64(v) + by[i])
		}
		shifted = append(shifted, moved)
	}
	return shifted
}

// emos returns the Gaussian forecast that a fit at each point gives.
func (t *trainer) emos(ctx context.Context, l *lease, teachers []sample, own sample, m int, coefficients fit) (metrics.Forecast, error) {
	const tile = 256
	n := t.target.Len()
	mu, sigma, nan := l.field(n), l.field(n), math.NaN()
	err := parallel.For(ctx, (n+tile-1)/tile, func(k int) error {
		var means, variances, truths []float64
		for i := k * tile; i < min(n, (k+1)*tile); i++ {
			means, variances, truths = means[:0], variances[:0], truths[:0]
			for _, s := range teachers {
				if o, v := t.truthOf(s, 0)[i], t.varianceOf(s, m)[i]; o == o && v == v {
					means, variances, truths = append(means, float64(t.centreOf(s, 0, m)[i])), append(variances, float64(v)), append(truths, float64(o))
				}
			}
			e := calibrate.EMOS{A: nan, B: nan, Alpha: nan, Beta: nan}
			if !t.tooFewYears(i) && len(truths) >= t.Hindcast.MinYears {
				e = calibrate.FitEMOS(means, variances, truths)
			}
			mean, deviation := e.Predict(float64(t.centreOf(own, 0, m)[i]), float64(t.varianceOf(own, m)[i]))
			mu[i], sigma[i] = float32(mean), float32(deviation)
			coefficients.set(i, e.A, e.B, e.Alpha, e.Beta)
		}
		return nil
	})
	return metrics.Forecast{Members: [][]float32{mu}, Sigma: sigma}, err
}
