package pipeline

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/metrics"
	"github.com/gridverify/gridverify/pipeline/internal/source"
)

func convertible(from, to string) bool {
	_, err := grid.ConvertUnits(from, to)
	return from != "" && to != "" && err == nil
}

func perSecond(units string) string { return "(" + units + ")/s" }

// amountOf returns the units that a rate adds up to, or "" if these are no rate.
func amountOf(units string) string {
	for _, amount := range []string{"mm", "J m-2"} {
		if convertible(units, perSecond(amount)) {
			return amount
		}
	}
	return ""
}

// stated returns the units that a side's flag or first labelled file gives.
func (s *side) stated() string {
	if s.Probability {
		return ""
	}
	units := s.Units
	for _, f := range s.main().Files {
		units = cmp.Or(units, f.Units)
	}
	return units
}

// settleUnits chooses the units of the results, the first side's unless others
// were asked for, and checks that every file converts to them.
func (g *stage) settleUnits(sides []*side) error {
	common := ""
	for _, s := range sides {
		common = cmp.Or(common, s.stated())
	}
	if g.reading.Accumulate > 0 {
		common = cmp.Or(amountOf(common), common)
	}
	g.units = cmp.Or(g.reading.Units, common)
	for k, s := range sides {
		s.assumed = cmp.Or(s.stated(), common, g.units)
		if units := s.stated(); units != "" && (g.reading.Accumulate > 0 || k > 0) && !convertible(units, g.units) {
			s.rate = convertible(units, perSecond(g.units))
			s.amount = g.reading.Accumulate == 0 && convertible(perSecond(units), g.units)
		}
		for part, x := range s.parts {
			for _, f := range x.Files {
				if _, err := g.conversion(s, part, f); err != nil {
					return err
				}
				if s.unlabelled(f) && s.assumed != "" && (!s.Polar || part == 0) {
					g.noteFile(f.Path, fmt.Sprintf("%s gives no units, and is taken to be in %s (%s sets them)", f.Variable, s.assumed, x.Flag("units")))
				}
			}
		}
	}
	return nil
}

func (s *side) unlabelled(f *source.File) bool {
	return s.Units == "" && f.Units == "" && !s.Probability
}

// conversion returns what takes one file's values to the units of the results.
func (g *stage) conversion(s *side, part int, f *source.File) (grid.Conversion, error) {
	from, to := cmp.Or(s.Units, f.Units, s.assumed), g.units
	switch {
	case s.Probability:
		from, to = cmp.Or(s.Units, f.Units, "1"), "1"
		if s.main().Format == source.Pairs && s.Units == "" {
			from = "1" // a table's units are those of its observations
		}
	case s.Polar && part == 1:
		from, to = "", ""
	case s.rate:
		to = perSecond(to)
	case s.amount:
		from = perSecond(from)
	}
	c, ok := g.conversions[[2]string{from, to}]
	if !ok {
		var err error
		if c, err = grid.ConvertUnits(from, to); err != nil {
			return c, fmt.Errorf("%s has %s in %q, which does not convert to %q (%w): choose another variable, or correct the units with %s",
				f.Path, f.Variable, from, to, errors.Unwrap(err), s.unitFlags())
		}
		if g.conversions == nil {
			g.conversions = map[[2]string]grid.Conversion{}
		}
		g.conversions[[2]string{from, to}] = c
	}
	if s.SigmaVar != "" && part == 1 {
		c.Offset = 0 // a difference
	}
	return c, nil
}

func (s *side) unitFlags() string {
	if s.main().Role == "input" {
		return "--input-units or --units"
	}
	return "--forecast-units, --truth-units or --units"
}

// mistakenUnits reports what two fields look like if their means differ as a
// well-known pair of units does, else "". units is what both are taken to be in.
func mistakenUnits(a, b []float32, units string) string {
	var sumA, sumB, n float64
	for i, v := range a {
		if w := b[i]; v == v && w == w {
			sumA, sumB, n = sumA+float64(v), sumB+float64(w), n+1
		}
	}
	low, high := min(sumA, sumB)/n, max(sumA, sumB)/n
	could := func(kind string) bool { return units == "" || convertible(units, kind) }
	switch ratio := high / low; {
	case math.Abs(high-low-273.15) < 45 && (units != "" || high > 180 && high < 340 && low != 0) && could("K"):
		return "K and °C"
	case math.Abs(ratio-100) < 15 && (units != "" || high > 30000) && could("Pa"):
		return "Pa and hPa"
	case math.Abs(ratio-9.80665) < 0.3 && low > 500 && could("gpm"):
		return "geopotential and height"
	}
	return ""
}

// checkMagnitudes stops a run in which units that were only assumed are plainly wrong.
func (p *plan) checkMagnitudes(c *planned, fields *metrics.Case) error {
	truth := c.truth[0].File(0)
	for i, s := range p.forecasts {
		forecast := c.forecasts[i][0].File(0)
		if s.Probability || !s.unlabelled(forecast) && !p.truth.unlabelled(truth) {
			continue
		}
		if look := mistakenUnits(fields.Forecasts[i].Members[0], fields.Truth, p.units); look != "" {
			bare, flags := forecast, "--forecast-units"
			if p.truth.unlabelled(truth) {
				bare, flags = truth, "--truth-units"
			}
			if bare == truth && s.unlabelled(forecast) {
				flags = "--forecast-units and --truth-units"
			}
			return fmt.Errorf("%s gives no units for %s, and the means of forecast and truth differ as %s do: give %s", bare.Path, bare.Variable, look, flags)
		}
	}
	return nil
}
