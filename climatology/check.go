package climatology

import (
	"fmt"
	"math"
	"slices"

	"github.com/gridverify/gridverify/grid"
)

// Data describes the fields that a climatology is to serve.
type Data struct {
	Times   []grid.Time
	Monthly bool  // as in [Climatology.Read]
	Seconds int64 // the period that each field is over, or 0 if it is an instant or unknown
	Total   bool  // each field is an amount summed over that period
}

// Check reports, without reading a field, whether the climatology can serve the data.
// It refuses amounts, and means longer than a month, of another period than its own;
// hours that a sub-daily climatology lacks; and times that all fall in its gaps. The
// notes tell the user of looser fits.
func (c *Climatology) Check(d Data) (notes []string, err error) {
	if err := c.checkPeriod(d); err != nil {
		return nil, c.named(err)
	}
	l, times, monthly := c.layout, d.Times, d.Monthly
	notes = slices.Clone(c.notes)
	if d.Total && d.Seconds > 0 && c.seconds == 0 {
		notes = append(notes, "the climatology does not say what period its amounts are over, and is taken to be of "+formatPeriod(d.Seconds))
	}
	hours := hoursOf(times)
	others := slices.DeleteFunc(slices.Clone(hours), func(hour int) bool { return slices.Contains(l.hours, hour) })
	switch {
	case monthly && (l.positions > 12 || l.byHour):
		notes = append(notes, "the data are monthly, so the climatology is averaged over each month; its spread is still that of single days")
	case monthly && l.period == oneMonth:
	case l.byHour && len(others) > 0:
		return nil, c.named(l.hourError(others))
	case l.period == oneMonth:
		notes = append(notes, "the climatology is monthly, and is interpolated between the middles of the months")
	case l.period == wholeYear:
		if spansMonths(times) {
			notes = append(notes, "the climatology is the same all year, so anomalies keep the annual cycle, which flatters their correlation")
		}
	case !l.byHour && (len(hours) > 1 || (len(others) > 0 && len(l.hours) > 0)):
		notes = append(notes, fmt.Sprintf("the climatology has one field a day, which serves data at %s: anomalies may keep the daily cycle", formatHours(hours)))
	}

	uncovered := slices.DeleteFunc(slices.Clone(times), func(t grid.Time) bool {
		terms, err := l.terms(t, Mean, monthly)
		return err == nil && c.covers(terms)
	})
	switch {
	case len(uncovered) == 0:
	case len(uncovered) == len(times):
		return nil, c.named(fmt.Errorf("the climatology has no data for the dates of any of the %d times, such as %s: "+
			"make one for this season with `gridverify climatology`", len(times), uncovered[0]))
	default:
		notes = append(notes, fmt.Sprintf("the climatology has no data for the dates of %d of the %d times, such as %s",
			len(uncovered), len(times), uncovered[0]))
	}
	return notes, nil
}

// checkPeriod refuses a normal that is not of the data's period. The anomalies of a
// season's mean from one day's normal would be the annual cycle, which any model has.
func (c *Climatology) checkPeriod(d Data) error {
	same := c.seconds > 0 && math.Abs(float64(d.Seconds)/float64(c.seconds)-1) <= 0.15 // months differ
	const way = "make one from such fields with `gridverify climatology`, or give --climatology leave-year-out"
	switch {
	case same || d.Seconds == 0:
	case d.Total && c.seconds > 0:
		return fmt.Errorf("the climatology is of fields over %s, and the data are amounts over %s: %s", formatPeriod(c.seconds), formatPeriod(d.Seconds), way)
	case d.Seconds > 31*secondsPerDay && c.layout.period != wholeYear:
		return fmt.Errorf("the climatology has a field for each %s, and each of the data is over %s: %s", c.layout.period, formatPeriod(d.Seconds), way)
	}
	return nil
}

func formatPeriod(seconds int64) string {
	if seconds >= 2*secondsPerDay {
		return fmt.Sprintf("%.4g days", float64(seconds)/secondsPerDay)
	}
	return fmt.Sprintf("%.4g h", float64(seconds)/3600)
}

// covers reports whether the slot of every term can have values.
func (c *Climatology) covers(terms []term) bool {
	return !slices.ContainsFunc(terms, func(t term) bool { return !c.source.covers(t.slot) })
}

func spansMonths(times []grid.Time) bool {
	months := map[int]bool{}
	for _, t := range times {
		_, month, _ := t.Date()
		months[month] = true
	}
	return len(months) > 1
}
