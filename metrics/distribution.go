package metrics

import (
	"math"
	"strconv"

	"github.com/gridverify/gridverify/internal/kernel"
)

var distributionMetrics = []Metric{
	{Name: "crps", Description: "Continuous ranked probability score",
		Formula: "⟨Σ|xi − o|/m − ΣΣ|xi − xj|/2m²⟩; in closed form for a Gaussian", Source: "Gneiting and Raftery 2007",
		units: sameUnits, sums: crpsSums, score: mean(0)},
	{Name: "crps_fair", Description: "CRPS that does not depend on the ensemble's size",
		Formula: "⟨Σ|xi − o|/m − ΣΣ|xi − xj|/2m(m−1)⟩", Source: "Ferro 2014",
		units: sameUnits, sums: crpsSums, score: mean(1)},
	{Name: "spread", Description: "Spread (sharpness)", Formula: "√⟨σ²⟩",
		Better: Neither, units: sameUnits, sums: spreadSums, score: root(mean(0))},
	{Name: "spread_skill", Description: "Ratio of spread to error", Formula: "√⟨σ²·(m+1)/m⟩/rmse", Source: "Fortin et al. 2014",
		Better: NearOne, sums: spreadSums, score: func(t terms) float64 { return math.Sqrt(t.body()[1] / t.body()[2]) }},
	{Name: "rank_histogram", Description: "Rank of the truth among the members", Formula: "relative frequency of ranks 0 to m", Source: "Hamill 2001",
		Better: Neither, sums: rankSums, curve: histogram},
	{Name: "pit_histogram", Description: "Probability integral transform", Formula: "relative frequency of Φ((o − μ)/σ) in ten bins", Source: "Dawid 1984",
		Better: Neither, sums: pitSums, curve: histogram},
	{Name: "log_score", Description: "Gaussian logarithmic score", Formula: "⟨½ln 2πσ² + (o − μ)²/2σ²⟩", Source: "Good 1952",
		units: "nat", unbounded: true, sums: logSums, score: mean(0)},
	{Name: "information_gain", Description: "Information gained over the climatology", Formula: "the climatology's log_score less the forecast's",
		Better: Higher, units: "nat", unbounded: true, sums: gainSums, score: mean(0)},
	{Name: "sharpness_gain", Description: "Fall in entropy from the climatology; ignores the truth, so no score of skill", Formula: "⟨ln(σ_clim/σ)⟩",
		Better: Neither, units: "nat", sums: gainSums, score: mean(1)},
	{Name: "aleatory_variance", Description: "Variance that the forecast leaves open", Formula: "⟨σ²⟩",
		Better: Neither, units: squaredUnits, sums: spreadSums, score: mean(0)},
	{Name: "epistemic_variance", Description: "Variance that the forecast resolves", Formula: "var μ",
		Better: Neither, units: squaredUnits, sums: predictiveSums, score: mean(squaresF)},
}

func histogram(t terms, emit func(string, float64)) {
	for k := range t.body() {
		emit(strconv.Itoa(k), t.mean(k))
	}
}

func normalCDF(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }

var crpsSums = &statistic{
	name: "crps", terms: []string{"plain", "fair"}, forms: valued, optional: Inputs{Members: true, Sigma: true},
	sum: func(t *tile, s *slot) {
		plain := t.scratch.column()
		if sigma := t.cut(t.forecast.Sigma); sigma != nil {
			for i, mu := range t.members[0] {
				plain[i] = gaussianCRPS(float64(t.o[i])-float64(mu), float64(sigma[i]))
			}
			t.addColumns(s, t.spans, plain, plain)
			return
		}
		fair := t.scratch.column()
		t.eachSorted(t.members, func(rows []kernel.Row, present []uint16, lo int) {
			plain, fair, o := plain[lo:], fair[lo:], t.o[lo:][:len(present)]
			kernel.Distances(plain, fair, rows, o)
			for i, count := range present {
				toTruth, between, m := plain[i], fair[i], float64(count)
				if int(count) < len(rows) {
					toTruth, between = kernel.ColumnDistances(rows[:count], i, o[i])
				}
				others := float64(max(1, int(count)-1))
				plain[i], fair[i] = (m*toTruth-between)/(m*m), (others*toTruth-between)/(m*others)
			}
		})
		t.addColumns(s, t.spans, plain, fair)
	},
}

func gaussianCRPS(miss, sigma float64) float64 {
	if sigma == 0 {
		return math.Abs(miss)
	}
	z := miss / sigma
	return miss*math.Erf(z/math.Sqrt2) + sigma*(math.Sqrt2*math.Exp(-z*z/2)-1)/math.SqrtPi
}

