package grid

import (
	"fmt"
	"strings"
)

// Calendar is one of the CF calendars. Years are numbered astronomically: there is a year 0.
type Calendar int

// The calendars.
const (
	Standard  Calendar = iota // Julian until 4 October 1582, Gregorian from the 15th
	Proleptic                 // Gregorian throughout
	Julian
	NoLeap
	AllLeap
	Day360
)

// maxYear keeps every date well inside what a Time holds.
const maxYear = 90000

// String returns the CF name.
func (c Calendar) String() string {
	if c < Standard || c > Day360 {
		return fmt.Sprintf("Calendar(%d)", int(c))
	}
	return [...]string{"standard", "proleptic_gregorian", "julian", "noleap", "all_leap", "360_day"}[c]
}

// ParseCalendar reads the name of a CF calendar, or an alias. "" is the standard one.
func ParseCalendar(name string) (Calendar, error) {
	switch strings.NewReplacer("_", "", "-", "", " ", "").Replace(strings.ToLower(name)) {
	case "", "standard", "gregorian", "mixed", "utc":
		return Standard, nil
	case "prolepticgregorian", "proleptic", "iso8601":
		return Proleptic, nil
	case "julian":
		return Julian, nil
	case "noleap", "365day", "365days", "365":
		return NoLeap, nil
	case "allleap", "366day", "366days", "366":
		return AllLeap, nil
	case "360day", "360days", "360", "360d", "thirtydaymonths", "uniform30day":
		return Day360, nil
	}
	return 0, fmt.Errorf("calendar %q is not one of standard, proleptic_gregorian, julian, noleap, all_leap and 360_day", name)
}

// Add returns the time a lead after t, or before it if the lead is negative. Months and years are
// calendar ones, and a day that the month lacks becomes its last. No time stays no time.
func (c Calendar) Add(t Time, lead Lead) Time {
	if t == 0 || lead.Value == 0 {
		return t
	}
	if lead.Unit == Seconds {
		return c.time(c.second(t) + lead.Value)
	}
	year, month, day := t.Date()
	first := Date(year, month+int(lead.months()), 1, 0, 0, 0)
	for day > 1 && !c.Has(first+Time(day-1)*secondsPerDay) {
		day--
	}
	return first + Time(day-1)*secondsPerDay + t%secondsPerDay
}

// Seconds returns the time from one Time to another.
func (c Calendar) Seconds(from, to Time) int64 { return c.second(to) - c.second(from) }

// Has reports whether the date exists in this calendar.
func (c Calendar) Has(t Time) bool { return t > 0 && c.time(c.second(t)) == t }

var (
	reform       = Date(1582, 10, 15, 0, 0, 0)
	reformSecond = Proleptic.count(reform)
)

// second counts from 1 March of year 0, on one scale for the Julian and Gregorian calendars.
func (c Calendar) second(t Time) int64 {
	if c == Standard && t < reform {
		return Julian.count(t)
	}
	return c.count(t)
}

// count is second without the reform. Years that begin in March put the leap day last.
func (c Calendar) count(t Time) int64 {
	year, month, day := t.Date()
	if month < 3 {
		year, month = year-1, month+12
	}
	days := c.daysBeforeYear(int64(year)) + c.daysBeforeMonth(int64(month-3)) + int64(day-1)
	return days*secondsPerDay + int64(t%secondsPerDay)
}

// time is the inverse of second.
func (c Calendar) time(second int64) Time {
	if c == Standard && second < reformSecond {
		c = Julian
	}
	days := floorDiv(second, secondsPerDay)
	clock := Time(second - days*secondsPerDay)
	year := floorDiv(days*400, c.daysBeforeYear(400)-c.daysBeforeYear(0)) + 1
	for c.daysBeforeYear(year) > days {
		year--
	}
	days -= c.daysBeforeYear(year)
	month := min(days/30, 11)
	if c.daysBeforeMonth(month) > days {
		month--
	}
	return Date(int(year), int(month)+3, int(days-c.daysBeforeMonth(month))+1, 0, 0, 0) + clock
}

func (c Calendar) daysBeforeYear(year int64) int64 {
	switch c {
	case Julian:
		return 365*year + floorDiv(year, 4) - 2
	case NoLeap:
		return 365 * year
	case AllLeap:
		return 366 * year
	case Day360:
		return 360 * year
	default:
		return 365*year + floorDiv(year, 4) - floorDiv(year, 100) + floorDiv(year, 400)
	}
}

// daysBeforeMonth counts from March, month 0, after which lengths repeat every five months and 153 days.
func (c Calendar) daysBeforeMonth(month int64) int64 {
	if c == Day360 {
		return 30 * month
	}
	return (153*month + 2) / 5
}

func floorDiv(a, b int64) int64 {
	if a%b < 0 {
		return a/b - 1
	}
	return a / b
}
