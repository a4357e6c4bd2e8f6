// Command gen writes the AVX2 kernels of package moments.
package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // reads as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // reads as assembly
	"github.com/mmcloughlin/avo/reg"
)

const sliceHeader = 24 // bytes

func main() {
	ConstraintExpr("amd64")
	add()
	summarise()
	Generate()
}

// Predicates of VCMPPD. Both are false for NaN.
const equal, atMost = U8(0x00), U8(0x12)

func add() {
	TEXT("addAVX2", NOSPLIT, "func(count, sum, squares *float64, fields [][]float32, begin, end int, weight float64)")
	Doc("addAVX2 is addPlain for at least one field and a positive multiple of 8 points.")
	Pragma("noescape")
	arrays := [3]reg.Register{Load(Param("count"), GP64()), Load(Param("sum"), GP64()), Load(Param("squares"), GP64())}
	fields, n := Load(Param("fields").Base(), GP64()), Load(Param("fields").Len(), GP64())
	point, end := Load(Param("begin"), GP64()), Load(Param("end"), GP64())
	weight := YMM()
	VBROADCASTSD(Load(Param("weight"), XMM()), weight)

	// Eight points' sums stay in registers, in two halves, while every field is added.
	var totals [2][3]reg.VecVirtual
	eachTotal := func(move func(memory Mem, total reg.VecVirtual)) {
		for half := range totals {
			for k, array := range arrays {
				if totals[half][k] == nil {
					totals[half][k] = YMM()
				}
				move(Mem{Base: array, Index: point, Scale: 8, Disp: 32 * half}, totals[half][k])
			}
		}
	}
	Label("points")
	eachTotal(func(memory Mem, total reg.VecVirtual) { VMOVUPD(memory, total) })
	header, left := GP64(), GP64()
	MOVQ(fields, header)
	MOVQ(n, left)

	Label("fields")
	field := GP64()
	MOVQ(Mem{Base: header}, field)
	for half, total := range totals {
		value, finite, term := YMM(), YMM(), YMM()
		VCVTPS2PD(Mem{Base: field, Index: point, Scale: 4, Disp: 16 * half}, value)
		VSUBPD(value, value, finite) // NaN unless the value is finite
		VCMPPD(equal, finite, finite, finite)
		VANDPD(finite, value, value)
		VANDPD(finite, weight, term)
		VADDPD(term, total[0], total[0])
		for _, power := range total[1:] {
			VMULPD(value, term, term)
			VADDPD(term, power, power)
		}
	}
	ADDQ(U8(sliceHeader), header)
	DECQ(left)
	JNZ(LabelRef("fields"))

	eachTotal(func(memory Mem, total reg.VecVirtual) { VMOVUPD(total, memory) })
	ADDQ(U8(8), point)
	CMPQ(point, end)
	JL(LabelRef("points"))
	VZEROUPPER()
	RET()
}

func summarise() {
	TEXT("summariseAVX2", NOSPLIT,
		"func(count, sum, squares *float64, means, deviations, counts *float32, begin, end int, one, tolerance, nan float64)")
	Doc("summariseAVX2 is summarisePlain for a positive multiple of 4 points.")
	Pragma("noescape")
	point, end := Load(Param("begin"), GP64()), Load(Param("end"), GP64())
	array := func(name string, size uint8) Mem {
		return Mem{Base: Load(Param(name), GP64()), Index: point, Scale: size}
	}
	constant := func(name string) reg.VecVirtual {
		v := YMM()
		VBROADCASTSD(Load(Param(name), XMM()), v)
		return v
	}
	from := []Mem{array("count", 8), array("sum", 8), array("squares", 8)}
	to := []Mem{array("means", 4), array("deviations", 4), array("counts", 4)}
	one, tolerance, nan, zero := constant("one"), constant("tolerance"), constant("nan"), YMM()
	VXORPD(zero, zero, zero)

	Label("points")
	count, sum, squares := YMM(), YMM(), YMM()
	for k, v := range []reg.VecVirtual{count, sum, squares} {
		VMOVUPD(from[k], v)
	}
	mean, scatter, deviation, mask := YMM(), YMM(), YMM(), YMM()
	VDIVPD(count, sum, mean)
	VMULPD(mean, sum, scatter)
	VSUBPD(scatter, squares, scatter)
	VSUBPD(one, count, deviation)
	VDIVPD(deviation, scatter, deviation)
	VSQRTPD(deviation, deviation)

	VSUBPD(squares, zero, mask)
	VMAXPD(squares, mask, mask) // the absolute value
	VMULPD(tolerance, mask, mask)
	VCMPPD(atMost, mask, scatter, mask)
	VANDNPD(deviation, mask, deviation)
	VCMPPD(equal, one, count, mask)
	VBLENDVPD(mask, nan, deviation, deviation)
	VCMPPD(equal, zero, count, mask)
	VBLENDVPD(mask, nan, deviation, deviation)
	VBLENDVPD(mask, nan, mean, mean)

	for k, v := range []reg.VecVirtual{mean, deviation, count} {
		VCVTPD2PSY(v, v.AsX())
		VMOVUPS(v.AsX(), to[k])
	}
	ADDQ(U8(4), point)
	CMPQ(point, end)
	JL(LabelRef("points"))
	VZEROUPPER()
	RET()
}