var spreadSums = &statistic{
	name: "spread", terms: []string{"variance", "inflated", "squared_error"}, forms: distributed,
	sum: func(t *tile, s *slot) {
		_, variance := t.distribution()
		f, present, inflated, squared := t.values(), t.memberCounts(), t.scratch.column(), t.scratch.column()
		spans := t.where(func(i int) bool {
			e := float64(f[i]) - float64(t.o[i])
			if inflated[i], squared[i] = variance[i], e*e; len(t.members) > 1 {
				inflated[i] += variance[i] / float64(present[i])
			}
			return variance[i] >= 0
		})
		t.addColumns(s, spans, variance, inflated, squared)
	},
}

var predictiveSums = &statistic{
	name: "predictive", terms: pairTerms, centred: 2, forms: distributed,
	sum: func(t *tile, s *slot) {
		mu, variance := t.distribution()
		t.addMoments(s, t.where(func(i int) bool { return variance[i] >= 0 }), mu, t.o, noClimatology)
	},
}

// share spreads weight evenly from from/n to to/n of the way across bins. A
// rank among any number of members is such a stretch, so ensembles of
// different sizes share one histogram, and a flat one stays flat.
func share(bins []float64, from, to, n int, weight float64) {
	lo, hi := from*len(bins), to*len(bins) // in units of 1/n of a bin
	weight /= float64(hi - lo)
	for k := lo / n; k*n < hi; k++ {
		bins[k] += weight * float64(min(hi, (k+1)*n)-max(lo, k*n))
	}
}

var rankSums = &statistic{
	name: "rank", forms: ensemble,
	binned: func(members int) []string { return numbered(members+1, "") },
	sum: func(t *tile, s *slot) {
		below, notAbove, present := t.scratch.counter(), t.scratch.counter(), t.memberCounts()
		for _, x := range t.members {
			kernel.CountBelow(below, notAbove, x, t.o)
		}
		for k := range t.spans {
			sp := &t.spans[k]
			bins := t.open(s, sp)
			for i := sp.lo; i < sp.hi; i++ {
				share(bins, int(below[i]), int(notAbove[i])+1, int(present[i])+1, sp.weight(i))
			}
		}
	},
	join: func(blocks []block, values []float64) terms {
		all := make(terms, header+largest(blocks)+1)
		for _, b := range blocks {
			t := b.of(values)
			all.add(t[:header], 0)
			for k, weight := range t.body() {
				share(all.body(), k, k+1, b.size+1, weight)
			}
		}
		return all
	},
}

func largest(blocks []block) (size int) {
	for _, b := range blocks {
		size = max(size, b.size)
	}
	return size
}

var pitSums = &statistic{
	name: "pit", forms: distributed | normals, optional: Inputs{ClimatologySigma: true},
	binned: func(int) []string { return numbered(tenBins, "") },
	sum: func(t *tile, s *slot) {
		mu, variance := t.distribution()
		spans := t.where(func(i int) bool { return variance[i] >= 0 })
		for k := range spans {
			sp := &spans[k]
			bins := t.open(s, sp)
			for i := sp.lo; i < sp.hi; i++ {
				z := (float64(t.o[i]) - float64(mu[i])) / math.Sqrt(variance[i])
				if math.IsNaN(z) { // certain and right: a tie with every quantile
					share(bins, 0, 1, 1, sp.weight(i))
				} else {
					bins[min(tenBins-1, int(normalCDF(z)*tenBins))] += sp.weight(i)
				}
			}
		}
	},
}

func logScore(o, mu float32, variance float64) float64 {
	miss := float64(o) - float64(mu)
	return (math.Log(2*math.Pi*variance) + miss*miss/variance) / 2
}

var logSums = &statistic{
	name: "log", terms: []string{"sum"}, forms: distributed | normals, optional: Inputs{ClimatologySigma: true},
	sum: func(t *tile, s *slot) {
		mu, variance := t.distribution()
		score := t.scratch.column()
		spans := t.where(func(i int) bool {
			score[i] = logScore(t.o[i], mu[i], variance[i])
			return variance[i] > 0
		})
		t.addColumns(s, spans, score)
	},
}

var gainSums = &statistic{
	name: "gain", terms: []string{"information", "sharpness"}, forms: distributed | normals,
	needs: Inputs{Climatology: true, ClimatologySigma: true},
	sum: func(t *tile, s *slot) {
		c, sigma := t.cut(t.job.Climatology), t.cut(t.job.ClimatologySigma)
		if c == nil || sigma == nil {
			return
		}
		mu, variance := t.distribution()
		information, sharpness := t.scratch.column(), t.scratch.column()
		spans := t.where(func(i int) bool {
			climate := float64(sigma[i]) * float64(sigma[i])
			information[i] = logScore(t.o[i], c[i], climate) - logScore(t.o[i], mu[i], variance[i])
			sharpness[i] = math.Log(climate/variance[i]) / 2
			return variance[i] > 0 && sigma[i] > 0 && kernel.IsFinite(sigma[i]) && kernel.IsFinite(c[i])
		})
		t.addColumns(s, spans, information, sharpness)
	},
}
