package pipeline_test

import (
	"slices"
	"testing"
	"time"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/pipeline"
)

// addMeans writes a truth of three years of means over that many months. Each field is
// its first month's number plus its year's, counted from 0.
func (a archive) addMeans(name string, months int) string {
	var begin, end []grid.Time
	for m := 0; m < 36; m += months {
		begin = append(begin, grid.Date(2001+m/12, 1+m%12, 1, 0, 0, 0))
		end = append(end, grid.Standard.Add(begin[len(begin)-1], grid.Lead{Value: int64(months), Unit: grid.Months}))
	}
	return writeFile(a.path("%s", name), []grid.Axis{validAxis(end...).WithTimeBounds(begin, end, grid.Standard)}, func(i []int) []float32 {
		return slices.Repeat([]float32{float32(i[0]*months%12 + i[0]*months/12)}, points)
	})
}

// againstNormal scores a file's climatology as a forecast of it.
func againstNormal(truth, normal string) pipeline.Job {
	r := pipeline.Request{Truth: pipeline.Input{Paths: []string{truth}, Var: "t"}, References: []string{pipeline.Climatology}}
	r.Climatology, r.Metrics = normal, []string{"mae"}
	return pipeline.Job{Requests: []pipeline.Request{r}}
}

func writeNormal(t *testing.T, in pipeline.Input, r pipeline.Reading) string {
	build := pipeline.Transform{Input: in, Reading: r, Output: in.Paths[0] + ".normal"}
	must(0, build.WriteClimatology(t.Context()))
	return build.Output
}

func TestLongMeansNeedAClimatologyOfTheirOwnPeriod(t *testing.T) {
	a := archive(t.TempDir())
	normalOf := func(path string) string {
		return writeNormal(t, pipeline.Input{Paths: []string{path}, Var: "t"}, pipeline.Reading{})
	}
	monthly := normalOf(a.addMeans("months.nc", 1))
	for months, refusal := range map[int]string{3: "a field for each month", 12: "matched by year"} {
		truth := a.addMeans("long.nc", months)
		wantRefusal(t, againstNormal(truth, monthly), refusal)
		// The years are 0, 1 and 2: 1, 0 and 1 from their mean, and 1.5, 0 and 1.5 from the others'.
		for normal, want := range map[string]float64{normalOf(truth): 2.0 / 3, pipeline.LeaveYearOut: 1} {
			rows, _ := run(t, againstNormal(truth, normal), pipeline.Query{})
			wantNear(t, "mae against "+normal, rows[0].Value, want, 1e-6)
			wantNear(t, "cases", float64(rows[0].Cases), float64(36/months), 0)
		}
	}
}

func TestAmountsNeedAClimatologyOfTheirOwnWindow(t *testing.T) {
	a := archive(t.TempDir())
	a.addTruth(upTo(4)...)
	in := pipeline.Input{Paths: []string{a.path("an_*.nc")}, Var: "t", Accumulation: "step"}
	job := againstNormal("", writeNormal(t, in, pipeline.Reading{Accumulate: 24 * time.Hour}))
	job.Requests[0].Truth, job.Requests[0].Accumulate = in, 48*time.Hour
	wantRefusal(t, job, "over 24 h", "over 2 days")
	job.Requests[0].Accumulate = 24 * time.Hour
	run(t, job, pipeline.Query{})
}

func TestAClimatologyWithoutLevelsServesOnlyOne(t *testing.T) {
	a := archive(t.TempDir())
	same := func([]int) []float32 { return field(false, 1) }
	job := againstNormal(writeFile(a.path("an.nc"), []grid.Axis{validAxis(dayNumber(0)), grid.LevelAxis([]float64{50000, 85000})}, same),
		writeFile(a.path("normal.nc"), nil, same))
	wantRefusal(t, job, "2 levels", "--level")
	job.Requests[0].Levels = []float64{50000}
	run(t, job, pipeline.Query{})
}
