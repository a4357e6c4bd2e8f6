package grid

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gridverify/gridverify/internal/netcdf"
)

// Step is the time of one field. Whenever Init is known, Valid is Calendar.Add(Init, Lead).
type Step struct {
	Init, Valid Time // Init is 0 if no start is known
	Lead        Lead // in months or years if the file counts in those; the start month is 0
	Begin, End  Time // the time bounds, else 0
}

// settleTime decides whether a plain time coordinate beside a lead holds starts or valid times.
func (l *layout) settleTime(plain *netcdf.Var) error {
	valid, lead := l.coordinates[roleValid], l.coordinates[roleLead]
	if plain == nil || l.has(roleInit) {
		return nil
	}
	if valid != plain { // the valid time has a coordinate of its own
		if lead != nil || len(valid.Dims) > len(plain.Dims) {
			l.coordinates[roleInit] = plain
		}
		return nil
	}
	if lead == nil {
		return nil
	}
	ownDimension := len(l.dimsOf(roleValid, roleLead)) > len(l.dimsOf(roleValid))
	saysValid := lowerText(plain, "standard_name") == "time"
	switch name := lowerName(lead.Name); {
	case name == "prediction_timedelta" || ownDimension && !saysValid:
		l.coordinates[roleInit] = plain
		delete(l.coordinates, roleValid)
	case !ownDimension && (saysValid || len(lead.Dims) > 0), strings.HasPrefix(name, "forecast_period"):
	default:
		if values, err := numbers(lead, maxSteps); err != nil || !slices.ContainsFunc(values, func(x float64) bool { return x != 0 }) {
			return err
		}
		return &choiceError{
			fmt.Sprintf("beside the lead %s, %s could be the start or the valid time: say which with --axis init=%[2]s or --axis valid=%[2]s", lead.Name, plain.Name),
			"--axis", "init", plain.Name,
		}
	}
	return nil
}

// calendar is that of the valid time, or else of the start.
func (l *layout) calendar() (Calendar, error) {
	for _, r := range []role{roleValid, roleInit} {
		if c := l.coordinates[r]; c != nil && calendarName(c) != "" {
			return parseCalendar(calendarName(c))
		}
	}
	return Standard, nil
}

func calendarName(c *netcdf.Var) string {
	if days := c.Attrs.Numbers("calendar"); len(days) == 1 {
		return formatNumber(days[0])
	}
	return cmp.Or(c.Attrs.Text("calendar"), c.Attrs.Text("calendar_type"))
}

// times decodes v, which is the coordinate c or its bounds.
func (l *layout) times(v, c *netcdf.Var, calendar Calendar) ([]Time, error) {
	if name := calendarName(c); name != "" {
		var err error
		if calendar, err = parseCalendar(name); err != nil {
			return nil, err
		}
	}
	if isText(v) {
		return writtenTimes(v)
	}
	values, err := numbers(v, 2*maxSteps)
	if err != nil {
		return nil, err
	}
	units := c.Attrs.Text("units")
	if own := v.Attrs.Text("units"); isTimeUnits(own) {
		units = own
	}
	if !isTimeUnits(units) {
		if times, ok := bareTimes(values, calendar); ok {
			return times, nil
		}
	}
	times, err := decodeTimes(values, units, calendar, precisionOf(v))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", v.Name, err)
	}
	return times, nil
}

func writtenTimes(v *netcdf.Var) ([]Time, error) {
	written, err := texts(v)
	if err != nil {
		return nil, err
	}
	times := make([]Time, len(written))
	for i, text := range written {
		if text == "" || text == "NaT" {
			continue
		}
		if times[i], err = ParseTime(text); err != nil {
			return nil, fmt.Errorf("%s: %w", v.Name, err)
		}
	}
	return times, nil
}

// noLead stands for a missing stamp.
var noLead = Lead{Value: math.MinInt64}

