package pipeline

import (
	"context"
	"math"
	"slices"

	"github.com/gridverify/gridverify/internal/kernel"
	"github.com/gridverify/gridverify/internal/quantile"
	"github.com/gridverify/gridverify/metrics"
)

// A trainer holds the sums of the cases that train the one being scored. Going from
// year to year it adds and subtracts the few cases that differ, so neither time nor
// memory grows with the number of folds.
type trainer struct {
	*plan
	pool       []*planned
	in         []bool // which of the pool the sums hold
	components []trainingSums
	speeds     trainingSums // of a true wind, whose mean speed is more than the speed of its mean
	by         []float64    // how far shift moves each point
	ones       []float32
	// With pooled start dates, a year can give a point several cases or none.
	casesOf map[int][]uint8 // by year, at each point
	years   []int16         // that have any, at each point
}

// trainingSums are sums at each point over the training cases, of the truth o and of
// each model's f.
type trainingSums struct {
	share     []float64 // see weighCases
	n, o, oo  []float64
	f, ff, fo [][]float64
}

// A sample is what one case teaches: for each component the truth and then each
// model's f, missing wherever any of them is; and then, for EMOS, each model's variance.
type sample [][]float32

func (t *trainer) truthOf(s sample, component int) []float32 {
	return s[component*(1+len(t.forecasts))]
}

func (t *trainer) centreOf(s sample, component, model int) []float32 {
	return s[component*(1+len(t.forecasts))+1+model]
}

func (t *trainer) varianceOf(s sample, model int) []float32 { return s[len(s)-len(t.forecasts)+model] }

func (p *plan) newTrainer(pool []*planned) *trainer {
	t := &trainer{plan: p, pool: pool, in: make([]bool, len(pool)), components: make([]trainingSums, 1)}
	if p.vector {
		t.components = make([]trainingSums, 2)
	}
	if p.Hindcast.PoolDays > 0 {
		t.casesOf, t.years = map[int][]uint8{}, make([]int16, p.target.Len())
	}
	sums := func(wanted bool) []float64 {
		if !wanted {
			return nil
		}
		zeros := make([]float64, p.target.Len())
		clear(zeros) // reading a fresh page before writing it would fault twice
		return zeros
	}
	t.by, t.ones = sums(true), slices.Repeat([]float32{1}, p.target.Len())
	if p.vector && p.refers(Climatology) {
		t.speeds.n, t.speeds.o = sums(true), sums(true)
	}
	affine := p.Hindcast.Calibrate == "affine"
	for k := range t.components {
		s := &t.components[k]
		s.n, s.share, s.o, s.oo = sums(true), sums(true), sums(true), sums(p.needs.ClimatologySigma && !p.vector)
		for range p.forecasts {
			s.f, s.ff, s.fo = append(s.f, sums(true)), append(s.ff, sums(affine)), append(s.fo, sums(affine))
		}
	}
	return t
}

// sample leases a case's sample, reading the case unless its fields are given.
func (t *trainer) sample(ctx context.Context, l *lease, c *planned, fields *metrics.Case) (sample, error) {
	return l.hold(&t.samples, c, func() (_ [][]float32, err error) {
		if fields == nil {
			own := &lease{buffers: &t.buffers}
			defer own.end()
			if fields, err = t.loadPair(ctx, own, c); err != nil {
				return nil, err
			}
		}
		return t.newSample(fields), nil
	}).wait(ctx)
}

func (t *trainer) newSample(fields *metrics.Case) (s sample) {
	var variances sample
	for k := range t.components {
		truth := t.buffers.Get(len(fields.Truth))
		copy(truth, [][]float32{fields.Truth, fields.TruthV}[k])
		kernel.DropUnlessFinite(truth, truth) // an infinity could never be subtracted again
		s = append(s, truth)
		for _, f := range fields.Forecasts[:len(t.forecasts)] {
			centre := t.buffers.Get(len(truth))
			t.centre(centre, componentOf(f, k))
			kernel.DropUnlessFinite(truth, centre)
			if s = append(s, centre); t.Hindcast.Calibrate == "emos" {
				variances = append(variances, variance(t.buffers.Get(len(truth)), f))
			}
		}
	}
	return append(s, variances...)
}

