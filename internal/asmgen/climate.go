package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // reads as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // reads as assembly
	"github.com/mmcloughlin/avo/reg"
)

func climateSums() []array {
	return []array{arrayOf("count", 8), arrayOf("sum", 8), arrayOf("squares", 8)}
}

// addFields keeps eight points' sums in registers, in two halves, while it adds every field.
func addFields() {
	function("add", "(count, sum, squares *float64, fields *[]float32, many, begin, n int, weight float64)")
	sums, weight := climateSums(), broadcast(VBROADCASTSD, "weight")
	loop(8, func(i reg.Register) {
		var totals [2][]reg.VecVirtual
		for half := range totals {
			for _, s := range sums {
				totals[half] = append(totals[half], load(s.at(i).Offset(32*half)))
			}
		}
		header, left, point, field := argument("fields"), argument("many"), argument("begin"), array{GP64(), 4}
		ADDQ(i, point)
		Label("field")
		MOVQ(Mem{Base: header}, field.base)
		for half, total := range totals {
			value := widen(field.at(point).Offset(16 * half))
			zero := op(VSUBPD, value, value) // NaN unless the value is finite
			finite := compare(VCMPPD, equal, zero, zero)
			value, term := op(VANDPD, finite, value), op(VANDPD, finite, weight)
			VADDPD(term, total[0], total[0])
			for _, power := range total[1:] {
				VMULPD(value, term, term)
				VADDPD(term, power, power)
			}
		}
		ADDQ(U8(sliceBytes), header)
		DECQ(left)
		JNZ(LabelRef("field"))
		for half, total := range totals {
			for k, s := range sums {
				VMOVDQU(total[k], s.at(i).Offset(32*half))
			}
		}
	})
	finish()
}

func summarise() {
	function("summarise", "(count, sum, squares *float64, means, deviations, counts *float32, n int, one, tolerance, nan float64)")
	sums, results := climateSums(), []array{arrayOf("means", 4), arrayOf("deviations", 4), arrayOf("counts", 4)}
	one, tolerance, nan := broadcast(VBROADCASTSD, "one"), broadcast(VBROADCASTSD, "tolerance"), broadcast(VBROADCASTSD, "nan")
	zero, signless := zeros(1)[0], constant(signless64)
	loop(4, func(i reg.Register) {
		count, sum, squares := load(sums[0].at(i)), load(sums[1].at(i)), load(sums[2].at(i))
		mean := op(VDIVPD, count, sum)
		scatter := op(VSUBPD, op(VMULPD, mean, sum), squares)
		deviation := op(VDIVPD, op(VSUBPD, one, count), scatter)
		VSQRTPD(deviation, deviation)
		VANDNPD(deviation, compare(VCMPPD, lessEqual, op(VMULPD, tolerance, op(VANDPD, signless, squares)), scatter), deviation)
		none := compare(VCMPPD, equal, zero, count)
		VBLENDVPD(op(VORPD, none, compare(VCMPPD, equal, one, count)), nan, deviation, deviation)
		VBLENDVPD(none, nan, mean, mean)
		for k, v := range []reg.VecVirtual{mean, deviation, count} {
			VCVTPD2PSY(v, v.AsX())
			VMOVUPS(v.AsX(), results[k].at(i))
		}
	})
	finish()
}
