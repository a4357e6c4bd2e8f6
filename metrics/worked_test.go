package metrics

import (
	"math"
	"slices"
	"testing"
)

var undefined = math.NaN()

func TestStanski(t *testing.T) {
	c := &Case{Forecasts: members([]float32{5, 10, 9, 15, 22, 13, 17, 17, 19, 23}), Truth: []float32{-1, 8, 12, 13, 18, 10, 16, 19, 23, 24}}
	r := score(t, "bias,mae,mse,rmse,corr,mbias,sde,forecast_mean,truth_mean,rmse_corrected,crps,crps_fair",
		Options{ObsError: 1, Objective: wants{"mse": 2, "mae": 0.5}}, 0, c)
	r.expect(t, 1e-12, wants{"bias": 0.8, "mae": 2.8, "mse": 10, "rmse": math.Sqrt(10), "forecast_mean": 15, "truth_mean": 14.2,
		"rmse_corrected": 3, "crps": 2.8, "crps_fair": 2.8, "objective": 21.4})
	r.expect(t, 5e-4, wants{"corr": 0.914, "mbias": 1.056, "sde": 3.059})
	score(t, "rmse_corrected", Options{ObsError: 4}, 0, c).expect(t, 0, wants{"rmse_corrected": undefined})
}

func TestAnomalyCorrelations(t *testing.T) {
	const all = "acc,acc_uncentred,acc_pooled,acc_pooled_uncentred"
	normal := []float32{10, 20, nan}
	crossed := &Case{Forecasts: members([]float32{11, 22, 5}), Truth: []float32{12, 21, 5}, Climatology: normal}
	r := score(t, all+",mae", Options{}, 0, crossed)
	r.expect(t, 2e-7, wants{"acc": -1, "acc_uncentred": 0.8, "acc_pooled": -1, "acc_pooled_uncentred": 0.8, "mae": 2.0 / 3})
	if r["acc"].Pairs != 2 || r["mae"].Pairs != 3 {
		t.Errorf("a missing climatology must cost anomaly scores alone a pair: %v", r)
	}

	constant := &Case{Forecasts: members([]float32{11, 21, 5}), Truth: crossed.Truth, Climatology: normal}
	r = score(t, all, Options{}, 0, crossed, constant)
	r.expect(t, 2e-7, wants{"acc": -1, "acc_uncentred": (0.8 + 3/math.Sqrt(10)) / 2})
	if r["acc"].Cases != 1 || r["acc_uncentred"].Cases != 2 {
		t.Errorf("a case with no correlation must be left out of its mean: %v", r)
	}

	reference := &Case{Forecasts: []Forecast{{Members: [][]float32{{1, 5, 1}, {7, 2, 1}}, Climatology: true}}, Truth: crossed.Truth, Climatology: normal}
	score(t, all+",bias", Options{}, 0, reference).
		expect(t, 0, wants{"acc": 0, "acc_uncentred": 0, "acc_pooled": 0, "acc_pooled_uncentred": 0, "bias": -1.5})

	// Correlations of 0.5 and 0: tanh(atanh(0.5)/2) = 2 - √3.
	with := func(o ...float32) *Case {
		return &Case{Forecasts: members([]float32{-1, 0, 1}), Truth: o, Climatology: make([]float32, 3)}
	}
	score(t, "acc", Options{}, 0, with(-1, 1, 0), with(1, 0, 1)).expect(t, 1e-12, wants{"acc": 2 - math.Sqrt(3)})
}

// table returns pairs with counts[j][k] forecasts of j for a truth of k.
func table(counts ...[]int) *Case {
	var f, o []float32
	for j, row := range counts {
		for k, n := range row {
			f, o = append(f, slices.Repeat([]float32{float32(j)}, n)...), append(o, slices.Repeat([]float32{float32(k)}, n)...)
		}
	}
	return &Case{Forecasts: members(f), Truth: o}
}

