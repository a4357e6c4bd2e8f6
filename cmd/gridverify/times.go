package main

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/pipeline"
)

func (o options) filter() pipeline.Filter {
	now := time.Now().UTC()
	f := pipeline.Filter{
		From:      parsed(o, "from", func(s string) (grid.Time, error) { first, _, err := parsePeriod(s, now); return first, err }),
		To:        parsed(o, "to", func(s string) (grid.Time, error) { _, last, err := parsePeriod(s, now); return last, err }),
		InitHours: parsedList(o, "init-hours", wholeNumber(0, 23)), InitMonths: parsedList(o, "init-months", wholeNumber(1, 12)),
	}
	for _, leads := range parsedList(o, "leads", parseLeads) {
		f.Leads = append(f.Leads, leads...)
	}
	return f
}

// datesOnly matches a year, month or date that [grid.ParseTime] has read, and captures its month and day.
var datesOnly = regexp.MustCompile(`^\s*\d{4}(?:[-/]?(\d\d?)(?:[-/]?(\d\d?))?)?\s*$`)

// parsePeriod returns the first and last second of a year, month or date; both are
// the same for a time of day. -30d and -2mo are dates counted from today, and -12h
// is a time counted from now.
func parsePeriod(text string, now time.Time) (first, last grid.Time, err error) {
	if alias, ok := map[string]string{"now": "-0h", "today": "-0d", "yesterday": "-1d"}[text]; ok {
		text = alias
	}
	if strings.HasPrefix(text, "-") || strings.HasPrefix(text, "+") {
		lead, err := grid.ParseLead(text[1:])
		if err != nil {
			return 0, 0, err
		}
		if text[0] == '-' {
			lead.Value = -lead.Value
		}
		t := grid.Standard.Add(grid.Date(now.Year(), int(now.Month()), now.Day(), now.Hour(), now.Minute(), now.Second()), lead)
		if unit := strings.TrimLeft(text[1:], "0123456789. "); lead.Unit == grid.Seconds && !strings.HasPrefix(unit, "d") && !strings.HasPrefix(unit, "w") {
			return t, t, nil
		}
		text = t.String()[:len("2006-01-02")]
	}
	if first, err = grid.ParseTime(text); err != nil || !datesOnly.MatchString(text) {
		return first, first, err
	}
	year, month, date := first.Date()
	if parts := datesOnly.FindStringSubmatch(text); parts[1] == "" {
		month, date = 12, 31
	} else if parts[2] == "" {
		date = 31 // no later than the month's end, in any calendar
	}
	return first, grid.Date(year, month, date, 23, 59, 59), nil
}

var leadRange = regexp.MustCompile(`^(\d[^-/]*)-([^-/]+)(?:/(.+))?$`)

// parseLeads reads a lead, or FIRST-LAST/STEP. The step of months and years is 1 by default.
func parseLeads(text string) ([]grid.Lead, error) {
	const most = 100_000
	parts := leadRange.FindStringSubmatch(text)
	if parts == nil {
		lead, err := grid.ParseLead(text)
		return []grid.Lead{lead}, err
	}
	last, errLast := grid.ParseLead(parts[2])
	const digits = "0123456789."
	for _, i := range []int{1, 3} {
		if parts[i] != "" && strings.Trim(parts[i], digits) == "" {
			parts[i] += strings.TrimLeft(parts[2], digits) // 1-5d/2 is 1d-5d/2d
		}
	}
	first, errFirst := grid.ParseLead(parts[1])
	step, errStep := grid.Lead{Value: 1, Unit: last.Unit}, error(nil)
	if parts[3] != "" {
		step, errStep = grid.ParseLead(parts[3])
	}
	if err := cmp.Or(errFirst, errLast, errStep); err != nil {
		return nil, err
	}
	if first.Unit != last.Unit || step.Unit != last.Unit || step.Value <= 0 || first.Value > last.Value ||
		last.Unit == grid.Seconds && parts[3] == "" || (last.Value-first.Value)/step.Value > most {
		return nil, fmt.Errorf("%q is not a range such as 0h-240h/12h or 0mo-5mo", text)
	}
	var leads []grid.Lead
	for lead := first; lead.Value <= last.Value; lead.Value += step.Value {
		leads = append(leads, lead)
	}
	return leads, nil
}

func parseDuration(text string) (time.Duration, error) {
	const century = 100 * 366 * 86400
	if d, err := time.ParseDuration(text); err == nil && d > 0 {
		return d, nil
	}
	lead, err := grid.ParseLead(text)
	if err != nil || lead.Unit != grid.Seconds || lead.Value <= 0 || lead.Value > century {
		return 0, fmt.Errorf("%q is not a length of time such as 30min, 6h or 5d", text)
	}
	return time.Duration(lead.Value) * time.Second, nil
}

func parseYears(text string) (years [2]int, err error) {
	first, last, isRange := strings.Cut(text, "-")
	if !isRange {
		last = first
	}
	var errLast error
	years[0], err = wholeNumber(1, 99999)(first)
	if years[1], errLast = wholeNumber(years[0], 99999)(last); err != nil || errLast != nil {
		return years, fmt.Errorf("%q is not a range of years such as 1991-2020", text)
	}
	return years, nil
}
