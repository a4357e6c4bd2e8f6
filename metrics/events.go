package metrics

import (
	"math"

	"github.com/gridverify/gridverify/internal/kernel"
)

var eventMetrics = []Metric{
	{Name: "accuracy", Description: "Proportion correct", Formula: "(H+C)/N",
		Better: Higher, sums: tableSums, score: ofTable(func(h, f, m, c float64) float64 { return (h + c) / (h + f + m + c) })},
	{Name: "frequency_bias", Description: "Events forecast over events observed", Formula: "(H+F)/(H+M)",
		Better: NearOne, sums: tableSums, score: ofTable(func(h, f, m, _ float64) float64 { return (h + f) / (h + m) })},
	{Name: "base_rate", Description: "Observed frequency of the event", Formula: "(H+M)/N",
		Better: Neither, sums: tableSums, score: baseRate},
	{Name: "pod", Description: "Probability of detection (hit rate)", Formula: "H/(H+M)",
		Better: Higher, sums: tableSums, score: ofTable(func(h, _, m, _ float64) float64 { return h / (h + m) })},
	{Name: "far", Description: "False alarm ratio", Formula: "F/(H+F)",
		sums: tableSums, score: ofTable(func(h, f, _, _ float64) float64 { return f / (h + f) })},
	{Name: "pofd", Description: "Probability of false detection (false alarm rate)", Formula: "F/(F+C)",
		sums: tableSums, score: ofTable(func(_, f, _, c float64) float64 { return f / (f + c) })},
	{Name: "csi", Description: "Critical success index (threat score)", Formula: "H/(H+M+F)", Source: "Gilbert 1884",
		Better: Higher, sums: tableSums, score: csi},
	{Name: "ets", Description: "Equitable threat score", Formula: "(H−R)/(H+M+F−R), with R = (H+M)(H+F)/N", Source: "Gilbert 1884",
		Better: Higher, sums: tableSums, score: ofTable(func(h, f, m, c float64) float64 {
			return (h*c - m*f) / (h*c - m*f + (m+f)*(h+f+m+c)) // exactly 0/0 if all are hits
		})},
	{Name: "hss", Description: "Heidke skill score", Formula: "2(HC−MF)/((H+M)(M+C) + (H+F)(F+C))", Source: "Heidke 1926",
		Better: Higher, sums: tableSums, score: ofTable(func(h, f, m, c float64) float64 {
			return 2 * (h*c - m*f) / ((h+m)*(m+c) + (h+f)*(f+c))
		})},
	{Name: "hk", Description: "Hanssen-Kuipers (Peirce) skill score", Formula: "pod − pofd", Source: "Peirce 1884",
		Better: Higher, sums: tableSums, score: ofTable(func(h, f, m, c float64) float64 { return h/(h+m) - f/(f+c) })},
	{Name: "odds_ratio", Description: "Odds ratio", Formula: "HC/MF", Source: "Stephenson 2000",
		Better: Higher, unbounded: true, sums: tableSums, score: ofTable(func(h, f, m, c float64) float64 { return h * c / (m * f) })},
	{Name: "orss", Description: "Odds ratio skill score", Formula: "(HC−MF)/(HC+MF)", Source: "Stephenson 2000",
		Better: Higher, sums: tableSums, score: ofTable(func(h, f, m, c float64) float64 { return (h*c - m*f) / (h*c + m*f) })},
	{Name: "eds", Description: "Extreme dependency score", Formula: "2·ln((H+M)/N)/ln(H/N) − 1", Source: "Stephenson et al. 2008",
		Better: Higher, sums: tableSums, score: ofTable(func(h, f, m, c float64) float64 {
			n := h + f + m + c
			return 2*math.Log((h+m)/n)/math.Log(h/n) - 1
		})},
	{Name: "sedi", Description: "Symmetric extremal dependence index",
		Formula: "(ln pofd − ln pod − ln(1−pofd) + ln(1−pod))/(ln pofd + ln pod + ln(1−pofd) + ln(1−pod))", Source: "Ferro and Stephenson 2011",
		Better: Higher, sums: tableSums, score: ofTable(func(h, f, m, c float64) float64 {
			wrong, right := math.Log(f/(f+c))+math.Log(m/(h+m)), math.Log(h/(h+m))+math.Log(c/(f+c))
			return (wrong - right) / (wrong + right)
		})},
	{Name: "deterministic_limit", Description: "Lead at which the event is forecast wrongly as often as rightly",
		Formula: "the lead at which csi first falls to 0.5, interpolated", Source: "Hewson 2007",
		Better: Higher, sums: tableSums, score: csi, combine: overLeads},
}

var tableSums = &statistic{
	name: "table", scope: eachThreshold, terms: []string{"correct_negatives", "misses", "false_alarms", "hits"}, forms: valued,
	sum: func(t *tile, s *slot) {
		spans, class := t.eventSpans(t.job.options.Thresholds[s.threshold]), t.scratch.counter()
		forecast := t.event(s.threshold, valueField)
		forecast.count(class, t.values())
		forecast.count(class, t.values()) // twice: the class is 2·forecast + observed
		t.event(s.threshold, truthField).count(class, t.o)
		for k := range spans {
			sp := &spans[k]
			body := t.open(s, sp)
			for c, weight := range kernel.WeighClasses(class[sp.lo:], sp.w) {
				body[c] += sp.scale * weight
			}
		}
	},
}

func ofTable(score func(hits, falseAlarms, misses, correctNegatives float64) float64) func(terms) float64 {
	return func(t terms) float64 {
		b := t.body()
		return score(b[3], b[2], b[1], b[0])
	}
}

var (
	baseRate = ofTable(func(h, f, m, c float64) float64 { return (h + m) / (h + m + (f + c)) })
	csi      = ofTable(func(h, f, m, _ float64) float64 { return h / (h + m + f) })
)

// DeterministicLimit returns the lead at which the critical success index first
// falls to 0.5, interpolating linearly between ascending leads and skipping
// those where it is NaN. The result is NaN if the index never falls that far,
// or starts below it: the limit then lies outside the leads.
//
// [Scorer.Scores] sees one lead at a time, so it gives the index under the name
// "deterministic_limit", for this function to reduce.
func DeterministicLimit(leads, csi []float64) float64 {
	lastLead, last := math.NaN(), math.NaN()
	for i, v := range csi[:min(len(leads), len(csi))] {
		switch {
		case v == 0.5:
			return leads[i]
		case v < 0.5:
			return lastLead + (leads[i]-lastLead)*(last-0.5)/(last-v)
		case v > 0.5:
			lastLead, last = leads[i], v
		}
	}
	return math.NaN()
}
