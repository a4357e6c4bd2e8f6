package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/internal/parallel"
	"github.com/gridverify/gridverify/obsop"
	"github.com/gridverify/gridverify/pipeline/internal/source"
)

// A transfer takes a side's fields from one of its grids to the target.
type transfer struct {
	operator *obsop.Operator // nil if they are the same
	warming  []float32       // added at each station, for its height
	angles   []float64       // of grid-relative winds
	toFirst  *obsop.Operator // brings a staggered v to the points of u
}

// open opens the files of these moments, sets their units, and returns them.
func (g *stage) open(ctx context.Context, s *side, moments []moment, thresholds []float64) ([]*source.File, error) {
	var files []*source.File
	parts := map[*source.File]int{}
	for _, at := range moments {
		for k, r := range at {
			moment{r}.eachFile(func(f *source.File) {
				if _, seen := parts[f]; !seen {
					files, parts[f] = append(files, f), k
				}
			})
		}
	}
	if err := parallel.For(ctx, len(files), func(i int) error { return files[i].Open() }); err != nil {
		return nil, err
	}
	for _, f := range files {
		c, err := g.conversion(s, parts[f], f)
		if err != nil {
			return nil, err
		}
		f.Convert(c, thresholds)
	}
	return files, nil
}

// namedGrid returns the grid of a --grid that is a number or a file, else nil.
func namedGrid(name string) (*grid.Grid, error) {
	if name == "" || name == "truth" || name == "forecast" {
		return nil, nil
	}
	if step, err := strconv.ParseFloat(name, 64); err == nil {
		g, err := grid.Global(step)
		return g, asUsage(err)
	}
	f, err := grid.Open(name)
	if err != nil {
		return nil, fmt.Errorf("--grid is truth, forecast, a step in degrees, or a file: %w", err)
	}
	defer func() { _ = f.Close() }()
	return f.Grid()
}

// sharedGrid returns the one grid of a side's main variable.
func sharedGrid(s *side, files []*source.File) (*grid.Grid, error) {
	files = slices.DeleteFunc(slices.Clone(files), func(f *source.File) bool { return f.Variable != s.main().Variable })
	for _, f := range files {
		if a, b := files[0].Grid(), f.Grid(); a != b && !a.Same(b) {
			return nil, fmt.Errorf("%s is on %s, but %s is on %s: say where to compare with --grid FILE", files[0].Path, a, f.Path, b)
		}
	}
	return files[0].Grid(), nil
}

// connect builds the transfers for these moments' grids.
func (g *stage) connect(ctx context.Context, s *side, moments []moment) error {
	for _, at := range moments {
		for member, n := 0, at[0].Members(); member < n; member += max(1, len(at[0].File(member).Members)) {
			for k, r := range at {
				if r == nil || s.transfers[r.File(member).Grid()] != nil {
					continue
				}
				f := r.File(member)
				t, err := g.newTransfer(ctx, s, f.Grid())
				if err == nil && s.isWind() && k == 0 {
					err = g.orientWinds(ctx, s, t, f, at[1].File(member))
				}
				if err != nil {
					return fmt.Errorf("%s: %w", f.Path, err)
				}
				s.transfers[f.Grid()] = t
			}
		}
	}
	return nil
}

func (g *stage) newTransfer(ctx context.Context, s *side, from *grid.Grid) (*transfer, error) {
	t := &transfer{}
	var err error
	if t.operator, err = g.operator(ctx, s.label(), from, s.LandMask); err != nil || s.Orography == "" {
		return t, err
	}
	degree, err := grid.ConvertUnits("K", cmp.Or(g.units, "K"))
	if err != nil {
		return nil, usage("--orography corrects temperatures, but the variable is in %q", g.units)
	}
	if t.warming, err = g.modelHeights(ctx, s); err != nil {
		return nil, fmt.Errorf("--orography: %w", err)
	}
	unknown := 0
	for i, station := range g.stations {
		if t.warming[i] = float32((float64(t.warming[i]) - station.Elevation) * g.reading.LapseRate / 1000 * degree.Scale); math.IsNaN(station.Elevation) {
			unknown++
		}
	}
	if unknown == len(g.stations) {
		return nil, fmt.Errorf("--orography needs the stations' heights, and none is given: name the column with --column elevation=NAME")
	} else if unknown > 0 {
		g.note("%d of %d stations have no elevation, and are not scored", unknown, len(g.stations))
	}
	g.note("%s is corrected to station height by %g K/km", s.label(), g.reading.LapseRate)
	return t, nil
}

