package pipeline

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/pipeline/internal/source"
)

const day = 86400 // seconds

// A matching says which truth a valid time pairs with: the one in the same
// period, or else the nearest within a tolerance, which may be 0.
type matching struct {
	period    string // day, month, year or ""
	tolerance int64
}

func parseMatching(s string) (matching, error) {
	switch s {
	case "", "exact":
		return matching{}, nil
	case "day", "month", "year":
		return matching{period: s}, nil
	}
	lead, err := grid.ParseLead(s)
	if err != nil || lead.Unit != grid.Seconds || lead.Value < 0 {
		return matching{}, usage("--match %s is unknown: use exact, day, month, year, or a tolerance such as 30min", s)
	}
	return matching{tolerance: lead.Value}, nil
}

func (m matching) String() string {
	if m.tolerance > 0 {
		return fmt.Sprintf("%gmin", float64(m.tolerance)/60)
	}
	return cmp.Or(m.period, "exact")
}

// inferMatching pairs by period where the inputs can mean nothing else. One side
// of daily means is not enough: the other may stamp its days at their end.
func inferMatching(r *Request, sides []*side) matching {
	if n := len(r.Aggregate); n > 0 {
		return matching{period: map[byte]string{'d': "day", 'm': "month"}[r.Aggregate[n-1][0]]}
	}
	period, allDaily := "", r.Accumulate == 0
	consider := func(unit grid.LeadUnit, seconds int64) {
		if unit == grid.Years || seconds >= 360*day && seconds <= 366*day {
			period = "year"
		} else if unit == grid.Months || seconds >= 28*day && seconds <= 31*day {
			period = cmp.Or(period, "month")
		}
	}
	for _, s := range sides {
		x := s.main()
		if len(x.Steps) == 0 || r.Accumulate > 0 {
			continue
		}
		step := x.Steps[0]
		seconds := duration(step, x.Calendar)
		consider(step.Lead.Unit, seconds)
		allDaily = allDaily && seconds == day && step.Begin == matching{period: "day"}.beginning(step.Begin)
	}
	if len(r.Forecasts) == 0 && len(r.Leads) > 0 {
		consider(r.Leads[0].Unit, 0)
	}
	if period == "" && allDaily {
		period = "day"
	}
	return matching{period: period}
}

// duration returns the length of a step's bounds, or 0.
func duration(s grid.Step, c grid.Calendar) int64 {
	if s.Begin == 0 {
		return 0
	}
	return c.Seconds(s.Begin, s.End)
}

func (m matching) beginning(t grid.Time) grid.Time {
	year, month, date := t.Date()
	switch {
	case t == 0 || m.period == "":
		return t
	case m.period == "year":
		month, date = 1, 1
	case m.period == "month":
		date = 1
	}
	return grid.Date(year, month, date, 0, 0, 0)
}

func (m matching) length() grid.Lead {
	return map[string]grid.Lead{"day": {Value: day}, "month": {Value: 1, Unit: grid.Months}, "year": {Value: 1, Unit: grid.Years}}[m.period]
}

// monthly reports whether data at these times are monthly means: they are matched
// by month, or follow each other month by month.
func (m matching) monthly(times []grid.Time, c grid.Calendar) bool {
	times = slices.Compact(slices.Sorted(slices.Values(times)))
	closest := int64(math.MaxInt64)
	for i := 1; i < len(times); i++ {
		closest = min(closest, c.Seconds(times[i-1], times[i]))
	}
	return m.period == "month" || m.period == "" && closest >= 28*day && closest <= 31*day
}

// key is equal for steps that pair.
func (m matching) key(s grid.Step, c grid.Calendar) grid.Time {
	if m.period == "" || s.Begin == 0 {
		return m.beginning(s.Valid)
	}
	return m.beginning(c.Add(s.Begin, grid.Lead{Value: duration(s, c) / 2}))
}

// within returns a time inside the period that a step stands for, to group it by
// and to find its climatology. Amounts short of a month keep the stamp that ends them.
func (t *timeline) within(s grid.Step) grid.Time {
	seconds := duration(s, t.calendar)
	if s.Valid >= s.End && (seconds >= 28*day || seconds >= day && t.statistic != "sum") {
		return s.Begin
	}
	return s.Valid
}

// A truthLine finds the truth for a valid time, and what was known at a start.
type truthLine struct {
	*timeline
	matching
	byCase map[grid.Step]moment // of pairs, which are matched already
	keys   []grid.Time          // of each moment, ascending
	near   map[grid.Time]moment // reports gathered round a time
}

