package grid

import (
	"math"
	"testing"
)

func TestConvertUnits(t *testing.T) {
	for _, c := range []struct {
		from, to      string
		scale, offset float64
	}{
		{"degC", "K", 1, 273.15}, {"deg C", "kelvin", 1, 273.15}, {"K", "Celsius", 1, -273.15}, {"°C", "degree_C", 1, 0},
		{"C", "degF", 1.8, 32}, {"degrees Celsius", "deg_K", 1, 273.15}, {"degrees_celsius", "degK", 1, 273.15},
		{"mb", "Pa", 100, 0}, {"millibars", "hPa", 1, 0}, {"gpm", "m", 1, 0}, {"dam", "gpm", 10, 0},
		{"m s**-1", "km/h", 3.6, 0}, {"kt", "m s-1", 1852.0 / 3600, 0}, {"(0 - 1)", "%", 100, 0}, {"kg kg**-1", "g/kg", 1000, 0},
		{"m**2 s**-2", "gpm", 1 / 9.80665, 0}, {"dam", "m2 s-2", 98.0665, 0},
		{"kg m**-2", "mm", 1, 0}, {"m", "kg m^-2", 1000, 0}, {"m of water equivalent", "mm", 1000, 0}, {"in", "kg/m2", 25.4, 0},
		{"kg m-2 s-1", "mm/day", 86400, 0}, {"mm h-1", "(kg m**-2)/s", 1.0 / 3600, 0}, {"kg m-2 s-1", "(m)/s", 1e-3, 0},
		{"mm/3h", "mm/hr", 1.0 / 3, 0}, {"W m**-2", "(J m**-2)/s", 1, 0}, {"Degree true", "degrees", 1, 0},
		{"ms-1", "kph", 3.6, 0}, {"M/S", "m s^{-1}", 1, 0}, {"Kg/m2", "MM", 1, 0}, {"oC", "[K]", 1, 273.15}, {"ºC", "℃", 1, 0},
		{"psu", "psu", 1, 0}, {"kg m-2 month-1", "cm/month", 0.1, 0},
	} {
		got, err := ConvertUnits(c.from, c.to)
		if err != nil || math.Abs(got.Scale/c.scale-1) > 1e-12 || math.Abs(got.Offset-c.offset) > 1e-10 {
			t.Errorf("%+v gave %v, %v", c, got, err)
		}
	}
	for _, c := range [][2]string{
		{"K", "m s-1"}, {"s", "Hz"}, {"m/s", "s/m"}, {"dBZ", "mm6 m-3"}, {"lg(re 1 mW)", "W"}, {"Pa", "m2 s-2"},
		{"mm", "mm/h"}, {"mm/day", "mm/month"}, {"mm month-1", "m s-1"}, {"", "K"}, {"psu", "1"}, {"days since 2020-01-01", "days"},
	} {
		_, err := ConvertUnits(c[0], c[1])
		wantError(t, err, c[0], c[1])
	}
}

func TestParsePressure(t *testing.T) {
	for text, want := range map[string]float64{
		"500hPa": 50000, "850 mb": 85000, "50000Pa": 50000, "700": 70000, "0.07hPa": 7, "92.5kPa": 92500,
		"": 0, "-5": 0, "0": 0, "2m": 0,
	} {
		if got, err := ParsePressure(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("ParsePressure(%q) = %v, %v", text, got, err)
		}
	}
}

func FuzzUnits(f *testing.F) {
	f.Add("kg m**-2 s**-1", "mm/3h")
	f.Add("deg C", "K")
	f.Add("500 hPa", "0 Pa")
	f.Fuzz(func(t *testing.T, from, to string) {
		if c, err := ConvertUnits(from, to); err == nil && (positive(math.Abs(c.Scale)) == 0 || math.IsNaN(c.Offset)) {
			t.Errorf("got %v", c)
		}
		if p, err := ParsePressure(from); err == nil && positive(p) == 0 {
			t.Errorf("got %v Pa", p)
		}
	})
}
