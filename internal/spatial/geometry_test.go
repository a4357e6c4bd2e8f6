package spatial

import (
	"math"
	"math/rand/v2"
	"testing"
)

func polygonOf(latLon ...float64) Polygon {
	var lat, lon []float64
	for i := 0; i < len(latLon); i += 2 {
		lat, lon = append(lat, latLon[i]), append(lon, latLon[i+1])
	}
	return NewPolygon(nil, lat, lon)
}

func randomPoint(r *rand.Rand) Vec {
	return Vec{r.NormFloat64(), r.NormFloat64(), r.NormFloat64()}.unit()
}

// randomStar returns a polygon around a centre that is often not convex.
func randomStar(r *rand.Rand, centre Vec, size float64) Polygon {
	u, v := centre.tangents()
	p := make(Polygon, 4+r.IntN(4))
	for i := range p {
		sin, cos := math.Sincos(2 * math.Pi * (float64(i) + 0.8*r.Float64()) / float64(len(p)))
		p[i] = centre.add(u.scale(cos).add(v.scale(sin)).scale(size * (0.2 + r.Float64()))).unit()
	}
	return p
}

func boxOverlap(b Box, p Polygon) float64 {
	c := b.Clipper()
	return c.Overlap(p)
}

func TestAreasByHand(t *testing.T) {
	octant := polygonOf(0, 0, 0, 90, 90, 0)
	nan := math.NaN()
	for name, c := range map[string]struct{ got, want float64 }{
		"octant":               {octant.Area(), math.Pi / 2},
		"clockwise and padded": {polygonOf(90, 0, 90, 90, 0, 90, 0, 0, 0, 0, nan, nan).Area(), math.Pi / 2},
		"a line":               {polygonOf(0, 0, 0, 10, 0, 0).Area(), 0},
		"sphere":               {Box{-90, 90, 0, 360}.Area(), 4 * math.Pi},
		"shifted octant":       {octant.Overlap(polygonOf(0, 60, 0, 150, 90, 0)), math.Pi / 6},
		"touching octant":      {octant.Overlap(polygonOf(0, 90, 0, 180, 90, 0)), 0},
		"octant above 30N":     {boxOverlap(Box{30, 90, -180, 180}, octant), math.Pi / 4},
		"box inside octant":    {boxOverlap(Box{0, 30, 350, 390}, octant), math.Pi / 12},
		"cap inside a cell":    {boxOverlap(Box{-90, -60, 0, 360}, polygonOf(-20, 0, -20, 90, -20, 180, -20, 270)), math.Pi * (2 - math.Sqrt(3))},
	} {
		if !(math.Abs(c.got-c.want) < 1e-14) {
			t.Errorf("%s: area %v, want %v", name, c.got, c.want)
		}
	}
}

func TestOverlapsMatchCountedPoints(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 30 {
		centre := randomPoint(r)
		p, q := randomStar(r, centre, 0.4), randomStar(r, centre.towards(randomPoint(r), 0.2), 0.4)
		lat, lon := centre.LatLon()
		box := Box{max(lat-20*r.Float64(), -90), min(lat+20*r.Float64(), 90), lon - 30*r.Float64(), lon + 30*r.Float64()}
		around := p.Bound().Box()
		const n = 200
		var inQ, inBox float64
		for k := range n * n {
			y := around.South + (around.North-around.South)*(float64(k/n)+0.5)/n
			x := around.West + (around.East-around.West)*(float64(k%n)+0.5)/n
			if v := At(y, x); p.Contains(v, 0) {
				area := math.Cos(y*degree) * (around.North - around.South) * (around.East - around.West) * degree * degree / (n * n)
				if q.Contains(v, 0) {
					inQ += area
				}
				if y > box.South && y < box.North && math.Mod(x-box.West+720, 360) < box.East-box.West {
					inBox += area
				}
			}
		}
		if got := p.Overlap(q); !(math.Abs(got-inQ) < 0.02*p.Area()) {
			t.Errorf("polygons at %.1f, %.1f share %v; counted %v", lat, lon, got, inQ)
		}
		if got := boxOverlap(box, p); !(math.Abs(got-inBox) < 0.02*p.Area()) {
			t.Errorf("%v shares %v; counted %v", box, got, inBox)
		}
	}
}

func TestBoxesShareOutAPolygon(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for trial := range 600 {
		size := math.Pow(10, -0.3-4*r.Float64())
		centre := []Vec{{Z: 1}, {Z: -1}, {X: -1}, randomPoint(r)}[trial%4].towards(randomPoint(r), size/2)
		p := randomStar(r, centre, size)
		around, sum := p.Bound().Box(), 0.0
		const n = 4
		dy, dx := (around.North-around.South)/n, (around.East-around.West)/n
		for k := range n * n {
			j, i := float64(k/n), float64(k%n)
			box := Box{around.South + j*dy, around.South + (j+1)*dy, around.West + i*dx, around.West + (i+1)*dx}
			part := boxOverlap(box, p)
			if slack := 1e-6 * p.Area(); part < -slack || part > box.Area()+slack {
				t.Fatalf("%v of area %v holds %v", box, box.Area(), part)
			}
			sum += part
		}
		if !(math.Abs(sum/p.Area()-1) < 1e-6) {
			t.Fatalf("the parts of %v add up to %v, not %v", p, sum, p.Area())
		}
	}
}

func TestContainsAllowsSlack(t *testing.T) {
	p := polygonOf(0, 0, 0, 10, 10, 10, 10, 0)
	if v := At(-0.001, 5); p.Contains(v, 0.0009*degree) || !p.Contains(v, 0.0011*degree) {
		t.Error("slack is not the distance from the edge")
	}
	if p.Contains(At(-5, 185), 0) {
		t.Error("holds its antipode")
	}
}

func TestQuadPositionInvertsTheBilinearMap(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for trial := range 2000 {
		lat, lon, size := 160*r.Float64()-80, 360*r.Float64(), math.Pow(10, 0.7-4*r.Float64())
		skew := float64(trial%3) * 0.1
		var q [4]Vec
		for i, c := range [4][2]float64{{0, 0}, {0, 1}, {1, 1}, {1, 0}} {
			q[i] = At(lat+size*(c[0]+skew*r.Float64()), lon+size*(c[1]+skew*r.Float64()))
		}
		if trial%7 == 0 {
			q[3] = q[2] // a row on a pole
		}
		s, u := r.Float64(), 0.99*r.Float64()
		v := q[0].scale((1 - s) * (1 - u)).add(q[1].scale(s * (1 - u))).add(q[2].scale(s * u)).add(q[3].scale((1 - s) * u)).unit()
		if gotS, gotU := QuadPosition(&q, v); !(math.Abs(gotS-s)+math.Abs(gotU-u) < 1e-6) {
			t.Fatalf("got %v, %v; want %v, %v", gotS, gotU, s, u)
		}
	}
}
