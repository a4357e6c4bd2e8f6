package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // reads as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // reads as assembly
	"github.com/mmcloughlin/avo/reg"
)

func addRunningCount16() {
	function("addRunningCount16", "(dst, below *uint16, cells *uint64, counts *uint16, n int)")
	dst, below, cells, counts := arrayOf("dst", 2), arrayOf("below", 2), argument("cells"), argument("counts")
	lastWord, run := constant(0x0f0e0f0e0f0e0f0e), zeros(1)[0]
	loop(16, func(i reg.Register) {
		ofByte := func(k int) Mem {
			b := GP64()
			MOVBQZX(Mem{Base: cells, Disp: k}, b)
			ADDQ(b, b)
			return Mem{Base: counts, Index: b, Scale: 8}
		}
		x, first := YMM(), ofByte(0)
		VMOVDQU(first, x.AsX())
		VINSERTI128(U8(1), ofByte(1), x, x)
		ADDQ(U8(2), cells)
		firstTotal := YMM()
		VPBROADCASTW(first.Offset(14), firstTotal)
		totals := op(VPSHUFB, lastWord, x)
		VPBLENDD(U8(0x0f), zeros(1)[0], firstTotal, firstTotal) // the upper half follows the lower
		VPADDW(firstTotal, x, x)
		VMOVDQU(op(VPADDW, below.at(i), op(VPADDW, run, x)), dst.at(i))
		swapped := YMM()
		VPERM2I128(U8(0x01), totals, totals, swapped)
		VPADDW(op(VPADDW, totals, swapped), run, run)
	})
	finish()
}

func addRunningCount32() {
	function("addRunningCount32", "(dst, below *uint32, cells *uint64, counts *uint32, n int)")
	dst, below, cells, counts := arrayOf("dst", 4), arrayOf("below", 4), argument("cells"), argument("counts")
	run := zeros(1)[0]
	loop(8, func(i reg.Register) {
		b, total := GP64(), YMM()
		MOVBQZX(Mem{Base: cells}, b)
		INCQ(cells)
		SHLQ(U8(5), b)
		ofByte := Mem{Base: counts, Index: b, Scale: 1}
		VMOVDQU(op(VPADDD, below.at(i), op(VPADDD, ofByte, run)), dst.at(i))
		VPBROADCASTD(ofByte.Offset(28), total)
		VPADDD(total, run, run)
	})
	finish()
}

func scale() {
	function("scale", "(dst *float64, counts *uint16, factor float64, n int)")
	dst, counts, factor := arrayOf("dst", 8), arrayOf("counts", 2), broadcast(VBROADCASTSD, "factor")
	loop(4, func(i reg.Register) {
		v := YMM()
		VPMOVZXWD(counts.at(i), v.AsX())
		VCVTDQ2PD(v.AsX(), v)
		VMOVDQU(op(VMULPD, factor, v), dst.at(i))
	})
	finish()
}

func addRunningSum() {
	function("addRunningSum", "(dst, below, cells *float64, n int)")
	dst, below, cells := arrayOf("dst", 8), arrayOf("below", 8), arrayOf("cells", 8)
	run, zero := zeros(1)[0], zeros(1)[0]
	loop(4, func(i reg.Register) {
		x := load(cells.at(i))               // a b c d
		VADDPD(op(VUNPCKLPD, x, zero), x, x) // a a+b c c+d
		totals, swapped := op(VUNPCKHPD, x, x), YMM()
		VPERM2I128(U8(0x01), totals, totals, swapped)
		VADDPD(run, x, x)
		VADDPD(op(VADDPD, totals, swapped), run, run)
		VPBLENDD(U8(0x0f), zero, swapped, swapped) // the upper half follows the lower
		VMOVDQU(op(VADDPD, below.at(i), op(VADDPD, swapped, x)), dst.at(i))
	})
	finish()
}

// band returns a function that emits the windows of two table rows at i.
func band(top, bottom array, width reg.Register, subtract func(...Op)) func(i reg.Register) reg.VecVirtual {
	topEast, bottomEast := top.shifted(width), bottom.shifted(width)
	return func(i reg.Register) reg.VecVirtual {
		west := op(subtract, bottom.at(i), load(top.at(i)))
		return op(subtract, west, op(subtract, bottomEast.at(i), load(topEast.at(i))))
	}
}

