package obsop

import (
	"context"
	"math"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/internal/spatial"
)

// A quadGrid is the quadrilaterals between the points of a curvilinear grid,
// each numbered as its first corner.
type quadGrid struct {
	points  []spatial.Vec
	columns int
	tree    *spatial.Tree
}

// quadWeigher is bilinear interpolation from a curvilinear grid.
func quadWeigher(ctx context.Context, from, to *grid.Grid) (weigher, error) {
	rows, columns := from.Shape()
	q := &quadGrid{points: make([]spatial.Vec, from.Len()), columns: columns}
	err := forEachPoint(ctx, from.Len(), func(i int) { q.points[i] = positionOf(from, i) })
	if err != nil {
		return nil, err
	}
	q.tree, err = spatial.NewTree(ctx, (rows-1)*columns, func(i int) spatial.Ball {
		if i%columns == columns-1 && !from.Wraps() {
			return unindexedBall
		}
		_, corners := q.quad(i)
		return spatial.Polygon(corners[:]).Bound()
	})
	if err != nil {
		return nil, err
	}
	var caps *pointCloud
	if from.Wraps() {
		if caps, err = newOuterRows(ctx, from); err != nil {
			return nil, err
		}
	}
	return func(s *stencil, target int) {
		v := positionOf(to, target)
		if q.interpolate(s, v); len(*s) == 0 && caps != nil {
			caps.interpolate(s, v)
		}
	}, nil
}

func (q *quadGrid) quad(i int) (sources [4]int, corners [4]spatial.Vec) {
	next := i + 1
	if next%q.columns == 0 {
		next -= q.columns
	}
	sources = [4]int{i, next, next + q.columns, i + q.columns}
	for k, source := range sources {
		corners[k] = q.points[source]
	}
	return sources, corners
}

// interpolate uses the smallest quadrilateral that holds v. Ocean models give
// dummy positions to points inland, which makes huge false ones.
func (q *quadGrid) interpolate(s *stencil, v spatial.Vec) {
	smallest := math.Inf(1)
	q.tree.Touching(spatial.Ball{Centre: v, Radius: chordNoise}, func(i int, radius float64) {
		if radius >= smallest {
			return
		}
		sources, c := q.quad(i)
		x, y := spatial.QuadPosition(&c, v)
		if !(math.Abs(x-0.5) <= 0.5+maxNoiseShare && math.Abs(y-0.5) <= 0.5+maxNoiseShare) {
			return
		}
		x = snapToEnds(x, noiseShare(chordNoise, (1-y)*c[0].Distance(c[1])+y*c[3].Distance(c[2])))
		y = snapToEnds(y, noiseShare(chordNoise, (1-x)*c[0].Distance(c[3])+x*c[1].Distance(c[2])))
		if min(x, y) < 0 || max(x, y) > 1 {
			return
		}
		smallest, *s = radius, (*s)[:0]
		for k, weight := range [4]float64{(1 - x) * (1 - y), x * (1 - y), x * y, (1 - x) * y} {
			s.add(sources[k], weight)
		}
	})
}

// newOuterRows returns the first and last rows of a curvilinear grid that wraps.
// Each is a ring, and triangles close it if it is narrow: around a pole, or
// along the fold of a tripolar grid.
func newOuterRows(ctx context.Context, g *grid.Grid) (*pointCloud, error) {
	rows, columns := g.Shape()
	outer, spacing := make([]bool, g.Len()), make([]float32, g.Len())
	for _, pair := range [][2]int{{0, min(1, rows-1)}, {rows - 1, max(rows-2, 0)}} {
		row, inner := pair[0]*columns, pair[1]*columns
		for i := range columns {
			v := positionOf(g, row+i)
			if step := max(v.Distance(positionOf(g, inner+i)), v.Distance(positionOf(g, row+(i+1)%columns))); step > 0 {
				outer[row+i], spacing[row+i] = true, float32(step)
			}
		}
	}
	tree, err := newPointTree(ctx, g, outer)
	return newPointCloud(tree, spacing), err
}
