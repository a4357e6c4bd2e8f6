package grid_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/gridverify/gridverify/grid"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// Write a small forecast, then read it back in other units.
func Example() {
	folder, err := os.MkdirTemp("", "example")
	check(err)
	defer func() { check(os.RemoveAll(folder)) }()
	path := filepath.Join(folder, "forecast.nc")

	g, err := grid.NewLatLon([]float64{50, 51}, []float64{0, 1})
	check(err)
	w, err := grid.Create(path, grid.Header{
		Grid: g,
		Axes: []grid.Axis{
			grid.TimeAxis("init", "forecast_reference_time", []grid.Time{grid.Date(2020, 2, 28, 0, 0, 0)}, grid.Standard),
			grid.LeadAxis([]grid.Lead{{Value: 48 * 3600}}),
		},
		Variables: []grid.Output{{Name: "t2m", Axes: []string{"init", "lead"}, Attributes: map[string]string{"units": "K"}}},
	})
	check(err)
	defer w.Discard()
	check(w.Write("t2m", []int{0, 0}, []float32{280, 281, 282, 283}))
	check(w.Commit())

	f, err := grid.Open(path)
	check(err)
	defer func() { check(f.Close()) }()
	v, err := f.Variable("t2m", grid.Options{})
	check(err)
	field := make([]float32, v.Grid.Len())
	check(v.Read(context.Background(), field, 0, 0, 0))
	celsius, err := grid.ConvertUnits(v.Units, "degC")
	check(err)
	celsius.Apply(field)

	fmt.Println(v.Grid)
	fmt.Printf("%v %.2f\n", v.Steps[0].Valid, field)
	// Output:
	// lat-lon, 2 × 2, latitude 50 to 51 by 1°, longitude 0 to 1 by 1°
	// 2020-03-01T00:00:00Z [6.85 7.85 8.85 9.85]
}

func ExampleCalendar_Add() {
	start, lead := grid.Date(2020, 2, 28, 0, 0, 0), grid.Lead{Value: 48 * 3600}
	for _, c := range []grid.Calendar{grid.Standard, grid.NoLeap, grid.Day360} {
		fmt.Println(c, c.Add(start, lead))
	}
	// Output:
	// standard 2020-03-01T00:00:00Z
	// noleap 2020-03-02T00:00:00Z
	// 360_day 2020-02-30T00:00:00Z
}
