package source

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/obsop"
)

// A Series is an input's recipes at one level, ordered by start and then valid time.
type Series struct {
	Recipes   []*Recipe
	Calendar  grid.Calendar
	Statistic string // what each value is over its period: "", mean, sum, minimum or maximum
	byStart   bool   // a forecast: each start is a series of its own
}

// Series returns the recipes at a pressure level, or at 0 for files that have
// none. An absent level is interpolated in log pressure.
func (x *Index) Series(level float64) (Series, error) {
	s := Series{Calendar: x.Calendar, Statistic: x.Statistic, byStart: x.Forecast || x.Format == Pairs}
	terms := obsop.LogPressure(x.Levels, level)
	levels := make([][]*Recipe, len(terms))
	for i, t := range terms {
		var err error
		if levels[i], err = x.stored(x.Levels[t.Index], s.order); err != nil {
			return s, err
		}
		terms[i].Index = i
	}
	if len(terms) == 1 {
		s.Recipes = levels[0]
	} else if len(terms) == 2 {
		for _, above := range levels[0] {
			below := &Recipe{}
			if i, ok := slices.BinarySearchFunc(levels[1], above, s.order); ok {
				below = levels[1][i]
			}
			s.Recipes = append(s.Recipes, combine(above.Step, []*Recipe{above, below}, terms, weightedSum))
		}
	}
	return s, nil
}

func (s Series) order(a, b *Recipe) int {
	if !s.byStart {
		return cmp.Compare(a.Valid, b.Valid)
	}
	return cmp.Or(cmp.Compare(a.Init, b.Init), cmp.Compare(a.Valid, b.Valid), cmp.Compare(a.Lead.Value, b.Lead.Value))
}

// stored returns a recipe for each time that the files hold at a level.
func (x *Index) stored(level float64, order func(a, b *Recipe) int) ([]*Recipe, error) {
	var all []*Recipe
	for _, f := range x.Files {
		k := slices.Index(f.levels(), level)
		if k < 0 {
			continue
		}
		recipes, places := make([]Recipe, len(f.Steps)), make([]stored, len(f.Steps))
		for i, step := range f.Steps {
			places[i] = stored{f, int32(i), int32(k)}
			recipes[i] = Recipe{Step: step, stored: places[i : i+1 : i+1]}
			all = append(all, &recipes[i])
		}
	}
	slices.SortStableFunc(all, order)
	var joined []*Recipe
	for _, twins := range runs(all, func(a, b *Recipe) bool { return order(a, b) == 0 }) {
		r, err := x.join(twins)
		if err != nil {
			return nil, err
		}
		if n := r.Members(); n > 1 && !x.Forecast {
			return nil, fmt.Errorf("%s has %d members of %s, and the %s must be one field: pick one with %s DIMENSION=VALUE (`gridverify inspect` names them)",
				r.File(0).Path, n, x.Variable, x.Role, x.Flag("select"))
		}
		joined = append(joined, r)
	}
	return joined, nil
}

// join makes one recipe of those that several files, or steps, hold for one time.
func (x *Index) join(twins []*Recipe) (*Recipe, error) {
	if len(twins) == 1 {
		return twins[0], nil
	}
	if x.Format != Gridded && !x.MemberFiles {
		if x.Repeated == "last" {
			slices.Reverse(twins)
		}
		if x.Repeated != "" {
			return Nearest(twins), nil
		}
		return merged(twins, onlyPresent), nil
	}
	r, owners := &Recipe{Step: twins[0].Step}, map[string]*File{}
	for _, twin := range twins {
		f, labels := twin.File(0), []string{twin.File(0).Path}
		if !x.MemberFiles {
			labels = f.Members
		}
		if len(labels) == 0 || !x.Forecast {
			return nil, x.repeated(twins[0], twins[0].File(0), twins[1].File(0))
		}
		for _, label := range labels {
			if other := owners[label]; other != nil {
				return nil, x.repeated(twin, other, f)
			}
			owners[label] = f
		}
		r.stored = append(r.stored, twin.stored...)
	}
	return r, nil
}

func (x *Index) repeated(r *Recipe, a, b *File) error {
	when, where := "with no time", a.Path+" and "+b.Path+" both hold"
	if r.Valid != 0 {
		when = "at " + r.Valid.String()
	}
	if a == b {
		where = a.Path + " twice holds"
	}
	way := "narrow the pattern, or pick one with " + x.Flag("select")
	if x.Forecast && a != b {
		way = "if they are members of an ensemble, give --members files; if models, name each as --forecast NAME=GLOB"
		if r.Init == 0 {
			way = "if they are different starts, give --init-from units, first or filename; " + way
		}
	}
	return fmt.Errorf("%s %s %s: %s", where, x.Variable, when, way)
}

