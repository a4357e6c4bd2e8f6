package metrics

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func expectError(t *testing.T, err error, want string) {
	t.Helper()
	if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
		t.Errorf("got error %v, want %q", err, want)
	}
}

func TestParseThresholds(t *testing.T) {
	got := fill(7, func(i int) string { return thresholds(" 1, >= 1.0,<-0,>p90,<=c10,1e-4,terciles")[i].String() })
	if want := []string{">=1", "<0", ">p90", "<=c10", ">=0.0001", "<c33.33", ">c66.67"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if q, ok := thresholds("terciles")[1].ClimateQuantile(); q != 2.0/3 || !ok {
		t.Errorf("the upper tercile is at %g", q)
	}
	if v, isFixed := thresholds("<2.5")[0].Value(); v != 2.5 || !isFixed {
		t.Errorf("<2.5 has the value %g", v)
	}
	for _, bad := range []string{"", "1,", "=1", ">", ">>1", "nan", "inf", "1e39", "p101", "c-1", "1mm", strings.Join(fill(101, strconv.Itoa), ",")} {
		_, err := ParseThresholds(bad)
		expectError(t, err, "--threshold")
	}
}

func FuzzParseThresholds(f *testing.F) {
	for _, seed := range []string{">=1,<0", "terciles", ">p90", "<=c66.7", "-0", "1e-30", "0x1p-2", "3.4e38"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, s string) {
		list, _ := ParseThresholds(s)
		for _, threshold := range list {
			if again, err := ParseThresholds(threshold.String()); err != nil || again[0] != threshold {
				t.Errorf("%v reads back as %v, %v", threshold, again, err)
			}
		}
	})
}

func TestCheck(t *testing.T) {
	event := Options{Thresholds: thresholds("1"), Windows: []int{3}}
	for _, c := range []struct {
		name string
		o    Options
		have Inputs
		want string
	}{
		{"crps", Options{}, Inputs{}, ""},
		{"brier", event, Inputs{Probability: true}, ""},
		{"log_score_diff", Options{}, Inputs{Sigma: true, Baseline: true}, ""},
		{"acc_pooled", Options{}, Inputs{Climatology: true, Pointwise: true}, ""},
		{"rsme", Options{}, Inputs{}, "did you mean"},
		{"RMSE_skill", Options{}, Inputs{}, "did you mean rmse_skill?"},
		{"crpss", Options{}, Inputs{}, "did you mean crps_skill?"},
		{"log_score_skill", Options{}, Inputs{}, "no perfect value"},
		{"rank_histogram_diff", Options{}, Inputs{}, "not a single score"},
		{"mse_skill", Options{}, Inputs{}, "--baseline"},
		{"acc", Options{}, Inputs{}, "--climatology"},
		{"acc_diff", Options{}, Inputs{Climatology: true, Baseline: true, Pointwise: true}, "acc_pooled"},
		{"s1", Options{}, Inputs{Rows: true, Pointwise: true}, "--maps"},
		{"ets", Options{}, Inputs{}, "--threshold"},
		{"ets", Options{Thresholds: thresholds("terciles")}, Inputs{}, "hindcast"},
		{"fss", Options{Thresholds: event.Thresholds}, Inputs{Rows: true}, "--window"},
		{"fss", event, Inputs{}, "rows and columns"},
		{"fss", Options{Windows: []int{maxWindow + 1}}, Inputs{}, "--window"},
		{"fss", Options{Edge: "same"}, Inputs{}, "--fss-edge"},
		{"rmse", event, Inputs{Probability: true}, "brier"},
		{"brier", Options{Thresholds: thresholds("1,2")}, Inputs{Probability: true}, "exactly one --threshold"},
		{"rmse_corrected", Options{}, Inputs{}, "--obs-error"},
		{"spread", Options{}, Inputs{}, "--sigma-var"},
		{"rank_histogram", Options{}, Inputs{Sigma: true}, "--members"},
		{"speed_bias", Options{}, Inputs{}, "--wind"},
		{"seeps", Options{}, Inputs{Climatology: true}, "dry fraction"},
		{"information_gain", Options{}, Inputs{Members: true, Climatology: true}, "standard deviations"},
		{"objective", Options{}, Inputs{}, "--objective"},
		{"objective", Options{Objective: wants{"acc": 1}}, Inputs{}, "--climatology"},
		{"objective", Options{Objective: wants{"objective_diff": 1}}, Inputs{}, "not a single score"},
		{"objective", Options{Objective: wants{"ets": 1}, Thresholds: thresholds("1,2")}, Inputs{}, "2 values"},
	} {
		t.Run(c.name, func(t *testing.T) { expectError(t, Check(c.name, c.o, c.have), c.want) })
	}
}

