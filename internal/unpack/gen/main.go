// Command gen writes the AVX2 kernels of package unpack. Run it with go generate.
package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Predicates of VCMPPS and VCMPPD. All are false for NaN but notEqual.
const (
	notEqual = operand.U8(0x04)
	atMost   = operand.U8(0x12)
	atLeast  = operand.U8(0x1d)
)

// Indices into the constants that the kernels are given.
const (
	least = iota
	greatest
	marker0
	marker1
	marker2
	notANumber
	scale
	offset
)

func main() {
	build.ConstraintExpr("amd64")
	floats()
	shuffledFloats()
	doubles()
	shorts()
	for _, size := range []int{2, 4, 8} {
		unshuffle(size)
	}
	build.Generate()
}

func begin(name, parameters, doc string) {
	build.TEXT(name, build.NOSPLIT, "func("+parameters+")")
	build.Pragma("noescape")
	build.Doc(name + " " + doc)
}

func argument(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

func at(base reg.Register, bytes int) operand.Mem { return operand.Mem{Base: base, Disp: bytes} }

// loop repeats body for each group of step numbers, then returns.
func loop(step int, body func()) {
	n := argument("n")
	build.Label("loop")
	body()
	build.SUBQ(operand.U8(step), n)
	build.JG(operand.LabelRef("loop"))
	build.VZEROUPPER()
	build.RET()
}

func advance(pointer reg.Register, bytes int) { build.ADDQ(operand.U32(bytes), pointer) }

func double(constants reg.Register, index int) reg.VecVirtual {
	v := build.YMM()
	build.VBROADCASTSD(at(constants, 8*index), v)
	return v
}

func single(constants reg.Register, index int) reg.VecVirtual {
	v := double(constants, index)
	build.VCVTPD2PSY(v, v.AsX())
	build.VBROADCASTSS(v.AsX(), v)
	return v
}

// masker loads the limits and markers. It returns code that replaces the
// values of missing numbers by NaN.
func masker(constants reg.Register, wide bool) func(numbers, values reg.VecVirtual) {
	load, compare, blend := single, build.VCMPPS, build.VBLENDVPS
	if wide {
		load, compare, blend = double, build.VCMPPD, build.VBLENDVPD
	}
	var c [notANumber + 1]reg.VecVirtual
	for i := range c {
		c[i] = load(constants, i)
	}
	return func(numbers, values reg.VecVirtual) {
		valid, also := build.YMM(), build.YMM()
		compare(atLeast, c[least], numbers, valid)
		compare(atMost, c[greatest], numbers, also)
		build.VANDPS(also, valid, valid)
		for _, marker := range []int{marker0, marker1, marker2} {
			compare(notEqual, c[marker], numbers, also)
			build.VANDPS(also, valid, valid)
		}
		blend(valid, values, c[notANumber], values)
	}
}

// sourceAhead is how many bytes ahead a stream of numbers is prefetched.
const sourceAhead = 512

// prefetcher returns code that asks for the memory that will be written next. The
// processor would not foresee it when rows come in reverse order, or in parts.
func prefetcher(dst reg.Register) func(bytes int) {
	next := operand.Mem{Base: dst, Index: argument("next"), Scale: 4}
	return func(bytes int) { build.PREFETCHT0(next.Offset(bytes)) }
}

const plainParameters = "dst *float32, src *byte, n, next int, constants *[8]float64, order *[16]byte"

func byteOrder() reg.VecVirtual {
	order := build.YMM()
	build.VBROADCASTI128(at(argument("order"), 0), order)
	return order
}

func floats() {
	begin("floatsAVX2", plainParameters, "reorders and masks n floats, a positive multiple of 8.")
	dst, src, order, mask := argument("dst"), argument("src"), byteOrder(), masker(argument("constants"), false)
	prefetch := prefetcher(dst)
	loop(8, func() {
		prefetch(0)
		build.PREFETCHT0(at(src, sourceAhead))
		x := build.YMM()
		build.VMOVDQU(at(src, 0), x)
		build.VPSHUFB(order, x, x)
		mask(x, x)
		build.VMOVUPS(x, at(dst, 0))
		advance(src, 32)
		advance(dst, 32)
	})
}

func doubles() {
	begin("doublesAVX2", plainParameters, "reorders, masks and narrows n doubles, a positive multiple of 4.")
	dst, src, order, mask := argument("dst"), argument("src"), byteOrder(), masker(argument("constants"), true)
	prefetch := prefetcher(dst)
	loop(4, func() {
		prefetch(0)
		x := build.YMM()
		build.VMOVDQU(at(src, 0), x)
		build.VPSHUFB(order, x, x)
		mask(x, x)
		build.VCVTPD2PSY(x, x.AsX())
		build.VMOVUPS(x.AsX(), at(dst, 0))
		advance(src, 32)
		advance(dst, 16)
	})
}

func shorts() {
	begin("shortsAVX2", plainParameters+", sign int",
		"reorders, masks and unpacks n shorts, a positive multiple of 8. sign is 0x8000 if they are signed, else 0.")
	dst, src, order, constants := argument("dst"), argument("src"), byteOrder(), argument("constants")
	mask, factor, addend, sign := masker(constants, false), double(constants, scale), double(constants, offset), build.YMM()
	build.VMOVQ(argument("sign"), sign.AsX())
	build.VPBROADCASTD(sign.AsX(), sign)
	prefetch := prefetcher(dst)
	loop(8, func() {
		prefetch(0)
		x, low, high := build.YMM(), build.YMM(), build.YMM()
		build.VMOVDQU(at(src, 0), x.AsX())
		build.VPSHUFB(order.AsX(), x.AsX(), x.AsX())
		build.VPMOVZXWD(x.AsX(), x)
		build.VPXOR(sign, x, x)
		build.VPSUBD(sign, x, x)
		build.VEXTRACTI128(operand.U8(1), x, high.AsX())
		build.VCVTDQ2PD(x.AsX(), low)
		build.VCVTDQ2PD(high.AsX(), high)
		for _, half := range []reg.VecVirtual{low, high} {
			build.VMULPD(factor, half, half) // not fused, so that every machine rounds alike
			build.VADDPD(addend, half, half)
			build.VCVTPD2PSY(half, half.AsX())
		}
		build.VINSERTF128(operand.U8(1), high.AsX(), low, low)
		build.VCVTDQ2PS(x, x)
		mask(x, low)
		build.VMOVUPS(low, at(dst, 0))
		advance(src, 16)
		advance(dst, 32)
	})
}

// planes returns pointers to the first byte of each plane of shuffled numbers.
func planes(count int) []reg.Register {
	pointers, stride := []reg.Register{argument("src")}, argument("stride")
	for len(pointers) < count {
		next := build.GP64()
		build.LEAQ(operand.Mem{Base: pointers[len(pointers)-1], Index: stride, Scale: 1}, next)
		pointers = append(pointers, next)
	}
	return pointers
}

// interleave turns a vector from each plane into vectors of whole numbers,
// within each 16-byte lane. Every round halves the number of planes.
func interleave(v []reg.VecVirtual, vector func() reg.VecVirtual) []reg.VecVirtual {
	half := len(v) / 2
	for round := 1; round < len(v); round *= 2 {
		var next []reg.VecVirtual
		for i := range half {
			low, high := vector(), vector()
			build.VPUNPCKLBW(v[half+i], v[i], low)
			build.VPUNPCKHBW(v[half+i], v[i], high)
			next = append(next, low, high)
		}
		v = next
	}
	return v
}

func shuffledFloats() {
	spread := build.GLOBL("spread", build.RODATA|build.NOPTR)
	for i, word := range []uint32{0, 2, 4, 6, 1, 3, 5, 7} { // undoes the split into lanes
		build.DATA(4*i, operand.U32(word))
	}
	begin("shuffledFloatsAVX2", "dst *float32, src *byte, n, next, stride int, constants *[8]float64",
		"unshuffles and masks n floats, a positive multiple of 32. Their least significant bytes are at src, the next stride further on.")
	dst, sources, mask, permutation := argument("dst"), planes(4), masker(argument("constants"), false), build.YMM()
	build.VMOVDQU(spread, permutation)
	prefetch := prefetcher(dst)
	loop(32, func() {
		prefetch(0)
		prefetch(64)
		var v []reg.VecVirtual
		for i, src := range sources {
			v = append(v, build.YMM())
			build.PREFETCHT0(at(src, sourceAhead))
			build.VPERMD(at(src, 0), permutation, v[i])
			advance(src, 32)
		}
		for i, x := range interleave(v, build.YMM) {
			mask(x, x)
			build.VMOVUPS(x, at(dst, 32*i))
		}
		advance(dst, 128)
	})
}

func unshuffle(size int) {
	begin(fmt.Sprintf("unshuffle%dAVX2", size), "dst, src *byte, n, stride int",
		fmt.Sprintf("unshuffles n numbers of %d bytes, a positive multiple of 16.", size))
	dst, sources := argument("dst"), planes(size)
	loop(16, func() {
		var v []reg.VecVirtual
		for i, src := range sources {
			v = append(v, build.XMM())
			build.VMOVDQU(at(src, 0), v[i])
			advance(src, 16)
		}
		for i, x := range interleave(v, build.XMM) {
			build.VMOVDQU(x, at(dst, 16*i))
		}
		advance(dst, 16*size)
	})
}