// windowProducts16 takes any n from 16 up: its last vector overlaps the one
// before, and keep masks the lanes that are new.
func windowProducts16() {
	function("windowProducts16", "(fTop, fBottom, oTop, oBottom, keep *uint16, width, batch, n int) (squares, products uint64)")
	width := argument("width")
	f := band(arrayOf("fTop", 2), arrayOf("fBottom", 2), width, VPSUBW)
	o := band(arrayOf("oTop", 2), arrayOf("oBottom", 2), width, VPSUBW)
	products := func(p, q reg.VecVirtual) []reg.VecVirtual {
		d := op(VPSUBW, q, p)
		return []reg.VecVirtual{op(VPMADDWD, d, d), op(VPMADDWD, p, q)}
	}
	i, last, end := GP64(), argument("n"), GP64()
	SUBQ(U8(16), last)
	keep := load(Mem{Base: argument("keep")})
	narrow, wide, zero := products(op(VANDPS, keep, f(last)), op(VANDPS, keep, o(last))), zeros(2), zeros(1)[0]
	XORQ(i, i)

	Label("batch") // widen the 32-bit sums before they can overflow
	for k := range wide {
		VPADDQ(op(VPUNPCKLDQ, zero, narrow[k]), wide[k], wide[k])
		VPADDQ(op(VPUNPCKHDQ, zero, narrow[k]), wide[k], wide[k])
		VPXOR(narrow[k], narrow[k], narrow[k])
	}
	CMPQ(i, last)
	JGE(LabelRef("done"))
	Load(Param("batch"), end)
	ADDQ(i, end)
	CMPQ(end, last)
	CMOVQGT(last, end)
	Label("loop")
	for k, v := range products(f(i), o(i)) {
		VPADDD(v, narrow[k], narrow[k])
	}
	ADDQ(U8(16), i)
	CMPQ(i, end)
	JLT(LabelRef("loop"))
	JMP(LabelRef("batch"))

	Label("done")
	returnProducts(wide)
}

func windowProducts32() {
	function("windowProducts32", "(fTop, fBottom, oTop, oBottom *uint32, width, n int) (squares, products uint64)")
	width := argument("width")
	f := band(arrayOf("fTop", 4), arrayOf("fBottom", 4), width, VPSUBD)
	o := band(arrayOf("oTop", 4), arrayOf("oBottom", 4), width, VPSUBD)
	sums := zeros(2)
	multiplyEven := func(p, q reg.VecVirtual) {
		d := op(VPSUBD, q, p)
		VPADDQ(op(VPMULDQ, d, d), sums[0], sums[0])
		VPADDQ(op(VPMULDQ, p, q), sums[1], sums[1])
	}
	loop(8, func(i reg.Register) {
		p, q := f(i), o(i)
		multiplyEven(p, q)
		multiplyEven(op(VPSRLQ, U8(32), p), op(VPSRLQ, U8(32), q))
	})
	returnProducts(sums)
}

// returnProducts adds up the 64-bit lanes of the two results.
func returnProducts(sums []reg.VecVirtual) {
	for k, name := range []string{"squares", "products"} {
		sum := sums[k]
		half, total := XMM(), GP64()
		VEXTRACTI128(U8(1), sum, half)
		VPADDQ(half, sum.AsX(), sum.AsX())
		VPSRLDQ(U8(8), sum.AsX(), half)
		VPADDQ(half, sum.AsX(), half)
		VMOVQ(half, total)
		Store(total, Return(name))
	}
	finish()
}

func windowSums() {
	function("windowSums", "(dst, top, bottom *float64, width, n int)")
	dst := arrayOf("dst", 8)
	windows := band(arrayOf("top", 8), arrayOf("bottom", 8), argument("width"), VSUBPD)
	loop(4, func(i reg.Register) { VMOVDQU(windows(i), dst.at(i)) })
	finish()
}

func sumFractions() {
	function("sumFractions", "(sums, f, o, cells, centreF, centreO, w *float64, least float64, n int)")
	f, o, cells, w := arrayOf("f", 8), arrayOf("o", 8), arrayOf("cells", 8), arrayOf("w", 8)
	centreF, centreO := arrayOf("centreF", 8), arrayOf("centreO", 8)
	least, one, s := broadcast(VBROADCASTSD, "least"), constant(one64), zeros(6)
	loop(4, func(i reg.Register) {
		count, enough := load(cells.at(i)), YMM()
		VCMPPD(greaterEqual, least, count, enough)
		weight := op(VANDPD, w.at(i), enough)
		scaled := op(VANDPD, enough, op(VDIVPD, op(VMULPD, count, count), weight))
		VADDPD(op(VANDPD, one, enough), s[0], s[0])
		VADDPD(weight, s[1], s[1])
		p := load(f.at(i))
		d := op(VSUBPD, o.at(i), p)
		VFMADD231PD(scaled, op(VMULPD, d, d), s[2])
		VFMADD231PD(scaled, op(VMULPD, o.at(i), p), s[3])
		VFMADD231PD(centreF.at(i), weight, s[4])
		VFMADD231PD(centreO.at(i), weight, s[5])
	})
	store(s, Mem{Base: argument("sums")})
	finish()
}
