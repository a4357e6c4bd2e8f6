package metrics

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gridverify/gridverify/internal/kernel"
)

var needsWind = Inputs{Wind: true}

var windMetrics = []Metric{
	{Name: "vector_rmse", Description: "Root mean squared vector error of the wind", Formula: "√(mse_u + mse_v)",
		units: sameUnits, sums: vectorSums, score: root(mean(0))},
	{Name: "vector_bias", Description: "Length of the mean vector error", Formula: "√(bias_u² + bias_v²)",
		units: sameUnits, sums: vectorSums, score: func(t terms) float64 { return length(t.mean(1)-t.mean(3), t.mean(2)-t.mean(4)) }},
	{Name: "speed_bias", Description: "Mean error of the wind speed", Formula: "bias of the speed",
		Better: NearZero, units: sameUnits, sums: errorSums, needs: needsWind, score: term(meanError)},
	{Name: "speed_rmse", Description: "Root mean squared error of the wind speed", Formula: "rmse of the speed",
		units: sameUnits, sums: errorSums, needs: needsWind, score: root(mse)},
	{Name: "direction_mae", Description: "Mean absolute error of the wind direction", Formula: "⟨angle between f and o⟩ where both reach 3 m/s",
		units: "degree", sums: directionSums, score: mean(1)},
	{Name: "energy_score", Description: "CRPS of the wind as a vector", Formula: "⟨Σ‖xi − o‖/m − ΣΣ‖xi − xj‖/2m²⟩", Source: "Gneiting and Raftery 2007",
		units: sameUnits, sums: energySums, score: mean(0)},
	{Name: "copula_correlation", Description: "Dependence between the errors of the two components", Formula: "correlation of the normal scores of their PITs",
		Better: Neither, sums: copulaSums, score: correlation},
	{Name: "copula_normality", Description: "P-value of the test that those normal scores are jointly Gaussian",
		Formula: "Jarque-Bera statistics of their sum and difference, added, against χ² with 4 degrees of freedom", Source: "Jarque and Bera 1980",
		Better: Neither, sums: normalitySums, score: normality},
}

// components returns the members' components, both missing wherever one is.
func (t *tile) components() (u, v [][]float32) {
	for k, speeds := range t.members {
		a, b := t.scratch.field(), t.scratch.field()
		copy(a, t.cut(t.forecast.Members[k]))
		copy(b, t.cut(t.forecast.MembersV[k]))
		for i, speed := range speeds {
			if !kernel.IsFinite(speed) {
				a[i], b[i] = speed, speed
			}
		}
		u, v = append(u, a), append(v, b)
	}
	return u, v
}

// A vector is a wind's eastward and northward components.
type vector struct{ u, v float64 }

func (a vector) minus(b vector) vector { return vector{a.u - b.u, a.v - b.v} }
func (a vector) dot(b vector) float64  { return a.u*b.u + a.v*b.v }
func (a vector) length() float64       { return length(a.u, a.v) }

func vectorAt(u, v []float32, i int) vector { return vector{float64(u[i]), float64(v[i])} }

func (t *tile) trueWind(i int) vector { return vectorAt(t.job.Truth, t.job.TruthV, t.lo+i) }

var vectorSums = &statistic{
	name: "vector", forms: valued, needs: needsWind,
	terms: []string{"squared_error", "forecast_u", "forecast_v", "truth_u", "truth_v", "fo", "ff", "oo", "forecast_speed", "truth_speed"},
	sum: func(t *tile, s *slot) {
		us, vs := t.components()
		u, v := t.centre(us), t.centre(vs)
		for k := range t.spans {
			sp := &t.spans[k]
			body := t.open(s, sp)
			for i := sp.lo; i < sp.hi; i++ {
				f, o, w := vectorAt(u, v, i), t.trueWind(i), sp.weight(i)
				e := f.minus(o)
				for n, x := range [...]float64{e.dot(e), f.u, f.v, o.u, o.v, f.dot(o), f.dot(f), o.dot(o), f.length(), o.length()} {
					body[n] += w * x
				}
			}
		}
	},
}

