package grid

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gridverify/gridverify/internal/spatial"
	"github.com/gridverify/gridverify/internal/sphere"
)

// corners holds the vertices of each cell in turn.
type corners struct {
	lat, lon []float64
	perCell  int
}

var errNoPositions = errors.New("the file gives no positions (neither latitude and longitude nor a grid mapping)")

// Corners returns the vertices of each cell in turn, in degrees: the file's, or else derived from the
// axes or the neighbouring points, anticlockwise. A cell with fewer vertices than perCell repeats one.
// Stations, and a mesh whose file lists no vertices, have none.
func (g *Grid) Corners() (lat, lon []float64, perCell int, err error) {
	c := g.corners
	switch {
	case c.perCell > 0:
	case g.kind == LatLon:
		c = g.quadrilaterals(func(row, column int) (float64, float64) { return g.y.edges[row], g.x.edges[column] })
	case g.kind == Projected:
		lat, lon := g.mapping.lattice(g.y.edges, g.x.edges)
		c = g.quadrilaterals(func(row, column int) (float64, float64) {
			i := row*(g.columns+1) + column
			return lat[i], lon[i]
		})
	case g.kind == Curvilinear && g.rows > 1 && g.columns > 1:
		c = g.curvilinearCorners()
	case g.kind == Reduced:
		c = g.ringCorners()
	case g.kind == Series:
		return nil, nil, 0, errNoPositions
	default:
		return nil, nil, 0, fmt.Errorf("the file gives no cell corners for its grid (%s)", g)
	}
	return c.lat, c.lon, c.perCell, nil
}

// quadrilaterals lists the corners of cells that share a lattice of nodes.
func (g *Grid) quadrilaterals(node func(row, column int) (lat, lon float64)) corners {
	c := corners{make([]float64, 0, 4*g.size), make([]float64, 0, 4*g.size), 4}
	for row := range g.rows {
		for column := range g.columns {
			for _, step := range [4][2]int{{0, 0}, {0, 1}, {1, 1}, {1, 0}} {
				lat, lon := node(row+step[0], column+step[1])
				c.lat, c.lon = append(c.lat, lat), append(c.lon, lon)
			}
		}
	}
	return c
}

// curvilinearCorners puts a node amid each four points.
func (g *Grid) curvilinearCorners() corners {
	points := g.vectors()
	width := g.columns + 1
	lat, lon := make([]float64, (g.rows+1)*width), make([]float64, (g.rows+1)*width)
	for i := range lat {
		row, column := i/width, i%width
		south := r3.Add(g.extended(points, row-1, column-1), g.extended(points, row-1, column))
		north := r3.Add(g.extended(points, row, column-1), g.extended(points, row, column))
		lat[i], lon[i] = sphere.Position(r3.Add(south, north))
	}
	return g.quadrilaterals(func(row, column int) (float64, float64) { return lat[row*width+column], lon[row*width+column] })
}

func (g *Grid) vectors() []r3.Vec {
	points := make([]r3.Vec, g.size)
	for i := range points {
		points[i] = sphere.Vector(g.Point(i))
	}
	return points
}

// extended returns a point of the grid, continued by one step along great circles beyond its sides.
func (g *Grid) extended(points []r3.Vec, row, column int) r3.Vec {
	if g.wraps {
		column = (column + g.columns) % g.columns
	}
	var side, inner r3.Vec
	switch nearRow, nearColumn := max(0, min(row, g.rows-1)), max(0, min(column, g.columns-1)); {
	case row != nearRow:
		side, inner = g.extended(points, nearRow, column), g.extended(points, 2*nearRow-row, column)
	case column != nearColumn:
		side, inner = points[row*g.columns+nearColumn], points[row*g.columns+2*nearColumn-column]
	default:
		return points[row*g.columns+column]
	}
	return r3.Sub(r3.Scale(2*r3.Dot(side, inner), side), inner)
}

// Areas returns the area of each cell in m²: the file's cell measures, or else those on a sphere of
// radius 6371 km. A cell that has no position has no area.
func (g *Grid) Areas() ([]float64, error) {
	if g.areas != nil {
		return g.areas, nil
	}
	areas := make([]float64, 0, g.size)
	switch {
	case g.angular():
		for row := range g.rows {
			band := bandArea(g.y.edges[row], g.y.edges[row+1])
			for column := range g.columns {
				areas = append(areas, band*(g.x.edges[column+1]-g.x.edges[column]))
			}
		}
	case g.kind == Reduced && g.corners.perCell == 0:
		for _, r := range g.rings {
			for range r.count {
				areas = append(areas, bandArea(r.south, r.north)*r.step)
			}
		}
	default:
		lat, lon, n, err := g.Corners()
		if err != nil {
			return nil, err
		}
		vertices := make([]spatial.Vec, n)
		for i := 0; i < len(lat); i += n {
			areas = append(areas, positive(spatial.NewPolygon(vertices, lat[i:i+n], lon[i:i+n]).Area()*sphere.Radius*sphere.Radius))
		}
	}
	return areas, nil
}

// bandArea is the area between two latitudes for each degree of longitude.
func bandArea(south, north float64) float64 {
	return sphere.Radius * sphere.Radius * sphere.Degree * (math.Sin(north*sphere.Degree) - math.Sin(south*sphere.Degree))
}

// positive returns 0 for whatever cannot be a weight.
func positive(x float64) float64 {
	if x > 0 && !math.IsInf(x, 0) {
		return x
	}
	return 0
}

// Rotation returns the angle from east to the grid's x direction at each point, in radians anticlockwise.
// It is nil where x is east: on LatLon and Reduced grids.
func (g *Grid) Rotation() ([]float64, error) {
	var angles []float64
	switch {
	case g.angles != nil:
		return g.angles, nil
	case g.kind == LatLon || g.kind == Reduced:
		return nil, nil
	case g.kind == Projected:
		nudge := (g.x.edges[1] - g.x.edges[0]) / 100
		before, after := make([]float64, g.columns), make([]float64, g.columns)
		for i, x := range g.x.centres {
			before[i], after[i] = x-nudge, x+nudge
		}
		lat0, lon0 := g.mapping.lattice(g.y.centres, before)
		lat1, lon1 := g.mapping.lattice(g.y.centres, after)
		for i := range g.size {
			lat, lon := g.Point(i)
			angles = append(angles, sphere.Heading(lat, lon, r3.Sub(sphere.Vector(lat1[i], lon1[i]), sphere.Vector(lat0[i], lon0[i]))))
		}
	case g.kind == Curvilinear && g.rows > 1 && g.columns > 1:
		points := g.vectors()
		for i := range g.size {
			row, column := i/g.columns, i%g.columns
			before := g.extended(points, row-g.xStep[0], column-g.xStep[1])
			after := g.extended(points, row+g.xStep[0], column+g.xStep[1])
			angles = append(angles, sphere.Heading(g.lat[i], g.lon[i], r3.Sub(after, before)))
		}
	default:
		return nil, fmt.Errorf("the grid (%s) has no x direction to rotate winds from", g)
	}
	return angles, nil
}
