package kernel

import (
	"math"
	"sync"
)

// AddDeviations adds d = x[i]-pivot[i] to sum[i] and d² to squares[i], where
// both x[i] and pivot[i] are finite.
func AddDeviations(sum, squares []float64, x, pivot []float32) {
	sum, squares, pivot = sum[:len(x)], squares[:len(x)], pivot[:len(x)]
	done := vectorPart(len(x), 4)
	if done > 0 {
		addDeviationsAVX2(&sum[0], &squares[0], &x[0], &pivot[0], done)
	}
	for i := done; i < len(x); i++ {
		if IsFinite(x[i]) && IsFinite(pivot[i]) {
			d := float64(x[i]) - float64(pivot[i])
			sum[i] += d
			squares[i] = math.FMA(d, d, squares[i])
		}
	}
}

// Width is the number of points whose members are sorted side by side.
const Width = 64

// A Row holds one member, or after [SortColumns] one rank, at [Width] points.
type Row [Width]float32

// Gather copies the members' values from lo into the first len(present) columns
// of rows, with +Inf for each that is not finite, and counts the others.
func Gather(rows []Row, present []uint16, members [][]float32, lo int) {
	rows = rows[:len(members)]
	if useAVX2 && len(present) == Width {
		for _, x := range members {
			_ = x[lo+Width-1]
		}
		gatherAVX2(&rows[0][0], &present[0], &members[0], lo, len(members))
		return
	}
	clear(present)
	for k, x := range members {
		for i, v := range x[lo:][:len(present)] {
			if rows[k][i] = float32(math.Inf(1)); IsFinite(v) {
				rows[k][i] = v
				present[i]++
			}
		}
	}
}

// SortColumns sorts each of the first n columns of rows into ascending order,
// and may sort the others. A column that holds NaN comes out garbled.
func SortColumns(rows []Row, n int) {
	if len(rows) < 2 {
		return
	}
	pairs := network(len(rows))
	if useAVX2 {
		sortColumnsAVX2(&rows[0][0], &pairs[0][0], len(pairs))
		return
	}
	for _, p := range pairs {
		a, b := rows[p[0]][:n], rows[p[1]][:n]
		for i := range a {
			a[i], b[i] = min(a[i], b[i]), max(a[i], b[i])
		}
	}
}

var networks sync.Map // size to [][2]uint32

// network returns the comparisons of Batcher's odd-even merge sort of n items.
func network(n int) [][2]uint32 {
	if known, ok := networks.Load(n); ok {
		return known.([][2]uint32)
	}
	var pairs [][2]uint32
	for run := 1; run < n; run *= 2 {
		for gap := run; gap > 0; gap /= 2 {
			for start := gap % run; start+gap < n; start += 2 * gap {
				for i := start; i < min(start+gap, n-gap); i++ {
					if i/(2*run) == (i+gap)/(2*run) {
						pairs = append(pairs, [2]uint32{uint32(i), uint32(i + gap)})
					}
				}
			}
		}
	}
	networks.Store(n, pairs)
	return pairs
}

// Distances gives, for each of the len(o) columns of the sorted rows, the sum
// of |x-o| over its values and the sum of |x-y| over its unordered pairs.
func Distances(toTruth, between []float64, rows []Row, o []float32) {
	toTruth, between, _ = toTruth[:len(o)], between[:len(o)], rows[0][:len(o)]
	done := vectorPart(len(o), 16)
	if done > 0 {
		distancesAVX2(&toTruth[0], &between[0], &rows[0][0], &o[0], len(rows), done)
	}
	for i := done; i < len(o); i++ {
		toTruth[i], between[i] = ColumnDistances(rows, i, o[i])
	}
}

// ColumnDistances is [Distances] for one column.
func ColumnDistances(rows []Row, column int, o float32) (toTruth, between float64) {
	excess := float64(1 - len(rows)) // values below this one, less those above it
	for k := range rows {
		d := float64(rows[k][column]) - float64(o)
		toTruth += math.Abs(d)
		between = math.FMA(excess, d, between)
		excess += 2
	}
	return toTruth, between
}

// CountBelow adds 1 to below[i] where x[i] < limit[i], and to notAbove[i] where
// x[i] <= limit[i], if x[i] is finite.
func CountBelow(below, notAbove []uint16, x, limit []float32) {
	below, notAbove, limit = below[:len(x)], notAbove[:len(x)], limit[:len(x)]
	done := vectorPart(len(x), 16)
	if done > 0 {
		countBelowAVX2(&below[0], &notAbove[0], &x[0], &limit[0], done)
	}
	for i := done; i < len(x); i++ {
		if IsFinite(x[i]) && x[i] <= limit[i] {
			notAbove[i]++
			if x[i] < limit[i] {
				below[i]++
			}
		}
	}
}
