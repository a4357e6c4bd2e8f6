package pipeline

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gridverify/gridverify/grid"
)

// startDate places a start in a year of 365 days. 29 February counts as the 28th
// (as does the 30th of a 360-day calendar), and so trains and is trained with it.
func startDate(t grid.Time) (dayOfYear int, clock grid.Time) {
	year, month, date := t.Date()
	clock = t - grid.Date(year, month, date, 0, 0, 0)
	if month == 2 {
		date = min(date, 28)
	}
	return int(grid.NoLeap.Seconds(grid.Date(2001, 1, 1, 0, 0, 0), grid.Date(2001, month, date, 0, 0, 0)) / day), clock
}

// hindcastTasks makes a task of each level, lead and start date, and sets aside the
// cases that have too few years to learn from.
func (p *plan) hindcastTasks() []*task {
	type line struct {
		level float64
		lead  grid.Lead
		clock grid.Time
	}
	type date struct {
		line
		day int
	}
	dates := map[date]*task{}
	for _, c := range p.cases {
		dayOfYear, clock := startDate(c.Init)
		d := date{line{c.Level, c.Lead, clock}, dayOfYear}
		if dates[d] == nil {
			dates[d] = &task{}
		}
		dates[d].cases = append(dates[d].cases, c)
		c.known = c.line.known(c.truth[0].Step)
	}
	var tasks []*task
	for _, d := range slices.SortedFunc(maps.Keys(dates), func(a, b date) int {
		return cmp.Or(cmp.Compare(a.level, b.level), compareLeads(a.lead, b.lead), cmp.Compare(a.clock, b.clock), a.day-b.day)
	}) {
		t := dates[d]
		for offset := -p.Hindcast.PoolDays; offset <= p.Hindcast.PoolDays; offset++ {
			if neighbour := dates[date{d.line, (d.day + offset + 365) % 365}]; neighbour != nil {
				t.pool = append(t.pool, neighbour.cases...)
			}
		}
		slices.SortStableFunc(t.pool, func(a, b *planned) int { return cmp.Compare(a.Init, b.Init) })
		for _, c := range t.cases {
			if c.wanted && p.trainingYears(c, t.pool) < p.Hindcast.MinYears {
				c.wanted = false
				p.leaveOut(c, fewYears)
			}
		}
		if slices.ContainsFunc(t.cases, func(c *planned) bool { return c.wanted }) {
			tasks = append(tasks, t)
		}
	}
	p.note("hindcast: %s", p.Hindcast.scheme())
	return tasks
}

// trainingYears counts the years that train a case, in a pool ordered by start.
func (p *plan) trainingYears(c *planned, pool []*planned) (n int) {
	last := 0
	for _, other := range pool {
		if year := other.Init.Year(); year != last && p.trains(other, c) {
			n, last = n+1, year
		}
	}
	return n
}

// trains reports whether one case of the pool may teach anything about another.
func (p *plan) trains(teacher, scored *planned) bool {
	h, year := p.Hindcast, teacher.Init.Year()
	apart := max(year-scored.Init.Year(), scored.Init.Year()-year)
	switch {
	case apart <= h.Buffer || h.RunningYears > 0 && apart > h.RunningYears:
		return false
	case year < p.Normals.FirstYear || p.Normals.LastYear != 0 && year > p.Normals.LastYear:
		return false
	case h.Past && teacher.known > scored.Init:
		return false
	case apart == 1: // pooling can reach across New Year
		seconds := p.forecasts[0].main().Calendar.Seconds(teacher.Init, scored.Init)
		return max(seconds, -seconds) > 183*day
	}
	return true
}

// scheme says in a line how the forecasts were trained.
func (h *Hindcast) scheme() string {
	if h == nil {
		return ""
	}
	parts := []string{"calibration " + h.Calibrate, "leave one year out"}
	if h.Past {
		parts[1] = "trained on past years only"
	}
	for format, n := range map[string]int{"a buffer of %d years": h.Buffer, "within %d years": h.RunningYears, "start dates pooled over ±%d days": h.PoolDays} {
		if n > 0 {
			parts = append(parts, fmt.Sprintf(format, n))
		}
	}
	slices.Sort(parts[2:])
	return strings.Join(append(parts, fmt.Sprintf("at least %d training years", h.MinYears)), ", ")
}
