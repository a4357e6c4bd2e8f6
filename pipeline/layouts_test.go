package pipeline_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/gridverify/gridverify/pipeline"
)

// exact returns a value that every packing below holds exactly, or NaN.
func exact(side, start, lead, j, i int) float64 {
	if h := (side*7 + start*31 + lead*17 + j*13 + i*i*5 + i*j) % 41; h != 0 {
		return 270 + float64(h)/4
	}
	return math.NaN()
}

// A writer's traits are drawn at random, to be mixed as real files mix them.
type writer struct {
	*rand.Rand
	declarations, data []string
	traits             []string
}

func choose[T any](w *writer, options ...T) T {
	v := options[w.IntN(len(options))]
	w.traits = append(w.traits, fmt.Sprint(v))
	return v
}

func (w *writer) variable(kind, name, dimensions string, values []float64, attributes ...string) {
	if dimensions != "" {
		dimensions = "(" + dimensions + ")"
	}
	w.declarations = append(w.declarations, kind+" "+name+dimensions+";")
	for _, a := range attributes {
		w.declarations = append(w.declarations, name+":"+a+";")
	}
	w.data = append(w.data, name+" = "+strings.ReplaceAll(strings.Trim(fmt.Sprintf("%.6f", values), "[]"), " ", ", ")+";")
}

// A dimension lists, for each stored index, the index in the clean layout.
type dimension struct {
	name  string
	role  int // start, lead, row or column
	order []int
}

// write stores three starts of two leads, or, for the truth, five days.
func (w *writer) write(t *testing.T, path string, side int) {
	type clock struct {
		units         string
		origin, scale float64 // the stamp of day 0, and of each further day
	}
	c := choose(w, clock{"hours since 2020-02-27", 0, 24}, clock{"days since 1-1-1 00:00:0.0", 737483, 1},
		clock{"minutes since 2020-02-26 18:00:00 -6:00", 0, 1440}, clock{"seconds since 1970-01-01T00:00:00Z", 1582761600, 86400})
	stamps := func(days ...int) (values []float64) {
		for _, d := range days {
			values = append(values, c.origin+c.scale*float64(d))
		}
		return values
	}
	units, dimensions := `units = "`+c.units+`"`, []dimension(nil)
	if side == 0 {
		days := choose(w, []int{0, 1, 2, 3, 4}, []int{4, 1, 3, 0, 2})
		dimensions = []dimension{{choose(w, "time", "valid_time", "time1"), 0, days}}
		w.variable("double", dimensions[0].name, dimensions[0].name, stamps(days...), units)
	} else {
		names := choose(w, [2]string{"time", "step"}, [2]string{"init", "lead"}, [2]string{"time", "prediction_timedelta"}, [2]string{"forecast_reference_time", "forecast_period"})
		dimensions = []dimension{{names[0], 0, []int{0, 1, 2}}, {names[1], 1, []int{1, 2}}}
		w.variable("double", names[0], names[0], stamps(0, 1, 2), units)
		if choose(w, "hours", "days") == "hours" {
			w.variable("int", names[1], names[1], []float64{24, 48}, `units = "hours"`)
		} else {
			w.variable("float", names[1], names[1], []float64{1, 2}, `units = "days"`)
		}
	}
	names, axisType := choose(w, [2]string{"lat", "lon"}, [2]string{"LATITUDE", "LONGITUDE"}, [2]string{"Y", "X"}), choose(w, "float", "double")
	rows, columns := choose(w, []int{0, 1, 2, 3, 4}, []int{4, 3, 2, 1, 0}), choose(w, []int{0, 1, 2, 3, 4, 5}, []int{-3, -2, -1, 0, 1, 2}, []int{0, 1, 2, 3, 4, 5, 6}, []int{5, 4, 3, 2, 1, 0})
	var lat, lon []float64
	for _, j := range rows {
		lat = append(lat, lats[j])
	}
	for _, i := range columns {
		lon = append(lon, 60*float64(i))
	}
	w.variable(axisType, names[0], names[0], lat, `units = "degrees_north"`)
	w.variable(axisType, names[1], names[1], lon, `units = "degrees_east"`)
	dimensions = append(dimensions, dimension{names[0], 2, rows}, dimension{names[1], 3, columns})
	if choose(w, "ordered", "shuffled") == "shuffled" {
		w.Shuffle(len(dimensions), func(a, b int) { dimensions[a], dimensions[b] = dimensions[b], dimensions[a] })
	}
	w.finish(t, path, side, dimensions)
}

