package obsop

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/internal/parallel"
)

var noValue = float32(math.NaN())

func TestInterpolationByHand(t *testing.T) {
	box := latLonGrid(t, []float64{10, 20}, []float64{-10, 0, 10})
	globe := latLonGrid(t, []float64{-60, 0, 60}, []float64{0, 90, 180, 270})
	row := latLonGrid(t, []float64{10}, []float64{0, 10})
	column := latLonGrid(t, []float64{0, 10}, []float64{5})
	point := latLonGrid(t, []float64{10}, []float64{5})
	for _, c := range []struct {
		name              string
		from              *grid.Grid
		lat, lon          float64
		bilinear, nearest float32 // of the points' numbers
	}{
		{"inside", box, 12, 2.5, 1.85, 1},
		{"another turn", box, 12, 352.5, 0.85, 0},
		{"in an outer cell", box, 24, 14, noValue, 5},
		{"west of the points", box, 10, -14, noValue, 0},
		{"beyond the edge", box, 10, 15.1, noValue, noValue},
		{"noise on a corner", box, 20.00002, -10.00003, 3, 3},
		{"noise on an edge", box, 10, -15.00003, noValue, 0},
		{"no position", box, math.NaN(), 0, noValue, noValue},
		{"no longitude", globe, 0, math.NaN(), noValue, noValue},
		{"infinite longitude", globe, 0, math.Inf(1), noValue, noValue},
		{"beyond the pole", globe, 91, 0, noValue, noValue},
		{"seam", globe, 0, -30, 5, 4},
		{"towards the pole", globe, 75, 0, 8.5, 8},
		{"south pole", globe, -90, 90, 2, 1},
		{"nearer on the sphere than in degrees", globe, 27, 36, 6.2, 8},
		{"along one row", row, 10, 7.5, 0.75, 1},
		{"off one row", row, 40, 7.5, noValue, noValue},
		{"along one column", column, 2.5, 5, 0.25, 0},
		{"off one column", column, 2.5, 40, noValue, noValue},
		{"on one point", point, 10.00001, 4.99999, 0, 0},
		{"off one point", point, 40, 5, noValue, noValue},
	} {
		t.Run(c.name, func(t *testing.T) {
			for m, want := range map[Method]float32{Bilinear: c.bilinear, Nearest: c.nearest} {
				o := orFail(NewOperator(t.Context(), c.from, stationsAt(c.lat, c.lon), m))(t)
				wantField(t, applyOperator(t, o, numberedField(c.from)), []float32{want}, 1e-6)
				if (o.Outside() == 1) != math.IsNaN(float64(want)) {
					t.Errorf("%v: %d outside", m, o.Outside())
				}
			}
		})
	}
}

func TestOnlyNeighboursWithWeightMakeATargetMissing(t *testing.T) {
	from := latLonGrid(t, []float64{0, 1}, []float64{0, 1})
	got := regridded(t, from, stationsAt(0.01, 0.01, 0.00001, 0.5, 1, 0), Bilinear, []float32{1, 2, 3, noValue})
	wantField(t, got, []float32{noValue, 1.5, 3}, 0)
}

func TestLandOperator(t *testing.T) {
	from := latLonGrid(t, []float64{0, 1}, evenAxis(0, 1, 6))
	land := make([]bool, 12)
	land[0], land[1], land[6] = true, true, true
	to := stationsAt(0.25, 0.5, 0.75, 1.25, 0.25, 2.25, 0.5, 4.25, 0, -0.75)
	for m, want := range map[Method][]float32{
		Bilinear: {(0.375*1 + 0.125*6) / 0.875, 1, 1, 7.25, noValue},
		Nearest:  {0, 1, 1, 10, noValue},
	} {
		o := orFail(NewLandOperator(t.Context(), from, to, m, land))(t)
		wantField(t, applyOperator(t, o, numberedField(from)), want, 1e-6)
	}
}