var directionSums = &statistic{
	name: "direction", terms: []string{"error", "absolute", "squared"}, forms: valued, needs: needsWind,
	sum: func(t *tile, s *slot) {
		us, vs := t.components()
		u, v, light := t.centre(us), t.centre(vs), float32(3/cmp.Or(t.job.MetresPerSecond, 1))
		veer, absolute, squared := t.scratch.column(), t.scratch.column(), t.scratch.column()
		spans := t.where(func(i int) bool {
			f, o := vectorAt(u, v, i), t.trueWind(i)
			angle := math.Atan2(f.u*o.v-f.v*o.u, f.dot(o)) * 180 / math.Pi // clockwise from o to f
			veer[i], absolute[i], squared[i] = angle, math.Abs(angle), angle*angle
			return float32(f.length()) >= light && t.o[i] >= light
		})
		t.addColumns(s, spans, veer, absolute, squared)
	},
}

var energySums = &statistic{
	name: "energy", terms: []string{"sum"}, forms: single | ensemble | normals, needs: needsWind, optional: Inputs{Members: true},
	sum: func(t *tile, s *slot) {
		score, winds := t.scratch.column(), make([]vector, 0, len(t.members))
		spans := t.where(func(i int) bool {
			winds = winds[:0]
			var toTruth, between float64
			for k, speeds := range t.members {
				if !kernel.IsFinite(speeds[i]) {
					continue
				}
				x := vectorAt(t.forecast.Members[k], t.forecast.MembersV[k], t.lo+i)
				toTruth += x.minus(t.trueWind(i)).length()
				for _, y := range winds {
					between += x.minus(y).length()
				}
				winds = append(winds, x)
			}
			m := float64(len(winds))
			score[i] = (toTruth - between/m) / m
			return true
		})
		t.addColumns(s, spans, score)
	},
}

// standardErrors returns (o-μ)/σ of each component, which is the normal score
// of its Gaussian PIT, and the spans over which both are defined.
func (t *tile) standardErrors() (zu, zv []float32, spans []span) {
	standardise := func(members [][]float32, o []float32) []float32 {
		z, variance := t.describe(members)
		for i := range z {
			z[i] = float32((float64(o[i]) - float64(z[i])) / math.Sqrt(variance[i]))
		}
		return z
	}
	u, v := t.components()
	zu, zv = standardise(u, t.cut(t.job.Truth)), standardise(v, t.cut(t.job.TruthV))
	return zu, zv, t.having(zu, zv)
}

var copulaSums = &statistic{
	name: "copula", terms: pairTerms, centred: 2, forms: ensemble, needs: needsWind,
	sum: func(t *tile, s *slot) {
		zu, zv, spans := t.standardErrors()
		t.addMoments(s, spans, zu, zv, noClimatology)
	},
}

var normalitySums = &statistic{
	name: "normality", forms: ensemble, needs: needsWind,
	terms: []string{"sum_1", "sum_2", "sum_3", "sum_4", "difference_1", "difference_2", "difference_3", "difference_4"},
	sum: func(t *tile, s *slot) {
		zu, zv, spans := t.standardErrors()
		present := t.memberCounts()
		for k := range spans {
			sp := &spans[k]
			body := t.open(s, sp)
			for i := sp.lo; i < sp.hi; i++ {
				a, b := studentToNormal(zu[i], present[i]), studentToNormal(zv[i], present[i])
				for n, x := range [...]float64{a + b, a - b} {
					power := sp.weight(i)
					for p := range 4 {
						power *= x
						body[4*n+p] += power
					}
				}
			}
		}
	},
}

// studentToNormal allows for μ and σ being estimates from m members. Without
// it, a perfect ensemble would fail the test for its heavy tails.
func studentToNormal(z float32, members uint16) float64 {
	m := float64(members)
	tail := distuv.StudentsT{Sigma: math.Sqrt(1 + 1/m), Nu: m - 1}.Survival(math.Abs(float64(z)))
	return math.Copysign(distuv.UnitNormal.Quantile(max(tail, 1e-300)), float64(z))
}

func normality(t terms) float64 {
	var statistic float64
	for _, at := range []int{0, 4} {
		m1, m2, m3, m4 := t.mean(at), t.mean(at+1), t.mean(at+2), t.mean(at+3)
		variance := m2 - m1*m1
		if variance <= 1e-9*m2 { // constant but for rounding
			return math.NaN()
		}
		skewness := (m3 - 3*m1*m2 + 2*m1*m1*m1) / math.Pow(variance, 1.5)
		excess := (m4-4*m1*m3+6*m1*m1*m2-3*m1*m1*m1*m1)/(variance*variance) - 3
		statistic += t[pairsTerm] * (skewness*skewness/6 + excess*excess/24)
	}
	return math.Exp(-statistic/2) * (1 + statistic/2) // the tail of χ² with 4 degrees of freedom
}
