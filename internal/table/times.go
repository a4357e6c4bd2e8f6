package table

import (
	"cmp"
	"math"
	"regexp"
	"strings"
	"time"
)

// A Times reads one time from each row, out of one column or several.
type Times struct {
	t                *Table
	date             *Column // nil if the date is in parts
	year, month, day *Column
	hour, minute     *Column
	zone             *Column
	headerZone       clock
	epoch            time.Time // of a column that counts ticks
	tick             float64   // in seconds; 0 for dates
	hourDigits       int       // 1, 2 or 3 pairs of digits, once the hour column has shown which
}

// A family is the usual names of the columns that make up one time.
type family struct {
	role   string
	stamps string // a date, with or without a time of day
	either string // a whole time, or the time of day that goes with a date
	hours  string
}

var (
	plainNames = family{
		"time",
		"date datetime timestamp unixtime epoch isotime dtg dateutc datetimeutc timestamputc utcdate datum fecha yyyymmdd yyyymmddhh yyyymmddhhmm",
		"time timeutc utctime utc zeit uhrzeit heure hora",
		"hour hr hh hhmm hourutc utchour",
	}
	validNames = family{
		"time",
		"valid validdate validdatetime validitydate verifdate obsdate observationdate targetdate",
		"validtime validtimeutc validitytime veriftime verificationtime obstime observationtime reporttime targettime",
		"validhour obshour",
	}
	startNames = family{
		"init",
		"init initdate start startdate basedate rundate issued issuedate refdate forecastreferencetime",
		"inittime initialtime initializationtime starttime basetime runtime issuetime reftime referencetime cycle",
		"inithour starthour runhour",
	}

	ticksSince = regexp.MustCompile(`(?i)^(second|minute|hour|day)s? since (.+)$`)
	zoneName   = regexp.MustCompile(`^([A-Z]{1,3}[SDE]?T|ME[S]?Z|(?i:.*local.*|(utc|gmt)\s*[-+].*)|[A-Z][a-z]+/[A-Z].*)$`)
)

// ValidTimes finds the time of each observation, and refuses a table without one.
func (t *Table) ValidTimes() *Times {
	if times := t.givenTimes("time"); times != nil {
		return times
	}
	valid, plain := t.findTimes(validNames), t.findTimes(plainNames)
	switch {
	case valid != nil && plain != nil:
		t.twoTimes("time", valid.column(), plain.column())
	case valid == nil && plain == nil:
		t.Lacks("time")
	}
	return cmp.Or(valid, plain)
}

func (t *Table) twoTimes(role string, columns ...*Column) {
	t.Refuse("the %s could be in any of the columns %s; choose with --column %s=NAME", role, Titles(columns), role)
}

// givenTimes returns the time in the column that --column names, with the hours that go with its name.
func (t *Table) givenTimes(role string) *Times {
	c, _ := t.Given(role)
	if c == nil {
		return nil
	}
	names := plainNames
	for _, f := range []family{validNames, startNames} {
		if strings.Contains(" "+f.stamps+" "+f.either+" ", " "+c.key+" ") {
			names = f
		}
	}
	times := &Times{t: t, date: c}
	switch {
	case t.holdsClocks(c) && len(t.free(names.stamps)) == 1:
		times.date, times.hour = t.free(names.stamps)[0], c
	case c.key == "year":
		times.date, times.year = nil, c
	}
	names.role = role
	return times.complete(names)
}

// findTimes returns the time in the columns of a family, or nil.
func (t *Table) findTimes(names family) *Times {
	if _, given := t.options.Columns[names.role]; given && names != plainNames {
		return nil
	}
	stamps := t.free(names.stamps)
	for _, c := range t.free(names.either) {
		if !t.holdsClocks(c) {
			stamps = append(stamps, c)
		}
	}
	times := &Times{t: t}
	switch {
	case len(stamps) > 1:
		t.twoTimes(names.role, stamps...)
		return nil
	case len(stamps) == 1:
		times.date = stamps[0]
	case names == plainNames:
		times.year = t.part("year yyyy yr", names.role)
	}
	if times.column() == nil {
		return nil
	}
	return times.complete(names)
}

// holdsClocks reports whether a column has times of day that go with a date elsewhere.
func (t *Table) holdsClocks(c *Column) bool {
	first := t.first(c)
	_, err := parseClock(first)
	hasDate := len(t.Where(func(o *Column) bool {
		return o != c && (strings.Contains(o.key, "date") || strings.Contains(" day dd datum fecha yyyymmdd ", " "+o.key+" "))
	})) > 0
	return err == nil && hasDate && !ticksSince.MatchString(c.Unit)
}

