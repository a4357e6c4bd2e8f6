package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"slices"

	"github.com/gridverify/gridverify/climatology"
	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/internal/parallel"
	"github.com/gridverify/gridverify/pipeline/internal/source"
	"github.com/gridverify/gridverify/pipeline/internal/store"
)

// A Transform reads one variable, as verification would, and writes a CF NetCDF file.
// The file appears whole or not at all.
type Transform struct {
	Input Input
	Reading
	Control
	Output string // the file to write
	SEEPS  bool   // [Transform.WriteClimatology] adds the statistics that SEEPS needs
}

// A transformer is a transform's input, opened and connected to the target.
type transformer struct {
	stage
	side      *side
	levels    []float64
	timelines []*timeline // a level each
	matching  matching
}

func (t *Transform) open(ctx context.Context, s *session, forecast bool) (*transformer, error) {
	x := &transformer{stage: stage{session: s, reading: &t.Reading}}
	err := cmp.Or(refuse(len(t.Input.Paths) == 0 || t.Output == "", "give --input and --output"),
		refuse(t.Grid == "truth" || t.Grid == "forecast", "--grid is a step in degrees, or a file"),
		t.check(), t.Input.check("input", &t.Reading))
	if err != nil {
		return nil, err
	}
	if x.side, err = x.index(ctx, t.Input, source.Spec{Role: "input", Forecast: forecast}, nil, source.Span{}); err != nil {
		return nil, err
	}
	sides := []*side{x.side}
	s.uses(&t.Reading)
	if x.levels, err = x.stage.levels(sides); err != nil {
		return nil, err
	}
	if err := cmp.Or(s.protectInputs(t.Output), x.settleUnits(sides)); err != nil {
		return nil, err
	}
	x.matching = inferMatching(&Request{Reading: t.Reading}, sides)
	var all []moment
	for _, level := range x.levels {
		line, err := x.timeline(x.side, level)
		if err != nil {
			return nil, err
		}
		n := len(line.moments)
		if line.moments = slices.DeleteFunc(line.moments, func(at moment) bool { return !at.complete() }); len(line.moments) == 0 {
			return nil, fmt.Errorf("%s has no complete field of %s: check --accumulate and --aggregate", x.side.files(), x.side.main().Variable)
		} else if len(line.moments) < n {
			s.note("%d times lack a step or level, and are left out", n-len(line.moments))
		}
		x.timelines, all = append(x.timelines, line), append(all, line.moments...)
	}
	files, err := x.open(ctx, x.side, all, nil)
	if err != nil {
		return nil, err
	}
	if x.target, err = namedGrid(t.Grid); x.target == nil && err == nil {
		x.target, err = sharedGrid(x.side, files)
	}
	if err != nil {
		return nil, err
	}
	if _, err := x.workingBytes(2, files); err != nil {
		return nil, err
	}
	s.total = len(all)
	return x, x.connect(ctx, x.side, all)
}

// like describes the variable that is written.
func (x *transformer) like() *grid.Variable {
	v := *x.timelines[0].moments[0][0].File(0).Gridded
	if v.Units != x.units || x.side.isWind() { // it may be another quantity now: a height, or an amount
		v.StandardName, v.LongName = "", ""
	}
	if x.side.isWind() {
		v.Name = "wind_speed"
	}
	v.Grid, v.Units, v.Statistic = x.target, x.units, x.timelines[0].statistic
	return &v
}

