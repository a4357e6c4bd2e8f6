package metrics

import (
	"math"
	"math/bits"
)

// A bitmap is rows of bits, each of a whole number of words.
type bitmap struct {
	bitset
	first, stride int // the lowest row; the words in a row
}

func newBitmap(first, end, columns int, memory *arena) bitmap {
	return bitmap{memory.words.get((end - first) * words(columns)), first, words(columns)}
}

func (m bitmap) row(k int) bitset { return m.bitset[(k-m.first)*m.stride:][:m.stride] }

// spread sets each bit that has a set bit in the rectangle of which it is the
// south-west corner. A rectangle that overhangs the east reads on into the next row.
func (m bitmap) spread(columns, rows int) {
	for _, axis := range [...]struct{ n, step int }{{columns, 1}, {rows, 64 * m.stride}} {
		for done := 1; done < axis.n; done *= 2 {
			m.include(0, m.bitset, min(done, axis.n-done)*axis.step, 64*len(m.bitset))
		}
	}
}

// include adds the points of from between lo and hi to b, moved so that lo falls on at.
func (b bitset) include(at int, from bitset, lo, hi int) {
	for lo < hi {
		n := min(hi-lo, 64-at%64, 64-lo%64)
		if whole := (hi-lo)/64 - 1; at%64 == 0 && whole > 0 {
			n = 64 * whole
			b[at/64:][:whole].uniteShifted(from[lo/64:], lo%64)
		} else {
			b[at/64] |= from[lo/64] >> (lo % 64) << (64 - n) >> (64 - n - at%64)
		}
		at, lo = at+n, lo+n
	}
}

// uniteShifted adds the points of from, less shift, which is under 64. from is
// a word longer than b.
// It is kept out of line, where its loop has registers enough.
//
//go:noinline
func (b bitset) uniteShifted(from bitset, shift int) {
	low, word := uint64(math.MaxUint64)>>shift, bits.RotateLeft64(from[0], -shift)
	for i, next := range from[1:][:len(b)] {
		next = bits.RotateLeft64(next, -shift)
		b[i] |= word&low | next&^low
		word = next
	}
}

// invert swaps the points of b for those that it lacks.
func (b bitset) invert() {
	for i := range b {
		b[i] = ^b[i]
	}
}

// shared counts the points from lo and below hi that are in both b and other.
func (b bitset) shared(other bitset, lo, hi int) int {
	first, last := lo/64, (hi-1)/64
	n := -bits.OnesCount64(b[first]&other[first]&(1<<(lo%64)-1)) - bits.OnesCount64((b[last]&other[last])>>((hi-1)%64)>>1)
	for i, word := range b[first : last+1] {
		n += bits.OnesCount64(word & other[first+i])
	}
	return n
}

// padBits fills a padded row from the row of cells that starts at lo.
func (s *sweep) padBits(padded, cells bitset, lo int) {
	columns, first, end := s.job.domain.columns, s.margin(), s.margin()+1
	if s.job.domain.wraps {
		first, end = first%columns-columns, s.width()
	}
	for at := first; at < end; at += columns {
		padded.include(max(0, at), cells, lo+max(0, -at), lo+min(columns, s.width()-at))
	}
}

// complete returns the points whose window, as far as it lies in the grid, is
// all in the sample.
func (s *sweep) complete(window int) bitset {
	d, memory := s.job.domain, tableMemory.get()
	defer memory.release()
	south, _ := reach(window)
	missing, gaps := bitset(memory.words.getStale(len(s.sample))), newBitmap(-south, d.rows(), s.width(), memory)
	copy(missing, s.sample)
	missing.invert()
	for row := range d.rows() {
		s.padBits(gaps.row(row), missing, row*d.columns)
	}
	gaps.spread(window, window)
	points, west := make(bitset, len(missing)), s.margin()-south
	for row := range d.rows() {
		points.include(row*d.columns, gaps.row(row-south), west, west+d.columns)
	}
	points.invert()
	return points
}
