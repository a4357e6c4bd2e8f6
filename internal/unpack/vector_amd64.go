package unpack

import (
	"math"

	"golang.org/x/sys/cpu"
)

// A vectorDecoder hands a kernel as many leading numbers as it takes. Each
// method returns how many that was: none if no kernel fits the rules or the CPU.
type vectorDecoder struct {
	usable    bool
	kind      Kind
	bigEndian bool
	constants [8]float64 // least, greatest, three markers, NaN, scale, offset
	order     [16]byte   // for VPSHUFB
}

func newVectorDecoder(r Rules) vectorDecoder {
	v := vectorDecoder{kind: r.Kind, bigEndian: r.BigEndian}
	switch r.Kind {
	case Float32, Float64:
		v.usable = !r.packed()
	case Int16, Uint16:
		v.usable = math.Abs(r.Scale)*65536+math.Abs(r.Offset) < math.MaxFloat32
	default:
	}
	v.usable = v.usable && cpu.X86.HasAVX2 && len(r.Markers) <= 3
	nan := math.NaN()
	v.constants = [8]float64{max(r.Min, -math.MaxFloat32), min(r.Max, math.MaxFloat32), nan, nan, nan, nan, r.Scale, r.Offset}
	copy(v.constants[2:5], r.Markers)
	for i := range v.order {
		v.order[i] = byte(i)
		if r.BigEndian {
			v.order[i] ^= byte(r.Kind.Size() - 1)
		}
	}
	return v
}

func (v *vectorDecoder) decode(dst []float32, src []byte) int {
	n := len(dst) &^ 7
	if !v.usable || n == 0 {
		return 0
	}
	switch v.kind {
	case Float32:
		floatsAVX2(&dst[0], &src[0], n, &v.constants, &v.order)
	case Float64:
		doublesAVX2(&dst[0], &src[0], n, &v.constants, &v.order)
	case Int16:
		shortsAVX2(&dst[0], &src[0], n, &v.constants, &v.order, 0x8000)
	default:
		shortsAVX2(&dst[0], &src[0], n, &v.constants, &v.order, 0)
	}
	return n
}

func (v *vectorDecoder) decodeShuffled(dst []float32, shuffled []byte, first int) int {
	n, stride := len(dst)&^31, len(shuffled)/4
	if !v.usable || v.kind != Float32 || n == 0 {
		return 0
	}
	_ = shuffled[3*stride+first+n-1]
	if v.bigEndian {
		first, stride = first+3*stride, -stride
	}
	shuffledFloatsAVX2(&dst[0], &shuffled[first], n, stride, &v.constants)
	return n
}

func vectorUnshuffle(dst, shuffled []byte, size, first int) int {
	if !cpu.X86.HasAVX2 || len(dst) < 16*size {
		return 0
	}
	n, stride := len(dst)/size&^15, len(shuffled)/size
	_ = shuffled[(size-1)*stride+first+n-1]
	switch size {
	case 2:
		unshuffle2AVX2(&dst[0], &shuffled[first], n, stride)
	case 4:
		unshuffle4AVX2(&dst[0], &shuffled[first], n, stride)
	case 8:
		unshuffle8AVX2(&dst[0], &shuffled[first], n, stride)
	default:
		return 0
	}
	return n
}
