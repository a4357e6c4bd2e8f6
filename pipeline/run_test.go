package pipeline_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/pipeline"
)

func TestScoresEqualANaiveSum(t *testing.T) {
	const starts = 6
	a := newArchive(t, starts)
	normal := field(false, 99)
	job := a.job(2, "", "bias", "rmse", "acc", "mse_skill")
	r := &job.Requests[0]
	r.Regions, r.References = must(grid.ParseRegions("all,nhem")), []string{pipeline.Persistence}
	r.Climatology = writeFile(a.path("normal.nc"), nil, func([]int) []float32 { return normal })
	rows, tally := run(t, job, byLead)
	if len(rows) != 3*2*2*4 || tally.Paired != 2*starts {
		t.Fatalf("%d rows of %d cases", len(rows), tally.Paired)
	}
	for _, row := range rows {
		lead, model := int(row.Lead.Value/86400), slices.Index([]string{"m0", "m1", "persistence"}, row.Model)
		var w, e, ee, base, z float64
		var pairs int64
		for s := range starts {
			o, f := truthOn(s+lead), [][]float32{forecastOf(0, s, lead), forecastOf(1, s, lead), truthOn(s)}
			var n, x, y, xx, yy, xy float64
			for i := range points {
				lat := lats[i/len(lons)]
				if math.IsNaN(float64(o[i]+f[0][i]+f[1][i]+f[2][i])) || row.Region == "nhem" && lat < 20 {
					continue
				}
				k, p, q := math.Cos(lat*math.Pi/180), float64(f[model][i])-float64(normal[i]), float64(o[i])-float64(normal[i])
				w, e, ee, base, pairs = w+k, e+k*(p-q), ee+k*(p-q)*(p-q), base+k*math.Pow(float64(f[2][i])-float64(o[i]), 2), pairs+1
				n, x, y, xx, yy, xy = n+k, x+k*p, y+k*q, xx+k*p*p, yy+k*q*q, xy+k*p*q
			}
			z += math.Atanh((xy - x*y/n) / math.Sqrt((xx-x*x/n)*(yy-y*y/n)))
		}
		want := map[string]float64{"bias": e / w, "rmse": math.Sqrt(ee / w), "acc": math.Tanh(z / starts), "mse_skill": 1 - ee/base}
		wantNear(t, fmt.Sprint(row), row.Value, want[row.Metric], 1e-9)
		wantNear(t, fmt.Sprint("pairs of ", row), float64(row.Pairs), float64(pairs), 0)
	}
}

func TestAnyWorkerCountGivesTheSameBitsAndMaps(t *testing.T) {
	a := newArchive(t, 24)
	var first []pipeline.Row
	var firstMap []float32
	for _, workers := range []int{1, 2, 7} {
		job := a.job(2, "", "bias", "rmse", "corr", "rmse_diff")
		job.Workers, job.Requests[0].Baseline, job.Requests[0].Maps = workers, "m0", a.path("maps.nc")
		rows, _ := run(t, job, pipeline.Query{Confidence: 0.95})
		bias := readField(t, a.path("maps.nc"), "m1_bias", func(s grid.Step) bool { return s.Lead == hours(48) }, 0)
		if first == nil {
			first, firstMap = rows, bias
		}
		if wantSame(t, fmt.Sprint(workers, " workers"), rows, first); !slices.Equal(bias, firstMap) {
			t.Errorf("the map of %d workers differs", workers)
		}
	}
	for i := range points {
		var sum, n float64
		for s := range 24 {
			if o, f := truthOn(s + 2)[i], forecastOf(1, s, 2)[i]; !math.IsNaN(float64(o + f + forecastOf(0, s, 2)[i])) {
				sum, n = sum+float64(f)-float64(o), n+1
			}
		}
		wantNear(t, "the map's bias", float64(firstMap[i]), sum/n, 1e-6)
	}
	for _, row := range first {
		if !(row.Lower <= row.Value && row.Value <= row.Upper) || math.IsNaN(row.P) == (row.Metric == "rmse_diff" && row.Model == "m1") {
			t.Errorf("interval or p-value of %v", row)
		}
	}
}

func TestUnpairedCasesAreCountedByReason(t *testing.T) {
	a := archive(t.TempDir())
	a.addTruth(1, 2, 4)
	a.addForecasts(0, 0, 1, 2, 3)
	a.addForecasts(1, 1, 2, 3)
	_, tally := run(t, a.job(2, ""), byLead)
	want := map[string]int{"missing in the model m1": 2, "no truth at that time": 2}
	if tally.Paired != 3 || tally.Waiting != 1 || fmt.Sprint(tally.Unpaired) != fmt.Sprint(want) {
		t.Errorf("got %+v", tally)
	}
}

