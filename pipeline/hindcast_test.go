package pipeline_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/metrics"
	"github.com/gridverify/gridverify/pipeline"
)

// A study has three members, starting on two dates round each New Year, with a lead of ten days.
type study struct {
	archive
	starts []grid.Time
}

const members = 3

func studyTruth(k int) []float32 { return field(false, 5, k) }

func studyMember(k, m int) []float32 {
	values := field(false, 6, k, m)
	for i, o := range studyTruth(k) {
		values[i] = 0.4*values[i] + 0.6*o + 2
	}
	return values
}

func newStudy(t *testing.T, starts []grid.Time) study {
	s := study{archive(t.TempDir()), starts}
	ensemble := grid.Axis{Name: "realization", Values: []float64{0, 1, 2}}
	writeFile(s.path("m0_0.nc"), []grid.Axis{startAxis(starts...), grid.LeadAxis([]grid.Lead{hours(240)}), ensemble},
		func(i []int) []float32 { return studyMember(i[0], i[2]) })
	s.writeTruth(func(int) bool { return false })
	return s
}

func newYears(n int) (starts []grid.Time) {
	for year := 2001; year < 2001+n; year++ {
		starts = append(starts, grid.Date(year, 1, 2, 0, 0, 0), grid.Date(year, 12, 30, 0, 0, 0))
	}
	return starts
}

// writeTruth writes the truths, with other values for the starts that are picked.
func (s study) writeTruth(changed func(k int) bool) {
	var times []grid.Time
	for _, start := range s.starts {
		times = append(times, grid.Standard.Add(start, hours(240)))
	}
	writeFile(s.path("an_0.nc"), []grid.Axis{validAxis(times...)}, func(i []int) []float32 {
		if changed(i[0]) {
			return field(true, 123, i[0])
		}
		return studyTruth(i[0])
	})
}

func (s study) job(h pipeline.Hindcast, store string, names ...string) pipeline.Job {
	job := s.archive.job(1, store, names...)
	job.Requests[0].Hindcast, job.Requests[0].Weights = &h, "none"
	return job
}

var schemes = []pipeline.Hindcast{{}, {Buffer: 1}, {Past: true}, {RunningYears: 5}, {PoolDays: 5}, {Past: true, PoolDays: 5, Buffer: 1}}

// teachers lists the starts that train start k, straight from the definition.
func (s study) teachers(h pipeline.Hindcast, k int) (teachers []int, years int) {
	seen := map[int]bool{}
	for j := range s.starts {
		apart, days := max(j/2-k/2, k/2-j/2), math.Abs(float64(grid.Standard.Seconds(s.starts[j], s.starts[k])))/86400
		if apart > h.Buffer && (h.RunningYears == 0 || apart <= h.RunningYears) && (j%2 == k%2 || h.PoolDays >= 3) && days > 183 && (!h.Past || j < k) {
			teachers, seen[j/2] = append(teachers, j), true
		}
	}
	return teachers, len(seen)
}

func squared(x float64) float64 { return x * x }

