package obsop

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/gridverify/gridverify/internal/parallel"
)

// A stencil holds the source points of one target. It is empty for a target
// outside the source's domain.
type stencil []sourceWeight

type sourceWeight struct {
	source int32
	weight float32 // means divide by the sum of these, so their rounding leaves a constant exact
}

// add leaves out a source without weight, so that it cannot make the target missing.
func (s *stencil) add(source int, weight float64) {
	if weight > 0 {
		*s = append(*s, sourceWeight{int32(source), float32(weight)})
	}
}

// A weigher fills the empty stencil of a target. It is called concurrently.
type weigher func(s *stencil, target int)

const (
	blockTargets = 4096
	// minCover is the share of a cell that valid sources must cover: half, less rounding.
	minCover = 0.5 - 1e-6
)

// coveredMean returns the mean over the covered share of a cell, if that is enough.
func coveredMean(sum, cover float64) float32 {
	if cover < minCover {
		return float32(math.NaN())
	}
	return float32(sum / cover)
}

// A sparseMatrix keeps its stencils end to end, a block at a time.
type sparseMatrix struct {
	parts []sparseBlock
	// covers says that weights are shares of the target's area, and that the
	// valid sources stand in for missing ones.
	covers bool
}

type sparseBlock struct {
	first   int      // target
	ends    []uint32 // of each target's stencil in weights
	weights stencil
	outside int
}

func newSparseMatrix(ctx context.Context, targets, perBlock int, covers bool, weigh weigher) (*sparseMatrix, error) {
	m := &sparseMatrix{parts: make([]sparseBlock, (targets+perBlock-1)/perBlock), covers: covers}
	scratch := sync.Pool{New: func() any { return new(stencil) }}
	return m, parallel.For(ctx, len(m.parts), func(part int) error {
		b := sparseBlock{first: part * perBlock, ends: make([]uint32, min(perBlock, targets-part*perBlock))}
		all := scratch.Get().(*stencil)
		defer scratch.Put(all)
		*all = (*all)[:0]
		var s stencil
		for i := range b.ends {
			s = s[:0]
			weigh(&s, b.first+i)
			if len(s) == 0 || covers && s.total() < minCover {
				b.outside++
			} else {
				*all = append(*all, s...)
			}
			b.ends[i] = uint32(len(*all))
		}
		b.weights = slices.Clone(*all)
		m.parts[part] = b
		return nil
	})
}

func (s *stencil) total() float64 {
	total := 0.0
	for _, w := range *s {
		total += float64(w.weight)
	}
	return total
}

func (m *sparseMatrix) blocks() int { return len(m.parts) }

func (m *sparseMatrix) outside() int {
	n := 0
	for _, b := range m.parts {
		n += b.outside
	}
	return n
}

func (m *sparseMatrix) apply(block int, dst, src []float32) {
	b := &m.parts[block]
	dst = dst[b.first:][:len(b.ends)]
	if m.covers {
		b.average(dst, src)
	} else {
		b.interpolate(dst, src)
	}
}

func (b *sparseBlock) interpolate(dst, src []float32) {
	weights, start := b.weights, uint32(0)
	for i, end := range b.ends {
		var sum, total float64
		for _, w := range weights[start:end] {
			sum += float64(w.weight) * float64(src[w.source])
			total += float64(w.weight)
		}
		dst[i], start = float32(sum/total), end // NaN for an empty stencil too
	}
}

func (b *sparseBlock) average(dst, src []float32) {
	weights, start := b.weights, uint32(0)
	for i, end := range b.ends {
		var sum, cover float64
		for _, w := range weights[start:end] {
			if value := float64(src[w.source]); !math.IsNaN(value) {
				sum += float64(w.weight) * value
				cover += float64(w.weight)
			}
		}
		dst[i], start = coveredMean(sum, cover), end
	}
}
