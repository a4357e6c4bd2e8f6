package moments

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestAddSkipsWhatIsNotFinite(t *testing.T) {
	s := New(9)
	for _, v := range []float64{1, math.NaN(), 4, math.Inf(-1), 7} {
		s.Add(0, 9, 1, slices.Repeat([]float32{float32(v)}, 9))
	}
	for point := range 9 {
		if mean, deviation := s.MeanAndDeviation(point); mean != 4 || deviation != 3 {
			t.Errorf("point %d: got %v and %v", point, mean, deviation)
		}
	}
}

func TestKernelEqualsItsTwin(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	const points = 50
	got, want := New(points), New(points)
	for range 500 {
		fields := make([][]float32, random.IntN(6))
		for k := range fields {
			for range points {
				choices := []float64{1e5 * random.NormFloat64(), random.Float64(), 0, math.NaN(), math.Inf(1)}
				fields[k] = append(fields[k], float32(choices[random.IntN(len(choices))]))
			}
		}
		begin := random.IntN(points)
		end, weight := begin+random.IntN(points-begin+1), random.NormFloat64()
		got.Add(begin, end, weight, fields...)
		want.addPlain(begin, end, weight, fields)
	}
	if !floats.Equal(got.Count, want.Count) || !floats.Equal(got.Sum, want.Sum) || !floats.Equal(got.Squares, want.Squares) {
		t.Errorf("got %v, want %v", got, want)
	}
}
