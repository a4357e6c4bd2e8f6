package metrics

import (
	"math"
	"slices"
	"strconv"
)

var probabilityMetrics = []Metric{
	{Name: "brier", Description: "Brier score", Formula: "⟨(p − event)²⟩", Source: "Brier 1950",
		sums: brierSums, score: mean(0)},
	{Name: "brier_reliability", Description: "Reliability term of the Brier score", Formula: "Σ share·(mean p − frequency)² over the bins", Source: "Murphy 1973",
		sums: binSums, score: unreliability},
	{Name: "brier_resolution", Description: "Resolution term of the Brier score, with the within-bin terms",
		Formula: "brier_reliability + brier_uncertainty − brier", Source: "Stephenson et al. 2008",
		Better: Higher, unbounded: true, sums: binSums, score: func(t terms) float64 { return unreliability(t) + uncertainty(t) - t.mean(0) }},
	{Name: "brier_uncertainty", Description: "Uncertainty term of the Brier score", Formula: "base_rate·(1 − base_rate)", Source: "Murphy 1973",
		Better: Neither, sums: binSums, score: uncertainty},
	{Name: "reliability", Description: "Observed frequency in each bin of probability", Formula: "⟨event⟩ in the bin",
		Better: Neither, sums: binSums, curve: eachBin(func(b bin) float64 { return b[binEvents] / b.weight() })},
	{Name: "reliability_probability", Description: "Mean probability in each bin", Formula: "⟨p⟩ in the bin",
		Better: Neither, sums: binSums, curve: eachBin(bin.probability)},
	{Name: "reliability_count", Description: "Pairs in each bin of probability", Formula: "their number, unweighted",
		Better: Neither, sums: binSums, curve: eachBin(func(b bin) float64 { return b[binPairs] })},
	{Name: "roc_pod", Description: "Hit rates of the ROC curve", Formula: "pod of warning in this bin and above", Source: "Mason 1982",
		Better: Neither, sums: binSums, curve: rocRates(binEvents)},
	{Name: "roc_pofd", Description: "False alarm rates of the ROC curve", Formula: "pofd of warning in this bin and above", Source: "Mason 1982",
		Better: Neither, sums: binSums, curve: rocRates(binOthers)},
	{Name: "roc_area", Description: "Area under the ROC curve", Formula: "by trapezoids", Source: "Mason 1982",
		Better: Higher, sums: binSums, score: rocArea},
	{Name: "rps", Description: "Ranked probability score", Formula: "mean of brier over the thresholds", Source: "Epstein 1969",
		sums: brierSums, score: mean(0), combine: overThresholds},
	{Name: "economic_value", Description: "Relative economic value by cost/loss ratio r, at the best bin to act from",
		Formula: "(min(r,s) − r(H+F)/N − M/N)/(min(r,s) − rs), with s the base rate", Source: "Richardson 2000",
		Better: Higher, sums: binSums, curve: economicValue},
}

var anyDistribution = Inputs{Members: true, Sigma: true}

// chances returns the forecast's probability of an event, whether it happened,
// and the squared difference, with the spans over which they are known.
func (t *tile) chances(threshold int) (p []float64, happened []uint16, squared []float64, spans []span) {
	p, happened, squared = t.scratch.column(), t.scratch.counter(), t.scratch.column()
	switch t.forecast.form() {
	case probability:
		for i, v := range t.members[0] {
			p[i] = max(0, min(1, float64(v)))
		}
	case gaussian:
		e := t.event(threshold, firstMember)
		for i, sigma := range t.cut(t.forecast.Sigma) {
			p[i] = e.chance(t.members[0][i], sigma, e.limitAt(i))
		}
	default:
		met := t.scratch.counter()
		for k, x := range t.members {
			t.event(threshold, firstMember+k).count(met, x)
		}
		for i, present := range t.memberCounts() {
			p[i] = float64(met[i]) / float64(present)
		}
	}
	t.event(threshold, truthField).count(happened, t.o)
	for i := range squared {
		miss := p[i] - float64(happened[i])
		squared[i] = miss * miss
	}
	return p, happened, squared, t.eventSpans(t.job.options.Thresholds[threshold])
}

// chance returns the probability that a Gaussian meets the event.
func (e event) chance(mu, sigma, limit float32) float64 {
	z := (float64(mu) - float64(limit)) / float64(sigma)
	switch {
	case sigma == 0 && e.meets(mu, limit):
		return 1
	case sigma == 0:
		return 0
	case e.below:
		return normalCDF(-z)
	}
	return normalCDF(z)
}

var brierSums = &statistic{
	name: "brier", scope: eachThreshold, terms: []string{"sum"}, forms: anyForm, optional: anyDistribution,
	sum: func(t *tile, s *slot) {
		_, _, squared, spans := t.chances(s.threshold)
		t.addColumns(s, spans, squared)
	},
}

// A bin is the sums of the pairs with about the same probability.
type bin []float64