// leads decodes v, which is the coordinate c or its bounds.
func (l *layout) leads(v, c *netcdf.Var) ([]Lead, error) {
	values, err := numbers(v, 2*maxSteps)
	if err != nil {
		return nil, err
	}
	units := c.Attrs.Text("units")
	if m := sinceForm.FindStringSubmatch(units); m != nil {
		units = m[1]
	}
	unit, ok := parseDuration(units)
	first := 0.0
	switch name := strings.ReplaceAll(lowerName(c.Name), "_", ""); {
	case name == "forecastmonth" || name == "fcmonth" || name == "leadtimemonth":
		unit = durations["month"]
		if !slices.Contains(values, 0) { // ECMWF calls the start month 1
			first = 1
		}
	case ok:
	case l.options.LeadUnit != "":
		if unit, ok = parseDuration(l.options.LeadUnit); !ok {
			return nil, fmt.Errorf("--lead-unit %q is not one of seconds, minutes, hours, days, pentads, weeks, months, seasons and years", l.options.LeadUnit)
		}
	default:
		return nil, &choiceError{
			fmt.Sprintf("the lead %s (%s) has no unit of time (its units are %q): give one with --lead-unit hours, days, months or years",
				c.Name, listed(formatNumbers(values, single), 5), units),
			"--lead-unit", "", "hours",
		}
	}
	leads, p := make([]Lead, len(values)), precisionOf(v)
	for i, value := range values {
		if isMissingStamp(value) {
			leads[i] = noLead
		} else if leads[i], err = unit.lead(value-first, p); err != nil {
			return nil, fmt.Errorf("%s: %w", v.Name, err)
		}
	}
	return leads, nil
}

// A timeline holds, for each step, what the file says of it. A part that the file lacks is nil.
type timeline struct {
	calendar     Calendar
	inits, valid []Time
	leads        []Lead
	bounds       []Time // two a step
	leadBounds   []Lead
}

func (l *layout) timeline(dims []int) (t timeline, err error) {
	if t.calendar, err = l.calendar(); err != nil {
		return t, err
	}
	times := func(v, c *netcdf.Var) ([]Time, error) { return l.times(v, c, t.calendar) }
	if t.inits, _, err = decodeAlong(l, l.coordinates[roleInit], dims, times); err != nil {
		return t, err
	}
	if t.valid, t.bounds, err = decodeAlong(l, l.coordinates[roleValid], dims, times); err != nil {
		return t, err
	}
	t.leads, t.leadBounds, err = decodeAlong(l, l.coordinates[roleLead], dims, l.leads)
	return t, err
}

// decodeAlong reads a coordinate of time, and any bounds it has, at each index along dims.
func decodeAlong[T any](l *layout, c *netcdf.Var, dims []int, decode func(v, c *netcdf.Var) ([]T, error)) (values, bounds []T, err error) {
	if c == nil {
		return nil, nil, nil
	}
	if values, err = decode(c, c); err != nil {
		return nil, nil, err
	}
	if b, perCell := l.bounds(c); perCell == 2 && c.Attrs.Text("climatology") == "" {
		if bounds, err = decode(b, c); err != nil {
			return nil, nil, err
		}
		bounds = spread(l, c, bounds, dims)
	}
	return spread(l, c, values, dims), bounds, nil
}

// readSteps fills in the times of v, and where in the file each step is.
func (l *layout) readSteps(v *Variable) error {
	dims := l.dimsOf(roleInit, roleLead, roleValid)
	n := product(l.counts(dims))
	if n > maxSteps {
		return fmt.Errorf("its times have the shape %v, over the limit of %d steps", l.counts(dims), maxSteps)
	}
	t, err := l.timeline(dims)
	if err != nil {
		return err
	}
	v.Calendar, v.stepDims = t.calendar, dims
	if t.valid == nil && t.leads == nil {
		if t.inits == nil || len(dims) == 0 && !slices.Contains(l.file.referred(l.v, "coordinates"), l.coordinates[roleInit]) {
			v.Steps, v.stepPlaces = []Step{{}}, []int32{0}
			return nil
		}
		l.note("%s gives a start but there is no lead, so the lead is taken as 0", l.coordinates[roleInit].Name)
		t.valid = t.inits
	}
	if t.inits == nil && (t.valid == nil || t.leads == nil) {
		init, err := l.impliedStart(t)
		if err != nil {
			return err
		}
		if init != 0 {
			t.inits = slices.Repeat([]Time{init}, n)
		}
	}
	unit, slack := l.countsIn(), l.stampSlack()
	v.Steps, v.stepPlaces = make([]Step, 0, n), make([]int32, 0, n)
	for i := range n {
		if t.inits != nil && t.inits[i] == 0 || t.valid != nil && t.valid[i] == 0 || t.leads != nil && t.leads[i] == noLead {
			continue
		}
		step, err := t.step(i, unit, slack)
		if err != nil {
			return fmt.Errorf("%s: %w", l.timeNames(), err)
		}
		v.Steps, v.stepPlaces = append(v.Steps, step), append(v.stepPlaces, int32(i))
	}
	if len(v.Steps) == 0 {
		return fmt.Errorf("%s: every time stamp is missing", l.timeNames())
	}
	if len(v.Steps) < n {
		l.note("%d of %d time stamps are missing, and their fields are skipped", n-len(v.Steps), n)
	}
	return nil
}

