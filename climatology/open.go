package climatology

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/obsop"
)

// Open reads the header of a climatology file, for one variable at one pressure
// level (in Pa, or 0). The file may be one that [Write] saved; a dated one with a
// field for each month, date or hour of the year, as CDO writes; one with a month
// or dayofyear dimension, or an hour dimension, as xarray and WeatherBench 2 write;
// or a single field. A series that comes back to a date in another year is refused.
// The climatology must be closed.
func Open(path string, w obsop.Wanted, level float64, o grid.Options) (*Climatology, error) {
	f, err := grid.Open(path)
	if err != nil {
		return nil, err
	}
	c, err := open(f, path, w, level, o)
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return c, nil
}

func open(f *grid.File, path string, w obsop.Wanted, level float64, o grid.Options) (*Climatology, error) {
	fail := func(err error) (*Climatology, error) { return nil, fmt.Errorf("%s: %w", path, err) }
	if version := f.Attribute("", versionAttribute); version != "" {
		if n, err := strconv.Atoi(version); err != nil || n > formatVersion {
			return fail(fmt.Errorf("the climatology has format version %s, and this gridverify reads up to %d: upgrade it", version, formatVersion))
		}
	}
	name, err := chooseVariable(f, w)
	if err != nil {
		return fail(err)
	}
	views, err := viewsOf(f, name, o)
	if err != nil {
		return fail(err)
	}
	s := &stored{file: f}
	if s.sample, err = f.Variable(name, views[0].options); err != nil {
		return nil, err
	}
	if len(s.sample.Members) > 1 {
		return fail(fmt.Errorf("%s has %d members, and a climatology has one: pick it with --select", name, len(s.sample.Members)))
	}
	if s.level, err = levelIndex(s.sample, level); err != nil {
		return fail(err)
	}
	if s.layout, s.places, err = arrange(s.sample, views, f.Attribute("", slotsAttribute)); err != nil {
		return fail(err)
	}
	for statistic := range s.variables {
		s.variables[statistic] = s.companions(f, name, Statistic(statistic), views)
	}

	c := &Climatology{layout: s.layout, points: s.sample.Grid.Len(), source: s}
	c.seconds, _ = strconv.ParseInt(f.Attribute("", secondsAttribute), 10, 64) // absent from other tools' files
	if t := s.sample.Steps[0].Valid; s.layout.slots() == 1 && t != 0 {
		c.notes = append(c.notes, fmt.Sprintf("%s has one field, dated %s, which serves as the climatology of every date", path, t))
	}
	return c, nil
}

func chooseVariable(f *grid.File, w obsop.Wanted) (string, error) {
	all := f.Variables()
	if slices.Contains(all, w.Name) {
		return w.Name, nil
	}
	means := slices.DeleteFunc(slices.Clone(all), func(name string) bool {
		for _, s := range statistics[Mean+1:] {
			if mean, ok := strings.CutSuffix(name, s.suffix); ok && slices.Contains(all, mean) {
				return true
			}
		}
		return false
	})
	named := slices.DeleteFunc(slices.Clone(means), func(name string) bool { return baseName(name) != baseName(w.Name) })
	alike := slices.DeleteFunc(slices.Clone(means), func(name string) bool {
		return w.StandardName == "" || f.Attribute(name, "standard_name") != w.StandardName
	})
	switch {
	case len(named) == 1:
		return named[0], nil
	case w.Exact:
	case len(alike) == 1:
		return alike[0], nil
	case len(means) == 1:
		return means[0], nil
	}
	return "", fmt.Errorf("no climatology of %q: the file has %q; make one with `gridverify climatology`, or rename the variable", w.Name, means)
}

// baseName returns a variable's name without its groups.
func baseName(name string) string { return name[strings.LastIndex(name, "/")+1:] }

// levelIndex finds a level. A file without levels is taken to be of the one wanted.
func levelIndex(v *grid.Variable, level float64) (int, error) {
	if len(v.Levels) == 0 || (level == 0 && len(v.Levels) == 1) {
		return 0, nil
	}
	if i := slices.Index(v.Levels, level); i >= 0 {
		return i, nil
	}
	held := make([]float64, len(v.Levels))
	for i, pascals := range v.Levels {
		held[i] = pascals / 100
	}
	if level == 0 {
		return 0, fmt.Errorf("%s has the levels %g hPa, and the data have none: pick one with --select", v.Name, held)
	}
	return 0, fmt.Errorf("%s has the levels %g hPa, but not %g hPa: choose among them with --level", v.Name, held, level/100)
}

// stored is a climatology in a file.
type stored struct {
	file   *grid.File
	layout *layout
	sample *grid.Variable // the mean, in the first view
	level  int
	places map[int]place // by slot, for those that the file holds
	// For each statistic that the file has, its variable in each view, opened on first use.
	variables [len(statistics)][]func() (*grid.Variable, error)
}

// A place is where a slot's fields are.
type place struct{ view, step int }

// companions returns a statistic's variable in each view, or nil if the file has
// none that is laid out like the mean and in its units.
func (s *stored) companions(f *grid.File, mean string, statistic Statistic, views []view) []func() (*grid.Variable, error) {
	name := mean + statistics[statistic].suffix
	v, err := f.Variable(name, views[0].options)
	if err != nil || !v.Grid.Same(s.sample.Grid) || !slices.Equal(v.Steps, s.sample.Steps) || !slices.Equal(v.Levels, s.sample.Levels) {
		return nil
	}
	if !statistics[statistic].dimensionless && v.Units != "" && v.Units != s.sample.Units {
		return nil
	}
	variables := make([]func() (*grid.Variable, error), len(views))
	for i, view := range views {
		variables[i] = sync.OnceValues(func() (*grid.Variable, error) { return f.Variable(name, view.options) })
	}
	return variables
}

func (s *stored) has(statistic Statistic) bool { return s.variables[statistic] != nil }

func (s *stored) holds(slot int) bool {
	_, ok := s.places[slot]
	return ok
}

func (s *stored) covers(slot int) bool { return s.layout.bridge(slot, s.holds) != nil }

func (s *stored) read(ctx context.Context, dst []float32, statistic Statistic, slot, without int) error {
	if without != 0 {
		return fmt.Errorf("%s: a year cannot be taken out of a saved climatology: use --climatology leave-year-out", s.sample.Path)
	}
	if statistic == Count && !s.holds(slot) {
		clear(dst)
		return nil
	}
	return blend(ctx, dst, s.layout.bridge(slot, s.holds), func(dst []float32, slot int) error {
		at := s.places[slot]
		v, err := s.variables[statistic][at.view]()
		if err != nil {
			return err
		}
		return v.Read(ctx, dst, at.step, s.level, 0)
	})
}
