package climatology

import (
	"fmt"
	"slices"

	"github.com/gridverify/gridverify/grid"
)

// Check reports, without reading a field, whether the climatology can serve data
// at these times. It refuses hours that a sub-daily climatology lacks, and times
// that all fall in its gaps. The notes tell the user of looser fits.
func (c *Climatology) Check(times []grid.Time, monthly bool) (notes []string, err error) {
	l := c.layout
	notes = slices.Clone(c.notes)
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
