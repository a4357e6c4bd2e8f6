package metrics

import (
	"math"
	"slices"
	"testing"
)

// A field and an ensemble of its copies take different tables to the same sums.
func TestFSSOfCopiesOfOneField(t *testing.T) {
	for seed := range 48 {
		r := seeded(seed)
		s := newScene(r, 8+r.IntN(30), 1+r.IntN(300))
		field := s.Forecasts[0].Members[0]
		if seed%2 == 0 {
			field[r.IntN(len(field))], s.Truth[r.IntN(len(field))] = float32(math.Inf(1)), float32(math.Inf(-1))
		}
		s.Forecasts = slices.Concat(members(field), members(field, field))
		sc := scorer("fss", Options{Thresholds: thresholds(">=0,>0,<=1,<1"), Windows: []int{1, 4, 7}, Edge: edges[seed%3]})
		sums := must(sc.Sum(t.Context(), must(NewDomain(len(field), s.columns, s.wraps, s.weights, s.regions)), &s.Case))
		for region := range s.regions {
			one, copies := sums[0][region].values, sums[1][region].values
			if !slices.EqualFunc(one, copies, func(a, b float64) bool { return near(a, b, 1e-10) }) {
				t.Fatalf("seed %d, region %d:\none    %v\ncopies %v", seed, region, one, copies)
			}
		}
	}
}
