package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/obsop"
	"github.com/gridverify/gridverify/pipeline/internal/source"
)

// A stage is where inputs meet: in one unit, on one grid.
type stage struct {
	*session
	reading  *Reading
	several  bool // the job has other variables
	units    string
	target   *grid.Grid
	stations []obsop.Station // of the target, if it is a table's
	vector   bool            // winds stay components, and do not become speeds
	buffers  source.Buffers

	conversions map[[2]string]grid.Conversion
}

// A side is one input of a comparison. It has one part, or two: u and v, or a
// mean and its sigma.
type side struct {
	Input
	parts     []*source.Index
	assumed   string // the units of files that give none
	rate      bool   // it is read per second, and multiplied by periods
	amount    bool   // it is read as an amount, and divided by its periods
	transfers map[*grid.Grid]*transfer
}

// A moment is a side's recipes for one time and level, a part each.
type moment [2]*source.Recipe

func (s *side) main() *source.Index { return s.parts[0] }

func (s *side) label() string {
	if s.Name == "" || s.Name == "forecast" {
		return "the " + s.main().Role
	}
	return "the model " + s.Name
}

// index lists an input's files. like, if not nil, has the variables that stand in
// for names that the input does not give.
func (g *stage) index(ctx context.Context, in Input, spec source.Spec, like *side, span source.Span) (*side, error) {
	spec.Patterns, spec.MemberFiles, spec.Repeated, spec.Table = in.Paths, in.MemberFiles, g.reading.Repeated, g.reading.Table
	spec.Grid = grid.Options{Select: in.Select, Axes: g.reading.Axes, LeadUnit: g.reading.LeadUnit, InitFrom: in.InitFrom}
	spec.Table.LeadUnit, spec.Table.Select = g.reading.LeadUnit, in.Select
	names, exact := []string{in.Var}, in.Var != ""
	switch {
	case in.isWind():
		names, exact = in.Wind[:], true
	case in.SigmaVar != "":
		names = append(names, in.SigmaVar)
	case !exact && like != nil && like.isWind():
		in.Wind, in.Polar, names = like.Wind, like.Polar, like.Wind[:]
	case !exact && like != nil:
		names[0] = like.Var
	}
	s := &side{Input: in, transfers: map[*grid.Grid]*transfer{}}
	for k, name := range names {
		spec := spec
		spec.Wanted, spec.Component = obsop.Wanted{Name: name, Exact: exact}, in.isWind()
		if !exact && like != nil && !like.Probability {
			spec.Wanted.StandardName = like.parts[k].StandardName
		}
		x, err := g.library.Index(ctx, spec, span)
		if err != nil {
			return nil, err
		}
		if x.Variable != name {
			g.note("the %s's variable is taken to be %s", spec.Role, x.Variable)
		}
		if len(x.Lacking) > 0 && len(names) == 1 && !g.several {
			g.note("files of the %s that have no %s are left out: %d, such as %s", spec.Role, x.Variable, len(x.Lacking), x.Lacking[0])
		}
		for _, f := range x.Files {
			for _, text := range f.Notes {
				g.noteFile(f.Path, text)
			}
		}
		s.parts = append(s.parts, x)
	}
	if s.isWind() && s.parts[0].Variable == s.parts[1].Variable {
		return nil, fmt.Errorf("%s has only %s, not two wind components: name them with %s, or a speed with %s",
			s.main().Files[0].Path, s.main().Variable, spec.Flag("wind"), spec.Flag("var"))
	}
	return s, nil
}

// noteSelections warns of a selection that picks nothing, since a misspelt one would leave an ensemble whole.
func (g *stage) noteSelections(sides []*side) {
	picked := map[string]bool{}
	for _, s := range sides {
		x := s.main()
		for _, name := range slices.Sorted(maps.Keys(s.Select)) {
			value, has := x.Selected[name]
			if value != "" {
				g.noteFile(x.Files[0].Path, fmt.Sprintf("it has %s=%s only, and is used although %s was selected", name, value, s.Select[name]))
			}
			picked[name] = picked[name] || has || x.Format != source.Gridded
		}
	}
	for _, name := range slices.Sorted(maps.Keys(picked)) {
		if !picked[name] {
			g.note("neither forecast nor truth has an axis %q to select along (`gridverify inspect` names the axes)", name)
		}
	}
}

// A timeline is a side's moments at one level, in the order of [source.Series].
type timeline struct {
	side      *side
	moments   []moment
	calendar  grid.Calendar
	statistic string
}

// timeline applies the vertical and temporal operators to a side's files.
func (g *stage) timeline(s *side, level float64) (*timeline, error) {
	t := &timeline{side: s}
	for k, x := range s.parts {
		series, err := g.series(s, x, level)
		if err != nil {
			return nil, err
		}
		if k == 0 {
			t.calendar, t.statistic, t.moments = series.Calendar, series.Statistic, make([]moment, len(series.Recipes))
			for i, r := range series.Recipes {
				t.moments[i][0] = r
			}
			continue
		}
		partners := map[grid.Step]*source.Recipe{}
		for _, r := range series.Recipes {
			partners[r.Step] = r
		}
		for i, m := range t.moments {
			t.moments[i][1] = cmp.Or(partners[m[0].Step], &source.Recipe{})
		}
	}
	return t, nil
}

func (g *stage) series(s *side, x *source.Index, level float64) (source.Series, error) {
	if !hasLevels(x) {
		level = 0
	}
	series, err := x.Series(level)
	if err != nil || s.Probability || s.SigmaVar != "" { // a distribution cannot be summed: it must be of the period asked for
		return series, err
	}
	if g.reading.Accumulate > 0 {
		scheme, _ := obsop.ParseAccumulation(s.Accumulation) // checked with the request
		if series, err = series.Accumulate(scheme, int64(g.reading.Accumulate.Seconds()), s.rate); err != nil {
			return series, fmt.Errorf("%w: give %s", err, x.Flag("accumulation"))
		}
	}
	for _, name := range g.reading.Aggregate {
		if series, err = series.Aggregate(name); err != nil {
			return series, err
		}
	}
	return series, nil
}

func (m moment) complete() bool {
	return m[0].Complete() && (m[1] == nil || m[1].Complete() && m[1].SameMembers(m[0]))
}

// eachFile visits the files that a moment is read from.
func (m moment) eachFile(visit func(*source.File)) {
	for _, r := range m {
		if r != nil {
			for f := range r.Files() {
				visit(f)
			}
		}
	}
}
