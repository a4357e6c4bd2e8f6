package metrics

import (
	"cmp"
	"math"
	"strconv"
)

var categoryMetrics = []Metric{
	{Name: "multi_accuracy", Description: "Proportion in the right category", Formula: "A = Σ P(f in k and o in k)",
		Better: Higher, sums: categorySums, score: ofCategories(func(right, _, _ float64) float64 { return right })},
	{Name: "multi_hss", Description: "Heidke skill score over categories", Formula: "(A−E)/(1−E), with E = Σ P(f in k)·P(o in k)", Source: "Heidke 1926",
		Better: Higher, sums: categorySums, score: ofCategories(func(right, chance, _ float64) float64 { return (right - chance) / (1 - chance) })},
	{Name: "multi_hk", Description: "Hanssen-Kuipers skill score over categories", Formula: "(A−E)/(1 − Σ P(o in k)²)", Source: "Peirce 1884",
		Better: Higher, sums: categorySums, score: ofCategories(func(right, chance, unbiased float64) float64 { return (right - chance) / (1 - unbiased) })},
	{Name: "forecast_histogram", Description: "Share of forecasts in each category", Formula: "P(f in k)",
		Better: Neither, sums: categorySums, curve: func(t terms, emit func(string, float64)) {
			for k := range categories(t) {
				forecast, _ := margins(t, k)
				emit(strconv.Itoa(k), forecast/t[weightTerm])
			}
		}},
	{Name: "truth_histogram", Description: "Share of the truth in each category", Formula: "P(o in k)",
		Better: Neither, sums: categorySums, curve: func(t terms, emit func(string, float64)) {
			for k := range categories(t) {
				_, observed := margins(t, k)
				emit(strconv.Itoa(k), observed/t[weightTerm])
			}
		}},
	{Name: "joint_histogram", Description: "Share of pairs in each forecast category j and true category k, as bin j:k", Formula: "P(f in j and o in k)",
		Better: Neither, sums: categorySums, curve: func(t terms, emit func(string, float64)) {
			n := categories(t)
			for i := range n * n {
				emit(strconv.Itoa(i/n)+":"+strconv.Itoa(i%n), t.mean(i))
			}
		}},
	{Name: "seeps", Description: "Stable equitable error in probability space, for precipitation",
		Formula: "mean penalty over dry, light and heavy, by the climate's dry fraction", Source: "Rodwell et al. 2010",
		sums: seepsSums, score: mean(0)},
}

// categorySums are a square table. A value's category is the number of
// thresholds that it lies above, so their order does not matter.
var categorySums = &statistic{
	name: "categories", scope: allThresholds, forms: valued,
	binned: func(edges int) (names []string) {
		for _, row := range numbered(edges+1, "f") {
			names = append(names, numbered(edges+1, row+"_o")...)
		}
		return names
	},
	sum: func(t *tile, s *slot) {
		edges := t.job.options.Thresholds
		categorise := func(field int, x []float32) []uint16 {
			class := t.scratch.counter()
			for k := range edges {
				e := t.event(k, field)
				e.Threshold = e.upward()
				e.count(class, x)
			}
			return class
		}
		class := categorise(truthField, t.o)
		for i, forecast := range categorise(valueField, t.values()) {
			class[i] += forecast * uint16(len(edges)+1)
		}
		spans := t.eventSpans(edges...)
		for k := range spans {
			sp := &spans[k]
			body := t.open(s, sp)
			for i := sp.lo; i < sp.hi; i++ {
				body[class[i]] += sp.weight(i)
			}
		}
	},
}

func categories(t terms) int { return int(math.Sqrt(float64(len(t.body())))) }

func margins(t terms, k int) (forecast, observed float64) {
	n := categories(t)
	for j := range n {
		forecast += t.body()[k*n+j]
		observed += t.body()[j*n+k]
	}
	return forecast, observed
}

// ofCategories gives score the share that was right, the share that would be by
// chance, and the share that would be by chance without bias.
func ofCategories(score func(right, chance, unbiased float64) float64) func(terms) float64 {
	return func(t terms) float64 {
		var right, chance, unbiased, total float64
		for k, n := 0, categories(t); k < n; k++ {
			forecast, observed := margins(t, k)
			right += t.body()[k*n+k]
			chance += forecast * observed
			unbiased += observed * observed
			total += observed // so that a single category has a share of exactly 1
		}
		return score(right/total, chance/(total*total), unbiased/(total*total))
	}
}

var seepsSums = &statistic{
	name: "seeps", terms: []string{"sum"}, forms: valued, needs: Inputs{Seeps: true},
	sum: func(t *tile, s *slot) {
		dryShare, heavy := t.cut(t.job.DryFraction), t.cut(t.job.HeavyThreshold)
		if dryShare == nil || heavy == nil {
			return
		}
		dry := float32(0.2 / cmp.Or(t.job.Millimetres, 1))
		category := func(x, heavy float32) int {
			switch {
			case x <= dry:
				return 0
			case x <= heavy:
				return 1
			}
			return 2
		}
		f, penalty := t.values(), t.scratch.column()
		spans := t.where(func(i int) bool {
			p := float64(dryShare[i])
			penalty[i] = [3][3]float64{
				{0, 1 / (1 - p), 4 / (1 - p)},
				{1 / p, 0, 3 / (1 - p)},
				{1/p + 3/(2+p), 3 / (2 + p), 0},
			}[category(f[i], heavy[i])][category(t.o[i], heavy[i])] / 2
			return 0.1 <= dryShare[i] && dryShare[i] <= 0.85 && heavy[i] <= math.MaxFloat32
		})
		t.addColumns(s, spans, penalty)
	},
}