func (w *writer) finish(t *testing.T, path string, side int, dimensions []dimension) {
	type packing struct {
		kind, marker        string
		scale, offset, hole float64
	}
	p := choose(w, packing{"float", "_FillValue = -9999.f", 1, 0, -9999}, packing{"double", "missing_value = 1.e20, -1.", 1, 0, -1},
		packing{"short", "_FillValue = -32767s", 0.25, 250, -32767}, packing{"short", "valid_min = -500s", -0.125, 260, -501}, packing{"int", "missing_value = 0", 0.0625, 0, 0})
	units := choose(w, "K", "kelvin", "degC", "deg C")
	offset, attributes := p.offset, []string{`units = "` + units + `"`, p.marker}
	if strings.HasPrefix(units, "deg") {
		offset -= 273.15
	}
	attributes = append(attributes, fmt.Sprintf("scale_factor = %f", p.scale), fmt.Sprintf("add_offset = %f", offset))
	var names, lengths, chunks []string
	n := 1
	for _, d := range dimensions {
		names, lengths, n = append(names, d.name), append(lengths, fmt.Sprintf("%s = %d;", d.name, len(d.order))), n*len(d.order)
		chunks = append(chunks, fmt.Sprint(1+w.IntN(len(d.order))))
	}
	format := choose(w, "classic", "64-bit offset", "cdf5", "netCDF-4", "netCDF-4")
	if format == "netCDF-4" {
		attributes = append(attributes, "_ChunkSizes = "+strings.Join(chunks, ", "), choose(w, "_DeflateLevel = 1", `_Fletcher32 = "true"`),
			choose(w, `_Shuffle = "true"`, `_Shuffle = "false"`), choose(w, `_Endianness = "big"`, `_Endianness = "little"`))
	}
	values := make([]float64, n)
	for k := range values {
		var at [4]int
		rest := k
		for _, d := range slices.Backward(dimensions) {
			at[d.role], rest = d.order[rest%len(d.order)], rest/len(d.order)
		}
		if values[k] = (exact(side, at[0], at[1], at[2], (at[3]+6)%6) - p.offset) / p.scale; math.IsNaN(values[k]) {
			values[k] = p.hole
		}
	}
	w.variable(p.kind, "t", strings.Join(names, ", "), values, attributes...)
	ncgen := exec.CommandContext(t.Context(), "ncgen", "-k", format, "-o", path)
	ncgen.Stdin = strings.NewReader(fmt.Sprintf("netcdf x { dimensions: %s variables: %s data: %s }",
		strings.Join(lengths, " "), strings.Join(w.declarations, "\n"), strings.Join(w.data, "\n")))
	if said, err := ncgen.CombinedOutput(); err != nil {
		t.Fatalf("ncgen: %v: %s", err, said)
	}
}

func TestMixedTraitsOnBothSidesGiveTheCleanScore(t *testing.T) {
	var weight, squares [3]float64
	var pairs [3]int64
	for k := range 3 * 2 * points {
		start, lead, j, i := k/(2*points), 1+k/points%2, k%points/6, k%6
		if e := exact(1, start, lead, j, i) - exact(0, start+lead, 0, j, i); !math.IsNaN(e) {
			w := math.Cos(lats[j] * math.Pi / 180)
			weight[lead], squares[lead], pairs[lead] = weight[lead]+w, squares[lead]+w*e*e, pairs[lead]+1
		}
	}
	for seed := range uint64(60) {
		a, traits := archive(t.TempDir()), []string(nil)
		for side, name := range []string{"an_0.nc", "m0_0.nc"} {
			w := &writer{Rand: rand.New(rand.NewPCG(seed, uint64(side)))}
			w.write(t, a.path("%s", name), side)
			traits = append(traits, strings.Join(w.traits, " | "))
		}
		job := a.job(1, "", "rmse")
		job.Note = func(text string) { t.Errorf("%q: a needless note: %s", traits, text) }
		results, _, err := pipeline.Run(t.Context(), job)
		if err != nil {
			t.Fatalf("%q: %v", traits, err)
		}
		rows := must(results.Rows(t.Context(), byLead))
		results.Close()
		for lead := 1; lead <= 2; lead++ {
			wantNear(t, fmt.Sprintf("%q", traits), rows[lead-1].Value, math.Sqrt(squares[lead]/weight[lead]), 1e-4)
			wantNear(t, fmt.Sprintf("pairs of %q", traits), float64(rows[lead-1].Pairs), float64(pairs[lead]), 0)
		}
	}
}
