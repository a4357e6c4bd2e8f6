//go:build !noisal

package chunk

/*
#cgo pkg-config: libisal
#cgo noescape inflate_zlib
#cgo nocallback inflate_zlib
#include <isa-l/igzip_lib.h>

// inflate_zlib returns the number of bytes written. The state is on the stack,
// since it points into Go's buffers.
static uint32_t inflate_zlib(uint8_t *dst, uint32_t room, uint8_t *src, uint32_t size, int *status) {
	struct inflate_state state;
	isal_inflate_init(&state);
	state.crc_flag = ISAL_ZLIB;
	state.next_in = src;
	state.avail_in = size;
	state.next_out = dst;
	state.avail_out = room;
	*status = isal_inflate_stateless(&state);
	return room - state.avail_out;
}
*/
import "C"

type inflater struct{}

// inflate decodes a zlib stream into the start of dst and verifies its
// checksum. Neither slice may be empty.
func (inflater) inflate(dst, src []byte) ([]byte, error) {
	var status C.int
	n := C.inflate_zlib((*C.uint8_t)(&dst[0]), C.uint32_t(len(dst)), (*C.uint8_t)(&src[0]), C.uint32_t(len(src)), &status)
	switch status {
	case C.ISAL_DECOMP_OK:
		return dst[:n], nil
	case C.ISAL_OUT_OVERFLOW:
		return nil, errOverflow
	case C.ISAL_INCORRECT_CHECKSUM:
		return nil, errChecksum
	}
	return nil, errDamaged
}
