package moments

import (
	"math"

	"golang.org/x/sys/cpu"
)

// addVector adds as many leading points as the kernel takes, and returns the first that is left.
func (s Sums) addVector(begin, end int, weight float64, fields [][]float32) int {
	end -= (end - begin) % 8
	if !cpu.X86.HasAVX2 || end <= begin || len(fields) == 0 {
		return begin
	}
	for _, field := range fields {
		_ = field[end-1] // the kernel checks no bounds
	}
	addAVX2(&s.Count[:end][0], &s.Sum[:end][0], &s.Squares[:end][0], fields, begin, end, weight)
	return end
}

// summariseVector is to Summarise what addVector is to Add.
func (s Sums) summariseVector(begin, end int, mean, deviation, count []float32) int {
	end -= (end - begin) % 4
	if !cpu.X86.HasAVX2 || end <= begin {
		return begin
	}
	summariseAVX2(&s.Count[:end][0], &s.Sum[:end][0], &s.Squares[:end][0],
		&mean[:end][0], &deviation[:end][0], &count[:end][0], begin, end, 1, roundingError, math.NaN())
	return end
}
