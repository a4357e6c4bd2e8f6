package obsop_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/obsop"
)

var midnight = grid.Date(2020, 2, 28, 0, 0, 0)

func hoursOn(h int) grid.Time { return grid.Standard.Add(midnight, grid.Lead{Value: int64(h) * 3600}) }

func stepsAt(init grid.Time, hours ...int) (steps []grid.Step) {
	for _, h := range hours {
		steps = append(steps, grid.Step{Init: init, Valid: hoursOn(h)})
	}
	return steps
}

func applyTerms(terms []obsop.Term, values []float64) float64 {
	if terms == nil {
		return math.NaN()
	}
	sum := 0.0
	for _, t := range terms {
		sum += t.Weight * values[t.Index]
	}
	return sum
}

func TestLogPressure(t *testing.T) {
	levels, values := []float64{85000, 25000, 100000}, []float64{280, 220, 290}
	// 500 hPa lies at ln 2 / ln 3.4 of the way from 250 to 850.
	if got, want := applyTerms(obsop.LogPressure(levels, 50000), values), 220+60*0.5664007; math.Abs(got-want) > 1e-4 {
		t.Errorf("500 hPa: got %v, want %v", got, want)
	}
	if got := obsop.LogPressure(levels, 85000); !slices.Equal(got, []obsop.Term{{Index: 0, Weight: 1}}) {
		t.Errorf("a stored level: got %v", got)
	}
	if got := obsop.LogPressure(levels, 20000); got != nil {
		t.Errorf("extrapolated: %v", got)
	}
}

// However rain is stored, each window that can be formed is the rain that fell in it.
func TestWindowsRecoverTheRain(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	hours := []int{1, 2, 3, 4, 5, 6, 9, 12, 15, 18, 24, 30, 36}
	fallen := make([]float64, 37) // since the start
	for h := 1; h < len(fallen); h++ {
		fallen[h] = fallen[h-1] + random.Float64()
	}
	for scheme, since := range map[string]func(i int) int{
		"total":    func(int) int { return 0 },
		"step":     func(i int) int { return append([]int{0}, hours...)[i] },
		"reset:6h": func(i int) int { return (hours[i] - 1) / 6 * 6 },
	} {
		a, _ := obsop.ParseAccumulation(scheme)
		for _, rate := range []bool{false, true} {
			values := make([]float64, len(hours))
			for i, h := range hours {
				if values[i] = fallen[h] - fallen[since(i)]; rate {
					values[i] /= float64(h-since(i)) * 3600
				}
			}
			for _, window := range []int{1, 3, 6, 12} {
				terms, err := a.Windows(stepsAt(midnight, hours...), int64(window)*3600, rate, grid.Standard)
				if err != nil {
					t.Fatal(err)
				}
				for i, h := range hours {
					got, possible := applyTerms(terms[i], values), h == window || slices.Contains(hours, h-window)
					if possible && !(math.Abs(got-(fallen[h]-fallen[h-window])) < 1e-9) || !possible && terms[i] != nil {
						t.Errorf("%s, rate %v: the %d h to +%d h is %v", scheme, rate, window, h, got)
					}
				}
			}
		}
	}
}

func TestAMissingStepSpoilsItsWindows(t *testing.T) {
	a, _ := obsop.ParseAccumulation("step")
	for _, c := range []struct{ hours, whole []int }{
		{[]int{1, 2, 3, 5, 6, 7, 8}, []int{3, 7, 8}},
		{[]int{1, 2, 3, 5, 7, 8, 9}, []int{3, 9}}, // two gaps in a row are no change of step
		{[]int{1, 2, 3, 6}, []int{3}},
	} {
		terms, _ := a.Windows(stepsAt(0, c.hours...), 3*3600, false, grid.Standard)
		var whole []int
		for i, h := range c.hours {
			if terms[i] != nil {
				whole = append(whole, h)
			}
		}
		if !slices.Equal(whole, c.whole) {
			t.Errorf("stamps %v: windows end at %v, want %v", c.hours, whole, c.whole)
		}
	}
}

func TestSchemesAreNeverGuessed(t *testing.T) {
	for scheme, steps := range map[string][]grid.Step{"": stepsAt(0, 1, 2), "total": stepsAt(0, 1, 2), "step": stepsAt(0, 24)} {
		a, _ := obsop.ParseAccumulation(scheme)
		if _, err := a.Windows(steps, 3600, false, grid.Standard); err == nil {
			t.Errorf("scheme %q was accepted", scheme)
		}
	}
	for _, text := range []string{"reset", "total:6h", "step:0h", "reset:1mo", "sum"} {
		if _, err := obsop.ParseAccumulation(text); err == nil {
			t.Errorf("%q was parsed", text)
		}
	}
}

func TestDaysAndMonths(t *testing.T) {
	// 28 February is whole, 29 February lacks 06 and 18 UTC, and 1 March is whole.
	days := obsop.Days(stepsAt(0, 0, 6, 12, 18, 24, 36, 48, 54, 60, 66), grid.Standard)
	values := []float64{1, 2, 3, 6, 0, 0, 4, 4, 8, 8}
	if len(days) != 3 || applyTerms(days[0].Terms, values) != 3 || days[1].Terms != nil || applyTerms(days[2].Terms, values) != 6 {
		t.Errorf("got %v", days)
	}
	// Means over 6 and 18 hours, stamped at their ends.
	bounded := []grid.Step{{Valid: hoursOn(6), Begin: midnight, End: hoursOn(6)}, {Valid: hoursOn(24), Begin: hoursOn(6), End: hoursOn(24)}}
	if days := obsop.Days(bounded, grid.Standard); len(days) != 1 || applyTerms(days[0].Terms, []float64{4, 8}) != 7 {
		t.Errorf("bounded: got %v", days)
	}
	var hours []int
	for d := range 33 { // two days of February, and all of March
		hours = append(hours, 24*d+12)
	}
	months := obsop.Months(stepsAt(0, hours...), grid.Standard)
	if len(months) != 2 || months[0].Terms != nil || len(months[1].Terms) != 31 || months[1].End != grid.Date(2020, 4, 1, 0, 0, 0) {
		t.Errorf("months: got %v", months)
	}
}
