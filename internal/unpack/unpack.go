// Package unpack turns stored numbers into values: it undoes byte order and
// shuffling, masks what is missing, and applies scale and offset, in one pass.
package unpack

import (
	"encoding/binary"
	"math"
	"slices"
)

// A Kind is a stored numeric type.
type Kind int

// The kinds. Each unsigned integer follows its signed twin.
const (
	Int8 Kind = iota
	Uint8
	Int16
	Uint16
	Int32
	Uint32
	Int64
	Uint64
	Float32
	Float64
)

// Size returns the bytes in one number.
func (k Kind) Size() int { return [...]int{1, 1, 2, 2, 4, 4, 8, 8, 4, 8}[k] }

// Rules say what stored numbers mean. A number that equals a marker, lies
// outside Min to Max, or gives no finite value is missing. Any other stands for
// number*Scale + Offset, computed in double precision.
type Rules struct {
	Kind          Kind
	BigEndian     bool
	Markers       []float64
	Min, Max      float64
	Scale, Offset float64
}

// A Decoder applies Rules. Missing values come out as NaN.
type Decoder struct {
	rules Rules
}

// NewDecoder prepares rules for use. Markers and limits must be numbers that
// the kind can hold, or infinite.
func NewDecoder(r Rules) *Decoder {
	return &Decoder{rules: r}
}

// Float32s decodes the first len(dst) numbers of src.
func (d *Decoder) Float32s(dst []float32, src []byte) {
	var wide [256]float64
	for part := range slices.Chunk(dst, len(wide)) {
		d.Float64s(wide[:len(part)], src)
		for i := range part {
			part[i] = float32(wide[i])
			if math.IsInf(float64(part[i]), 0) {
				part[i] = float32(math.NaN())
			}
		}
		src = src[len(part)*d.rules.Kind.Size():]
	}
}

// Float64s decodes the first len(dst) numbers of src.
func (d *Decoder) Float64s(dst []float64, src []byte) {
	r := &d.rules
	Widen(dst, src, r.Kind, r.BigEndian)
	packed := r.Scale != 1 || r.Offset != 0
	for i, x := range dst {
		y := x
		if packed {
			y = float64(x*r.Scale) + r.Offset // the conversion forbids a fused multiply-add
		}
		if !(x >= r.Min && x <= r.Max) || math.IsInf(y, 0) || slices.Contains(r.Markers, x) {
			y = math.NaN()
		}
		dst[i] = y
	}
}

// Widen converts the first len(dst) numbers of src as they are.
func Widen(dst []float64, src []byte, k Kind, bigEndian bool) {
	var order binary.ByteOrder = binary.LittleEndian
	if bigEndian {
		order = binary.BigEndian
	}
	for i := range dst {
		switch k {
		case Int8:
			dst[i] = float64(int8(src[i]))
		case Uint8:
			dst[i] = float64(src[i])
		case Int16:
			dst[i] = float64(int16(order.Uint16(src[2*i:])))
		case Uint16:
			dst[i] = float64(order.Uint16(src[2*i:]))
		case Int32:
			dst[i] = float64(int32(order.Uint32(src[4*i:])))
		case Uint32:
			dst[i] = float64(order.Uint32(src[4*i:]))
		case Int64:
			dst[i] = float64(int64(order.Uint64(src[8*i:])))
		case Uint64:
			dst[i] = float64(order.Uint64(src[8*i:]))
		case Float32:
			dst[i] = float64(math.Float32frombits(order.Uint32(src[4*i:])))
		case Float64:
			dst[i] = math.Float64frombits(order.Uint64(src[8*i:]))
		}
	}
}
