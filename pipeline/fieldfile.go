package pipeline

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/pipeline/internal/store"
)

// The outer axes of the NetCDF files that are written.
const (
	timeAxis   = "time"
	initAxis   = "forecast_reference_time"
	leadAxis   = "lead"
	memberAxis = "realization"
	levelAxis  = "plev"
)

// A fieldFile is a NetCDF output. Its variables and the cases that they will hold are
// declared first; the axes follow from those.
type fieldFile struct {
	path     string
	header   grid.Header
	calendar grid.Calendar
	members  int
	inits    []grid.Time
	times    []grid.Step
	leads    []grid.Lead
	levels   []float64
	writer   *grid.Writer
}

// fieldFiles are the outputs of a run, by path. Variables may share one.
type fieldFiles []*fieldFile

func (all *fieldFiles) at(path string, g *stage, calendar grid.Calendar) (*fieldFile, error) {
	if i := slices.IndexFunc(*all, func(f *fieldFile) bool { return f.path == path }); i >= 0 {
		f := (*all)[i]
		return f, refuse(!f.header.Grid.Same(g.target), "%s would hold variables on different grids: give each its own file in a --config", path)
	}
	f := &fieldFile{path: path, calendar: calendar, header: grid.Header{Grid: g.target, Attributes: map[string]string{"source": "gridverify"}}}
	for _, s := range g.stations {
		f.header.Stations = append(f.header.Stations, s.ID)
	}
	*all = append(*all, f)
	return f, nil
}

var unsafeInName = regexp.MustCompile(`[^\pL\pN_]+`)

// declare adds a variable, named after the parts that are not empty, and returns its number.
func (f *fieldFile) declare(axes []string, attributes map[string]string, parts ...string) int {
	name := strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), "_")
	name = strings.NewReplacer(">=", "ge", "<=", "le", ">", "gt", "<", "lt", "=", "eq", "-", "m", ".", "p").Replace(name)
	name = unsafeInName.ReplaceAllString(name, "_")
	for slices.ContainsFunc(f.header.Variables, func(v grid.Output) bool { return v.Name == name }) {
		name += "_"
	}
	maps.DeleteFunc(attributes, func(_, value string) bool { return value == "" })
	f.header.Variables = append(f.header.Variables, grid.Output{Name: name, Axes: axes, Attributes: attributes})
	return len(f.header.Variables) - 1
}

// expect makes room on the axes for a case.
func (f *fieldFile) expect(k store.Key, members int) {
	f.inits, f.leads, f.levels = insert(f.inits, k.Init, cmp.Compare), insert(f.leads, k.Lead, compareLeads), insert(f.levels, k.Level, cmp.Compare)
	f.members = max(f.members, members)
}

func insert[T any](sorted []T, v T, compare func(a, b T) int) []T {
	if i, found := slices.BinarySearchFunc(sorted, v, compare); !found {
		return slices.Insert(sorted, i, v)
	}
	return sorted
}

func compareValid(a, b grid.Step) int { return cmp.Compare(a.Valid, b.Valid) }

func (f *fieldFile) axis(name string) grid.Axis {
	switch name {
	case initAxis:
		return grid.TimeAxis(name, name, f.inits, f.calendar)
	case leadAxis:
		return grid.LeadAxis(f.leads)
	case levelAxis:
		return grid.LevelAxis(f.levels)
	case memberAxis:
		a := grid.Axis{Name: name, Attributes: map[string]string{"standard_name": name}}
		for m := range f.members {
			a.Values = append(a.Values, float64(m))
		}
		return a
	}
	var valid, begin, end []grid.Time
	for _, s := range f.times {
		valid, begin, end = append(valid, s.Valid), append(begin, s.Begin), append(end, s.End)
	}
	a := grid.TimeAxis(name, name, valid, f.calendar)
	if slices.Contains(begin, 0) {
		return a
	}
	return a.WithTimeBounds(begin, end, f.calendar)
}

func (f *fieldFile) create() (err error) {
	if len(f.leads) > 0 && f.leads[0].Unit != f.leads[len(f.leads)-1].Unit {
		return usage("%s would hold leads in different units: give each variable its own file in a --config", f.path)
	}
	for _, v := range f.header.Variables {
		for _, name := range v.Axes {
			if !slices.ContainsFunc(f.header.Axes, func(a grid.Axis) bool { return a.Name == name }) {
				f.header.Axes = append(f.header.Axes, f.axis(name))
			}
		}
	}
	f.writer, err = grid.Create(f.path, f.header)
	return err
}

func (f *fieldFile) write(variable int, k store.Key, member int, field []float32) error {
	v := f.header.Variables[variable]
	index := make([]int, len(v.Axes))
	for i, name := range v.Axes {
		switch name {
		case timeAxis:
			index[i], _ = slices.BinarySearchFunc(f.times, grid.Step{Valid: k.Valid}, compareValid)
		case initAxis:
			index[i], _ = slices.BinarySearch(f.inits, k.Init)
		case leadAxis:
			index[i], _ = slices.BinarySearchFunc(f.leads, k.Lead, compareLeads)
		case levelAxis:
			index[i], _ = slices.BinarySearch(f.levels, k.Level)
		case memberAxis:
			index[i] = member
		}
	}
	return f.writer.Write(v.Name, index, field)
}

// axesOf lists the axes whose condition holds, in the order in which files have them.
func axesOf(present map[string]bool) []string {
	return slices.DeleteFunc([]string{timeAxis, initAxis, leadAxis, memberAxis, levelAxis}, func(name string) bool { return !present[name] })
}

// fill creates the files, runs work, and keeps them only if it succeeds.
func (all fieldFiles) fill(work func() error) error {
	for _, f := range all {
		if err := f.create(); err != nil {
			return err
		}
		defer f.writer.Discard()
	}
	if err := work(); err != nil {
		return err
	}
	for _, f := range all {
		if err := f.writer.Commit(); err != nil {
			return err
		}
	}
	return nil
}
