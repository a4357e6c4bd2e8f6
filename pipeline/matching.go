package pipeline

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/gridverify/gridverify/grid"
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

// monthly reports whether data at these times, each over that many seconds, are means of
// months or seasons: they are matched by month, or follow each other so.
func (m matching) monthly(times []grid.Time, seconds int64, c grid.Calendar) bool {
	times = slices.Compact(slices.Sorted(slices.Values(times)))
	closest := int64(math.MaxInt64)
	for i := 1; i < len(times); i++ {
		closest = min(closest, c.Seconds(times[i-1], times[i]))
	}
	return m.period == "month" || m.period == "" && closest >= 28*day && (closest <= 31*day || seconds > 31*day)
}

// key is equal for steps that pair.
func (m matching) key(s grid.Step, c grid.Calendar) grid.Time {
	if m.period == "" || s.Begin == 0 {
		return m.beginning(s.Valid)
	}
	return m.beginning(c.Add(s.Begin, grid.Lead{Value: duration(s, c) / 2}))
}

// seconds returns the usual length of the timeline's periods, or 0. The first and the last may be cut short.
func (t *timeline) seconds() int64 {
	if len(t.moments) == 0 {
		return 0
	}
	return duration(t.moments[len(t.moments)/2][0].Step, t.calendar)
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
