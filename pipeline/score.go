package pipeline

import (
	"context"
	"slices"
	"time"

	"github.com/gridverify/gridverify/metrics"
	"github.com/gridverify/gridverify/pipeline/internal/store"
)

// score reads one case and stores its sums. It adds those of each point to maps,
// if maps are wanted.
func (p *plan) score(ctx context.Context, db *store.Store, c *planned, t *trainer, maps []*metrics.Table) error {
	l := &lease{buffers: &p.buffers}
	defer l.end()
	fields, err := p.load(ctx, l, c, t)
	if err != nil {
		return err
	}
	dropped := 0
	if p.QCSigma > 0 {
		dropped = p.screen(fields)
	}
	if maps != nil {
		if err := p.addToMaps(ctx, fields, maps); err != nil {
			return err
		}
	}
	at, err := p.reporting(l, fields)
	if err != nil {
		return err
	}
	record := store.Case{Key: c.Key, Within: c.within, Inputs: c.inputs, Scored: time.Now().UnixNano(), Sketch: p.sketch(c, at, fields)}
	if record.Blocks, err = p.sum(ctx, at, fields); err != nil {
		return err
	}
	for i, b := range record.Blocks {
		record.Blocks[i].Members = p.members(c, b.Model)
	}
	if err := db.Put(p.comparison, record); err != nil {
		return err
	}
	p.tallyMu.Lock()
	defer p.tallyMu.Unlock()
	p.tally.Scored++
	p.tally.Rejected += dropped
	if !slices.ContainsFunc(record.Blocks, func(b store.Block) bool { return !b.ByStation && b.Sums(0).Pairs() > 0 }) {
		p.tally.Empty++
	}
	return nil
}

// screen drops a case's outliers from its truth, and returns how many they were.
func (p *plan) screen(fields *metrics.Case) (dropped int) {
	fields.Truth, dropped = metrics.Screen(p.domain, fields, p.QCSigma)
	observations := dropped
	for _, v := range fields.Truth {
		if v == v {
			observations++
		}
	}
	// By Chebyshev's inequality, errors about a mean of 0 cannot lose more.
	if float64(dropped)*p.QCSigma*p.QCSigma > float64(observations) {
		p.note("--qc-sigma dropped so much of some cases that the models' bias must be the cause, not bad observations: the scores that remain flatter them")
	}
	return dropped
}

// A selection is the points of the target that a case is summed over.
type selection struct {
	points []int // nil is all
	domain *metrics.Domain
	masks  [][]bool
}

// reporting narrows a case at stations to those that report in it. Its sums are
// then the same bits whichever other stations the run happens to know.
func (p *plan) reporting(l *lease, c *metrics.Case) (selection, error) {
	if p.stations == nil {
		return selection{domain: p.domain, masks: p.masks}, nil
	}
	at := selection{points: []int{}, masks: make([][]bool, len(p.masks))}
	for i, v := range c.Truth {
		if v == v {
			at.points = append(at.points, i)
		}
	}
	if len(at.points) == 0 {
		at.points = append(at.points, 0) // missing, but a domain needs a point
	}
	narrow := func(field []float32) []float32 {
		if field == nil {
			return nil
		}
		return pick(l.field(len(field))[:0], field, at.points)
	}
	narrowAll := func(fields [][]float32) (narrowed [][]float32) {
		for _, field := range fields {
			narrowed = append(narrowed, narrow(field))
		}
		return narrowed
	}
	for _, field := range []*[]float32{&c.Truth, &c.TruthV, &c.Climatology, &c.ClimatologySigma, &c.DryFraction, &c.HeavyThreshold} {
		*field = narrow(*field)
	}
	for q, field := range c.Quantiles {
		c.Quantiles[q] = narrow(field)
	}
	for i := range c.Forecasts {
		f := &c.Forecasts[i]
		f.Members, f.MembersV, f.Sigma = narrowAll(f.Members), narrowAll(f.MembersV), narrow(f.Sigma)
	}
	for i, mask := range p.masks {
		at.masks[i] = pick(nil, mask, at.points)
	}
	var err error
	at.domain, err = metrics.NewDomain(len(at.points), 0, false, pick(nil, p.weights, at.points), at.masks)
	return at, err
}

// pick appends the values at some points to dst. It keeps nil as nil.
func pick[T any](dst, values []T, points []int) []T {
	if values == nil {
		return nil
	}
	dst = slices.Grow(dst, len(points))
	for _, i := range points {
		dst = append(dst, values[i])
	}
	return dst
}

func (p *plan) sum(ctx context.Context, at selection, fields *metrics.Case) ([]store.Block, error) {
	sums, err := p.scorer.Sum(ctx, at.domain, fields)
	if err != nil {
		return nil, err
	}
	var tables []*metrics.Table
	if p.ByStation {
		if tables, err = p.scorer.SumPoints(ctx, at.domain, fields); err != nil {
			return nil, err
		}
	}
	var blocks []store.Block
	for m, model := range p.models() {
		for r, region := range p.Regions {
			s := sums[m][r]
			blocks = append(blocks, store.Block{Part: store.Part{Model: model, Region: region.Name, Layout: s.Layout()}, Values: s.Values()})
			if !p.ByStation {
				continue
			}
			b := store.Block{Part: store.Part{Model: model, Region: region.Name, ByStation: true, Layout: tables[m].Row(0).Layout()}}
			b.Stations, b.Values = make([]string, 0, len(at.points)), make([]float64, 0, len(at.points)*len(tables[m].Row(0).Values()))
			for i, point := range at.points {
				if row := tables[m].Row(i); row.Pairs() > 0 && (at.masks[r] == nil || at.masks[r][i]) {
					b.Stations, b.Values = append(b.Stations, p.stations[point].ID), append(b.Values, row.Values()...)
				}
			}
			blocks = append(blocks, b)
		}
	}
	return blocks, nil
}
