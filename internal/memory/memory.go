// Package memory allocates the large buffers that fields pass through.
package memory

import "unsafe"

const hugePage = 2 << 20

// Make is make([]T, n), but asks for huge pages if the slice is large. A sweep over
// a field then misses the TLB, and faults, once in 2 MiB instead of once in 4 KiB.
func Make[T byte | float32](n int) []T {
	size := int(unsafe.Sizeof(T(0)))
	if n*size < hugePage/2 {
		return make([]T, n)
	}
	whole := (n*size + hugePage - 1) / hugePage * hugePage
	block := make([]byte, whole+hugePage) // the slack is never touched, so it costs addresses only
	block = block[-uintptr(unsafe.Pointer(&block[0]))%hugePage:][:whole]
	adviseHugePages(block)
	return unsafe.Slice((*T)(unsafe.Pointer(&block[0])), n)
}
