package pipeline

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/internal/pressure"
	"github.com/gridverify/gridverify/pipeline/internal/source"
)

// Why cases are not paired.
const (
	waiting       = "waiting for truth"
	beforeStart   = "valid before the start"
	noTruth       = "no truth at that time"
	noPersistence = "no earlier truth for persistence"
	fewYears      = "too few training years"
	unreadable    = "unreadable input"
)

func (p *plan) leaveOut(c *planned, reason string) {
	const examples = 3
	if p.tally.Unpaired[reason]++; p.tally.Unpaired[reason] <= examples {
		text := strings.TrimSpace(pressure.Name(c.Level) + " valid " + c.Valid.String())
		if c.Init != 0 {
			text += " from " + c.Init.String()
		}
		p.tally.Examples[reason] = append(p.tally.Examples[reason], text)
	}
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