func TestContingencyTable(t *testing.T) {
	r := score(t, "accuracy,frequency_bias,base_rate,pod,far,pofd,csi,ets,hss,hk,odds_ratio,orss,eds,sedi,fss_useful,economic_value,roc_area,multi_hss,multi_hk",
		Options{Thresholds: thresholds("1")}, 0, table([]int{222, 23}, []int{38, 82}))
	h, f := 82.0/105, 38.0/260
	r.expect(t, 5e-4, wants{"accuracy >=1": 0.833, "frequency_bias >=1": 1.143, "base_rate >=1": 0.288, "pod >=1": 0.781, "far >=1": 0.317,
		"pofd >=1": 0.146, "csi >=1": 0.573, "ets >=1": 0.438, "hss >=1": 0.609, "hk >=1": 0.635, "odds_ratio >=1": 20.83, "orss >=1": 0.908,
		"eds >=1": 0.669, "fss_useful >=1": 0.644, "multi_hss": 0.609, "multi_hk": 0.635, "roc_area >=1": (1 + h - f) / 2,
		"sedi >=1":                (math.Log(f) - math.Log(h) - math.Log(1-f) + math.Log(1-h)) / (math.Log(f) + math.Log(h) + math.Log(1-f) + math.Log(1-h)),
		"economic_value >=1 #0.5": (105 - 0.5*120 - 23) / (105 - 0.5*105),
		"economic_value >=1 #0.1": (36.5 - 0.1*120 - 23) / (36.5 - 0.1*105)})
}

func TestCategories(t *testing.T) {
	// Margins 8 7 5 and 6 9 5 of 20: by chance 136/400, and 142/400 without bias.
	score(t, "multi_accuracy,multi_hss,multi_hk,forecast_histogram,truth_histogram,joint_histogram", Options{Thresholds: thresholds(">1,<1")}, 0,
		table([]int{5, 2, 1}, []int{1, 6, 0}, []int{0, 1, 4})).
		expect(t, 1e-12, wants{"multi_accuracy": 0.75, "multi_hss": 164.0 / 264, "multi_hk": 164.0 / 258,
			"forecast_histogram #0": 0.4, "truth_histogram #1": 0.45, "joint_histogram #0:1": 0.1})
}

func TestThresholdsCompareInFloat32(t *testing.T) {
	x := []float32{25.4, 0.1, 0, -1}
	score(t, "base_rate", Options{Thresholds: thresholds(">=25.4,>0.1,<=0.1,<0.1,>0,<0,>=p50,>p100")}, 0, &Case{Forecasts: members(x), Truth: x}).
		expect(t, 0, wants{"base_rate >=25.4": 0.25, "base_rate >0.1": 0.25, "base_rate <=0.1": 0.75, "base_rate <0.1": 0.5,
			"base_rate >0": 0.5, "base_rate <0": 0.25, "base_rate >=p50": 0.5, "base_rate >p100": 0})
}

func TestSeeps(t *testing.T) {
	// With a dry fraction of 0.5 the penalties are (0 1 4), (1 0 3), (1.6 0.6 0).
	amounts := []float32{0.0002, 0.005, 0.0051}
	for i, want := range []float64{0, 1, 4, 1, 0, 3, 1.6, 0.6, 0} {
		c := &Case{Forecasts: members([]float32{amounts[i/3], 1, 1, 1}), Truth: []float32{amounts[i%3], 0, 0, 0}, Millimetres: 1000,
			DryFraction: []float32{0.5, 0.09, 0.86, 0.5}, HeavyThreshold: []float32{0.005, 0.005, 0.005, nan}}
		score(t, "seeps", Options{}, 0, c).expect(t, 1e-12, wants{"seeps": want})
	}
}

func TestFSSEdges(t *testing.T) {
	c := &Case{Forecasts: members([]float32{1, 0, 0, 0, 0, 0, 0, 0, 0}), Truth: []float32{0, 0, 0, 0, 1, 0, 0, 0, 0}}
	for edge, want := range (wants{"": 1, "full": 1, "zero": 8.0 / 13, "valid": 0.518}) {
		score(t, "fss", Options{Thresholds: thresholds("1,2"), Windows: []int{3}, Edge: edge}, 3, c).
			expect(t, 5e-4, wants{"fss >=1 3": want, "fss >=2 3": undefined})
	}
}

func TestS1(t *testing.T) {
	// From the south-west point: eastward 2 against 1, northward 4 against -4.
	c := &Case{Forecasts: members([]float32{0, 2, 4, 9}), Truth: []float32{1, 2, -3, 0}}
	score(t, "s1", Options{}, 2, c).expect(t, 1e-12, wants{"s1": 100 * 9.0 / 6})
}

