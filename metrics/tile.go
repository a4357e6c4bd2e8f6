package metrics

import (
	"fmt"
	"math"
	"sync"

	"github.com/gridverify/gridverify/internal/kernel"
)

// A tile is a worker's view of a stretch of a case, one model at a time. Its
// slices, and its spans, count from the tile's first point.
type tile struct {
	job     *job
	lo, hi  int
	hopeful bool   // every point is taken to be in the sample, unseen
	spans   []span // of the common sample
	view

	kept     arena // for the view
	scratch  arena // for one statistic
	narrowed []span
	moments  []rowMoments
	sorter   kernel.Sorter
	cuts     [][]float32
}

// A view is one model's fields in a tile.
type view struct {
	model    int
	forecast *Forecast
	members  [][]float32 // speeds, for a wind
	o        []float32
	plan     *plan
	out      []float64

	// These are computed on first use.
	f          []float32
	present    []uint16
	mean       []float32
	variance   []float64
	haveErrors bool // moments holds those of the errors over spans
	metGap     bool // some moments were spoilt by a value that is not finite
}

var tiles = sync.Pool{New: func() any { return new(tile) }}

func newTile(j *job) *tile {
	t := tiles.Get().(*tile)
	t.job = j
	return t
}

// release returns t to the pool, without keeping the case's fields alive.
func (t *tile) release() {
	t.job, t.hopeful, t.view = nil, false, view{}
	clear(t.cuts)
	tiles.Put(t)
}

func (t *tile) moveTo(lo, hi int) {
	t.lo, t.hi = lo, hi
	t.kept.size, t.scratch.size = hi-lo, hi-lo
	t.scratch.reset()
}

func (t *tile) len() int { return t.hi - t.lo }

func (t *tile) cut(x []float32) []float32 { return cut(x, t.lo, t.hi) }

// findSample marks the points that the truth and every model have. An ensemble
// has a point if any member does.
func (t *tile) findSample() {
	n := words(t.len())
	sample := t.job.sample[t.lo/64:][:n]
	kernel.MarkFinite(sample, t.cut(t.job.Truth))
	sample.keepFinite(t.cut(t.job.TruthV))
	member, some := bitset(t.scratch.words.getStale(n)), bitset(t.scratch.words.getStale(n))
	for m := range t.job.Forecasts {
		f := &t.job.Forecasts[m]
		clear(some)
		for k := 0; k < len(f.Members) && !some.covers(t.len()); k++ {
			kernel.MarkFinite(member, t.cut(f.Members[k]))
			if f.MembersV != nil {
				member.keepFinite(t.cut(f.MembersV[k]))
			}
			some.unite(member)
		}
		sample.intersect(some)
		sample.keepFinite(t.cut(f.Sigma))
		if f.Climatology {
			sample.keepFinite(t.cut(t.job.Climatology))
		}
	}
}

func (t *tile) inSample(i int) bool { return t.job.sample.has(t.lo + i) }

func (t *tile) findSpans() {
	if !t.job.pointwise {
		var sample bitset
		if !t.hopeful {
			sample = t.job.sample
		}
		t.spans = t.job.domain.spans(t.spans[:0], t.lo, t.lo, t.hi, sample)
		return
	}
	t.spans = t.spans[:0]
	for i := range t.len() {
		if t.inSample(i) {
			t.spans = append(t.spans, span{i, i + 1, t.lo + i, 1, ones[:1]})
		}
	}
}

// load turns the tile to a model.
func (t *tile) load(model int) {
	f := &t.job.Forecasts[model]
	t.kept.reset()
	clear(t.cuts)
	t.cuts = t.cuts[:0]
	for k, x := range f.Members {
		var v []float32
		if f.MembersV != nil {
			v = f.MembersV[k]
		}
		t.cuts = append(t.cuts, t.scalar(x, v))
	}
	t.view = view{model: model, forecast: f, members: t.cuts, o: t.scalar(t.job.Truth, t.job.TruthV)}
}

