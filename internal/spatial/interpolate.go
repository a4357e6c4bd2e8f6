package spatial

import "math"

// QuadPosition inverts the bilinear map of a quadrilateral. It returns the s and
// t for which v lies above
//
//	(1-s)(1-t)·q[0] + s(1-t)·q[1] + s·t·q[2] + (1-s)t·q[3].
//
// Both are between 0 and 1 if v is inside; they are NaN if there are none.
func QuadPosition(q *[4]Vec, v Vec) (s, t float64) {
	// Seen along v, the position is where the map is zero: a + s·b + t·c + s·t·d = 0.
	u, w := v.tangents()
	var flat [4]complex128
	for i, corner := range q {
		offset := corner.sub(v)
		flat[i] = complex(offset.dot(u), offset.dot(w))
	}
	a, b, c, d := flat[0], flat[1]-flat[0], flat[3]-flat[0], flat[0]-flat[1]+flat[2]-flat[3]
	cross := func(p, q complex128) float64 { return real(p)*imag(q) - imag(p)*real(q) }
	dot := func(p, q complex128) float64 { return real(p)*real(q) + imag(p)*imag(q) }

	square, linear, constant := cross(c, d), cross(a, d)+cross(c, b), cross(a, b)
	half := -(linear + math.Copysign(math.Sqrt(linear*linear-4*square*constant), linear)) / 2
	s, t = math.NaN(), math.NaN()
	best := math.Inf(1)
	for _, root := range [...]float64{constant / half, half / square} {
		along := b + complex(root, 0)*d
		other := -dot(a+complex(root, 0)*c, along) / dot(along, along)
		if off := max(math.Abs(other-0.5), math.Abs(root-0.5)); off < best {
			s, t, best = other, root, off
		}
	}
	return s, t
}

// A Vertex is a corner of a triangle and its barycentric weight.
type Vertex struct {
	ID     int // -1 for a stand-in beyond the indexed points
	Point  Vec
	Weight float64
}

// Triangle returns the triangle that holds v in the Delaunay triangulation of
// the tree's centres, with v's weights. It builds no triangulation. It starts
// from three stand-ins at distance reach around v and, while some centre is
// inside the triangle's circumcircle, exchanges it for the corner that leaves v
// inside (the simplex method). A stand-in that remains with some weight shows
// that the centres within reach do not surround v.
func (t *Tree) Triangle(v Vec, reach float64) [3]Vertex {
	u, w := v.tangents()
	var corners [3]Vertex
	for i, direction := range [3][2]float64{{1, 0}, {-0.5, math.Sqrt(0.75)}, {-0.5, -math.Sqrt(0.75)}} {
		offset := u.scale(direction[0]).add(w.scale(direction[1]))
		corners[i] = Vertex{-1, v.add(offset.scale(reach)).unit(), 1.0 / 3}
	}
	// Rounding could exchange points of one circle for ever; any triangle on the way holds v.
	const maxExchanges = 64
	for range maxExchanges {
		a, b, c := corners[0].Point, corners[1].Point, corners[2].Point
		centre := b.sub(a).cross(c.sub(a)).unit()
		radius := math.Sqrt(min(centre.distance2(a), centre.distance2(b), centre.distance2(c)))
		inside := t.Nearest(centre, radius*(1-1e-9))
		if inside.ID < 0 || !exchange(&corners, inside) {
			break
		}
	}
	total := corners[0].Weight + corners[1].Weight + corners[2].Weight
	for i := range corners {
		corners[i].Weight /= total
	}
	return corners
}

// exchange moves weight to a new corner, keeping the direction of the weighted
// sum, until an old corner has none and is replaced.
func exchange(corners *[3]Vertex, entering Neighbour) bool {
	a, b, c, p := corners[0].Point, corners[1].Point, corners[2].Point, entering.Point
	whole := turn(a, b, c)
	shares := [3]float64{turn(p, b, c) / whole, turn(p, c, a) / whole, turn(p, a, b) / whole}
	leaving, moved := -1, math.Inf(1)
	for i, share := range shares {
		// A share that is only rounding would leave three corners in line.
		if share > 1e-9 && corners[i].Weight/share < moved {
			leaving, moved = i, corners[i].Weight/share
		}
	}
	if leaving < 0 {
		return false
	}
	for i, share := range shares {
		corners[i].Weight = max(corners[i].Weight-moved*share, 0)
	}
	corners[leaving] = Vertex{entering.ID, p, moved}
	return true
}