func TestProbabilityForecast(t *testing.T) {
	c := &Case{Forecasts: []Forecast{{Members: [][]float32{{.7, .3, .9, .2, .5}}, Probability: true}}, Truth: []float32{1, 0, 0, 1, 1}}
	score(t, "brier,brier_uncertainty,reliability,reliability_probability,reliability_count,roc_pod,roc_pofd,roc_area,rmse", Options{Thresholds: thresholds("1")}, 0, c).
		expect(t, 1e-7, wants{"brier >=1": 0.376, "brier_uncertainty >=1": 0.24, "reliability >=1 #7": 1, "reliability >=1 #6": undefined,
			"reliability_probability >=1 #9": 0.9, "reliability_count >=1 #3": 1, "reliability_count >=1 #4": 0,
			"roc_pod >=1 #0": 1, "roc_pod >=1 #3": 2.0 / 3, "roc_pofd >=1 #4": 0.5, "roc_area >=1": 1.0 / 3, "rmse": undefined})
}

func TestSmallEnsembles(t *testing.T) {
	point := func(o float32, x ...float32) *Case {
		return &Case{Forecasts: members(fill(len(x), func(k int) []float32 { return x[k : k+1] })...), Truth: []float32{o}}
	}
	score(t, "crps,crps_fair,spread,rank_histogram", Options{}, 0, point(2, 1, 3, nan)).
		expect(t, 1e-12, wants{"crps": 0.5, "crps_fair": 0, "spread": math.Sqrt2,
			"rank_histogram #0": 0, "rank_histogram #1": 0.5, "rank_histogram #2": 0.5})
	score(t, "rank_histogram", Options{}, 0, point(0, 0, 0, 5)).
		expect(t, 1e-12, wants{"rank_histogram #0": 1.0 / 3, "rank_histogram #1": 1.0 / 3, "rank_histogram #2": 1.0 / 3, "rank_histogram #3": 0})
	score(t, "bias", Options{Median: true}, 0, point(0, 9, nan, 1, 2, 4)).expect(t, 0, wants{"bias": 3})
	score(t, "spread,log_score,pit_histogram", Options{}, 0, point(0.1, 0.1, 0.1, 0.1)).
		expect(t, 1e-15, wants{"spread": 0, "log_score": undefined, "pit_histogram #4": 0.1})
	// The lowest of three ranks covers the first of four bins and a third of the second.
	score(t, "rank_histogram", Options{}, 0, point(0, 1, 2), point(9, 1, 2, 3)).
		expect(t, 1e-12, wants{"rank_histogram #0": 0.375, "rank_histogram #1": 0.125, "rank_histogram #2": 0, "rank_histogram #3": 0.5})
}

func TestGaussianForecast(t *testing.T) {
	c := &Case{Forecasts: []Forecast{{Members: [][]float32{{288, 280}}, Sigma: []float32{2, 1}}}, Truth: []float32{289, 277.5},
		Climatology: []float32{289, 277.5}, ClimatologySigma: []float32{4, 2}}
	r := score(t, "crps,log_score,brier,reliability_probability,pit_histogram,information_gain,sharpness_gain,aleatory_variance,epistemic_variance,spread_skill,rank_histogram",
		Options{Thresholds: thresholds(">289,<=289")}, 0, c)
	r.expect(t, 5e-6, wants{"crps": 1.301313 /* by quadrature */, "log_score": 2.890512, "pit_histogram #0": 0.5, "pit_histogram #6": 0.5,
		"sharpness_gain": math.Ln2, "information_gain": math.Ln2 - (0.125+3.125)/2, "aleatory_variance": 2.5, "epistemic_variance": 16,
		"spread_skill": math.Sqrt(5 / 7.25), "rank_histogram #0": undefined})
	r.expect(t, 5e-5, wants{"reliability_probability >289 #3": 0.3085, "reliability_probability <=289 #6": 0.6915, "brier >289": 0.3085 * 0.3085 / 2})

	c.Forecasts = []Forecast{{Members: [][]float32{c.Climatology}, Climatology: true}}
	score(t, "log_score,information_gain,crps,spread", Options{}, 0, c).
		expect(t, 1e-12, wants{"log_score": math.Log(2*math.Pi*8) / 2, "information_gain": 0, "crps": 0, "spread": undefined})
}