// part takes the one free column that has any of the keys.
func (t *Table) part(keys, role string) *Column {
	found := t.free(keys)
	if len(found) == 0 {
		return nil
	}
	if len(found) > 1 {
		t.Refuse("the columns %s give the same part of a time; rename one", Titles(found))
	}
	found[0].Role = role
	return found[0]
}

// complete finds the columns that go with the date, and reads what their titles say.
func (r *Times) complete(names family) *Times {
	t := r.t
	r.column().Role = names.role
	if r.date == nil {
		r.month, r.day = t.part("month mon mo mm", names.role), t.part("day dd dy", names.role)
		if r.day == nil && len(t.free("doy dayofyear jday julianday yday")) > 0 || r.day != nil && r.month == nil {
			t.Refuse("a date in parts needs the columns year, month and day; there are %s", Titles(t.Columns))
		}
	}
	if r.hour == nil {
		if _, given := t.options.Columns["hour"]; !given {
			for _, c := range t.free(names.either) {
				if t.holdsClocks(c) {
					r.hour = c
				}
			}
		}
	}
	if r.hour == nil {
		r.hour = t.Find("hour", names.hours)
	}
	if r.hour != nil {
		r.hour.Role = "hour"
		r.minute = t.part("minute minutes mi", "minute")
		// Beside "max", "min" is a temperature.
		if r.minute == nil && len(t.free("max")) == 0 {
			r.minute = t.part("min", "minute")
		}
	}
	if zones := t.Where(func(c *Column) bool { return strings.Contains(" tz timezone utcoffset ", " "+c.key+" ") && c.key != "" }); len(zones) > 0 {
		r.zone, zones[0].Role = zones[0], "zone"
	}
	r.readTitle(r.column())
	if r.hour != nil {
		r.readTitle(r.hour)
	}
	return r
}

// readTitle takes a zone or an epoch from a column's name or unit.
func (r *Times) readTitle(c *Column) {
	if m := ticksSince.FindStringSubmatch(c.Unit); m != nil {
		origin, err := parseStamp(m[2], "", func() bool { return true })
		if err != nil || origin.year < 1583 || !allDigits(m[2][:min(4, len(m[2]))]) {
			r.t.Refuse("column %q counts from %s, which is not a Gregorian date written year first", c.Title, quote(m[2]))
		}
		r.epoch, r.tick = origin.utc(), float64(leadUnits[strings.ToLower(m[1])].Value)
	} else if c.key == "unixtime" || c.key == "epoch" {
		r.epoch, r.tick = time.Unix(0, 0).UTC(), 1
	} else if zone, err := parseZone(c.Unit); err == nil && zone.zoned {
		r.headerZone = zone
	} else if strings.Contains(c.key, "utc") {
		r.headerZone = clock{zoned: true}
	} else if zoneName.MatchString(c.Unit) && r.zone == nil && !r.t.firstIsZoned(c) {
		r.t.Refuse("column %q is in a zone whose offset is not known; give it, as in --column '%s=%s (UTC+1)'", c.Title, c.Role, c.Name)
	}
}

func (t *Table) firstIsZoned(c *Column) bool {
	s, err := parseStamp(t.first(c), "dmy", func() bool { return true })
	return err == nil && s.zoned
}

// column returns the column that stands for the time in messages.
func (r *Times) column() *Column { return cmp.Or(r.date, r.year) }

// Time returns the current row's time in UTC. It is zero if missing, or if r is nil.
func (r *Times) Time() time.Time {
	if r == nil {
		return time.Time{}
	}
	t := r.t
	if r.tick != 0 {
		seconds := math.Round(t.Float(r.date) * r.tick)
		if math.Abs(seconds) > 2e10 {
			t.FailCell(r.date, "is too far from %s; give its unit, as in --column '%s=%s (seconds since 1970-01-01)'", r.epoch.Format(time.DateOnly), r.date.Role, r.date.Name)
		}
		if t.err != nil || math.IsNaN(seconds) {
			return time.Time{}
		}
		return time.Unix(r.epoch.Unix()+int64(seconds), 0).UTC()
	}
	s, ok := r.readDate()
	if !ok || r.hour != nil && !r.addHour(&s) {
		return time.Time{}
	}
	if !s.zoned {
		s.zone = r.zoneOfRow()
	}
	return s.utc()
}

