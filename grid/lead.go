package grid

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// LeadUnit is what a [Lead] counts.
type LeadUnit int

// The units of a lead. Months and years are calendar ones, of no fixed length.
const (
	Seconds LeadUnit = iota
	Months
	Years
)

// Lead is the time from a forecast's start to its valid time.
type Lead struct {
	Value int64
	Unit  LeadUnit
}

var leadForm = regexp.MustCompile(`^([-+]?(?:\d+\.?\d*|\.\d+))\s*([a-zA-Z_]*)$`)

// ParseLead reads a lead such as 24h, 30min, 5d, 3mo, 2y or "3 months". A bare number is hours.
func ParseLead(s string) (Lead, error) {
	m := leadForm.FindStringSubmatch(strings.TrimSpace(s))
	if m == nil {
		return Lead{}, fmt.Errorf("%q is not a length of time such as 24h, 30min, 5d, 3mo or 2y", s)
	}
	unit, ok := parseDuration(m[2])
	if m[2] == "" {
		unit, ok = duration{3600, Seconds}, true
	}
	if !ok {
		return Lead{}, fmt.Errorf("%q has an unknown unit: use s, min, h, d, w, mo or y", s)
	}
	value, _ := strconv.ParseFloat(m[1], 64)
	count := value * unit.size
	switch {
	case !unit.holds(value):
		return Lead{}, fmt.Errorf("%q is too long", s)
	case unit.unit != Seconds && count != math.Trunc(count):
		return Lead{}, fmt.Errorf("%q is not a whole number of months or years", s)
	}
	return Lead{int64(math.Round(count)), unit.unit}, nil
}

// Number returns the lead in "hours", "months" or "years".
func (l Lead) Number() (value float64, unit string) {
	switch l.Unit {
	case Months:
		return float64(l.Value), "months"
	case Years:
		return float64(l.Value), "years"
	default:
		return float64(l.Value) / 3600, "hours"
	}
}

// String returns the lead as ParseLead reads it, such as 24h, 30min or 3mo.
func (l Lead) String() string {
	switch {
	case l.Unit == Months:
		return fmt.Sprintf("%dmo", l.Value)
	case l.Unit == Years:
		return fmt.Sprintf("%dy", l.Value)
	case l.Value%3600 == 0:
		return fmt.Sprintf("%dh", l.Value/3600)
	case l.Value%60 == 0:
		return fmt.Sprintf("%dmin", l.Value/60)
	}
	return fmt.Sprintf("%ds", l.Value)
}

func (l Lead) months() int64 {
	if l.Unit == Years {
		return 12 * l.Value
	}
	return l.Value
}

// A duration is a unit of time, as a multiple of a LeadUnit.
type duration struct {
	size float64
	unit LeadUnit
}

var durations = map[string]duration{
	"ns": {1e-9, Seconds}, "nanosecond": {1e-9, Seconds},
	"us": {1e-6, Seconds}, "microsecond": {1e-6, Seconds},
	"ms": {1e-3, Seconds}, "msec": {1e-3, Seconds}, "millisecond": {1e-3, Seconds},
	"s": {1, Seconds}, "sec": {1, Seconds}, "second": {1, Seconds},
	"min": {60, Seconds}, "minute": {60, Seconds},
	"h": {3600, Seconds}, "hr": {3600, Seconds}, "hour": {3600, Seconds},
	"d": {secondsPerDay, Seconds}, "day": {secondsPerDay, Seconds},
	"pentad": {5 * secondsPerDay, Seconds},
	"w":      {7 * secondsPerDay, Seconds}, "week": {7 * secondsPerDay, Seconds},
	"mo": {1, Months}, "mon": {1, Months}, "month": {1, Months}, "calendar_month": {1, Months},
	"season": {3, Months},
	"y":      {1, Years}, "yr": {1, Years}, "year": {1, Years}, "calendar_year": {1, Years},
	"common_year": {365 * secondsPerDay, Seconds},
}

func parseDuration(name string) (duration, bool) {
	name = strings.ToLower(strings.TrimSpace(name))
	if d, ok := durations[name]; ok {
		return d, true
	}
	d, ok := durations[strings.TrimSuffix(name, "s")]
	return d, ok
}

// holds reports whether that many of the unit stay within the years that a Time can hold.
func (d duration) holds(value float64) bool {
	perYear := [...]float64{Seconds: 360 * secondsPerDay, Months: 12, Years: 1}[d.unit]
	return math.Abs(value*d.size) <= perYear*(yearBias-maxYear-1)
}

// lead converts a stored value. Half a month or year marks the middle of a mean over it, so 0.5 is the first: 0.
func (d duration) lead(value float64, p precision) (Lead, error) {
	if !d.holds(value) {
		return Lead{}, fmt.Errorf("a lead of %g is out of range", value)
	}
	if d.unit == Seconds {
		return Lead{Value: roundSeconds(value*d.size, p.uncertainty(value)*d.size)}, nil
	}
	halves := math.Round(2 * value)
	if math.Abs(2*value-halves) > 1e-3 {
		return Lead{}, fmt.Errorf("a lead of %g is not a whole number of months or years", value)
	}
	return Lead{int64(math.Floor(halves/2) * d.size), d.unit}, nil
}
