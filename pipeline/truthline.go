package pipeline

import (
	"cmp"
	"slices"
	"sort"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/pipeline/internal/source"
)

// A truthLine finds the truth for a valid time, and what was known at a start.
type truthLine struct {
	*timeline
	matching
	byCase map[grid.Step]moment // of pairs, which are matched already
	keys   []grid.Time          // of each moment, ascending
	near   map[grid.Time]moment // reports gathered round a time
	// The fields are a month apart and say nothing of their period, and are taken to be of whole months.
	seemsMonthly bool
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
	case l.seemsMonthly:
		m.period = "month"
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