func TestWind(t *testing.T) {
	// Errors (3,-1), (-4,-4) and (0,1). The last wind is too light for a direction.
	c := &Case{Forecasts: []Forecast{{Members: [][]float32{{3, -4, 0}}, MembersV: [][]float32{{4, 0, 2}}}}, Truth: []float32{0, 0, 0}, TruthV: []float32{5, 4, 1}}
	const names = "vector_rmse,vector_bias,speed_bias,speed_rmse,bias,direction_mae,energy_score"
	score(t, names, Options{}, 0, c).expect(t, 1e-12, wants{"vector_rmse": math.Sqrt(43.0 / 3), "vector_bias": math.Sqrt(17) / 3,
		"speed_bias": 1.0 / 3, "bias": 1.0 / 3, "speed_rmse": math.Sqrt(1.0 / 3), "direction_mae": (math.Atan(0.75)*180/math.Pi + 90) / 2,
		"energy_score": (math.Sqrt(10) + math.Sqrt(32) + 1) / 3})
	c.MetresPerSecond = 0.5
	score(t, names, Options{}, 0, c).expect(t, 0, wants{"direction_mae": undefined})

	c = &Case{Forecasts: []Forecast{{Members: [][]float32{{3}, {-3}, {7}}, MembersV: [][]float32{{4}, {4}, {nan}}}}, Truth: []float32{0}, TruthV: []float32{0}}
	score(t, names, Options{}, 0, c).expect(t, 1e-12, wants{"energy_score": 5 - 12.0/8, "vector_rmse": 4, "speed_bias": 5})
}

func TestSkillAndDifference(t *testing.T) {
	c := &Case{Truth: []float32{0, 2, 2, 2}, Forecasts: []Forecast{{Members: [][]float32{{0, 2, 2, 0}}}, {Members: [][]float32{{2, 2, 0, 0}}}}}
	o := Options{Thresholds: thresholds("1,3"), Objective: wants{"mse_skill": 3, "rps": 8}}
	score(t, "mse_skill,mae_diff,pod_skill,rps,rps_skill,brier_diff", o, 0, c).expect(t, 1e-12, wants{"mse_skill": 2.0 / 3, "mae_diff": -1,
		"pod_skill >=1": 0.5, "pod_skill >=3": undefined, "rps": 0.125, "rps_skill": 2.0 / 3, "brier_diff >=1": -0.5, "objective": 3})

	s := scorer("mse_skill,mse_diff", Options{})
	resultsOf(s, must(s.Sum(t.Context(), flat(4, 0), c))[0][0], Sums{}).expect(t, 0, wants{"mse_skill": undefined, "mse_diff": undefined})
}

func TestDeterministicLimit(t *testing.T) {
	for _, c := range []struct {
		csi  []float64
		want float64
	}{
		{[]float64{0.9, 0.6, 0.2}, 27}, {[]float64{0.6, undefined, 0.4}, 24}, {[]float64{0.5, 0.7, 0.1}, 12},
		{[]float64{0.9, 0.8, 0.7}, undefined}, {[]float64{0.4, 0.6, 0.1}, undefined},
	} {
		if got := DeterministicLimit([]float64{12, 24, 36}, c.csi); !near(got, c.want, 1e-12) {
			t.Errorf("%v gives %g, want %g", c.csi, got, c.want)
		}
	}
}

func TestScreen(t *testing.T) {
	const n = 100
	wobble := func(i int) float32 { return float32(i%2*2 - 1) }
	a, b, truth := fill(n, wobble), fill(n, wobble), make([]float32, n)
	truth[10], truth[20], b[20], a[30] = 50, 50, 50, 50 // only the first is far from both
	c := &Case{Truth: truth, Forecasts: []Forecast{{Members: [][]float32{a}}, {Members: [][]float32{b}}}}
	if kept, dropped := Screen(flat(n, 0), c, 3); dropped != 1 || kept[10] == 50 || kept[20] != 50 || truth[10] != 50 {
		t.Errorf("dropped %d, leaving %v", dropped, kept)
	}
	if _, dropped := Screen(flat(1, 0), &Case{Truth: []float32{1}, Forecasts: members([]float32{2})}, 3); dropped != 0 {
		t.Error("a lone observation was dropped")
	}
}
