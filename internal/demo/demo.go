// Package demo writes a small synthetic data set: two models' forecasts of
// temperature and rain, the analyses that verify them, and a config.
package demo

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/google/renameio/v2"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/internal/parallel"
)

const (
	starts = 40
	leads  = 6 // days
	label  = "Synthetic data made by gridverify demo. It is no real weather."
)

// ConfigName is the config that [Write] leaves in its folder.
const ConfigName = "run.yaml"

const configText = `# %s
version: 1
forecast:
  operational: %s
  candidate: %s
truth: %s
baseline: operational
variables:
  - var: t2m
    climatology: %s
    metrics: [bias, rmse, acc, rmse_diff]
    region: [nhem, tropics]
  - var: rain
    threshold: ['>=1', '>=5']
    window: [1, 3, 9]
    metrics: [rmse, csi, fss]
    region: [tropics]
`

// A model's error grows by so much of the weather's own spread a day, and it drifts warm.
var models = []struct {
	name          string
	growth, drift float64
}{{"operational", 0.17, 0.06}, {"candidate", 0.15, -0.02}}

// Write fills a folder, which must be empty, absent, or an earlier demo's.
func Write(ctx context.Context, dir string) error {
	config := filepath.Join(dir, ConfigName)
	if entries, _ := os.ReadDir(dir); len(entries) > 0 {
		if text, _ := os.ReadFile(config); !strings.Contains(string(text), label) {
			return fmt.Errorf("%s holds other files: name a new folder", dir)
		}
	}
	abs, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	for _, m := range models {
		if err := os.MkdirAll(filepath.Join(dir, m.name), 0o777); err != nil {
			return err
		}
	}
	quoted := func(name string) string { return strconv.Quote(filepath.Join(abs, name)) }
	pattern := func(model string) string { // the folder's own name must not act as a glob
		literal := strings.NewReplacer(`\`, `\\`, "*", `\*`, "?", `\?`, "[", `\[`, "{", `\{`, "%", "[%]").Replace(abs)
		return strconv.Quote(filepath.Join(literal, model, "*.nc"))
	}
	text := fmt.Sprintf(configText, label, pattern(models[0].name), pattern(models[1].name), quoted("analysis.nc"), quoted("climatology.nc"))
	if err := renameio.WriteFile(config, []byte(text), 0o666); err != nil {
		return err
	}
	g, err := grid.Global(3)
	if err != nil {
		return err
	}
	w := world{g}
	if err := w.writeTruth(dir); err != nil {
		return err
	}
	return parallel.For(ctx, starts*len(models), func(i int) error { return w.writeForecast(dir, i%len(models), i/len(models)) })
}

type world struct{ *grid.Grid }

func date(day int) grid.Time {
	return grid.Standard.Add(grid.Date(2024, 2, 1, 0, 0, 0), grid.Lead{Value: int64(day) * 86400})
}

// waves returns a smooth random field of unit variance, which travels east with the days.
func (w world) waves(seed uint64, day int) []float64 {
	const count = 24
	random, field := rand.New(rand.NewPCG(seed, 1)), make([]float64, w.Len())
	lat, lon := w.Axes()
	for range count {
		zonal, meridional := float64(1+random.IntN(10)), 2+10*random.Float64()
		east, north := 2*math.Pi*random.Float64()-float64(day)*random.Float64(), 2*math.Pi*random.Float64()
		along := make([]float64, len(lon))
		for i, x := range lon {
			along[i] = math.Sin(zonal*x*math.Pi/180 + east)
		}
		for j, y := range lat {
			across := math.Sin(meridional*y*math.Pi/180+north) * math.Sqrt(4.0/count*math.Max(0, math.Cos(y*math.Pi/180)))
			for i, v := range along {
				field[j*len(lon)+i] += across * v
			}
		}
	}
	return field
}

func normalTemperature(lat float64) float64 { return 252 + 47*math.Cos(lat*math.Pi/180) }

// weather returns temperature and rain on a day, as seen with that share of error.
func (w world) weather(day int, errorSeed uint64, share, bias float64) (temperature, rain []float32) {
	warm, wet := w.waves(1, day), w.waves(2, day)
	warmError, wetError, kept := w.waves(2*errorSeed+3, 0), w.waves(2*errorSeed+4, 0), math.Sqrt(1-share*share)
	for i := range warm {
		lat, _ := w.Point(i)
		anomaly := (kept*warm[i] + share*warmError[i]) * (1 + 3*math.Abs(math.Sin(lat*math.Pi/180)))
		temperature = append(temperature, float32(normalTemperature(lat)+anomaly+bias*(1+2*math.Sin(lat*math.Pi/180))))
		rain = append(rain, float32(6*math.Pow(math.Max(0, kept*wet[i]+share*wetError[i]-0.3), 1.5)))
	}
	return temperature, rain
}

// write makes a file whose ith field of each variable is given by fields.
func (w world) write(path string, axes []grid.Axis, n int, fields func(i int) (temperature, rain []float32)) error {
	h := grid.Header{Grid: w.Grid, Axes: axes, Attributes: map[string]string{"title": label}}
	var names []string
	for _, a := range axes {
		names = append(names, a.Name)
	}
	h.Variables = []grid.Output{
		{Name: "t2m", Axes: names, Attributes: map[string]string{"units": "K", "standard_name": "air_temperature"}},
		{Name: "rain", Axes: names, Attributes: map[string]string{"units": "mm", "long_name": "rain in 24 hours"}},
	}
	if axes == nil {
		h.Variables = h.Variables[:1]
	}
	out, err := grid.Create(path, h)
	if err != nil {
		return err
	}
	defer out.Discard()
	for i := range n {
		temperature, rain := fields(i)
		for k, v := range h.Variables {
			if err := out.Write(v.Name, []int{0, i}[2-len(axes):], [][]float32{temperature, rain}[k]); err != nil {
				return err
			}
		}
	}
	return out.Commit()
}

func (w world) writeTruth(dir string) error {
	var days []grid.Time
	for day := range starts + leads {
		days = append(days, date(day))
	}
	err := w.write(filepath.Join(dir, "analysis.nc"), []grid.Axis{grid.TimeAxis("time", "time", days, grid.Standard)}, len(days),
		func(day int) (_, _ []float32) { return w.weather(day, 0, 0, 0) })
	if err != nil {
		return err
	}
	return w.write(filepath.Join(dir, "climatology.nc"), nil, 1, func(int) (normal, _ []float32) {
		for i := range w.Len() {
			lat, _ := w.Point(i)
			normal = append(normal, float32(normalTemperature(lat)))
		}
		return normal, nil
	})
}

func (w world) writeForecast(dir string, model, start int) error {
	var steps []grid.Lead
	for lead := 1; lead <= leads; lead++ {
		steps = append(steps, grid.Lead{Value: int64(lead) * 86400})
	}
	const name = "forecast_reference_time"
	axes := []grid.Axis{grid.TimeAxis(name, name, []grid.Time{date(start)}, grid.Standard), grid.LeadAxis(steps)}
	m := models[model]
	return w.write(filepath.Join(dir, m.name, date(start).String()[:10]+".nc"), axes, leads, func(i int) (_, _ []float32) {
		days := float64(i + 1)
		return w.weather(start+i+1, uint64(start*len(models)+model), math.Tanh(m.growth*days), m.drift*days)
	})
}