const (
	binPairs  = iota
	binOthers // the weight of the pairs without the event
	binEvents
	binProbability
	binTerms
)

func (b bin) weight() float64      { return b[binOthers] + b[binEvents] }
func (b bin) probability() float64 { return b[binProbability] / b.weight() }

func (t terms) bins() int     { return (len(t.body()) - 1) / binTerms }
func (t terms) bin(k int) bin { return t.body()[1+k*binTerms:][:binTerms] }

const tenBins = 10

// binCount returns the number of bins for an ensemble, or for 0 members the
// number for a continuous probability.
func binCount(members int) int {
	if members == 0 {
		return tenBins
	}
	return members + 1
}

func binOf(p float64, members int) int {
	if members == 0 {
		return min(tenBins-1, int(float32(p)*tenBins)) // in float32, so that a stored 0.7 is in bin 7
	}
	return int(p*float64(members) + 0.5)
}

var binSums = &statistic{
	name: "bins", scope: eachThreshold, terms: []string{"brier"}, forms: anyForm, optional: anyDistribution,
	binned: func(members int) []string {
		return numbered(binCount(members), "pairs_", "others_", "events_", "probability_")
	},
	sum: func(t *tile, s *slot) {
		p, happened, squared, spans := t.chances(s.threshold)
		t.addColumns(s, spans, squared)
		for k := range spans {
			sp := &spans[k]
			sums := t.plan.terms(t.out, sp.row, s)
			for i := sp.lo; i < sp.hi; i++ {
				b, w := sums.bin(binOf(p[i], s.at.size)), sp.weight(i)
				b[binPairs]++
				b[binOthers+happened[i]] += w
				b[binProbability] += w * p[i]
			}
		}
	},
	join: joinBins,
}

// joinBins moves each bin, by its mean probability, to the bins of the largest
// ensemble, or to ten bins if any forecast had those.
func joinBins(blocks []block, values []float64) terms {
	members := largest(blocks)
	if slices.ContainsFunc(blocks, func(b block) bool { return b.size == 0 }) {
		members = 0
	}
	all := make(terms, header+1+binCount(members)*binTerms)
	for _, b := range blocks {
		t := b.of(values)
		all.add(t[:header+1], 0)
		for k := range t.bins() {
			p := t.bin(k).probability()
			if !(p >= 0 && p <= 1) { // no weight, or rounding
				p = float64(k) / float64(t.bins()-1)
			}
			terms(all.bin(binOf(p, members))).add(terms(t.bin(k)), 0)
		}
	}
	return all
}

// from returns the sum of one term over bin k and those above it.
func (t terms) from(k, term int) (sum float64) {
	for i := t.bins() - 1; i >= k; i-- {
		sum += t.bin(i)[term]
	}
	return sum
}

func unreliability(t terms) (sum float64) {
	for k := range t.bins() {
		if b := t.bin(k); b.weight() > 0 {
			excess := b[binProbability] - b[binEvents]
			sum += excess * excess / b.weight()
		}
	}
	return sum / t[weightTerm]
}

func uncertainty(t terms) float64 {
	events, others := t.from(0, binEvents), t.from(0, binOthers)
	return events * others / ((events + others) * (events + others))
}

func eachBin(value func(bin) float64) func(terms, func(string, float64)) {
	return func(t terms, emit func(string, float64)) {
		for k := range t.bins() {
			emit(strconv.Itoa(k), value(t.bin(k)))
		}
	}
}

func rocRates(term int) func(terms, func(string, float64)) {
	return func(t terms, emit func(string, float64)) {
		total := t.from(0, term)
		for k := range t.bins() {
			emit(strconv.Itoa(k), t.from(k, term)/total)
		}
	}
}

func rocArea(t terms) float64 {
	var area, events, others float64
	for k := t.bins() - 1; k >= 0; k-- {
		b := t.bin(k)
		area += b[binOthers] * (events + b[binEvents]/2)
		events, others = events+b[binEvents], others+b[binOthers]
	}
	return area / (events * others)
}

// costLossLabels are the ratios 0.05 to 0.95.
var costLossLabels = func() (labels []string) {
	for k := 1; k < 20; k++ {
		labels = append(labels, strconv.FormatFloat(float64(k)/20, 'f', -1, 64))
	}
	return labels
}()

// economicValue counts expenses above those of a perfect forecast: r for each
// false alarm and 1-r for each miss.
func economicValue(t terms, emit func(string, float64)) {
	events, others := t.from(0, binEvents), t.from(0, binOthers)
	for i, label := range costLossLabels {
		r := float64(i+1) / 20
		hits, falseAlarms, least := 0.0, 0.0, math.Inf(1)
		for k := t.bins() - 1; k > 0; k-- {
			hits, falseAlarms = hits+t.bin(k)[binEvents], falseAlarms+t.bin(k)[binOthers]
			least = min(least, r*falseAlarms+(1-r)*(events-hits))
		}
		emit(label, 1-least/min(r*others, (1-r)*events))
	}
}
