package obsop

import "github.com/gridverify/gridverify/grid"

const secondsInDay = 86400

// A Period is one day or month of a series. Terms give its mean, and are nil if
// a step is missing.
type Period struct {
	Begin, End grid.Time
	Terms      []Term
}

// Days groups steps, in time order, into days from 00 UTC. Steps with time
// bounds must tile the day; the others must be evenly spaced at the series'
// own interval, from 00 UTC up to but not including the next.
func Days(steps []grid.Step, c grid.Calendar) []Period {
	return calendarPeriods(steps, c, grid.Lead{Value: secondsInDay}, secondsInDay)
}

// Months is [Days] for calendar months.
func Months(steps []grid.Step, c grid.Calendar) []Period {
	return calendarPeriods(steps, c, grid.Lead{Value: 1, Unit: grid.Months}, 28*secondsInDay)
}

func calendarPeriods(steps []grid.Step, c grid.Calendar, length grid.Lead, shortest int64) []Period {
	beginning := func(s grid.Step) grid.Time {
		t := s.Valid
		if s.Begin != 0 {
			t = s.Begin
		}
		year, month, date := t.Date()
		if length.Unit == grid.Months {
			date = 1
		}
		return grid.Date(year, month, date, 0, 0, 0)
	}
	lengths := stepLengths(steps, c)
	// A series that is no finer than the periods passes through as it is.
	coarse := len(steps) > 1
	for i := 1; i < len(steps); i++ {
		coarse = coarse && c.Seconds(steps[i-1].Valid, steps[i].Valid) >= shortest
	}
	var periods []Period
	for first, last := 0, 0; first < len(steps); first = last {
		p := Period{Begin: beginning(steps[first])}
		p.End = c.Add(p.Begin, length)
		for last < len(steps) && beginning(steps[last]) == p.Begin {
			last++
		}
		switch {
		case steps[first].Begin < steps[first].End:
			p.Terms = p.tiling(steps[first:last], c)
		case coarse && last == first+1:
			p.Terms = []Term{{0, 1}}
		case last > first+1:
			p.Terms = p.sampling(steps[first:last], lengths[first:last], c)
		}
		for i := range p.Terms {
			p.Terms[i].Index += first
		}
		periods = append(periods, p)
	}
	return periods
}

// tiling picks steps whose bounds follow each other through the period.
func (p Period) tiling(steps []grid.Step, c grid.Calendar) []Term {
	var terms []Term
	reached, whole := p.Begin, float64(c.Seconds(p.Begin, p.End))
	for i, s := range steps {
		if s.Begin == reached {
			terms = append(terms, Term{i, float64(c.Seconds(s.Begin, s.End)) / whole})
			reached = s.End
		}
	}
	if reached != p.End {
		return nil
	}
	return terms
}

// sampling weighs steps equally if they sample the whole period evenly.
func (p Period) sampling(steps []grid.Step, lengths []int64, c grid.Calendar) []Term {
	whole, n := c.Seconds(p.Begin, p.End), int64(len(steps))
	terms := make([]Term, n)
	for i := range steps {
		if i > 0 && (lengths[i]*n != whole || c.Seconds(steps[i-1].Valid, steps[i].Valid) != lengths[i]) {
			return nil
		}
		terms[i] = Term{i, 1 / float64(n)}
	}
	return terms
}