// runs splits a list wherever neighbours do not belong together.
func runs(all []*Recipe, together func(a, b *Recipe) bool) [][]*Recipe {
	var groups [][]*Recipe
	for first, i := 0, 1; i <= len(all); i++ {
		if i == len(all) || !together(all[i-1], all[i]) {
			groups, first = append(groups, all[first:i:i]), i
		}
	}
	return groups
}

// derive replaces the recipes of each start by those that change makes of them.
func (s Series) derive(statistic string, change func([]*Recipe, []grid.Step) ([]*Recipe, error)) (Series, error) {
	starts := runs(s.Recipes, func(a, b *Recipe) bool { return !s.byStart || a.Init == b.Init })
	s.Recipes, s.Statistic = nil, statistic
	for _, recipes := range starts {
		steps := make([]grid.Step, len(recipes))
		for i, r := range recipes {
			steps[i] = r.Step
		}
		derived, err := change(recipes, steps)
		if err != nil {
			return s, fmt.Errorf("%s: %w", firstPath(recipes), err)
		}
		s.Recipes = append(s.Recipes, derived...)
	}
	return s, nil
}

func firstPath(recipes []*Recipe) string {
	if i := slices.IndexFunc(recipes, (*Recipe).Complete); i >= 0 {
		return recipes[i].File(0).Path
	}
	return "the input"
}

// period returns the step of a period of that start, stamped at the given time.
func (s Series) period(init, stamp, begin, end grid.Time) grid.Step {
	step := grid.Step{Valid: stamp, Begin: begin, End: end}
	if init != 0 && s.byStart {
		step.Init, step.Lead = init, grid.Lead{Value: s.Calendar.Seconds(init, stamp)}
	}
	return step
}

// Accumulate returns the amounts over windows of that many seconds, one ending at
// each stamp. If rate is set, the values are means per second.
func (s Series) Accumulate(a obsop.Accumulation, seconds int64, rate bool) (Series, error) {
	return s.derive("sum", func(recipes []*Recipe, steps []grid.Step) (windows []*Recipe, err error) {
		terms, err := a.Windows(steps, seconds, rate, s.Calendar)
		if err != nil {
			return nil, err
		}
		for i, step := range steps {
			end := cmp.Or(step.End, step.Valid)
			if begin := s.Calendar.Add(end, grid.Lead{Value: -seconds}); begin >= step.Init || !s.byStart {
				windows = append(windows, combine(s.period(step.Init, end, begin, end), recipes, terms[i], weightedSum))
			}
		}
		return windows, nil
	})
}

// Aggregations lists what [Series.Aggregate] takes.
var Aggregations = []string{"daily-mean", "daily-min", "daily-max", "monthly-mean", "monthly-min", "monthly-max"}

// Aggregate returns one of the [Aggregations], stamped as each period begins. A
// series that already is one value a period passes through.
func (s Series) Aggregate(name string) (Series, error) {
	unit, short, _ := strings.Cut(name, "-")
	group := map[string]func([]grid.Step, grid.Calendar) []obsop.Period{"daily": obsop.Days, "monthly": obsop.Months}[unit]
	statistic := map[string]string{"mean": "mean", "min": "minimum", "max": "maximum"}[short]
	how := map[string]combination{"mean": weightedSum, "min": minimum, "max": maximum}[short]
	return s.derive(statistic, func(recipes []*Recipe, steps []grid.Step) (periods []*Recipe, err error) {
		if steps[0].Valid == 0 {
			return nil, fmt.Errorf("it has no time for --aggregate %s", name)
		}
		if unit == "monthly" && steps[0].Lead.Unit == grid.Months {
			return recipes, nil
		}
		for _, p := range group(steps, s.Calendar) {
			if len(p.Terms) == 1 && s.Statistic != "" && s.Statistic != statistic {
				return nil, fmt.Errorf("it holds one %s a period, which --aggregate %s cannot turn into a %s", s.Statistic, name, statistic)
			}
			if p.Begin >= steps[0].Init || !s.byStart {
				periods = append(periods, combine(s.period(steps[0].Init, p.Begin, p.Begin, p.End), recipes, p.Terms, how))
			}
		}
		return periods, nil
	})
}
