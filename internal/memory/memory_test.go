package memory

import (
	"slices"
	"testing"
	"unsafe"
)

func TestLargeSlicesStartOnAHugePage(t *testing.T) {
	for _, n := range []int{0, 7, hugePage / 8, hugePage/4 + 1} {
		values := Make[float32](n)
		if len(values) != n || slices.ContainsFunc(values, func(v float32) bool { return v != 0 }) {
			t.Errorf("%d values: got %d, or some are not zero", n, len(values))
		}
		if offset := uintptr(unsafe.Pointer(unsafe.SliceData(values))) % hugePage; n >= hugePage/8 && offset != 0 {
			t.Errorf("%d values start %d bytes into a page", n, offset)
		}
	}
}
