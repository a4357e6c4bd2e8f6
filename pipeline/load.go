package pipeline

import (
	"context"
	"fmt"

	"github.com/gridverify/gridverify/climatology"
	"github.com/gridverify/gridverify/internal/kernel"
	"github.com/gridverify/gridverify/internal/parallel"
	"github.com/gridverify/gridverify/metrics"
)

// hold leases a moment's fields: every member's first part, then their second.
func (p *plan) hold(ctx context.Context, l *lease, c *cache, s *side, at moment) *entry {
	return l.hold(c, at, func() ([][]float32, error) {
		n := at[0].Members()
		fields := make([][]float32, 2*n)
		err := parallel.For(ctx, n, func(m int) error {
			parts, err := p.read(ctx, s, at, m)
			if err == nil {
				fields[m], fields[n+m] = parts[0], parts[1]
			}
			return err
		})
		return fields, err
	})
}

// forecast presents what hold read.
func (s *side) forecast(fields [][]float32) metrics.Forecast {
	n := len(fields) / 2
	f := metrics.Forecast{Members: fields[:n:n], Probability: s.Probability}
	if s.SigmaVar != "" {
		f.Sigma = fields[n]
	} else if fields[n] != nil {
		f.MembersV = fields[n:]
	}
	return f
}

// loadPair reads a case's truth and forecasts. What other cases share is begun
// first and waited for last, so that no worker idles while another reads it.
func (p *plan) loadPair(ctx context.Context, l *lease, c *planned) (*metrics.Case, error) {
	truth := p.hold(ctx, l, &p.shared, p.truth, c.truth)
	forecasts := make([]*entry, len(p.forecasts))
	for i, s := range p.forecasts {
		forecasts[i] = p.hold(ctx, l, &p.predicted, s, c.forecasts[i])
	}
	if err := l.wait(ctx); err != nil {
		return nil, err
	}
	fields := &metrics.Case{Truth: truth.fields[0], TruthV: truth.fields[1]}
	for i, s := range p.forecasts {
		fields.Forecasts = append(fields.Forecasts, s.forecast(forecasts[i].fields))
	}
	return fields, p.checkMagnitudes(c, fields)
}

// climateIsDistribution reports that the climatology reference is more than its mean.
// Against a single value, any ensemble would look skilful.
func (p *plan) climateIsDistribution() bool {
	return p.refers(Climatology) && (p.needs.Sigma || p.Hindcast != nil && p.needs.Members)
}

// load reads all of a case's fields. In a hindcast, the trainer calibrates them.
func (p *plan) load(ctx context.Context, l *lease, c *planned, t *trainer) (*metrics.Case, error) {
	distribution := p.climateIsDistribution()
	n, statistics := p.normals[c.Level], map[climatology.Statistic]*entry{}
	for s, wanted := range []bool{
		climatology.Mean:        t == nil && (p.needs.Climatology || p.refers(Climatology)),
		climatology.Deviation:   t == nil && (p.needs.ClimatologySigma || distribution),
		climatology.DryFraction: p.needs.Seeps, climatology.HeavyThreshold: p.needs.Seeps,
	} {
		if s := climatology.Statistic(s); wanted && n != nil && n.Has(s) {
			statistics[s] = n.hold(ctx, &p.stage, l, &p.shared, s, c.within)
		}
	}
	var persistence *entry
	if p.refers(Persistence) {
		persistence = p.hold(ctx, l, &p.shared, p.truth, c.persistence)
	}
	fields, err := p.loadPair(ctx, l, c)
	if err != nil {
		return nil, err
	}
	normal := func(s climatology.Statistic) []float32 {
		if e := statistics[s]; e != nil {
			return e.fields[0]
		}
		return nil
	}
	fields.Climatology, fields.ClimatologySigma = normal(climatology.Mean), normal(climatology.Deviation)
	fields.DryFraction, fields.HeavyThreshold = normal(climatology.DryFraction), normal(climatology.HeavyThreshold)
	fields.Millimetres, fields.MetresPerSecond = p.millimetres, p.metresPerSecond
	if fields.Climatology != nil && (n.unlabelled || p.truth.unlabelled(c.truth[0].File(0))) {
		if look := mistakenUnits(fields.Climatology, fields.Truth, p.units); look != "" {
			return nil, fmt.Errorf("the means of %s and the truth differ as %s do: give both their units (--truth-units, or the file's attribute)", p.Climatology, look)
		}
	}

	climate := metrics.Forecast{Members: [][]float32{fields.Climatology}, Climatology: true}
	if t != nil {
		if climate, err = t.calibrate(ctx, l, c, fields); err != nil {
			return nil, err
		}
	} else if distribution {
		if fields.ClimatologySigma == nil {
			p.note("%s has no standard deviation, so the climatology is a single forecast, which flatters the skill of probabilities", p.Climatology)
		} else {
			climate.Sigma = p.climateSpread(l, fields)
			p.note("the climatology's probabilities are those of a Gaussian with its mean and standard deviation")
		}
	}
	for _, name := range p.References {
		if name == Persistence {
			fields.Forecasts = append(fields.Forecasts, p.truth.forecast(persistence.fields))
		} else {
			fields.Forecasts = append(fields.Forecasts, climate)
		}
	}
	return fields, nil
}

// climateSpread returns the standard deviation of the climatology as a forecast. It is
// 0 where there is only a mean: left missing, it would take those pairs from every score.
func (p *plan) climateSpread(l *lease, fields *metrics.Case) []float32 {
	sigma, lacking := l.field(len(fields.ClimatologySigma)), false
	for i, v := range fields.ClimatologySigma {
		if sigma[i] = v; v != v {
			sigma[i], lacking = 0, lacking || kernel.IsFinite(fields.Climatology[i])
		}
	}
	if lacking {
		p.note("where the climatology rests on one value it is a single forecast, which flatters the skill of probabilities")
	}
	return sigma
}
