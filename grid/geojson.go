package grid

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"github.com/gridverify/gridverify/internal/sphere"
)

// A geoJSONFile is a region given by polygons, whose sides are straight in longitude and latitude.
type geoJSONFile string

const maxGeoJSONBytes = 256 << 20

func (p geoJSONFile) String() string { return string(p) }
func (p geoJSONFile) file() string   { return string(p) }

func (p geoJSONFile) mask(ctx context.Context, g *Grid) ([]bool, error) {
	info, err := os.Stat(string(p))
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() || info.Size() > maxGeoJSONBytes {
		return nil, fmt.Errorf("%s is not a regular file of at most %d MB", p, maxGeoJSONBytes>>20)
	}
	text, err := os.ReadFile(string(p))
	if err != nil {
		return nil, err
	}
	polygons, err := parseGeoJSON(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", p, err)
	}
	return maskWhere(ctx, g, func(lat, lon float64) bool {
		return slices.ContainsFunc(polygons, func(p polygon) bool { return p.contains(lat, lon) })
	})
}

// A geoObject is any GeoJSON object: a geometry, a feature, or a collection of either.
type geoObject struct {
	Type                 string
	Coordinates          json.RawMessage
	Geometry             *geoObject
	Features, Geometries []geoObject
}

func (o geoObject) polygons() (all orb.MultiPolygon, err error) {
	switch o.Type {
	case "Polygon":
		all = make(orb.MultiPolygon, 1)
		return all, json.Unmarshal(o.Coordinates, &all[0])
	case "MultiPolygon":
		err = json.Unmarshal(o.Coordinates, &all)
		return all, err
	}
	parts := slices.Concat(o.Features, o.Geometries)
	if o.Geometry != nil {
		parts = append(parts, *o.Geometry)
	}
	for _, part := range parts {
		more, err := part.polygons()
		if err != nil {
			return nil, err
		}
		all = append(all, more...)
	}
	return all, nil
}

func parseGeoJSON(text []byte) ([]polygon, error) {
	var root geoObject
	var shapes orb.MultiPolygon
	err := json.Unmarshal(bytes.TrimPrefix(text, []byte("\ufeff")), &root)
	if err == nil {
		shapes, err = root.polygons()
	}
	if err != nil {
		return nil, fmt.Errorf("not GeoJSON: %w", err)
	}
	var polygons []polygon
	for _, rings := range shapes {
		var p polygon
		for _, ring := range rings {
			o, err := newOutline(ring)
			if err != nil {
				return nil, err
			}
			p = append(p, o)
		}
		if p != nil {
			polygons = append(polygons, p)
		}
	}
	if polygons == nil {
		return nil, errors.New("it holds no Polygon or MultiPolygon")
	}
	return polygons, nil
}

// A polygon is an outline followed by its holes. Its whole boundary belongs to it.
type polygon []*outline

func (p polygon) contains(lat, lon float64) bool {
	inside, touches := p[0].locate(lat, lon)
	return (inside || touches) && !slices.ContainsFunc(p[1:], func(hole *outline) bool {
		inside, touches := hole.locate(lat, lon)
		return inside && !touches
	})
}

// An outline is a closed ring with continuous longitudes. Its sides are filed by
// band of latitude, so that a coastline costs a point only the few that are near.
type outline struct {
	ring  orb.Ring
	bound orb.Bound
	bands [][]int32
}

func newOutline(ring orb.Ring) (*outline, error) {
	if len(ring) < 3 {
		return nil, errors.New("a polygon has fewer than three corners")
	}
	for _, p := range ring {
		if math.Abs(p.Lat()) > 90+angleNoise || math.Abs(p.Lon()) > 540 {
			return nil, fmt.Errorf("[%g, %g] is not [longitude, latitude] in degrees", p.Lon(), p.Lat())
		}
	}
	ring = unwrapRing(append(ring, ring[0]))
	o := &outline{ring: ring, bound: ring.Bound().Pad(angleNoise), bands: make([][]int32, min(1+len(ring)/8, 256))}
	if o.bound.Right()-o.bound.Left() > 1080 {
		return nil, errors.New("a polygon winds round the earth more than once")
	}
	for i := range len(ring) - 1 {
		south, north := min(ring[i].Lat(), ring[i+1].Lat()), max(ring[i].Lat(), ring[i+1].Lat())
		for b := o.band(south - angleNoise); b <= o.band(north+angleNoise); b++ {
			o.bands[b] = append(o.bands[b], int32(i))
		}
	}
	return o, nil
}

