package udunits

import (
	"errors"
	"math"
	"testing"
)

func TestLinear(t *testing.T) {
	if scale, offset, err := Linear("degC", "degF"); scale != 1.8 || math.Abs(offset-32) > 1e-10 || err != nil {
		t.Errorf("got %v, %v, %v", scale, offset, err)
	}
	for _, c := range [][2]string{{"m", "s"}, {"s", "Hz"}, {"lg(re 1 mW)", "W"}, {"W", "lg(re 1 mW)"}} {
		if _, _, err := Linear(c[0], c[1]); !errors.Is(err, ErrIncompatible) {
			t.Errorf("%v gave %v", c, err)
		}
	}
	if _, _, err := Linear("m", "smoot and ear"); err == nil || errors.Is(err, ErrIncompatible) {
		t.Errorf("an unknown unit gave %v", err)
	}
}
