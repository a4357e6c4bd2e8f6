package metrics

import (
	"math"
	"slices"

	"github.com/gridverify/gridverify/internal/kernel"
)

// eventBits are the events of a strip in the forecast and in the truth.
type eventBits struct {
	fields [2]bitset
	origin int // the point of the first bit
}

// markEvents returns the events of each plain sweep. They all have the same
// windows and sample, so one reading of the fields serves every threshold.
func markEvents(j *job, sweeps []*sweep, st strip, memory *arena) []eventBits {
	events := make([]eventBits, len(sweeps))
	i := slices.IndexFunc(sweeps, func(s *sweep) bool { return s.plain })
	if i < 0 {
		return events
	}
	t, like := newTile(j), sweeps[i]
	defer t.release()
	first, end := like.rows(st)
	lo, hi := first*j.domain.columns/64*64, end*j.domain.columns
	for i, s := range sweeps {
		if s.plain {
			events[i] = eventBits{[2]bitset{memory.words.getStale(words(hi - lo)), memory.words.getStale(words(hi - lo))}, lo}
		}
	}
	for at := lo; at < hi; at += tileSize {
		t.moveTo(at, min(at+tileSize, hi))
		t.load(like.model)
		for field, x := range [...][]float32{truthField: t.o, valueField: t.values()} {
			for i, s := range sweeps {
				if !s.plain {
					continue
				}
				marks := events[i].fields[field][(at-lo)/64:][:words(len(x))]
				if t.event(s.threshold, field).mark(marks, x); s.sample != nil {
					marks.intersect(s.sample[at/64:][:len(marks)])
				}
			}
		}
	}
	return events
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

func newPlainTables[T kernel.Count](s *sweep, st strip, events eventBits, counts *buffers[T], memory *arena) *plainTables[T] {
	first, end := s.rows(st)
	table := func(cells bitset, origin int) bitTable[T] {
		bits := newBitmap(first, end, s.width(), memory)
		for row := first; row < end; row++ {
			s.padBits(bits.row(row), cells, row*s.job.domain.columns-origin)
		}
		return bitTable[T]{newRing(s, st, counts), bits}
	}
	x := &plainTables[T]{f: table(events.fields[valueField], events.origin), o: table(events.fields[truthField], events.origin)}
	if s.job.options.Edge == validEdge {
		x.cells, x.scaled = table(s.job.sample, 0), memory.columns.getStale(s.job.domain.columns)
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
