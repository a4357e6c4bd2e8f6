package grid

import (
	"math"

	"github.com/gridverify/gridverify/internal/sphere"
)

// An array is the positions of a 2-D grid in the order of its file.
type array struct {
	lat, lon      []float64
	rows, columns int
}

func (a array) transposed() array {
	t := array{make([]float64, len(a.lat)), make([]float64, len(a.lon)), a.columns, a.rows}
	transpose(t.lat, a.lat, a.rows, a.columns)
	transpose(t.lon, a.lon, a.rows, a.columns)
	return t
}

func (a array) distance(i, j int) float64 {
	return sphere.Distance(a.lat[i], a.lon[i], a.lat[j], a.lon[j])
}

// latLon returns the LatLon grid that the positions spell out, or nil. Unevenly spaced ones, such as
// Mercator's, stay curvilinear, since the cosine of latitude is not their area.
func (a array) latLon() *Grid {
	for _, transposed := range []bool{false, true} {
		if transposed {
			a = a.transposed()
		}
		y, x, ok := a.separate()
		if !ok {
			continue
		}
		if g, err := orientAxes(LatLon, y, x, nil, transposed); err == nil && g.y.even(0.012) && g.x.even(0.012) {
			return g
		}
	}
	return nil
}

// separate returns the axes, if every row has one latitude and every column one longitude.
func (a array) separate() (y, x axis, ok bool) {
	for i := range a.lat {
		column := i % a.columns
		if !(math.Abs(a.lat[i]-a.lat[i-column]) <= angleNoise && math.Abs(math.Remainder(a.lon[i]-a.lon[column], 360)) <= angleNoise) {
			return y, x, false
		}
	}
	for row := range a.rows {
		y.centres = append(y.centres, a.lat[row*a.columns])
	}
	x.centres = append(x.centres, a.lon[:a.columns]...)
	return y, x, true
}

// curvilinear orients the array by where its rows and columns mostly point. Round a pole they point
// every way, and then the file's order stands. xFirst says that the model's x is the slower dimension.
func (a array) curvilinear(xFirst bool) *Grid {
	across, down := a.heading(0, 1), a.heading(1, 0)
	s := storage{transposed: xFirst}
	if straight, turned := math.Abs(across.east)+math.Abs(down.north), math.Abs(down.east)+math.Abs(across.north); max(straight, turned) > 1 {
		if s.transposed = turned > straight; s.transposed {
			across, down = down, across
		}
		s.flipColumns, s.flipRows = across.east < 0, down.north < 0
	}
	if s.transposed {
		a = a.transposed()
	}
	repeats, wraps := a.seam()
	g := &Grid{kind: Curvilinear, rows: a.rows, columns: a.columns - repeats, wraps: wraps, stored: s}
	g.size = g.rows * g.columns
	switch alongRows := xFirst == s.transposed; {
	case alongRows && s.flipColumns:
		g.xStep = [2]int{0, -1}
	case alongRows:
		g.xStep = [2]int{0, 1}
	case s.flipRows:
		g.xStep = [2]int{-1, 0}
	default:
		g.xStep = [2]int{1, 0}
	}
	return g
}

type heading struct{ east, north float64 }

// heading is the mean unit vector of a step by so many rows and columns.
func (a array) heading(rows, columns int) heading {
	var sum heading
	var n float64
	for row := range a.rows - rows {
		for column := range a.columns - columns {
			i := row*a.columns + column
			j := i + rows*a.columns + columns
			north := a.lat[j] - a.lat[i]
			east := (sphere.Wrap(a.lon[j]-a.lon[i], -180)) * math.Cos((a.lat[i]+north/2)*sphere.Degree)
			if length := math.Sqrt(east*east + north*north); length > 0 {
				sum.east, sum.north, n = sum.east+east/length, sum.north+north/length, n+1
			}
		}
	}
	return heading{sum.east / max(n, 1), sum.north / max(n, 1)}
}

// seam reports whether the rows go round the earth, and how many last columns repeat the first ones, as an ocean model's halo does.
func (a array) seam() (repeats int, wraps bool) {
	if a.columns < 6 {
		return 0, false
	}
	mostRows := func(test func(first, last int) bool) bool {
		n := 0
		for row := range a.rows {
			if test(row*a.columns, (row+1)*a.columns-1) {
				n++
			}
		}
		return 4*n >= 3*a.rows
	}
	for repeats := 1; repeats <= 2; repeats++ {
		if mostRows(func(first, last int) bool {
			return a.distance(first, last+1-repeats) < min(a.distance(first, first+1), a.distance(last-1, last))/20
		}) {
			return repeats, true
		}
	}
	return 0, mostRows(func(first, last int) bool {
		return a.distance(first, last) < 1.5*max(a.distance(first, first+1), a.distance(last-1, last))
	})
}
