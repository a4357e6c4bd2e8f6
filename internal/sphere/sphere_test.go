package sphere

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"
)

func TestKnownValues(t *testing.T) {
	for name, c := range map[string][2]float64{
		"across the date line":   {Distance(0, 179, 0, -179), 2},
		"over the pole":          {Distance(80, 0, 80, 180), 20},
		"towards the north":      {Heading(30, 40, r3.Vec{Z: 1}), math.Pi / 2},
		"a negative longitude":   {Wrap(-10, 0), 350},
		"just short of the seam": {Wrap(-1e-20, 0), 0},
	} {
		if math.Abs(c[0]-c[1]) > 1e-12 {
			t.Errorf("%s: got %v, want %v", name, c[0], c[1])
		}
	}
}
