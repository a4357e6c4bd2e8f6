package grid

import (
	"cmp"
	"math"
	"slices"

	"github.com/gridverify/gridverify/internal/sphere"
)

// A ring is one latitude of a Reduced grid: evenly spaced points, and the band that their cells fill.
type ring struct {
	count        int
	step         float64
	south, north float64
}

// newRinged recognises listed points that lie evenly spaced on circles of latitude. They are a
// Reduced grid, or a LatLon one if every circle has the same longitudes. Otherwise it returns nil.
// The caller gives a Reduced grid its positions.
func newRinged(lat, lon []float64) *Grid {
	if len(lat) < 4 || slices.ContainsFunc(lat, math.IsNaN) || slices.ContainsFunc(lon, math.IsNaN) {
		return nil
	}
	index := indices(len(lat))
	slices.SortFunc(index, func(a, b int32) int { return cmp.Compare(lat[a], lat[b]) })
	g := &Grid{kind: Reduced, size: len(lat), stored: storage{index: index}}
	var y, first axis
	regular, wraps := true, false
	for rest := index; len(rest) > 0; {
		n := 1
		for n < len(rest) && lat[rest[n]]-lat[rest[0]] < 1e-5 {
			n++
		}
		x, round := sortRing(rest[:n], lon)
		if n < 2 || !ascending(x.centres) || !x.even(0.02) {
			return nil
		}
		if y.centres == nil {
			first, wraps = x, round
		}
		regular = regular && x.same(first, true)
		y.centres = append(y.centres, lat[rest[0]])
		step := x.step()
		if round {
			step = 360 / float64(n)
		}
		g.rings = append(g.rings, ring{count: n, step: step})
		rest = rest[n:]
	}
	// Pairs of points are always evenly spaced, so a mesh that is its own mirror image would pass.
	if len(y.centres) < 2 || !regular && g.size < 4*len(y.centres) {
		return nil
	}
	if regular {
		g, _ = newAxial(LatLon, y, first, wraps, nil, g.stored)
		return g
	}
	y.findEdges(0)
	y.endAtPoles(true)
	for i := range g.rings {
		g.rings[i].south, g.rings[i].north = y.edges[i], y.edges[i+1]
	}
	return g
}

// sortRing orders the points of one latitude from the west, and returns their longitudes.
func sortRing(points []int32, lon []float64) (x axis, wraps bool) {
	slices.SortFunc(points, func(a, b int32) int { return cmp.Compare(sphere.Wrap(lon[a], -180), sphere.Wrap(lon[b], -180)) })
	for _, p := range points {
		x.centres = append(x.centres, sphere.Wrap(lon[p], -180))
	}
	shift, wraps := x.moveSeam()
	rotate(points, shift)
	return x, wraps
}

func (g *Grid) ringCorners() corners {
	c := corners{make([]float64, 0, 4*g.size), make([]float64, 0, 4*g.size), 4}
	lon := g.lon
	for _, r := range g.rings {
		for _, centre := range lon[:r.count] {
			west, east := centre-r.step/2, centre+r.step/2
			c.lat = append(c.lat, r.south, r.south, r.north, r.north)
			c.lon = append(c.lon, west, east, east, west)
		}
		lon = lon[r.count:]
	}
	return c
}