func TestFoldsEqualTrainingFromScratch(t *testing.T) {
	s := newStudy(t, newYears(12))
	mean := func(k, i int) float64 {
		return (float64(studyMember(k, 0)[i]) + float64(studyMember(k, 1)[i]) + float64(studyMember(k, 2)[i])) / members
	}
	var means, truths [][points]float64
	for k := range s.starts {
		means, truths = append(means, [points]float64{}), append(truths, [points]float64{})
		for i := range points {
			means[k][i], truths[k][i] = mean(k, i), float64(studyTruth(k)[i])
		}
	}
	for _, h := range schemes {
		for _, h.Calibrate = range []string{"none", "bias", "affine"} {
			var n, forecastError, climateError, climateBrier float64
			for k := range s.starts {
				teachers, years := s.teachers(h, k)
				for i := 0; i < points && years >= 5; i++ {
					var f, o, ff, fo, warmer float64
					var sorted []float64
					count := float64(len(teachers))
					for _, j := range teachers {
						f, o, sorted = f+means[j][i]/count, o+truths[j][i]/count, append(sorted, truths[j][i])
					}
					slices.Sort(sorted)
					median := (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
					for _, j := range teachers {
						if ff, fo = ff+(means[j][i]-f)*(means[j][i]-f), fo+(means[j][i]-f)*(truths[j][i]-o); truths[j][i] > median {
							warmer += 1 / count
						}
					}
					x := map[string]float64{"none": means[k][i], "bias": means[k][i] - f + o, "affine": o + fo/ff*(means[k][i]-f)}[h.Calibrate]
					if truths[k][i] > median {
						warmer--
					}
					n, forecastError, climateError = n+1, forecastError+squared(x-truths[k][i]), climateError+squared(o-truths[k][i])
					climateBrier += warmer * warmer
				}
			}
			job := s.job(h, "", "mse", "brier")
			job.Requests[0].References, job.Requests[0].Thresholds = []string{pipeline.Climatology}, must(metrics.ParseThresholds(">c50"))
			rows, _ := run(t, job, byLead)
			what := fmt.Sprintf("%+v", h)
			wantNear(t, what+" pairs", float64(rows[0].Pairs), n, 0)
			wantNear(t, what+" mse", rows[0].Value, forecastError/n, 1e-4)
			wantNear(t, what+" climatology's mse", rows[2].Value, climateError/n, 1e-4)
			wantNear(t, what+" climatology's brier", rows[3].Value, climateBrier/n, 1e-9)
		}
	}
}

func TestTheVerifyingTruthNeverReachesItsForecast(t *testing.T) {
	const scored = 17
	s := newStudy(t, newYears(11))
	calibrated := func(h pipeline.Hindcast, changed func(k int) bool) string {
		s.writeTruth(changed)
		h.Calibrated = s.path("calibrated.nc")
		job := s.job(h, "", "crps")
		job.Requests[0].From, job.Requests[0].To = s.starts[scored], s.starts[scored+2]
		run(t, job, byLead)
		ours := func(step grid.Step) bool { return step.Init == s.starts[scored] }
		values := readField(t, h.Calibrated, "t", ours, 0)
		if h.Calibrate == "emos" {
			values = append(values, readField(t, h.Calibrated, "t_sigma", ours, 0)...)
		}
		if slices.ContainsFunc(values, func(v float32) bool { return v != v }) {
			t.Fatalf("%+v left the forecast missing", h)
		}
		return fmt.Sprint(values)
	}
	for _, h := range schemes {
		for _, h.Calibrate = range []string{"bias", "affine", "emos"} {
			want := calibrated(h, func(int) bool { return false })
			// Start 18 is three days later, in the next year, and verifies at nearly the same time.
			if calibrated(h, func(k int) bool { return k == scored || k == scored+1 || h.Past && k > scored }) != want {
				t.Errorf("%+v leaks", h)
			}
			if calibrated(h, func(k int) bool { return k == scored-6 }) == want {
				t.Errorf("%+v ignores a training year, so this test could not see a leak", h)
			}
		}
	}
}

func TestTooFewYearsAndLeapDayStarts(t *testing.T) {
	wantRefusal(t, newStudy(t, newYears(5)).job(pipeline.Hindcast{}, ""), "too few training years", "--min-years")

	var starts []grid.Time
	for _, year := range []int{2001, 2002, 2003, 2005, 2007} { // years may be missing
		starts = append(starts, grid.Date(year, 2, 28, 0, 0, 0))
	}
	s := newStudy(t, append(starts, grid.Date(2008, 2, 29, 0, 0, 0), grid.Date(2009, 6, 1, 0, 0, 0)))
	if _, tally := run(t, s.job(pipeline.Hindcast{}, ""), byLead); tally.Paired != 6 || tally.Unpaired["too few training years"] != 1 {
		t.Errorf("29 February should train with the 28th, and 1 June with nothing: %+v", tally)
	}
}

func TestAHindcastResumesAndShardsToTheSameBits(t *testing.T) {
	s, h := newStudy(t, newYears(8)), pipeline.Hindcast{Calibrate: "affine", PoolDays: 5}
	want, _ := run(t, s.job(h, ""), byLead)
	early := s.job(h, "s.db")
	early.Requests[0].To = s.starts[7]
	run(t, early, byLead)
	got, _ := run(t, s.job(h, "s.db"), byLead)
	wantSame(t, "resumed", got, want)
	for k := 1; k <= 2; k++ {
		job := s.job(h, fmt.Sprint(k, ".db"))
		job.Shard, job.Shards = k, 2
		run(t, job, byLead)
	}
	must(0, pipeline.Merge(t.Context(), s.path("all.db"), []string{s.path("2.db"), s.path("1.db")}, 0))
	wantSame(t, "merged", summarise(t, s.path("all.db"), byLead), want)
}

func TestCoefficientsReproduceTheCalibratedForecast(t *testing.T) {
	s := newStudy(t, newYears(7))
	h := pipeline.Hindcast{Calibrate: "affine", Calibrated: s.path("out.nc"), Coefficients: s.path("fit.nc")}
	run(t, s.job(h, ""), byLead)
	third := func(step grid.Step) bool { return step.Init == s.starts[3] }
	a, b := readField(t, h.Coefficients, "t_a", third, 0), readField(t, h.Coefficients, "t_b", third, 0)
	for m := range members {
		for i, got := range readField(t, h.Calibrated, "t", third, m) {
			mean := (studyMember(3, 0)[i] + studyMember(3, 1)[i] + studyMember(3, 2)[i]) / members
			wantNear(t, "a member", float64(got), float64(a[i]+b[i]*mean+studyMember(3, m)[i]-mean), 1e-3)
		}
	}
}

func TestLeaveYearOutEqualsAClimatologyBuiltWithoutIt(t *testing.T) {
	a := archive(t.TempDir())
	var times []grid.Time
	for year := 2003; year <= 2006; year++ {
		for d := range 12 {
			times = append(times, grid.Standard.Add(grid.Date(year, 2, 24, 0, 0, 0), hours(24*d)))
		}
	}
	truth := pipeline.Input{Var: "t", Paths: []string{writeFile(a.path("an.nc"), []grid.Axis{validAxis(times...)}, func(i []int) []float32 { return field(true, i[0]) })}}
	r := pipeline.Request{Truth: truth, References: []string{pipeline.Persistence, pipeline.Climatology}}
	r.Leads, r.From, r.To = []grid.Lead{hours(24)}, grid.Date(2004, 1, 1, 0, 0, 0), grid.Date(2004, 12, 31, 0, 0, 0)
	r.Climatology, r.Normals.Smooth = pipeline.LeaveYearOut, "window:3"
	got, _ := run(t, pipeline.Job{Requests: []pipeline.Request{r}}, byLead)

	build := pipeline.Transform{Input: truth, Output: a.path("normal.nc")}
	build.Normals.Smooth, build.Normals.LeaveOut = "window:3", 2004
	must(0, build.WriteClimatology(t.Context()))
	r.Climatology = build.Output
	want, _ := run(t, pipeline.Job{Requests: []pipeline.Request{r}}, byLead)
	for i := range want {
		wantNear(t, want[i].Model+" "+want[i].Metric, got[i].Value, want[i].Value, 1e-5)
	}
}
