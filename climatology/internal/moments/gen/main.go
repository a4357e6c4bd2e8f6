// Command gen writes the AVX2 kernel of package moments.
package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // reads as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // reads as assembly
	"github.com/mmcloughlin/avo/reg"
)

const sliceHeader = 24 // bytes

func main() {
	ConstraintExpr("amd64")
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
		VCMPPD(U8(0), finite, finite, finite)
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
	Generate()
}
