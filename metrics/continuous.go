package metrics

import (
	"math"

	"github.com/gridverify/gridverify/internal/kernel"
)

var continuousMetrics = []Metric{
	{Name: "bias", Description: "Mean error", Formula: "⟨e⟩",
		Better: NearZero, units: sameUnits, sums: errorSums, score: term(meanError)},
	{Name: "mae", Description: "Mean absolute error", Formula: "⟨|e|⟩",
		units: sameUnits, sums: errorSums, score: mean(absoluteError)},
	{Name: "mse", Description: "Mean squared error", Formula: "⟨e²⟩",
		units: squaredUnits, sums: errorSums, score: mse},
	{Name: "rmse", Description: "Root mean squared error", Formula: "√mse",
		units: sameUnits, sums: errorSums, score: root(mse)},
	{Name: "sde", Description: "Standard deviation of the error", Formula: "√(mse − bias²)",
		units: sameUnits, sums: errorSums, score: root(mean(errorSquares))},
	{Name: "rmse_corrected", Description: "RMSE without the truth's own error σ", Formula: "√(mse − σ²)",
		units: sameUnits, sums: errorSums, score: mse, combine: lessObsError},
	{Name: "corr", Description: "Pearson correlation", Formula: "cov(f,o)/√(var f·var o)",
		Better: Higher, sums: valueSums, score: correlation},
	{Name: "mbias", Description: "Multiplicative bias", Formula: "⟨f⟩/⟨o⟩",
		Better: NearOne, sums: valueSums, score: func(t terms) float64 { return t.body()[meanF] / t.body()[meanO] }},
	{Name: "forecast_mean", Description: "Mean of the forecast", Formula: "⟨f⟩",
		Better: Neither, units: sameUnits, sums: valueSums, score: term(meanF)},
	{Name: "truth_mean", Description: "Mean of the truth", Formula: "⟨o⟩",
		Better: Neither, units: sameUnits, sums: valueSums, score: term(meanO)},
	{Name: "forecast_activity", Description: "Standard deviation of the forecast anomaly", Formula: "√var(f − c)",
		Better: Neither, units: sameUnits, sums: anomalySums, score: root(mean(squaresF))},
	{Name: "truth_activity", Description: "Standard deviation of the true anomaly", Formula: "√var(o − c)",
		Better: Neither, units: sameUnits, sums: anomalySums, score: root(mean(squaresO))},
	{Name: "acc", Description: "Anomaly correlation, centred, over space in each case",
		Formula: "tanh of the mean over cases of atanh corr(f − c, o − c)", Source: "WMO",
		Better: Higher, sums: accSums, score: func(t terms) float64 { return math.Tanh(t.mean(0)) }},
	{Name: "acc_uncentred", Description: "Anomaly correlation, uncentred, over space in each case",
		Formula: "mean over cases of ⟨f′o′⟩/√(⟨f′²⟩⟨o′²⟩), with f′ = f − c and o′ = o − c", Source: "WeatherBench 2",
		Better: Higher, sums: uncentredSums, score: mean(0)},
	{Name: "acc_pooled", Description: "Anomaly correlation, centred, over space and cases at once", Formula: "corr(f − c, o − c)",
		Better: Higher, sums: anomalySums, score: centredACC},
	{Name: "acc_pooled_uncentred", Description: "Anomaly correlation, uncentred, over space and cases at once",
		Formula: "⟨f′o′⟩/√(⟨f′²⟩⟨o′²⟩)", Source: "WeatherBench-X",
		Better: Higher, sums: anomalySums, score: uncentredACC},
	{Name: "s1", Description: "S1 score of gradients",
		Formula: "100·⟨|Δx e| + |Δy e|⟩/⟨max(|Δx f|, |Δx o|) + max(|Δy f|, |Δy o|)⟩", Source: "Teweles and Wobus 1954",
		sums: gradientSums, score: func(t terms) float64 { return 100 * t.body()[0] / t.body()[1] }},
}

func term(i int) func(terms) float64 { return func(t terms) float64 { return t.body()[i] } }

func mean(i int) func(terms) float64 { return func(t terms) float64 { return t.mean(i) } }

func root(score func(terms) float64) func(terms) float64 {
	return func(t terms) float64 { return math.Sqrt(score(t)) }
}

const meanError, errorSquares, absoluteError = 0, 1, 2

var errorSums = &statistic{
	name: "error", terms: []string{"mean", "ee", "absolute"}, centred: 1, forms: valued,
	sum: func(t *tile, s *slot) {
		if !t.haveErrors {
			t.findMoments(t.spans, t.values(), t.o, noClimatology)
			t.haveErrors = true
		}
		for i := range t.moments {
			m := &t.moments[i]
			t.plan.terms(t.out, m.row, s).add(terms{float64(m.pairs), 0, m.Weight, m.MeanE, m.EE, m.AbsoluteE}, 1)
		}
	},
}

