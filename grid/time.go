package grid

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Time is a date and time of day in UTC, free of any calendar (30 February can be held), so that
// calendars pair by date. Times are ordered by <, and 0 is no time. Differences need a [Calendar].
//
// The encoding is fixed, so it may be stored: (((year+100000)*12 + month-1)*31 + day-1)*86400 + second of day.
type Time int64

const (
	yearBias      = 100000
	secondsPerDay = 86400
)

// Date returns the Time with these parts. A month outside 1 to 12 carries into the year;
// the other parts must be in range.
func Date(year, month, day, hour, minute, second int) Time {
	days := (int64(year+yearBias)*12+int64(month-1))*31 + int64(day-1)
	return Time(days*secondsPerDay + int64(hour*3600+minute*60+second))
}

// Date returns the year, the month (1 to 12) and the day (1 to 31).
func (t Time) Date() (year, month, day int) {
	days := int(t / secondsPerDay)
	return days/(31*12) - yearBias, days/31%12 + 1, days%31 + 1
}

// Year returns the year.
func (t Time) Year() int { year, _, _ := t.Date(); return year }

// Month returns the month, 1 to 12.
func (t Time) Month() int { _, month, _ := t.Date(); return month }

// Hour returns the hour of the day, 0 to 23.
func (t Time) Hour() int { hour, _, _ := t.Clock(); return hour }

// Clock returns the time of day.
func (t Time) Clock() (hour, minute, second int) {
	s := int(t % secondsPerDay)
	return s / 3600, s / 60 % 60, s % 60
}

// String returns the time in ISO 8601, such as 2020-01-15T00:00:00Z, and "" for no time.
func (t Time) String() string {
	if t == 0 {
		return ""
	}
	year, month, day := t.Date()
	hour, minute, second := t.Clock()
	sign := ""
	if year < 0 {
		sign, year = "-", -year
	}
	return fmt.Sprintf("%s%04d-%02d-%02dT%02d:%02d:%02dZ", sign, year, month, day, hour, minute, second)
}

// ParseTime reads ISO 8601 and its usual short forms: 2020, 2020-01, 2020-01-15, 2020011500,
// 2020-01-15T06, 2020-01-15 06:00 +01:00. A zone is applied. The date must exist in some calendar.
func ParseTime(s string) (Time, error) {
	st, ok := parseStamp(s)
	if !ok || st.yearDigits < 4 {
		return 0, fmt.Errorf("%q is not a time such as 2020-01-15 or 2020-01-15T06:00", s)
	}
	for _, c := range []Calendar{Proleptic, AllLeap, Day360} {
		if c.Has(st.date) {
			return c.Add(st.date, Lead{Value: int64(math.Round(st.seconds))}), nil
		}
	}
	return 0, fmt.Errorf("%q is not a date in any calendar", s)
}

// A stamp is a written time before a calendar is chosen: applying a zone may change its date.
type stamp struct {
	date       Time
	seconds    float64 // from the date's midnight in UTC
	yearDigits int
}

const zonePattern = ` ?(?:Z|UTC|GMT)? ?(?:([+-])(\d{1,2})(?::?(\d\d))?)?$`

// Each form captures year, month, day, hour, minute and second, then the zone's sign, hours and minutes.
var stampForms = []*regexp.Regexp{
	regexp.MustCompile(`^(-?\d{1,4})(?:[-/](\d\d?))?()()()()()()()$`),
	regexp.MustCompile(`^(\d{4})(\d\d)()()()()()()()$`),
	regexp.MustCompile(`^(-?\d{1,5})[-/](\d\d?)[-/](\d\d?)(?:[T_ ](\d\d?)(?::(\d\d?)(?::(\d\d?(?:\.\d*)?))?)?)?` + zonePattern),
	regexp.MustCompile(`^(\d{4})-?(\d\d)-?(\d\d)(?:[T_ ]?(\d\d)(?::?(\d\d)(?::?(\d\d(?:\.\d*)?))?)?)?` + zonePattern),
	// A zone with no sign, as NOAA's older files write it: "1970-01-01 00:00:00.0 0:00".
	regexp.MustCompile(`^(-?\d{1,5})-(\d\d?)-(\d\d?)[T ](\d\d?):(\d\d?)(?::(\d\d?(?:\.\d*)?))? ()(\d\d?)(?::(\d\d))?$`),
}

func parseStamp(s string) (stamp, bool) {
	s = strings.ToUpper(strings.Join(strings.Fields(s), " "))
	for _, form := range stampForms {
		m := form.FindStringSubmatch(s)
		if m == nil {
			continue
		}
		part := func(i int, absent string) float64 {
			x, _ := strconv.ParseFloat(cmp.Or(m[i], absent), 64)
			return x
		}
		year, month, day := int(part(1, "0")), int(part(2, "1")), int(part(3, "1"))
		hour, minute, second := part(4, "0"), part(5, "0"), part(6, "0")
		clock := hour*3600 + minute*60 + second
		zone := part(8, "0")*3600 + part(9, "0")*60
		if month < 1 || month > 12 || day < 1 || day > 31 || minute > 59 || second >= 61 ||
			clock > secondsPerDay || zone > 14*3600 || max(year, -year) > maxYear {
			return stamp{}, false
		}
		if m[7] == "-" {
			zone = -zone
		}
		return stamp{Date(year, month, day, 0, 0, 0), clock - zone, len(strings.TrimPrefix(m[1], "-"))}, true
	}
	return stamp{}, false
}
