package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // reads as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // reads as assembly
	"github.com/mmcloughlin/avo/reg"
)

func addRunningSum() {
	function("addRunningSum", "(dst, below, cells *uint16, n int)")
	dst, below, cells := arrayOf("dst", 2), arrayOf("below", 2), arrayOf("cells", 2)
	lastWord, run := constant(0x0f0e0f0e0f0e0f0e), zeros(1)[0]
	loop(16, func(i reg.Register) {
		x := load(cells.at(i))
		for _, bytes := range []U8{2, 4, 8} { // running sums within each half
			shifted := YMM()
			VPSLLDQ(bytes, x, shifted)
			VPADDW(shifted, x, x)
		}
		totals, swapped := op(VPSHUFB, lastWord, x), YMM()
		VPERM2I128(U8(0x01), totals, totals, swapped)
		VPADDW(run, x, x)
		VPADDW(op(VPADDW, totals, swapped), run, run)
		VPBLENDD(U8(0x0f), zeros(1)[0], swapped, swapped) // the upper half follows the lower
		VPADDW(swapped, x, x)
		VMOVDQU(op(VPADDW, below.at(i), x), dst.at(i))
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

func windowProducts() {
	function("windowProducts", "(fTop, fBottom, oTop, oBottom *uint16, width, n int) (squares, products uint64)")
	width := argument("width")
	f := band(arrayOf("fTop", 2), arrayOf("fBottom", 2), width, VPSUBW)
	o := band(arrayOf("oTop", 2), arrayOf("oBottom", 2), width, VPSUBW)
	// Pairs of 32-bit products are added as one 64-bit number, and the upper
	// ones again on their own, which is enough to untangle them at the end.
	both, upper := zeros(2), zeros(2)
	loop(16, func(i reg.Register) {
		p, q := f(i), o(i)
		d := op(VPSUBW, q, p)
		for k, v := range []reg.VecVirtual{op(VPMADDWD, d, d), op(VPMADDWD, p, q)} {
			VPADDQ(v, both[k], both[k])
			VPADDQ(op(VPSRLQ, U8(32), v), upper[k], upper[k])
		}
	})
	for k, name := range []string{"squares", "products"} {
		sum := op(VPADDQ, upper[k], op(VPSUBQ, op(VPSLLQ, U8(32), upper[k]), both[k]))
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
