package pipeline

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/pipeline/internal/source"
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
}

// Why cases are not paired.
const (
	waiting       = "waiting for truth"
	beforeStart   = "valid before the start"
	noTruth       = "no truth at that time"
	noPersistence = "no earlier truth for persistence"
	fewYears      = "too few training years"
	unreadable    = "unreadable input"
)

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

func (p *plan) leaveOut(c *planned, reason string) {
	const examples = 3
	if p.tally.Unpaired[reason]++; p.tally.Unpaired[reason] <= examples {
		text := strings.TrimSpace(LevelName(c.Level) + " valid " + c.Valid.String())
		if c.Init != 0 {
			text += " from " + c.Init.String()
		}
		p.tally.Examples[reason] = append(p.tally.Examples[reason], text)
	}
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

// checkSpacing refuses to infer that forecasts a day apart, from different starts,
// are each the mean of their month.
func (p *plan) checkSpacing(t *timeline) error {
	if p.Match != "" || p.matching.period == "" || p.matching.period == "day" {
		return nil
	}
	seen := map[grid.Time]*source.Recipe{}
	for _, at := range t.moments {
		r, key := at[0], p.matching.key(at[0].Step, t.calendar)
		if !at.complete() || r.Begin != 0 || r.Lead.Unit != grid.Seconds {
			continue
		}
		if other := seen[key]; other != nil && other.Valid != r.Valid {
			return p.matching.tooFine(other, r)
		}
		seen[key] = r
	}
	return nil
}

// checkStart refuses forecasts of which only some name their start.
func (p *plan) checkStart(at moment) error {
	first := p.forecasts[0].main()
	if !at.complete() || len(first.Steps) == 0 {
		return nil
	}
	const way = "give --init-from units, first, filename or a time"
	with, without := first.Files[0], at[0].File(0)
	switch {
	case (at[0].Init == 0) != (first.Steps[0].Init == 0):
		if at[0].Init != 0 {
			with, without = without, with
		}
		return fmt.Errorf("%s names no start, but %s does: %s", without.Path, with.Path, way)
	case at[0].Init != 0 || p.Hindcast == nil && !p.refers(Persistence) && p.Format == Pairs:
	case p.Hindcast != nil || p.refers(Persistence) || len(p.Leads)+len(p.InitHours)+len(p.InitMonths) > 0:
		return fmt.Errorf("%s names no start, which this request needs: %s", without.Path, way)
	default:
		p.note("the forecast names no start, so it is scored by valid time, with no lead (--init-from gives the start)")
	}
	return nil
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
		if len(p.Leads) == 0 {
			all = append(all, p.newCase(line, line.timeline, grid.Step{Valid: start}, level))
		}
		for _, lead := range p.Leads {
			c := p.newCase(line, line.timeline, grid.Step{Init: start, Lead: lead, Valid: line.calendar.Add(start, lead)}, level)
			if p.refers(Persistence) {
				c.persistence = at
			}
			if c.truth[0] != nil && p.matching.period == "" {
				c.within = line.within(c.truth[0].Step)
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

// overSamePeriod refuses a forecast whose bounds say that it covers another period
// than the truth, and turns a rate into the truth's amount or the reverse.
func (p *plan) overSamePeriod(s *side, at moment, c *planned) (moment, error) {
	f, o := at[0], c.truth[0]
	ours, theirs := float64(duration(f.Step, s.main().Calendar)), float64(duration(o.Step, c.line.calendar))
	if ours > 0 && theirs > 0 && (math.Abs(ours/theirs-1) > 0.15 || p.matching == matching{} && f.End != o.End) {
		return at, fmt.Errorf("%s covers %s to %s, but %s covers %s to %s: bring them to one period with --accumulate or --aggregate, or pair them with --match",
			f.File(0).Path, f.Begin, f.End, o.File(0).Path, o.Begin, o.End)
	}
	factor := 0.0
	switch {
	case p.Accumulate > 0 || !s.rate && !s.amount:
		return at, nil
	case s.rate && theirs > 0:
		factor = theirs
	case s.amount && ours > 0:
		factor = 1 / ours
	default:
		return at, fmt.Errorf("%s is in %q and %s in %q: one is a rate, and the amount has no time bounds to give its period. "+
			"Give --accumulate with --forecast-accumulation and --truth-accumulation, or correct --forecast-units or --truth-units",
			f.File(0).Path, s.stated(), o.File(0).Path, p.units)
	}
	for k, r := range at {
		if r != nil {
			at[k] = r.Times(factor)
		}
	}
	return at, nil
}

// describeTimes keeps the times that were found, for the plan and for errors.
func (p *plan) describeTimes(line *truthLine, candidates []*planned) {
	var valid []grid.Time
	leads := map[grid.Lead]bool{}
	for _, c := range candidates {
		if valid = append(valid, c.Valid); c.HasLead {
			leads[c.Lead] = true
		}
	}
	p.times = "the truth (" + p.truth.files() + ") has " + timeRange(line.keys)
	if len(p.forecasts) > 0 {
		p.times = "the forecast (" + p.forecasts[0].files() + ") has " + timeRange(valid) + "; " + p.times
	}
	if sorted := slices.SortedFunc(maps.Keys(leads), compareLeads); len(sorted) > 0 {
		first, _ := sorted[0].Number()
		last, unit := sorted[len(sorted)-1].Number()
		p.times += fmt.Sprintf("; leads run from %g to %g %s", first, last, unit)
	}
}

func compareLeads(a, b grid.Lead) int {
	return cmp.Or(cmp.Compare(a.Unit, b.Unit), cmp.Compare(a.Value, b.Value))
}

func (s *side) files() string {
	files := s.main().Files
	if len(files) == 1 {
		return files[0].Path
	}
	return fmt.Sprintf("%s and %d more", files[0].Path, len(files)-1)
}

func timeRange(times []grid.Time) string {
	if len(times) == 0 {
		return "no complete field"
	}
	first, last := slices.Min(times), slices.Max(times)
	switch {
	case last == 0:
		return "no time"
	case first == last:
		return "the time " + first.String()
	}
	return "times from " + first.String() + " to " + last.String()
}

func (p *plan) nothingPaired() error {
	var reasons []string
	for _, reason := range slices.Sorted(maps.Keys(p.tally.Unpaired)) {
		reasons = append(reasons, fmt.Sprintf("%d %s", p.tally.Unpaired[reason], reason))
	}
	way := "Check the files, and how times are paired (--match day, month or 30min)"
	switch {
	case p.tally.Unpaired[fewYears] > 0:
		way = fmt.Sprintf("A case needs %d training years with its lead and start date: see --min-years, --pool-days, --buffer and --running-years", p.Hindcast.MinYears)
	case reasons == nil:
		reasons, way = []string{"none was asked for"}, "Check --from, --to, --leads (as in 24h or 3mo), --init-hours, --init-months, --accumulate and --aggregate"
	}
	return source.Skippable{Err: fmt.Errorf("no case of %s could be paired (%s): %s. %s", p.Name, strings.Join(reasons, ", "), p.times, way)}
}