// step completes start, lead and valid time from any two, and holds all three to each other.
func (t timeline) step(i int, unit LeadUnit, slack int64) (Step, error) {
	var s Step
	c := t.calendar
	switch {
	case t.inits == nil && t.leads == nil:
		s.Valid = t.valid[i]
	case t.leads == nil:
		s.Init, s.Lead = t.inits[i], leadBetween(c, t.inits[i], t.valid[i], unit)
	case t.inits == nil:
		s.Lead = t.leads[i]
		s.Init = c.Add(t.valid[i], Lead{-s.Lead.Value, s.Lead.Unit})
	default:
		s.Init, s.Lead = t.inits[i], t.leads[i]
	}
	if s.Init != 0 {
		if !c.Has(s.Init) {
			return s, fmt.Errorf("the start %s is not in the %s calendar", s.Init, c)
		}
		s.Valid = c.Add(s.Init, s.Lead)
	}
	switch {
	case t.bounds != nil && t.bounds[2*i] != 0 && t.bounds[2*i+1] != 0:
		s.Begin, s.End = t.bounds[2*i], t.bounds[2*i+1]
	case t.leadBounds != nil && t.leadBounds[2*i] != noLead && t.leadBounds[2*i+1] != noLead:
		s.Begin, s.End = c.Add(s.Init, t.leadBounds[2*i]), c.Add(s.Init, t.leadBounds[2*i+1])
	}
	s.Begin, s.End = min(s.Begin, s.End), max(s.Begin, s.End)
	if s.Begin == s.End {
		s.Begin, s.End = 0, 0
	}
	if t.valid != nil && !s.agrees(c, t.valid[i], slack) {
		return s, fmt.Errorf("the start %s plus the lead %s is %s, but the valid time is %s: mend the file, or name the right coordinates with --axis",
			s.Init, s.Lead, s.Valid, t.valid[i])
	}
	return s, nil
}

// agrees allows a stamp anywhere in the period that a field stands for: its month or year, or its bounds.
func (s Step) agrees(c Calendar, stamp Time, slack int64) bool {
	within := func(t, from, to Time) bool { return from <= t && t <= to }
	if s.Lead.Unit != Seconds {
		return within(stamp, s.Valid, c.Add(s.Valid, Lead{1, s.Lead.Unit}))
	}
	if stamp == s.Valid || within(stamp, s.Begin, s.End) && within(s.Valid, s.Begin, s.End) {
		return true
	}
	miss := c.Seconds(s.Valid, stamp)
	return max(miss, -miss) <= slack
}

// leadBetween counts whole months or years if the valid times do, and the start begins one.
func leadBetween(c Calendar, init, valid Time, unit LeadUnit) Lead {
	year, month, _ := init.Date()
	validYear, validMonth, _ := valid.Date()
	switch {
	case unit == Years && init == Date(year, 1, 1, 0, 0, 0):
		return Lead{int64(validYear - year), Years}
	case unit != Seconds && init == Date(year, month, 1, 0, 0, 0):
		return Lead{int64((validYear-year)*12 + validMonth - month), Months}
	}
	return Lead{Value: c.Seconds(init, valid)}
}

// countsIn is the unit in which the file counts its valid times.
func (l *layout) countsIn() LeadUnit {
	if c := l.coordinates[roleValid]; c != nil {
		if m := sinceForm.FindStringSubmatch(c.Attrs.Text("units")); m != nil {
			unit, _ := parseDuration(m[1])
			return unit.unit
		}
	}
	return Seconds
}

// stampSlack is how many seconds rounding may put between a start plus a lead and a valid time.
func (l *layout) stampSlack() int64 {
	for _, r := range []role{roleInit, roleValid} {
		if c := l.coordinates[r]; c != nil && precisionOf(c) == single {
			return 300
		}
	}
	return 1
}

func (l *layout) timeNames() string {
	var names []string
	for _, r := range []role{roleInit, roleLead, roleValid} {
		if c := l.coordinates[r]; c != nil {
			names = append(names, c.Name)
		}
	}
	return strings.Join(names, ", ")
}
