package proj

import (
	"math"
	"testing"
)

func TestMercatorAgreesWithItsFormula(t *testing.T) {
	p := Projection("+proj=merc +R=1000")
	y, x, err := p.Forward([]float64{45, math.NaN(), 100}, []float64{90, 0, 0})
	if err != nil {
		t.Fatal(err)
	}
	if math.Abs(x[0]-500*math.Pi) > 1e-9 || math.Abs(y[0]-1000*math.Log(1+math.Sqrt2)) > 1e-9 || !math.IsNaN(y[1]) || !math.IsNaN(x[2]) {
		t.Errorf("got y %v, x %v", y, x)
	}
	if lat, lon, err := p.Inverse(y, x); err != nil || math.Hypot(lat[0]-45, lon[0]-90) > 1e-9 || !math.IsNaN(lat[1]) {
		t.Errorf("back to %v, %v, %v", lat, lon, err)
	}
}

func TestUnknownProjectionIsAnError(t *testing.T) {
	if _, _, err := Projection("+proj=none").Forward([]float64{0}, []float64{0}); err == nil {
		t.Error("no error")
	}
}
