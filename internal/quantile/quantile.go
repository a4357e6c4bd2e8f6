// Package quantile holds the one definition of a climate's quantiles.
package quantile

import "math"

// Of interpolates linearly between the order statistics of sorted values, as NumPy
// and R do by default. It is NaN if there are none.
func Of[T float32 | float64](sorted []T, q float64) float64 {
	if len(sorted) == 0 {
		return math.NaN()
	}
	whole, part := math.Modf(q * float64(len(sorted)-1))
	low, high := float64(sorted[int(whole)]), float64(sorted[min(int(whole)+1, len(sorted)-1)])
	return low + part*(high-low)
}