func mse(t terms) float64 {
	bias := t.body()[meanError]
	return t.mean(errorSquares) + bias*bias
}

// pairTerms are the moments of two variables.
var pairTerms = []string{"mean_f", "mean_o", "ff", "oo", "fo", "absolute"}

const meanF, meanO, squaresF, squaresO, productsFO = 0, 1, 2, 3, 4

var noClimatology = make([]float32, tileSize)

var valueSums = &statistic{
	name: "value", terms: pairTerms, centred: 2, forms: valued,
	sum: func(t *tile, s *slot) { t.addMoments(s, t.spans, t.values(), t.o, noClimatology) },
}

var anomalySums = &statistic{
	name: "anomaly", terms: pairTerms, centred: 2, forms: valued, needs: Inputs{Climatology: true},
	sum: func(t *tile, s *slot) {
		c := t.cut(t.job.Climatology)
		spans := t.having(c)
		t.addMoments(s, spans, t.values(), t.o, c)
		t.haveErrors = len(spans) > 0 && &spans[0] == &t.spans[0] // no point was lost
	},
}

// rowMoments are those of a tile's points that count towards one row of sums.
type rowMoments struct {
	kernel.Moments
	row, pairs int
}

func (t *tile) findMoments(spans []span, f, o, c []float32) {
	t.haveErrors, t.moments = false, t.moments[:0]
	for len(spans) > 0 {
		m := rowMoments{row: spans[0].row}
		if i := spans[0].lo; t.job.pointwise {
			m.Moments, m.pairs, spans = kernel.PointMoments(f[i], o[i], c[i], 1), 1, spans[1:]
		} else {
			var sums kernel.MomentSums
			for ; len(spans) > 0 && spans[0].row == m.row; spans = spans[1:] {
				sp := &spans[0]
				sums.Add(f[sp.lo:sp.hi], o[sp.lo:], c[sp.lo:], sp.scale, sp.w)
				m.pairs += len(sp.w)
			}
			m.Moments = sums.Moments()
		}
		t.moments, t.metGap = append(t.moments, m), t.metGap || !kernel.IsFinite(float32(m.MeanF-m.MeanO))
	}
}

// addMoments adds the pairTerms of f-c and o-c.
func (t *tile) addMoments(s *slot, spans []span, f, o, c []float32) {
	t.findMoments(spans, f, o, c)
	for i := range t.moments {
		m := &t.moments[i]
		t.plan.terms(t.out, m.row, s).add(terms{float64(m.pairs), 0, m.Weight, m.MeanF, m.MeanO, m.FF, m.OO, m.FO, m.AbsoluteE}, 2)
	}
}

func cosine(xy, xx, yy float64) float64 {
	if xx == 0 || yy == 0 {
		return math.NaN()
	}
	return max(-1, min(1, xy/math.Sqrt(xx*yy)))
}

func correlation(t terms) float64 {
	b := t.body()
	return cosine(b[productsFO], b[squaresF], b[squaresO])
}

// isClimatology reports whether the forecast had no anomaly at all. Its anomaly
// correlations are 0 by convention.
func isClimatology(t terms) bool { return t.body()[meanF] == 0 && t.body()[squaresF] == 0 }

func centredACC(t terms) float64 {
	if isClimatology(t) && t[pairsTerm] > 1 {
		return 0
	}
	return correlation(t)
}

func uncentredACC(t terms) float64 {
	if isClimatology(t) {
		return 0
	}
	f, o := t.body()[meanF], t.body()[meanO]
	return cosine(t.mean(productsFO)+f*o, t.mean(squaresF)+f*f, t.mean(squaresO)+o*o)
}

var (
	accSums = perCase("acc", "atanh", func(t terms) float64 {
		const limit = 1 - 1e-7
		return math.Atanh(max(-limit, min(limit, centredACC(t))))
	})
	uncentredSums = perCase("acc_uncentred", "sum", uncentredACC)
)

// perCase returns a statistic that gives a weight of 1 to each case in which a
// score of the anomalies is defined.
func perCase(name, term string, score func(terms) float64) *statistic {
	return &statistic{
		name: name, terms: []string{term}, forms: valued, needs: anomalySums.needs, from: anomalySums,
		derive: func(dst, anomalies terms) {
			if v := anomalies.defined(score(anomalies)); !math.IsNaN(v) {
				copy(dst, terms{anomalies[pairsTerm], 1, 1, v})
			}
		},
	}
}
