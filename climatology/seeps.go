package climatology

import (
	"context"
	"slices"

	"github.com/gridverify/gridverify/internal/parallel"
	"github.com/gridverify/gridverify/internal/quantile"
)

const (
	dryMillimetres = 0.2
	heavyQuantile  = 2.0 / 3
)

// seepsFields has the DryFraction and HeavyThreshold fields of one month.
type seepsFields [2][]float32

// seepsOf returns the SEEPS statistics of the calendar month that a slot lies in.
func (b *builder) seepsOf(ctx context.Context, slot, without int) (seepsFields, error) {
	first, end := b.monthAround(slot)
	return b.seeps.get(fold{first, without}, func() (seepsFields, error) {
		indices := slices.Concat(b.members[first:end]...)
		indices = slices.DeleteFunc(indices, func(i int) bool { return without != 0 && b.series.Times[i].Year() == without })
		slices.Sort(indices)
		return b.rainfallStatistics(ctx, indices)
	})
}

// monthAround returns the range of slots in the same month as one. A timeless
// climatology has no months, and gives all its slots.
func (l *layout) monthAround(slot int) (first, end int) {
	end = l.slots()
	for month := 12; month >= 1 && l.period != wholeYear; month-- {
		if first = l.positionOf(leapYear, month, 1) * l.perPosition(); first <= slot {
			break
		}
		end = first
	}
	return first, end
}

// rainfallStatistics needs all of a point's values at once, since a quantile is
// no sum. Where those of every point would not fit, it takes a band at a time.
func (b *builder) rainfallStatistics(ctx context.Context, indices []int) (seepsFields, error) {
	points := b.series.Points
	out := seepsFields{make([]float32, points), make([]float32, points)}
	dry := float32(dryMillimetres / b.options.Millimetres) // so that a stored 0.2 is dry
	band := min(points, max(1, 8*b.budget/(4*len(indices)+1)))
	values := make([]float32, band*len(indices))
	for first := 0; first < points; first += band {
		n := min(band, points-first)
		err := parallel.For(ctx, len(indices), func(k int) error {
			buffer := b.buffers.Get().(*[]float32)
			defer b.buffers.Put(buffer)
			err := b.series.Read(ctx, *buffer, indices[k])
			copy(values[k*n:][:n], (*buffer)[first:])
			return err
		})
		if err != nil {
			return seepsFields{}, err
		}
		err = forTiles(ctx, n, func(begin, end int) {
			wet := make([]float32, 0, len(indices))
			for i := begin; i < end; i++ {
				wet = wet[:0]
				count := 0
				for k := range indices {
					if v := values[k*n+i]; finite(float64(v)) {
						if count++; v > dry {
							wet = append(wet, v)
						}
					}
				}
				out[0][first+i] = float32(count-len(wet)) / float32(count) // NaN without data
				slices.Sort(wet)
				out[1][first+i] = float32(quantile.Of(wet, heavyQuantile))
			}
		})
		if err != nil {
			return seepsFields{}, err
		}
	}
	return out, nil
}
