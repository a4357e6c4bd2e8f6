package grid

import (
	"fmt"
	"math"
	"slices"

	"github.com/gridverify/gridverify/internal/sphere"
)

// An axis is one direction of a grid that has two.
type axis struct {
	centres []float64
	edges   []float64
	bounds  []float64 // two for each centre if the file gave any, until edges are made of them
	stored  []float64 // the centres as the file has them, if that differs
}

// orientAxes builds a grid from axes in the order of a file.
func orientAxes(kind Kind, y, x axis, m *mapping, transposed bool) (*Grid, error) {
	s := storage{transposed: transposed}
	y.stored, x.stored = y.centres, x.centres
	angular := kind == LatLon || m != nil && m.rotated()
	if angular {
		x.centres = unwrap(x.centres)
		x.keep(distinctColumns(x.centres))
	}
	var yOK, xOK bool
	s.flipRows, yOK = y.ascend()
	s.flipColumns, xOK = x.ascend()
	if !yOK || !xOK {
		return nil, fmt.Errorf("its horizontal axes are not in order, or have missing or repeated values")
	}
	wraps := false
	if angular {
		if span := x.centres[len(x.centres)-1] - x.centres[0]; span >= 360 {
			return nil, fmt.Errorf("its longitudes are not in order, or span %g degrees", span)
		}
		s.shift, wraps = x.moveSeam()
	}
	return newAxial(kind, y, x, wraps, m, s)
}

// newAxial builds a grid from ascending axes.
func newAxial(kind Kind, y, x axis, wraps bool, m *mapping, s storage) (*Grid, error) {
	rows, columns := len(y.centres), len(x.centres)
	if rows > maxCells/columns {
		return nil, fmt.Errorf("a grid of %d × %d cells is over the limit of %d", rows, columns, maxCells)
	}
	g := &Grid{kind: kind, size: rows * columns, rows: rows, columns: columns, wraps: wraps, mapping: m, stored: s}
	yGiven, xGiven := y.findEdges(x.step()), x.findEdges(y.step())
	if g.angular() {
		if south, north := y.centres[0], y.centres[rows-1]; south < -90-1e-3 || north > 90+1e-3 {
			return nil, fmt.Errorf("latitudes from %g to %g lie beyond the poles", south, north)
		}
		if wraps && !xGiven {
			x.edges[0] = (x.centres[0] + x.centres[columns-1] - 360) / 2
			x.edges[columns] = x.edges[0] + 360
		}
		y.endAtPoles(!yGiven)
	}
	g.y, g.x = y, x
	return g, nil
}

func ascending(values []float64) bool {
	for i, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) || i > 0 && v <= values[i-1] {
			return false
		}
	}
	return len(values) > 0
}

func reversed[T any](values []T) []T {
	values = slices.Clone(values)
	slices.Reverse(values)
	return values
}

// unwrap removes the jump from longitudes that cross a seam, such as 350, 355, 0, 5.
func unwrap(lon []float64) []float64 {
	if ascending(lon) || ascending(reversed(lon)) {
		return lon
	}
	var eastward float64
	for i := 1; i < len(lon); i++ {
		eastward += math.Copysign(1, math.Remainder(lon[i]-lon[i-1], 360))
	}
	turn := math.Copysign(360, eastward)
	lon = slices.Clone(lon)
	for i := 1; i < len(lon); i++ {
		if (lon[i]-lon[i-1])*turn < 0 {
			lon[i] += turn
		}
	}
	return lon
}

// distinctColumns counts the longitudes before the first one comes round again.
func distinctColumns(lon []float64) int {
	for i := 2; i < len(lon); i++ {
		// Either may be the gap of a region that is stored in two parts, as 0, 300, … 359 is.
		step := min(math.Abs(lon[1]-lon[0]), math.Abs(lon[i]-lon[i-1]))
		if math.Abs(math.Abs(lon[i]-lon[0])-360) <= step/20 {
			return i
		}
	}
	return len(lon)
}

func (a *axis) keep(n int) {
	a.centres, a.stored = a.centres[:n], a.stored[:n]
	if a.bounds != nil {
		a.bounds = a.bounds[:2*n]
	}
}

func (a *axis) ascend() (flipped, ok bool) {
	if ascending(a.centres) {
		return false, true
	}
	a.centres, a.bounds = reversed(a.centres), reversed(a.bounds)
	return true, ascending(a.centres)
}

// widestGap returns the index of the longitude that follows the widest gap round the circle,
// and whether that gap is no more than a step like its neighbours.
func widestGap(lon []float64) (after int, wraps bool) {
	n := len(lon)
	gap := func(i int) float64 { return sphere.Wrap(lon[i%n]-lon[(i+n-1)%n], 0) }
	for i := range n {
		if gap(i) > gap(after) {
			after = i
		}
	}
	return after, n > 1 && gap(after) <= 1.25*max(gap(after+1), gap(after+n-1))
}