// newTruthLine leaves the timeline with one moment for each key.
func newTruthLine(t *timeline, m matching) (*truthLine, error) {
	l := &truthLine{timeline: t, matching: m, near: map[grid.Time]moment{}}
	format, join := t.side.main().Format, source.Only
	if format == source.Pairs {
		l.byCase, join = map[grid.Step]moment{}, source.Nearest
		for _, at := range t.moments {
			l.byCase[at[0].Step] = at
		}
	}
	key := func(at moment) grid.Time { return m.key(at[0].Step, t.calendar) }
	all := slices.DeleteFunc(t.moments, func(at moment) bool { return !at.complete() })
	slices.SortStableFunc(all, func(a, b moment) int { return cmp.Compare(key(a), key(b)) })
	t.moments = nil
	for len(all) > 0 {
		n := sort.Search(len(all), func(i int) bool { return key(all[i]) != key(all[0]) })
		if n > 1 && format == source.Gridded {
			return nil, m.tooFine(all[0][0], all[1][0])
		}
		l.keys, t.moments, all = append(l.keys, key(all[0])), append(t.moments, joinMoments(all[:n], join)), all[n:]
	}
	return l, nil
}

func (m matching) tooFine(a, b *source.Recipe) error {
	return fmt.Errorf("%s holds %s at %s, and %s at %s, but times are matched by %s: combine them with --aggregate (such as daily-mean or monthly-mean), or give another --match",
		a.File(0).Path, a.File(0).Variable, a.Valid, b.File(0).Path, b.Valid, m)
}

func joinMoments(moments []moment, join func([]*source.Recipe) *source.Recipe) (joined moment) {
	for k := range joined {
		if moments[0][k] != nil {
			recipes := make([]*source.Recipe, len(moments))
			for i, at := range moments {
				recipes[i] = at[k]
			}
			joined[k] = join(recipes)
		}
	}
	return joined
}

// at returns the truth for a forecast's step, whose key is given.
func (l *truthLine) at(s grid.Step, key grid.Time) (moment, bool) {
	if l.byCase != nil {
		at, ok := l.byCase[s]
		return at, ok
	}
	i, exact := slices.BinarySearch(l.keys, key)
	if l.tolerance == 0 || key == 0 {
		if !exact {
			return moment{}, false
		}
		return l.moments[i], true
	}
	at, ok := l.near[key]
	if !ok {
		at = l.nearest(key, l.calendar.Add(key, grid.Lead{Value: l.tolerance}))
		l.near[key] = at
	}
	return at, at[0] != nil
}

// nearest returns the moment nearest to t, within the tolerance and no later than
// last. A tie goes to the earlier. Each station takes its own nearest report.
func (l *truthLine) nearest(t, last grid.Time) moment {
	from, _ := slices.BinarySearch(l.keys, l.calendar.Add(t, grid.Lead{Value: -l.tolerance}))
	to, _ := slices.BinarySearch(l.keys, last+1)
	if from >= to {
		return moment{}
	}
	distance := func(at moment) int64 { d := l.calendar.Seconds(t, at[0].Valid); return max(d, -d) }
	near := slices.SortedStableFunc(slices.Values(l.moments[from:to]), func(a, b moment) int { return cmp.Compare(distance(a), distance(b)) })
	if l.side.main().Format == source.Gridded {
		return near[0]
	}
	return joinMoments(near, source.Nearest)
}

// known returns when a truth could first be known: a mean or a total, only once
// its period has ended.
func (l *truthLine) known(s grid.Step) grid.Time {
	m := l.matching
	switch {
	case s.End != 0:
		return s.End
	case m.period == "" && l.statistic != "" && l.statistic != "sum" && len(l.keys) > 1:
		// Its period is not given, but the spacing tells days and months.
		if spacing := l.calendar.Seconds(l.keys[0], l.keys[1]); spacing >= 28*day {
			m.period = "month"
		} else if spacing >= day {
			m.period = "day"
		}
	}
	return l.calendar.Add(m.beginning(s.Valid), m.length())
}

// latest returns the last truth that was known at a start.
func (l *truthLine) latest(start grid.Time) (moment, bool) {
	i := sort.Search(len(l.moments), func(i int) bool { return l.known(l.moments[i][0].Step) > start })
	if i == 0 {
		return moment{}, false
	}
	if l.tolerance > 0 {
		return l.nearest(l.keys[i-1], l.keys[i-1]), true
	}
	return l.moments[i-1], true
}

// checkFiner refuses to set a mean or a sum over a period against one of the several fields
// that the other side has inside that period.
func (p *plan) checkFiner(coarse, fine *timeline) error {
	i := slices.IndexFunc(coarse.moments, moment.complete)
	if p.Match != "" || p.matching.period != "" || i < 0 || coarse.statistic == "" || fine.side.main().Format != source.Gridded {
		return nil
	}
	whole := coarse.moments[i][0]
	for k := 1; k < len(fine.moments); k++ {
		a, b := fine.moments[k-1][0], fine.moments[k][0]
		oneSeries := a.Complete() && b.Complete() && (a.Init == b.Init || !fine.side.main().Forecast)
		if oneSeries && a.Begin == 0 && float64(fine.calendar.Seconds(a.Valid, b.Valid)) < 0.85*float64(duration(whole.Step, coarse.calendar)) {
			return fmt.Errorf("%s holds a %s from %s to %s, but %s has fields at %s and at %s: bring them to one period with --aggregate or --accumulate, "+
				"or give --match exact if each field covers as long", whole.File(0).Path, coarse.statistic, whole.Begin, whole.End, a.File(0).Path, a.Valid, b.Valid)
		}
	}
	return nil
}