// scalar returns the tile's part of u, or the speed if there is a v.
func (t *tile) scalar(u, v []float32) []float32 {
	if u, v = t.cut(u), t.cut(v); v == nil {
		return u
	}
	speed := t.kept.field()
	for i := range speed {
		x := vectorAt(u, v, i).length()
		if x > math.MaxFloat32 && !math.IsInf(x, 0) { // a wind that is present stays so
			x = math.MaxFloat32
		}
		speed[i] = float32(x)
	}
	return speed
}

// length is math.Hypot without its guards, which values from float32 never need.
func length(x, y float64) float64 { return math.Sqrt(x*x + y*y) }

// packingSlack is how far unpacking may carry a probability past 0 or 1.
const packingSlack = 1e-4

func (t *tile) checkRange() error {
	if t.forecast.Probability {
		for i, p := range t.members[0] {
			if (p < -packingSlack || p > 1+packingSlack) && t.inSample(i) {
				return fmt.Errorf("a forecast probability is %g, outside 0 to 1: if it is a percentage, pass --forecast-units %%", p)
			}
		}
	}
	for i, sigma := range t.cut(t.forecast.Sigma) {
		if sigma < 0 && t.inSample(i) {
			return fmt.Errorf("a forecast's standard deviation is %g: check --sigma-var", sigma)
		}
	}
	return nil
}

// having returns the spans narrowed to where every field is present, which is
// nowhere if one is nil. The result lasts until the next narrowing.
func (t *tile) having(fields ...[]float32) []span {
	if t.hopeful {
		return t.spans
	}
	keep := bitset(t.scratch.words.get(words(t.len())))
	for i := range keep {
		keep[i] = ^uint64(0)
	}
	for _, x := range fields {
		if x == nil {
			return nil
		}
		keep.keepFinite(x)
	}
	return t.narrow(keep)
}

// where returns the spans narrowed to the points that pass, which is called
// once for each point of the common sample.
func (t *tile) where(pass func(i int) bool) []span {
	keep := bitset(t.scratch.words.get(words(t.len())))
	for i := range t.len() {
		if !t.inSample(i) || pass(i) {
			keep.set(i)
		}
	}
	return t.narrow(keep)
}

func (t *tile) narrow(keep bitset) []span {
	if keep.covers(t.len()) {
		return t.spans
	}
	t.narrowed = t.narrowed[:0]
	for _, s := range t.spans {
		for lo, hi := keep.run(s.lo, s.hi); lo < s.hi; lo, hi = keep.run(hi, s.hi) {
			t.narrowed = append(t.narrowed, span{lo, hi, s.row, s.scale, s.w[lo-s.lo : hi-s.lo]})
		}
	}
	return t.narrowed
}

// open counts a span's pairs and weight into a slot, and returns the slot's body.
func (t *tile) open(s *slot, sp *span) []float64 {
	sums := t.plan.terms(t.out, sp.row, s)
	sums.count(sp)
	return sums.body()
}

func (t terms) count(sp *span) {
	weight := float64(len(sp.w))
	if t[pairsTerm] += weight; &sp.w[0] != &ones[0] {
		weight = dot(sp.w, ones)
	}
	t[weightTerm] += sp.scale * weight
}

// addColumns adds the weighted sum of each column to the term of that index.
func (t *tile) addColumns(s *slot, spans []span, columns ...[]float64) {
	for i := range spans {
		sp := &spans[i]
		body := t.open(s, sp)
		for k, column := range columns {
			body[k] += sp.scale * dot(sp.w, column[sp.lo:])
		}
	}
}

func dot(w, x []float64) float64 {
	var a, b, c, d float64 // four chains hide the latency of adding
	for x = x[:len(w)]; len(w) >= 4 && len(x) >= 4; w, x = w[4:], x[4:] {
		a, b, c, d = a+w[0]*x[0], b+w[1]*x[1], c+w[2]*x[2], d+w[3]*x[3]
	}
	for i := range w {
		a += w[i] * x[i]
	}
	return (a + b) + (c + d)
}
