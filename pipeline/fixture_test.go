package pipeline_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/pipeline"
)

var (
	lats = []float64{-60, -30, 0, 30, 60}
	lons = []float64{0, 60, 120, 180, 240, 300}
)

const points = 30

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func hours(h int) grid.Lead { return grid.Lead{Value: int64(h) * 3600} }

func dayNumber(d int) grid.Time {
	return grid.Standard.Add(grid.Date(2020, 2, 25, 0, 0, 0), hours(24*d))
}

// field returns values round 280 that depend on the seeds alone. About one in
// fifteen is missing if holes is set.
func field(holes bool, seeds ...int) []float32 {
	seed := uint64(0)
	for _, s := range seeds {
		seed = seed*1_000_003 + uint64(s) + 1
	}
	random, values := rand.New(rand.NewPCG(seed, 7)), make([]float32, points)
	for i := range values {
		if values[i] = float32(280 + 3*random.NormFloat64()); random.IntN(15) == 0 && holes {
			values[i] = float32(math.NaN())
		}
	}
	return values
}

// writeFile writes the variable t, in K, with a field for each index of the axes.
func writeFile(path string, axes []grid.Axis, fields func(index []int) []float32) string {
	v, n := grid.Output{Name: "t", Attributes: map[string]string{"units": "K"}}, 1
	for _, a := range axes {
		v.Axes, n = append(v.Axes, a.Name), n*len(a.Values)
	}
	w := must(grid.Create(path, grid.Header{Grid: must(grid.NewLatLon(lats, lons)), Axes: axes, Variables: []grid.Output{v}}))
	for k := range n {
		index := make([]int, len(axes))
		for i, a := range slices.Backward(axes) {
			index[i], k = k%len(a.Values), k/len(a.Values)
		}
		must(0, w.Write("t", index, fields(index)))
	}
	must(0, w.Commit())
	return path
}

func validAxis(times ...grid.Time) grid.Axis {
	return grid.TimeAxis("time", "time", times, grid.Standard)
}

func startAxis(times ...grid.Time) grid.Axis {
	return grid.TimeAxis("start", "forecast_reference_time", times, grid.Standard)
}

// An archive is a folder with a file for each day's truth, and for each start of each
// model, with leads of one and two days.
type archive string

func truthOn(day int) []float32                   { return field(true, 0, day) }
func forecastOf(model, start, lead int) []float32 { return field(true, 1+model, start, lead) }

func (a archive) path(format string, args ...any) string {
	return filepath.Join(string(a), fmt.Sprintf(format, args...))
}

func (a archive) addTruth(days ...int) {
	for _, d := range days {
		writeFile(a.path("an_%02d.nc", d), []grid.Axis{validAxis(dayNumber(d))}, func([]int) []float32 { return truthOn(d) })
	}
}

func (a archive) addForecasts(model int, starts ...int) {
	for _, s := range starts {
		axes := []grid.Axis{startAxis(dayNumber(s)), grid.LeadAxis([]grid.Lead{hours(24), hours(48)})}
		writeFile(a.path("m%d_%02d.nc", model, s), axes, func(i []int) []float32 { return forecastOf(model, s, i[1]+1) })
	}
}

func upTo(n int) (all []int) {
	for i := range n {
		all = append(all, i)
	}
	return all
}

// newArchive has two models with that many starts, and all their truth.
func newArchive(t *testing.T, starts int) archive {
	a := archive(t.TempDir())
	a.addTruth(upTo(starts + 2)...)
	a.addForecasts(0, upTo(starts)...)
	a.addForecasts(1, upTo(starts)...)
	return a
}

func (a archive) job(models int, store string, metrics ...string) pipeline.Job {
	r := pipeline.Request{Truth: pipeline.Input{Paths: []string{a.path("an_*.nc")}}, Scores: pipeline.Scores{Metrics: metrics}}
	for m := range models {
		r.Forecasts = append(r.Forecasts, pipeline.Input{Name: fmt.Sprint("m", m), Var: "t", Paths: []string{a.path("m%d_*.nc", m)}})
	}
	if store != "" {
		store = a.path("%s", store)
	}
	return pipeline.Job{Requests: []pipeline.Request{r}, Store: store}
}

var byLead = pipeline.Query{By: []string{"lead"}}

// run returns a job's rows, and the tally of its first variable.
func run(t *testing.T, job pipeline.Job, q pipeline.Query) ([]pipeline.Row, pipeline.Tally) {
	t.Helper()
	results, account, err := pipeline.Run(t.Context(), job)
	if err != nil {
		t.Fatal(err)
	}
	defer results.Close()
	return must(results.Rows(t.Context(), q)), account.Variables[0]
}

func summarise(t *testing.T, store string, q pipeline.Query) []pipeline.Row {
	t.Helper()
	results := must(pipeline.Open(store, pipeline.Control{}))
	defer results.Close()
	return must(results.Rows(t.Context(), q))
}

func wantError(t *testing.T, err error, words ...string) {
	t.Helper()
	if err == nil || slices.ContainsFunc(words, func(w string) bool { return !strings.Contains(err.Error(), w) }) {
		t.Errorf("got the error %v, want one with %q", err, words)
	}
}

func wantRefusal(t *testing.T, job pipeline.Job, words ...string) {
	t.Helper()
	_, _, err := pipeline.Run(t.Context(), job)
	wantError(t, err, words...)
}

// wantSame compares rows to the last bit.
func wantSame(t *testing.T, what string, got, want []pipeline.Row) {
	t.Helper()
	if a, b := fmt.Sprint(got), fmt.Sprint(want); a != b || len(got) == 0 {
		t.Errorf("%s:\n got %s\nwant %s", what, a, b)
	}
}

func wantNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// readField returns one step of a written file.
func readField(t *testing.T, path, name string, match func(grid.Step) bool, member int) []float32 {
	t.Helper()
	f := must(grid.Open(path))
	defer func() { _ = f.Close() }()
	v := must(f.Variable(name, grid.Options{InitFrom: "2000-01-01"}))
	values := make([]float32, v.Grid.Len())
	must(0, v.Read(t.Context(), values, slices.IndexFunc(v.Steps, match), 0, member))
	return values
}

// spoil overwrites a file with rubbish that its size and time do not betray.
func spoil(path string) {
	info := must(os.Stat(path))
	must(0, os.WriteFile(path, make([]byte, info.Size()), 0o666))
	must(0, os.Chtimes(path, info.ModTime(), info.ModTime()))
}