// unwrapRing makes longitudes continuous across the date line, and closes a ring that circles a pole over that pole.
// A side that seems longer than 300° goes the short way, unless it spans the whole map. Between 180° and
// 300° either way is likely, and the one that makes the ring anticlockwise wins, as GeoJSON prescribes.
func unwrapRing(ring orb.Ring) orb.Ring {
	shorten := func(longest float64) (unwrapped orb.Ring, turns float64) {
		unwrapped = slices.Clone(ring)
		for i := 1; i < len(ring); i++ {
			step := ring[i].Lon() - ring[i-1].Lon()
			if math.Abs(step) > longest && math.Abs(math.Abs(step)-360) > angleNoise {
				turns -= math.Round(step / 360)
			}
			unwrapped[i][0] += 360 * turns
		}
		return unwrapped, turns
	}
	unwrapped, turns := shorten(180)
	if long, longTurns := shorten(300); longTurns == 0 && long.Orientation() == orb.CCW && (turns != 0 || unwrapped.Orientation() != orb.CCW) {
		unwrapped, turns = long, 0
	}
	first, last := unwrapped[0], unwrapped[len(unwrapped)-1]
	if turns == 0 {
		// A cap drawn from -180 to 180 closes along one side as wide as the map, where a box or a band has two.
		seam := -1
		for i := 1; i < len(unwrapped); i++ {
			if math.Abs(unwrapped[i].Lon()-unwrapped[i-1].Lon()) >= 360-angleNoise {
				if seam >= 0 || unwrapped[i].Lat() != unwrapped[i-1].Lat() || followsSeam(unwrapped) {
					return unwrapped
				}
				seam = i
			}
		}
		if seam < 0 {
			return unwrapped
		}
		unwrapped = slices.Concat(unwrapped[seam:], unwrapped[:seam])
		first, last = unwrapped[0], unwrapped[len(unwrapped)-1]
	}
	pole := math.Copysign(90, unwrapped.Bound().Center().Lat())
	return append(unwrapped, orb.Point{last.Lon(), pole}, orb.Point{first.Lon(), pole}, first)
}

// followsSeam reports whether a ring runs along its western or eastern limit, as one that was cut there does.
func followsSeam(ring orb.Ring) bool {
	bound := ring.Bound()
	for i := 1; i < len(ring); i++ {
		if lon := ring[i].Lon(); lon == ring[i-1].Lon() && ring[i].Lat() != ring[i-1].Lat() && (lon == bound.Left() || lon == bound.Right()) {
			return true
		}
	}
	return false
}

func (o *outline) band(lat float64) int {
	n := len(o.bands)
	return max(0, min(n-1, int(float64(n)*(lat-o.bound.Bottom())/(o.bound.Top()-o.bound.Bottom()))))
}

// locate counts the sides that a ray to the east crosses, in each turn of longitude that the ring reaches.
func (o *outline) locate(lat, lon float64) (inside, touches bool) {
	if lat < o.bound.Bottom() || lat > o.bound.Top() {
		return false, false
	}
	for lon = sphere.Wrap(lon, o.bound.Left()); lon <= o.bound.Right() && !inside; lon += 360 {
		for _, i := range o.bands[o.band(lat)] {
			a, b := o.ring[i], o.ring[i+1]
			if (a.Lat() > lat) != (b.Lat() > lat) && lon < a.Lon()+(lat-a.Lat())/(b.Lat()-a.Lat())*(b.Lon()-a.Lon()) {
				inside = !inside
			}
			touches = touches || planar.DistanceFromSegmentSquared(a, b, orb.Point{lon, lat}) <= angleNoise*angleNoise
		}
	}
	return inside, touches
}
