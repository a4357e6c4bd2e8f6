package quantile

import (
	"math"
	"testing"
)

func TestOf(t *testing.T) {
	for q, want := range map[float64]float64{0: 1, 0.25: 1.75, 0.5: 3, 0.75: 5.5, 1: 10} {
		if got := Of([]float32{1, 2, 4, 10}, q); got != want {
			t.Errorf("quantile %v: got %v, want %v", q, got, want)
		}
	}
	if got := Of([]float64{}, 0.5); !math.IsNaN(got) {
		t.Errorf("of nothing: got %v", got)
	}
}
