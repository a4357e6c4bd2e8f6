package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"path"
	"slices"

	"github.com/gridverify/gridverify/climatology"
	"github.com/gridverify/gridverify/grid"
	"github.com/gridverify/gridverify/obsop"
)

// normals are a climatology at one level, and its way to the target.
type normals struct {
	*climatology.Climatology
	transfer
	conversion grid.Conversion
	points     int
	monthly    bool // the data are means of months or seasons
	folded     bool // built from the truth: each year is left out of its own
	unlabelled bool
}

// unitIn returns one unit of the results in other units, or 0 if it is not of their kind.
func (g *stage) unitIn(other string) float64 {
	c, err := grid.ConvertUnits(g.units, other)
	if err != nil || g.units == "" {
		return 0
	}
	return c.Scale
}

// climateSeries presents a truth to the climatology builder, on the target.
func (g *stage) climateSeries(line *truthLine) climatology.Series {
	s := climatology.Series{Points: g.target.Len(), Calendar: line.calendar, Seconds: line.seconds(), StepsPerChunk: 1}
	for i, at := range line.moments {
		t := line.within(at[0].Step)
		if line.period == "month" || line.period == "day" && line.beginning(t) != line.keys[i] {
			t = line.keys[i]
		}
		s.Times = append(s.Times, t)
	}
	if v := line.moments[0][0].File(0).Gridded; v != nil {
		s.StepsPerChunk = v.StepsPerChunk
	}
	s.Read = func(ctx context.Context, dst []float32, i int) error {
		fields, err := g.read(ctx, line.side, line.moments[i], 0)
		if err == nil {
			copy(dst, fields[0])
			g.buffers.Put(fields[:]...)
		}
		return err
	}
	return s
}

// openClimatology opens the --climatology that belongs to a side's variable, at one of several levels.
func (g *stage) openClimatology(ctx context.Context, s *side, level float64, levels int) (*normals, error) {
	x := s.main()
	c, err := climatology.Open(g.reading.Climatology, obsop.Wanted{Name: x.Variable, StandardName: x.StandardName}, level, grid.Options{Select: s.Select, Axes: g.reading.Axes})
	if err != nil {
		return nil, fmt.Errorf("--climatology: %w", err)
	}
	g.opened = append(g.opened, c)
	v := c.Source()
	if len(v.Levels) == 0 && levels > 1 {
		return nil, fmt.Errorf("%s has %s on no pressure level, so it cannot be the climatology of %d levels: give its --level", v.Path, v.Name, levels)
	}
	if path.Base(v.Name) != path.Base(x.Variable) {
		g.note("the climatology of %s is taken to be %s in %s", x.Variable, v.Name, v.Path)
	}
	n := &normals{Climatology: c, points: v.Grid.Len(), unlabelled: v.Units == ""}
	if n.unlabelled && g.units != "" {
		g.note("%s gives no units, and is taken to be in %s", v.Path, s.assumed)
	}
	if n.conversion, err = grid.ConvertUnits(cmp.Or(v.Units, s.assumed), cmp.Or(g.units, v.Units)); err != nil {
		return nil, fmt.Errorf("%s has %s in %q, which does not convert to %q: give another --climatology", v.Path, v.Name, v.Units, g.units)
	}
	if n.operator, err = g.operator(ctx, "the climatology", v.Grid, ""); err != nil {
		return nil, fmt.Errorf("%s: %w", v.Path, err)
	}
	return n, nil
}

// serve makes sure that the climatology suits some times of a timeline, which has a field at each of all.
func (n *normals) serve(g *stage, line *timeline, m matching, all, times []grid.Time) error {
	if m.period == "year" && n.Key(grid.Date(2001, 1, 1, 0, 0, 0), false) != n.Key(grid.Date(2001, 7, 1, 0, 0, 0), false) {
		return errors.New("times are matched by year, but the climatology changes through the year: give a --climatology of one field, or leave-year-out")
	}
	slices.Sort(times)
	d := climatology.Data{Times: slices.Compact(times), Seconds: line.seconds(), Total: line.statistic == "sum"}
	d.Monthly = m.monthly(all, d.Seconds, line.calendar)
	n.monthly = d.Monthly
	notes, err := n.Check(d)
	for _, text := range notes {
		g.note("%s", text)
	}
	return err
}

func (p *plan) openNormals(ctx context.Context) error {
	if p.Climatology == "" {
		return nil
	}
	if p.Hindcast != nil {
		p.note("a hindcast takes its climatology from the training years: %s serves seeps alone", p.Climatology)
	}
	times := map[float64][]grid.Time{}
	for _, t := range p.tasks {
		for _, c := range t.cases {
			times[c.Level] = append(times[c.Level], c.within)
		}
	}
	p.normals = map[float64]*normals{}
	for _, level := range slices.Sorted(maps.Keys(times)) {
		n, err := p.normalsAt(ctx, level)
		if err != nil {
			return err
		}
		line := p.lines[level]
		p.normals[level] = n
		if err := n.serve(&p.stage, line.timeline, p.matching, line.keys, times[level]); err != nil {
			return err
		}
		p.have.Seeps = n.Has(climatology.DryFraction)
		p.have.ClimatologySigma = n.Has(climatology.Deviation) || p.Hindcast != nil
	}
	return refuse(p.needs.Seeps && p.millimetres == 0, "seeps needs amounts of water, but the variable is in %q: see --units", p.units)
}

func (p *plan) normalsAt(ctx context.Context, level float64) (*normals, error) {
	if p.Climatology != LeaveYearOut {
		n, err := p.openClimatology(ctx, p.truth, level, len(p.lines))
		if err == nil && n.operator != nil && len(p.forecasts) > 0 {
			// Left at the grid's height, it would make every hill station's anomaly look well forecast.
			for _, t := range p.forecasts[0].transfers {
				n.warming = t.warming
			}
		}
		return n, err
	}
	options := p.Normals
	if p.needs.Seeps {
		options.Millimetres = p.millimetres
	}
	series := p.climateSeries(p.lines[level])
	if first := series.Times[0].Year(); first == series.Times[len(series.Times)-1].Year() {
		return nil, fmt.Errorf("--climatology leave-year-out needs several years, but %s has %d alone: give --climatology FILE", p.truth.files(), first)
	}
	c, err := climatology.Build(series, options)
	p.note("the climatology is built from the truth, without the year that is verified")
	return &normals{Climatology: c, points: series.Points, conversion: grid.Conversion{Scale: 1}, folded: true}, err
}

type normalKey struct {
	*normals
	statistic climatology.Statistic
	slot      int64
	year      int
}

// hold leases one statistic at a time, on the target and in the units of the results.
func (n *normals) hold(ctx context.Context, g *stage, l *lease, c *cache, s climatology.Statistic, t grid.Time) *entry {
	key := normalKey{normals: n, statistic: s, slot: n.Key(t, n.monthly)}
	if n.folded {
		key.year = t.Year()
	}
	return l.hold(c, key, func() (_ [][]float32, err error) {
		field := g.buffers.Get(n.points)
		if n.folded {
			err = n.ReadWithout(ctx, field, s, t, n.monthly, key.year)
		} else {
			err = n.Read(ctx, field, s, t, n.monthly)
		}
		if err != nil {
			return nil, err
		}
		switch s {
		case climatology.Mean, climatology.HeavyThreshold:
			n.conversion.Apply(field)
		case climatology.Deviation:
			grid.Conversion{Scale: n.conversion.Scale}.Apply(field)
		}
		if field, err = g.regrid(ctx, n.operator, field); s == climatology.Mean {
			n.warm(field)
		}
		return [][]float32{field}, err
	})
}
