package pipeline

import (
	"cmp"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/pipeline/internal/store"
)

// A planned case has a recipe for each of its fields.
type planned struct {
	store.Key
	within      grid.Time
	known       grid.Time // when its truth was; set in a hindcast
	forecasts   []moment
	truth       moment
	persistence moment
	line        *truthLine
	inputs      string // the digest of its files
	early       bool   // it is later than the last truth
	wanted      bool   // the request covers it, and it is in this shard
	due         bool   // it is wanted, and must be read
	stale       bool   // the store has it from other files
}

// pair finds the cases of one level that the truth and every model have.
func (p *plan) pair(level float64) error {
	t, err := p.timeline(p.truth, level)
	if err != nil {
		return err
	}
	line, err := newTruthLine(t, p.matching)
	if err != nil {
		return err
	}
	p.lines[level] = line
	line.seemsMonthly = p.Match == "" && line.period == "" && line.seconds() == 0 && line.monthly(line.keys, 0, line.calendar)
	if line.seemsMonthly && p.refers(Persistence) && len(p.forecasts) > 0 {
		p.note("the truth has one field a month, so persistence is the month before the start; give --match exact if the fields are instants")
	}
	candidates, err := p.candidates(line, level)
	if err != nil {
		return err
	}
	for _, c := range candidates {
		// A hindcast trains on cases that the request does not ask to have scored.
		if c.wanted = p.admits(c.Key); !c.wanted && (p.Hindcast == nil || !p.admitsLead(c.Lead, c.HasLead)) {
			continue
		}
		reason, err := p.complete(c)
		switch {
		case err != nil:
			return err
		case reason == "":
			p.cases = append(p.cases, c)
		case c.wanted:
			p.leaveOut(c, reason)
		}
	}
	p.describeTimes(line, candidates)
	return nil
}

// candidates returns a case for each start and time that any model has.
func (p *plan) candidates(line *truthLine, level float64) ([]*planned, error) {
	if len(p.forecasts) == 0 {
		const most = 20_000_000
		if n := len(line.moments) * len(p.Leads); n > most {
			return nil, usage("%d times and %d --leads make over %d cases: give fewer leads", len(line.moments), len(p.Leads), most)
		}
		return p.startsFromTruth(line, level), nil
	}
	type identity struct {
		init, key grid.Time
		lead      grid.Lead // tells a table's cases apart if they have no times
	}
	var all []*planned
	found := map[identity]*planned{}
	for i, s := range p.forecasts {
		t, err := p.timeline(s, level)
		if err != nil {
			return nil, err
		}
		if err := cmp.Or(p.checkSpacing(t), p.checkFiner(t, line.timeline), p.checkFiner(line.timeline, t)); err != nil {
			return nil, err
		}
		for _, at := range t.moments {
			step := at[0].Step
			if err := p.checkStart(at); err != nil {
				return nil, err
			}
			id := identity{init: step.Init, key: p.matching.key(step, t.calendar)}
			if step.Init == 0 {
				id.lead = step.Lead
			}
			c := found[id]
			if c == nil {
				c = p.newCase(line, t, step, level)
				c.HasLead = c.HasLead || s.main().HasLead
				found[id], all = c, append(all, c)
			}
			if earlier := c.forecasts[i]; earlier[0] != nil && earlier.complete() && at.complete() {
				return nil, p.matching.tooFine(earlier[0], at[0])
			} else if earlier[0] == nil || at.complete() {
				c.forecasts[i] = at
			}
		}
	}
	return all, nil
}

func (p *plan) newCase(line *truthLine, t *timeline, s grid.Step, level float64) *planned {
	c := &planned{
		Key:    store.Key{Valid: s.Valid, Level: level, Init: s.Init, Lead: s.Lead, HasLead: s.Init != 0},
		within: t.within(s), forecasts: make([]moment, len(p.forecasts)), line: line,
	}
	key := p.matching.key(s, t.calendar)
	switch p.matching.period {
	case "day":
		if p.matching.beginning(s.Valid) != key {
			c.within = key
		}
	case "month", "year":
		c.Valid, c.within = key, key
		if s.Init != 0 && s.Lead.Unit == grid.Seconds {
			year, month, _ := key.Date()
			startYear, startMonth, _ := s.Init.Date()
			c.Lead = grid.Lead{Value: int64(12*(year-startYear) + month - startMonth), Unit: grid.Months}
			if p.matching.period == "year" {
				c.Lead = grid.Lead{Value: int64(year - startYear), Unit: grid.Years}
			}
		}
	}
	c.truth, _ = line.at(s, key)
	if c.truth[0] == nil {
		c.early = len(line.keys) == 0 || key > line.keys[len(line.keys)-1]
	} else if s.Begin == 0 && p.matching.period == "" && c.truth[0].Begin != 0 { // only the truth tells the period
		c.within = line.within(c.truth[0].Step)
	}
	return c
}

// startsFromTruth makes each truth time a start, for references scored on their own.
func (p *plan) startsFromTruth(line *truthLine, level float64) (all []*planned) {
	for i, at := range line.moments {
		start := at[0].Valid
		if p.matching.period != "" {
			start = line.keys[i]
		}
		var steps []grid.Step
		for _, lead := range p.Leads {
			steps = append(steps, grid.Step{Init: start, Lead: lead, Valid: line.calendar.Add(start, lead)})
		}
		for _, step := range or(steps, []grid.Step{{Valid: start}}) {
			c := p.newCase(line, line.timeline, step, level)
			if p.refers(Persistence) {
				c.persistence = at
			}
			all = append(all, c)
		}
	}
	return all
}

// complete finishes a case's recipes, or returns why it cannot be scored.
func (p *plan) complete(c *planned) (reason string, err error) {
	if c.Lead.Value < 0 {
		return beforeStart, nil
	} else if c.early {
		return waiting, nil
	}
	for i, at := range c.forecasts {
		if at[0] == nil {
			return "missing in " + p.forecasts[i].label(), nil
		} else if !at.complete() {
			return "a step, level or component is missing in " + p.forecasts[i].label(), nil
		}
	}
	if c.truth[0] == nil {
		return noTruth, nil
	}
	if p.refers(Persistence) && c.persistence[0] == nil {
		var ok bool
		if c.persistence, ok = c.line.latest(c.Init); !ok {
			return noPersistence, nil
		}
	}
	for i, s := range p.forecasts {
		if c.forecasts[i], err = p.overSamePeriod(s, c.forecasts[i], c); err != nil {
			return "", err
		}
	}
	return "", nil
}

func compareLeads(a, b grid.Lead) int {
	return cmp.Or(cmp.Compare(a.Unit, b.Unit), cmp.Compare(a.Value, b.Value))
}