func componentOf(f metrics.Forecast, k int) [][]float32 {
	return [][][]float32{f.Members, f.MembersV}[k]
}

// centre fills dst with an ensemble's f: its mean, or its median if that is scored.
func (t *trainer) centre(dst []float32, members [][]float32) {
	if len(members) == 1 {
		copy(dst, members[0])
		return
	}
	present := make([]float64, 0, len(members))
	for i := range dst {
		if t.Median {
			present = sortedAt(present, members, i)
			dst[i] = float32(quantile.Of(present, 0.5))
		} else {
			mean, _ := meanAndVariance(members, i)
			dst[i] = float32(mean)
		}
	}
}

func variance(dst []float32, f metrics.Forecast) []float32 {
	for i := range dst {
		if f.Sigma != nil {
			dst[i] = f.Sigma[i] * f.Sigma[i]
		} else {
			_, v := meanAndVariance(f.Members, i)
			dst[i] = float32(v)
		}
	}
	return dst
}

// sortedAt returns the values that are present at a point, in dst's memory.
func sortedAt(dst []float64, fields [][]float32, i int) []float64 {
	dst = dst[:0]
	for _, field := range fields {
		if v := field[i]; v == v {
			dst = append(dst, float64(v))
		}
	}
	slices.Sort(dst)
	return dst
}

// moveTo makes the sums those of the cases that train c.
func (t *trainer) moveTo(ctx context.Context, c *planned) error {
	for i, teacher := range t.pool {
		in := t.trains(teacher, c)
		if in == t.in[i] {
			continue
		}
		l := &lease{buffers: &t.buffers}
		s, err := t.sample(ctx, l, teacher, nil)
		if err == nil {
			t.add(s, map[bool]float64{true: 1, false: -1}[in])
			t.countYear(teacher.Init.Year(), t.truthOf(s, 0), in)
			t.in[i] = in
		}
		if l.end(); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// add adds a sample to the sums, or with a sign of -1 subtracts it.
func (t *trainer) add(s sample, sign float64) {
	for i := range t.speeds.o {
		if speed := math.Hypot(float64(t.truthOf(s, 0)[i]), float64(t.truthOf(s, 1)[i])); speed == speed {
			t.speeds.n[i], t.speeds.o[i] = t.speeds.n[i]+sign, t.speeds.o[i]+sign*speed
		}
	}
	for k, sums := range t.components {
		o := t.truthOf(s, k)
		add := func(sums []float64, x, y []float32) { kernel.AddProducts(sums, x, y, o, sign) }
		add(sums.n, t.ones, t.ones)
		add(sums.o, o, t.ones)
		add(sums.oo, o, o)
		for m := range t.forecasts {
			f := t.centreOf(s, k, m)
			add(sums.f[m], f, t.ones)
			add(sums.ff[m], f, f)
			add(sums.fo[m], f, o)
		}
	}
}

// countYear records that a case of that year joined or left the sums.
func (t *trainer) countYear(year int, truth []float32, joined bool) {
	if t.years == nil {
		return
	}
	if t.casesOf[year] == nil {
		t.casesOf[year] = make([]uint8, len(truth))
	}
	cases := t.casesOf[year]
	for i, v := range truth {
		switch {
		case v != v:
		case joined:
			if cases[i]++; cases[i] == 1 {
				t.years[i]++
			}
		default:
			if cases[i]--; cases[i] == 0 {
				t.years[i]--
			}
		}
	}
}

// teachers leases the samples that the sums hold, for what sums cannot give.
func (t *trainer) teachers(ctx context.Context, l *lease) (samples []sample, err error) {
	for i, teacher := range t.pool {
		if t.in[i] {
			s, err := t.sample(ctx, l, teacher, nil)
			if err != nil {
				return nil, err
			}
			samples = append(samples, s)
		}
	}
	return samples, nil
}
