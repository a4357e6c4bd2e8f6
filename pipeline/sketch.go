package pipeline

import (
	"cmp"
	"hash/fnv"
	"math"
	"slices"

	"github.com/gridverify/gridverify/metrics"
	"github.com/gridverify/gridverify/pipeline/internal/store"
)

// sketchPoints is about as many points as a small map can show.
const sketchPoints = 8192

// A sketcher thins cases down to what a report needs for its maps and histograms.
type sketcher struct {
	points []int // of a grid; stations are thinned case by case
	width  int
	share  float64 // of the starts that there is room for
}

func (p *plan) prepareSketches(cases int) {
	if p.job.SketchBytes <= 0 || p.have.Probability {
		return
	}
	rows, columns := p.target.Shape()
	if rows == 0 {
		p.points = everyNth(p.target.Len(), sketchPoints)
	} else {
		stride := int(math.Ceil(math.Sqrt(float64(p.target.Len()) / sketchPoints)))
		p.width = (columns + stride - 1) / stride
		for row := 0; row < rows; row += stride {
			for column := 0; column < columns; column += stride {
				p.points = append(p.points, row*columns+column)
			}
		}
	}
	p.share = float64(p.job.SketchBytes) / float64(cases*4*len(p.points)*(1+len(p.models())))
	for _, t := range p.tasks { // at least one start, however many leads it has
		for _, c := range t.cases {
			if c.due && lottery(c) < p.share {
				return
			}
		}
	}
	p.share = 1
}

func everyNth(n, most int) (points []int) {
	for i := 0; i < n; i += (n + most - 1) / most {
		points = append(points, i)
	}
	return points
}

// lottery gives each start a fixed number from 0 to 1, so that the starts that are
// sketched are spread over the run, and have all their leads.
func lottery(c *planned) float64 {
	h := fnv.New32()
	_, _ = h.Write([]byte(cmp.Or(c.Init, c.Valid).String() + " spread"))
	return float64(h.Sum32()) / (1 << 32)
}

func (p *plan) sketch(c *planned, at selection, fields *metrics.Case) *store.Sketch {
	if p.share == 0 || lottery(c) >= p.share {
		return nil
	}
	points, places := p.points, p.points
	if at.points != nil {
		points = everyNth(len(at.points), sketchPoints)
		places = pick(nil, at.points, points)
	}
	k := &store.Sketch{Width: p.width, Truth: meanAt(points, [][]float32{fields.Truth}, [][]float32{fields.TruthV})}
	for _, place := range places {
		lat, lon := p.target.Point(place)
		k.Lat, k.Lon = append(k.Lat, float32(lat)), append(k.Lon, float32(lon))
	}
	for _, model := range p.comparison.Models {
		f := fields.Forecasts[slices.Index(p.models(), model)]
		k.Forecasts = append(k.Forecasts, meanAt(points, f.Members, f.MembersV))
	}
	return k
}

// meanAt returns the ensemble mean at some points, or the speed of the mean wind.
func meanAt(points []int, u, v [][]float32) []float32 {
	means := make([]float32, len(points))
	for k, i := range points {
		mean, _ := meanAndVariance(u, i)
		if len(v) > 0 && v[0] != nil {
			northward, _ := meanAndVariance(v, i)
			mean = math.Hypot(mean, northward)
		}
		means[k] = float32(mean)
	}
	return means
}

// meanAndVariance summarises the members that are present at a point. One alone has no variance.
func meanAndVariance(members [][]float32, i int) (mean, variance float64) {
	var n, pivot, sum, squares float64
	for _, member := range members {
		if v := float64(member[i]); v == v {
			if n == 0 {
				pivot = v
			}
			n, sum, squares = n+1, sum+v-pivot, squares+(v-pivot)*(v-pivot)
		}
	}
	if n > 1 {
		variance = max(0, squares-sum*sum/n) / (n - 1)
	}
	return pivot + sum/n, variance
}
