package climatology

import (
	"context"
	"slices"
	"sync"

	"github.com/gridverify/gridverify/climatology/internal/moments"
	"github.com/gridverify/gridverify/internal/parallel"
)

// A fold is a slot (or an hour, or a month) without one year's data, or with all if that is 0.
type fold struct{ index, without int }

// A builder works out slots on demand, in stages that each draw on the one before:
//
//	fields -> sums of a slot -> smoothed, less a year -> summary -> gaps filled
//
// Small grids stay whole in the caches. On large ones a cache holds what the next
// stage needs for one date, so that a walk through the year makes nothing twice.
type builder struct {
	*plan
	hoursAtOnce int // how many hours of each date the walk takes in
	block       int // the number of neighbouring slots that are summed together
	abreast     int // the number of slots that memory allows to be worked on at once
	buffers     sync.Pool
	spareSums   sync.Pool

	fields    *cache[int, []float32] // for folds, which return to the same fields
	blocks    *cache[int, []moments.Sums]
	totals    *cache[int, moments.Sums]   // smoothed sums of all years, for folds
	nodes     *cache[int, []moments.Sums] // the same for harmonics, by hour
	fits      *cache[fold, *fit]
	summaries *cache[fold, summary]
	filled    *cache[fold, summary]
	seeps     *cache[fold, seepsFields]
}

// newBuilder sizes the caches for a walk through the year that takes in some
// hours of each date, and some folds of each hour.
func newBuilder(p *plan, hours, folds, workers int) *builder {
	b := &builder{plan: p, hoursAtOnce: hours, block: 1, abreast: max(1, min(workers, p.fitting(2, moments.Bytes)))}
	width := p.smoother.width()
	recent, pins := hours*width+b.abreast+1, min(2*width+2*maxGapDays, p.fitting(2, moments.Bytes))
	switch {
	case p.series.StepsPerChunk > 1: // a chunk is decoded once for each block that it reaches, so blocks are large
		b.block, b.abreast = p.slots(), 1
		if b.block > p.fitting(8, moments.Bytes) {
			b.block = max(1, p.fitting(4, moments.Bytes))
		}
		recent, pins = (p.perPosition()*(width-1)+b.block-1)/b.block+1, 0
	case p.slots() <= p.fitting(2, moments.Bytes):
		pins = p.slots()
	}
	b.fields = newCache[int, []float32](p.fitting(8, 4), 0)
	b.blocks = newCache[int, []moments.Sums](recent, pins)
	b.totals = newCache[int, moments.Sums](max(hours+1, p.fitting(1, moments.Bytes)), 0)
	b.nodes = newCache[int, []moments.Sums](hours, 0)
	b.fits = newCache[fold, *fit](hours*folds, 0)
	b.summaries = newCache[fold, summary](b.abreast+min(hours*folds*(maxGapDays+2), p.fitting(2, summaryBytes)),
		min(2*maxGapDays, p.fitting(2, summaryBytes)))
	b.filled = newCache[fold, summary](b.abreast+hours+1, 0)
	b.seeps = newCache[fold, seepsFields](folds, 0)
	b.buffers.New = func() any { return new(make([]float32, p.series.Points)) }
	return b
}

func (b *builder) read(ctx context.Context, dst []float32, s Statistic, slot, without int) error {
	if without < b.first || without > b.last {
		without = 0
	}
	if s.forSEEPS() {
		fields, err := b.seepsOf(ctx, slot, without)
		copy(dst, fields[s-DryFraction])
		return err
	}
	fields, err := b.withGapsFilled(ctx, fold{slot, without})
	copy(dst, fields[s])
	return err
}

// summary returns a slot's smoothed statistics, missing at points that have no data.
func (b *builder) summary(ctx context.Context, f fold) (summary, error) {
	return b.summaries.get(f, func() (summary, error) {
		s, err := b.windowWithout(ctx, f)
		if err != nil {
			return summary{}, err
		}
		if cached := f.without == 0 && b.smoother.half == 0 && b.block > 1; !cached {
			defer b.spareSums.Put(&s)
		}
		return summarise(ctx, s)
	})
}

// emptySums reuses memory if it can, as fresh pages cost more than summing into them.
func (b *builder) emptySums() moments.Sums {
	if s, ok := b.spareSums.Get().(*moments.Sums); ok {
		s.Reset()
		return *s
	}
	return moments.New(b.series.Points)
}

