//go:build noisal

package chunk

import (
	"bytes"
	"errors"
	"io"

	"github.com/klauspost/compress/zlib"
)

type inflater struct {
	source bytes.Reader
	stream io.Reader
}

func (f *inflater) reset(src []byte) error {
	f.source.Reset(src)
	if stream, ok := f.stream.(zlib.Resetter); ok {
		return stream.Reset(&f.source, nil)
	}
	stream, err := zlib.NewReader(&f.source)
	if err == nil {
		f.stream = stream
	}
	return err
}

// inflate decodes a zlib stream into the start of dst and verifies its
// checksum. Neither slice may be empty.
func (f *inflater) inflate(dst, src []byte) ([]byte, error) {
	err := f.reset(src)
	n := 0
	for err == nil && n <= len(dst) {
		room := dst[n:]
		if len(room) == 0 {
			room = make([]byte, 1) // to reach the checksum
		}
		var more int
		more, err = f.stream.Read(room)
		n += more
	}
	switch {
	case n > len(dst):
		return nil, errOverflow
	case errors.Is(err, io.EOF):
		return dst[:n], nil
	case errors.Is(err, zlib.ErrChecksum):
		return nil, errChecksum
	}
	return nil, errDamaged
}
