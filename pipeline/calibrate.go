package pipeline

import (
	"context"
	"math"

	"github.com/gridverify/gridverify/internal/calibrate"
	"github.com/gridverify/gridverify/internal/parallel"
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
// years' climatology, and returns that as a forecast: with distribution, as the
// ensemble of those years.
func (t *trainer) calibrate(ctx context.Context, l *lease, c *planned, fields *metrics.Case, distribution bool) (climate metrics.Forecast, err error) {
	own, err := t.sample(ctx, l, c, fields)
	if err != nil {
		return climate, err
	}
	if err := t.moveTo(ctx, c); err != nil {
		return climate, err
	}
	var teachers []sample
	if distribution || t.needs.Quantiles || t.Hindcast.Calibrate == "emos" {
		if teachers, err = t.teachers(ctx, l); err != nil {
			return climate, err
		}
	}
	climate = t.describeClimate(l, fields, teachers, distribution)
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

// tooFewYears reports that a point lacks the years to be trained on.
func (t *trainer) tooFewYears(i int) bool {
	if t.years != nil {
		return int(t.years[i]) < t.Hindcast.MinYears
	}
	return t.components[0].n[i] < float64(t.Hindcast.MinYears)
}

// trained returns the number of training cases at a point, or NaN if too few.
func (t *trainer) trained(s trainingSums, i int) float64 {
	if t.tooFewYears(i) || s.n[i] < float64(t.Hindcast.MinYears) {
		return math.NaN()
	}
	return s.n[i]
}

func (t *trainer) describeClimate(l *lease, fields *metrics.Case, teachers []sample, distribution bool) metrics.Forecast {
	n := t.target.Len()
	var members [2][][]float32
	for k, s := range t.components {
		mean := l.field(n)
		for i := range mean {
			mean[i] = float32(s.o[i] / t.trained(s, i))
		}
		if members[k] = [][]float32{mean}; !t.vector {
			fields.Climatology = mean
		}
		if s.oo != nil {
			fields.ClimatologySigma = l.field(n)
			for i, count := range s.n {
				fields.ClimatologySigma[i] = float32(math.Sqrt(max(0, s.oo[i]-s.o[i]*s.o[i]/count) / (t.trained(s, i) - 1)))
			}
		}
		var years [][]float32
		for _, teacher := range teachers {
			years = append(years, t.truthOf(teacher, k))
		}
		if t.needs.Quantiles {
			fields.Quantiles = t.quantiles(l, years)
		}
		if distribution {
			members[k] = years
		}
	}
	return metrics.Forecast{Members: members[0], MembersV: members[1], Climatology: !t.vector}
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
				field[i] = float32(quantile(present, q))
			}
		}
	}
	return fields
}

// shift moves every member by the same amount, so that their f becomes
// c + α(f − training mean of f). α is 1 for a plain bias correction.
func (t *trainer) shift(l *lease, members [][]float32, s trainingSums, m int, centre []float32, coefficients fit) [][]float32 {
	shifted := make([][]float32, len(members))
	for k := range shifted {
		shifted[k] = l.field(len(centre))
	}
	for i, f := range centre {
		n := t.trained(s, i)
		meanF, meanO, slope := s.f[m][i]/n, s.o[i]/n, 1.0
		if s.ff[m] != nil {
			// A forecast that varies by less than its own rounding says nothing.
			slope = 0
			if v := s.ff[m][i]/n - meanF*meanF; v > 1e-13*meanF*meanF+1e-13*float64(f)*float64(f) {
				slope = (s.fo[m][i]/n - meanF*meanO) / v
			}
		}
		by := meanO + slope*(float64(f)-meanF) - float64(f)
		for k, member := range members {
			shifted[k][i] = float32(float64(member[i]) + by)
		}
		if coefficients != nil {
			coefficients.set(i, meanO-slope*meanF, slope+0*n) // missing where untrained
		}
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
