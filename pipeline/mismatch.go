package pipeline

import (
	"fmt"
	"math"
	"slices"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/pipeline/internal/source"
)

// checkStart refuses forecasts of which only some name their start.
func (p *plan) checkStart(at moment) error {
	first := p.forecasts[0].main()
	if !at.complete() || len(first.Steps) == 0 {
		return nil
	}
	const way = "give --init-from units, first, filename or a time"
	with, without := first.Files[0], at[0].File(0)
	switch {
	case (at[0].Init == 0) != (first.Steps[0].Init == 0):
		if at[0].Init != 0 {
			with, without = without, with
		}
		return fmt.Errorf("%s names no start, but %s does: %s", without.Path, with.Path, way)
	case at[0].Init != 0 || p.Hindcast == nil && !p.refers(Persistence) && p.Format == Pairs:
	case p.Hindcast != nil || p.refers(Persistence) || len(p.Leads)+len(p.InitHours)+len(p.InitMonths) > 0:
		return fmt.Errorf("%s names no start, which this request needs: %s", without.Path, way)
	default:
		p.note("the forecast names no start, so it is scored by valid time, with no lead (--init-from gives the start)")
	}
	return nil
}

// checkSpacing refuses to infer that forecasts a day apart, from different starts,
// are each the mean of their month.
func (p *plan) checkSpacing(t *timeline) error {
	if p.Match != "" || p.matching.period == "" || p.matching.period == "day" {
		return nil
	}
	seen := map[grid.Time]*source.Recipe{}
	for _, at := range t.moments {
		r, key := at[0], p.matching.key(at[0].Step, t.calendar)
		if !at.complete() || r.Begin != 0 || r.Lead.Unit != grid.Seconds {
			continue
		}
		if other := seen[key]; other != nil && other.Valid != r.Valid {
			return p.matching.tooFine(other, r)
		}
		seen[key] = r
	}
	return nil
}

// overSamePeriod refuses a forecast whose bounds say that it covers another period
// than the truth, and turns a rate into the truth's amount or the reverse.
func (p *plan) overSamePeriod(s *side, at moment, c *planned) (moment, error) {
	f, o := at[0], c.truth[0]
	ours, theirs := float64(duration(f.Step, s.main().Calendar)), float64(duration(o.Step, c.line.calendar))
	if ours > 0 && theirs > 0 && (math.Abs(ours/theirs-1) > 0.15 || p.matching == matching{} && f.End != o.End) {
		return at, fmt.Errorf("%s covers %s to %s, but %s covers %s to %s: bring them to one period with --accumulate or --aggregate, or pair them with --match",
			f.File(0).Path, f.Begin, f.End, o.File(0).Path, o.Begin, o.End)
	}
	factor := 0.0
	switch {
	case p.Accumulate > 0 || !s.rate && !s.amount:
		return at, nil
	case s.rate && theirs > 0:
		factor = theirs
	case s.amount && ours > 0:
		factor = 1 / ours
	default:
		return at, fmt.Errorf("%s is in %q and %s in %q: one is a rate, and the amount has no time bounds to give its period. "+
			"Give --accumulate with --forecast-accumulation and --truth-accumulation, or correct --forecast-units or --truth-units",
			f.File(0).Path, s.stated(), o.File(0).Path, p.units)
	}
	for k, r := range at {
		if r != nil {
			at[k] = r.Times(factor)
		}
	}
	return at, nil
}

// checkFiner refuses to set a mean or a sum over a period against one of the several fields
// that the other side has inside that period.
func (p *plan) checkFiner(coarse, fine *timeline) error {
	i := slices.IndexFunc(coarse.moments, moment.complete)
	if p.Match != "" || p.matching.period != "" || i < 0 || coarse.statistic == "" || fine.side.main().Format != source.Gridded {
		return nil
	}
	whole := coarse.moments[i][0]
	for k := 1; k < len(fine.moments); k++ {
		a, b := fine.moments[k-1][0], fine.moments[k][0]
		oneSeries := a.Complete() && b.Complete() && (a.Init == b.Init || !fine.side.main().Forecast)
		if oneSeries && a.Begin == 0 && float64(fine.calendar.Seconds(a.Valid, b.Valid)) < 0.85*float64(duration(whole.Step, coarse.calendar)) {
			return fmt.Errorf("%s holds a %s from %s to %s, but %s has fields at %s and at %s: bring them to one period with --aggregate or --accumulate, "+
				"or give --match exact if each field covers as long", whole.File(0).Path, coarse.statistic, whole.Begin, whole.End, a.File(0).Path, a.Valid, b.Valid)
		}
	}
	return nil
}

func (m matching) tooFine(a, b *source.Recipe) error {
	return fmt.Errorf("%s holds %s at %s, and %s at %s, but times are matched by %s: combine them with --aggregate (such as daily-mean or monthly-mean), or give another --match",
		a.File(0).Path, a.File(0).Variable, a.Valid, b.File(0).Path, b.Valid, m)
}
