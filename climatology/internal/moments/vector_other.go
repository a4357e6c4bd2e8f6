//go:build !amd64

package moments

// Without a kernel, the plain twin does all the work.
func (Sums) addVector(begin, _ int, _ float64, _ [][]float32) int { return begin }
