package metrics

import (
	"math"

	"github.com/gridverify/gridverify/internal/kernel"
)

// eventBits are where a threshold is met in the common sample, by truthField and valueField.
type eventBits [2]bitset

// makeEvents makes room for the events of the sweeps that plainTables will do.
func (j *job) makeEvents() {
	j.events = make([][]eventBits, len(j.plans))
	for m, p := range j.plans {
		if p.find(fractionSums) == nil || len(j.Forecasts[m].Members) > 1 || !j.narrow() && j.weighsCentres() {
			continue
		}
		j.events[m] = make([]eventBits, len(j.options.Thresholds))
		for k, threshold := range j.options.Thresholds {
			if _, varies := threshold.ClimateQuantile(); !varies {
				j.events[m][k] = eventBits{j.memory.words.getStale(len(j.sample)), j.memory.words.getStale(len(j.sample))}
			}
		}
	}
}

// markEvents fills in the tile's part of them, while its fields are in the cache.
func (t *tile) markEvents() {
	if t.job.events == nil {
		return
	}
	sample := t.job.sample[t.lo/64:][:words(t.len())]
	whole := sample.covers(t.len())
	for m, thresholds := range t.job.events {
		if thresholds == nil {
			continue
		}
		t.load(m)
		for field, x := range [...][]float32{truthField: t.o, valueField: t.values()} {
			for k, events := range thresholds {
				if events[field] == nil {
					continue
				}
				marks := events[field][t.lo/64:][:len(sample)]
				if t.event(k, field).mark(marks, x); !whole {
					marks.intersect(sample)
				}
			}
		}
	}
}

// mark sets b where x meets a single limit. Where x is missing it may do either.
func (e event) mark(b bitset, x []float32) {
	if !e.upward().strict {
		e.limit = math.Nextafter32(e.limit, float32(math.Inf(-1)))
	}
	if kernel.MarkAbove(b, x, e.limit); e.below {
		b.invert()
	}
}

// plainTables serve the common case quickly: one field and one limit, so that a
// cell's event is a bit.
type plainTables[T kernel.Count] struct {
	f, o, cells bitTable[T] // cells are counted only for the valid rule
	scaled      []float64   // a span's weights over the squares of its cells
}

// A bitTable is the padded rows of a strip, and their summed-area table.
type bitTable[T kernel.Count] struct {
	ring[T]
	bits bitmap
}

func newPlainTables[T kernel.Count](s *sweep, st strip, counts *buffers[T], memory *arena) *plainTables[T] {
	first, end := s.rows(st)
	table := func(cells bitset) bitTable[T] {
		bits := newBitmap(first, end, s.width(), memory)
		for row := first; row < end; row++ {
			s.padBits(bits.row(row), cells, row*s.job.domain.columns)
		}
		return bitTable[T]{newRing(s, st, counts, memory), bits}
	}
	x := &plainTables[T]{f: table(s.events[valueField]), o: table(s.events[truthField])}
	if s.job.options.Edge == validEdge {
		x.cells, x.scaled = table(s.job.sample), memory.columns.getStale(s.job.domain.columns)
	}
	return x
}

func (b *bitTable[T]) push(row int) {
	kernel.AddRunningCount(b.level(row + 1)[1:], b.level(row)[1:], b.bits.row(row))
}

func (x *plainTables[T]) push(_ *tile, row int) {
	x.f.push(row)
	x.o.push(row)
	if x.scaled != nil {
		x.cells.push(row)
	}
}

func (x *plainTables[T]) score(t *tile, s *slot, row, bottom, top int) {
	f, o := x.f.band(s.window, bottom, top), x.o.band(s.window, bottom, top)
	eventsF, eventsO := x.f.bits.row(row), x.o.bits.row(row)
	for i := range t.spans {
		sp := &t.spans[i]
		lo, hi, cells := x.f.margin+sp.lo, x.f.margin+sp.hi, float64(s.window*s.window)
		var weight, centreF, centreO, squares, reference float64
		weighted := t.job.domain.pointWeights != nil
		if weighted {
			weight, centreF, centreO = kernel.WeighBits(eventsF, eventsO, lo, sp.w)
		} else {
			weight, centreF, centreO = float64(hi-lo), float64(x.f.inRow(row, lo, hi)), float64(x.o.inRow(row, lo, hi))
		}
		switch {
		case s.window == 1 && !weighted:
			reference = centreF + centreO
			squares = reference - float64(2*eventsF.shared(eventsO, lo, hi))
		case x.scaled != nil:
			kernel.OverSquares(x.scaled, x.cells.band(s.window, bottom, top), sp.lo, sp.w)
			squares, reference = kernel.WeighWindows(f, o, sp.lo, x.scaled[:hi-lo])
			cells = 1
		case weighted:
			squares, reference = kernel.WeighWindows(f, o, sp.lo, sp.w)
		default:
			d, products := kernel.WindowProducts(f, o, sp.lo, sp.hi)
			squares, reference = float64(d), float64(d+2*products)
		}
		sums, k := t.plan.terms(t.out, sp.row, s), sp.scale/(cells*cells)
		sums[pairsTerm] += float64(hi - lo)
		sums[weightTerm] += sp.scale * weight
		body := sums.body()
		body[0] += k * squares
		body[1] += k * reference
		body[2] += sp.scale * centreF
		body[3] += sp.scale * centreO
	}
}
