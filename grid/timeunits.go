package grid

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// DecodeTimes converts the values of a CF time coordinate, to the nearest second, or to the roundest
// time within the precision of a float32. NaN gives 0.
// Besides "UNIT since DATE", where months and years are calendar ones, it reads CDO's "day as %Y%m%d.%f".
func DecodeTimes[T float32 | float64](values []T, units, calendar string) ([]Time, error) {
	c, err := ParseCalendar(calendar)
	if err != nil {
		return nil, err
	}
	wide, p := make([]float64, len(values)), double
	for i, value := range values {
		wide[i] = float64(value)
	}
	if _, narrow := any(values).([]float32); narrow {
		p = single
	}
	return decodeTimes(wide, units, c, p)
}

// precision is the number of bits in the significand that a value was stored with.
type precision int

const (
	single precision = 24
	double precision = 53
)

// uncertainty is the most that storing can have changed a value: half a unit in its last place.
func (p precision) uncertainty(value float64) float64 {
	if value == 0 {
		return 0
	}
	_, exponent := math.Frexp(value)
	return math.Ldexp(0.5, exponent-int(p))
}

// roundSeconds returns the roundest time within the uncertainty, else the nearest second.
func roundSeconds(seconds, uncertainty float64) int64 {
	for _, grain := range [...]float64{secondsPerDay, 6 * 3600, 3 * 3600, 3600, 1800, 900, 600, 300, 60} {
		if round := math.Round(seconds/grain) * grain; math.Abs(round-seconds) <= uncertainty {
			return int64(round)
		}
	}
	return int64(math.Round(seconds))
}

// isMissingStamp knows NumPy's not-a-time, the least int64, which xarray writes with no fill value.
func isMissingStamp(value float64) bool { return math.IsNaN(value) || value == math.MinInt64 }

var (
	sinceForm    = regexp.MustCompile(`(?i)^\s*(\w+)\s+(?:since|after|from)\s+(.+)$`)
	absoluteForm = regexp.MustCompile(`(?i)^\s*(day|month|year)s? as %Y`)
)

func isTimeUnits(units string) bool {
	return sinceForm.MatchString(units) || absoluteForm.MatchString(units)
}

// An epoch is parsed time units: a count of a duration since an origin.
type epoch struct {
	duration
	origin   stamp
	calendar Calendar
}

func parseEpoch(units string, c Calendar) (epoch, error) {
	m := sinceForm.FindStringSubmatch(units)
	if m == nil {
		return epoch{}, fmt.Errorf("time units %q are not like \"hours since 2020-01-15 00:00\"", units)
	}
	unit, ok := parseDuration(m[1])
	if !ok {
		return epoch{}, fmt.Errorf("time units %q count in the unknown unit %q", units, m[1])
	}
	origin, ok := parseStamp(m[2])
	if !ok || !c.Has(origin.date) {
		return epoch{}, fmt.Errorf("time units %q count from no date of the %s calendar", units, c)
	}
	return epoch{unit, origin, c}, nil
}

func (e epoch) time(value float64, p precision) (Time, bool) {
	if !e.holds(value) {
		return 0, false
	}
	c, date := e.calendar, e.origin.date
	offset, uncertainty := value*e.size, p.uncertainty(value)*e.size
	if e.unit != Seconds {
		if e.unit == Years {
			offset, uncertainty = 12*offset, 12*uncertainty
		}
		snap := 1e-3 + uncertainty // 1990.0833 is February
		whole := math.Floor(offset + snap)
		next := c.Add(date, Lead{int64(whole) + 1, Months})
		date = c.Add(date, Lead{int64(whole), Months})
		length := float64(c.Seconds(date, next))
		if offset-whole < snap {
			offset = whole
		}
		offset, uncertainty = (offset-whole)*length, uncertainty*length
	}
	return c.time(c.second(date) + roundSeconds(e.origin.seconds+offset, uncertainty)), true
}

func decodeTimes(values []float64, units string, c Calendar, p precision) ([]Time, error) {
	var decode func(float64, precision) (Time, bool)
	if m := absoluteForm.FindStringSubmatch(units); m != nil {
		period := strings.ToLower(m[1])
		decode = func(value float64, p precision) (Time, bool) {
			if value == 0 && period != "year" { // CDO's stamp for a field with no date
				return 0, true
			}
			return absoluteTime(value, period, c, p)
		}
	} else {
		e, err := parseEpoch(units, c)
		if err != nil {
			return nil, err
		}
		decode = e.time
	}
	times := make([]Time, len(values))
	for i, value := range values {
		if isMissingStamp(value) {
			continue
		}
		var ok bool
		if times[i], ok = decode(value, p); !ok {
			return nil, fmt.Errorf("%s %s is no date of the %s calendar", formatNumber(value), units, c)
		}
	}
	return times, nil
}

// absoluteTime reads the digits of a date, followed by a fraction of its day, month or year.
func absoluteTime(value float64, period string, c Calendar, p precision) (Time, bool) {
	if value < 0 || value >= 1e8 {
		return 0, false
	}
	digits := int(value)
	switch period {
	case "month":
		digits = digits*100 + 1
	case "year":
		digits = digits*10000 + 101
	}
	year, month, day := digits/10000, digits/100%100, digits%100
	date := Date(year, month, day, 0, 0, 0)
	if year > 9999 || month < 1 || month > 12 || day < 1 || day > 31 || !c.Has(date) {
		return 0, false
	}
	return epoch{durations[period], stamp{date: date}, c}.time(value-math.Floor(value), p)
}

// bareTimes reads numbers that have no time units: years, and digits from YYYYMM to YYYYMMDDHHMMSS.
func bareTimes(values []float64, c Calendar) ([]Time, bool) {
	times := make([]Time, len(values))
	for i, value := range values {
		var ok bool
		switch {
		case isMissingStamp(value):
			ok = true
		case value >= 1500 && value < 2500: // narrow, so that a plain index is not taken for years
			times[i], ok = absoluteTime(value, "year", c, double)
		case value >= 1e5:
			t, err := ParseTime(formatNumber(value))
			year := t.Year()
			times[i], ok = t, err == nil && c.Has(t) && year >= 1500 && year < 2500
		}
		if !ok {
			return nil, false
		}
	}
	return times, true
}

func formatNumber(x float64) string {
	if size := math.Abs(x); size >= 1e15 || size < 1e-5 {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}
