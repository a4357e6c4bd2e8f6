package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/gridverify/gridverify/internal/report/figure"
	"github.com/gridverify/gridverify/internal/report/page"
	"github.com/gridverify/gridverify/pipeline"
)

// sketchItems are the figures that come from thinned fields, and so ignore regions.
func (s *sheet) sketchItems(coasts figure.Coastlines) (items []item) {
	all := s.newSample()
	atlas := figure.NewAtlas(all.places, coasts)
	for _, p := range s.picks() {
		part := all.at(p)
		if len(part.cases) == 0 || len(part.models) == 0 {
			continue
		}
		shown := s.valueItems(part)
		if atlas != nil {
			shown = append(shown, s.mapItems(part, atlas)...)
		}
		subject, basis := s.subject("", p.menu), s.basis(part, p)
		if !slices.Equal(s.Regions, []string{"all"}) {
			subject += " · whole domain"
		}
		for _, it := range shown {
			it.Lead, it.subject, it.reading = p.menu, subject, it.reading+" "+basis
			items = append(items, it)
		}
	}
	return items
}

// basis says how much of the data a sample holds.
func (s *sheet) basis(part sample, p pick) string {
	cases, pairs, places := 0, 0, map[int]bool{}
	for lead, n := range s.byLead {
		if p.lead == "" || s.leads.label(lead) == p.lead {
			cases += n
		}
	}
	part.each(0, func(place int, _, _ float64) { pairs, places[place] = pairs+1, true })
	text := "From " + counted(len(part.cases), "case")
	if len(part.cases) < cases {
		text = fmt.Sprintf("From %d of %s", len(part.cases), counted(cases, "case"))
	}
	if len(places) == 1 {
		return text + " (" + counted(pairs, "pair") + ")."
	}
	return text + " at " + counted(len(places), map[bool]string{true: "point", false: "station"}[s.Format == pipeline.Gridded]) + "."
}

// mapItems gives all models' maps of one kind the same scale.
func (s *sheet) mapItems(part sample, atlas *figure.Atlas) (items []item) {
	add := func(name, title, reading string, values []float64, scale figure.Scale) {
		items = append(items, item{section: page.Maps, name: name, title: title, reading: reading, chart: atlas.Map(values, scale)})
	}
	var fields, biases, errors [][]float64
	for field := 1; field <= len(part.models); field++ {
		rmse := part.mean(field, func(f, o float64) float64 { return (f - o) * (f - o) })
		for i, square := range rmse {
			rmse[i] = math.Sqrt(square)
		}
		biases, errors = append(biases, part.mean(field, func(f, o float64) float64 { return f - o })), append(errors, rmse)
	}
	rmseReading := "Darker is a larger typical error."
	if len(part.cases) == 1 { // then the fields themselves say most
		for field := range len(part.models) + 1 {
			fields = append(fields, part.mean(field, func(f, _ float64) float64 { return f }))
		}
		scale := figure.Sequential(withUnits(s.Variable, s.Units), slices.Concat(fields...))
		add("truth map", "Truth", "What was observed or analysed.", fields[0], scale)
		for i, model := range part.models {
			add("field map "+model, "Predicted by "+model, "On the truth's scale. An ensemble shows its mean.", fields[i+1], scale)
		}
		rmseReading = "Of a single case, this is the size of the error."
	}
	biasScale := figure.Diverging(withUnits("Bias", s.Units), slices.Concat(biases...), noise*s.errorSize(s.Regions[0]))
	rmseScale := figure.Sequential(withUnits("RMSE", s.Units), slices.Concat(errors...))
	for i, model := range part.models {
		add("bias map "+model, "Bias of "+model, "Red is where the forecast is too high, and blue too low.", biases[i], biasScale)
	}
	for i, model := range part.models {
		add("rmse map "+model, "RMSE of "+model, rmseReading, errors[i], rmseScale)
	}
	return items
}

// valueItems are the histograms of the values, and each model's joint density with the truth.
func (s *sheet) valueItems(part sample) []item {
	low, high, pairs := math.Inf(1), math.Inf(-1), 0
	for field := range len(part.models) + 1 {
		pairs = 0
		part.each(field, func(_ int, v, _ float64) { low, high, pairs = min(low, v), max(high, v), pairs+1 })
	}
	if pairs < 10 || low == high {
		return nil
	}
	bins := min(max(int(2*math.Cbrt(float64(pairs))), 8), 50)
	bin := func(v float64) int { return min(int((v-low)/(high-low)*float64(bins)), bins-1) }
	histograms := figure.Chart{
		X: figure.Axis{Label: withUnits(s.Variable, s.Units)}, Y: figure.Axis{Label: "Share of values (%)", Through: new(0.0)}, Small: true,
	}
	histograms.X.Min, histograms.X.Max = low, high
	var densities []item
	for field, name := range slices.Concat([]string{"truth"}, part.models) {
		series := figure.Series{Name: name, Colour: figure.Grey, Style: figure.Area, Y: make([]float64, bins)}
		counts := make([][]float64, bins)
		for i := range counts {
			counts[i], series.X = make([]float64, bins), append(series.X, low+(high-low)*(float64(i)+0.5)/float64(bins))
		}
		part.each(field, func(_ int, f, o float64) { counts[bin(f)][bin(o)]++; series.Y[bin(f)] += 100 / float64(pairs) })
		if slices.Max(series.Y) > 50 { // as for rain, whose tail would not show
			histograms.Y.Log, histograms.Y.Through = true, nil
		}
		if field > 0 {
			series.Colour, series.Style = s.colour(name), figure.Steps
			densities = append(densities, item{
				section: page.Values, name: "density " + name, title: "Joint density, " + name,
				chart:   figure.Density(counts, low, high, withUnits("Truth", s.Units), withUnits("Forecast", s.Units)),
				reading: "Pairs should gather on the diagonal. Stripes or a second cloud point to bad data.",
			})
		}
		histograms.Series = append(histograms.Series, series)
	}
	return append([]item{{
		section: page.Values, name: "histogram", title: "Distribution of values", chart: histograms,
		reading: "The forecast should have the truth's shape, tails included; an ensemble's mean is rightly narrower. Unweighted.",
	}}, densities...)
}