func TestDecemberJoinsTheNextYearsWinter(t *testing.T) {
	a := archive(t.TempDir())
	times := validAxis(grid.Date(2019, 11, 30, 0, 0, 0), grid.Date(2019, 12, 1, 0, 0, 0), grid.Date(2020, 2, 29, 0, 0, 0))
	writeFile(a.path("an_0.nc"), []grid.Axis{times}, func([]int) []float32 { return field(false, 1) })
	writeFile(a.path("m0_0.nc"), []grid.Axis{times}, func([]int) []float32 { return field(false, 2) })
	for by, want := range map[string]string{"season": "[2019 SON 1 2020 DJF 2]", "hour": "[2019 0 2 2020 0 1]"} {
		rows, _ := run(t, a.job(1, "", "bias"), pipeline.Query{By: []string{"year", by}})
		var got []any
		for _, row := range rows {
			got = append(got, row.Text("year"), row.Text(by), row.Cases)
		}
		if fmt.Sprint(got) != want {
			t.Errorf("by year and %s: got %v, want %s", by, got, want)
		}
	}
}

func TestPersistenceOfMonthsWithoutBoundsIsTheMonthBefore(t *testing.T) {
	a := archive(t.TempDir())
	month := func(m int) grid.Time { return grid.Date(2020, m, 1, 0, 0, 0) }
	index := func(i []int) []float32 { return slices.Repeat([]float32{float32(280 + i[0])}, points) }
	writeFile(a.path("an_0.nc"), []grid.Axis{validAxis(month(1), month(2), month(3))}, index)
	writeFile(a.path("m0_0.nc"), []grid.Axis{startAxis(month(2)), validAxis(month(3))}, index)
	for match, want := range map[string]float64{"": -2, "exact": -1} {
		job := a.job(1, "", "bias")
		job.Requests[0].References, job.Requests[0].Match = []string{pipeline.Persistence}, match
		rows, _ := run(t, job, byLead)
		wantNear(t, "--match "+match, rows[1].Value, want, 1e-9)
	}
}

func TestKeepGoingSkipsOnlyWhatIsUnreadable(t *testing.T) {
	a := newArchive(t, 4)
	must(0, os.Truncate(a.path("m0_02.nc"), 2000))
	job := a.job(1, "", "rmse")
	wantRefusal(t, job, "m0_02.nc")
	job.KeepGoing = true
	got, _ := run(t, job, byLead)
	must(0, os.Remove(a.path("m0_02.nc")))
	want, _ := run(t, a.job(1, "", "rmse"), byLead)
	wantSame(t, "without the file", got, want)
}

func TestCancellingKeepsFinishedCasesAndLeavesNoMaps(t *testing.T) {
	a := newArchive(t, 10)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	job := a.job(1, "s.db", "rmse")
	job.Workers, job.Requests[0].Maps = 1, a.path("maps.nc")
	job.Progress = func(done, _ int) {
		if done == 7 {
			cancel()
		}
	}
	if _, _, err := pipeline.Run(ctx, job); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	if left := must(filepath.Glob(a.path("*maps*"))); left != nil {
		t.Errorf("left behind: %v", left)
	}
	got, tally := run(t, a.job(1, "s.db", "rmse"), byLead)
	want, _ := run(t, a.job(1, "", "rmse"), byLead)
	if wantSame(t, "resumed", got, want); tally.Scored != 13 {
		t.Errorf("the second run scored %d cases, want the other 13", tally.Scored)
	}
}

func TestAnOutputIsNeverAnInput(t *testing.T) {
	a := newArchive(t, 2)
	must(0, os.Symlink(a.path("an_01.nc"), a.path("link.nc")))
	job := a.job(1, "")
	job.Requests[0].Maps = a.path("link.nc")
	wantRefusal(t, job, "overwrite", "an_01.nc")
	wantRefusal(t, a.job(1, "an_01.nc"), "not a gridverify store")
	run(t, a.job(1, ""), byLead) // the file is still whole
}

func TestASurfaceVariableIsShownBesideOneOnALevel(t *testing.T) {
	a := newArchive(t, 2)
	job := a.job(1, "", "rmse")
	want, _ := run(t, job, byLead)
	upper := []string{writeFile(a.path("upper.nc"), []grid.Axis{validAxis(dayNumber(0)), grid.LevelAxis([]float64{50000, 85000})},
		func(i []int) []float32 { return field(false, i[1]) })}
	job.Requests[0].Levels = []float64{50000}
	job.Requests = append(job.Requests, pipeline.Request{
		Name: "upper", Forecasts: []pipeline.Input{{Paths: upper, Var: "t"}}, Truth: pipeline.Input{Paths: upper},
		Reading: job.Requests[0].Reading, Scores: job.Requests[0].Scores,
	})
	got, _ := run(t, job, byLead)
	if wantSame(t, "the surface", got[:len(got)-1], want); got[len(got)-1].Level != 50000 {
		t.Errorf("the last row is %v", got[len(got)-1])
	}
}