// operator returns what takes fields from a grid to the target, or nil if nothing need.
func (g *stage) operator(ctx context.Context, what string, from *grid.Grid, landMask string) (o *obsop.Operator, err error) {
	if from == g.target || from.Same(g.target) {
		return nil, nil
	}
	if landMask == "" {
		o, err = obsop.NewOperator(ctx, from, g.target, g.reading.Method)
	} else {
		o, err = g.landOperator(ctx, from, landMask)
	}
	if err != nil {
		return nil, err
	}
	points := "points"
	if g.stations != nil {
		points = "stations"
		g.note("%s is interpolated to the stations (%s)", what, g.reading.Method)
	} else {
		g.note("%s is regridded (%s) from %s to %s", what, g.reading.Method, from, g.target)
		if ratio := obsop.Coarsening(from, g.target); ratio >= 2 && g.reading.Method != obsop.Conservative {
			g.note("%s is %.0f times finer than the grid of the comparison: --method conservative would average its cells, not sample them", what, ratio)
		}
	}
	if n := o.Outside(); n == g.target.Len() {
		return nil, fmt.Errorf("%s, on %s, reaches none of the %d %s that it is wanted at: check their positions", what, from, n, points)
	} else if n > 0 {
		g.note("%d of %d %s lie outside the grid of %s, and are left out", n, g.target.Len(), points, what)
	}
	return o, nil
}

func (g *stage) landOperator(ctx context.Context, from *grid.Grid, mask string) (*obsop.Operator, error) {
	regions, err := grid.ParseRegions("land=" + mask)
	if err != nil {
		return nil, usage("--land-mask %s: give FILE:VAR", mask)
	}
	land, err := regions[0].Mask(ctx, from)
	if err != nil {
		return nil, fmt.Errorf("--land-mask: %w", err)
	}
	return obsop.NewLandOperator(ctx, from, g.target, g.reading.Method, land)
}

// modelHeights returns a model's surface height at the stations, in m.
func (g *stage) modelHeights(ctx context.Context, s *side) ([]float32, error) {
	path, name := splitField(s.Orography)
	f, err := grid.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	if names := f.Variables(); name == "" && len(names) == 1 {
		name = names[0]
	}
	v, err := f.Variable(name, grid.Options{Select: s.Select, Axes: g.reading.Axes})
	if err != nil {
		return nil, err
	}
	metres, err := grid.ConvertUnits(v.Units, "m")
	if err != nil || v.Units == "" || len(v.Levels) > 0 {
		return nil, fmt.Errorf("%s has %s in %q, which is no surface height or geopotential", path, name, v.Units)
	}
	field := make([]float32, v.Grid.Len())
	if err := v.Read(ctx, field, 0, 0, 0); err != nil {
		return nil, err
	}
	metres.Apply(field)
	operator, err := g.operator(ctx, s.label(), v.Grid, s.LandMask)
	if err != nil {
		return nil, err
	}
	return g.regrid(ctx, operator, field)
}

// regrid returns a field on the target, and takes the one given.
func (g *stage) regrid(ctx context.Context, o *obsop.Operator, field []float32) ([]float32, error) {
	if o == nil {
		return field, nil
	}
	defer g.buffers.Put(field)
	moved := g.buffers.Get(g.target.Len())
	return moved, o.Apply(ctx, moved, field)
}

// read returns one member's fields on the target: a part each, or a speed alone.
func (g *stage) read(ctx context.Context, s *side, at moment, member int) (fields [2][]float32, err error) {
	var transfers [2]*transfer
	for k, r := range at {
		if r != nil {
			if fields[k], err = r.Read(ctx, &g.buffers, member); err != nil {
				return fields, err
			}
			f := r.File(member)
			if transfers[k] = s.transfers[f.Grid()]; f.Stray() != 0 {
				g.noteFile(f.Path, fmt.Sprintf("%s holds %v, far from its other values, and that is taken as real: if it marks missing ones, "+
					"declare it, as with ncatted -a missing_value,%[1]s,o,d,%[2]v", f.Variable, f.Stray()))
			}
		}
	}
	if s.isWind() {
		if fields, err = g.earthWinds(ctx, s, transfers[0], fields); err != nil {
			return fields, err
		}
		if transfers[0].toFirst != nil {
			transfers[1] = transfers[0]
		}
	}
	for k, t := range transfers {
		if t != nil {
			if fields[k], err = g.regrid(ctx, t.operator, fields[k]); err != nil {
				return fields, err
			}
		}
	}
	if s.isWind() && !g.vector {
		for i, v := range fields[1] {
			fields[0][i] = float32(math.Hypot(float64(fields[0][i]), float64(v)))
		}
		g.buffers.Put(fields[1])
		fields[1] = nil
	}
	if !s.Probability {
		transfers[0].warm(fields[0])
	}
	return fields, nil
}

func (t *transfer) warm(field []float32) {
	for i, w := range t.warming {
		field[i] += w
	}
}
