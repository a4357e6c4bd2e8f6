package metrics

import (
	"fmt"
	"math"

	"github.com/gridverify/gridverify/internal/kernel"
)

// A Domain is the points that cases are scored on, with their weights and
// regions. It is safe for concurrent use.
type Domain struct {
	points, columns int
	wraps           bool
	rowWeights      []float64
	pointWeights    []float64
	regions         []bitset
}

// NewDomain describes points that lie in rows of the given number of columns,
// or in no rows if that is 0. Rows run south to north and columns west to east;
// wraps says that the last column neighbours the first.
//
// weights is nil for equal weights, or has one for each row, or one for each
// point; it is not copied. A nil region is every point, and no regions at all
// are one such region.
func NewDomain(points, columns int, wraps bool, weights []float64, regions [][]bool) (*Domain, error) {
	if points < 0 || columns < 0 || columns > 0 && points%columns != 0 {
		return nil, fmt.Errorf("%d points do not make rows of %d", points, columns)
	}
	d := &Domain{points: points, columns: columns, wraps: wraps, regions: make([]bitset, max(1, len(regions)))}
	switch {
	case weights == nil:
	case len(weights) == points:
		d.pointWeights = weights
	case len(weights)*columns == points && columns > 0:
		d.rowWeights = weights
	default:
		return nil, fmt.Errorf("%d weights are neither one a row nor one for each of %d points", len(weights), points)
	}
	for _, w := range weights {
		if !(w >= 0 && w <= math.MaxFloat64) {
			return nil, fmt.Errorf("a weight is %g: choose other --weights", w)
		}
	}
	for r, mask := range regions {
		if mask == nil {
			continue
		}
		if len(mask) != points {
			return nil, fmt.Errorf("region %d has %d points, not %d", r+1, len(mask), points)
		}
		d.regions[r] = make(bitset, words(points))
		for i, inside := range mask {
			if inside {
				d.regions[r].set(i)
			}
		}
	}
	return d, nil
}

func (d *Domain) rows() int { return d.points / d.columns }

// A span is a run of points that all count towards one row of sums. Regions,
// weights and missing values reach a statistic only as its spans, so it pays
// for the points that it scores and for no others.
type span struct {
	lo, hi int
	row    int       // the region, or for a table the point
	scale  float64   // the weight of point lo+k is scale*w[k]
	w      []float64 // no longer than a tile
}

func (s *span) weight(i int) float64 { return s.scale * s.w[i-s.lo] }

var ones = kernel.Ones[:tileSize]

// spans appends the spans of every region over the points from lo and below hi
// that are in sample. They count their points from origin.
func (d *Domain) spans(dst []span, origin, lo, hi int, sample bitset) []span {
	for r, region := range d.regions {
		if region == nil && sample == nil {
			dst = d.weigh(dst, r, origin, lo, hi)
			continue
		}
		for a, b := region.run(lo, hi); a < hi; a, b = region.run(b, hi) {
			for start, end := sample.run(a, b); start < b; start, end = sample.run(end, b) {
				dst = d.weigh(dst, r, origin, start, end)
			}
		}
	}
	return dst
}

func (d *Domain) weigh(dst []span, region, origin, lo, hi int) []span {
	for lo < hi {
		end, scale, w := min(hi, lo+tileSize), 1.0, ones
		if d.rowWeights != nil {
			row := lo / d.columns
			end, scale = min(end, (row+1)*d.columns), d.rowWeights[row]
		} else if d.pointWeights != nil {
			w = d.pointWeights[lo:]
		}
		dst = append(dst, span{})
		s := &dst[len(dst)-1] // filled in place: copying it from the stack would stall
		s.lo, s.hi, s.row, s.scale, s.w = lo-origin, end-origin, region, scale, w[:end-lo]
		lo = end
	}
	return dst
}