// moveSeam starts a global axis at 0°E and a regional one at its western end. It returns how far it moved.
func (a *axis) moveSeam() (shift int, wraps bool) {
	shift, wraps = widestGap(a.centres)
	from := a.centres[shift]
	if wraps {
		from = -angleTolerance(a.step())
		for i, lon := range a.centres {
			if sphere.Wrap(lon, from) < sphere.Wrap(a.centres[shift], from) {
				shift = i
			}
		}
	}
	a.centres = slices.Concat(a.centres[shift:], a.centres[:shift])
	for i, lon := range a.centres {
		a.centres[i] = sphere.Wrap(lon, from)
	}
	if a.bounds != nil {
		a.bounds = slices.Concat(a.bounds[2*shift:], a.bounds[:2*shift])
		for i, bound := range a.bounds {
			a.bounds[i] = sphere.Wrap(bound, a.centres[i/2]-180)
		}
	}
	return shift, wraps
}

// step is the mean spacing, 0 for a lone value.
func (a axis) step() float64 {
	n := len(a.centres)
	if n < 2 {
		return 0
	}
	return (a.centres[n-1] - a.centres[0]) / float64(n-1)
}

// even reports whether every spacing is within a fraction of the mean.
func (a axis) even(fraction float64) bool {
	step := a.step()
	for i := 1; i < len(a.centres); i++ {
		if math.Abs(a.centres[i]-a.centres[i-1]-step) > fraction*math.Abs(step)+angleNoise {
			return false
		}
	}
	return true
}

// stretched reports whether the spacing varies, apart from the outer steps, which models shorten at the poles.
func (a axis) stretched() bool {
	n := len(a.centres)
	return n > 4 && !axis{centres: a.centres[1 : n-1]}.even(0.1)
}

// findEdges takes the file's bounds if they tile the axis, and midpoints otherwise.
// A lone cell is as wide as those of the other axis.
func (a *axis) findEdges(otherStep float64) (given bool) {
	a.edges, a.bounds = tile(a.centres, a.bounds), nil
	if a.edges != nil {
		return true
	}
	c, n := a.centres, len(a.centres)
	if n == 1 {
		if otherStep == 0 {
			otherStep = 1
		}
		a.edges = []float64{c[0] - otherStep/2, c[0] + otherStep/2}
		return false
	}
	a.edges = make([]float64, n+1)
	for i := 1; i < n; i++ {
		a.edges[i] = (c[i-1] + c[i]) / 2
	}
	a.edges[0], a.edges[n] = 2*c[0]-a.edges[1], 2*c[n-1]-a.edges[n-1]
	return false
}

// tile returns the edges of cells that hold their centres and touch one another, else nil.
func tile(centres, bounds []float64) []float64 {
	if bounds == nil {
		return nil
	}
	edges := make([]float64, len(centres)+1)
	for i, centre := range centres {
		low, high := min(bounds[2*i], bounds[2*i+1]), max(bounds[2*i], bounds[2*i+1])
		slack := (high - low) / 100
		if !(low < high && low-slack <= centre && centre <= high+slack) || i > 0 && math.Abs(low-edges[i]) > slack {
			return nil
		}
		edges[i], edges[i+1] = low, high
	}
	return edges
}

// endAtPoles clips latitudes. With reach, a last row that leaves no room for another, as on
// a Gaussian grid, has the cap as well.
func (a *axis) endAtPoles(reach bool) {
	n := len(a.centres)
	if reach && n > 1 {
		if a.centres[0]+90 < 0.9*(a.centres[1]-a.centres[0]) {
			a.edges[0] = -90
		}
		if 90-a.centres[n-1] < 0.9*(a.centres[n-1]-a.centres[n-2]) {
			a.edges[n] = 90
		}
	}
	for _, values := range [][]float64{a.centres, a.edges} {
		for i, lat := range values {
			values[i] = max(-90, min(90, lat))
		}
	}
}

func (a axis) same(b axis, angular bool) bool {
	step := math.Abs(a.step())
	if step == 0 {
		step = 0.01
	}
	return slices.EqualFunc(a.centres, b.centres, func(p, q float64) bool {
		if angular {
			return math.Abs(math.Remainder(p-q, 360)) <= angleTolerance(step)
		}
		return math.Abs(p-q) <= max(step/1000, min(2*single.uncertainty(p), step/4))
	})
}

// degrees describes an axis of angles.
func (a axis) degrees() string {
	first, last := a.centres[0], a.centres[len(a.centres)-1]
	switch {
	case len(a.centres) == 1:
		return fmt.Sprintf("%.6g°", first)
	case a.even(1e-3):
		return fmt.Sprintf("%.6g to %.6g by %.4g°", first, last, a.step())
	}
	return fmt.Sprintf("%.6g to %.6g by about %.3g°", first, last, a.step())
}
