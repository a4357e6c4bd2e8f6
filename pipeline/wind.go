package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/obsop"
	"github.com/gridverify/gridverify/pipeline/internal/source"
)

// orientWinds readies a transfer to turn grid-relative winds to east and north.
func (g *stage) orientWinds(ctx context.Context, s *side, t *transfer, u, v *source.File) (err error) {
	if u.Gridded == nil || u.Grid().Kind() == grid.LatLon || !g.vector {
		return nil // a speed is the same in any frame
	}
	switch cmp.Or(s.WindFrame, u.Gridded.WindFrame) {
	case grid.FrameEarth:
		if s.WindFrame == grid.FrameUnknown && u.Grid().Kind() == grid.Projected {
			g.noteFile(u.Path, "its winds are taken as eastward and northward, as it says; converters from GRIB say so of any wind, and "+
				s.main().Flag("wind-frame")+" grid overrules them")
		}
		return nil
	case grid.FrameUnknown:
		if kind := u.Grid().Kind(); kind != grid.Projected && kind != grid.Curvilinear {
			return nil // there is no grid direction to be relative to
		}
		return fmt.Errorf("it does not say whether %s and %s follow the grid or east and north: give %s grid or earth",
			u.Variable, v.Variable, s.main().Flag("wind-frame"))
	}
	g.note("the grid-relative winds of %s are rotated to east and north", s.label())
	if t.angles, err = u.Grid().Rotation(); err != nil || u.Grid().Same(v.Grid()) {
		return err
	}
	t.toFirst, err = obsop.NewOperator(ctx, v.Grid(), u.Grid(), obsop.Bilinear)
	return err
}

// earthWinds returns the eastward and northward components of a wind as it was read.
func (g *stage) earthWinds(ctx context.Context, s *side, t *transfer, wind [2][]float32) ([2][]float32, error) {
	if t.toFirst != nil {
		staggered := wind[1]
		defer g.buffers.Put(staggered)
		wind[1] = g.buffers.Get(len(wind[0]))
		if err := t.toFirst.Apply(ctx, wind[1], staggered); err != nil {
			return wind, err
		}
	}
	if s.Polar {
		for i, speed := range wind[0] {
			sin, cos := math.Sincos(float64(wind[1][i]) * math.Pi / 180)
			if speed == 0 {
				sin, cos = 0, 0 // a calm is often reported with no direction
			} else if wind[1][i] < 0 || wind[1][i] > 360 {
				sin, cos = math.NaN(), math.NaN() // codes such as 990, for variable
			}
			wind[0][i], wind[1][i] = float32(-float64(speed)*sin), float32(-float64(speed)*cos)
		}
	}
	if t.angles != nil {
		obsop.RotateWinds(wind[0], wind[1], t.angles)
	}
	return wind, nil
}