func (r *Times) readDate() (stamp, bool) {
	t := r.t
	if r.date == nil {
		return r.readParts()
	}
	text := t.Cell(r.date)
	if t.IsMissing(text) {
		return stamp{}, false
	}
	s, err := parseStamp(text, t.options.DateOrder, r.isDayFirst)
	switch {
	case err == nil:
	case !strings.ContainsAny(text, "-/:") && isFigure(text) && strings.Count(text, ".") < 2:
		t.FailCell(r.date, "%v, or say what it counts, as in --column '%s=%s (seconds since 1970-01-01)'", err, r.date.Role, r.date.Name)
	default:
		t.FailCell(r.date, "%v", err)
	}
	return s, t.err == nil
}

func (r *Times) readParts() (stamp, bool) {
	t := r.t
	parts := [3]int{0, 1, 1}
	for i, c := range [...]*Column{r.year, r.month, r.day} {
		if c == nil {
			continue
		}
		if c == r.month && monthNumber(t.Cell(c)) > 0 {
			parts[i] = monthNumber(t.Cell(c))
			continue
		}
		v := t.Float(c)
		if math.IsNaN(v) {
			return stamp{}, false
		}
		if v != math.Trunc(v) || v < [...]float64{1000, 1, 1}[i] || v > [...]float64{9999, 12, 31}[i] {
			t.FailCell(c, "is not a %s", [...]string{"four-digit year", "month", "day"}[i])
			return stamp{}, false
		}
		parts[i] = int(v)
	}
	s := stamp{year: parts[0], month: parts[1], day: parts[2]}
	if s.midnight().Day() != s.day {
		t.FailCell(r.day, "is not a day of %d-%02d", s.year, s.month)
	}
	return s, t.err == nil
}

// addHour puts the hour and minute columns into a stamp, which must not say otherwise.
func (r *Times) addHour(s *stamp) bool {
	t := r.t
	text := strings.TrimSuffix(t.Cell(r.hour), ".0")
	if t.IsMissing(text) {
		return s.seconds != 0
	}
	c, err := parseClock(text)
	if err != nil {
		t.FailCell(r.hour, "%v; if the column is not the time of day, give --column hour=none", err)
	}
	// Where zeros were stripped from HHMM, 20 is twenty past midnight.
	if allDigits(text) && c.seconds != 0 {
		pairs := (len(text) + 1) / 2
		if r.hourDigits = cmp.Or(r.hourDigits, pairs); r.hourDigits != pairs {
			t.FailCell(r.hour, "has a different count of digits from earlier rows, so hours cannot be told from minutes; write it as 06:00")
		}
	}
	if r.minute != nil && c.seconds%3600 == 0 {
		minute := t.Float(r.minute)
		if math.IsNaN(minute) {
			return false
		}
		if minute < 0 || minute > 59 || minute != math.Trunc(minute) {
			t.FailCell(r.minute, "is not a minute")
		}
		c.seconds += int(minute) * 60
	}
	switch {
	case s.seconds == 0 && c.zoned:
		s.clock = c
	case s.seconds == 0:
		s.seconds = c.seconds
	case s.seconds/3600 != c.seconds/3600:
		t.FailCell(r.hour, "disagrees with %s; if the column is not the time of day, give --column hour=none", quote(t.Cell(r.date)))
	}
	return t.err == nil
}

// zoneOfRow is the zone of a time that does not carry its own.
func (r *Times) zoneOfRow() int {
	if r.headerZone.zoned || r.zone == nil {
		return r.headerZone.zone
	}
	text := r.t.Cell(r.zone)
	if allDigits(text) {
		text = "+" + text
	}
	c, err := parseZone(text)
	if err != nil || !c.zoned {
		r.t.FailCell(r.zone, "is not an offset such as +09:00; give the zone of the times, as in --column '%s=%s (UTC)'", r.column().Role, r.column().Name)
	}
	return c.zone
}

// isDayFirst settles the order of day and month by --date-order, or else by the whole column.
func (r *Times) isDayFirst() bool {
	t := r.t
	if t.options.DateOrder != "" {
		return t.options.DateOrder == "dmy"
	}
	order := t.survey().columns[r.date.index] & (dayFirst | monthFirst)
	switch first, second, _, _, _ := cutYearLast(t.Cell(r.date)); {
	case order == dayFirst|monthFirst:
		t.FailCell(r.date, "is among dates of which some are day-first and some month-first; write them all one way, or find the odd ones with --date-order")
	case order == 0 && first != second:
		t.FailCell(r.date, "could be day-first or month-first; give --date-order dmy or --date-order mdy")
	}
	return order != monthFirst
}
