package metrics_test

import (
	"context"
	"fmt"
	"log"

	"github.com/gridverify/gridverify/metrics"
)

// Each case gives sums. Add them over any group of cases, and score the total.
func Example() {
	rain, err := metrics.ParseThresholds(">=1")
	if err != nil {
		log.Fatal(err)
	}
	scorer, err := metrics.NewScorer([]string{"bias", "rmse", "pod"}, metrics.Options{Thresholds: rain})
	if err != nil {
		log.Fatal(err)
	}
	stations, err := metrics.NewDomain(3, 0, false, nil, nil)
	if err != nil {
		log.Fatal(err)
	}

	var total metrics.Sums
	for _, day := range []struct{ forecast, truth []float32 }{
		{[]float32{0, 2, 5}, []float32{0, 3, 2}},
		{[]float32{1, 0, 0}, []float32{0, 1, 0}},
	} {
		sums, err := scorer.Sum(context.Background(), stations, &metrics.Case{
			Forecasts: []metrics.Forecast{{Members: [][]float32{day.forecast}}},
			Truth:     day.truth,
		})
		if err != nil {
			log.Fatal(err)
		}
		total.Add(sums[0][0]) // the first model, in the first region
	}
	for _, v := range scorer.Scores(nil, total, metrics.Sums{}) {
		fmt.Printf("%s%s: %.3f from %d pairs\n", v.Metric, v.Threshold, v.Value, v.Pairs)
	}
	// Output:
	// bias: 0.333 from 6 pairs
	// rmse: 1.414 from 6 pairs
	// pod>=1: 0.667 from 6 pairs
}