func TestNeeds(t *testing.T) {
	for names, want := range map[string]Inputs{
		"rmse":          {},
		"acc,mse_skill": {Climatology: true, Baseline: true},
		"log_score":     {ClimatologySigma: true, Members: true, Sigma: true},
		"fss,seeps":     {Rows: true, Members: true, Quantiles: true, Seeps: true},
	} {
		if got := scorer(names, Options{Thresholds: thresholds("terciles"), Windows: []int{3}}).Needs(); got != want {
			t.Errorf("%s needs %+v, want %+v", names, got, want)
		}
	}
}

func TestUnits(t *testing.T) {
	for _, c := range [][3]string{{"rmse", "K", "K"}, {"mse", "K", "K^2"}, {"mse_diff", "m s-1", "(m s-1)^2"}, {"mse", "", ""},
		{"mse_skill", "K", ""}, {"corr", "K", ""}, {"direction_mae", "", "degree"}} {
		if got := must(Lookup(c[0])).Units(c[1]); got != c[2] {
			t.Errorf("%s of %q is in %q, want %q", c[0], c[1], got, c[2])
		}
	}
}

func TestBadCases(t *testing.T) {
	s, x := scorer("brier", Options{Thresholds: thresholds("1")}), []float32{0, 70}
	for want, f := range map[string]Forecast{
		"--forecast-units %": {Members: [][]float32{x}, Probability: true},
		"--sigma-var":        {Members: [][]float32{x}, Sigma: []float32{1, -1}},
		"has 1 points":       {Members: [][]float32{x[:1]}},
		"no members":         {},
		"limit":              {Members: slices.Repeat([][]float32{x}, maxMembers+1)},
		"both components":    {Members: [][]float32{x}, MembersV: [][]float32{x}},
		"the climatology":    {Members: [][]float32{x}, Climatology: true},
	} {
		_, err := s.Sum(t.Context(), flat(2, 0), &Case{Truth: x, Forecasts: []Forecast{f}})
		expectError(t, err, want)
	}
	for want, weights := range map[string][]float64{"neither": {1, 1, 1}, "--weights": {1, -1}} {
		_, err := NewDomain(4, 2, false, weights, nil)
		expectError(t, err, want)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := s.Sum(ctx, flat(2, 0), &Case{Truth: x, Forecasts: members(x)}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled sum gave %v", err)
	}
}

func TestStoredSumsServeASmallerRequest(t *testing.T) {
	all := everything(">=5,>=2", false)
	for _, sums := range must(all.Sum(t.Context(), flat(60, 10), fullCase(seeded(1), 60, 4, 0))) {
		layout := must(NewLayout(sums[0].Layout().Names()))
		some := scorer("rmse,fss,spread,rank_histogram", Options{Thresholds: thresholds("2"), Windows: []int{4}})
		if layout != sums[0].Layout() || !some.Covers(layout) || scorer("ets", Options{Thresholds: thresholds("3")}).Covers(layout) {
			t.Error("a layout must be interned, and cover just what it holds")
		}
		resultsOf(all, sums[0], Sums{}).expect(t, 0, resultsOf(some, layout.Sums(sums[0].Values()), Sums{}).values())
	}
}

func TestAdd(t *testing.T) {
	s := everything(">=5", false)
	sum := func(size int) Sums {
		return must(s.Sum(t.Context(), flat(60, 10), fullCase(seeded(size), 60, size, 0)))[0][0]
	}
	small, large := sum(3), sum(12)
	var a, b Sums
	a.Add(small)
	a.Add(large)
	b.Add(large)
	b.Add(small)
	if a.Layout() != b.Layout() || a.Cases() != 2 || small.Cases() != 1 {
		t.Error("sums of two ensemble sizes must meet in one layout, and leave their parts alone")
	}
	resultsOf(s, a, Sums{}).expect(t, 1e-12, resultsOf(s, b, Sums{}).values())
	if n := testing.AllocsPerRun(10, func() { a.Reset(); a.Add(large); a.Add(large) }); n > 0 {
		t.Errorf("adding equal layouts allocates %g times", n)
	}
}

func FuzzNewLayout(f *testing.F) {
	for _, seed := range []string{"a b.x b.y", "error.mean", "rank/1.pairs rank/1.cases rank/1.weight rank/1.0 rank/1.1", "rank/-1.pairs", "a.x b a.y", "sample"} {
		f.Add(seed)
	}
	s, other := everything(">=5", false), must(NewLayout([]string{"b.z", "b.x"}))
	f.Fuzz(func(t *testing.T, list string) {
		names := strings.Split(list, " ")
		l, err := NewLayout(names)
		if err != nil {
			return
		}
		sums := l.Sums(slices.Repeat([]float64{1}, len(names)))
		sums.Add(other.Sums([]float64{1, 2}))
		if !slices.Equal(l.Names(), names) || len(s.Scores(nil, sums, sums)) == 0 {
			t.Errorf("%q became %q", names, l.Names())
		}
	})
}