func TestOperatorRefusals(t *testing.T) {
	g, stations := orFail(grid.Global(30))(t), stationsAt(0, 0)
	build := func(to *grid.Grid, m Method, land []bool) error {
		_, err := NewLandOperator(t.Context(), g, to, m, land)
		return err
	}
	_, unknown := ParseMethod("cubic")
	for want, err := range map[string]error{
		"--method bilinear":      build(stations, Conservative, nil),
		"land mask has 1 points": build(stations, Nearest, []bool{true}),
		"Method(7)":              build(stations, 7, nil),
		"--method takes":         unknown,
		"fields of 2 and 1":      orFail(NewOperator(t.Context(), g, stations, Nearest))(t).Apply(t.Context(), []float32{0}, []float32{0, 0}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v does not say %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := NewOperator(ctx, g, stations, Bilinear); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

func TestMethodNames(t *testing.T) {
	for name, want := range map[string]Method{"bilinear": Bilinear, "nearest": Nearest, "conservative": Conservative} {
		if got, err := ParseMethod(name); got != want || err != nil || want.String() != name {
			t.Errorf("%s: %v, %v", name, got, err)
		}
	}
}

func TestOperatorIgnoresWorkerCount(t *testing.T) {
	from := sheetGrid(t, grid.Mesh, 40, 40, true, tiltedSheet(-20, -20, 1))
	to := latLonGrid(t, evenAxis(15, 0.5, 100), evenAxis(-25, 0.5, 100))
	src := fieldOn(from, tiltedField)
	for _, m := range []Method{Bilinear, Nearest, Conservative} {
		one := orFail(NewOperator(parallel.WithWorkers(t.Context(), 1), from, to, m))(t)
		many := orFail(NewOperator(parallel.WithWorkers(t.Context(), 7), from, to, m))(t)
		wantField(t, applyOperator(t, many, src), applyOperator(t, one, src), 0)
	}
}

func TestApplyToStationsDoesNotAllocate(t *testing.T) {
	from := orFail(grid.Global(10))(t)
	o := orFail(NewOperator(t.Context(), from, scatteredStations(100, -90, 90, 0, 360), Bilinear))(t)
	ctx, src, dst := t.Context(), numberedField(from), make([]float32, 100)
	if n := testing.AllocsPerRun(10, func() { _ = o.Apply(ctx, dst, src) }); n > 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestCoarsening(t *testing.T) {
	fine := orFail(grid.Global(0.25))(t)
	equatorial := latLonGrid(t, evenAxis(-2, 0.5, 9), evenAxis(0, 0.5, 9))
	for _, c := range []struct {
		from, to *grid.Grid
		want     float64
	}{
		{fine, orFail(grid.Global(1.5))(t), 6},
		{equatorial, sheetGrid(t, grid.Curvilinear, 5, 5, false, tiltedSheet(-2, 0, 1)), 2},
		{sheetGrid(t, grid.Mesh, 5, 5, true, tiltedSheet(-2, 0, 1)), equatorial, 0.5},
		{fine, stationsAt(0, 0, 1, 1), 0},
		{stationsAt(0, 0, 1, 1), fine, 0},
	} {
		if got := Coarsening(c.from, c.to); !(math.Abs(got-c.want) < 0.01) {
			t.Errorf("from %v to %v: %v, want %v", c.from, c.to, got, c.want)
		}
	}
}

func TestRotateWinds(t *testing.T) {
	u, v := []float32{2, 0, 1}, []float32{0, 2, noValue}
	before := slices.Clone(v)
	RotateWinds(u, v, nil)
	wantField(t, v, before, 0)
	RotateWinds(u, v, []float64{math.Pi / 6, math.Pi / 2, 0})
	wantField(t, u, []float32{float32(math.Sqrt(3)), -2, noValue}, 1e-6)
	wantField(t, v, []float32{1, 0, noValue}, 1e-6)
}