// WriteClimatology builds the climatology of the input that t.Normals describes.
func (t Transform) WriteClimatology(ctx context.Context) error {
	ctx, s := newSession(ctx, t.Control)
	defer s.close()
	x, err := t.open(ctx, s, false)
	if err != nil {
		return err
	}
	if t.SEEPS {
		if t.Normals.Millimetres = x.unitIn("mm"); t.Normals.Millimetres == 0 {
			return usage("--seeps needs amounts of water, but %s is in %q: see --input-units and --accumulate", x.side.files(), x.units)
		}
	}
	built := make([]*climatology.Climatology, len(x.levels))
	for i, timeline := range x.timelines {
		line, err := newTruthLine(timeline, matching{})
		if err != nil {
			return err
		}
		series := x.climateSeries(line)
		read := series.Read
		series.Read = func(ctx context.Context, dst []float32, i int) error {
			defer s.advance()
			return read(ctx, dst, i)
		}
		if built[i], err = climatology.Build(series, t.Normals); err != nil {
			return fmt.Errorf("%s: %w", x.side.files(), err)
		}
	}
	return climatology.Write(ctx, t.Output, x.like(), slices.DeleteFunc(x.levels, func(level float64) bool { return level == 0 }), built)
}

// WriteFields writes every field of the input: on t.Grid, if that is set, and less
// t.Climatology, if that is.
func (t Transform) WriteFields(ctx context.Context) error {
	ctx, s := newSession(ctx, t.Control)
	defer s.close()
	x, err := t.open(ctx, s, true)
	if err != nil {
		return err
	}
	var files fieldFiles
	file, _ := files.at(t.Output, &x.stage, x.side.main().Calendar) // the first cannot clash
	x.declare(file)
	return files.fill(func() error {
		for i, level := range x.levels {
			if err := x.writeLevel(ctx, file, x.timelines[i], level); err != nil {
				return err
			}
		}
		return nil
	})
}

func keyOf(at moment, level float64) store.Key {
	return store.Key{Valid: at[0].Valid, Level: level, Init: at[0].Init, Lead: at[0].Lead}
}

func (x *transformer) declare(f *fieldFile) {
	for i, level := range x.levels {
		for _, at := range x.timelines[i].moments {
			f.expect(keyOf(at, level), at[0].Members())
			f.times = insert(f.times, at[0].Step, compareValid)
		}
	}
	v, starts := x.like(), f.inits[0] != 0
	about := map[string]string{"units": v.Units, "standard_name": v.StandardName, "long_name": v.LongName}
	if v.Statistic != "" {
		about["cell_methods"] = "time: " + v.Statistic
	}
	if x.reading.Climatology != "" {
		about["standard_name"], about["long_name"] = "", "anomaly of "+cmp.Or(v.LongName, v.Name)
	}
	f.declare(axesOf(map[string]bool{
		timeAxis: !starts && f.times[0].Valid != 0, initAxis: starts, leadAxis: starts, memberAxis: f.members > 1, levelAxis: x.levels[0] != 0,
	}), about, v.Name)
	f.header.Variables[0].Name = path.Base(v.Name) // as it was, without its group
}

func (x *transformer) writeLevel(ctx context.Context, f *fieldFile, line *timeline, level float64) (err error) {
	var normal *normals
	if x.reading.Climatology != "" {
		if normal, err = x.openClimatology(ctx, x.side, level, len(x.levels)); err != nil {
			return err
		}
		var times []grid.Time
		for _, at := range line.moments {
			times = append(times, line.within(at[0].Step))
		}
		if err := normal.serve(&x.stage, line, x.matching, times, times); err != nil {
			return err
		}
	}
	means := &cache{budget: 8 * x.target.Len(), buffers: &x.buffers}
	return parallel.For(ctx, len(line.moments), func(i int) error {
		defer x.advance()
		at, l := line.moments[i], &lease{buffers: &x.buffers}
		defer l.end()
		var mean *entry
		if normal != nil {
			mean = normal.hold(ctx, &x.stage, l, means, climatology.Mean, line.within(at[0].Step))
		}
		if err := l.wait(ctx); err != nil {
			return err
		}
		return parallel.For(ctx, at[0].Members(), func(m int) error {
			fields, err := x.read(ctx, x.side, at, m)
			if err != nil {
				return err
			}
			defer x.buffers.Put(fields[:]...)
			if mean != nil {
				climatology.Anomaly(fields[0], fields[0], mean.fields[0])
			}
			return f.write(0, keyOf(at, level), m, fields[0])
		})
	})
}