func (b *builder) windowWithout(ctx context.Context, f fold) (moments.Sums, error) {
	if f.without == 0 {
		return b.window(ctx, f.index)
	}
	total, err := b.totals.get(f.index, func() (moments.Sums, error) { return b.window(ctx, f.index) })
	if err != nil {
		return moments.Sums{}, err
	}
	rest := total.Clone()
	for offset := -b.smoother.half; offset <= b.smoother.half; offset++ {
		err := b.eachField(ctx, b.membersIn(b.shift(f.index, offset), f.without), func(field []float32) {
			rest.Add(0, len(field), -b.smoother.weight(offset), field)
		})
		if err != nil {
			return moments.Sums{}, err
		}
	}
	return rest, nil
}

// window returns the weighted sums of the slots around one.
func (b *builder) window(ctx context.Context, slot int) (moments.Sums, error) {
	half := b.smoother.half
	if half == 0 {
		return b.slotSums(ctx, slot)
	}
	// The latest comes first: it is the one that no other worker is already summing.
	parts, err := b.gather(ctx, b.smoother.width(), func(k int) int { return b.shift(slot, half-k) })
	if err != nil {
		return moments.Sums{}, err
	}
	total := b.emptySums()
	return total, forTiles(ctx, b.series.Points, func(begin, end int) {
		for k, part := range parts {
			total.AddSums(begin, end, b.smoother.weight(half-k), part)
		}
	})
}

// gather returns the sums of n slots.
func (b *builder) gather(ctx context.Context, n int, slot func(k int) int) ([]moments.Sums, error) {
	parts := make([]moments.Sums, n)
	return parts, parallel.ForAtMost(ctx, n, b.abreast, func(k int) (err error) {
		parts[k], err = b.slotSums(ctx, slot(k))
		return err
	})
}

// slotSums returns the sums of all the fields in one slot.
func (b *builder) slotSums(ctx context.Context, slot int) (moments.Sums, error) {
	first := slot - slot%b.block
	create := func() ([]moments.Sums, error) { return b.accumulate(ctx, first, min(b.block, b.slots()-first)) }
	var block []moments.Sums
	var err error
	if b.block == 1 && b.smoother.half == 0 { // nothing else needs these sums
		block, err = create()
	} else {
		block, err = b.blocks.get(first, create)
	}
	if err != nil {
		return moments.Sums{}, err
	}
	return block[slot-first], nil
}

// accumulate sums n slots, reading their fields a batch at a time. Every point's
// values are added in time order, whatever the size of the batch.
func (b *builder) accumulate(ctx context.Context, first, n int) ([]moments.Sums, error) {
	block := make([]moments.Sums, n)
	for k := range block {
		block[k] = b.emptySums()
	}
	indices := slices.Concat(b.members[first : first+n]...)
	slices.Sort(indices)

	// Workers beyond one for each slot in progress share the reads of a batch.
	size := 4 * max(1, min(parallel.Workers(ctx)/min(b.abreast, b.slots()), b.fitting(1, 4*4)))
	fields, targets := make([][]float32, min(size, len(indices))), make([]int, size)
	for k := range fields {
		buffer := b.buffers.Get().(*[]float32)
		defer b.buffers.Put(buffer)
		fields[k] = *buffer
	}
	for batch := range slices.Chunk(indices, size) {
		err := parallel.For(ctx, len(batch), func(k int) error {
			slot, _ := b.slotOf(b.series.Times[batch[k]])
			targets[k] = slot - first
			return b.series.Read(ctx, fields[k], batch[k])
		})
		if err != nil {
			return nil, err
		}
		err = forTiles(ctx, b.series.Points, func(begin, end int) {
			if n == 1 {
				block[0].Add(begin, end, 1, fields[:len(batch)]...)
				return
			}
			for k := range batch {
				block[targets[k]].Add(begin, end, 1, fields[k])
			}
		})
		if err != nil {
			return nil, err
		}
	}
	return block, nil
}

// eachField passes the given fields of the series to use, in order, through the cache.
func (b *builder) eachField(ctx context.Context, indices []int, use func(field []float32)) error {
	for _, i := range indices {
		if err := ctx.Err(); err != nil {
			return err
		}
		field, err := b.fields.get(i, func() ([]float32, error) {
			field := make([]float32, b.series.Points)
			return field, b.series.Read(ctx, field, i)
		})
		if err != nil {
			return err
		}
		use(field)
	}
	return nil
}
