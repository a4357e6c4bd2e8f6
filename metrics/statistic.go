package metrics

import (
	"slices"
	"strconv"
	"strings"
)

// A statistic is a block of terms that add, and the way to sum them. Several
// metrics may share one. Its names are kept in users' stores, so they never
// change: docs/sums.md lists them.
type statistic struct {
	name    string
	scope   scope
	terms   []string                // of the body
	binned  func(size int) []string // more terms, by ensemble size or number of thresholds
	centred int                     // variables whose moments start the body; see terms.add

	forms    form   // the forecasts that it has a meaning for
	needs    Inputs // refused without these
	optional Inputs // used if they are there

	// sum adds a tile. A spatial statistic, which needs a whole field, has none.
	sum func(t *tile, s *slot)
	// A spatial statistic may instead follow from another's sums for a whole case.
	from   *statistic
	derive func(dst, from terms)
	// join is set if the terms depend on the ensemble's size, and makes one block
	// of those of several sizes.
	join func(blocks []block, values []float64) terms
}

// A scope says how many blocks a statistic has.
type scope int

const (
	once scope = iota
	eachThreshold
	eachWindow // of each threshold
	allThresholds
)

// statistics is set in init, since the functions that sum refer back to it.
var statistics []*statistic

func init() {
	statistics = []*statistic{
		sampleSums, errorSums, valueSums, anomalySums, accSums, uncentredSums, gradientSums,
		tableSums, categorySums, seepsSums, fractionSums, brierSums, binSums,
		crpsSums, spreadSums, predictiveSums, rankSums, pitSums, logSums, gainSums,
		vectorSums, directionSums, energySums, copulaSums, normalitySums,
	}
}

var sampleSums = &statistic{
	name: "sample", forms: anyForm,
	sum: func(t *tile, s *slot) { t.addColumns(s, t.spans) },
}

func (s *statistic) spatial() bool { return s.sum == nil }

// family returns the name of the block for a threshold and window.
func (s *statistic) family(o *Options, threshold, window int) string {
	var parts []string
	switch s.scope {
	case once:
		return s.name
	case eachThreshold:
		parts = []string{o.Thresholds[threshold].String()}
	case eachWindow:
		parts = []string{o.Thresholds[threshold].String(), strconv.Itoa(window)}
	case allThresholds:
		for _, t := range o.Thresholds {
			parts = append(parts, t.String())
		}
		slices.Sort(parts)
	}
	return s.name + "[" + strings.Join(parts, ",") + "]"
}

// names returns the full names of a block's terms.
func (s *statistic) names(family string, members int) []string {
	names := append([]string{"pairs", "cases", "weight"}, s.terms...)
	switch {
	case s.join != nil:
		names = append(names, s.binned(members)...)
		family += "/" + strconv.Itoa(members)
	case s.binned != nil:
		names = append(names, s.binned(strings.Count(family, ",")+1)...)
	}
	for i, term := range names {
		names[i] = family + "." + term
	}
	return names
}

// numbered returns each prefix with 0, then each with 1, and so on below n.
func numbered(n int, prefixes ...string) []string {
	var names []string
	for i := range n {
		for _, p := range prefixes {
			names = append(names, p+strconv.Itoa(i))
		}
	}
	return names
}
